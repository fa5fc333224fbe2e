"""Round outlines. Each is a polygon of chords, with a table that gives each chord the curvature of its arc.

A table of arcs is an array [arc, 5]. Its columns are x and y of the start, x and y of the end, in mm, and the curvature
κ, in 1/mm. κ is positive where the arc lies to the left of its chord. A table of edges has only the first four columns.
The mesh is made on the chords, and then bent on to the arcs.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers
from coldbridge.geometry.tolerances import COINCIDENT

NO_ARCS: Floats = np.empty((0, 5))
_SMOOTH_STEPS = 16
"""Steps to an arc where an area is measured. They miss 1/256 of the area between the arc and its chord."""
_LEAST_COSINE_SQUARED = 1e-6
"""Keeps the height of an arc finite where snapping has made its chord as long as the diameter, or longer."""

Point = tuple[float, float]
NewCorners = Mapping[tuple[Point, Point], Sequence[Point]]
"""The corners to insert into each edge, in order from its start. The keys are the start and the end."""


def circle_arcs(centre: Sequence[float], diameter: float, chords: int) -> Floats:
    """Return a circle's arcs, anticlockwise from its rightmost point. A multiple of four meets its extremes."""
    angles = math.tau / chords * np.arange(chords)
    corners = np.add(centre, diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)]))
    return np.column_stack([corners, np.roll(corners, -1, axis=0), np.full(chords, -2 / diameter)])


def arcs_through(starts: Floats, middles: Floats, ends: Floats) -> Floats:
    """Return the arc through each three points: κ = 4·A/(a·b·c), for their triangle of area A and sides a, b and c."""
    chords, first_halves = ends - starts, middles - starts
    side_products = np.linalg.norm([chords, first_halves, ends - middles], axis=2).prod(axis=0)
    curvatures = 2 * cross(chords, first_halves) / np.maximum(side_products, np.finfo(float).tiny)
    return np.column_stack([starts, ends, curvatures])


def cross(first: Floats, second: Floats) -> Floats:
    """Return the cross product of each two plane vectors."""
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def chord_vectors(edges: Floats) -> Floats:
    """Return the vector from the start of each edge or arc to its end."""
    return edges[:, 2:4] - edges[:, :2]


def chord_lines(edges: Floats) -> np.ndarray:
    """Return each edge, or the chord of each arc, as a shapely line."""
    return np.asarray(shapely.linestrings(edges[:, :4].reshape(-1, 2, 2)))


def chord_lengths(arcs: Floats) -> Floats:
    """Return the length L of each chord, mm."""
    return np.asarray(np.linalg.norm(chord_vectors(arcs), axis=1))


def sagittas(arcs: Floats) -> Floats:
    """Return how far each arc stands off its chord, mm: about |κ|·L²/8."""
    return np.abs(arcs[:, 4]) * chord_lengths(arcs) ** 2 / 8


def arc_offsets(arcs: Floats, shares: Floats | float) -> Floats:
    """Return the normal step from each chord to its arc, as [arc, axis], at a share of the chord from 0 to 1.

    At a distance x from the middle of a chord of length 2a, the step is √(R² − x²) − √(R² − a²), with R = 1/κ.
    It is computed as κ·(a² − x²)/(√(1 − κ²x²) + √(1 − κ²a²)), which has no cancellation.
    """
    half_length, curvature = chord_lengths(arcs) / 2, arcs[:, 4]
    from_middle = (2 * shares - 1) * half_length
    roots = (np.sqrt(np.maximum(1 - (curvature * x) ** 2, _LEAST_COSINE_SQUARED)) for x in (from_middle, half_length))
    height = curvature * (half_length**2 - from_middle**2) / sum(roots)
    return np.asarray(chord_vectors(arcs)[:, ::-1] * (-1, 1) * (height / (2 * half_length))[:, None])


def points_on(arcs: Floats, steps: int) -> Floats:
    """Return the points that divide each arc into so many steps, as [arc, point, axis], with both ends."""
    shares = np.linspace(0, 1, steps + 1)
    return np.stack([arcs[:, :2] + share * chord_vectors(arcs) + arc_offsets(arcs, share) for share in shares], axis=1)


