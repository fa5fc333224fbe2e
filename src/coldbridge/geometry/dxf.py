"""Read the closed areas of a DXF drawing, layer by layer, as polygons in mm."""

import codecs
import heapq
import io
import logging
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf import document, filemanagement, recover
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import OCS, X_AXIS, Y_AXIS, BSpline, Matrix44, Vec3, fit_points_to_cad_cv

from coldbridge import limits
from coldbridge.errors import CaseError, Problem

# Without a handler, ezdxf's remarks on a damaged file would be printed.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_STEP = math.tau / 64
_JOIN = 0.01
"""Ends this close, in mm, are one point."""
_TOUCH = 0.002
"""Outlines this close, in mm, touch."""
_FIT_POINTS = 2_000
"""Fitting a spline takes memory as the square of its points."""
_MILLIMETRES = {1: 25.4, 2: 304.8, 4: 1, 5: 10, 6: 1e3, 7: 1e6, 9: 0.0254, 10: 914.4, 13: 1e-3, 14: 100}
"""By value of $INSUNITS."""
_READ = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "HATCH", "SOLID", "TRACE"}
_UNREAD = {"REGION", "3DSOLID", "BODY", "3DFACE", "MESH", "MLINE", "MPOLYGON", "ACAD_PROXY_ENTITY"}


@dataclass(frozen=True)
class Drawing:
    """Layer names with their areas in mm, in painting order."""

    outlines: tuple[tuple[str, shapely.Polygon], ...]
    skipped_layers: tuple[str, ...]
    """Layers that hold geometry and were not wanted."""
    warnings: tuple[str, ...]


def read_dxf(path: Path, wanted: Callable[[str], bool], millimetres_per_unit: float | None) -> Drawing:
    """Read the areas on the wanted layers. Without `millimetres_per_unit`, the file's own unit holds."""
    try:
        with np.errstate(all="ignore"):
            return _read(path, wanted, millimetres_per_unit)
    except CaseError as error:
        raise CaseError(Problem(str(error), file=str(path))) from None
    except Exception as error:  # On damaged data ezdxf raises errors of every kind, also long after loading.
        message = f"this is not a DXF file, or it is damaged ({str(error)[:200]!r}); save it as DXF again"
        raise CaseError(Problem(message, file=str(path))) from error


def _read(path: Path, wanted: Callable[[str], bool], scale: float | None) -> Drawing:
    warnings: list[str] = []
    source, unit = _load(path, warnings)
    if scale is None and unit and unit not in _MILLIMETRES:
        raise CaseError(f"the drawing's unit ($INSUNITS = {unit}) is not supported; set drawing.unit")
    if scale is None and not unit:
        warnings.append("The drawing states no unit, so mm is assumed; set drawing.unit to be sure.")
    to_millimetres = Matrix44.scale(scale or _MILLIMETRES.get(unit, 1))

    walker = _Walker(source, wanted, warnings)
    layers: dict[str, list[_Sketch]] = defaultdict(list)
    corners = 0
    for order, (figure, matrix) in enumerate(walker.place(source.modelspace(), "0")):
        paths = []
        for pieces in figure.paths:
            paths.append([_flatten(piece, matrix @ to_millimetres) for piece in pieces])
            corners += 1 + sum(len(points) - 1 for points in paths[-1])
            _check_corners(corners)
        layers[figure.layer].append(_Sketch(order, paths, figure.hatch_style))
    if not layers and not walker.skipped:
        raise CaseError(" ".join(["the drawing's model space holds no lines or areas to read.", *warnings]))
    areas = [(area, layer) for layer in layers for area in _layer_areas(layer, layers[layer], warnings)]
    outlines = [(layer, area.polygon) for area, layer in sorted(areas, key=lambda each: each[0].order)]
    return Drawing(_painting_order(outlines), tuple(walker.skipped), tuple(dict.fromkeys(warnings)))


