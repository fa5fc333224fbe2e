"""A hollow block as regions, and the shortest way through its solid."""

import heapq
import math
from collections.abc import Iterator

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.case.schema import Case
from coldbridge.case.shapes import Block
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.form import Geometry, Hollow
from coldbridge.geometry.layout import Layout, chords_for, layout_of
from coldbridge.geometry.regions.region import Fill, Region, disc, rectangle
from coldbridge.physics.media import Materials


def geometry_of(case: Case, materials: Materials) -> Geometry:
    block = case.block
    assert block
    voids = list(_voids(block, chords_for(case.accuracy, 2)))
    solid = Region(Fill(block.material), rectangle((0, block.width), (0, block.depth)), "block")
    hollow = sum(math.pi / 4 * (block.voids.diameter or 0) ** 2 or void.outline.area for void in voids)
    routes = _routes([void.outline for void in voids], block.depth)
    layout = layout_of(Layout((solid, *voids)), case.regions, case.accuracy, materials, is_wall=True)
    return Geometry(layout, hollow=Hollow(block.material, 1 - hollow / (block.width * block.depth), routes))


def _voids(block: Block, chords: int) -> Iterator[Region]:
    voids = block.voids
    size = voids.size or (voids.diameter or 0.0,) * 2
    if voids.rows * voids.per_row > limits.REGIONS:
        raise CaseError(Problem(f"more than {limits.REGIONS:,} voids are past the limit", "block.voids"))
    webs = []
    for key, count, extent, room in zip(
        ("per_row", "rows"), (voids.per_row, voids.rows), size, (block.width, block.depth), strict=True
    ):
        webs.append((room - count * extent) / (count + 1))
        if webs[-1] < 0.01 * extent:
            message = f"{count} voids of {extent:g} mm leave no webs in {room:g} mm; use fewer or smaller ones"
            raise CaseError(Problem(message, f"block.voids.{key}"))
    pitch, shell = size[0] + webs[0], webs[0]
    for row in range(voids.rows):
        bottom = webs[1] + row * (size[1] + webs[1])
        shifted = voids.staggered and row % 2
        for left in shell + pitch * (np.arange(voids.per_row + shifted) - shifted / 2):
            # The side shells stay whole: a rectangle at the end of a shifted row is shortened, a circle left out.
            x = max(left, shell), min(left + size[0], block.width - shell)
            if voids.size and x[1] - x[0] > 0.01 * size[0]:
                yield Region(Fill(voids.material), rectangle(x, (bottom, bottom + size[1])), "block.voids")
            elif math.isclose(x[1] - x[0], size[0]):
                yield disc(
                    Fill(voids.material), (left + size[0] / 2, bottom + size[1] / 2), size[0], chords, "block.voids"
                )


def _routes(voids: list[shapely.Polygon], depth: float) -> dict[str, Floats]:
    """The corners, mm, of the shortest route through the solid, and of the shortest that avoids the side shells."""
    left, _, right, _ = shapely.total_bounds(voids)
    found = {"shell": np.array([[left / 2, 0], [left / 2, depth]])}
    if (route := _shortest(voids, (left + 1e-3, right - 1e-3), depth)) is not None:
        found["webs"] = route
    return found


def _shortest(voids: list[shapely.Polygon], between: tuple[float, float], depth: float) -> Floats | None:
    """A* from face to face over the voids' corners, with an edge wherever two corners see each other."""
    corners = np.unique(shapely.get_coordinates(voids), axis=0)
    corners = corners[(corners[:, 0] > between[0]) & (corners[:, 0] < between[1])]
    obstacles = shapely.STRtree(shapely.buffer(voids, -1e-5, join_style="mitre"))

    def in_sight(starts: Floats, ends: Floats) -> Floats:
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=1))
        penalty = np.zeros(len(lines))
        penalty[obstacles.query(lines, "intersects")[0]] = np.inf
        return penalty

    if not len(corners):
        return None
    length = corners[:, 1] + in_sight(corners * (1, 0), corners)
    to_exit = depth - corners[:, 1] + in_sight(corners, corners * (1, 0) + (0, depth))
    before = np.full(len(corners), -1)
    queue = [(round(length[index] + depth - y, 6), -y, index) for index, y in enumerate(corners[:, 1])]
    heapq.heapify(queue)
    # The pattern repeats, so a route that bends at all does so within two rows and two pitches.
    reach = 2 * max(np.ptp(np.reshape(voids[0].bounds, (2, 2)), axis=0)) + 4 * max(voids[0].bounds[:2])
    done = np.zeros(len(corners), bool)
    while queue and math.isfinite(queue[0][0]):
        *_, here = heapq.heappop(queue)
        if math.isfinite(to_exit[here]):
            route = [corners[here] * (1, 0) + (0, depth)]
            while here >= 0:
                route.append(corners[here])
                here = before[here]
            return np.array([*route, route[-1] * (1, 0)])[::-1]
        if done[here]:
            continue
        done[here] = True
        steps = np.linalg.norm(corners - corners[here], axis=1)
        ahead = np.flatnonzero((steps < reach) & (length[here] + steps < length - 1e-9))
        for there in ahead[np.isfinite(in_sight(corners[here], corners[ahead]))]:
            length[there], before[there] = length[here] + steps[there], here
            heapq.heappush(queue, (round(length[there] + depth - corners[there, 1], 6), -corners[there, 1], there))
    return None
