"""The regions of a kind of geometry and those that the case lists, as one snapped list."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import shapely

from coldbridge import limits
from coldbridge.case import shapes
from coldbridge.case.settings import Accuracy
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.lattice import LatticeFace
from coldbridge.geometry.overlay import painted_over
from coldbridge.geometry.regions import Fill, Region, bounds_of, rectangle, rim_excess
from coldbridge.geometry.snapping import snapped
from coldbridge.geometry.written import written_regions
from coldbridge.words import say


@dataclass(frozen=True)
class Layout:
    """Regions in painting order."""

    regions: tuple[Region, ...]
    lattices: dict[str, LatticeFace] = field(default_factory=dict)
    """The homogenised sheets, by the material name that their regions carry."""
    warnings: tuple[Problem, ...] = ()


def layout_of(base: Layout, written: Sequence[shapes.Region], accuracy: Accuracy, is_wall: bool = False) -> Layout:
    """The `written` regions over the base. A wall gets `inside` below it and `outside` above."""
    dimension = len(base.regions[0].bounds[0]) if base.regions else written[0].dimension
    _check_dimensions(written, dimension, base)
    regions = [*base.regions, *written_regions(written, _chords(accuracy.tolerances(dimension)[0]))]
    if not any(region.fill.solid for region in regions):
        raise CaseError(Problem("holds no material; at least one region needs one", "regions"))
    if is_wall:
        regions[:0] = _two_sides(base.regions, regions)
    _check_size(regions)
    regions = snapped(regions, accuracy.snap)
    return Layout(tuple(regions), base.lattices, (*base.warnings, *_hidden(regions)))


def _chords(tolerance: float) -> int:
    """So many that a circle's rim uses up less than half of the tolerance on heat flow."""
    return next((chords for chords in range(32, 512, 8) if rim_excess(chords) < 0.42 * tolerance), 512)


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


def _check_size(regions: Sequence[Region]) -> None:
    corners = shapely.count_coordinates([region.outline for region in regions])
    for count, limit, noun in ((len(regions), 2 * limits.REGIONS, "regions"), (corners, limits.CORNERS, "corners")):
        if count > limit:
            raise CaseError(f"the model has {count:,} {noun}, past the limit of {limit:,}; model one repeating cell")


def _hidden(regions: Sequence[Region]) -> list[Problem]:
    own = [region for region in regions if region.key.startswith("regions.")]
    pieces = Counter(region.key for region in own)
    hidden = Counter(region.key for region in painted_over(own))
    return [
        Problem(say("has no effect: later regions cover all of it"), key)
        for key in hidden
        if hidden[key] >= pieces[key]
    ]
