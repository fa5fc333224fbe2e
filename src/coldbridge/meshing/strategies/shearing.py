"""Sloping parts that cross a model's main extrusion, as boxes and a shear along that extrusion. Lengths are in mm.

Moving points along the extrusion changes nothing that runs its whole length. So each side of a crossing part is meshed
as a plane, and that plane is then moved, height by height, to where the side really is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.region import Line, Region, bounds_of, polygons_in
from coldbridge.meshing.mapping import Shear

_BLUNT = 0.005
"""A pointed end is this wide, since a cell needs some length."""
_NEAR = 5
"""An upright side stays put within this height of its ends."""
_MOST_SIDES = 200
"""Each is a plane through the whole model, so for a lattice tetrahedra are cheaper."""


@dataclass(frozen=True, eq=False)
class _Side:
    """A stretch of an outline that only rises or only falls: [point, height or position], and its plane."""

    points: Floats
    plane: float

    @cached_property
    def is_sloping(self) -> bool:
        return bool(np.ptp(self.points[:, 1]) > 1e-6)

    def at(self, heights: Floats) -> Floats:
        return np.asarray(np.interp(heights, *self.points[self.points[:, 0].argsort()].T))

    def holds(self, heights: Floats) -> np.ndarray:
        return np.asarray((heights > self.points[:, 0].min() - 1e-6) & (heights < self.points[:, 0].max() + 1e-6))


def straightened(
    regions: Sequence[Region], lines: Sequence[Line], sloping: Sequence[Region], axis: int
) -> tuple[list[Region], list[Line], Shear] | None:
    """With square corners for the sloping ones; and the lines in the section along which they kink.

    None if they are round, run along both other axes, or cut through the faces of other crossing parts.
    """
    across = sloping[0].axis
    if any(region.axis != across or len(region.arcs) for region in sloping):
        return None
    height_axis, ends = 3 - axis - across, bounds_of(regions)
    order = slice(None, None, 1 if height_axis < axis else -1)  # an outline's columns, as height and position
    crossing = [region for region in regions if region.axis == across and not region.is_box]
    rings = {
        id(region): [
            list(_sides(shapely.get_coordinates(ring)[:, order])) for ring in shapely.get_rings(region.outline)
        ]
        for region in crossing
    }
    sides = [side for own in rings.values() for ring in own for side in ring]
    if len(sides) > _MOST_SIDES:
        return None
    others = [own.bounds for own in regions if id(own) not in rings] + [line.bounds for line in lines]
    for bounds in (ends, *others):
        inside = [plane for plane in bounds[:, axis] if ends[0, axis] <= plane <= ends[1, axis]]
        sides += [_Side(np.column_stack([bounds[:, height_axis], [plane] * 2]), plane) for plane in inside]
    heights = np.unique(np.concatenate([side.points[:, 0] for side in sides]).round(6))
    planes = _planes(sides, heights)
    if not (shear := _shear(planes, heights, axis, height_axis)):
        return None
    found, kinks = [], []
    for region in regions:
        if id(region) not in rings:
            found.append(region)
            continue
        loops = [
            [(side.points[end, 0], planes[side])[order] for side in ring for end in (0, -1)]
            for ring in rings[id(region)]
        ]
        outline = shapely.make_valid(shapely.Polygon(loops[0], loops[1:]))
        found += [replace(region, outline=piece) for piece in polygons_in(outline)]
        assert region.span
        for height in {height for ring in rings[id(region)] for side in ring for height in side.points[1:-1, 0]}:
            path = shapely.LineString([(end, height)[:: 1 if across < height_axis else -1] for end in region.span])
            kinks.append(Line(replace(region.fill, solid=True), path, region.key, tuple(ends[:, axis]), axis))
    return found, kinks, shear


def _sides(corners: Floats) -> Iterator[_Side]:
    ways = np.sign(np.diff(corners[:, 0]).round(6))
    first = int(np.flatnonzero(ways != np.roll(ways, 1))[0])
    corners = np.vstack([corners[first:-1], corners[: first + 1]])
    for way, edges in groupby(range(len(ways)), np.roll(ways, -first).__getitem__):
        if way:
            own = list(edges)
            points = corners[own[0] : own[-1] + 2]
            mean = np.trapezoid(points[:, 1], points[:, 0]) / (points[-1, 0] - points[0, 0])
            yield _Side(points, round(float(mean), 6))


def _planes(sides: Sequence[_Side], heights: Floats) -> dict[_Side, float]:
    """A sloping side's is its mean, but no further than the upright sides that it lies between."""
    planes = {side: side.plane for side in sides}
    for side in (side for side in sides if side.is_sloping):
        low, high = -np.inf, np.inf
        for upright in (other for other in sides if not other.is_sloping):
            gaps = (side.at(heights) - upright.plane)[side.holds(heights) & upright.holds(heights)]
            low = max(low, upright.plane) if (gaps > 1e-6).any() else low
            high = min(high, upright.plane) if (gaps < -1e-6).any() else high
        if not low < side.plane < high:
            beyond = max(low - side.plane, side.plane - high)
            inward = min(high - low, 10) / 2 / (1 + beyond / 10)  # keeps the order of two that both lie beyond
            planes[side] = round(low + inward if side.plane <= low else high - inward, 6)
    return planes


def _shear(planes: dict[_Side, float], heights: Floats, axis: int, height_axis: int) -> Shear | None:
    sides = sorted(planes, key=planes.__getitem__)
    own = np.array([planes[side] for side in sides])
    positions, held = (np.array([method(side, heights) for side in sides]).T for method in (_Side.at, _Side.holds))
    is_sloping, knots, moves = np.array([side.is_sloping for side in sides]), np.unique(own), []
    for row, (there, holds) in enumerate(zip(positions, held, strict=True)):
        gaps, is_same = np.diff(there[holds]), np.diff(own[holds]) == 0
        if (gaps < -1e-5).any() or (np.abs(gaps[is_same]) > 1e-5).any():
            return None
        # Two sides may meet in a point, but not lie against each other.
        both = holds & held[row - 1] if row else ~holds & holds
        if ((np.diff(there[both]) + np.diff(positions[row - 1, both]) < 1e-5) & (np.diff(own[both]) > 0)).any():
            return None
        # Beyond its ends a side keeps its last move where there is room, or a thin skin there would be sheared hard.
        chosen = holds.copy()
        for side in [*np.flatnonzero(is_sloping & ~holds), *np.flatnonzero(~is_sloping & ~holds)]:
            apart = np.sign(own[chosen] - own[side]) * (there[chosen] - there[side])
            is_near = is_sloping[side] or np.abs(sides[side].points[:, 0] - heights[row]).min() < _NEAR
            chosen[side] = is_near and (apart > -1e-6).all()
        fixed, first = np.unique(own[chosen], return_index=True)
        steps = _BLUNT * np.arange(len(fixed))
        moves.append(np.interp(knots, fixed, np.maximum.accumulate(there[chosen][first] - steps) + steps - fixed))
    return Shear(axis, height_axis, heights, knots, np.array(moves))
