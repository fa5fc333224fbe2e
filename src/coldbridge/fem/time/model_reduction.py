"""A linear transient, projected on a rational Krylov space and integrated exactly.

The field is S u(t) + W y(t): the steady response S to the drives, and a lag in the span of a few modes W.
Each mode obeys ẏ + λ y = −g·u̇, which has a closed form for broken lines and sines, so there is no time
step, nothing rings, and the only error is that of the projection.
"""

import math
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from scipy.linalg.lapack import dtbtrs

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError
from coldbridge.fem.estimation.adaptivity import relative
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import PROJECTION_SHARE
from coldbridge.fem.problem import Tolerances
from coldbridge.fem.time.history import TimeBlock
from coldbridge.fem.time.timeline import Timeline

_MOST_VECTORS = 300
_SOLVE_TOLERANCE = 5e-5
"""For each kelvin of tolerance. Any space gives a valid projection, but far looser solves make it stall."""


def slowest_time_constant(system: System) -> float:
    """In s: the Rayleigh quotient vᵀCv / vᵀKv after two steps of inverse iteration."""
    field = np.ones(system.space.size)
    for _ in range(2):
        load, field = system.matrices.capacity @ field, np.zeros(system.space.size)
        field[system.boundary.free] = system.solvers.for_shift()(load[system.boundary.free], tolerance=1e-3)
    return float(field @ (system.matrices.capacity @ field) / (field @ (system.matrices.operator @ field)))


@dataclass(frozen=True)
class _Response:
    """The modes of one projection, and their amplitudes at each time."""

    modes: Floats
    """[vector, mode]: in terms of the Krylov vectors."""
    rates: Floats
    gains: Floats
    """[mode, drive]"""
    amplitudes: Floats


class _Inputs:
    """The drives on a timeline, which holds all their knots."""

    def __init__(self, system: System, times: Floats) -> None:
        signals = [drive.signal for drive in system.physics.load_cases]
        self.times, self.steps, self.values = times, np.diff(times), system.physics.inputs(times)
        lines = np.array([signal.line(times) for signal in signals])
        self.rises = np.diff(lines)
        self.sines = {index: signal for index, signal in enumerate(signals) if signal.amplitude}
        self.slopes = np.pad(self.rises / self.steps, ((0, 0), (1, 0)))
        self.integrals = np.pad(np.cumsum((lines[:, 1:] + lines[:, :-1]) / 2 * self.steps, axis=1), ((0, 0), (1, 0)))
        for index, sine in self.sines.items():
            self.slopes[index] += sine.amplitude * sine.frequency * np.cos(sine.frequency * times)
            self.integrals[index] += sine.amplitude / sine.frequency * (1 - np.cos(sine.frequency * times))

    def amplitudes(self, rates: Floats, gains: Floats, start: Floats) -> Floats:
        """[mode, time]: the solution of ẏ + λ y = −g·u̇."""
        swing = np.zeros((len(rates), len(self.times)))
        if not len(rates):  # a model at rest has no modes
            return swing
        for index, sine in self.sines.items():
            phasor = -gains[:, index] * sine.amplitude * sine.frequency / (rates + 1j * sine.frequency)
            swing += np.outer(phasor, np.exp(1j * sine.frequency * self.times)).real
        steps, each_step = np.unique(self.steps, return_inverse=True)
        exponents = np.outer(rates, steps)
        pushes = (gains @ self.rises) * (np.expm1(-exponents) / exponents)[:, each_step]
        # y[n + 1] = decay · y[n] + push, for all modes at once, is one bidiagonal system.
        bands = np.zeros((len(rates), len(self.times), 2))
        bands[:, :-1, 1] = -np.exp(-exponents)[:, each_step]
        right = np.column_stack([start - swing[:, 0], pushes])
        solved = dtbtrs(bands.reshape(-1, 2).T, right.reshape(-1, 1), uplo="L", diag="U")[0]
        return np.asarray(swing + solved.reshape(swing.shape))


class _Krylov:
    """Vectors that are orthonormal under C and zero at the fixed nodes."""

    def __init__(self, system: System, seeds: Floats, poles: Floats, tolerance: float) -> None:
        self.system, self._poles, self._tolerance = system, cycle(poles), tolerance
        self._loads = [system.matrices.capacity @ seed for seed in seeds.T]
        self.count, self._store = 0, np.empty((2, 32, system.space.size))
        self.stiffness = np.zeros((_MOST_VECTORS + len(self._loads),) * 2)

    @property
    def vectors(self) -> Floats:
        return self._store[0, : self.count]

    @property
    def weighted(self) -> Floats:
        """C times each vector."""
        return self._store[1, : self.count]

    def enlarge(self) -> None:
        """By one vector for each seed that still brings something new."""
        system, loads, self._loads = self.system, self._loads, []
        solver = system.solvers.for_shift(next(self._poles), many=True)
        for load in loads:
            vector = np.zeros(system.space.size)
            vector[system.boundary.free] = solver(load[system.boundary.free], tolerance=self._tolerance)
            before = np.linalg.norm(vector)
            for _ in range(2):
                vector -= (self.weighted @ vector) @ self.vectors
            if np.linalg.norm(vector) > 1e-10 * before:
                weighted = system.matrices.capacity @ vector
                if self.count == self._store.shape[1]:
                    self._store = np.concatenate([self._store, np.empty_like(self._store)], axis=1)
                self._store[:, self.count] = np.array([vector, weighted]) / math.sqrt(vector @ weighted)
                self.count += 1
                conducted = system.matrices.operator @ self.vectors[-1]
                self.stiffness[self.count - 1, : self.count] = row = self.vectors @ conducted
                # C v would give the same space, but mostly v again, and an inexact solve would blur what is new.
                # The residual of v as a mode gives the new part alone (a Cayley transform).
                self._loads.append(conducted - row[-1] * self.weighted[-1])


