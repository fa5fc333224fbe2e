"""Prisms, for a 3D model that is extruded along one axis: the triangles of its section times graded intervals."""

from coldbridge import limits
from coldbridge.meshing.strategies.bricks import UNKNOWNS_PER_BRICK, graded_intervals
from coldbridge.meshing.strategies.task import Proposal, Task
from coldbridge.meshing.strategies.triangles import plan_section, triangulate

_FEW_UNKNOWNS = 4000 * UNKNOWNS_PER_BRICK
"""A mesh of no more bricks is kept: it solves so soon that loading gmsh for prisms is judged not to pay."""
_COST_PER_UNKNOWN = 4
"""The judged cost of an unknown in prisms over that of one in bricks. It has about six times as many couplings."""
_LEAST_TRIANGLES = 2
"""The triangles that each distinct outline adds to the section at the least: those of a rectangle."""
_SECTION_COARSENESS = 2
"""The section is this much coarser than a 2D model would be, since each triangle recurs in every interval."""


def propose(task: Task, rival: Proposal) -> Proposal:
    """Propose prisms along the task's axis, or for boxes along the axis with the fewest intervals."""
    if rival.unknowns <= _FEW_UNKNOWNS:
        return rival
    line = min((graded_intervals(task, axis) for axis in task.axes or range(3)), key=lambda line: len(line.cells))
    regions = [region.turn_to(line.axes[0]) for region in task.regions]
    per_triangle = len(line.cells) * UNKNOWNS_PER_BRICK / 2
    least_unknowns = _LEAST_TRIANGLES * per_triangle * len({region.outline.bounds for region in regions})
    if least_unknowns > limits.UNKNOWNS:
        return Proposal(least_unknowns)  # even to plan so many outlines in so many slabs would exhaust the memory
    section = plan_section(regions, task.lines, _SECTION_COARSENESS * task.coarseness)
    prisms = Proposal(per_triangle * section.triangles, lambda: (triangulate(section, tuple(regions[0].plane)), line))
    return prisms if _COST_PER_UNKNOWN * prisms.unknowns < rival.unknowns else rival
