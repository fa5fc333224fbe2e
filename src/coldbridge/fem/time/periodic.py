"""The periodic response to air temperatures that vary as sines: (K + iωC)·T = F, for complex amplitudes T."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coldbridge.arrays import Floats
from coldbridge.fem.linear.system import System


@dataclass(frozen=True)
class PeriodicResponse:
    """The response to an amplitude of 1 K in each air in turn."""

    system: System
    fields: Floats
    """[node, column]: the real part for each air, and then the imaginary parts."""
    admittances: NDArray[np.complex128]
    """[i, j]: the amplitude of the heat flow from air i when air j varies, W/K."""


def solve_periodic(system: System, period: float) -> PeriodicResponse:
    """Solve for a period in s. The heat flow at a fixed surface includes what its nodes store."""
    shift, airs, loads = 2j * np.pi / period, system.physics.airs, system.loads
    inputs = np.eye(loads.nodal.shape[1], len(airs))
    fields = np.column_stack([system.solve(shift, loads.nodal @ air, loads.fixed_values @ air) for air in inputs.T])
    flows = system.heat_flows(fields, inputs) + shift * system.boundary.sum_fixed(system.matrices.capacity @ fields)
    return PeriodicResponse(system, np.hstack([fields.real, fields.imag]), flows[airs])
