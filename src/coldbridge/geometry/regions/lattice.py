"""Expanded metal: its strands, and the unit cell from which its conductance is solved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.case.panel import ExpandedMetal, Panel, Skin
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.region import Range, polygons_in, rectangle
from coldbridge.i18n import translate

__all__ = ["ExpandedMetal", "LatticeFace", "length_warnings", "strands", "with_length"]


@dataclass(frozen=True)
class LatticeFace:
    """One face of a member, as a uniform sheet whose properties are still to be solved."""

    lattice: ExpandedMetal
    metal: str
    filler: str
    normal: int
    """The axis through the sheet: 0 for a web, 1 for a flange."""
    key: str
    thickness: float
    """Of the sheet, mm."""
    skins: dict[str, Skin]
    """Those that its member touches with no liner between, by their environment."""

    @property
    def solid_fraction(self) -> float:
        return 1 - self.lattice.opening_scale**2


def strands(lattice: ExpandedMetal, across: Range, along: Range, bond: float, key: str = "") -> list[shapely.Polygon]:
    """The metal of a sheet, in mm across and along the panel. A bond's centre lies at (`bond`, 0)."""
    half = np.array(lattice.pitches) / 2
    low, high = np.array([across, along]).T - (bond, 0)
    first, last = np.floor(low / half), np.ceil(high / half)
    if (count := np.prod(last - first + 1) / 2) > limits.CORNERS / 4:
        message = f"{count:,.0f} openings are too many to mesh; a length of {half[1]:g} mm, half a pitch, is exact"
        raise CaseError(Problem(message, key))
    steps = np.mgrid[first[0] : last[0] + 1, first[1] : last[1] + 1].reshape(2, -1).T
    centres = steps[steps.sum(axis=1) % 2 == 1] * half + (bond, 0)
    rhombus = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]) * half * lattice.opening_scale
    openings = shapely.multipolygons(shapely.polygons(centres[:, None] + rhombus))
    return polygons_in(rectangle(across, along).difference(openings))


def _half_pitches(panel: Panel) -> list[float]:
    """Along the panel, of each meshed lattice or field of slots, mm. A plane of symmetry lies at each multiple."""
    lattices = [member.expanded_metal for member in panel.reinforcement if member.expanded_metal]
    return [lattice.pitches[1] / 2 for lattice in lattices if lattice.model == "strands"] + [
        member.slots.pitch / 2 for member in panel.reinforcement if member.slots
    ]


def with_length(panel: Panel) -> Panel:
    """Where strands or slots are meshed and no length is given, the shortest slice that is exact for all of them."""
    if panel.length or not (halves := _half_pitches(panel)):
        return panel
    microns = math.lcm(*(round(1000 * half) for half in halves))
    return panel.model_copy(update={"length": halves[0] if len(set(halves)) == 1 else microns / 1000})


def length_warnings(panel: Panel) -> Iterator[Problem]:
    """A strand runs half a pitch along the panel, so an end between two planes of symmetry cuts a whole row."""
    for half in dict.fromkeys(_half_pitches(panel)):
        assert panel.length
        rows = panel.length / half
        if abs(rows - round(rows)) > 0.005 * rows:
            message = translate(
                "{0:g} mm ends in the middle of the strands and severs them, which can make ψ far too small; "
                "leave the length out, or use a multiple of {1:g} mm",
                panel.length,
                half,
            )
            if any(member.slots and member.slots.pitch == 2 * half for member in panel.reinforcement):
                if rows > 20:  # slots have no strand to sever, so the odd end matters little
                    continue
                message = translate(
                    "{0:g} mm holds no whole pattern of slots; leave the length out, or use a multiple of {1:g} mm",
                    panel.length,
                    half,
                )
            yield Problem(message, "panel.length")
