"""Triangles, for a 2D model and for the section of prisms."""

from collections.abc import Sequence

import numpy as np
import shapely

from coldbridge.geometry.cleanup.overlay import overlay
from coldbridge.geometry.regions.region import Line, Region, no_solid_error
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.sizes import Plan, halve_plan, plan_sizes
from coldbridge.meshing.strategies.task import Proposal, Task
from coldbridge.meshing.symmetry import Mirror, add_image

_UNKNOWNS_PER_TRIANGLE = 4.5
"""A cubic triangle adds 3²/2 nodes to a large mesh."""
_FEW_TRIANGLES = 150
"""A section with no more triangles is meshed whole, since a symmetry reduction would save next to nothing."""


def propose(task: Task, rival: Proposal) -> Proposal:
    """Propose triangles for any 2D model."""
    if task.regions[0].span:
        return rival
    section = plan_section(task.regions, task.lines, task.coarseness)
    return Proposal(_UNKNOWNS_PER_TRIANGLE * section.triangles, lambda: (triangulate(section, (0, 1)),))


def plan_section(regions: Sequence[Region], lines: Sequence[Line], coarseness: float) -> Plan:
    """Overlay regions that share their axis, and choose the sizes of the triangles."""
    section = overlay(regions, [_project(line, regions[0].axis) for line in lines])
    if not section.faces:
        raise no_solid_error()
    return plan_sizes(section, coarseness)


def _project(line: Line, axis: int) -> shapely.Geometry:
    """Return what a section must follow of a line: all of it through a solid, and on a face just its ends."""
    if line.axis == axis and line.fill.solid:
        return line.path
    ends = shapely.multipoints(np.delete(line.corners, axis, axis=1) if line.span else line.corners)
    return ends if line.axis == axis or not ends.envelope.area else ends.envelope.boundary


def triangulate(section: Plan, axes: tuple[int, ...]) -> Simplices:
    """Mesh a section. A symmetric one is meshed as a half and its image, which allows a symmetry reduction."""
    from coldbridge.meshing.generating import meshers  # noqa: PLC0415 (gmsh)

    for column, axis in enumerate(axes if section.triangles > _FEW_TRIANGLES else ()):
        if half := halve_plan(section, column):
            return add_image(meshers.triangulate(half, axes), Mirror(axis, half.corners[:, column].max() / 1000))
    return meshers.triangulate(section, axes)
