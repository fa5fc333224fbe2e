"""The response to a sinusoidal swing of each air temperature: (K + iωC) T = F."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coldbridge.arrays import Floats
from coldbridge.fem.estimation.adaptivity import Trial
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import DAMPED_SWING, SAFETY


@dataclass(frozen=True)
class Swing:
    """For the environments that have a temperature, each swinging by 1 K in turn."""

    system: System
    fields: Floats
    """[node, column]: real parts, then imaginary parts."""
    admittances: NDArray[np.complex128]
    """[of the heat flow from, by the swing of]"""


def solve_periodic(system: System, period: float) -> Swing:
    shift, airs = 2j * np.pi / period, system.physics.airs
    inputs = np.eye(system.loads.shape[1])[:, : len(airs)]
    fields = np.column_stack([system.solve(shift, system.loads @ air, system.fixed_values @ air) for air in inputs.T])
    flows = system.heat_flows(fields, inputs) + shift * system.shares @ (system.capacity @ fields)[system.fixed]
    return Swing(system, np.hstack([fields.real, fields.imag]), flows[airs])


def periodic_trial(coarse: Swing, fine: Swing, tolerance: float) -> Trial[Swing]:
    """Each admittance is judged against itself, unless the wall damps it a thousandfold."""
    difference = Difference(coarse.system.space, coarse.fields, fine.system, fine.fields)
    energies, sizes = difference.energies(), np.abs(fine.admittances)
    change = np.abs(fine.admittances - coarse.admittances) / np.maximum(sizes, DAMPED_SWING * sizes.diagonal().min())
    error = SAFETY[1] * max(change.max(), energies.sum() / sizes.trace())
    return Trial(fine, difference, energies, float(error), np.zeros(len(energies)), 0.0, tolerance)
