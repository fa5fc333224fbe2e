"""Expanded metal, and the length of panel that a pattern of strands or slots needs. Lengths are in mm."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.case.panel import ExpandedMetal, Panel, Skin
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.region import Range, polygons_in, rectangle
from coldbridge.i18n import Notice

__all__ = ["ExpandedMetal", "LatticeFace", "length_warnings", "strands", "with_length"]

_WHOLE_PATTERN = 0.005
"""A length within this share of a whole number of half pitches counts as whole, since users round their figures."""
_MANY_SLOTS = 20
"""Half pitches, past which an odd end matters little among slots: unlike strands, they have nothing to sever."""


@dataclass(frozen=True)
class LatticeFace:
    """A web or a flange of expanded metal, as a homogenised sheet whose properties are still to be solved."""

    lattice: ExpandedMetal
    metal: str
    filler: str
    """The material in the openings."""
    normal: int
    """The axis through the sheet: 0 for a web, 1 for a flange."""
    key: str
    thickness: float
    skins: dict[str, Skin]
    """The skins that the member touches with no liner between, by their environment."""

    @property
    def solid_fraction(self) -> float:
        """Return the share of the sheet that is metal."""
        return 1 - self.lattice.opening_scale**2


def strands(lattice: ExpandedMetal, across: Range, along: Range, bond: float, key: str = "") -> list[shapely.Polygon]:
    """Return the metal of a sheet that spans two ranges, across and along the panel.

    A bond is where strands meet, and one has its centre at (`bond`, 0). On the grid of half pitches from there,
    bonds and rhombic openings alternate like the squares of a chessboard.
    """
    half_pitches = np.array(lattice.pitches) / 2
    low, high = np.array([across, along]).T - (bond, 0)
    first, last = np.floor(low / half_pitches), np.ceil(high / half_pitches)
    count = np.prod(last - first + 1) / 2
    if 4 * count > limits.CORNERS:
        advice = f"a length of {half_pitches[1]:g} mm, half a pitch, is exact"
        raise CaseError(Problem(f"{count:,.0f} openings are too many to mesh; {advice}", key))
    steps = np.mgrid[first[0] : last[0] + 1, first[1] : last[1] + 1].reshape(2, -1).T
    centres = steps[steps.sum(axis=1) % 2 == 1] * half_pitches + (bond, 0)
    rhombus = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]) * half_pitches * lattice.opening_scale
    openings = shapely.multipolygons(shapely.polygons(centres[:, None] + rhombus))
    return polygons_in(rectangle(across, along) - openings)


def _half_pitches(panel: Panel) -> list[float]:
    """List the distances between the planes of symmetry along the panel, of all meshed strands and slots."""
    lattices = [member.expanded_metal for member in panel.reinforcement if member.expanded_metal]
    pitches = [lattice.pitches[1] for lattice in lattices if lattice.model == "strands"]
    pitches += [member.slots.pitch for member in panel.reinforcement if member.slots]
    return [pitch / 2 for pitch in dict.fromkeys(pitches)]


def with_length(panel: Panel) -> Panel:
    """Give a panel with meshed strands or slots, and no length, the shortest length that is exact for all of them."""
    half_pitches = _half_pitches(panel)
    if panel.length or not half_pitches:
        return panel
    microns = math.lcm(*(round(1000 * half_pitch) for half_pitch in half_pitches))
    return panel.model_copy(update={"length": half_pitches[0] if len(half_pitches) == 1 else microns / 1000})


def length_warnings(panel: Panel) -> Iterator[Notice]:
    """Warn of a length that ends between two planes of symmetry, where it cuts a whole row of strands or slots."""
    for half_pitch in _half_pitches(panel):
        rows = (panel.length or 0) / half_pitch
        if abs(rows - round(rows)) <= _WHOLE_PATTERN * rows:
            continue
        if not any(member.slots and member.slots.pitch == 2 * half_pitch for member in panel.reinforcement):
            yield Notice(
                "length-severs-strands",
                "This length ends in the middle of the strands and severs them, which can make ψ far too small. "
                "Leave the length out, or use a multiple of {step:g mm}.",
                step=half_pitch,
            ).at("panel.length")
        elif rows <= _MANY_SLOTS:
            yield Notice(
                "length-cuts-slots",
                "This length holds no whole pattern of slots. Leave it out, or use a multiple of {step:g mm}.",
                step=half_pitch,
            ).at("panel.length")
