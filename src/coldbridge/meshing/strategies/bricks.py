"""Bricks, for a 3D model of boxes: the product of graded intervals along the three axes. Lengths are in mm."""

import math

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.geometry.cleanup.overlay import slab_levels
from coldbridge.geometry.regions.region import solids_in
from coldbridge.geometry.tolerances import GRID
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.strategies.task import Proposal, Task

UNKNOWNS_PER_BRICK = 27
"""A cubic brick adds 3³ nodes to a large mesh."""
_STEPS = np.cumsum(4.0 ** np.arange(16))
"""The distances of the planes from a face, in first intervals. Cubic elements bear a fourfold growth in each step."""
_FIRST_IN_THICK, _FIRST_IN_THIN, _FIRST_BETWEEN = 0.25, 2, 2.0
"""The first interval is a quarter of a thick region, twice a thin one, and 2 mm between the two. This is a judgement:
a thick region needs planes within it, while the field beside a thin sheet varies over more than its thickness."""
_REACH_FROM_BOTH, _REACH_FROM_ONE = 2.9, 1.9
"""The grading covers a slab's thickness over this: about a third from both faces, or half from one. The rest is one
interval. The numbers are not whole, so that round-off does not decide for a plane at just a third or a half."""
_BEYOND_THE_SOLIDS = 1.99
"""A region protrudes if it ends further from the middle than the solids' extent over this, which is just under 2."""


def propose(task: Task, rival: Proposal) -> Proposal:
    """Propose bricks wherever they fit, since they are the cheapest cells to assemble and to solve."""
    if task.axes:
        return rival
    factors = tuple(graded_intervals(task, axis) for axis in range(3))
    return Proposal(UNKNOWNS_PER_BRICK * math.prod(len(factor.cells) for factor in factors), lambda: factors)


def graded_intervals(task: Task, axis: int) -> Simplices:
    """Return intervals that crowd towards each face normal to an axis, the more so the thinner its region is."""
    faces = slab_levels(task.regions, axis, task.lines)
    middle = faces.mean()
    if len(faces) == 2:
        reach = max(abs(region.bounds[:, axis] - middle).max() for region in task.regions)
        # Between two airs the field may be linear, and one interval would show no difference between two orders.
        intervals = 2 if reach > np.ptp(faces) / _BEYOND_THE_SOLIDS else 1
        return Simplices.line(np.linspace(faces[0], faces[1], intervals + 1), axis)
    sizes = np.full(len(faces), np.inf)
    for region in solids_in(task.regions):
        size = max(_FIRST_IN_THICK * region.least_size, min(_FIRST_IN_THIN * region.least_size, _FIRST_BETWEEN))
        np.minimum.at(sizes, np.searchsorted(faces, region.bounds[:, axis]), task.coarseness * size)
    # The model's own ends are mostly planes of symmetry; the error estimate finds the exceptions.
    sizes[[0, -1]] = np.inf
    planes = np.concatenate([faces[:1], *map(_grade_slab, faces[:-1], faces[1:], sizes[:-1], sizes[1:])])
    is_symmetric = np.allclose(faces + faces[::-1], 2 * middle, 0, 2 * GRID)
    if is_symmetric and len(planes) % 2 == 0 and planes[len(planes) // 2 - 1] < middle < planes[len(planes) // 2]:
        planes = np.insert(planes, len(planes) // 2, middle)  # a symmetry reduction needs a plane there
    return Simplices.line(planes, axis)


def _grade_slab(start: float, end: float, start_size: float, end_size: float) -> Floats:
    """Return the planes after `start`, up to and with `end`, for the sizes of the first and the last interval."""
    reach = (end - start) / (_REACH_FROM_BOTH if max(start_size, end_size) < end - start else _REACH_FROM_ONE)
    forward, backward = start_size * _STEPS, end_size * _STEPS
    return np.concatenate([start + forward[forward < reach], end - backward[backward < reach][::-1], [end]])
