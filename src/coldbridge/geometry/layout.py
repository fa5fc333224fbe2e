"""The geometry of a case as one list of regions."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import shapely

from coldbridge import limits
from coldbridge.case.library import library
from coldbridge.case.schema import Case
from coldbridge.case.table import find_name
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.block import block_regions
from coldbridge.geometry.drawn import drawing_regions, drawn_regions
from coldbridge.geometry.lattice import LatticeFace
from coldbridge.geometry.members import Members
from coldbridge.geometry.overlay import painted_over
from coldbridge.geometry.panel import panel_regions
from coldbridge.geometry.regions import Fill, Region, bounds_of, rectangle, rim_excess
from coldbridge.geometry.snapping import snapped


@dataclass(frozen=True)
class Layout:
    """Snapped regions in painting order."""

    regions: tuple[Region, ...]
    lattices: dict[str, LatticeFace]
    warnings: tuple[Problem, ...]


def layout_of(case: Case) -> Layout:
    """For a panel, a block, a drawing or regions alone."""
    base = Members()
    if case.panel:
        base = panel_regions(case.panel)
    elif case.block:
        base.regions = block_regions(case.block)
    elif case.drawing:
        base.regions, base.warnings = drawing_regions(case.drawing, fill_matcher(case))
    dimension = len(base.regions[0].bounds[0]) if base.regions else case.regions[0].dimension
    _check_dimensions(case, dimension)
    regions = base.regions + drawn_regions(case.regions, _chords(case.accuracy.tolerances(dimension)[0]))
    if not any(region.fill.solid for region in regions):
        raise CaseError(Problem("holds no material; at least one region needs one", "regions"))
    if case.panel or case.block:
        regions[:0] = _two_sides(base.regions, regions)
    _check_size(regions)
    regions = snapped(regions, case.accuracy.snap)
    return Layout(tuple(regions), base.lattices, (*base.warnings, *_hidden(regions)))


def fill_matcher(case: Case) -> Callable[[str], Fill | None]:
    """Matches the name of a layer or a mesh group to an environment or a material."""

    def fill_of(name: str) -> Fill | None:
        if environment := find_name(name, case.environments):
            return Fill(environment, solid=False)
        material = find_name(name, [*case.materials, *library(), "air"])
        return Fill(material) if material else None

    return fill_of


def _chords(tolerance: float) -> int:
    """So many that a circle's rim uses up less than half of the tolerance on heat flow."""
    return next((chords for chords in range(32, 512, 8) if rim_excess(chords) < 0.42 * tolerance), 512)


def _check_dimensions(case: Case, dimension: int) -> None:
    advice = "give it a third range" if dimension == 3 else "give every region a third range, or none"
    advice = "a 3D panel needs panel.length" if case.panel and dimension == 2 else advice
    wrong = [index for index, region in enumerate(case.regions) if region.dimension != dimension]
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
    for count, limit, noun in (
        (len(regions), 2 * limits.REGIONS, "regions"),
        (corners, limits.CORNERS, "corners"),
    ):
        if count > limit:
            raise CaseError(f"the model has {count:,} {noun}, past the limit of {limit:,}; model one repeating cell")


def _hidden(regions: Sequence[Region]) -> list[Problem]:
    own = [region for region in regions if region.key.startswith("regions.")]
    pieces = Counter(region.key for region in own)
    hidden = Counter(region.key for region in painted_over(own))
    return [
        Problem("has no effect: later regions cover all of it", key) for key in hidden if hidden[key] >= pieces[key]
    ]