def _load(path: Path, warnings: list[str]) -> tuple[document.Drawing, int]:
    """Give the document and its $INSUNITS, 0 if it states none."""
    try:
        if path.stat().st_size > limits.DRAWING_FILE_BYTES:
            raise CaseError(f"the file is over {limits.DRAWING_FILE_BYTES / 1e6:g} MB; save the detail alone")
        data = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    except OSError as error:
        raise CaseError(f"cannot read the drawing: {error.strerror}; check the file's path") from None
    if data.startswith(b"AC10"):
        raise CaseError("this is a DWG file; save it as DXF")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode()
    binary = data.startswith(b"AutoCAD Binary DXF")
    if not binary:  # With a space after its name, ezdxf would pass over a whole section.
        data = b"\n".join(line.rstrip() for line in data.lstrip().splitlines())
    try:
        source = filemanagement.readfile(path) if binary else filemanagement.read(io.StringIO(_decode(data)))
    except Exception:
        _check_numbers(data)
        source, _ = recover.read(io.BytesIO(data))
        warnings.append("The drawing is damaged and was read as far as possible; check the section picture.")
    # ezdxf gives a file with no header a default one, in metres.
    return source, source.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0


def _decode(data: bytes) -> str:
    """Try UTF-8 first: an editor may have saved the file so, whatever code page its header names."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        encoding = filemanagement.dxf_stream_info(io.StringIO(data.decode(errors="ignore"))).encoding
        return data.decode(encoding, errors="replace")


def _check_numbers(data: bytes) -> None:
    """Refuse a damaged coordinate, length or angle, which recovery would guess at: 12,5 as 12."""
    for code, value in recover.bytes_loader(io.BytesIO(data)):
        if 10 <= code < 60:
            try:
                float(value)
            except ValueError:
                text = value[:40].decode(errors="replace")
                raise CaseError(f"{text!r} stands where a number such as 0.5 belongs; correct it") from None


def _check_corners(count: int) -> None:
    if count > limits.CORNERS:
        raise CaseError(
            f"the drawing has over {limits.CORNERS:,} corners, counting every copy of a block; "
            "keep only the detail on the layers in use"
        )


# From entities to curves


class _Arc(NamedTuple):
    """The points centre + first · cos t + second · sin t, for t from start to start + sweep."""

    centre: Vec3
    first: Vec3
    second: Vec3
    start: float
    sweep: float


_Piece = _Arc | list[Vec3]
_Points = list[tuple[float, float]]


class _Figure(NamedTuple):
    """One entity in its block's coordinates. Only a hatch has a style, or several paths."""

    layer: str
    paths: list[list[_Piece]]
    hatch_style: int | None


class _Walker:
    """Lists the wanted entities with their placements. Each block is read once, however often it is used."""

    def __init__(self, source: document.Drawing, wanted: Callable[[str], bool], warnings: list[str]) -> None:
        self.wanted, self.warnings = wanted, warnings
        self.skipped: dict[str, None] = {}
        self.spellings = {layer.dxf.name.casefold(): layer.dxf.name for layer in source.layers}
        self.blocks: dict[tuple[str, str], list[tuple[_Figure, Matrix44]] | None] = {}

    def place(self, entities: Iterable[Any], inherited: str) -> list[tuple[_Figure, Matrix44]]:
        placed: list[tuple[_Figure, Matrix44]] = []
        for entity in entities:
            kind = entity.dxftype()
            if kind not in {"INSERT", *_READ, *_UNREAD} or entity.dxf.invisible:
                continue
            name = self.spellings.setdefault(entity.dxf.layer.casefold(), entity.dxf.layer)
            layer = inherited if name == "0" else decode_dxf_unicode(name).encode(errors="replace").decode()
            if kind == "INSERT":
                placed += self._insert(entity, layer)
            elif not self.wanted(layer):
                self.skipped[layer] = None
            elif kind in _UNREAD or (kind == "POLYLINE" and entity.dxf.flags & (16 | 64)):
                self.warnings.append(f'A {kind} on layer "{layer}" is ignored; explode it into lines.')
            else:
                if getattr(entity, "has_width", False):
                    self.warnings.append(f'Polyline widths on layer "{layer}" are ignored; draw both faces.')
                style = entity.dxf.hatch_style if kind == "HATCH" else None
                placed.append((_Figure(layer, _paths(entity), style), Matrix44()))
            _check_corners(2 * len(placed))
        return placed

    def _insert(self, insert: Any, layer: str) -> Iterator[tuple[_Figure, Matrix44]]:
        block, values = insert.block(), insert.dxf
        if block is None or block.block_record.is_xref:
            self.warnings.append(f'Block "{values.name}" is not in the file and is ignored; bind it in.')
            return
        if (block.name, layer) not in self.blocks:
            self.blocks[block.name, layer] = None
            self.blocks[block.name, layer] = self.place(block, layer)
        contents = self.blocks[block.name, layer]
        if contents is None:
            raise CaseError(f'block "{block.name}" contains itself; remove that reference')
        if not contents:
            return
        if insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict():
            self.warnings.append(f'The clipping of block "{block.name}" is ignored; all of it is read.')
        rows = max(values.row_count, 1) if values.row_spacing else 1
        columns = max(values.column_count, 1) if values.column_spacing else 1
        _check_corners(2 * rows * columns * len(contents))
        for row, column in product(range(rows), range(columns)):
            offset = Vec3(column * values.column_spacing, row * values.row_spacing)
            shift = insert.ocs().to_wcs(offset.rotate_deg(values.rotation))
            placement = insert.matrix44() @ Matrix44.translate(*shift)
            yield from ((figure, matrix @ placement) for figure, matrix in contents)


