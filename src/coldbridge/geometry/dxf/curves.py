"""DXF entities become straight pieces, arcs and splines, and those are flattened to chords."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import X_AXIS, Y_AXIS, BSpline, Matrix44, Vec3, fit_points_to_cad_cv
from scipy.interpolate import make_interp_spline

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.errors import CaseError
from coldbridge.geometry.regions.arcs import NO_ARCS, arcs_through, sagittas
from coldbridge.geometry.tolerances import DIGITS, GRID, ROUND_OFF

_CHORDS = 64
"""The chords of a full turn. Each keeps its curvature, so they need only follow how that changes along a curve."""
_STEP = math.tau / _CHORDS
_END_CLEARANCE = 0.07
"""A corner within this share of a step from the end of an arc is left out, since it would leave a tiny chord."""
_LEAST_BULGE = 1e-6
"""A polyline's edge with a smaller bulge, 2·sagitta/chord, is straight. Its centre would be too far off to compute."""
_LARGEST_COORDINATE = 1e12
"""A larger coordinate can only come from a damaged file, mm."""


class _Arc(NamedTuple):
    """An elliptic arc: the points centre + cosine_axis·cos t + sine_axis·sin t, for t from start to start + sweep."""

    centre: Vec3
    cosine_axis: Vec3
    sine_axis: Vec3
    start: float
    sweep: float


class _Curve(NamedTuple):
    """Corners along a spline, with a point of the curve between each two."""

    points: list[Vec3]


Piece = _Arc | _Curve | list[Vec3]
"""A part of a path. A list holds the corners of straight edges."""
Points = list[tuple[float, float]]


class FlatPiece(NamedTuple):
    """A piece seen from above, as chords. Lengths are in mm."""

    points: Points
    arcs: Floats
    rise: float
    """How far its highest point lies above its lowest."""


def check_corners(count: int) -> None:
    """Refuse a drawing that has so many corners, if that is past the limit."""
    if count > limits.CORNERS:
        message = f"the drawing has over {limits.CORNERS:,} corners, counting every copy of a block"
        raise CaseError(f"{message}; keep only the detail on the layers in use")


def paths_of(entity: Any) -> list[list[Piece]]:
    """Return the paths of an entity, in the coordinates that `to_block_coordinates` transforms."""
    attributes = entity.dxf
    match entity.dxftype():
        case "LINE":
            return [[[attributes.start, attributes.end]]]
        case "SPLINE":
            return [[_closed_spline(entity, entity.closed) or _sample_spline(entity.construction_tool())]]
        case "ELLIPSE":
            start, sweep = attributes.start_param, _sweep(attributes.start_param, attributes.end_param)
            return [[_Arc(attributes.center, attributes.major_axis, entity.minor_axis, start, sweep)]]
        case "SOLID" | "TRACE":
            return [[entity.vertices(close=True)]]
        case "POLYLINE":
            # Flag 16 marks the frame of a smoothed polyline, which is not on the curve.
            vertices = [vertex for vertex in entity.vertices if not vertex.dxf.flags & 16]
            if entity.is_2d_polyline:
                return [_polyline([vertex.format("xyb") for vertex in vertices], entity.is_closed)]
            corners = [vertex.dxf.location for vertex in [*vertices, *vertices[: entity.is_closed]]]
            return [[[start, end] for start, end in pairwise(corners)]]
        case "LWPOLYLINE":
            return [_polyline(entity.get_points("xyb"), entity.closed)]
        case "HATCH":
            # Flag 8 marks a box that keeps the pattern clear of text.
            return [_hatch_path(path) for path in entity.paths if not path.path_type_flags & 8]
        case "CIRCLE":
            return [[_circular_arc(attributes, 0, 360)]]
        case "ARC" if attributes.start_angle != attributes.end_angle:
            return [[_circular_arc(attributes, attributes.start_angle, attributes.end_angle)]]
    return []


def to_block_coordinates(entity: Any) -> Matrix44:
    """Return the transform from an entity's coordinates to its block's. A plane entity has an object system, or OCS."""
    if entity.dxftype() in ("LINE", "SPLINE", "ELLIPSE") or not getattr(entity, "is_2d_polyline", True):
        return Matrix44()
    system = entity.ocs()
    return Matrix44.ucs(system.ux, system.uy, system.uz)


def _sweep(start: float, end: float) -> float:
    """Return the anticlockwise angle from a start to an end, radians. Equal ones make a full turn."""
    sweep = (end - start) % math.tau
    return sweep if sweep > ROUND_OFF else math.tau


def _circular_arc(circle: Any, start_degrees: float, end_degrees: float) -> _Arc:
    """Return an arc of anything that has a centre and a radius."""
    start, end = math.radians(start_degrees), math.radians(end_degrees)
    radius = abs(circle.radius)
    return _Arc(Vec3(circle.center), X_AXIS * radius, Y_AXIS * radius, start, _sweep(start, end))


def _polyline(corners: Sequence[Sequence[float]], is_closed: bool) -> list[Piece]:
    """Turn corners (x, y, bulge) into lines and arcs. The bulge is tan(θ/4), for an arc of θ to the next corner."""
    check_corners(len(corners))
    pieces: list[Piece] = []
    for (x, y, bulge), following in pairwise([*corners, *corners[:1]] if is_closed else corners):
        start, end = Vec3(x, y), Vec3(following[:2])
        if abs(bulge) < _LEAST_BULGE:
            pieces.append([start, end])
        else:
            centre = start.lerp(end) + (end - start).orthogonal() * ((1 / bulge - bulge) / 4)
            radius = start - centre
            pieces.append(_Arc(centre, radius, radius.orthogonal(bulge > 0), 0, 4 * math.atan(abs(bulge))))
    return pieces