def solve(
    system: System, units: Floats, initial: Floats, timeline: Timeline, slowest: float, tolerances: Tolerances
) -> tuple[TimeBlock, float]:
    """All times after 0, and the estimated error, K. The space grows until more vectors change nothing."""
    inputs, judged = _Inputs(system, timeline.times), timeline.judged
    lag = initial - units @ inputs.values[:, 0]
    seeds = np.column_stack([lag, units * np.ptp(inputs.values, axis=1)])
    longest = min(slowest, timeline.times[-1])
    quickest = min(float(np.diff(timeline.times, prepend=0)[judged].min()), longest)
    # One pole serves about three decades of time.
    edges = np.geomspace(1 / longest, 3 / quickest, 1 + math.ceil(math.log10(3 * longest / quickest) / 3))
    krylov = _Krylov(
        system,
        seeds[:, np.abs(seeds).max(axis=0) > 1e-7],
        np.sqrt(edges[1:] * edges[:-1]),
        _SOLVE_TOLERANCE * min(tolerances.temperature, 0.1),
    )
    flows = _Flows(system, units, inputs)
    previous, error = None, 0.0
    while True:
        for _ in range(3 if previous else 6):
            krylov.enlarge()
        rates, modes = np.linalg.eigh(krylov.stiffness[: krylov.count, : krylov.count])
        gains = modes.T @ (krylov.weighted @ units)
        amplitudes = inputs.amplitudes(rates, gains, modes.T @ (krylov.weighted @ lag))
        response = _Response(modes, rates, gains, amplitudes)
        coefficients, heat_flows = modes @ amplitudes, flows.of(response, krylov.vectors)
        if previous:
            change = coefficients[:, judged]
            change[: len(previous[0])] -= previous[0][:, judged]
            squared_norms = ((krylov.vectors @ krylov.vectors.T) @ change * change).sum(axis=0)
            worst = np.argsort(squared_norms)[-4:]
            error = float(np.abs(change[:, worst].T @ krylov.vectors).max())
            flow_error = relative((heat_flows - previous[1])[:, judged], heat_flows[:, judged], system.noise_floor)
            if (
                error <= PROJECTION_SHARE * tolerances.temperature
                and flow_error <= PROJECTION_SHARE * tolerances.heat_flow
            ):
                break
        if krylov.count >= _MOST_VECTORS - 3 * seeds.shape[1]:
            raise SolveError(f"the transient did not converge ({error:.2g} K); name a scheme and a time_step instead")
        previous = coefficients, heat_flows
    basis, coefficients = np.hstack([units, krylov.vectors.T]), np.vstack([inputs.values, coefficients])
    # Tested with an environment's own unit field, the heat balance gives its share of what is stored.
    airs, weighted = system.physics.airs, system.matrices.capacity @ units[:, : len(system.physics.airs)]
    stored = (weighted.T @ basis) @ coefficients - (weighted.T @ initial)[:, None]
    heat = flows.steady @ inputs.integrals
    heat[airs] += stored
    rows = coefficients, heat_flows, heat, stored.sum(axis=0, keepdims=True)
    return TimeBlock(timeline.times[1:], basis, *(series[:, 1:] for series in rows)), error


class _Flows:
    """Heat flows: through a film from the surface temperature, at a fixed surface from the rate of storage."""

    def __init__(self, system: System, units: Floats, inputs: _Inputs) -> None:
        self._system, self._inputs = system, inputs
        self.steady = system.heat_flows(units, np.eye(units.shape[1]))
        self._held = np.flatnonzero(system.boundary.shares.any(axis=1))
        self._drives = np.searchsorted(system.physics.airs, self._held)
        self._capacities = (system.matrices.capacity @ units[:, self._drives]).T @ units

    def of(self, response: _Response, vectors: Floats) -> Floats:
        inputs, gains = self._inputs, response.gains[:, self._drives].T
        lagging = (self._system.flow_rows @ vectors.T @ response.modes) @ response.amplitudes
        rising = (self._capacities - gains @ response.gains) @ inputs.slopes
        lagging[self._held] = rising - (gains * response.rates) @ response.amplitudes
        return self.steady @ inputs.values + lagging
