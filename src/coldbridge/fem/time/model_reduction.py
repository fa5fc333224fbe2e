"""Rational Krylov model order reduction of a linear transient.

`projection` integrates the reduced model exactly, so the only error is that of the Galerkin projection.
"""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import PROJECTION_FLOW_SHARE, PROJECTION_SHARE
from coldbridge.fem.problem import Tolerances, relative_error
from coldbridge.fem.time.krylov import MOST_VECTORS, KrylovSpace, poles
from coldbridge.fem.time.projection import Amplitudes, Inputs, Projection
from coldbridge.fem.time.timeline import Timeline

_ROUNDS = 3
"""The enlargements between two comparisons. A single one may change little by chance. The first has twice as many."""
_SOLVE_TOLERANCE, _WIDEST_TOLERANCE = 5e-5, 0.1
"""The relative tolerance of a solve for each K of the run's tolerance, which counts up to the second value, K.

Any space gives a valid projection, but far looser solves make it stall.
"""
_LEAST_SEED = 1e-7
"""K. A lag or a response that is nowhere larger is round-off, and starts no vectors."""
_WORST_TIMES = 4
"""The greatest error at a node is sought at so many times, those with the greatest 2-norm. All would be too slow."""


def solve(
    system: System, initial: Floats | None, timeline: Timeline, slowest: float, tolerances: Tolerances
) -> tuple[Projection, float]:
    """Return the run and its estimated error, K. Without an `initial` field it is the settled cycle.

    `slowest` is the greatest time constant, s.
    The space grows until more vectors change neither the temperatures nor the heat flows.
    """
    times, units = timeline.times, system.unit_solutions()
    inputs = Inputs([case.signal for case in system.physics.load_cases], times)
    values, slopes = inputs.values(times), inputs.slopes(times)
    initial_lag = None if initial is None else initial - units @ values[:, 0]
    seeds = units * np.ptp(values, axis=1)
    seeds = seeds if initial_lag is None else np.column_stack([initial_lag, seeds])
    tolerance = _SOLVE_TOLERANCE * min(tolerances.temperature, _WIDEST_TOLERANCE)
    krylov = KrylovSpace(system, seeds[:, np.abs(seeds).max(axis=0) > _LEAST_SEED], poles(times, slowest), tolerance)
    is_row = np.isin(times, timeline.rows[1:])
    is_lasting = np.isin(times, timeline.lasting)
    previous, error = None, 0.0
    while True:
        for _ in range(_ROUNDS if previous else 2 * _ROUNDS):
            krylov.enlarge()
        rates, modes = krylov.modes()
        first = None if initial_lag is None else modes.T @ (krylov.weighted @ initial_lag)
        amplitudes = Amplitudes(inputs, rates, modes.T @ (krylov.weighted @ units), first)
        flow_rows, flows_of_slopes = _flow_rows(system, amplitudes, system.flow_rows @ krylov.vectors.T @ modes)
        at_breaks = amplitudes.at_breaks()
        lag, flows = modes @ at_breaks[:, 1:], flow_rows @ np.vstack([values, at_breaks]) + flows_of_slopes @ slopes
        stored = amplitudes.gains[:, : len(system.physics.airs)].T @ at_breaks
        if previous:
            error = _greatest_change(krylov.vectors, previous[0], lag)
            flow_error = max(
                relative_error((flows - previous[1])[:, chosen], flows[:, chosen], system.noise_floor)
                for chosen in (is_row, is_lasting)
            )
            # The heat of each air follows from its share of the stored heat, in which a slight error may weigh much.
            heat = max(np.abs(np.cumsum(flows[:, 1:] * inputs.lengths, axis=1)).max(), system.noise_floor * times[-1])
            flow_error = max(flow_error, float(np.abs(stored - previous[2]).max() / heat))
            is_close = error <= PROJECTION_SHARE * tolerances.temperature
            if is_close and flow_error <= PROJECTION_FLOW_SHARE * tolerances.heat_flow:
                break
        if len(krylov.vectors) >= MOST_VECTORS - _ROUNDS * seeds.shape[1] or not np.isfinite(lag).all():
            raise SolveError(f"the transient did not converge ({error:.2g} K); lengthen the most sudden changes")
        previous = lag, flows, stored
    basis = np.hstack([units, krylov.vectors.T @ modes])
    # With an air's unit solution as the test function, the heat balance gives that air's share of the stored heat.
    weighted = np.zeros((len(flows), system.space.size))
    weighted[system.physics.airs] = (system.matrices.capacity @ units[:, : len(system.physics.airs)]).T
    initial = basis @ np.append(values[:, -1], at_breaks[:, -1]) if initial is None else initial
    storage = weighted @ basis, weighted @ initial
    return Projection(amplitudes, basis, flow_rows, flows_of_slopes, _unit_flows(system), *storage), error


def _unit_flows(system: System) -> Floats:
    units = system.unit_solutions()
    return system.heat_flows(units, np.eye(units.shape[1]))


def _flow_rows(system: System, amplitudes: Amplitudes, mode_flows: Floats) -> tuple[Floats, Floats]:
    """Return the heat flows for each input and amplitude, and for the slope of each input, as [environment, column].

    The flow through a film follows from the surface temperature. That through a fixed surface is sᵀC·Ṫ, with the
    unit solution s of its air, which converges faster than the reactions do.
    """
    units, gains, unit_flows = system.unit_solutions(), amplitudes.gains, _unit_flows(system)
    is_fixed = system.boundary.shares.any(axis=1)
    cases, of_slopes = np.flatnonzero(is_fixed[system.physics.airs]), np.zeros_like(unit_flows)
    of_slopes[is_fixed] = (system.matrices.capacity @ units[:, cases]).T @ units - gains[:, cases].T @ gains
    mode_flows[is_fixed] = -gains[:, cases].T * amplitudes.rates
    return np.hstack([unit_flows, mode_flows]), of_slopes


def _greatest_change(vectors: Floats, previous: Floats, lag: Floats) -> float:
    """Return the greatest change at a node, K, between two lags as [vector, time]. The first has fewer vectors."""
    change = lag.copy()
    change[: len(previous)] -= previous
    squared_norms = ((vectors @ vectors.T) @ change * change).sum(axis=0)
    return float(np.abs(change[:, np.argsort(squared_norms)[-_WORST_TIMES:]].T @ vectors).max())
