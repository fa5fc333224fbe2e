"""Rational Krylov model order reduction of a linear transient, which is then integrated exactly in time.

The field is T(t) = S·u(t) + W·y(t). S holds the unit solutions and u the inputs of the load cases, so S·u is the
steady response. The lag behind it lies in the span of a few modes W, with WᵀCW = I and WᵀKW = diag(λ).
Each amplitude y obeys

    ẏ + λ·y = −g·u̇,    with the gains g = WᵀC·S.

That has a closed form for piecewise linear inputs and for sines. So there is no time step, nothing oscillates, and the
only error is that of the Galerkin projection.
"""

import math
from itertools import cycle

import numpy as np
from scipy.linalg.lapack import dtbtrs

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import PROJECTION_SHARE
from coldbridge.fem.problem import Tolerances, relative_error
from coldbridge.fem.time.history import TimeBlock
from coldbridge.fem.time.timeline import Timeline

_MOST_VECTORS = 300
"""A few dozen usually suffice. A space that needs this many has stalled, and only fills the memory."""
_ROUNDS = 3
"""The enlargements between two comparisons. A single one may change little by chance. The first has twice as many."""
_SOLVE_TOLERANCE, _WIDEST_TOLERANCE = 5e-5, 0.1
"""The relative tolerance of a solve for each K of the run's tolerance, which counts up to the second value, K.

Any space gives a valid projection, but far looser solves make it stall.
"""
_ROUGH_SOLVE = 1e-3
"""The relative tolerance of the solves for the slowest time constant, which only sets scales."""
_DECADES_PER_POLE = 3
"""The range of time that one pole serves. It is a judgement: each further pole costs a factorisation."""
_LEAST_SEED = 1e-7
"""K. A lag or a response that is nowhere larger is round-off, and starts no vectors."""
_DEPENDENT = 1e-10
"""A vector of which orthogonalisation leaves a smaller fraction is round-off, and is dropped (deflation)."""
_WORST_TIMES = 4
"""The greatest error at a node is sought at so many times, those with the greatest 2-norm. All would be too slow."""


def slowest_time_constant(system: System) -> float:
    """Estimate the greatest time constant, s: the Rayleigh quotient vᵀCv/vᵀKv after two steps of inverse iteration."""
    matrices = system.matrices
    field: Floats = np.ones(system.space.size)
    for _ in range(2):
        field = system.solve_homogeneous(matrices.capacity @ field, _ROUGH_SOLVE)
    return float(field @ (matrices.capacity @ field) / (field @ (matrices.operator @ field)))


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


class _KrylovSpace:
    """The span of (K + σC)⁻¹C applied again and again to some seeds, with the poles σ taken in turn.

    Its `vectors`, as [vector, node], are orthonormal under C, and are zero at the fixed nodes.
    """

    def __init__(self, system: System, seeds: Floats, poles: Floats, tolerance: float) -> None:
        self._system, self._poles, self._tolerance = system, cycle(poles), tolerance
        self._loads = [system.matrices.capacity @ seed for seed in seeds.T]
        self._buffer = np.empty((2, 32, system.space.size))
        self.vectors, self._weighted = self._buffer[:, :0]  # V and V·C
        self._stiffness = np.zeros((_MOST_VECTORS + len(self._loads),) * 2)  # the lower triangle of V·K·Vᵀ

    def enlarge(self) -> None:
        """Add one vector for each seed that still brings something new."""
        system, pole = self._system, next(self._poles)
        loads, self._loads = self._loads, []
        for load in loads:
            vector = system.solve_homogeneous(load, self._tolerance, pole)
            length, count = np.linalg.norm(vector), len(self.vectors)
            for _ in range(2):  # Gram–Schmidt needs a second pass against round-off.
                vector -= (self._weighted @ vector) @ self.vectors
            if np.linalg.norm(vector) > _DEPENDENT * length:
                if count == self._buffer.shape[1]:
                    self._buffer = np.concatenate([self._buffer, np.empty_like(self._buffer)], axis=1)
                weighted = system.matrices.capacity @ vector
                self._buffer[:, count] = np.array([vector, weighted]) / math.sqrt(vector @ weighted)
                self.vectors, self._weighted = self._buffer[:, : count + 1]
                conducted = system.matrices.operator @ self.vectors[-1]
                self._stiffness[count, : count + 1] = self.vectors @ conducted
                # The load C·v would give the same space, but mostly v again, and an inexact solve would blur the rest.
                # The residual of v as a mode gives the new part alone (a Cayley transform).
                self._loads.append(conducted - self._stiffness[count, count] * self._weighted[-1])

    def integrate(self, inputs: _Inputs, initial_lag: Floats) -> tuple[Floats, Floats]:
        """Return the lag, as [vector, time], and the heat flows that it adds, as [environment, time].

        The flow through a film follows from the surface temperature. That through a fixed surface is sᵀC·Ṫ, with the
        unit solution s of its air, which converges faster than the reactions do.
        """
        system, units, count = self._system, self._system.unit_solutions(), len(self.vectors)
        rates, modes = np.linalg.eigh(self._stiffness[:count, :count])
        gains = modes.T @ (self._weighted @ units)
        amplitudes = inputs.amplitudes(rates, gains, modes.T @ (self._weighted @ initial_lag))
        flows = (system.flow_rows @ self.vectors.T @ modes) @ amplitudes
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
    krylov = _KrylovSpace(system, seeds[:, is_moving], _poles(timeline, slowest), tolerance)
    previous, error = None, 0.0
    while True:
        for _ in range(_ROUNDS if previous else 2 * _ROUNDS):
            krylov.enlarge()
        lag, lag_flows = krylov.integrate(inputs, initial_lag)
        flows = unit_flows @ inputs.values + lag_flows
        if previous:
            change = lag[:, judged]
            change[: len(previous[0])] -= previous[0][:, judged]
            squared_norms = ((krylov.vectors @ krylov.vectors.T) @ change * change).sum(axis=0)
            error = float(np.abs(change[:, np.argsort(squared_norms)[-_WORST_TIMES:]].T @ krylov.vectors).max())
            flow_error = relative_error((flows - previous[1])[:, judged], flows[:, judged], system.noise_floor)
            if max(error / tolerances.temperature, flow_error / tolerances.heat_flow) <= PROJECTION_SHARE:
                break
        if len(krylov.vectors) >= _MOST_VECTORS - _ROUNDS * seeds.shape[1]:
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


def _poles(timeline: Timeline, slowest: float) -> Floats:
    """Return poles, 1/s, evenly spread on a logarithmic scale over the rates of decay that the rows can show.

    The quickest of those leaves exp(−3), or 5 %, after the shortest interval.
    """
    longest = min(slowest, timeline.times[-1])
    shortest = min(float(np.diff(timeline.times, prepend=0)[timeline.judged].min()), longest)
    count = math.ceil(math.log10(3 * longest / shortest) / _DECADES_PER_POLE)
    edges = np.geomspace(1 / longest, 3 / shortest, count + 1)
    return np.asarray(np.sqrt(edges[1:] * edges[:-1]))
