"""Chords are divided until the polygons meet and miss each other just as the true curves do."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.arrays import Booleans, Floats
from coldbridge.geometry.regions.arcs import (
    Point,
    edges_of,
    lengths_of,
    offsets,
    points_on,
    sagittas,
    shares_along,
    through,
    with_curvatures,
)
from coldbridge.geometry.regions.region import Region, arcs_of, polygons_in

_CLEARANCE = 16
"""Sagittas between a chord and any other edge. With less, bending the chord could turn a cell inside out."""
_LEAST_SAGITTA = 2e-4
"""mm; far below the snapping tolerance, which then settles what is left."""
_STEPS = 32
"""Of the fine line on which crossings are sought; it is off the arc by a thousandth of the sagitta."""
_GRAZING = np.sin(np.radians(2))


def rounded(regions: Sequence[Region], snap: float) -> list[Region]:
    """Chords get corners where other outlines meet their arcs, and are halved where others come near."""
    regions = list(regions)
    for axis, arcs in arcs_of(regions).items():
        indices = [index for index, region in enumerate(regions) if region.axis == axis or region.is_box]
        # Rounded, so that two outlines that share a corner agree on it to the last bit.
        outlines = [
            shapely.transform(regions[index].along(axis).outline, lambda points: points.round(6)) for index in indices
        ]
        edges = with_curvatures(edges_of(outlines), arcs, snap)
        corners = _meetings(edges, snap)
        while len(edges) < limits.CORNERS:
            if corners:
                outlines = [through(outline, corners) for outline in outlines]
                edges = _divided(edges, corners)
            if not (corners := _halvings(edges)):
                break
        for index, outline in zip(indices, outlines, strict=True):
            if not regions[index].is_box:
                regions[index] = replace(
                    regions[index], outline=outline, arcs=_within(edges[edges[:, 4] != 0], outline)
                )
    return regions


def _within(arcs: Floats, outline: shapely.Polygon) -> Floats:
    corners = shapely.get_coordinates(outline) @ (1, 1j)
    return np.asarray(arcs[np.isin(arcs[:, :2] @ (1, 1j), corners) & np.isin(arcs[:, 2:4] @ (1, 1j), corners)])


def _ends(edge: Floats) -> tuple[Point, Point]:
    x, y, u, v = edge[:4].tolist()
    return (x, y), (u, v)


def _divided(edges: Floats, corners: dict[tuple[Point, Point], list[Point]]) -> Floats:
    pieces = []
    for edge in edges:
        start, end = _ends(edge)
        points = [start, *corners.get((start, end), ()), end]
        pieces += [
            (*one, *other, edge[4]) if one < other else (*other, *one, -edge[4]) for one, other in pairwise(points)
        ]
    return np.array(list({piece[:4]: piece for piece in pieces}.values()))


def _meetings(edges: Floats, snap: float) -> dict[tuple[Point, Point], list[Point]]:
    """On each arc, in order, the corners that lie on it and the points where other edges cross it."""
    arcs, straight = edges[edges[:, 4] != 0], edges[edges[:, 4] == 0]
    curves = shapely.linestrings(points_on(arcs, _STEPS))
    corners = np.unique(edges[:, :4].reshape(-1, 2), axis=0)
    rows, found = shapely.STRtree(shapely.points(corners)).query(curves, "dwithin", snap)
    points = corners[found]

    others, ordered = (
        np.concatenate([curves, shapely.linestrings(straight[:, :4].reshape(-1, 2, 2))]),
        np.vstack([arcs, straight]),
    )
    first, second = shapely.STRtree(others).query(curves, "crosses")
    crossings, pair = shapely.get_coordinates(shapely.intersection(curves[first], others[second]), return_index=True)
    one, other = _tangents(arcs[first[pair]], crossings), _tangents(ordered[second[pair]], crossings)
    is_steep = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) > _GRAZING  # else it may be the same curve
    rows, points = np.append(rows, first[pair][is_steep]), np.vstack([points, crossings[is_steep].round(6)])

    along = shares_along(arcs[rows], points) * lengths_of(arcs[rows])
    between: dict[tuple[Point, Point], list[Point]] = defaultdict(list)
    for index in np.lexsort((along, rows)):
        start, end = _ends(arcs[rows[index]])
        point, known = tuple(points[index].tolist()), between[start, end]
        is_inside = 2 * snap < along[index] < math.dist(start, end) - 2 * snap
        if is_inside and not (known and math.dist(known[-1], point) <= 2 * snap):
            known.append(point)
    return {ends: known for ends, known in between.items() if known}


def _tangents(arcs: Floats, points: Floats) -> Floats:
    """Unit vectors along the arcs, at points that lie on them."""
    shares, chords = shares_along(arcs, points), arcs[:, 2:4] - arcs[:, :2]
    tangents = chords + (offsets(arcs, shares + 1e-3) - offsets(arcs, shares - 1e-3)) / 2e-3
    return np.asarray(tangents / np.linalg.norm(tangents, axis=1, keepdims=True))


def _halvings(edges: Floats) -> dict[tuple[Point, Point], list[Point]]:
    crowded = edges[_is_crowded(edges)]
    middles = points_on(crowded, 2)[:, 1].round(6).tolist()
    return {_ends(arc): [(x, y)] for arc, (x, y) in zip(crowded, middles, strict=True)}


def _is_crowded(edges: Floats) -> Booleans:
    """Whether another edge comes near each arc or, starting where the arc does, leaves it at a small angle.

    Both show as an edge within a rhombus that has the chord as its long diagonal.
    """
    heights, crowded = sagittas(edges), np.zeros(len(edges), bool)
    curved = np.flatnonzero(heights > _LEAST_SAGITTA)
    starts, ends, lengths = edges[curved, :2], edges[curved, 2:4], lengths_of(edges[curved])
    chords, middles = ends - starts, (starts + ends) / 2
    sideways = chords[:, ::-1] * (-1, 1) * np.minimum(_CLEARANCE * heights[curved] / lengths, 0.35)[:, None]
    corners = starts + 0.02 * chords, middles + sideways, ends - 0.02 * chords, middles - sideways
    tree = shapely.STRtree(shapely.linestrings(edges[:, :4].reshape(-1, 2, 2)))
    rows, others = tree.query(shapely.polygons(np.stack(corners, axis=1)), "intersects")
    crowded[curved[rows[curved[rows] != others]]] = True
    return crowded


def clipped(region: Region, window: shapely.Polygon) -> list[Region]:
    """The pieces of a region within a window of its own plane, which is cut where it meets the true curves."""
    if window.contains(region.outline.envelope.buffer(sagittas(region.arcs).max(initial=0))):
        return [region]
    region = rounded([region, Region(region.fill, window, "", region.span, region.axis)], 1e-5)[0]
    return [replace(region, outline=piece) for piece in polygons_in(region.outline.intersection(window))]
