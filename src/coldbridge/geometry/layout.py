"""The regions of a kind of geometry, and those that the case lists, become one clean list. Lengths are in mm."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from coldbridge.case import shapes
from coldbridge.case.settings import Accuracy
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.cleanup.cropping import crop_to_window
from coldbridge.geometry.cleanup.foils import snap_keeping_foils
from coldbridge.geometry.cleanup.overlap_warnings import hidden_part_warnings, tangent_contact_warnings
from coldbridge.geometry.cleanup.size_limits import check_regions
from coldbridge.geometry.cleanup.trimming import trim_at_cut_planes
from coldbridge.geometry.cleanup.voids import VOIDS_KEY, fill_voids
from coldbridge.geometry.cleanup.wrapping import wrap_lines, wrap_regions
from coldbridge.geometry.regions.chords import refine_chords
from coldbridge.geometry.regions.lattice import LatticeFace
from coldbridge.geometry.regions.listed import listed_regions
from coldbridge.geometry.regions.region import (
    Fill,
    Line,
    Range,
    Region,
    aligned_with,
    rectangle,
    solid_bounds,
    solids_in,
)
from coldbridge.geometry.regions.strip import Strip
from coldbridge.geometry.regions.visibility import material_amounts
from coldbridge.geometry.tolerances import MARGIN
from coldbridge.i18n import Notice
from coldbridge.physics.media import Materials

_CURVE_SAFETY = 30
"""The relative error of a radius is kept this many times below the tolerance on heat flow, so that it adds nothing."""
_LEAST_CHORDS = {2: 32, 3: 12}
"""The fewest chords of a circle, by dimension. They are cheap in 2D, and in 3D each runs through many cells."""


@dataclass(frozen=True)
class Layout:
    """Regions in painting order, with all else that the mesher needs."""

    regions: tuple[Region, ...]
    lattices: dict[str, LatticeFace] = field(default_factory=dict)
    """The homogenised sheets, by the material name that their regions carry."""
    warnings: tuple[Notice, ...] = ()
    lines: tuple[Line, ...] = ()
    snap: float = 0.0
    """The tolerance with which the regions were joined, mm."""
    amounts: dict[str, float] = field(default_factory=dict)
    """The area or volume of each material before snapping, mm² or mm³."""
    with_round_screws: Callable[[], "Layout"] | None = field(default=None, compare=False)
    """Lays out the same body with the true shape of its screws, if square bars stand for them here."""
    elements: tuple[Strip, ...] = ()
    """The walls, roofs and floors that the case declares."""

    @property
    def is_extruded(self) -> bool:
        """Tell whether every solid runs the model's whole length in z."""
        ends = solid_bounds(self.regions)[:, 2:]
        solids = solids_in(self.regions)
        if any(region.cylinder for region in self.regions):
            return False
        return all((solid.axis == 2 or solid.is_box) and (solid.bounds[:, 2:] == ends).all() for solid in solids)


def build_layout(
    base: Layout,
    tables: Sequence[shapes.Region],
    accuracy: Accuracy,
    materials: Materials,
    drawing: shapes.DrawingImport | None = None,
    period: Range | None = None,
) -> Layout:
    """Paint the regions that the case lists in `tables` on to a base, and check, clean and snap the whole.

    A base is a wall, which gets the air `inside` below it and `outside` above it, unless it comes from a `drawing`.
    Elements bring their own airs. A drawing may have voids to fill and a crop.
    With a `period` of x, what is listed beyond one end of it comes back in at the other.
    """
    dimension = len(base.regions[0].bounds[0]) if base.regions else tables[0].dimension
    _check_dimensions(tables, dimension, base)
    regions, lines = listed_regions(tables, chords_per_circle(accuracy, dimension))
    airs = _wall_airs(base.regions, [*base.regions, *regions]) if base.regions and not drawing else []
    # A periodic wall goes on beyond both ends of x, so they are no cut planes.
    onward = [air.shift(np.array([way * np.ptp(period), 0, 0])) for air in airs for way in (-1, 1)] if period else []
    regions = trim_at_cut_planes(regions, tables, [*airs, *onward, *base.regions, *base.lines, *lines], accuracy.snap)
    if period:
        regions, lines = list(wrap_regions(regions, period)), wrap_lines(lines, period)
    regions, lines = _painting_order(base.regions, regions, tables), [*base.lines, *lines]
    if not solids_in(regions):
        raise CaseError(Problem("holds no material; at least one region needs one", "regions"))
    if base.regions and not (drawing or base.elements):
        regions = [*_wall_airs(base.regions, regions), *regions]
    check_regions(regions)
    regions = refine_chords(regions, accuracy.snap)
    warnings = list(base.warnings)
    if drawing:
        regions = fill_voids(regions, lines, drawing.voids, accuracy.snap)
        if drawing.voids and regions[0].key != VOIDS_KEY:
            warning = Notice("no-voids-to-fill", "This has no effect: the drawing encloses no void. Remove it.")
            warnings.append(warning.at(VOIDS_KEY))
        if drawing.crop:
            regions, lines = crop_to_window(regions, lines, drawing.crop)
    joined, snap, foil_warnings = snap_keeping_foils(regions, accuracy.snap, materials)
    warnings += [*foil_warnings, *hidden_part_warnings(joined, materials)]
    warnings += tangent_contact_warnings(regions, snap, materials)
    amounts = material_amounts(regions)
    return Layout(tuple(joined), base.lattices, tuple(warnings), tuple(lines), snap, amounts, elements=base.elements)