def _paths(entity: Any) -> list[list[_Piece]]:
    kind, values = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [[[values.start, values.end]]]
    if kind == "SPLINE":
        _check_spline(entity)
        return [[_spline(entity.construction_tool())]]
    if kind == "ELLIPSE":
        sweep = _sweep(values.start_param, values.end_param)
        return [[_Arc(values.center, values.major_axis, entity.minor_axis, values.start_param, sweep)]]
    if kind in ("SOLID", "TRACE"):
        return [[entity.wcs_vertices(close=True)]]
    if kind == "POLYLINE":
        # Flag 16 marks the frame of a smoothed polyline, which is not on the curve.
        corners = [each.format("xyb") for each in entity.vertices if not each.dxf.flags & 16]
        pieces = _polyline(corners, entity.is_closed)
        return [_to_world([pieces], entity.ocs())[0] if entity.is_2d_polyline else pieces]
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


def _to_world(paths: list[list[_Piece]], system: OCS) -> list[list[_Piece]]:
    def convert(piece: _Piece) -> _Piece:
        if isinstance(piece, _Arc):
            centre, first, second = system.points_to_wcs(piece[:3])
            return _Arc(centre, first, second, piece.start, piece.sweep)
        return list(system.points_to_wcs(piece))

    return [[convert(piece) for piece in pieces] for pieces in paths] if system.transform else paths


def _sweep(start: float, end: float) -> float:
    sweep = (end - start) % math.tau
    return sweep if sweep > 1e-9 else math.tau


def _circular(centre: Any, radius: float, start_degrees: float, end_degrees: float) -> _Arc:
    start, end = math.radians(start_degrees), math.radians(end_degrees)
    return _Arc(Vec3(centre), X_AXIS * abs(radius), Y_AXIS * abs(radius), start, _sweep(start, end))


def _polyline(corners: Sequence[Sequence[float]], closed: bool) -> list[_Piece]:
    """Turn corners (x, y, bulge) into lines and arcs."""
    _check_corners(len(corners))
    pieces: list[_Piece] = []
    for (x, y, bulge), following in pairwise([*corners, *corners[:1]] if closed else corners):
        start, end = Vec3(x, y), Vec3(following[:2])
        if abs(bulge) < 1e-6:
            pieces.append([start, end])
        else:
            centre = start.lerp(end) + (end - start).orthogonal() * ((1 / bulge - bulge) / 4)
            radius = start - centre
            pieces.append(_Arc(centre, radius, radius.orthogonal(bulge > 0), 0, 4 * math.atan(abs(bulge))))
    return pieces


