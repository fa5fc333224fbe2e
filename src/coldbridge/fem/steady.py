"""The steady state on one space."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.fem.linear.solvers import TOLERANCE
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import FROM_NOTHING, FROM_THE_COARSE
from coldbridge.fem.nonlinear import Balance


@dataclass(frozen=True, eq=False)
class Steady:
    """The steady field on one space."""

    system: System
    unit_solutions: Floats
    """[node, drive]: the linear model's field for each drive at 1."""
    field: Floats
    """°C"""
    heat_flows: Floats
    """From each environment into the solid."""
    coarser_total: float | None = None
    """Σ|Q| with less than half as many nodes, for ISO 10211's check."""

    @cached_property
    def coupling(self) -> Floats:
        """Between the environments that have a temperature, in the linear model; the diagonal holds the row sums."""
        airs = self.system.physics.airs
        flows = self.system.heat_flows(self.unit_solutions, np.eye(self.unit_solutions.shape[1]))[airs, : len(airs)]
        return np.where(np.eye(len(airs)), flows, -flows)

    @cached_property
    def unbounded_coupling(self) -> Booleans:
        """The pairs of those environments whose fixed surfaces meet."""
        held = 1.0 * (self.system.boundary.shares[self.system.physics.airs] > 0)
        return np.asarray((held @ held.T > 0) & ~np.eye(len(held), dtype=bool))

    @cached_property
    def unbounded_flows(self) -> Booleans:
        """The environments whose fixed surface meets another of a different temperature."""
        physics = self.system.physics
        airs, found = physics.means[: len(physics.airs)], np.zeros(len(self.heat_flows), bool)
        found[physics.airs] = (self.unbounded_coupling & (airs[:, None] != airs)).any(axis=1)
        return found


def solve_steady(system: System, coarse: Steady | None = None, is_trial: bool = False) -> Steady:
    """It starts from a solution of lower order, if given. A trial is iterated only as far as its estimate needs."""
    start = total = None
    if coarse:
        start = coarse.system.space.interpolate(np.column_stack([coarse.unit_solutions, coarse.field]), system.space)
        total = float(np.abs(coarse.heat_flows).sum())
    units, balance = (
        system.unit_solutions(start, (FROM_THE_COARSE if coarse else FROM_NOTHING) if is_trial else TOLERANCE),
        Balance(system),
    )
    field: Floats = units @ system.physics.means
    if not system.physics.is_linear:
        field = balance.solve(0, 0, None, field if start is None else start[:, -1])
    return Steady(system, units, field, balance.heat_flows(field, None), total)
