"""The areas that the flattened curves of a DXF layer enclose, and the order to paint them in. Lengths are in mm."""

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
from coldbridge.geometry.regions.region import polygons_in
from coldbridge.geometry.tolerances import COINCIDENT, ROUND_OFF
from coldbridge.i18n import Notice

JOIN = 0.01
"""Ends this close are one point, mm. A drawing is seldom more exact, and no real gap is so small."""
_TOUCH = 0.002
"""Outlines this close touch, mm. It is well below `JOIN`, so that the two faces of a foil stay apart."""
_SPECK = _TOUCH**2
"""A smaller area is round-off, mm²."""
_QUERY_BATCH, _PAIRS_PER_CORNER = 32, 5
"""Neighbours are sought for so many shapes at a time, so that a tangle of more pairs is refused before memory fills."""

Lines = list[shapely.LineString]


class Sketch(NamedTuple):
    """One placed entity."""

    order: int
    """Its place in the draw order."""
    paths: list[list[Points]]
    """Each path is a list of flattened pieces."""
    hatch_style: int | None


class Area(NamedTuple):
    """A filled polygon, with its place in the draw order."""

    order: int
    polygon: shapely.Polygon
    is_hatch: bool = False


def layer_areas(layer: str, sketches: list[Sketch], warnings: list[Notice]) -> tuple[list[Area], Lines]:
    """Return a layer's areas, and its lines that close nothing. The line with the plainest loose end comes first."""
    areas: list[Area] = []
    lines: list[tuple[int, Points]] = []
    for order, paths, hatch_style in sketches:
        chains = [_chain(pieces) for pieces in paths if pieces]
        if hatch_style is not None:
            areas += [Area(order, polygon, is_hatch=True) for polygon in _fill_hatch(chains, hatch_style)]
            continue
        for points in chains:
            polygons = _enclosed_polygons(points) if math.dist(points[0], points[-1]) <= JOIN else []
            areas += [Area(order, polygon) for polygon in polygons]
            if not polygons and len(points) > 1:
                lines.append((order, points))
            if len(polygons) > 1:
                crossing = (polygons[0] & polygons[1]).centroid.coords[:] or points
                warning = Notice(
                    "outline-crosses-itself",
                    'An outline on layer "{layer}" crosses itself near {point:.8g mm}. Check its corners there.',
                    layer=layer,
                    point=np.round(crossing[0], 3),
                )
                warnings.append(warning)
    loops, open_lines = _close_lines(lines)
    return _cut_holes(_drop_repeats(areas + loops)), open_lines


def _chain(pieces: list[Points]) -> Points:
    """Join consecutive pieces, turning round those that run backwards."""
    points = list(pieces[0])
    if len(pieces) > 1:
        start_gap, end_gap = (min(math.dist(points[i], pieces[1][j]) for j in (0, -1)) for i in (0, -1))
        if start_gap < end_gap - COINCIDENT:
            points.reverse()
    for piece in pieces[1:]:
        if math.dist(points[-1], piece[-1]) < math.dist(points[-1], piece[0]):
            piece = piece[::-1]
        points += piece[1:] if math.dist(points[-1], piece[0]) <= JOIN else piece
    return [points[0], *(point for previous, point in pairwise(points) if point != previous)]


def _enclosed_polygons(points: Points) -> list[shapely.Polygon]:
    """Close a chain of points, and return what it encloses: several polygons if it crosses itself."""
    ring = points[:-1] if math.dist(points[0], points[-1]) <= JOIN else points
    return polygons_in(shapely.make_valid(shapely.Polygon(ring)), _SPECK) if len(ring) > 2 else []


def _fill_hatch(chains: list[Points], style: int) -> list[shapely.Polygon]:
    """Fill a hatch as CAD does: style 0 alternates, 1 fills the outermost area, and 2 ignores islands."""
    loops = _drop_repeats([Area(0, polygon) for points in chains for polygon in _enclosed_polygons(points)])
    polygons = [loop.polygon for loop in loops]
    depths = [0] * len(polygons)
    for outer, inner in _nested_pairs(polygons):
        depths[inner] += polygons[outer].area > polygons[inner].area
    levels = range(min(max(depths, default=0) + 1, {1: 2, 2: 1}.get(style, len(depths))))
    unions = [shapely.union_all(np.array(polygons)[np.equal(depths, level)]) for level in levels]
    return polygons_in(reduce(shapely.symmetric_difference, unions, shapely.Polygon()), _SPECK)


def _merge_ends(lines: list[Points]) -> Points:
    """Move each end of a line, in place, to an earlier end within `JOIN`. Return the ends that remain."""
    cells: dict[tuple[float, float], Points] = defaultdict(list)
    for points, end in product(lines, (0, -1)):
        x, y = points[end][0] // JOIN, points[end][1] // JOIN
        nearby = (point for cell in product((x, x - 1, x + 1), (y, y - 1, y + 1)) for point in cells.get(cell, ()))
        if joint := next((point for point in nearby if math.dist(point, points[end]) <= JOIN + ROUND_OFF), None):
            points[end] = joint
        else:
            cells[x, y].append(points[end])
    return [point for points in cells.values() for point in points]