def _edge(edge: Any) -> _Piece:
    """Convert one edge of a hatch. ezdxf has turned all arcs anticlockwise, so edges run either way."""
    if isinstance(edge, LineEdge):
        return [Vec3(edge.start), Vec3(edge.end)]
    if isinstance(edge, ArcEdge):
        return _circular(edge.center, edge.radius, edge.start_angle, edge.end_angle)
    if isinstance(edge, EllipseEdge):
        major, sweep = Vec3(edge.major_axis), _sweep(edge.start_param, edge.end_param)
        return _Arc(Vec3(edge.center), major, major.orthogonal() * edge.ratio, edge.start_param, sweep)
    _check_spline(edge)
    if not edge.control_points:
        tangents = [edge.start_tangent, edge.end_tangent]
        return _spline(fit_points_to_cad_cv(edge.fit_points, tangents if all(tangents) else None))
    return _spline(BSpline(edge.control_points, edge.degree + 1, edge.knot_values or None, edge.weights))


def _check_spline(spline: Any) -> None:
    _check_corners(len(spline.control_points))
    if not len(spline.control_points) and len(spline.fit_points) > _FIT_POINTS:
        raise CaseError(f"a spline has over {_FIT_POINTS:,} fit points; convert it to a polyline")


def _spline(curve: BSpline) -> list[Vec3]:
    """Cut each span of a spline as finely as an arc that turns as far."""
    knots = sorted(set(curve.knots()[curve.degree : curve.count + 1]))
    points = [curve.point(knots[0])]
    for start, end in pairwise(knots):
        chords = np.diff([complex(each.x, each.y) for each in curve.points(np.linspace(start, end, 9))])
        turn = abs(np.angle(chords[1:] * chords[:-1].conj())).sum() * 8 / 7
        points += curve.points(np.linspace(start, end, 2 + int(turn / _STEP))[1:])
        _check_corners(len(points))
    return points


def _flatten(piece: _Piece, matrix: Matrix44) -> _Points:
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
        points = [centre + first * math.cos(angle) + second * math.sin(angle) for angle in angles]
    else:
        points = list(matrix.transform_vertices(piece))
    if not all(abs(point.x) + abs(point.y) < 1e12 for point in points):
        raise CaseError("a coordinate is not a number or is absurdly large; remove that entity")
    return [(round(point.x, 6), round(point.y, 6)) for point in points]


# From curves to areas


class _Sketch(NamedTuple):
    """One entity in mm: its paths, each a list of flattened pieces."""

    order: int
    paths: list[list[_Points]]
    hatch_style: int | None


class _Area(NamedTuple):
    order: int
    polygon: shapely.Polygon
    hatched: bool = False


def _layer_areas(layer: str, sketches: list[_Sketch], warnings: list[str]) -> list[_Area]:
    areas: list[_Area] = []
    lines: list[tuple[int, _Points]] = []
    for order, paths, style in sketches:
        chains = [_chain(pieces) for pieces in paths if pieces]
        if style is not None:
            areas += [_Area(order, polygon, True) for polygon in _hatched(chains, style)]
            continue
        for points in chains:
            if math.dist(points[0], points[-1]) <= _JOIN and (polygons := _enclosed(points)):
                areas += [_Area(order, polygon) for polygon in polygons]
                if len(polygons) > 1:
                    place = _place(polygons[0].intersection(polygons[1]).centroid.coords[:] or points)
                    warnings.append(f'An outline on layer "{layer}" crosses itself near {place}.')
            elif len(points) > 1:
                lines.append((order, points))
    loops, open_ends = _close_lines(lines)
    areas = _cut_holes(_drop_repeats(areas + loops))
    gap = f"a line is open at {_place(open_ends)}; join ends to within {_JOIN} mm" if open_ends else ""
    if not areas:
        raise CaseError(f'layer "{layer}" encloses no area: {gap or "draw closed outlines in the xy plane"}')
    if gap:
        warnings.append(f'Lines on layer "{layer}" that close nothing are ignored: {gap}.')
    return areas


