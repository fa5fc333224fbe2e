"""A cavity's outline is divided at its throats and, if it is a thin layer, at its bends. Lengths are in mm."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.arcs import chord_lines, edges_of
from coldbridge.geometry.regions.region import polygons_in
from coldbridge.geometry.tolerances import COINCIDENT, NUDGE

THROAT = 2.0
"""An opening of this width or less divides a cavity, mm, by ISO 10077-2."""
_SLIT_DISC = 1.25 * THROAT
"""A piece too narrow for this disc is a slit, mm. It exceeds a throat, since a slit widens where it forks or turns."""
_LAYER_SLENDERNESS = 8
"""A layer is at least so many times as long as it is thick at its thickest."""
_STRAIGHT_BAND = 1.2
"""A straight layer fits into a band of so many times its greatest thickness."""
_LEAST_TURN, _TURN_PER_RUN = 1e-4, math.radians(15)
"""A turn below the first angle is round-off. A curve is cut each time that it has turned by the second. In radians."""
_THROAT_CLEARANCE, _THROAT_SPACING = 1 / 3, 1 / 4
"""Shares of a throat's width: from its middle to any wall (1/2 if it crosses squarely), and to any other throat."""
_MITRE_REACH, _MITRE_SPACING = 1 / 2, 1 / 10
"""Shares of a mitre's length: how far its end moves to meet an outer corner, and from its middle to any other mitre."""
_LENGTH_DIGITS, _AREA_DIGITS = 4, 3
"""Decimals of mm and mm² by which cuts and pieces are sorted, so that round-off does not reorder equal ones."""


@dataclass(frozen=True)
class Chamber:
    """A part of a cavity that gets an equivalent conductivity of its own."""

    outline: shapely.Polygon
    layer_length: float | None = None
    """The length of the whole layer, if the chamber is one of its straight runs."""


def divide_cavity(outline: shapely.Polygon) -> list[Chamber]:
    """Divide a cavity into chambers. A slit stays whole, and so does each straight run of a layer."""
    outline = shapely.orient_polygons(outline.simplify(COINCIDENT))
    chambers = []
    for piece in _merge(_split(outline, _throats(outline)), _are_slits):
        runs = [piece]
        if is_bent_layer(piece):
            runs = _merge(_split(piece, _mitres(piece)), lambda first, second: _is_straight(first | second))
        chambers += [Chamber(run, piece.length / 2 if len(runs) > 1 else None) for run in runs]
    return chambers


def borders(chambers: Sequence[Chamber]) -> list[shapely.LineString]:
    """Return the lines between the chambers of one cavity."""
    shared = _shared_borders([chamber.outline for chamber in chambers])
    return [line for line in shapely.get_parts(np.array(list(shared.values()), object)) if line.length]


def is_bent_layer(outline: shapely.Polygon) -> bool:
    """Tell whether an outline is slender, but not straight."""
    return not _holds_disc(outline, math.sqrt(outline.area / _LAYER_SLENDERNESS)) and not _is_straight(outline)


def _shared_borders(outlines: Sequence[shapely.Polygon]) -> dict[tuple[int, int], shapely.Geometry]:
    """Return what the boundaries of each two touching outlines have in common, by their indices."""
    pairs = shapely.STRtree(outlines).query(outlines, "intersects").T
    return {(i, j): outlines[i].boundary & outlines[j].boundary for i, j in pairs if i < j}


def _holds_disc(outline: shapely.Polygon, diameter: float) -> bool:
    return not outline.buffer(-diameter / 2).is_empty


def _are_slits(*outlines: shapely.Polygon) -> bool:
    return not any(_holds_disc(outline, _SLIT_DISC) for outline in outlines)


def _is_straight(outline: shapely.Polygon) -> bool:
    sides = np.linalg.norm(np.diff(shapely.get_coordinates(outline.oriented_envelope), axis=0), axis=1)
    return _holds_disc(outline, sides.min() / _STRAIGHT_BAND)


def _reentrant_corners(ring: shapely.LinearRing) -> Iterator[tuple[Floats, Floats, float]]:
    """Yield each corner where a wall juts into the cavity, the unit bisector into the cavity, and the turn, radians."""
    corners = shapely.get_coordinates(ring)[:-1]
    incoming = (corners - np.roll(corners, 1, axis=0)) @ (1, 1j)
    turns = np.angle(np.roll(incoming, -1) / incoming)
    bisectors = 1j * incoming / np.abs(incoming) * np.exp(0.5j * turns)
    for corner, bisector, turn in zip(corners, bisectors, turns, strict=True):
        if turn < -_LEAST_TURN:
            yield corner, np.array([bisector.real, bisector.imag]), -turn


