"""Rational Krylov model order reduction of a linear transient, which is then integrated exactly in time.

The field is T(t) = S·u(t) + W·y(t). S holds the unit solutions and u the inputs of the load cases, so S·u is the
steady response. The lag behind it lies in the span of a few modes W, with WᵀCW = I and WᵀKW = diag(λ).
Each amplitude y obeys

    ẏ + λ·y = −g·u̇,    with the gains g = WᵀC·S.

That has a closed form for piecewise linear inputs and for sines. So there is no time step, nothing oscillates, and the
only error is that of the Galerkin projection.
"""

import math

import numpy as np
from scipy.linalg.lapack import dtbtrs

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import PROJECTION_SHARE
from coldbridge.fem.problem import Tolerances, relative_error
from coldbridge.fem.time.history import TimeBlock
from coldbridge.fem.time.krylov import MOST_VECTORS, KrylovSpace, poles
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


class _Inputs:
    """The inputs u, their slopes u̇ and integrals ∫u dt, as [load case, time]. The times must hold all their knots."""

    def __init__(self, system: System, times: Floats) -> None:
        signals = [case.signal for case in system.physics.load_cases]
        self._times, self._steps = times, np.diff(times)
        self._sines = {index: signal for index, signal in enumerate(signals) if signal.amplitude}
        lines = np.array([signal.linear_part(times) for signal in signals])
        self._rises = np.diff(lines)
        self.values = system.physics.inputs(times)
        self.slopes = np.insert(self._rises / self._steps, 0, 0, axis=1)
        self.integrals = np.insert((lines[:, 1:] + lines[:, :-1]) / 2 * self._steps, 0, 0, axis=1).cumsum(axis=1)
        for index, sine in self._sines.items():
            cosines = np.cos(sine.frequency * times + sine.phase)
            self.slopes[index] += sine.amplitude * sine.frequency * cosines
            self.integrals[index] += sine.amplitude / sine.frequency * (math.cos(sine.phase) - cosines)

    def amplitudes(self, rates: Floats, gains: Floats, initial: Floats) -> Floats:
        """Solve ẏ + λ·y = −g·u̇ from the initial amplitudes, and return y as [mode, time].

        A sine adds its periodic response. Over a step Δt in which u rises linearly by Δu, the rest follows
        y₁ = exp(−λΔt)·y₀ + g·Δu·(exp(−λΔt) − 1)/(λΔt).
        """
        periodic = np.zeros((len(rates), len(self._times)))
        if not len(rates):  # A model at rest has no modes.
            return periodic
        for index, sine in self._sines.items():
            phasor = -gains[:, index] * sine.amplitude * sine.frequency / (rates + 1j * sine.frequency)
            periodic += np.outer(phasor, np.exp(1j * (sine.frequency * self._times + sine.phase))).real
        distinct_steps, step_numbers = np.unique(self._steps, return_inverse=True)
        exponents = np.outer(rates, distinct_steps)
        forcing = (gains @ self._rises) * (np.expm1(-exponents) / exponents)[:, step_numbers]
        # The recurrence, for all modes at once, is one bidiagonal system.
        bands = np.zeros((*periodic.shape, 2))
        bands[:, :-1, 1] = -np.exp(-exponents)[:, step_numbers]
        right_side = np.column_stack([initial - periodic[:, 0], forcing])
        decaying = dtbtrs(bands.reshape(-1, 2).T, right_side.reshape(-1, 1), uplo="L", diag="U")[0]
        return np.asarray(periodic + decaying.reshape(periodic.shape))


def _integrate(system: System, krylov: KrylovSpace, inputs: _Inputs, initial_lag: Floats) -> tuple[Floats, Floats]:
    """Return the lag, as [vector, time], and the heat flows that it adds, as [environment, time].

    The flow through a film follows from the surface temperature. That through a fixed surface is sᵀC·Ṫ, with the
    unit solution s of its air, which converges faster than the reactions do.
    """
    units = system.unit_solutions()
    rates, modes = krylov.modes()
    gains = modes.T @ (krylov.weighted @ units)
    amplitudes = inputs.amplitudes(rates, gains, modes.T @ (krylov.weighted @ initial_lag))
    flows = (system.flow_rows @ krylov.vectors.T @ modes) @ amplitudes
    is_fixed = system.boundary.shares.any(axis=1)
    cases = np.flatnonzero(is_fixed[system.physics.airs])
    beyond_the_modes = (system.matrices.capacity @ units[:, cases]).T @ units - gains[:, cases].T @ gains
    flows[is_fixed] = beyond_the_modes @ inputs.slopes - (gains[:, cases].T * rates) @ amplitudes
    return modes @ amplitudes, flows


def solve(
    system: System, initial: Floats, timeline: Timeline, slowest: float, tolerances: Tolerances
) -> tuple[TimeBlock, float]:
    """Return the run at all times after 0, and its estimated error, K. `slowest` is the greatest time constant, s.

    The space grows until more vectors change neither the temperatures nor the heat flows.
    """
    inputs, judged, units = _Inputs(system, timeline.times), timeline.judged, system.unit_solutions()
    unit_flows = system.heat_flows(units, np.eye(units.shape[1]))
    initial_lag = initial - units @ inputs.values[:, 0]
    seeds = np.column_stack([initial_lag, units * np.ptp(inputs.values, axis=1)])
    tolerance = _SOLVE_TOLERANCE * min(tolerances.temperature, _WIDEST_TOLERANCE)
    is_moving = np.abs(seeds).max(axis=0) > _LEAST_SEED
    krylov = KrylovSpace(system, seeds[:, is_moving], poles(timeline.times, slowest), tolerance)
    previous, error = None, 0.0
    while True:
        for _ in range(_ROUNDS if previous else 2 * _ROUNDS):
            krylov.enlarge()
        lag, lag_flows = _integrate(system, krylov, inputs, initial_lag)
        flows = unit_flows @ inputs.values + lag_flows
        if previous:
            change = lag[:, judged]
            change[: len(previous[0])] -= previous[0][:, judged]
            squared_norms = ((krylov.vectors @ krylov.vectors.T) @ change * change).sum(axis=0)
            error = float(np.abs(change[:, np.argsort(squared_norms)[-_WORST_TIMES:]].T @ krylov.vectors).max())
            flow_error = relative_error((flows - previous[1])[:, judged], flows[:, judged], system.noise_floor)
            if max(error / tolerances.temperature, flow_error / tolerances.heat_flow) <= PROJECTION_SHARE:
                break
        if len(krylov.vectors) >= MOST_VECTORS - _ROUNDS * seeds.shape[1]:
            raise SolveError(f"the transient did not converge ({error:.2g} K); name a scheme and a time_step instead")
        previous = lag, flows
    basis, coefficients = np.hstack([units, krylov.vectors.T]), np.vstack([inputs.values, lag])
    # With an air's unit solution as the test function, the heat balance gives that air's share of the stored heat.
    weighted = (system.matrices.capacity @ units[:, : len(system.physics.airs)]).T
    stored = (weighted @ basis) @ coefficients - (weighted @ initial)[:, None]
    heat = unit_flows @ inputs.integrals
    heat[system.physics.airs] += stored
    block = TimeBlock(timeline.times, basis, coefficients, flows, heat, stored.sum(axis=0, keepdims=True))
    return block[1:], error