def _chain(pieces: list[_Points]) -> _Points:
    """Join consecutive pieces, turning round those that run backwards."""
    points = list(pieces[0])
    if len(pieces) > 1:
        gaps = [min(math.dist(points[end], pieces[1][other]) for other in (0, -1)) for end in (0, -1)]
        if gaps[0] < gaps[1] - 1e-5:
            points.reverse()
    for piece in pieces[1:]:
        if math.dist(points[-1], piece[-1]) < math.dist(points[-1], piece[0]):
            piece = piece[::-1]
        points += piece[1:] if math.dist(points[-1], piece[0]) <= _JOIN else piece
    return [points[0], *(point for before, point in pairwise(points) if point != before)]


def _enclosed(points: _Points) -> list[shapely.Polygon]:
    ring = points[:-1] if math.dist(points[0], points[-1]) <= _JOIN else points
    return _polygons(shapely.make_valid(shapely.Polygon(ring))) if len(ring) > 2 else []


def _polygons(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if part.area > _TOUCH**2]


def _hatched(chains: list[_Points], style: int) -> list[shapely.Polygon]:
    """Fill a hatch as CAD does: style 0 alternates, 1 fills the outermost area, 2 ignores islands."""
    loops = _drop_repeats([_Area(0, polygon) for points in chains for polygon in _enclosed(points)])
    polygons = [loop.polygon for loop in loops]
    depths = [0] * len(polygons)
    for outer, inner in _nested(polygons):
        depths[inner] += polygons[outer].area > polygons[inner].area
    levels = range(min(max(depths, default=0) + 1, {1: 2, 2: 1}.get(style, len(depths))))
    unions = [shapely.union_all(np.array(polygons)[np.equal(depths, level)]) for level in levels]
    return _polygons(reduce(shapely.symmetric_difference, unions, shapely.Polygon()))


def _close_lines(lines: list[tuple[int, _Points]]) -> tuple[list[_Area], _Points]:
    """Find the loops that loose lines form, and the ends of the lines that are left over."""
    bins: dict[tuple[float, float], _Points] = defaultdict(list)
    for (_, points), end in product(lines, (0, -1)):
        x, y = points[end][0] // _JOIN, points[end][1] // _JOIN
        near = (each for key in product((x, x - 1, x + 1), (y, y - 1, y + 1)) for each in bins.get(key, ()))
        if joint := next((each for each in near if math.dist(each, points[end]) <= _JOIN + 1e-9), None):
            points[end] = joint
        else:
            bins[x, y].append(points[end])
    lines = [(order, points) for order, points in lines if len(set(points)) > 1]
    if not lines:
        return [], []
    curves = [shapely.LineString(points) for _, points in lines]
    _neighbours(curves, curves, "intersects")  # Refuses a tangle before its crossings are computed.
    ends = shapely.points([point for points in bins.values() for point in points])
    for end, index in _neighbours(ends, curves, "dwithin", _JOIN):  # An end may meet the middle of a line.
        curves[index] = shapely.snap(curves[index], ends[end], _JOIN)
    network = shapely.get_parts(shapely.union_all(curves))
    _check_corners(len(network))
    faces, cuts, dangles, _ = shapely.polygonize_full(network)

    tree, loops = shapely.STRtree(curves), []
    for face in _polygons(faces):
        ring = shapely.get_coordinates(face.exterior)
        drawn = tree.nearest(shapely.points((ring[1:] + ring[:-1]) / 2))
        loops.append(_Area(lines[drawn.min()][0], shapely.Polygon(ring)))
    meeting = Counter(line.coords[end] for line in network for end in (0, -1))
    left_over = [line.coords[end] for line in [*dangles.geoms, *cuts.geoms] for end in (0, -1)]
    return loops, sorted(left_over, key=lambda end: (meeting[end], end))


