"""The way back from a symmetry reduction: a solution on the reduced part, as a solution on the whole model."""

from dataclasses import replace

import numpy as np

from coldbridge.arrays import Integers
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.system import System
from coldbridge.fem.steady import Steady
from coldbridge.fem.time.history import History
from coldbridge.meshing.symmetry import SymmetryReduction


def _whole_system(part: System, symmetry: SymmetryReduction) -> tuple[System, Integers]:
    """Return the system of the whole model, and the part's node for each of its nodes. Neither K nor C is assembled."""
    space = Space(symmetry.whole_mesh(part.space.mesh), part.space.cell.order)
    nodes = np.empty(space.size, int)
    nodes[space.nodes] = np.tile(part.space.nodes, (symmetry.copies, 1))
    return System(space, part.physics), nodes


def unfold_steady(part: Steady, symmetry: SymmetryReduction) -> Steady:
    """Mirror the fields, and multiply the heat flows."""
    if symmetry.copies == 1:
        return part
    system, nodes = _whole_system(part.system, symmetry)
    total = None if part.coarser_total is None else symmetry.copies * part.coarser_total
    return Steady(system, part.unit_solutions[nodes], part.field[nodes], symmetry.copies * part.heat_flows, total)


def unfold_history(part: History, symmetry: SymmetryReduction) -> History:
    """Mirror the frames, and multiply the heat. The fields that served only the error estimate are dropped."""
    if symmetry.copies == 1:
        return part
    system, nodes = _whole_system(part.system, symmetry)
    series = part.series | {name: symmetry.copies * part.series[name] for name in ("heat_flows", "heat", "stored")}
    frames = {time: field[nodes] for time, field in part.frames.items()}
    whole = replace(part, system=system, series=series, frames=frames, overshoot=part.overshoot[nodes])
    return replace(whole, fields={}, last_field=part.last_field[nodes], projection=None)
