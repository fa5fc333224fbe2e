"""The steady state, with its error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.fem.adaptivity import Trial, relative
from coldbridge.fem.difference import SAFETY, Difference, raised
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.space import Space
from coldbridge.fem.system import System
from coldbridge.meshing.mesh import Place


@dataclass(frozen=True, eq=False)
class Steady:
    """The steady field on one space."""

    system: System
    units: Floats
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
        flows = self.system.heat_flows(self.units, np.eye(self.units.shape[1]))[airs, : len(airs)]
        return np.where(np.eye(len(airs)), flows, -flows)

    @cached_property
    def unbounded_coupling(self) -> Booleans:
        """The pairs of those environments whose fixed surfaces meet."""
        held = 1.0 * (self.system.shares[self.system.physics.airs] > 0)
        return np.asarray((held @ held.T > 0) & ~np.eye(len(held), dtype=bool))

    @cached_property
    def unbounded_flows(self) -> Booleans:
        """The environments whose fixed surface meets another of a different temperature."""
        physics = self.system.physics
        airs, found = physics.means[: len(physics.airs)], np.zeros(len(self.heat_flows), bool)
        found[physics.airs] = (self.unbounded_coupling & (airs[:, None] != airs)).any(axis=1)
        return found


def solve_steady(system: System, coarse: Steady | None = None) -> Steady:
    """A solution of lower order, if given, is the starting point."""
    start = coarse and raised(
        coarse.system.space, np.column_stack([coarse.units, coarse.field]), system.space
    )
    units = system.solve_units(start)
    field, balance = units @ system.physics.means, Balance(system)
    if not system.physics.is_linear:
        field = balance.solve(0, 0, None, field if start is None else start[:, -1])
    total = coarse and float(np.abs(coarse.heat_flows).sum())
    return Steady(system, units, field, balance.heat_flows(field, None), total)


def steady_trial(coarse: Steady, space: Space, probes: Sequence[Place], tolerance: float) -> Trial[Steady]:
    """Solve again on a space of higher order, and compare."""
    physics = coarse.system.physics
    fine = solve_steady(System(space, physics), coarse)
    airs = physics.airs

    def difference(of_coarse: Floats, of_fine: Floats) -> Difference:
        return Difference(coarse.system.space, of_coarse, fine.system, of_fine)

    actual = difference(coarse.field[:, None], fine.field[:, None])
    energies = actual.energies()
    span = np.ptp(physics.means[: len(airs)])
    if len(airs) == 2 and physics.is_passive and physics.is_linear and span > 1e-3:
        unit_energies = [energies / span**2] * 2
    else:
        units = difference(coarse.units[:, : len(airs)], fine.units[:, : len(airs)])
        unit_energies = [units.energies(slice(air, air + 1)) for air in range(len(airs))]
    # The error of a flow is the energy product of two errors, and so at most the product of their norms.
    norms, bounded = np.sqrt(np.sum(unit_energies, axis=1)), ~fine.unbounded_flows
    flow_errors = np.abs(fine.heat_flows - coarse.heat_flows)
    flow_errors[airs] = np.maximum(flow_errors[airs], norms * np.sqrt(energies.sum()))
    coupling_errors = np.maximum(np.abs(fine.coupling - coarse.coupling), np.outer(norms, norms))
    pairs = ~fine.unbounded_coupling & ~np.eye(len(airs), dtype=bool)
    # Flows below this are the round-off of a model at one temperature, or of environments that are not joined.
    conductance = np.abs(fine.system.flow_rows).sum()
    negligible = 1e-9 * conductance * max(1.0, np.abs(fine.field).max())
    errors = [
        relative(flow_errors[bounded], np.maximum(np.abs(fine.heat_flows[bounded]), negligible)),
        relative(coupling_errors[pairs], np.maximum(np.abs(fine.coupling[pairs]), 1e-9 * conductance)),
    ]
    temperature_errors = actual.temperature_errors(probes, energies)
    if SAFETY * errors[1] > max(tolerance, 1.01 * SAFETY * errors[0]):
        actual = difference(coarse.units[:, : len(airs)], fine.units[:, : len(airs)])
        energies = sum(
            each / max(total, 1e-300)
            for each, total in zip(unit_energies, np.diag(fine.coupling), strict=True)
        )
    return Trial(fine, actual, energies, SAFETY * max(errors), temperature_errors, tolerance)
