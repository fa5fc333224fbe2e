"""Regions that are their own mirror image."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.geometry.regions.region import Region, bounds_of, polygons_in


def lower_half(regions: Sequence[Region], axis: int) -> tuple[list[Region], float] | None:
    """Of 3D regions that are symmetric about their middle along an axis, and that middle, mm. Else None."""
    middle = float(bounds_of(regions)[:, axis].mean())
    places = {_identity(region): index for index, region in enumerate(regions)}
    twins = np.array([places.get(_identity(_image(region, axis, middle)), -1) for region in regions])
    is_solid = np.array([region.fill.solid for region in regions])
    solids, airs = np.flatnonzero(is_solid), np.flatnonzero(~is_solid)
    if (twins < 0).any() or (np.less.outer(airs, solids) != np.less.outer(twins[airs], twins[solids])).any():
        return None
    found = []
    for region in (region for region in regions if region.bounds[0, axis] < middle - 1e-6):
        if region.axis == axis:
            found.append(replace(region, span=(region.bounds[0, axis], min(region.bounds[1, axis], middle))))
            continue
        low, high = region.bounds.copy()
        high[axis] = min(high[axis], middle)
        window = shapely.box(*low[region.plane], *high[region.plane])
        found += [replace(region, outline=piece) for piece in polygons_in(region.outline & window)]
    return found, middle


def _image(region: Region, axis: int, middle: float) -> Region:
    if region.axis == axis and region.span:
        return replace(region, span=(2 * middle - region.span[1], 2 * middle - region.span[0]))
    is_mirrored = np.equal(region.plane, axis)
    return replace(
        region,
        outline=shapely.transform(region.outline, lambda points: np.where(is_mirrored, 2 * middle - points, points)),
    )


def _identity(region: Region) -> tuple[object, ...]:
    region = region.along(2) if region.is_box else region
    corners = np.unique(shapely.get_coordinates(region.outline.simplify(1e-6)).round(4) + 0.0, axis=0)
    return region.fill, region.axis, tuple(np.round(region.span or (), 4) + 0.0), corners.tobytes()
