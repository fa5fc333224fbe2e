"""A 3D model that is its own mirror image can be solved on one half. Lengths are in mm."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.geometry.regions.region import Region, solid_bounds
from coldbridge.geometry.tolerances import GRID

_MATCH_DIGITS = 4
"""A region and its mirror image are compared to this many decimals of a mm, which hides the rounding to the grid."""


def lower_half(regions: Sequence[Region], axis: int) -> tuple[list[Region], float] | None:
    """Return the regions below the middle plane normal to an axis, and its position, or None if they are asymmetric.

    Each region must have a mirror twin, and each air and solid must be painted in the same order as their twins.
    """
    middle = float(solid_bounds(regions)[:, axis].mean())
    indices = {_signature(region): index for index, region in enumerate(regions)}
    twins = np.array([indices.get(_signature(_mirror(region, axis, middle)), -1) for region in regions])
    is_solid = np.array([region.fill.solid for region in regions])
    solids, airs = np.flatnonzero(is_solid), np.flatnonzero(~is_solid)
    if (twins < 0).any() or (np.less.outer(airs, solids) != np.less.outer(twins[airs], twins[solids])).any():
        return None
    half = []
    for region in (region for region in regions if region.bounds[0, axis] < middle - GRID):
        window = region.bounds
        window[1, axis] = min(window[1, axis], middle)
        if region.axis == axis:
            half.append(replace(region, span=tuple(window[:, axis])))
        else:
            half += region.with_outlines(region.outline & shapely.box(*window[:, region.plane].ravel()))
    return half, middle


def _mirror(region: Region, axis: int, middle: float) -> Region:
    """Reflect a region's outline or span, but not its arcs, in the plane at `middle` normal to an axis."""
    if rod := region.cylinder:
        start, end = (
            tuple(np.where(np.arange(3) == axis, 2 * middle - end[axis], end)) for end in (rod.start, rod.end)
        )
        region = replace(region, cylinder=replace(rod, start=start, end=end))
    if region.axis == axis and region.span:
        return replace(region, span=(2 * middle - region.span[1], 2 * middle - region.span[0]))
    is_mirrored = np.equal(region.plane, axis)
    outline = shapely.transform(region.outline, lambda points: np.where(is_mirrored, 2 * middle - points, points))
    return replace(region, outline=outline)


def _signature(region: Region) -> tuple[object, ...]:
    """Return a key that is equal for regions of the same fill, shape and place. Adding 0.0 turns −0.0 into 0.0."""
    region = region.turn_to(2) if region.is_box else region
    corners = np.unique(shapely.get_coordinates(region.outline.simplify(GRID)).round(_MATCH_DIGITS) + 0.0, axis=0)
    span = tuple(np.round(region.span or (), _MATCH_DIGITS) + 0.0)
    facets = region.cylinder.corners.reshape(-1, 3).round(_MATCH_DIGITS).tolist() if region.cylinder else ()
    return region.fill, region.axis, span, corners.tobytes(), frozenset(map(tuple, facets))
