"""The error of a steady state, and where to refine for it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.estimation.adaptivity import Trial
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.estimation.goal import goal_oriented_meshes
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import EVERY_EXTREME_BELOW, SAFETY, SAFETY_AT_A_POINT, UNRESOLVED
from coldbridge.fem.problem import Tolerances, relative_error
from coldbridge.fem.steady import Steady, solve_steady
from coldbridge.meshing.mesh import Place

_LEAST_SPAN = 1e-3
"""K. Between two airs that differ by more, the field is a multiple of a unit solution, and round-off is small in it."""
_CLEARLY_WORSE = 1.01
"""Refinement follows the couplings if they err so many times as much as the flows. With two airs, both are equal."""


def steady_trial(coarse: Steady, system: System, probes: Sequence[Place], tolerances: Tolerances) -> Trial[Steady]:
    """Solve again with a higher order, and compare. Refinement follows the worse of the flows and the couplings."""
    physics, space, airs = system.physics, system.space, len(system.physics.airs)
    fine = solve_steady(system, coarse, is_trial=True)
    difference = Difference(coarse.system.space, coarse.field[:, None], system, fine.field[:, None])
    of_units = Difference(coarse.system.space, coarse.unit_solutions[:, :airs], system, fine.unit_solutions[:, :airs])
    energies, span = difference.energies(), np.ptp(physics.air_temperatures)
    if airs == 2 and physics.is_passive and physics.is_linear and span > _LEAST_SPAN:
        unit_energies = np.array([energies / span**2] * 2)
    else:
        unit_energies = np.array([of_units.energies(slice(air, air + 1)) for air in range(airs)])

    decisive = tolerances.decisive if space.size * tolerances.copies > EVERY_EXTREME_BELOW else None
    changes, any_change = difference.temperature_changes(probes, energies, decisive)
    safety = SAFETY_AT_A_POINT[len(space.factors)]
    if safety * any_change > tolerances.temperature and any_change > changes.max():
        any_change *= UNRESOLVED

    # Near a Dirichlet conflict the norms never shrink, so with one their products are taken cell by cell.
    in_conflict, all_energies = system.boundary.is_in_conflict[physics.airs], np.vstack([unit_energies, energies])
    norms = np.sqrt(all_energies if in_conflict.any() else all_energies.sum(axis=1, keepdims=True))
    flow_error, coupling_error = _flow_errors(coarse, fine, norms[:-1] @ norms.T)
    error, graded = max(flow_error, coupling_error), None
    if in_conflict.any() and not in_conflict.all():
        difference, energies = of_units, norms[:-1][~in_conflict].sum(axis=0) * norms[:-1].sum(axis=0)
    elif coupling_error > max(tolerances.heat_flow, _CLEARLY_WORSE * flow_error):
        weights = 1 / np.maximum(fine.coupling.diagonal(), system.negligible_flow)
        difference, energies = of_units, weights @ unit_energies
    elif len(space.factors) > 1 and not in_conflict.any():
        excesses = safety * changes / tolerances.temperature, error / tolerances.heat_flow
        graded = partial(goal_oriented_meshes, difference, probes, energies, *excesses)
    return Trial(fine, difference, energies, error, safety * changes, safety * any_change, tolerances.heat_flow, graded)


def _flow_errors(coarse: Steady, fine: Steady, products: Floats) -> tuple[float, float]:
    """Return the greatest relative error of the heat flows, and that of the couplings.

    The error of the flow from air i is the energy product a(eᵢ, e) of the errors of its unit solution and of the field.
    By the Cauchy–Schwarz inequality it is at most ‖eᵢ‖·‖e‖. Unlike the change in the flow, that cannot cancel.
    `products` holds ‖eᵢ‖·‖eⱼ‖ for each pair of airs, and ‖eᵢ‖·‖e‖ in a last column.
    """
    system, airs, safety = fine.system, fine.system.physics.airs, SAFETY[len(fine.system.space.factors)]
    flow_errors = np.abs(fine.heat_flows - coarse.heat_flows)
    flow_errors[airs] = np.maximum(flow_errors[airs], products[:, -1])
    coupling_errors = np.maximum(np.abs(fine.coupling - coarse.coupling), products[:, :-1])
    round_off = system.negligible_flow * (1 + np.abs(fine.field).max())
    least_flow = round_off if system.physics.is_linear else max(round_off, system.noise_floor)
    flows, pairs = ~fine.unbounded_flows, ~fine.unbounded_coupling & ~np.eye(len(airs), dtype=bool)
    flow_error = relative_error(flow_errors[flows], fine.heat_flows[flows], least_flow)
    coupling_error = relative_error(coupling_errors[pairs], fine.coupling[pairs], system.negligible_flow)
    return safety * flow_error, safety * coupling_error