def _drop_repeats(areas: list[_Area]) -> list[_Area]:
    """Keep one of each set of equal areas, and no loop that only traces an edge of a hatch."""
    areas = sorted(areas, key=lambda area: not area.hatched)
    shapes = [(index, area.polygon) for index, area in enumerate(areas)]
    for index, area in enumerate(areas):
        if area.hatched and area.polygon.interiors:
            shapes += [(index, shapely.Polygon(ring)) for ring in shapely.get_rings(area.polygon)]
    corners = shapely.points([polygon.bounds[:2] for _, polygon in shapes] or np.empty((0, 2)))
    repeats = set()
    for index, other in _neighbours(corners[: len(areas)], corners, "dwithin", _JOIN):
        owner, shape = shapes[other]
        if owner < index and index not in repeats and (other < len(areas) or not areas[index].hatched):
            polygon = areas[index].polygon
            alike = math.dist(polygon.bounds[2:], shape.bounds[2:]) <= _JOIN
            if alike and (polygon ^ shape).buffer(-_TOUCH).is_empty:
                repeats.add(index)
    return [area for index, area in enumerate(areas) if index not in repeats]


def _cut_holes(areas: list[_Area]) -> list[_Area]:
    """Apply the even-odd rule to loops that lie strictly inside others. A hatch is never a hole."""
    polygons = [area.polygon for area in areas]
    edges = shapely.boundary(polygons)
    shapely.prepare(edges)
    depths, inside = [0] * len(areas), defaultdict(list)
    for outer, inner in sorted(_nested(polygons), key=lambda pair: -polygons[pair[0]].area):
        if not areas[inner].hatched and not shapely.dwithin(edges[outer], edges[inner], _TOUCH):
            depths[inner] = max(depths[inner], depths[outer] + 1)
            inside[outer].append(inner)
    filled = []
    for index, area in enumerate(areas):
        if depths[index] % 2 == 0:
            holes = [polygons[inner] for inner in inside[index] if depths[inner] % 2]
            parts = _polygons(area.polygon - shapely.union_all(holes)) if holes else [area.polygon]
            filled += [_Area(area.order, part) for part in parts]
    return filled


def _painting_order(outlines: list[tuple[str, shapely.Polygon]]) -> tuple[tuple[str, shapely.Polygon], ...]:
    """Keep the order, but hold each outline back until all that contain it are painted."""
    polygons = [polygon for _, polygon in outlines]
    pairs = set(_nested(polygons))
    waiting, inside = [0] * len(outlines), defaultdict(list)
    for outer, inner in pairs:
        if (inner, outer) not in pairs and polygons[outer].area > polygons[inner].area:
            waiting[inner] += 1
            inside[outer].append(inner)
    ready, painted = [index for index, count in enumerate(waiting) if not count], []
    while ready:
        painted.append(heapq.heappop(ready))
        for inner in inside[painted[-1]]:
            waiting[inner] -= 1
            if not waiting[inner]:
                heapq.heappush(ready, inner)
    return tuple(outlines[index] for index in painted)


def _nested(polygons: list[shapely.Polygon]) -> list[tuple[int, int]]:
    """List the pairs (outer, inner) of which one covers the other, touching or not."""
    if len(polygons) < 2:
        return []
    grown = shapely.buffer(polygons, _TOUCH, quad_segs=1)
    return [(outer, inner) for outer, inner in _neighbours(grown, polygons, "covers") if outer != inner]


def _neighbours(first: Any, second: Any, relation: str, distance: float = 0) -> list[tuple[int, int]]:
    """List the pairs of indices that stand in a relation, refusing when there are too many to handle."""
    tree = shapely.STRtree(second)
    pairs: list[tuple[int, int]] = []
    for start in range(0, len(first), 32):
        rows, columns = tree.query(first[start : start + 32], relation, distance or None)
        pairs += zip((rows + start).tolist(), columns.tolist(), strict=True)
        if len(pairs) > 5 * limits.CORNERS:
            raise CaseError("too many lines or areas cross; remove repeated outlines and exploded hatches")
    return pairs


def _place(points: _Points) -> str:
    return "({:.8g}, {:.8g}) mm".format(*(round(value, 3) + 0.0 for value in points[0]))
