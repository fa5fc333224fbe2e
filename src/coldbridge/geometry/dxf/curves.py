"""Turn DXF entities into lines and arcs, and flatten those to points."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import OCS, X_AXIS, Y_AXIS, BSpline, Matrix44, Vec3, fit_points_to_cad_cv
from scipy.interpolate import make_interp_spline

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.errors import CaseError
from coldbridge.geometry.regions.arcs import NO_ARCS, arcs_through, sagittas

_STEP = math.tau / 64
_FIT_POINTS = 2_000
"""Fitting a spline takes memory as the square of its points."""


class _Arc(NamedTuple):
    """The points centre + first · cos t + second · sin t, for t from start to start + sweep."""

    centre: Vec3
    first: Vec3
    second: Vec3
    start: float
    sweep: float


class _Curve(NamedTuple):
    """Corners along a spline, with a point of the curve between each two."""

    points: list[Vec3]


Piece = _Arc | _Curve | list[Vec3]
Points = list[tuple[float, float]]


def check_corners(count: int) -> None:
    if count > limits.CORNERS:
        raise CaseError(
            f"the drawing has over {limits.CORNERS:,} corners, counting every copy of a block; "
            "keep only the detail on the layers in use"
        )


def paths_of(entity: Any) -> list[list[Piece]]:
    kind, values = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [[[values.start, values.end]]]
    if kind == "SPLINE":
        _check_spline(entity)
        if entity.closed and not entity.control_point_count() and entity.fit_point_count() > 2:
            return [[_spline(_closed_through(entity.fit_points))]]
        return [[_spline(entity.construction_tool())]]
    if kind == "ELLIPSE":
        sweep = _sweep(values.start_param, values.end_param)
        return [[_Arc(values.center, values.major_axis, entity.minor_axis, values.start_param, sweep)]]
    if kind in ("SOLID", "TRACE"):
        return [[entity.wcs_vertices(close=True)]]
    if kind == "POLYLINE":
        # Flag 16 marks the frame of a smoothed polyline, which is not on the curve.
        vertices = [vertex for vertex in entity.vertices if not vertex.dxf.flags & 16]
        if entity.is_2d_polyline:
            return _to_world([_polyline([vertex.format("xyb") for vertex in vertices], entity.is_closed)], entity.ocs())
        corners = [vertex.dxf.location for vertex in [*vertices, *vertices[: entity.is_closed]]]
        return [[[start, end] for start, end in pairwise(corners)]]
    if kind == "LWPOLYLINE":
        paths = [_polyline(entity.get_points("xyb"), entity.closed)]
    elif kind == "HATCH":
        paths = [
            _polyline(path.vertices, True) if isinstance(path, PolylinePath) else [*map(_edge, path.edges)]
            for path in entity.paths
            if not path.path_type_flags & 8  # A box that keeps the pattern clear of text.
        ]
    elif kind == "CIRCLE":
        paths = [[_circular(values.center, values.radius, 0, 360)]]
    elif values.start_angle == values.end_angle:
        paths = []
    else:
        paths = [[_circular(values.center, values.radius, values.start_angle, values.end_angle)]]
    return _to_world(paths, entity.ocs())


def _to_world(paths: list[list[Piece]], system: OCS) -> list[list[Piece]]:
    def convert(piece: Piece) -> Piece:
        if isinstance(piece, _Arc):
            centre, first, second = system.points_to_wcs(piece[:3])
            return _Arc(centre, first, second, piece.start, piece.sweep)
        if isinstance(piece, _Curve):
            return _Curve(list(system.points_to_wcs(piece.points)))
        return list(system.points_to_wcs(piece))

    return [[convert(piece) for piece in pieces] for pieces in paths] if system.transform else paths


def _sweep(start: float, end: float) -> float:
    sweep = (end - start) % math.tau
    return sweep if sweep > 1e-9 else math.tau


def _circular(centre: Any, radius: float, start_degrees: float, end_degrees: float) -> _Arc:
    start, end = math.radians(start_degrees), math.radians(end_degrees)
    return _Arc(Vec3(centre), X_AXIS * abs(radius), Y_AXIS * abs(radius), start, _sweep(start, end))


def _polyline(corners: Sequence[Sequence[float]], closed: bool) -> list[Piece]:
    """Turn corners (x, y, bulge) into lines and arcs."""
    check_corners(len(corners))
    pieces: list[Piece] = []
    for (x, y, bulge), following in pairwise([*corners, *corners[:1]] if closed else corners):
        start, end = Vec3(x, y), Vec3(following[:2])
        if abs(bulge) < 1e-6:
            pieces.append([start, end])
        else:
            centre = start.lerp(end) + (end - start).orthogonal() * ((1 / bulge - bulge) / 4)
            radius = start - centre
            pieces.append(_Arc(centre, radius, radius.orthogonal(bulge > 0), 0, 4 * math.atan(abs(bulge))))
    return pieces


def _edge(edge: Any) -> Piece:
    """Convert one edge of a hatch. ezdxf has turned all arcs anticlockwise, so edges run either way."""
    if isinstance(edge, LineEdge):
        return [Vec3(edge.start), Vec3(edge.end)]
    if isinstance(edge, ArcEdge):
        return _circular(edge.center, edge.radius, edge.start_angle, edge.end_angle)
    if isinstance(edge, EllipseEdge):
        major, sweep = Vec3(edge.major_axis), _sweep(edge.start_param, edge.end_param)
        return _Arc(Vec3(edge.center), major, major.orthogonal() * edge.ratio, edge.start_param, sweep)
    _check_spline(edge)
    if not edge.control_points and edge.periodic and len(edge.fit_points) > 2:
        return _spline(_closed_through(edge.fit_points))
    if not edge.control_points:
        tangents = [edge.start_tangent, edge.end_tangent]
        return _spline(fit_points_to_cad_cv(edge.fit_points, tangents if all(tangents) else None))
    return _spline(BSpline(edge.control_points, edge.degree + 1, edge.knot_values or None, edge.weights))


def _check_spline(spline: Any) -> None:
    check_corners(len(spline.control_points))
    if not len(spline.control_points) and len(spline.fit_points) > _FIT_POINTS:
        raise CaseError(f"a spline has over {_FIT_POINTS:,} fit points; convert it to a polyline")


def _closed_through(fit_points: Any) -> BSpline:
    """The periodic cubic through the points, by chord length, as CAD draws it. ezdxf would leave it open."""
    points = np.array([Vec3(point).xyz for point in [*fit_points, fit_points[0]]])
    points = points[np.append(np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-9, True)]
    points[0] = points[-1]
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    curve = make_interp_spline(along, points, bc_type="periodic")
    return BSpline(curve.c, 4, curve.t - curve.t[0])


def _spline(curve: BSpline) -> _Curve:
    """Cut each span of a spline as finely as an arc that turns as far."""
    knots = sorted(set(curve.knots()[curve.degree : curve.count + 1]))
    points = [curve.point(knots[0])]
    for start, end in pairwise(knots):
        chords = np.diff([complex(sample.x, sample.y) for sample in curve.points(np.linspace(start, end, 9))])
        turn = abs(np.angle(chords[1:] * chords[:-1].conj())).sum() * 8 / 7
        points += curve.points(np.linspace(start, end, 3 + 2 * int(turn / _STEP))[1:])
        check_corners(len(points) // 2)
    return _Curve(points)


class Flattened(NamedTuple):
    """A piece seen from above."""

    points: Points
    arcs: Floats
    rise: float
    """How far its highest point lies above its lowest, mm."""


def flatten(piece: Piece, matrix: Matrix44) -> Flattened:
    if isinstance(piece, _Arc):
        centre = matrix.transform(piece.centre)
        first, second = matrix.transform_directions([piece.first, piece.second])
        # Steps count from the curve's rightmost point, so that it gets the same corners however it was
        # drawn, and concentric arcs get parallel chords. A step very near an end is left out.
        phase = math.atan2(second.x, first.x)
        start, end = piece.start, piece.start + piece.sweep
        steps = range(math.ceil((start - phase) / _STEP + 0.07), math.ceil((end - phase) / _STEP - 0.07))
        angles = [start, *(phase + step * _STEP for step in steps), end]
        if piece.sweep > math.tau - 1e-9:
            angles = [phase + step * _STEP for step in range(65)]
        angles[1:] = [angle for pair in pairwise(angles) for angle in (sum(pair) / 2, pair[1])]
        points = [centre + first * math.cos(angle) + second * math.sin(angle) for angle in angles]
    else:
        points = list(matrix.transform_vertices(piece.points if isinstance(piece, _Curve) else piece))
    if not all(abs(point.x) + abs(point.y) < 1e12 for point in points):
        raise CaseError("a coordinate is not a number or is absurdly large; remove that entity")
    flat, heights = [(round(point.x, 6), round(point.y, 6)) for point in points], [point.z for point in points]
    if isinstance(piece, list):
        return Flattened(flat, NO_ARCS, max(heights) - min(heights))
    exact = np.array([(point.x, point.y) for point in points])
    arcs = arcs_through(exact[:-1:2], exact[1::2], exact[2::2])
    return Flattened(flat[::2], arcs[sagittas(arcs) > 1e-6], max(heights) - min(heights))
