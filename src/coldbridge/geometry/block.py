"""A hollow block as regions, and the shortest routes through its solid. Lengths are in mm."""

import heapq
import math
from collections.abc import Iterator

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.arrays import Booleans, Floats
from coldbridge.case.schema import Case
from coldbridge.case.shapes import Block
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.form import Geometry, Hollow
from coldbridge.geometry.layout import Layout, build_layout, chords_per_circle
from coldbridge.geometry.regions.region import Fill, Region, disc, rectangle
from coldbridge.geometry.tolerances import COINCIDENT, DIGITS, NUDGE, ROUND_OFF
from coldbridge.physics.media import Materials

_SLIVER = 0.01
"""A web, or a shortened void, that is narrower than this share of a whole void is too thin to be made."""


def geometry_of(case: Case, materials: Materials) -> Geometry:
    """Lay out the case's block, with x along the wall and y through it."""
    block = case.block
    assert block
    voids = list(_void_regions(block, chords_per_circle(case.accuracy, 2)))
    solid = Region(Fill(block.material), rectangle((0, block.width), (0, block.depth)), "block")
    disc_area = math.pi / 4 * (block.voids.diameter or 0) ** 2
    solid_fraction = 1 - sum(disc_area or void.outline.area for void in voids) / (block.width * block.depth)
    routes = _routes([void.outline for void in voids], block.depth)
    layout = build_layout(Layout((solid, *voids)), case.regions, case.accuracy, materials)
    return Geometry(layout, hollow=Hollow(block.material, solid_fraction, routes))


def _web_thickness(count: int, void_size: float, room: float, key: str) -> float:
    """Return the thickness of the webs and shells, when so many voids are spread evenly over the room."""
    thickness = (room - count * void_size) / (count + 1)
    if thickness < _SLIVER * void_size:
        message = f"{count} voids of {void_size:g} mm leave no webs in {room:g} mm; use fewer or smaller ones"
        raise CaseError(Problem(message, key))
    return thickness


def _void_regions(block: Block, chords: int) -> Iterator[Region]:
    """Yield the voids, row by row. A round one gets so many chords."""
    voids, fill = block.voids, Fill(block.voids.material)
    width, depth = voids.size or (voids.diameter or 0.0,) * 2
    if voids.rows * voids.per_row > limits.REGIONS:
        raise CaseError(Problem(f"more than {limits.REGIONS:,} voids are past the limit", "block.voids"))
    web = _web_thickness(voids.per_row, width, block.width, "block.voids.per_row")
    between_rows = _web_thickness(voids.rows, depth, block.depth, "block.voids.rows")
    for row in range(voids.rows):
        bottom = between_rows + row * (depth + between_rows)
        shift = row % 2 if voids.staggered else 0
        for left in web + (width + web) * (np.arange(voids.per_row + shift) - shift / 2):
            # The side shells stay whole: a rectangle at the end of a shifted row is shortened, and a circle left out.
            start, end = max(left, web), min(left + width, block.width - web)
            if voids.size and end - start > _SLIVER * width:
                yield Region(fill, rectangle((start, end), (bottom, bottom + depth)), "block.voids")
            elif math.isclose(end - start, width):
                yield disc(fill, (left + width / 2, bottom + depth / 2), width, chords, "block.voids")


def _routes(voids: list[shapely.Polygon], depth: float) -> dict[str, Floats]:
    """Return the corners of the straight route along a side shell, and of the shortest route through the webs."""
    left, _, right, _ = shapely.total_bounds(voids)
    routes = {"shell": np.array([[left / 2, 0], [left / 2, depth]])}
    corners = np.unique(shapely.get_coordinates(voids), axis=0)
    corners = corners[(corners[:, 0] > left + NUDGE) & (corners[:, 0] < right - NUDGE)]
    if len(corners) and (route := _shortest_route(voids, corners, depth)):
        routes["webs"] = np.array([(route[0][0], 0), *route, (route[-1][0], depth)])
    return routes


def _shortest_route(voids: list[shapely.Polygon], corners: Floats, depth: float) -> list[Floats]:
    """Return the corners on the shortest route from y = 0 to y = `depth` round the voids, or none if there is no route.

    This is an A* search on the visibility graph of the corners. Its heuristic is the depth that is left to cross.
    """
    obstacles = shapely.STRtree(shapely.buffer(voids, -COINCIDENT, join_style="mitre"))

    def is_in_sight(starts: Floats, ends: Floats) -> Booleans:
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=1))
        return np.isin(np.arange(len(lines)), obstacles.query(lines, "intersects")[0], invert=True)

    def priority(corner: int) -> tuple[float, float, int]:
        return round(lengths[corner] + depth - corners[corner, 1], DIGITS), -corners[corner, 1], corner

    lengths = np.where(is_in_sight(corners * (1, 0), corners), corners[:, 1], np.inf)
    sees_far_face = is_in_sight(corners, corners * (1, 0) + (0, depth))
    routes = {int(corner): [corners[corner]] for corner in np.flatnonzero(np.isfinite(lengths))}
    queue = sorted(map(priority, routes))
    # The pattern repeats, so a route that bends at all does so within two voids and four webs.
    reach = 2 * max(np.ptp(np.reshape(voids[0].bounds, (2, 2)), axis=0)) + 4 * max(voids[0].bounds[:2])
    visited = set()
    while queue:
        *_, here = heapq.heappop(queue)
        if sees_far_face[here]:
            return routes[here]
        if here in visited:
            continue
        visited.add(here)
        steps = np.linalg.norm(corners - corners[here], axis=1)
        improved = np.flatnonzero((steps < reach) & (lengths[here] + steps < lengths - ROUND_OFF))
        for there in improved[is_in_sight(corners[here], corners[improved])]:
            lengths[there] = lengths[here] + steps[there]
            routes[there] = [*routes[here], corners[there]]
            heapq.heappush(queue, priority(there))
    return []
