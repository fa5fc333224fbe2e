"""A cavity's outline is divided at its throats and, if it is a thin layer, at its bends. Lengths are in mm."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.arcs import edges_of
from coldbridge.geometry.regions.region import polygons_in

THROAT = 2.0
"""An opening of this width or less divides a cavity, by ISO 10077-2."""
_SLENDER = 8
"""A layer is at least so many times as long as it is thick at its thickest."""
_STRAIGHT = 1.2
"""A straight layer fits into a band of so many times its greatest thickness."""
_TURN = math.radians(15)
"""A curve is cut each time that it has turned so far."""
_HAIR = 1e-5


@dataclass(frozen=True)
class Chamber:
    outline: shapely.Polygon
    layer_length: float | None = None
    """Of the whole layer, if this is one of its straight runs."""


def divided(outline: shapely.Polygon) -> list[Chamber]:
    outline = shapely.orient_polygons(outline.simplify(_HAIR))
    chambers = []
    for piece in _merged(_split(outline, _throats(outline)), lambda one, other: _is_narrow(one) and _is_narrow(other)):
        if is_bent_layer(piece):
            runs = _merged(_split(piece, _mitres(piece)), lambda one, other: _is_straight(one | other))
            chambers += [Chamber(run, piece.length / 2 if len(runs) > 1 else None) for run in runs]
        else:
            chambers.append(Chamber(piece))
    return chambers


def borders(chambers: Sequence[Chamber]) -> list[shapely.LineString]:
    """The lines between the chambers of one cavity."""
    outlines = [chamber.outline for chamber in chambers]
    pairs = shapely.STRtree(outlines).query(outlines, "intersects").T
    shared = [outlines[one].boundary & outlines[other].boundary for one, other in pairs if one < other]
    return [line for line in shapely.get_parts(np.array(shared, object)) if line.length]


def is_bent_layer(outline: shapely.Polygon) -> bool:
    return not _holds_disc(outline, math.sqrt(outline.area / _SLENDER)) and not _is_straight(outline)


def _holds_disc(outline: shapely.Polygon, diameter: float) -> bool:
    return not outline.buffer(-diameter / 2).is_empty


def _is_narrow(outline: shapely.Polygon) -> bool:
    # A narrow slit that forks or turns has room for a wider disc at the corner.
    return not _holds_disc(outline, 1.25 * THROAT)


def _is_straight(outline: shapely.Polygon) -> bool:
    sides = np.linalg.norm(np.diff(shapely.get_coordinates(outline.oriented_envelope), axis=0), axis=1)
    return _holds_disc(outline, sides.min() / _STRAIGHT)


def _inner_corners(ring: shapely.LinearRing) -> Iterator[tuple[Floats, Floats, float]]:
    """Where a wall juts into the cavity: the point, the unit vector that halves the cavity's angle, and the turn."""
    points = shapely.get_coordinates(ring)[:-1] @ (1, 1j)
    before = points - np.roll(points, 1)
    turns = np.angle(np.roll(before, -1) / before)
    inward = 1j * before / np.abs(before) * np.exp(0.5j * turns)
    for point, way, turn in zip(points, inward, turns, strict=True):
        if turn < -1e-4:
            yield np.array([point.real, point.imag]), np.array([way.real, way.imag]), -turn


def _throats(outline: shapely.Polygon) -> list[shapely.LineString]:
    """The shortest way across from each inner corner, if it is short enough and clear of the shorter ones."""
    corners = shapely.points(
        np.reshape([point for ring in shapely.get_rings(outline) for point, _, _ in _inner_corners(ring)], (-1, 2))
    )
    walls = shapely.linestrings(edges_of([outline]).reshape(-1, 2, 2))
    rows, found = shapely.STRtree(walls).query(corners, "dwithin", THROAT + 1e-3)
    ways = shapely.shortest_line(corners[rows], walls[found])
    middles, lengths = shapely.centroid(ways), shapely.length(ways)
    # A way that runs along a wall, or cuts the corner of a curve, has its middle close to that wall.
    crosses = shapely.contains(outline, middles) & (shapely.distance(outline.boundary, middles) > lengths / 3)
    cuts: list[shapely.LineString] = []
    for way in ways[crosses][np.argsort(lengths[crosses].round(4), kind="stable")]:
        if not shapely.dwithin(way, cuts, way.length / 4).any():
            cuts.append(way)
    return cuts


def _mitres(layer: shapely.Polygon) -> list[shapely.LineString]:
    """From each inner corner straight across, but not along another leg."""
    layer, cuts = shapely.orient_polygons(layer), list[shapely.LineString]()
    reach, corners = 2 * math.sqrt(layer.area / _SLENDER), shapely.extract_unique_points(layer)
    for ring in shapely.get_rings(layer):
        turned = _TURN
        for point, inward, turn in _inner_corners(ring):
            hit = shapely.LineString([point + 1e-3 * inward, point + reach * inward]) & layer.boundary
            if (turned := turned + turn) < _TURN or hit.is_empty:
                continue
            cut = shapely.shortest_line(shapely.Point(point), hit)
            # An outer corner close by is where the mitre belongs.
            to_corner = shapely.shortest_line(shapely.get_point(cut, 1), corners)
            if to_corner.length < cut.length / 2 and layer.covers(
                better := shapely.LineString([point, to_corner.coords[1]])
            ):
                cut = better
            if not shapely.dwithin(cut.centroid, cuts, cut.length / 10).any() and not shapely.crosses(cut, cuts).any():
                turned = 0.0 if turn < _TURN else _TURN
                cuts.append(cut)
    return cuts


def _split(outline: shapely.Polygon, cuts: Sequence[shapely.LineString]) -> list[shapely.Polygon]:
    if not cuts:
        return [outline]
    rim = shapely.snap(outline.boundary, shapely.multipoints(shapely.get_coordinates(cuts)), _HAIR)
    faces = polygons_in(shapely.polygonize(shapely.get_parts(shapely.union_all([rim, *cuts]))))
    return [face for face in faces if outline.contains(face.point_on_surface())]


def _merged(
    pieces: list[shapely.Polygon], belong_together: Callable[[shapely.Polygon, shapely.Polygon], bool]
) -> list[shapely.Polygon]:
    """Neighbours are joined while they belong together, the small ones first."""
    pairs = [(one, other) for one, other in shapely.STRtree(pieces).query(pieces, "intersects").T if one < other]
    pairs = [(one, other) for one, other in pairs if (pieces[one].boundary & pieces[other].boundary).length]
    leaders, wholes = np.arange(len(pieces)), dict(enumerate(pieces))
    for pair in sorted(pairs, key=lambda pair: round(pieces[pair[0]].area + pieces[pair[1]].area, 3)):
        one, other = leaders[list(pair)]
        if one != other and belong_together(wholes[one], wholes[other]):
            wholes[one], leaders[leaders == other] = wholes[one] | wholes.pop(other), one
    return list(wholes.values())
