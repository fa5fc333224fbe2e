"""Chords are divided until the polygons meet and miss each other just as the true curves do. Lengths are in mm."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.geometry.regions import arcs
from coldbridge.geometry.regions.region import Region, aligned_with, arcs_of
from coldbridge.geometry.tolerances import COINCIDENT, DIGITS

_CLEARANCE = 16
"""Sagittas between a chord and any other edge. With less, bending the chord could turn a cell inside out."""
_MOST_CLEARANCE, _END_CLEARANCE = 0.35, 0.02
"""Shares of a chord: the most that is kept clear beside it, and what is spared at each end for the adjoining edges."""
_LEAST_SAGITTA = 2e-4
"""A flatter arc is not halved, mm. This is far below the snapping tolerance, which then settles what is left."""
_FINE_STEPS = 32
"""Steps to an arc where crossings are sought. They stray from the arc by a thousandth of its sagitta."""
_GRAZING_SINE = np.sin(np.radians(2))
"""Two edges that cross at under 2° may be the same curve, drawn twice, and get no corner there."""
_TANGENT_STEP = 1e-3
"""The step of the central difference that gives a tangent, as a share of the chord."""


def refine_chords(regions: Sequence[Region], snap: float) -> list[Region]:
    """Give chords a corner where another outline meets their arc, and halve them where another comes near."""
    regions = list(regions)
    for axis, known_arcs in arcs_of(regions).items():
        aligned = aligned_with(regions, axis)
        outlines = [shapely.transform(region.outline, lambda xy: xy.round(DIGITS)) for region in aligned.values()]
        edges = arcs.with_curvatures(arcs.edges_of(outlines), known_arcs, snap)
        new_corners = _meeting_points(edges, snap)
        while len(edges) < limits.CORNERS:
            if new_corners:
                outlines = [arcs.insert_corners(outline, new_corners) for outline in outlines]
                edges = _split_edges(edges, new_corners)
            if not (new_corners := _middles_of_crowded_arcs(edges)):
                break
        for index, outline in zip(aligned, outlines, strict=True):
            if not regions[index].is_box:
                regions[index] = replace(regions[index], outline=outline, arcs=_arcs_between_corners(edges, outline))
    return regions


def clip_region(region: Region, window: shapely.Polygon) -> list[Region]:
    """Return the pieces of a region within a window in its own plane. The window cuts the true curves."""
    if window.contains(region.outline.envelope.buffer(arcs.sagittas(region.arcs).max(initial=0))):
        return [region]
    region, _ = refine_chords([region, Region(region.fill, window, "", region.span, region.axis)], COINCIDENT)
    return region.with_outlines(region.outline & window)


def _arcs_between_corners(edges: Floats, outline: shapely.Polygon) -> Floats:
    """Select the curved edges whose two ends are corners of the outline. Points are compared as complex numbers."""
    is_corner = np.isin(edges[:, :4].reshape(-1, 2, 2) @ (1, 1j), shapely.get_coordinates(outline) @ (1, 1j))
    return np.asarray(edges[is_corner.all(axis=1) & (edges[:, 4] != 0)])


def _split_edges(edges: Floats, new_corners: arcs.NewCorners) -> Floats:
    """Split the edges at the new corners. Each piece is listed once, with its lesser end first."""
    pieces = {}
    for edge in edges:
        start, end = arcs.ends_of(edge)
        for first, second in pairwise([start, *new_corners.get((start, end), ()), end]):
            pieces[min(first, second) + max(first, second)] = edge[4] if first < second else -edge[4]
    return np.column_stack([list(pieces), list(pieces.values())])


def _meeting_points(edges: Floats, snap: float) -> arcs.NewCorners:
    """Find on each arc the corners of other outlines that lie on it, and the points where other edges cross it."""
    curved, straight = edges[edges[:, 4] != 0], edges[edges[:, 4] == 0]
    curves = shapely.linestrings(arcs.points_on(curved, _FINE_STEPS))
    corners = np.unique(edges[:, :4].reshape(-1, 2), axis=0)
    touched_rows, corner_rows = shapely.STRtree(shapely.points(corners)).query(curves, "dwithin", snap)

    edges, lines = np.vstack([curved, straight]), np.concatenate([curves, arcs.chord_lines(straight)])
    first, second = shapely.STRtree(lines).query(curves, "crosses")
    crossings, pair = shapely.get_coordinates(shapely.intersection(curves[first], lines[second]), return_index=True)
    sines = arcs.cross(_tangents(curved[first[pair]], crossings), _tangents(edges[second[pair]], crossings))
    is_steep = np.abs(sines) > _GRAZING_SINE

    rows = np.append(touched_rows, first[pair][is_steep])
    points = np.vstack([corners[corner_rows], crossings[is_steep].round(DIGITS)])
    distances = arcs.shares_along(curved[rows], points) * arcs.chord_lengths(curved[rows])
    new_corners = defaultdict[tuple[arcs.Point, arcs.Point], list[arcs.Point]](list)
    for index in np.lexsort((distances, rows)):
        ends, point = arcs.ends_of(curved[rows[index]]), tuple(points[index].tolist())
        # Snapping may move each of two corners by its tolerance, and would merge any that are nearer than twice that.
        is_clear_of_ends = 2 * snap < distances[index] < math.dist(*ends) - 2 * snap
        if is_clear_of_ends and all(math.dist(last, point) > 2 * snap for last in new_corners[ends][-1:]):
            new_corners[ends].append(point)
    return new_corners


def _tangents(edges: Floats, points: Floats) -> Floats:
    """Return the unit vector along each edge, curved or straight, at a point that lies on it."""
    shares = arcs.shares_along(edges, points)
    rise = arcs.arc_offsets(edges, shares + _TANGENT_STEP) - arcs.arc_offsets(edges, shares - _TANGENT_STEP)
    tangents = arcs.chord_vectors(edges) + rise / (2 * _TANGENT_STEP)
    return np.asarray(tangents / np.linalg.norm(tangents, axis=1, keepdims=True))


def _middles_of_crowded_arcs(edges: Floats) -> arcs.NewCorners:
    """Find the middle of each arc that another edge comes near, or leaves at a small angle from a shared end.

    Both show as an edge within a rhombus that has the chord as its long diagonal.
    """
    curved_rows = np.flatnonzero(arcs.sagittas(edges) > _LEAST_SAGITTA)
    curved = edges[curved_rows]
    starts, ends, chords = curved[:, :2], curved[:, 2:4], arcs.chord_vectors(curved)
    clearances = np.minimum(_CLEARANCE * arcs.sagittas(curved) / arcs.chord_lengths(curved), _MOST_CLEARANCE)
    centres, sideways = (starts + ends) / 2, chords[:, ::-1] * (-1, 1) * clearances[:, None]
    corners = starts + _END_CLEARANCE * chords, centres + sideways, ends - _END_CLEARANCE * chords, centres - sideways
    rhombi = shapely.polygons(np.stack(corners, axis=1))
    rows, intruders = shapely.STRtree(arcs.chord_lines(edges)).query(rhombi, "intersects")
    crowded = curved[np.unique(rows[curved_rows[rows] != intruders])]
    middles = arcs.points_on(crowded, 2)[:, 1].round(DIGITS).tolist()
    return {arcs.ends_of(arc): [(x, y)] for arc, (x, y) in zip(crowded, middles, strict=True)}