def _hatch_path(path: Any) -> list[Piece]:
    return _polyline(path.vertices, True) if isinstance(path, PolylinePath) else list(map(_hatch_edge, path.edges))


def _hatch_edge(edge: Any) -> Piece:
    """Convert one edge of a hatch. ezdxf has turned all arcs anticlockwise, so edges run either way."""
    if isinstance(edge, LineEdge):
        return [Vec3(edge.start), Vec3(edge.end)]
    if isinstance(edge, ArcEdge):
        return _circular_arc(edge, edge.start_angle, edge.end_angle)
    if isinstance(edge, EllipseEdge):
        major, sweep = Vec3(edge.major_axis), _sweep(edge.start_param, edge.end_param)
        return _Arc(Vec3(edge.center), major, major.orthogonal() * edge.ratio, edge.start_param, sweep)
    if closed := _closed_spline(edge, edge.periodic):
        return closed
    if edge.control_points:
        return _sample_spline(BSpline(edge.control_points, edge.degree + 1, edge.knot_values or None, edge.weights))
    tangents = [edge.start_tangent, edge.end_tangent]
    return _sample_spline(fit_points_to_cad_cv(edge.fit_points, tangents if all(tangents) else None))


def _closed_spline(spline: Any, is_closed: bool) -> _Curve | None:
    """Check a spline's size, and fit it if it is closed and has only fit points. ezdxf would leave such a one open.

    The fit is the periodic cubic through the points, by chord length, as CAD draws it.
    """
    fit_points = [] if len(spline.control_points) else spline.fit_points
    sizes = (
        (spline.control_points, "control", limits.SPLINE_CONTROL_POINTS),
        (fit_points, "fit", limits.SPLINE_FIT_POINTS),
    )
    for given, kind, limit in sizes:
        if len(given) > limit:
            raise CaseError(f"a spline has over {limit:,} {kind} points; convert it to a polyline")
    if not (is_closed and len(fit_points) > 2):
        return None
    points = np.array([Vec3(point).xyz for point in [*fit_points, fit_points[0]]])
    points = points[np.append(np.linalg.norm(np.diff(points, axis=0), axis=1) > ROUND_OFF, True)]
    points[0] = points[-1]
    distances = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    curve = make_interp_spline(distances, points, bc_type="periodic")
    return _sample_spline(BSpline(curve.c, 4, curve.t - curve.t[0]))


def _sample_spline(curve: BSpline) -> _Curve:
    """Cut each span of a spline as finely as an arc that turns as far."""
    knots = sorted(set(curve.knots()[curve.degree : curve.count + 1]))
    points = [curve.point(knots[0])]
    for start, end in pairwise(knots):
        # Eight trial chords have seven corners, and so show 7/8 of the span's turn.
        chords = np.diff([complex(sample.x, sample.y) for sample in curve.points(np.linspace(start, end, 9))])
        turn = abs(np.angle(chords[1:] * chords[:-1].conj())).sum() * 8 / 7
        points += curve.points(np.linspace(start, end, 3 + 2 * int(turn / _STEP))[1:])
        check_corners(len(points) // 2)
    return _Curve(points)


def _sample_arc(arc: _Arc, matrix: Matrix44) -> list[Vec3]:
    """Place an arc, and return corners along it with a point of the curve between each two.

    Steps count from the curve's rightmost point. So it gets the same corners however it was drawn,
    and concentric arcs get parallel chords.
    """
    centre = matrix.transform(arc.centre)
    cosine_axis, sine_axis = matrix.transform_directions([arc.cosine_axis, arc.sine_axis])
    rightmost = math.atan2(sine_axis.x, cosine_axis.x)
    end = arc.start + arc.sweep
    first_step = math.ceil((arc.start - rightmost) / _STEP + _END_CLEARANCE)
    steps = range(first_step, math.ceil((end - rightmost) / _STEP - _END_CLEARANCE))
    angles = [arc.start, *(rightmost + step * _STEP for step in steps), end]
    if arc.sweep > math.tau - ROUND_OFF:
        angles = [rightmost + step * _STEP for step in range(_CHORDS + 1)]
    angles[1:] = [angle for low, high in pairwise(angles) for angle in ((low + high) / 2, high)]
    return [centre + cosine_axis * math.cos(angle) + sine_axis * math.sin(angle) for angle in angles]


def flatten(piece: Piece, matrix: Matrix44) -> FlatPiece:
    """Place a piece by a matrix that gives mm, and project it on to the xy plane as chords."""
    if isinstance(piece, _Arc):
        points = _sample_arc(piece, matrix)
    else:
        points = list(matrix.transform_vertices(piece.points if isinstance(piece, _Curve) else piece))
    if not all(abs(point.x) + abs(point.y) < _LARGEST_COORDINATE for point in points):
        raise CaseError("a coordinate is not a number or is absurdly large; remove that entity")
    rounded = [(round(point.x, DIGITS), round(point.y, DIGITS)) for point in points]
    rise = max(point.z for point in points) - min(point.z for point in points)
    if isinstance(piece, list):
        return FlatPiece(rounded, NO_ARCS, rise)
    exact = np.array([(point.x, point.y) for point in points])
    arcs = arcs_through(exact[:-1:2], exact[1::2], exact[2::2])
    return FlatPiece(rounded[::2], arcs[sagittas(arcs) > GRID], rise)
