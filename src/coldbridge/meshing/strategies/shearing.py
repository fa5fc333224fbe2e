"""Sloping parts that cross a model's main extrusion become boxes and a shear along that extrusion.

Moving points along the extrusion changes nothing that runs its whole length. So each side of a crossing part is meshed
as a plane, and that plane is then moved, height by height, to where the side really is.

A position is a coordinate along the extrusion, and a height is the other coordinate of a crossing outline, both in mm.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import shapely

from coldbridge.arrays import Booleans, Floats
from coldbridge.geometry.regions.region import Line, Region, solid_bounds
from coldbridge.geometry.tolerances import COINCIDENT, DIGITS, GRID
from coldbridge.meshing.mapping import Shear
from coldbridge.meshing.strategies.task import Task

_BLUNT_END = 0.005
"""mm. A pointed end is made this wide, since a cell needs some length. It is half the default snapping tolerance."""
_UPRIGHT_MARGIN = 5
"""mm. An upright side stays put within this height of its ends, which is judged to cover the skins beside it."""
_PLANE_CLEARANCE = 10
"""mm. A plane that must give way to an upright side keeps up to half this far from it, so that no cell is a sliver."""
_MOST_SIDES = 200
"""Each side is a plane through the whole model, so for a lattice with more sides tetrahedra are cheaper."""


@dataclass(frozen=True, eq=False)
class _Side:
    """A stretch of an outline that only rises or only falls, and its mean position."""

    heights: Floats
    positions: Floats
    mean: float
    is_sloping: bool = False

    def positions_at(self, heights: Floats) -> Floats:
        return np.asarray(np.interp(heights, np.sort(self.heights), self.positions[self.heights.argsort()]))

    def spans(self, heights: Floats) -> Booleans:
        return np.asarray((heights > self.heights.min() - GRID) & (heights < self.heights.max() + GRID))


def straighten(task: Task, sloping: Sequence[Region], axis: int) -> Task | None:
    """Give the sloping regions square corners, and add the shear along an axis and the lines where it kinks.

    Return None if they are round, run along both other axes, or cut through the faces of other crossing parts.
    """
    across = sloping[0].axis
    if any(region.axis != across or len(region.arcs) for region in sloping):
        return None
    height_axis = 3 - axis - across
    order = slice(None, None, 1 if height_axis < axis else -1)  # turns an outline's columns into height and position
    rings = [_split_outline(region, order) if region.axis == across else [] for region in task.regions]
    sides = [side for outline in rings for ring in outline for side in ring]
    if len(sides) > _MOST_SIDES:
        return None
    model_bounds = solid_bounds(task.regions)
    start, end = model_bounds[:, axis]
    uprights = [region.bounds for region, outline in zip(task.regions, rings, strict=True) if not outline]
    for bounds in (model_bounds, *uprights, *(line.bounds for line in task.lines)):
        inside = [plane for plane in bounds[:, axis] if start <= plane <= end]
        sides += [_Side(bounds[:, height_axis], np.full(2, plane), plane) for plane in inside]
    heights = np.unique(np.concatenate([side.heights for side in sides]).round(DIGITS))
    planes = {side: _choose_plane(side, sides, heights) if side.is_sloping else side.mean for side in sides}
    if (shear := _fit_shear(planes, heights, axis, height_axis)) is None:
        return None
    regions, lines = [], list(task.lines)
    for region, outline in zip(task.regions, rings, strict=True):
        loops = [[(side.heights[tip], planes[side])[order] for side in ring for tip in (0, -1)] for ring in outline]
        upright = shapely.make_valid(shapely.Polygon(loops[0], loops[1:])) if loops else None
        regions += [region] if upright is None else region.with_outlines(upright)
        for kink in {height for ring in outline for side in ring for height in side.heights[1:-1]}:
            path = shapely.LineString(np.insert(region.bounds[:, [across]], int(across < height_axis), kink, axis=1))
            lines.append(Line(replace(region.fill, solid=True), path, region.key, (start, end), axis))
    return Task(regions, lines, shear, task.regions)


def _split_outline(region: Region, order: slice) -> list[list[_Side]]:
    """Return the sides of each ring of an outline. A box has none, since its bounds say all."""
    rings = [] if region.is_box else shapely.get_rings(region.outline)
    return [list(_split_ring(shapely.get_coordinates(ring)[:, order])) for ring in rings]


def _split_ring(corners: Floats) -> Iterator[_Side]:
    """Yield the sides of a closed ring, which is given as [corner, height or position]. Level edges lie in none."""
    directions = np.sign(np.diff(corners[:, 0]).round(DIGITS))
    first_turn = int(np.flatnonzero(directions != np.roll(directions, 1))[0])
    corners = np.vstack([corners[first_turn:-1], corners[: first_turn + 1]])
    for direction, run in groupby(range(len(directions)), np.roll(directions, -first_turn).__getitem__):
        if direction:
            edges = list(run)
            heights, positions = corners[edges[0] : edges[-1] + 2].T
            mean = np.trapezoid(positions, heights) / (heights[-1] - heights[0])
            yield _Side(heights, positions, round(float(mean), DIGITS), bool(np.ptp(positions) > GRID))


def _choose_plane(side: _Side, sides: Sequence[_Side], heights: Floats) -> float:
    """Return a sloping side's plane: its mean position, but kept between the upright sides that it lies between."""
    low, high = -np.inf, np.inf
    for upright in (other for other in sides if not other.is_sloping):
        gaps = (side.positions_at(heights) - upright.mean)[side.spans(heights) & upright.spans(heights)]
        low = max(low, upright.mean) if (gaps > GRID).any() else low
        high = min(high, upright.mean) if (gaps < -GRID).any() else high
    if low < side.mean < high:
        return side.mean
    # The further beyond a side lies, the less it moves in. So two that both lie beyond keep their order.
    beyond = max(low - side.mean, side.mean - high)
    inward = min(high - low, _PLANE_CLEARANCE) / 2 / (1 + beyond / _PLANE_CLEARANCE)
    return round(low + inward if side.mean <= low else high - inward, DIGITS)


