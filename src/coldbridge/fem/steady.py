"""The steady state on one space."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.fem.linear.solvers import TOLERANCE
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import COARSE_SOLVE, FINE_SOLVE
from coldbridge.fem.nonlinear import Balance


@dataclass(frozen=True, eq=False)
class Steady:
    """A steady field, with its heat flows."""

    system: System
    unit_solutions: Floats
    """[node, load case]: the linear model's field for an input of 1."""
    field: Floats
    """The temperature of each node, °C."""
    heat_flows: Floats
    """The heat flow from each environment into the solid, W in 3D."""
    coarser_total: float | None = None
    """Σ|Q| with less than half as many nodes, for ISO 10211's check."""

    @cached_property
    def coupling(self) -> Floats:
        """Return the thermal coupling coefficients between the airs, in the linear model. The diagonal sums its row."""
        airs = self.system.physics.airs
        flows = self.system.heat_flows(self.unit_solutions, np.eye(self.unit_solutions.shape[1]))[airs, : len(airs)]
        return np.where(np.eye(len(airs)), flows, -flows)

    @cached_property
    def unbounded_coupling(self) -> Booleans:
        """Tell for each pair of airs whether their fixed surfaces meet, in a Dirichlet conflict."""
        shares = self.system.boundary.shares[self.system.physics.airs]
        return np.asarray((shares @ shares.T > 0) & ~np.eye(len(shares), dtype=bool))

    @cached_property
    def unbounded_flows(self) -> Booleans:
        """Tell for each environment whether its fixed surface meets one of another temperature."""
        physics, is_unbounded = self.system.physics, np.zeros(len(self.heat_flows), bool)
        differ = physics.air_temperatures[:, None] != physics.air_temperatures
        is_unbounded[physics.airs] = (self.unbounded_coupling & differ).any(axis=1)
        return is_unbounded


def solve_steady(system: System, coarse: Steady | None = None, is_trial: bool = False) -> Steady:
    """Solve, from a solution of lower order if one is given. A trial is iterated only as far as its estimate needs."""
    guesses, total, trial_tolerance = None, None, COARSE_SOLVE
    if coarse:
        guesses = coarse.system.space.interpolate(np.column_stack([coarse.unit_solutions, coarse.field]), system.space)
        total, trial_tolerance = float(np.abs(coarse.heat_flows).sum()), FINE_SOLVE
    unit_solutions = system.unit_solutions(guesses, trial_tolerance if is_trial else TOLERANCE)
    field: Floats = unit_solutions @ system.physics.means
    balance = Balance(system)
    if not system.physics.is_linear:
        field = balance.solve(0, 0, None, field if guesses is None else guesses[:, -1])
    return Steady(system, unit_solutions, field, balance.heat_flows(field, None), total)
