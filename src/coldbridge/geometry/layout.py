"""The regions of a kind of geometry and those that the case lists, as one snapped list."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import shapely

from coldbridge.case import shapes
from coldbridge.case.settings import Accuracy
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.cleanup.covering import covered, tangent_contacts
from coldbridge.geometry.cleanup.foils import snapped_gently
from coldbridge.geometry.cleanup.size import check_regions
from coldbridge.geometry.cleanup.trimming import VOIDS, cropped, with_voids
from coldbridge.geometry.cleanup.wrapping import wrapped, wrapped_lines
from coldbridge.geometry.regions.amounts import amounts
from coldbridge.geometry.regions.lattice import LatticeFace
from coldbridge.geometry.regions.region import Fill, Line, Range, Region, bounds_of, polygons_in, rectangle
from coldbridge.geometry.regions.rounding import rounded
from coldbridge.geometry.regions.written import written_regions
from coldbridge.i18n import translate
from coldbridge.physics.media import Materials


@dataclass(frozen=True)
class Layout:
    """Regions in painting order."""

    regions: tuple[Region, ...]
    lattices: dict[str, LatticeFace] = field(default_factory=dict)
    """The homogenised sheets, by the material name that their regions carry."""
    warnings: tuple[Problem, ...] = ()
    lines: tuple[Line, ...] = ()
    snap: float = 0.0
    """The tolerance with which the regions were joined, mm."""
    amounts: dict[str, float] = field(default_factory=dict)
    """Of each material as it was written, before snapping: mm² or mm³."""

    @property
    def is_extruded(self) -> bool:
        """Whether every solid runs the model's whole length."""
        ends = bounds_of(self.regions)[:, 2:]
        solids = [region for region in self.regions if region.fill.solid]
        return all((own.axis == 2 or own.is_box) and (own.bounds[:, 2:] == ends).all() for own in solids)


def layout_of(
    base: Layout,
    written: Sequence[shapes.Region],
    accuracy: Accuracy,
    materials: Materials,
    is_wall: bool = False,
    drawing: shapes.DrawingImport | None = None,
    period: Range | None = None,
) -> Layout:
    """The `written` regions with the base. A wall gets `inside` below it and `outside` above.

    With a `period` of x, what is written beyond one end of it comes in at the other.
    """
    dimension = len(base.regions[0].bounds[0]) if base.regions else written[0].dimension
    _check_dimensions(written, dimension, base)
    copies = written_regions(written, chords_for(accuracy, dimension))
    if period:
        copies = [
            [
                *wrapped((one for one in own if isinstance(one, Region)), period),
                *wrapped_lines((one for one in own if isinstance(one, Line)), period),
            ]
            for own in copies
        ]
    lines = [*base.lines, *(line for own in copies for line in own if isinstance(line, Line))]
    pairs = zip(written, copies, strict=True)
    regions = _in_order(base.regions, [(table, one) for table, own in pairs for one in own if isinstance(one, Region)])
    if not any(region.fill.solid for region in regions):
        raise CaseError(Problem("holds no material; at least one region needs one", "regions"))
    if is_wall:
        regions[:0] = _two_sides(base.regions, regions)
    check_regions(regions)
    regions = rounded(regions, accuracy.snap)
    warnings = list(base.warnings)
    if drawing:
        regions = with_voids(regions, lines, drawing.voids, accuracy.snap)
        if drawing.voids and regions[0].key != VOIDS:
            warnings.append(Problem(translate("has no effect: the drawing encloses no void"), VOIDS))
    if drawing and drawing.crop:
        regions, lines = cropped(regions, lines, drawing.crop)
    joined, snap, of_foils = snapped_gently(regions, accuracy.snap, materials)
    warnings += [*of_foils, *covered(joined, materials), *tangent_contacts(regions, snap, materials)]
    return Layout(tuple(joined), base.lattices, tuple(warnings), tuple(lines), snap, amounts(regions))


def chords_for(accuracy: Accuracy, dimension: int) -> int:
    """Of a circle. A cell's edge is a parabola, which strays from an arc of θ by θ⁴/512 of the radius."""
    enough = math.tau / (512 * accuracy.tolerances(dimension)[0] / 30) ** 0.25
    return max(4 * math.ceil(enough / 4), 12 if dimension == 3 else 32)


def _in_order(base: Sequence[Region], written: Sequence[tuple[shapes.Region, Region]]) -> list[Region]:
    """What is `under` goes beneath the first solid, and so do airs if that solid is a drawing's."""
    drawn = [region.outline for region in base if region.key == "drawing" and region.fill.solid]
    airs, fillings, above = list[Region](), list[Region](), list[Region]()
    for table, region in written:
        if table.under and region.fill.solid:
            fillings.append(region)
        elif table.under or (drawn and table.environment and not table.cut_out):
            airs.append(region)
            if not table.under and any(other.outline.intersection(region.outline).area for other in above):
                # It still covers the regions that were written before it.
                beside = region.outline.difference(shapely.union_all(drawn))
                above += [replace(region, outline=piece) for piece in polygons_in(beside)]
        else:
            above.append(region)
    regions = [*base, *above]
    first = next((index for index, region in enumerate(regions) if region.fill.solid), len(regions))
    return [*regions[:first], *airs, *fillings, *regions[first:]]


def _check_dimensions(written: Sequence[shapes.Region], dimension: int, base: Layout) -> None:
    advice = "give it a third range" if dimension == 3 else "give every region a third range, or none"
    if dimension == 2 and base.regions and base.regions[0].key == "panel":
        advice = "a 3D panel needs panel.length"
    wrong = [index for index, region in enumerate(written) if region.dimension != dimension]
    if wrong:
        message = f"is {5 - dimension}D in a {dimension}D model; {advice}"
        raise CaseError(*(Problem(message, f"regions.{index}") for index in wrong))


def _two_sides(wall: Sequence[Region], everything: Sequence[Region]) -> list[Region]:
    """The air on both faces of a wall, deep enough to surround whatever is painted on to them."""
    own, reach = bounds_of(wall), bounds_of(everything)
    span = (own[0, 2], own[1, 2]) if own.shape[1] == 3 else None
    sides = {"inside": (reach[0, 1] - 10, 0.0), "outside": (0.0, reach[1, 1] + 10)}
    width = (own[0, 0], own[1, 0])
    return [Region(Fill(name, solid=False), rectangle(width, y), "environments", span) for name, y in sides.items()]
