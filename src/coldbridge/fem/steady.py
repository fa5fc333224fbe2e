"""The steady state, with its error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.fem.estimation.adaptivity import Tolerances, Trial, relative
from coldbridge.fem.estimation.difference import Difference, raised
from coldbridge.fem.linear.solvers import TOLERANCE
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import (
    EVERY_EXTREME_BELOW,
    FROM_NOTHING,
    FROM_THE_COARSE,
    SAFETY,
    SAFETY_AT_A_POINT,
    UNRESOLVED,
)
from coldbridge.fem.nonlinear import Balance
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


def solve_steady(system: System, coarse: Steady | None = None, is_trial: bool = False) -> Steady:
    """It starts from a solution of lower order, if given. A trial is iterated only as far as its estimate needs."""
    start = total = None
    if coarse:
        start = raised(coarse.system.space, np.column_stack([coarse.units, coarse.field]), system.space)
        total = float(np.abs(coarse.heat_flows).sum())
    units, balance = (
        system.unit_fields(start, (FROM_THE_COARSE if coarse else FROM_NOTHING) if is_trial else TOLERANCE),
        Balance(system),
    )
    field: Floats = units @ system.physics.means
    if not system.physics.is_linear:
        field = balance.solve(0, 0, None, field if start is None else start[:, -1])
    return Steady(system, units, field, balance.heat_flows(field, None), total)


def steady_trial(coarse: Steady, system: System, probes: Sequence[Place], tolerances: Tolerances) -> Trial[Steady]:
    """Solve again with a higher order, and compare. Refinement follows whichever figure is worse."""
    physics, space = system.physics, system.space
    fine, airs = solve_steady(system, coarse, is_trial=True), physics.airs
    actual = Difference(coarse.system.space, coarse.field[:, None], fine.system, fine.field[:, None])
    units = Difference(coarse.system.space, coarse.units[:, : len(airs)], fine.system, fine.units[:, : len(airs)])
    energies, span = actual.energies(), np.ptp(physics.means[: len(airs)])
    if len(airs) == 2 and physics.is_passive and physics.is_linear and span > 1e-3:
        unit_energies = np.array([energies / span**2] * 2)
    else:
        unit_energies = np.array([units.energies(slice(air, air + 1)) for air in range(len(airs))])

    # Near a clash the norms never shrink, so there their products are taken cell by cell.
    clashing, parts = fine.system.clashing[airs], np.vstack([unit_energies, energies])
    norms = np.sqrt(parts if clashing.any() else parts.sum(axis=1, keepdims=True))
    of_flows, of_coupling = _flow_errors(coarse, fine, norms[:-1] @ norms.T)
    tolerance, safety = tolerances.heat_flow, SAFETY_AT_A_POINT[len(space.factors)]
    decisive = tolerances.decisive if space.size * tolerances.copies > EVERY_EXTREME_BELOW else None
    temperature_errors, of_any = actual.temperature_changes(probes, energies, decisive)
    if safety * of_any > tolerances.temperature and of_any > temperature_errors.max():
        of_any *= UNRESOLVED
    if clashing.any() and not clashing.all():
        actual, energies = units, norms[:-1][~clashing].sum(axis=0) * norms[:-1].sum(axis=0)
    elif of_coupling > max(tolerance, 1.01 * of_flows):
        weights = 1 / np.maximum(fine.coupling.diagonal(), fine.system.negligible_flow)
        actual, energies = units, weights @ unit_energies
    return Trial(
        fine, actual, energies, max(of_flows, of_coupling), safety * temperature_errors, safety * of_any, tolerance
    )


def _flow_errors(coarse: Steady, fine: Steady, products: Floats) -> tuple[float, float]:
    """The greatest relative error of the heat flows, and of the couplings.

    The error of the flow from air i is the energy product a(eᵢ, e) of the errors of its unit field and of the
    field, so it is at most ‖eᵢ‖·‖e‖. Unlike the change in the flow, that cannot cancel.
    `products` holds ‖eᵢ‖·‖eⱼ‖ for each pair of airs, and ‖eᵢ‖·‖e‖ in a last column.
    """
    system, airs = fine.system, fine.system.physics.airs
    flow_errors = np.abs(fine.heat_flows - coarse.heat_flows)
    flow_errors[airs] = np.maximum(flow_errors[airs], products[:, -1])
    coupling_errors = np.maximum(np.abs(fine.coupling - coarse.coupling), products[:, :-1])
    round_off = system.negligible_flow * (1 + np.abs(fine.field).max())
    least_flow = round_off if system.physics.is_linear else max(round_off, system.noise_floor)
    flows, pairs = ~fine.unbounded_flows, ~fine.unbounded_coupling & ~np.eye(len(airs), dtype=bool)
    of_flows = relative(flow_errors[flows], fine.heat_flows[flows], least_flow)
    safety = SAFETY[len(system.space.factors)]
    return safety * of_flows, safety * relative(coupling_errors[pairs], fine.coupling[pairs], system.negligible_flow)
