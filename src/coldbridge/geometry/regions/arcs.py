"""Round outlines. Each is a polygon of chords, beside a list that gives each chord the curvature of its arc.

A list of arcs is [arc, 5]: x and y of the start, x and y of the end, mm, and the curvature, 1/mm, which is positive
where the arc lies to the left of its chord. The mesh is made on the chords and then bent on to the arcs.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers

NO_ARCS: Floats = np.empty((0, 5))
Point = tuple[float, float]


def circle_arcs(centre: Sequence[float], diameter: float, chords: int) -> Floats:
    """Anticlockwise from the rightmost point. With a multiple of four, the corners are the circle's extremes."""
    angles = math.tau / chords * np.arange(chords)
    corners = np.add(centre, diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)]))
    return np.column_stack([corners, np.roll(corners, -1, axis=0), np.full(chords, -2 / diameter)])


def arcs_through(starts: Floats, middles: Floats, ends: Floats) -> Floats:
    """The arc of the circle through each three points: its curvature is twice the cross product over the sides."""
    chords, out, back = ends - starts, middles - starts, ends - middles
    sides = np.linalg.norm([chords, out, back], axis=2).prod(axis=0)
    curvatures = 2 * (chords[:, 0] * out[:, 1] - chords[:, 1] * out[:, 0]) / np.maximum(sides, 1e-30)
    return np.column_stack([starts, ends, curvatures])


def lengths_of(arcs: Floats) -> Floats:
    """Of the chords."""
    return np.asarray(np.linalg.norm(arcs[:, 2:4] - arcs[:, :2], axis=1))


def sagittas(arcs: Floats) -> Floats:
    """About how far each arc stands off its chord: κL²/8."""
    return np.abs(arcs[:, 4]) * lengths_of(arcs) ** 2 / 8


def offsets(arcs: Floats, shares: Floats | float) -> Floats:
    """[arc, axis]: from a point of each chord, so far along it, straight out to the arc."""
    chords, half, curvature = arcs[:, 2:4] - arcs[:, :2], lengths_of(arcs) / 2, arcs[:, 4]
    along = (2 * shares - 1) * half
    roots = sum(np.sqrt(np.maximum(1 - (curvature * reach) ** 2, 1e-6)) for reach in (along, half))
    height = curvature * (half**2 - along**2) / roots  # √(R² − x²) − √(R² − a²), without the cancellation
    return np.asarray(chords[:, ::-1] * (-1, 1) * (height / (2 * half))[:, None])


def points_on(arcs: Floats, count: int) -> Floats:
    """[arc, point, axis]: each arc in so many steps."""
    shares, starts, ends = np.linspace(0, 1, count + 1), arcs[:, :2], arcs[:, 2:4]
    return np.stack([starts + share * (ends - starts) + offsets(arcs, share) for share in shares], axis=1)


def shares_along(arcs: Floats, points: Floats) -> Floats:
    """How far along its chord each point lies, from 0 to 1."""
    return np.asarray(((points - arcs[:, :2]) * (arcs[:, 2:4] - arcs[:, :2])).sum(axis=1) / lengths_of(arcs) ** 2)


def edges_of(shapes: Sequence[shapely.Geometry]) -> Floats:
    """[edge, 4]: of polygons and lines, each once, with its lesser end first."""
    parts = shapely.get_parts(np.array(shapes, object))
    lines = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    edges = np.hstack([points[:-1], points[1:]])[np.diff(line) == 0]
    is_backward = (edges[:, 0] > edges[:, 2]) | ((edges[:, 0] == edges[:, 2]) & (edges[:, 1] > edges[:, 3]))
    edges = np.unique(np.where(is_backward[:, None], np.roll(edges, 2, axis=1), edges), axis=0)
    return np.asarray(edges[lengths_of(edges) > 0])


def on_chords(edges: Floats, arcs: Floats, reach: float) -> tuple[Integers, Integers]:
    """The edges whose two ends lie within `reach` of one chord, and the nearest such chord of each."""
    chords = shapely.linestrings(arcs[:, :4].reshape(-1, 2, 2))
    rows, found = shapely.STRtree(chords).query(shapely.points((edges[:, :2] + edges[:, 2:4]) / 2), "dwithin", reach)
    gaps = np.maximum(*(shapely.distance(shapely.points(edges[rows, end : end + 2]), chords[found]) for end in (0, 2)))
    nearest = np.argsort(gaps, kind="stable")[np.sort(gaps) <= reach]
    rows, first = np.unique(rows[nearest], return_index=True)
    return rows, found[nearest[first]]


def with_curvatures(edges: Floats, arcs: Floats, reach: float) -> Floats:
    """The edges as arcs: one that lies on a chord has that chord's curvature, and the others none."""
    rows, found = on_chords(edges, arcs, reach)
    same_way = ((edges[rows, 2:4] - edges[rows, :2]) * (arcs[found, 2:4] - arcs[found, :2])).sum(axis=1)
    curvatures = np.zeros(len(edges))
    curvatures[rows] = np.sign(same_way) * arcs[found, 4]
    return np.column_stack([edges[:, :4], curvatures])


def through(outline: shapely.Polygon, between: Mapping[tuple[Point, Point], Sequence[Point]]) -> shapely.Polygon:
    """The outline with more corners. They are given for each edge from its lesser end."""

    def ring(old: shapely.LinearRing) -> list[Point]:
        corners: list[Point] = []
        for start, end in pairwise(old.coords):
            corners += [start, *between.get((start, end), ()), *reversed(between.get((end, start), ()))]
        return corners

    return shapely.Polygon(ring(outline.exterior), [ring(hole) for hole in outline.interiors])


def smoothed(outline: shapely.Polygon, arcs: Floats, steps: int = 16) -> shapely.Polygon:
    """With each of its chords replaced by so many that its area is about the true one."""
    if not len(arcs):
        return outline
    own = with_curvatures(edges_of([outline]), arcs, 1e-5)
    own = own[own[:, 4] != 0]
    inner = points_on(own, steps)[:, 1:-1].tolist()
    return through(
        outline, {((x, y), (u, v)): points for (x, y, u, v, _), points in zip(own.tolist(), inner, strict=True)}
    )
