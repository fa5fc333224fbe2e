"""The choice among the ways to mesh regions."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from coldbridge.geometry.cleanup.size_limits import check_size
from coldbridge.geometry.regions.region import Line, Region
from coldbridge.meshing.mapping import Shear
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.strategies import bricks, prisms, tetrahedra, triangles
from coldbridge.meshing.strategies.boxing import fit_to_prisms
from coldbridge.meshing.strategies.task import NO_PROPOSAL, Proposal, Task
from coldbridge.meshing.tagging import tag_regions

_FINE, _USUAL = 1, 4
"""The coarseness of a small and of a usual product mesh. Each step of 4 drops one interval beside every face."""
_FINE_BELOW = 25_000
"""Unknowns. Prisms with fewer start fine, since a round of refinement would cost more than the finer start."""
_COARSER_ABOVE = {16: 100_000, 64: 400_000}
"""The unknowns above which each coarseness is tried. The coarsest is a poor start for refinement, so it comes late."""
_WORTH_COARSENING = 0.7
"""A coarser mesh is taken only if it keeps less than this fraction of the unknowns. This is a judgement."""


def generate_mesh(
    regions: Sequence[Region],
    lines: Sequence[Line],
    snap: float,
    must_stay_round: Callable[[Region], bool],
    borders: Sequence[Line] = (),
    guides: Callable[[Sequence[Region]], Sequence[Line]] | None = None,
) -> tuple[Mesh, Sequence[Region]]:
    """Mesh regions along some lines. Return the mesh, and the regions as meshed, with square bars for thin rods.

    `borders` divide a solid, and are followed exactly. `guides` gives lines that only help to grade the cells,
    for the regions that the strategies will see. `snap` is the snapping tolerance, mm.
    """
    task = fit_to_prisms(Task(regions, lines), snap, must_stay_round)
    if task.shear and any(border.axis != task.shear.axis for border in borders):
        task = Task(regions, lines)  # the shear would move a border that crosses it
    lines = [*(guides(task.regions) if guides else ()), *task.lines, *borders]
    return mesh_regions(task.regions, lines, task.shear), task.sloping or task.regions


def mesh_regions(regions: Sequence[Region], lines: Sequence[Line] = (), shear: Shear | None = None) -> Mesh:
    """Mesh regions just as they are, by the strategy that suits them best."""
    best = _best_of(_STRATEGIES, Task(regions, lines, shear))
    check_size(best.unknowns, best.cause)
    return replace(tag_regions(best.build(), regions), shear=shear)


def _best_of(strategies: Sequence[Callable[[Task, Proposal], Proposal]], task: Task) -> Proposal:
    best = NO_PROPOSAL
    for propose in strategies:
        best = propose(task, best)
    return best


def _propose_product(task: Task, rival: Proposal) -> Proposal:
    """Propose the best product mesh. Its planes run through the whole model, so many parts get less grading."""
    if task.regions[0].span is None or len(task.axes) > 1:
        return rival
    best = _best_of(_PRODUCTS, replace(task, coarseness=_USUAL))
    if task.axes and best.unknowns < _FINE_BELOW:
        best = _best_of(_PRODUCTS, replace(task, coarseness=_FINE))
    for coarseness, unknowns in _COARSER_ABOVE.items():
        if best.unknowns > unknowns:
            coarser = _best_of(_PRODUCTS, replace(task, coarseness=coarseness))
            best = coarser if coarser.unknowns < _WORTH_COARSENING * best.unknowns else best
    return best


_PRODUCTS = bricks.propose, prisms.propose
"""The 3D strategies that heed the coarseness of their task."""
_STRATEGIES = triangles.propose, _propose_product, tetrahedra.propose
"""Each strategy in turn may replace the best proposal of those before it."""
