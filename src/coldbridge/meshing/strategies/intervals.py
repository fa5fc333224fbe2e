"""Graded intervals along one axis."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.geometry.cleanup.overlay import levels
from coldbridge.geometry.regions.region import Line, Region

_GROWTH = 4.0
"""From each interval to the next."""


def graded_line(regions: Sequence[Region], axis: int, coarseness: float, lines: Sequence[Line] = ()) -> Floats:
    """Coordinates, mm, that crowd towards each face normal to the axis, the more so the thinner its region."""
    ends = levels(regions, axis, lines)
    sizes = np.full(len(ends), np.inf)
    for region in regions:
        if region.fill.solid:
            at = np.searchsorted(ends, region.bounds[:, axis])
            sizes[at] = np.minimum(sizes[at], coarseness * max(region.thinness / 4, min(2 * region.thinness, 2.0)))
    # The model's own ends are mostly planes of symmetry; the error estimate finds the exceptions.
    sizes[[0, -1]] = np.inf
    if len(ends) == 2 and any(
        abs(region.bounds[:, axis] - ends.mean()).max() > np.ptp(ends) / 1.99 for region in regions
    ):
        # Between two airs the field may be even, and one interval would show no difference between two orders.
        return np.linspace(ends[0], ends[1], 3)
    pieces = [_between(*pair, *size) for pair, size in zip(pairwise(ends), pairwise(sizes), strict=True)]
    points = np.concatenate([ends[:1], *pieces])
    if len(points) % 2 == 0 and np.allclose(ends + ends[::-1], 2 * ends.mean(), 0, 2e-6) and len(ends) > 2:
        return np.insert(points, len(points) // 2, ends.mean())  # so that the mesh can be folded there
    return points


def _between(start: float, end: float, at_start: float, at_end: float) -> Floats:
    """The points after `start`, up to `end`."""
    length = end - start
    reach = length / 2.9 if max(at_start, at_end) < length else length / 1.9
    steps = np.cumsum(_GROWTH ** np.arange(16))
    forward, backward = at_start * steps, at_end * steps
    return np.concatenate([start + forward[forward < reach], end - backward[backward < reach][::-1], [end]])