def chords_per_circle(accuracy: Accuracy, dimension: int) -> int:
    """Return a multiple of four chords that is enough for the tolerance on heat flow.

    A cell's edge is a parabola, which strays from an arc of θ radians by θ⁴/512 of the radius.
    """
    angle = (512 * accuracy.tolerances(dimension)[0] / _CURVE_SAFETY) ** 0.25
    return max(4 * math.ceil(math.tau / angle / 4), _LEAST_CHORDS[dimension])


def _painting_order(base: Sequence[Region], listed: Sequence[Region], tables: Sequence[shapes.Region]) -> list[Region]:
    """Paint the listed regions over the base. Those marked `under`, and airs round drawn parts, go beneath solids."""
    drawn = [region for region in solids_in(base) if region.key.startswith(("drawing", "elements"))]
    beneath, above = list[Region](), list[Region]()
    for region in listed:
        table = tables[int(region.key.removeprefix("regions."))]
        if table.under:
            beneath.append(region)
        elif drawn and table.environment and not table.cut_out and (air := _extruded_like(drawn[0], region)):
            beneath.append(air)
            if any(air.span or (earlier.outline & air.outline).area for earlier in above):
                # Beside the drawing, the air still covers the regions that were listed before it.
                above += air.with_outlines(air.outline - shapely.union_all([part.outline for part in drawn]))
        else:
            above.append(region)
    beneath.sort(key=lambda region: region.fill.solid)
    regions = [*base, *above]
    first_solid = next((index for index, region in enumerate(regions) if region.fill.solid), len(regions))
    return [*regions[:first_solid], *beneath, *regions[first_solid:]]


def _extruded_like(model: Region, region: Region) -> Region | None:
    """Return a region along the axis of another if it runs that one's whole length, as every region does in 2D."""
    if not model.span:
        return region
    aligned = aligned_with([region], model.axis).get(0)
    is_through = aligned and aligned.span and aligned.span[0] <= model.span[0] and model.span[1] <= aligned.span[1]
    return aligned if is_through else None


def _check_dimensions(tables: Sequence[shapes.Region], dimension: int, base: Layout) -> None:
    """Refuse 2D regions in a 3D model, and 3D regions in a 2D model."""
    advice = "give it a third range" if dimension == 3 else "give every region a third range, or none"
    if dimension == 2 and base.regions and base.regions[0].key == "panel":
        advice = "a 3D panel needs panel.length"
    elif dimension == 2 and base.elements:
        advice = "in 3D each element needs a range, such as z"
    if wrong := {f"regions.{i}": table.dimension for i, table in enumerate(tables) if table.dimension != dimension}:
        raise CaseError(*(Problem(f"is {wrong[key]}D in a {dimension}D model; {advice}", key) for key in wrong))


def _wall_airs(wall: Sequence[Region], all_regions: Sequence[Region]) -> list[Region]:
    """Return the airs on both faces of a wall, deep enough to surround whatever is painted on to them."""
    x, _, *z = map(tuple, solid_bounds(wall).T)
    span = z[0] if z else None
    bottom, top = solid_bounds(all_regions)[:, 1]
    sides = {"inside": (bottom - MARGIN, 0.0), "outside": (0.0, top + MARGIN)}
    return [Region(Fill(name, solid=False), rectangle(x, y), "environments", span) for name, y in sides.items()]
