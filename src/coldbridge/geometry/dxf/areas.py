"""Find the areas that the flattened curves of a DXF layer enclose, and the order to paint them in."""

import heapq
import math
from collections import Counter, defaultdict
from functools import reduce
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.errors import CaseError
from coldbridge.geometry.dxf.curves import Points, check_corners
from coldbridge.i18n import translate

JOIN = 0.01
"""Ends this close, in mm, are one point."""
_TOUCH = 0.002
"""Outlines this close, in mm, touch."""


class Sketch(NamedTuple):
    """One entity in mm: its paths, each a list of flattened pieces."""

    order: int
    paths: list[list[Points]]
    hatch_style: int | None


class _Area(NamedTuple):
    order: int
    polygon: shapely.Polygon
    hatched: bool = False


def layer_areas(
    layer: str, sketches: list[Sketch], warnings: list[str]
) -> tuple[list[_Area], list[shapely.LineString]]:
    """Also gives the lines that close nothing, the one with the plainest loose end first."""
    areas: list[_Area] = []
    lines: list[tuple[int, Points]] = []
    for order, paths, style in sketches:
        chains = [_chain(pieces) for pieces in paths if pieces]
        if style is not None:
            areas += [_Area(order, polygon, True) for polygon in _hatched(chains, style)]
            continue
        for points in chains:
            if math.dist(points[0], points[-1]) <= JOIN and (polygons := _enclosed(points)):
                areas += [_Area(order, polygon) for polygon in polygons]
                if len(polygons) > 1:
                    where = place(polygons[0].intersection(polygons[1]).centroid.coords[:] or points)
                    warnings.append(translate('An outline on layer "{0}" crosses itself near {1}.', layer, where))
            elif len(points) > 1:
                lines.append((order, points))
    loops, open_lines = _close_lines(lines)
    return _cut_holes(_drop_repeats(areas + loops)), open_lines


def _chain(pieces: list[Points]) -> Points:
    """Join consecutive pieces, turning round those that run backwards."""
    points = list(pieces[0])
    if len(pieces) > 1:
        gaps = [min(math.dist(points[end], pieces[1][other]) for other in (0, -1)) for end in (0, -1)]
        if gaps[0] < gaps[1] - 1e-5:
            points.reverse()
    for piece in pieces[1:]:
        if math.dist(points[-1], piece[-1]) < math.dist(points[-1], piece[0]):
            piece = piece[::-1]
        points += piece[1:] if math.dist(points[-1], piece[0]) <= JOIN else piece
    return [points[0], *(point for before, point in pairwise(points) if point != before)]


def _enclosed(points: Points) -> list[shapely.Polygon]:
    ring = points[:-1] if math.dist(points[0], points[-1]) <= JOIN else points
    return _polygons(shapely.make_valid(shapely.Polygon(ring))) if len(ring) > 2 else []


def _polygons(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if part.area > _TOUCH**2]


def _hatched(chains: list[Points], style: int) -> list[shapely.Polygon]:
    """Fill a hatch as CAD does: style 0 alternates, 1 fills the outermost area, 2 ignores islands."""
    loops = _drop_repeats([_Area(0, polygon) for points in chains for polygon in _enclosed(points)])
    polygons = [loop.polygon for loop in loops]
    depths = [0] * len(polygons)
    for outer, inner in _nested(polygons):
        depths[inner] += polygons[outer].area > polygons[inner].area
    levels = range(min(max(depths, default=0) + 1, {1: 2, 2: 1}.get(style, len(depths))))
    unions = [shapely.union_all(np.array(polygons)[np.equal(depths, level)]) for level in levels]
    return _polygons(reduce(shapely.symmetric_difference, unions, shapely.Polygon()))


def _close_lines(lines: list[tuple[int, Points]]) -> tuple[list[_Area], list[shapely.LineString]]:
    """Find the loops that loose lines form, and the lines that are left over, each from its looser end."""
    bins: dict[tuple[float, float], Points] = defaultdict(list)
    for (_, points), end in product(lines, (0, -1)):
        x, y = points[end][0] // JOIN, points[end][1] // JOIN
        near = (other for key in product((x, x - 1, x + 1), (y, y - 1, y + 1)) for other in bins.get(key, ()))
        if joint := next((other for other in near if math.dist(other, points[end]) <= JOIN + 1e-9), None):
            points[end] = joint
        else:
            bins[x, y].append(points[end])
    lines = [(order, points) for order, points in lines if len(set(points)) > 1]
    if not lines:
        return [], []
    curves = [shapely.LineString(points) for _, points in lines]
    _neighbours(curves, curves, "intersects")  # Refuses a tangle before its crossings are computed.
    ends = shapely.points([point for points in bins.values() for point in points])
    for end, index in _neighbours(ends, curves, "dwithin", JOIN):  # An end may meet the middle of a line.
        curves[index] = shapely.snap(curves[index], ends[end], JOIN)
    network = shapely.get_parts(shapely.union_all(curves))
    check_corners(len(network))
    faces, cuts, dangles, _ = shapely.polygonize_full(network)

    tree, loops = shapely.STRtree(curves), []
    for face in _polygons(faces):
        ring = shapely.get_coordinates(face.exterior)
        drawn = tree.nearest(shapely.points((ring[1:] + ring[:-1]) / 2))
        loops.append(_Area(lines[drawn.min()][0], shapely.Polygon(ring)))
    meeting = Counter(line.coords[end] for line in network for end in (0, -1))

    def looseness(line: shapely.LineString) -> tuple[int, tuple[float, float]]:
        return meeting[line.coords[0]], line.coords[0]

    left_over = [min(line, line.reverse(), key=looseness) for line in [*dangles.geoms, *cuts.geoms]]
    return loops, sorted(left_over, key=looseness)


def _drop_repeats(areas: list[_Area]) -> list[_Area]:
    """Keep one of each set of equal areas, and no loop that only traces an edge of a hatch."""
    areas = sorted(areas, key=lambda area: not area.hatched)
    shapes = [(index, area.polygon) for index, area in enumerate(areas)]
    for index, area in enumerate(areas):
        if area.hatched and area.polygon.interiors:
            shapes += [(index, shapely.Polygon(ring)) for ring in shapely.get_rings(area.polygon)]
    corners = shapely.points([polygon.bounds[:2] for _, polygon in shapes] or np.empty((0, 2)))
    repeats = set()
    for index, other in _neighbours(corners[: len(areas)], corners, "dwithin", JOIN):
        owner, shape = shapes[other]
        if owner < index and index not in repeats and (other < len(areas) or not areas[index].hatched):
            polygon = areas[index].polygon
            alike = math.dist(polygon.bounds[2:], shape.bounds[2:]) <= JOIN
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


def painting_order(outlines: list[tuple[str, shapely.Polygon]]) -> tuple[tuple[str, shapely.Polygon], ...]:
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


def place(points: Points) -> str:
    return "({:.8g}, {:.8g}) mm".format(*(round(value, 3) + 0.0 for value in points[0]))
