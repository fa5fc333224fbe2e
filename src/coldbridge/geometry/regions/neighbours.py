"""Which regions share a face, once all are painted. Lengths are in mm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers
from coldbridge.geometry.regions.cylinder import Cylinder
from coldbridge.geometry.regions.region import NEAR_MISS, NO_OWNER, Line, Region, owners, solid_bounds
from coldbridge.geometry.regions.visibility import slice_regions
from coldbridge.geometry.tolerances import GRID, NUDGE

_LEAST_EDGE = 4 * NUDGE
"""A shorter edge, or a thinner slab, is left by round-off where corners meet, and is no contact."""
_ROD_STEP, _MOST_ROD_STEPS = 0.2, 20_000
"""An inclined rod's flank is probed at this spacing, which finds the thinnest skin, and at most so often."""


def find_neighbours(regions: Sequence[Region], lines: Sequence[Line] = ()) -> set[tuple[int, int]]:
    """Return the pairs of indices that share a face, with the lesser first. The lines are counted after the regions.

    A 3D model is cut in the middle of every slab along each axis, so each face shows as an edge in some section.
    """
    if regions[0].span is None:
        found = [_across_edges(regions, lines)]
    else:
        found = [pairs for axis in range(3) for pairs in _across_sections(regions, lines, axis)]
        found += [owners(regions, _rod_probes(rod.cylinder)).reshape(2, -1).T for rod in regions if rod.cylinder]
    pairs = np.unique(np.sort(np.vstack(found), axis=1), axis=0).tolist()
    return {(first, second) for first, second in pairs if first not in (second, NO_OWNER)}


def _across_edges(regions: Sequence[Region], lines: Sequence[Line]) -> Integers:
    """Return the owners on both sides of each edge in a plane, as [edge, side]. A line owns the open side along it."""
    borders = [*(region.outline.boundary for region in regions), *(line.path for line in lines)]
    # One is given twice, since with a single shape shapely would skip the rounding.
    pieces = shapely.get_parts(shapely.union_all([*borders, borders[0]], grid_size=GRID))
    corners, piece = shapely.get_coordinates(pieces, return_index=True)
    runs = np.diff(corners, axis=0)
    lengths = np.linalg.norm(runs, axis=1)
    is_edge = (piece[1:] == piece[:-1]) & (lengths > _LEAST_EDGE)
    middles = (corners[:-1] + runs / 2)[is_edge]
    steps = NUDGE * runs[is_edge, ::-1] * (1, -1) / lengths[is_edge, None]
    sides = owners(regions, np.vstack([middles + steps, middles - steps])).reshape(2, -1).T
    is_open = np.array([*(not region.fill.solid for region in regions), True])[sides]
    for index, line in enumerate(lines, len(regions)):
        if not line.fill.solid:
            sides[is_open & shapely.dwithin(line.path, shapely.points(middles), NEAR_MISS)[:, None]] = index
    return sides


def _across_sections(regions: Sequence[Region], lines: Sequence[Line], axis: int) -> Iterator[Integers]:
    """Yield the owners on both sides of the edges, for each section normal to an axis."""
    ranges = np.array([region.bounds[:, axis] for region in regions])
    for low, high in pairwise(np.unique(ranges.clip(*solid_bounds(regions)[:, axis]))):
        middle = (low + high) / 2
        cut = np.flatnonzero((ranges[:, 0] < middle) & (middle < ranges[:, 1])).tolist()
        pieces = [(index, piece) for index in cut for piece in slice_regions([regions[index]], axis, middle)]
        paths = {
            index: replace(line, span=None)
            for index, line in enumerate(lines, len(regions))
            if line.axis == axis and line.span and line.span[0] < middle < line.span[1]
        }
        if pieces and high - low > _LEAST_EDGE:
            indices = np.array([*(index for index, _ in pieces), *paths, NO_OWNER])
            yield indices[_across_edges([piece for _, piece in pieces], list(paths.values()))]


def _rod_probes(rod: Cylinder) -> Floats:
    """Return points just within a rod's flank, followed by their partners just outside it."""
    count = min(math.ceil(rod.length / _ROD_STEP), _MOST_ROD_STEPS)
    centres = rod.start + np.outer((np.arange(count) + 0.5) / count * rod.length, rod.frame[2])
    spokes = np.vstack([rod.frame[:2], -rod.frame[:2]])  # Each points at an edge between two facets.
    return np.vstack([centres + (rod.diameter / 2 + step) * spoke for step in (-NUDGE, NUDGE) for spoke in spokes])
