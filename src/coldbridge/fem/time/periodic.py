"""The response to a sinusoidal swing of each air temperature: (K + iωC) T = F."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coldbridge.arrays import Floats
from coldbridge.fem.linear.system import System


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
    inputs = np.eye(system.loads.nodal.shape[1])[:, : len(airs)]
    fields = np.column_stack(
        [system.solve(shift, system.loads.nodal @ air, system.loads.fixed_values @ air) for air in inputs.T]
    )
    flows = (
        system.heat_flows(fields, inputs)
        + shift * system.boundary.shares @ (system.matrices.capacity @ fields)[system.boundary.fixed]
    )
    return Swing(system, np.hstack([fields.real, fields.imag]), flows[airs])