def _throats(outline: shapely.Polygon) -> list[shapely.LineString]:
    """Find the shortest line across from each re-entrant corner, if it is a throat and is clear of shorter ones."""
    points = [corner for ring in shapely.get_rings(outline) for corner, _, _ in _reentrant_corners(ring)]
    corners, walls = shapely.points(np.reshape(points, (-1, 2))), chord_lines(edges_of([outline]))
    corner_rows, wall_rows = shapely.STRtree(walls).query(corners, "dwithin", THROAT + NUDGE)
    lines = shapely.shortest_line(corners[corner_rows], walls[wall_rows])
    middles, widths = shapely.centroid(lines), shapely.length(lines)
    # A line that runs along a wall, or cuts the corner of a curve, has its middle close to that wall.
    is_clear = shapely.distance(outline.boundary, middles) > _THROAT_CLEARANCE * widths
    crosses = is_clear & shapely.contains(outline, middles)
    throats: list[shapely.LineString] = []
    for line in lines[crosses][np.argsort(widths[crosses].round(_LENGTH_DIGITS), kind="stable")]:
        if not shapely.dwithin(line, throats, _THROAT_SPACING * line.length).any():
            throats.append(line)
    return throats


def _mitres(layer: shapely.Polygon) -> list[shapely.LineString]:
    """Find the cuts across a layer along the bisectors of its re-entrant corners, but none that runs along a leg."""
    layer = shapely.orient_polygons(layer)
    longest = 2 * math.sqrt(layer.area / _LAYER_SLENDERNESS)  # twice the greatest thickness of such a layer
    corners = shapely.extract_unique_points(layer)
    mitres: list[shapely.LineString] = []
    for ring in shapely.get_rings(layer):
        turned = _TURN_PER_RUN
        for corner, bisector, turn in _reentrant_corners(ring):
            turned += turn
            far_side = shapely.LineString([corner + NUDGE * bisector, corner + longest * bisector]) & layer.boundary
            if turned < _TURN_PER_RUN or far_side.is_empty:
                continue
            mitre = shapely.shortest_line(shapely.Point(corner), far_side)
            to_outer_corner = shapely.shortest_line(shapely.get_point(mitre, 1), corners)
            corner_to_corner = shapely.LineString([corner, to_outer_corner.coords[1]])
            if to_outer_corner.length < _MITRE_REACH * mitre.length and layer.covers(corner_to_corner):
                mitre = corner_to_corner
            is_near = shapely.dwithin(mitre.centroid, mitres, _MITRE_SPACING * mitre.length)
            if not is_near.any() and not shapely.crosses(mitre, mitres).any():
                turned = 0.0 if turn < _TURN_PER_RUN else _TURN_PER_RUN
                mitres.append(mitre)
    return mitres


def _split(outline: shapely.Polygon, cuts: Sequence[shapely.LineString]) -> list[shapely.Polygon]:
    """Split an outline along cuts that end on its boundary."""
    if not cuts:
        return [outline]
    boundary = shapely.snap(outline.boundary, shapely.multipoints(shapely.get_coordinates(cuts)), COINCIDENT)
    faces = polygons_in(shapely.polygonize(shapely.get_parts(shapely.union_all([boundary, *cuts]))))
    return [face for face in faces if outline.contains(face.point_on_surface())]


def _merge(pieces: list[shapely.Polygon], belong_together: Callable[..., bool]) -> list[shapely.Polygon]:
    """Join neighbouring pieces, the smallest first, wherever the two shapes belong together."""
    neighbours = [pair for pair, border in _shared_borders(pieces).items() if border.length]
    group_of, groups = np.arange(len(pieces)), dict(enumerate(pieces))
    for pair in sorted(neighbours, key=lambda pair: round(pieces[pair[0]].area + pieces[pair[1]].area, _AREA_DIGITS)):
        first, second = group_of[list(pair)]
        if first != second and belong_together(groups[first], groups[second]):
            groups[first] |= groups.pop(second)
            group_of[group_of == second] = first
    return list(groups.values())
