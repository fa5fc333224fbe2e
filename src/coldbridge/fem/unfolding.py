"""Solutions on the folded part of a symmetric model, as solutions on the whole."""

from dataclasses import replace

import numpy as np

from coldbridge.arrays import Integers
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.system import System
from coldbridge.fem.steady import Steady
from coldbridge.fem.time.history import History
from coldbridge.meshing.symmetry import SymmetryReduction


def _whole(part: System, folding: SymmetryReduction) -> tuple[System, Integers]:
    """Also gives, for each of its nodes, the node of the part. No matrix is assembled."""
    space = Space(folding.unfolded(part.space.mesh), part.space.cell.order)
    nodes = np.empty(space.size, int)
    nodes[space.nodes] = np.tile(part.space.nodes, (folding.copies, 1))
    return System(space, part.physics), nodes


def whole_steady(part: Steady, folding: SymmetryReduction) -> Steady:
    if folding.copies == 1:
        return part
    system, nodes = _whole(part.system, folding)
    total = part.coarser_total and folding.copies * part.coarser_total
    return Steady(system, part.unit_solutions[nodes], part.field[nodes], folding.copies * part.heat_flows, total)


def whole_history(part: History, folding: SymmetryReduction) -> History:
    if folding.copies == 1:
        return part
    system, nodes = _whole(part.system, folding)
    summed = {name: folding.copies * part.series[name] for name in ("heat_flows", "heat", "stored")}
    frames = {time: field[nodes] for time, field in part.frames.items()}
    return replace(
        part,
        system=system,
        series=part.series | summed,
        frames=frames,
        snapshots={},
        overshoot=part.overshoot[nodes],
        projection=None,
    )