def shares_along(arcs: Floats, points: Floats) -> Floats:
    """Return how far along its chord each point lies, from 0 at the start to 1 at the end."""
    return np.asarray(((points - arcs[:, :2]) * chord_vectors(arcs)).sum(axis=1) / chord_lengths(arcs) ** 2)


def edges_of(shapes: Sequence[shapely.Geometry]) -> Floats:
    """Return the table of the edges of polygons and lines. Each is listed once, with its lesser end first."""
    parts = shapely.get_parts(np.array(shapes, object))
    lines = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
    points, line_numbers = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    edges = np.hstack([points[:-1], points[1:]])[np.diff(line_numbers) == 0]
    is_backward = (edges[:, 0] > edges[:, 2]) | ((edges[:, 0] == edges[:, 2]) & (edges[:, 1] > edges[:, 3]))
    edges = np.unique(np.where(is_backward[:, None], np.roll(edges, 2, axis=1), edges), axis=0)
    return np.asarray(edges[chord_lengths(edges) > 0])


def match_chords(edges: Floats, arcs: Floats, reach: float) -> tuple[Integers, Integers]:
    """Return the indices of the edges whose two ends lie within `reach` of a chord, mm, and of each nearest chord."""
    chords, middles = chord_lines(arcs), shapely.points((edges[:, :2] + edges[:, 2:4]) / 2)
    edge_rows, arc_rows = shapely.STRtree(chords).query(middles, "dwithin", reach)
    ends = shapely.points(edges[edge_rows, :4].reshape(-1, 2, 2))
    gaps = shapely.distance(ends, chords[arc_rows, None]).max(axis=1)
    nearest_first = np.argsort(gaps, kind="stable")[np.sort(gaps) <= reach]
    edge_rows, first = np.unique(edge_rows[nearest_first], return_index=True)
    return edge_rows, arc_rows[nearest_first[first]]


def with_curvatures(edges: Floats, arcs: Floats, reach: float) -> Floats:
    """Return the edges as arcs. One within `reach` of a chord, mm, takes that chord's curvature, and the others 0."""
    edge_rows, arc_rows = match_chords(edges, arcs, reach)
    alignment = (chord_vectors(edges[edge_rows]) * chord_vectors(arcs[arc_rows])).sum(axis=1)
    curvatures = np.zeros(len(edges))
    curvatures[edge_rows] = np.sign(alignment) * arcs[arc_rows, 4]
    return np.column_stack([edges[:, :4], curvatures])


def curved_edges(outline: shapely.Polygon, arcs: Floats, reach: float) -> Floats:
    """Return as arcs those edges of an outline that lie within `reach` of the chords of `arcs`, mm."""
    edges = with_curvatures(edges_of([outline]), arcs, reach) if len(arcs) else NO_ARCS
    return np.asarray(edges[edges[:, 4] != 0])


def insert_corners(outline: shapely.Polygon, new_corners: NewCorners) -> shapely.Polygon:
    """Return the outline with more corners. It may run along each edge in either direction."""
    rings: list[list[Point]] = []
    for ring in (outline.exterior, *outline.interiors):
        rings.append([])
        for start, end in pairwise(ring.coords):
            rings[-1] += [start, *new_corners.get((start, end), ()), *reversed(new_corners.get((end, start), ()))]
    return shapely.Polygon(rings[0], rings[1:])


def ends_of(edge: Floats) -> tuple[Point, Point]:
    """Return the start and the end of one edge, as a key of `NewCorners`."""
    x, y, end_x, end_y = edge[:4].tolist()
    return (x, y), (end_x, end_y)


def smooth_outline(outline: shapely.Polygon, arcs: Floats) -> shapely.Polygon:
    """Replace each chord of an outline by so many short ones that its area is nearly the true one."""
    if not len(arcs):
        return outline
    arcs = curved_edges(outline, arcs, COINCIDENT)
    inner_points = points_on(arcs, _SMOOTH_STEPS)[:, 1:-1].tolist()
    return insert_corners(outline, dict(zip(map(ends_of, arcs), inner_points, strict=True)))
