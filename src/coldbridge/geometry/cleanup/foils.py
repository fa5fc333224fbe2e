"""Snapping that leaves every thin layer as it was drawn. Lengths are in mm.

A sliver may be a near miss, which should close, or a foil, which must stay. It is taken for a foil if it is a fair
share of what is visible of its region, or if it conducts far better than all round it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.cleanup.snapping import snap_regions
from coldbridge.geometry.regions.region import Region, polygons_in
from coldbridge.geometry.regions.visibility import VisibleParts, slice_regions, visible_parts
from coldbridge.geometry.tolerances import COINCIDENT, CONDUCTOR_RATIO, NUDGE
from coldbridge.i18n import Notice
from coldbridge.physics.media import Materials

_THIN = 20
"""Tolerances, below which a layer is a sliver. Snapping changes a thicker one by a few per cent at most, and may."""
_NOTABLE_SHARE = 0.01
"""A smaller share of an area is negligible: of a sliver that changes or has a neighbour, or of the sliver's region."""
_REGROWTH, _SURROUNDINGS = 1.01, 1.5
"""Factors a little over 1, so that a shape that is shrunk and regrown, or moved by the tolerance, is wholly covered."""
_SHORTEST_FOIL = 1.0
"""A shorter sliver is a speck, mm."""
_NOTABLE_MOVE = 0.1
"""A share of the least tolerance. An outline that moves less on average is judged to harm no foil."""
_REDUCTION = 3
"""The next tolerance is this many times below the move that harmed a foil, so that both its faces stay clear."""
_LEAST_TOLERANCE = _REDUCTION * COINCIDENT
"""The least tolerance that the rounding of coordinates leaves room for, mm."""
_MOST_SECTIONS, _SECTION_POSITION = 60, 0.4871
"""The most sections of a 3D model, to bound the time, and their share of a region: clear of faces at round numbers."""


class _Foil(NamedTuple):
    """A thin layer that snapping would harm."""

    region: Region
    thickness: float
    move: float
    """How far snapping would move its faces."""
    is_leftover: bool
    """Whether it is only a little of its region, and so may be a mistake after all."""


def snap_keeping_foils(
    regions: Sequence[Region], tolerance: float, materials: Materials
) -> tuple[list[Region], float, list[Notice]]:
    """Snap the regions, lowering the tolerance as far as foils need. Return them, that tolerance, and the warnings."""
    warnings: list[Notice] = []
    while True:
        joined = snap_regions(regions, tolerance)
        foils = [foil for pair in _sections(regions, joined) for foil in _harmed_foils(*pair, tolerance, materials)]
        if not foils:
            return joined, tolerance, warnings
        finest = min(foils, key=lambda foil: foil.move)
        tolerance = min(finest.move, tolerance) / _REDUCTION
        if tolerance < _LEAST_TOLERANCE:
            message = f"holds a layer of about {finest.thickness:.2g} mm, too thin to mesh; use `contacts`, or omit it"
            raise CaseError(Problem(message, finest.region.key))
        for region, thickness, _, _ in (foil for foil in foils if foil.is_leftover):
            warning = Notice(
                "thin-leftover",
                "Other regions cover {name} except for a layer {thickness:.2g mm} thick. "
                "If that layer is a mistake, align the edges of the regions.",
                thickness=thickness,
                name=region.fill.name,
            )
            warnings.append(warning.at(region.key))


def _sections(before: Sequence[Region], after: Sequence[Region]) -> list[tuple[list[Region], list[Region]]]:
    """Return 2D views from before and after snapping. In 3D they cut each region that moved, thinnest first."""
    moved = list(before)
    if len(before) == len(after):
        moved = [old for old, new in zip(before, after, strict=True) if _has_moved(old, new)]
    if moved and moved[0].span is None:
        return [(list(before), list(after))]
    planes = dict.fromkeys(
        (axis, low + _SECTION_POSITION * (high - low))
        for region in sorted(moved, key=lambda region: region.least_size)
        for axis, (low, high) in enumerate(region.bounds.T)
        if high - low > _SHORTEST_FOIL
    )
    chosen = list(planes)[:_MOST_SECTIONS]
    return [(list(slice_regions(before, *plane)), list(slice_regions(after, *plane))) for plane in chosen]


def _has_moved(old: Region, new: Region) -> bool:
    """Tell whether the bounds have moved, or the outline has on average by a notable distance."""
    if np.abs(old.bounds - new.bounds).max() > COINCIDENT:
        return True
    return not old.is_box and (old.outline ^ new.outline).area > _NOTABLE_MOVE * _LEAST_TOLERANCE * old.outline.length


def _harmed_foils(before: list[Region], after: list[Region], tolerance: float, materials: Materials) -> Iterator[_Foil]:
    """Yield the foils of a 2D view that snapping has changed. A thin shape's thickness is 2·area/perimeter."""
    visible = visible_parts(before)
    old_shapes, new_shapes = _shapes_by_material(visible), _shapes_by_material(visible_parts(after))
    radius = _THIN * tolerance / 2
    for name, shape in old_shapes.items():
        thick_parts = shape.buffer(-radius, join_style="mitre").buffer(_REGROWTH * radius, join_style="mitre")
        all_changes = shape ^ new_shapes.get(name, shapely.Polygon())
        for sliver in polygons_in(shape - thick_parts):
            surroundings = sliver.buffer(_SURROUNDINGS * tolerance, join_style="mitre")
            change, negligible = all_changes & surroundings, _NOTABLE_SHARE * sliver.area
            if sliver.length < 2 * _SHORTEST_FOIL or change.area < negligible:
                continue
            sources = [(region, part) for region, part in visible if region.fill.name == name]
            region, part = max(sources, key=lambda source: (source[1] & sliver).area)
            is_leftover = (part & sliver).area < _NOTABLE_SHARE * part.area
            nearby = [key for key, old in old_shapes.items() if key != name and (old & surroundings).area > negligible]
            best_nearby = max(map(materials.typical_conductivity, nearby), default=np.inf)
            thickness = 2 * sliver.area / sliver.length
            # In a section, another region may cover all of a sloping sheet but for the rounding of its corners.
            is_leftover |= thickness < COINCIDENT < NUDGE < region.least_size
            is_conductor = materials.typical_conductivity(name) >= CONDUCTOR_RATIO * best_nearby
            # A leftover thinner than a nudge is round-off in the drawing, however well it conducts.
            if not is_leftover or (thickness >= NUDGE and is_conductor):
                yield _Foil(region, thickness, 2 * change.area / change.length, is_leftover and thickness <= tolerance)


def _shapes_by_material(visible: VisibleParts) -> dict[str, shapely.Geometry]:
    """Unite the visible parts of each material."""
    names = dict.fromkeys(region.fill.name for region, _ in visible)
    return {name: shapely.union_all([part for region, part in visible if region.fill.name == name]) for name in names}