def _close_lines(lines: list[tuple[int, Points]]) -> tuple[list[Area], Lines]:
    """Find the loops that loose lines form, and the lines that are left over, each starting at its looser end."""
    ends = _merge_ends([points for _, points in lines])
    lines = [(order, points) for order, points in lines if len(set(points)) > 1]
    if not lines:
        return [], []
    curves = [shapely.LineString(points) for _, points in lines]
    _related_pairs(curves, curves, "intersects")  # Refuses a tangle before its crossings are computed.
    for end, index in _related_pairs(shapely.points(ends), curves, "dwithin", JOIN):  # An end may meet a line midway.
        curves[index] = shapely.snap(curves[index], shapely.Point(ends[end]), JOIN)
    network = shapely.get_parts(shapely.union_all(curves))
    check_corners(len(network))
    faces, bridges, dangles, _ = shapely.polygonize_full(network)

    tree, loops = shapely.STRtree(curves), []
    for face in polygons_in(faces, _SPECK):
        ring = shapely.get_coordinates(face.exterior)
        first_line = tree.nearest(shapely.points((ring[1:] + ring[:-1]) / 2)).min()
        loops.append(Area(lines[first_line][0], shapely.Polygon(ring)))
    degrees = Counter(line.coords[end] for line in network for end in (0, -1))

    def degree_at_start(line: shapely.LineString) -> tuple[int, tuple[float, float]]:
        return degrees[line.coords[0]], line.coords[0]

    left_over = [min(line, line.reverse(), key=degree_at_start) for line in [*dangles.geoms, *bridges.geoms]]
    return loops, sorted(left_over, key=degree_at_start)


def _drop_repeats(areas: list[Area]) -> list[Area]:
    """Keep one of each set of equal areas, a hatch if there is one, and no loop that only traces an edge of a hatch."""
    areas = sorted(areas, key=lambda area: not area.is_hatch)
    shapes = [(index, area.polygon) for index, area in enumerate(areas)]
    for index, area in enumerate(areas):
        if area.is_hatch and area.polygon.interiors:
            shapes += [(index, shapely.Polygon(ring)) for ring in shapely.get_rings(area.polygon)]
    corners = shapely.points([shape.bounds[:2] for _, shape in shapes] or np.empty((0, 2)))
    repeats = set()
    for index, match in _related_pairs(corners[: len(areas)], corners, "dwithin", JOIN):
        (original, shape), polygon = shapes[match], areas[index].polygon
        fills_an_island = areas[index].is_hatch and match >= len(areas)
        if original < index and index not in repeats and not fills_an_island:
            has_same_bounds = math.dist(polygon.bounds[2:], shape.bounds[2:]) <= JOIN
            if has_same_bounds and (polygon ^ shape).buffer(-_TOUCH).is_empty:
                repeats.add(index)
    return [area for index, area in enumerate(areas) if index not in repeats]


def _cut_holes(areas: list[Area]) -> list[Area]:
    """Apply the even-odd rule to loops that lie strictly inside others. A hatch is never a hole."""
    polygons = [area.polygon for area in areas]
    boundaries = shapely.boundary(polygons)
    shapely.prepare(boundaries)
    depths, contents = [0] * len(areas), defaultdict(list)
    for outer, inner in sorted(_nested_pairs(polygons), key=lambda pair: -polygons[pair[0]].area):
        if not areas[inner].is_hatch and not shapely.dwithin(boundaries[outer], boundaries[inner], _TOUCH):
            depths[inner] = max(depths[inner], depths[outer] + 1)
            contents[outer].append(inner)
    filled = []
    for index, area in enumerate(areas):
        if depths[index] % 2 == 0:
            holes = [polygons[inner] for inner in contents[index] if depths[inner] % 2]
            parts = polygons_in(area.polygon - shapely.union_all(holes), _SPECK) if holes else [area.polygon]
            filled += [Area(area.order, part) for part in parts]
    return filled


def painting_order(areas: list[tuple[str, Area]]) -> tuple[tuple[str, shapely.Polygon], ...]:
    """Sort the layers' areas into draw order, but hold each one back until all that contain it are painted.

    An area's rank lists the later areas that it waits for, outermost first, and ends with its own place in the order.
    """
    outlines = [(layer, area.polygon) for layer, area in sorted(areas, key=lambda entry: entry[1].order)]
    polygons = [polygon for _, polygon in outlines]
    pairs = set(_nested_pairs(polygons))
    ranks = [[index] for index in range(len(outlines))]
    for outer, inner in sorted(pairs, key=lambda pair: -polygons[pair[0]].area):
        if (inner, outer) not in pairs and polygons[outer].area > polygons[inner].area:
            ranks[inner] = max(ranks[inner], [*(index for index in ranks[outer] if index > inner), inner])
    return tuple(outlines[rank[-1]] for rank in sorted(ranks))


def _nested_pairs(polygons: list[shapely.Polygon]) -> list[tuple[int, int]]:
    """List the pairs of indices (outer, inner) of which the first polygon covers the second, touching or not."""
    if len(polygons) < 2:
        return []
    grown = shapely.buffer(polygons, _TOUCH, quad_segs=1)
    return [(outer, inner) for outer, inner in _related_pairs(grown, polygons, "covers") if outer != inner]


def _related_pairs(first: Any, second: Any, predicate: str, distance: float | None = None) -> list[tuple[int, int]]:
    """List the pairs of indices into two lists of shapes for which a shapely predicate holds, and refuse too many."""
    tree = shapely.STRtree(second)
    pairs: list[tuple[int, int]] = []
    for start in range(0, len(first), _QUERY_BATCH):
        rows, columns = tree.query(first[start : start + _QUERY_BATCH], predicate, distance)
        pairs += zip((rows + start).tolist(), columns.tolist(), strict=True)
        if len(pairs) > _PAIRS_PER_CORNER * limits.CORNERS:
            raise CaseError("too many lines or areas cross; remove repeated outlines and exploded hatches")
    return pairs
