"""Near-misses in hand-drawn geometry become exact contacts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.arrays import Booleans, Floats
from coldbridge.geometry.regions.arcs import edges_of, with_curvatures
from coldbridge.geometry.regions.region import Region, polygons_in

DIGITS = 6
"""Coordinates are rounded to this many decimals of a mm."""


def snapped(regions: Sequence[Region], tolerance: float) -> list[Region]:
    """Join whatever lies within `tolerance`, mm: first faces normal to an axis, then corners and sloping edges.

    A region of which that leaves nothing is dropped.
    """
    reach = tolerance * (1 + 1e-3)
    planes = [_planes(regions, axis, reach) for axis in range(3)]
    regions = [_moved_to(region, planes, reach) for region in regions]
    for axis in {region.axis for region in regions if not region.is_box}:
        indices = [index for index, region in enumerate(regions) if region.axis == axis or region.is_box]
        turned = [regions[index].along(axis) for index in indices]
        outlines = _join_corners([region.outline for region in turned], reach)
        for index, region, outline in zip(indices, turned, outlines, strict=True):
            regions[index] = replace(region, outline=outline)
    whole = []
    for region in (region for region in regions if not region.span or region.span[0] < region.span[1]):
        for piece in [region.outline] if region.outline.is_valid else polygons_in(shapely.make_valid(region.outline)):
            arcs = with_curvatures(edges_of([piece]), region.arcs, 2 * reach) if len(region.arcs) else region.arcs
            whole.append(replace(region, outline=piece, arcs=arcs[arcs[:, 4] != 0]))
    return whole


def _planes(regions: Sequence[Region], axis: int, reach: float) -> Floats:
    """One coordinate for each cluster of faces normal to the axis: the most used, and of those the roundest."""
    found = [np.zeros(0)]
    for region in regions:
        if axis != region.axis:
            corners = shapely.get_coordinates(region.outline)
            values = corners[:, region.plane.index(axis)].round(DIGITS)
            found.append(values[1:][(np.diff(values) == 0) & ~_on_curves(region, corners)[1:]])
        elif region.span:
            found.append(np.round(region.span, DIGITS))
    values, uses = np.unique(np.concatenate(found), return_counts=True)
    score = uses - np.abs(values - values.round(1))
    planes, start = [], 0
    while start < len(values):
        stop = int(np.searchsorted(values, values[start] + reach, side="right"))
        planes.append(values[start + score[start:stop].argmax()])
        start = stop
    return np.array(planes)


def _on_curves(region: Region, corners: Floats) -> Booleans:
    """Whether each corner lies between two arcs."""
    ends, uses = np.unique(region.arcs[:, :4].reshape(-1, 2) @ (1, 1j), return_counts=True)
    return np.isin(corners @ (1, 1j), ends[uses > 1])


def _nearest(values: Floats, planes: Floats, reach: float) -> Floats:
    if not len(planes):
        return values.round(DIGITS)
    nearest = planes[np.searchsorted((planes[1:] + planes[:-1]) / 2, values)]
    return np.where(np.abs(nearest - values) <= reach, nearest, values.round(DIGITS))


def _moved_to(region: Region, planes: list[Floats], reach: float) -> Region:
    def move(points: Floats) -> Floats:
        moved = [_nearest(values, planes[axis], reach) for values, axis in zip(points.T, region.plane, strict=True)]
        # A plane runs through the whole model, and would dent each curve that it crosses.
        return np.where(_on_curves(region, points)[:, None], points, np.column_stack(moved))

    span = region.span and tuple(_nearest(np.array(region.span), planes[region.axis], reach).tolist())
    return replace(region, outline=shapely.transform(region.outline, move), span=span)


def _join_corners(outlines: list[shapely.Polygon], reach: float) -> list[shapely.Polygon]:
    """Merge near corners, then put each corner into every edge that passes near it."""
    shapes = np.array(outlines, dtype=object)
    corners = shapely.get_coordinates(shapes)
    points = shapely.points(corners)
    near, other = shapely.STRtree(points).query(points, "dwithin", reach)
    leader = np.arange(len(corners))
    np.minimum.at(leader, near, other)
    # Only a corner that stays put may draw others to it, or a fine arc would creep along itself.
    leader = np.where(leader[leader] == leader, leader, np.arange(len(corners)))
    shapes = shapely.set_coordinates(shapes, corners[leader])
    points = shapely.points(np.unique(corners[leader], axis=0))
    owner, touching = shapely.STRtree(points).query(shapely.boundary(shapes), "dwithin", reach)
    groups = np.split(touching, np.searchsorted(owner, np.arange(1, len(shapes))))
    joined = []
    for shape, group in zip(shapes, groups, strict=True):
        foreign = shapely.multipoints(points[group]).difference(shapely.extract_unique_points(shape))
        joined.append(shape if foreign.is_empty else shapely.snap(shape, foreign, reach))
    return joined