def _fit_shear(plane_of: dict[_Side, float], heights: Floats, axis: int, height_axis: int) -> Shear | None:
    """Return the shear that moves each plane on to its side, or None if the sides do not keep the planes' order."""
    sides = sorted(plane_of, key=plane_of.__getitem__)
    planes = np.array([plane_of[side] for side in sides])
    all_positions = np.transpose([side.positions_at(heights) for side in sides])
    spans = np.transpose([side.spans(heights) for side in sides])
    is_sloping = np.array([side.is_sloping for side in sides])
    knots, displacements = np.unique(planes), []
    for row, (positions, is_present) in enumerate(zip(all_positions, spans, strict=True)):
        gaps = np.diff(positions[is_present])
        if (gaps < -COINCIDENT).any() or (gaps[np.diff(planes[is_present]) == 0] > COINCIDENT).any():
            return None
        # Two sides may meet in a point, but not lie against each other from one height to the next.
        at_both = is_present & spans[row - 1] & (row > 0)
        is_closed = np.diff(positions[at_both]) + np.diff(all_positions[row - 1, at_both]) < COINCIDENT
        if (is_closed & (np.diff(planes[at_both]) > 0)).any():
            return None
        # Beyond its ends a side keeps its last move where there is room, or a thin skin there would be sheared hard.
        is_held = is_present.copy()
        for index in [*np.flatnonzero(is_sloping & ~is_present), *np.flatnonzero(~is_sloping & ~is_present)]:
            room = np.sign(planes[is_held] - planes[index]) * (positions[is_held] - positions[index])
            is_near = is_sloping[index] or np.abs(sides[index].heights - heights[row]).min() < _UPRIGHT_MARGIN
            is_held[index] = is_near and (room > -GRID).all()
        held_planes, first = np.unique(planes[is_held], return_index=True)
        widths = _BLUNT_END * np.arange(len(held_planes))
        targets = np.maximum.accumulate(positions[is_held][first] - widths) + widths
        displacements.append(np.interp(knots, held_planes, targets - held_planes))
    return Shear(axis, height_axis, heights, knots, np.array(displacements))
