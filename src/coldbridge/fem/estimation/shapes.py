"""What it may cost that a mesh is not quite the shape that was drawn: relative in a heat flow, and in K."""

from collections.abc import Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.margins import ROD_RADIUS
from coldbridge.fem.steady import Steady
from coldbridge.geometry.regions.region import Region
from coldbridge.meshing.mesh import ADIABATIC
from coldbridge.meshing.rods import round_the_rods


def shape_errors(steady: Steady, rods: Sequence[Region]) -> tuple[float, float]:
    system, space = steady.system, steady.system.space
    if not rods and not space.mesh.mapping.misfits[0].any():
        return 0.0, 0.0
    local = space.in_cells(steady.field[:, None])
    energies = space.energies(local, system.matrices.conductivity)
    changed, at_a_face = _of_curves(steady, energies)
    for axis in {rod.rod_axis for rod in rods if rod.rod_axis is not None}:
        # Round a rod each e-fold of the radius holds the same energy, so a change of radius adds its share of that.
        is_near = round_the_rods(space.mesh, rods, axis)
        across = space.energies(local, system.matrices.conductivity * (np.arange(3) != axis))
        changed += ROD_RADIUS * across[is_near].sum()
    # The airs' work on the whole model, films included.
    total = max(
        energies.sum(), abs(steady.heat_flows[system.physics.airs] @ system.physics.means[: len(system.physics.airs)])
    )
    span, share = float(np.ptp(steady.field)), float(changed / max(total, 1e-300))
    return share, max(share * span, at_a_face)


def _of_curves(steady: Steady, energies: Floats) -> tuple[float, float]:
    """Stretching a cell by a share of its height changes its energy, and the drop across it, by about that share."""
    mesh = steady.system.space.mesh
    misfits, distances = mesh.mapping.misfits
    gradients = np.sqrt(energies / steady.system.matrices.conductivity.max(axis=1) / mesh.measures)
    cells, sides = np.nonzero(mesh.tags != ADIABATIC)
    on_round_faces = cells[mesh.mapping.is_round(cells, sides)]
    return float(energies @ misfits), float((distances * gradients)[on_round_faces].max(initial=0))
