"""Snapping turns the near misses of a drawn geometry into exact contacts. Lengths are in mm."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.arrays import Booleans, Floats
from coldbridge.geometry.regions.arcs import curved_edges
from coldbridge.geometry.regions.region import Region, aligned_with, polygons_in
from coldbridge.geometry.tolerances import DIGITS

_REACH = 1 + 1e-3
"""The factor on the tolerance, so that a gap of exactly the tolerance closes in spite of round-off."""


def snap_regions(regions: Sequence[Region], tolerance: float) -> list[Region]:
    """Join whatever lies within the tolerance: first the faces normal to an axis, then corners and sloping edges.

    A region that collapses is dropped.
    """
    reach = tolerance * _REACH
    extruded = [region for region in regions if not region.cylinder]
    planes = [_snapping_planes(extruded, axis, reach) for axis in range(3)]
    regions = [_move_to_planes(region, planes, reach) for region in regions]
    for axis in {region.axis for region in extruded if not region.is_box}:
        aligned = aligned_with(regions, axis)
        outlines = _join_corners([region.outline for region in aligned.values()], reach)
        for index, outline in zip(aligned, outlines, strict=True):
            regions[index] = replace(aligned[index], outline=outline)
    valid = []
    for region in (region for region in regions if not region.span or region.span[0] < region.span[1]):
        pieces = [region.outline] if region.outline.is_valid else polygons_in(shapely.make_valid(region.outline))
        # A corner has moved twice, by up to `reach` each time, from the arc that it was on.
        valid += [replace(region, outline=piece, arcs=curved_edges(piece, region.arcs, 2 * reach)) for piece in pieces]
    return valid


def _snapping_planes(regions: Sequence[Region], axis: int, reach: float) -> Floats:
    """Choose one coordinate for each cluster of faces normal to an axis: the most used, and of those the roundest."""
    faces = [np.round(region.span, DIGITS) for region in regions if region.axis == axis and region.span]
    for region in (region for region in regions if region.axis != axis):
        corners = shapely.get_coordinates(region.outline)
        values = corners[:, region.plane.index(axis)].round(DIGITS)
        faces.append(values[1:][(np.diff(values) == 0) & ~_is_on_curve(region, corners)[1:]])
    values, uses = np.unique(np.concatenate([[], *faces]), return_counts=True)
    scores = uses - np.abs(values - values.round(1))  # the distance from a whole tenth only breaks ties
    planes, start = [], 0
    while start < len(values):
        stop = int(np.searchsorted(values, values[start] + reach, side="right"))
        planes.append(values[start + scores[start:stop].argmax()])
        start = stop
    return np.array(planes)


def _is_on_curve(region: Region, corners: Floats) -> Booleans:
    """Tell whether each corner lies between two arcs. Points are compared as complex numbers."""
    ends, uses = np.unique(region.arcs[:, :4].reshape(-1, 2) @ (1, 1j), return_counts=True)
    return np.isin(corners @ (1, 1j), ends[uses > 1])


def _move_to_planes(region: Region, planes: list[Floats], reach: float) -> Region:
    """Move each coordinate of a region to the nearest plane of its axis, or else round it to the grid."""

    def move(values: Floats, axis: int) -> Floats:
        if not len(planes[axis]):
            return values.round(DIGITS)
        nearest = planes[axis][np.searchsorted((planes[axis][1:] + planes[axis][:-1]) / 2, values)]
        return np.where(np.abs(nearest - values) <= reach, nearest, values.round(DIGITS))

    corners = shapely.get_coordinates(region.outline)
    moved = np.column_stack(list(map(move, corners.T, region.plane)))
    # A plane runs through the whole model, and would dent each curve that it crosses.
    moved = np.where(_is_on_curve(region, corners)[:, None], corners, moved)
    span = region.span and tuple(move(np.array(region.span), region.axis).tolist())
    return replace(region, outline=shapely.set_coordinates(region.outline, moved), span=span)


def _join_corners(outlines: list[shapely.Polygon], reach: float) -> list[shapely.Polygon]:
    """Merge near corners, and then insert each corner into every edge that passes near it."""
    corners = shapely.get_coordinates(outlines)
    points = shapely.points(corners)
    targets = np.arange(len(corners))
    np.minimum.at(targets, *shapely.STRtree(points).query(points, "dwithin", reach))
    # Only a corner that stays put may draw others to it, or a fine arc would creep along itself.
    targets = np.where(targets[targets] == targets, targets, np.arange(len(corners)))
    shapes = shapely.set_coordinates(np.array(outlines, object), corners[targets])
    points = shapely.points(np.unique(corners[targets], axis=0))
    shape_rows, point_rows = shapely.STRtree(points).query(shapely.boundary(shapes), "dwithin", reach)
    groups = np.split(point_rows, np.searchsorted(shape_rows, np.arange(1, len(shapes))))
    joined = []
    for shape, near in zip(shapes, groups, strict=True):
        foreign = shapely.multipoints(points[near]) - shapely.extract_unique_points(shape)
        joined.append(shape if foreign.is_empty else shapely.snap(shape, foreign, reach))
    return joined
