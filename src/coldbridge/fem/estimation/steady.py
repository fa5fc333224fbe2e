"""The error of a steady state, and where to refine for it."""

from collections.abc import Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.estimation.adaptivity import Trial, relative
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import EVERY_EXTREME_BELOW, SAFETY, SAFETY_AT_A_POINT, UNRESOLVED
from coldbridge.fem.problem import Tolerances
from coldbridge.fem.steady import Steady, solve_steady
from coldbridge.meshing.mesh import Place


def steady_trial(coarse: Steady, system: System, probes: Sequence[Place], tolerances: Tolerances) -> Trial[Steady]:
    """Solve again with a higher order, and compare. Refinement follows whichever figure is worse."""
    physics, space = system.physics, system.space
    fine, airs = solve_steady(system, coarse, is_trial=True), physics.airs
    actual = Difference(coarse.system.space, coarse.field[:, None], fine.system, fine.field[:, None])
    units = Difference(
        coarse.system.space, coarse.unit_solutions[:, : len(airs)], fine.system, fine.unit_solutions[:, : len(airs)]
    )
    energies, span = actual.energies(), np.ptp(physics.means[: len(airs)])
    if len(airs) == 2 and physics.is_passive and physics.is_linear and span > 1e-3:
        unit_energies = np.array([energies / span**2] * 2)
    else:
        unit_energies = np.array([units.energies(slice(air, air + 1)) for air in range(len(airs))])

    # Near a clash the norms never shrink, so there their products are taken cell by cell.
    clashing, parts = fine.system.boundary.is_in_conflict[airs], np.vstack([unit_energies, energies])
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
