"""The geometric error: what it may cost that a mesh does not have quite the shape that was drawn."""

import math
from collections.abc import Sequence

import numpy as np

from coldbridge.fem.margins import ROD_RADIUS, ROD_SLEEVE
from coldbridge.fem.steady import Steady
from coldbridge.geometry.regions.region import Region
from coldbridge.meshing.mesh import ADIABATIC
from coldbridge.meshing.rods import is_near_rod


def shape_errors(steady: Steady, rods: Sequence[Region]) -> tuple[float, float]:
    """Return the relative error of a heat flow, and that of a temperature, K, from bent cells and squared rods."""
    space, physics, conductivity = steady.system.space, steady.system.physics, steady.system.matrices.conductivity
    misfits, distances = space.mesh.mapping.misfits
    if not rods and not misfits.any():
        return 0.0, 0.0
    local = space.in_cells(steady.field[:, None])
    energies = space.energies(local, conductivity)
    # Stretching a cell by a share of its height changes its energy, and the drop across it, by about that share.
    energy_error = float(energies @ misfits)
    drops = distances * np.sqrt(energies / conductivity.max(axis=1) / space.mesh.measures)
    cells, sides = np.nonzero(space.mesh.tags != ADIABATIC)
    on_round_faces = float(drops[cells[space.mesh.mapping.is_round(cells, sides)]].max(initial=0))
    for axis in {rod.rod_axis for rod in rods if rod.rod_axis is not None}:
        # Round a rod each e-fold of the radius holds the same energy, so a change of radius adds its share of that.
        across = space.energies(local, conductivity * (np.arange(3) != axis))
        for share, radii in ((ROD_RADIUS, math.e), (ROD_SLEEVE, 1)):
            near = [is_near_rod(1000 * space.mesh.centres, rod, axis, radii) for rod in rods if rod.rod_axis == axis]
            energy_error += share * across[np.any(near, axis=0)].sum()
    with_films = abs(steady.heat_flows[physics.airs] @ physics.air_temperatures)
    flow_error = float(energy_error / max(energies.sum(), with_films, 1e-300))
    return flow_error, max(flow_error * float(np.ptp(steady.field)), on_round_faces)
