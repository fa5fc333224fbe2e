"""Tetrahedra, which fit any 3D model. Thin sheets make them flat and slow to solve, so they are the last resort."""

from functools import reduce

import numpy as np

from coldbridge.geometry.cleanup.size_limits import UNKNOWNS_PER_CORNER, count_corners
from coldbridge.geometry.regions.region import solid_bounds, solids_in
from coldbridge.geometry.regions.symmetry import lower_half
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.strategies.task import NO_PROPOSAL, Proposal, Task
from coldbridge.meshing.symmetry import Mirror, add_image

_QUICK_UNKNOWNS = 200_000
"""A product mesh with no more unknowns solves in a few seconds, and is kept."""
_SHEET_SLENDERNESS = 100
"""A solid counts as a thin sheet if the model is this many times as large as the solid is thick. A judgement."""


def propose(task: Task, rival: Proposal) -> Proposal:
    """Propose tetrahedra where nothing else fits, and for many bulky boxes, whose planes would cut the whole model."""
    if rival is NO_PROPOSAL or (rival.unknowns > _QUICK_UNKNOWNS and _has_only_bulky_boxes(task)):
        corners = count_corners(task.regions)
        return Proposal(UNKNOWNS_PER_CORNER * corners, lambda: (_build(task),), " as tetrahedra")
    return rival


def _has_only_bulky_boxes(task: Task) -> bool:
    extents = np.ptp(solid_bounds(task.regions), axis=0)
    thinnest = min(region.least_size for region in solids_in(task.regions))
    return len(extents) == 3 and not task.axes and bool(thinnest > extents.max() / _SHEET_SLENDERNESS)


def _build(task: Task) -> Simplices:
    """Mesh the part below each plane of symmetry, and add its images. The line of an air may break the symmetry."""
    from coldbridge.meshing.generating.meshers import tetrahedralise  # noqa: PLC0415 (gmsh)

    regions, mirrors = task.regions, []
    for axis in range(3) if all(line.fill.solid for line in task.lines) else ():
        if half := lower_half(regions, axis):
            regions, middle = half
            mirrors.append(Mirror(axis, middle / 1000))
    return reduce(add_image, mirrors, tetrahedralise(regions, task.lines))
