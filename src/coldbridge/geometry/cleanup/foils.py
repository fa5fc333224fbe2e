"""Snapping that leaves every thin layer as it was drawn.

A sliver may be a near miss, which should close, or a foil, which must stay. It is taken for a foil if it is a fair
share of what shows of its region, or if it conducts far better than all round it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.cleanup.snapping import snapped
from coldbridge.geometry.regions.amounts import section, visible
from coldbridge.geometry.regions.region import Region, polygons_in
from coldbridge.i18n import translate
from coldbridge.physics.media import Materials

_THIN = 20
"""Times the tolerance. Snapping changes a thicker layer by a few per cent at most, and is allowed to."""
_CHANGED, _FAIR_SHARE, _FAR_BETTER = 0.01, 0.01, 10
_SHORTEST = 1.0
"""mm; a shorter sliver is a speck."""
_ROUND_OFF = 1e-3
"""mm; a thinner sliver counts only if its region was drawn so."""
_FINEST = 3e-5
"""mm; the least tolerance that the rounding of coordinates leaves room for."""
_MOST_SECTIONS = 60


@dataclass(frozen=True)
class _Foil:
    region: Region
    thickness: float
    moved: float
    """How far snapping would move its faces, mm."""
    is_leftover: bool
    """Whether it is only a little of its region, and so may be a slip after all."""


def snapped_gently(
    regions: Sequence[Region], tolerance: float, materials: Materials
) -> tuple[list[Region], float, list[Problem]]:
    """Also gives the tolerance that was used, mm, which is lowered as far as the foils need, and the warnings."""
    warnings: list[Problem] = []
    while True:
        joined = snapped(regions, tolerance)
        if not (
            foils := [foil for pair in _sections(regions, joined) for foil in _harmed(*pair, tolerance, materials)]
        ):
            return joined, tolerance, warnings
        worst = min(foils, key=lambda foil: foil.moved)
        if (tolerance := min(worst.moved, tolerance) / 3) < _FINEST:
            message = (
                f"holds a layer of about {worst.thickness:.2g} mm, too thin to mesh; use `contacts`, or leave it out"
            )
            raise CaseError(Problem(message, worst.region.key))
        for foil in (foil for foil in foils if foil.is_leftover):
            message = translate(
                "other regions leave {0:.2g} mm of {1} showing; that layer is kept, so align the edges if it is a slip",
                foil.thickness,
                foil.region.fill.name,
            )
            warnings.append(Problem(message, foil.region.key))


def _sections(before: Sequence[Region], after: Sequence[Region]) -> Iterator[tuple[list[Region], list[Region]]]:
    """Both in 2D, wherever snapping changed anything. In 3D they are cut through each region that it changed."""
    moved = list(before)
    if len(before) == len(after):
        moved = [old for old, new in zip(before, after, strict=True) if _has_moved(old, new)]
    if moved and moved[0].span is None:
        yield list(before), list(after)
        return
    moved.sort(key=lambda region: region.thinness)
    planes = dict.fromkeys(
        (axis, low + 0.4871 * (high - low))  # clear of the round numbers at which faces lie
        for region in moved
        for axis, (low, high) in enumerate(region.bounds.T)
        if high - low > _SHORTEST
    )
    for plane in list(planes)[:_MOST_SECTIONS]:
        yield list(section(before, *plane)), list(section(after, *plane))


def _has_moved(old: Region, new: Region) -> bool:
    if np.abs(old.bounds - new.bounds).max() > _FINEST / 3:
        return True
    return not old.is_box and old.outline.symmetric_difference(new.outline).area > _FINEST / 10 * old.outline.length


def _harmed(before: list[Region], after: list[Region], tolerance: float, materials: Materials) -> Iterator[_Foil]:
    shown = visible(before)
    then, now = _by_material(before, shown), _by_material(after, visible(after))
    for name, whole in then.items():
        reach = _THIN * tolerance / 2
        thick = whole.buffer(-reach, join_style="mitre").buffer(1.01 * reach, join_style="mitre")
        changed = whole.symmetric_difference(now.get(name, shapely.Polygon()))
        for sliver in polygons_in(whole.difference(thick)):
            around = sliver.buffer(1.5 * tolerance, join_style="mitre")
            change = changed.intersection(around)
            if sliver.length < 2 * _SHORTEST or change.area < _CHANGED * sliver.area:
                continue
            own = [
                (part.intersection(sliver).area, part.area, region)
                for region, part in zip(before, shown, strict=True)
                if region.fill.name == name
            ]
            thin_area, area, region = max(own, key=lambda entry: entry[0])
            thickness, is_leftover = 2 * sliver.area / sliver.length, thin_area < _FAIR_SHARE * area
            beside = [
                materials.typical(other)
                for other, part in then.items()
                if other != name and part.intersection(around).area > sliver.area / 100
            ]
            conducts = thickness >= _ROUND_OFF and materials.typical(name) >= _FAR_BETTER * max(beside, default=np.inf)
            if conducts or not is_leftover:
                yield _Foil(region, thickness, 2 * change.area / change.length, is_leftover and thickness <= tolerance)


def _by_material(regions: Sequence[Region], shown: Sequence[shapely.Geometry]) -> dict[str, shapely.Geometry]:
    names = dict.fromkeys(region.fill.name for region in regions if region.fill.solid)
    parts = list(zip(regions, shown, strict=True))
    return {name: shapely.union_all([part for region, part in parts if region.fill.name == name]) for name in names}
