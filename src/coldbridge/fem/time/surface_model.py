"""The Galerkin projection of a model with a nonlinear flux on its faces, and one run of it through time.

The field is T = W·z + L·u. The modes W have WᵀCW = I and WᵀKW = diag(λ). L carries the fixed temperatures, and
WᵀCL = 0. For the inputs u, and the flux p at a few points, which B spreads over the faces, the projection is

    ż + λ·z = Wᵀ·(F − K·L)·u + Wᵀ·B·p.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats, Integers, evenly_spaced_indices
from coldbridge.fem.linear.system import System
from coldbridge.fem.time.compiled import can_compile, compiled
from coldbridge.fem.time.dense_output import HeatBalance, Steps
from coldbridge.fem.time.exponential_steps import Exposure, Modes, march, workspace
from coldbridge.fem.time.krylov import KrylovSpace
from coldbridge.fem.time.surface_shapes import ShapedFace, independent_rows
from coldbridge.reading.units import STEFAN_BOLTZMANN

_EVEN_SAMPLES = 200
"""The records whose fields stand for a run, beside those with the extremes of the flux."""
_COMPILED_FROM = 1000
"""The intervals from which a few runs gain more from machine code than it takes to load that."""
_RECORDS_AT_ONCE, _MOST_VALUES = 8192, 200_000_000
"""Bound the memory: the records of one call of `march`, and the values in all those of a run."""
_MOST_CYCLES, _FORGOTTEN = 20, 15
"""The runs in which a cycle must settle, and the time constants after which nothing is left of an initial field."""


class Limits(NamedTuple):
    """The errors that a run may make. The first three are those of one step."""

    temperature: float
    """K"""
    flow: float
    """The share of a heat flow, or of `floor` if that is greater."""
    floor: float
    """W"""
    settled: float
    """K: the error that Newton's method may leave."""
    cycle: float
    """K: how far the start may lie from that of the settled cycle."""


class _Records(NamedTuple):
    """The start of a run, and the middle and the end of each step. The states are [time, state]."""

    times: Floats
    states: Floats


class Outcome(NamedTuple):
    """One run of a reduced model."""

    output: Steps
    samples: Floats
    """The times whose fields stand for the run, s."""
    miss: float
    """How far the start may lie from that of the settled cycle, K."""


class SurfaceModel:
    """The Galerkin projection on a space and on the faces' shapes as they are now. Its state holds z, u and p."""

    def __init__(self, system: System, krylov: KrylovSpace, faces: list[ShapedFace]) -> None:
        self.system, self.faces = system, faces
        units, airs, matrices = system.unit_solutions(), system.physics.airs, system.matrices
        self.rates, mixing = krylov.modes()
        modes, self._weighted = krylov.vectors.T @ mixing, mixing.T @ krylov.weighted
        lifts = units * system.loads.fixed_values.any(axis=0)
        lifts -= modes @ (self._weighted @ lifts)
        spreads, self._samplers = map(np.hstack, zip(*(face.interpolation() for face in faces), strict=True))
        self.basis = np.hstack([modes, lifts])
        self._gains = modes.T @ np.hstack([system.loads.nodal - matrices.operator @ lifts, spreads])
        self.nodes = independent_rows(self.basis[:, self.basis.any(axis=0)])
        """The few nodes whose temperatures span those of all."""

        # With an air's unit solution s as the test function, its heat flow is the steady one of the loads, plus sᵀC·Ṫ.
        tests = np.zeros((len(system.boundary.faces), system.space.size))
        tests[airs] = units[:, : len(airs)].T
        self._owners = [face for face in faces for _ in face.shapes.T]
        is_own = np.equal.outer(range(len(tests)), [face.environment for face in self._owners])
        of_inputs = system.heat_flows(units, np.eye(units.shape[1]))
        self._steady_flows = np.hstack([of_inputs, is_own * spreads.sum(axis=0) - tests @ spreads])
        self._storing = (matrices.capacity @ tests.T).T
        of_modes, self._flows_of_slopes = self._storing @ modes, self._storing @ lifts
        self._flows = np.hstack([-of_modes * self.rates, self._steady_flows + of_modes @ self._gains])

    def _for_steps(self, times: Floats, limits: Limits) -> tuple[Modes, Exposure]:
        """Prepare the steps between these times."""
        unloaded = (0, 0), (0, len(self._owners))
        points = np.pad(self._samplers.T @ self.basis, unloaded)
        temperatures = np.pad(self.basis[self.nodes], unloaded) / limits.temperature
        watched = np.vstack([self._flows / (limits.flow * limits.floor), temperatures[temperatures.any(axis=1)]])
        parts = self._gains, points, watched, self._flows / limits.floor

        signals, numbers = [case.signal for case in self.system.physics.load_cases], []
        for face in self.faces:
            numbers += [range(len(signals), len(signals) + 3)] * face.shapes.shape[1]
            signals += face.signals
        exposure = Exposure(
            np.ascontiguousarray(times, float),
            np.column_stack([signal.linear_part(times) for signal in signals]),
            np.array([(signal.amplitude, signal.frequency, signal.phase) for signal in signals], float),
            np.array(numbers),
            np.array([STEFAN_BOLTZMANN * face.emissivity for face in self._owners]),
            np.array([face.linear_film for face in self._owners], float),
            limits.settled * min(face.least_film for face in self.faces),
        )
        return Modes(self.rates, *map(np.ascontiguousarray, parts)), exposure

    def _state(self, amplitudes: Floats, time: float) -> Floats:
        """Return the state with these amplitudes at a time."""
        coefficients = np.append(amplitudes, self.system.physics.inputs(time))
        ends = np.cumsum([face.shapes.shape[1] for face in self.faces])
        surfaces = np.split((self.basis @ coefficients) @ self._samplers, ends[:-1])
        fluxes = (-face.outflow(surface, time) for face, surface in zip(self.faces, surfaces, strict=True))
        return np.concatenate([coefficients, *fluxes])

    def _output(self, records: _Records, initial: Floats | None) -> Steps:
        """Return the run of these records. Simpson's rule integrates the loads as exactly as the steps took them."""
        times, states = records.times, records.states.T
        coefficients, loads = states[: self.basis.shape[1]], states[len(self.rates) :]
        lengths, flows = np.diff(times[::2]), self._flows @ states
        if self._flows_of_slopes.any():
            start, middle, end = _stages(self._flows_of_slopes @ loads[: self._flows_of_slopes.shape[1]])
            flows[:, 1::2] += (end - start) / lengths
            flows[:, 2::2] += (start - 4 * middle + 3 * end) / lengths
        stored = (self._storing @ self.basis) @ coefficients
        stored -= stored[:, :1].copy() if initial is None else (self._storing @ initial)[:, None]
        start, middle, end = _stages(self._steady_flows @ loads)
        heat = stored.copy()
        at_ends = np.cumsum(lengths * (start + 4 * middle + end) / 6, axis=1)
        heat[:, 2::2] += at_ends
        heat[:, 1::2] += at_ends - lengths * (5 * end + 8 * middle - start) / 24
        return Steps(times, self.basis, HeatBalance(flows, heat, stored.sum(axis=0, keepdims=True)), coefficients)

    def run(self, times: Floats, start: Floats, is_cycle: bool, limits: Limits) -> Outcome | None:
        """Run from a field, with steps that end at all these times. For a cycle, that field is only a guess.

        Return None if the step collapses, if a cycle does not settle, or if the run would fill the memory.
        """
        run_from, amplitudes = partial(self._march, *self._for_steps(times, limits)), self._weighted @ start
        records, miss = self._cycle(run_from, amplitudes, times, limits) if is_cycle else (run_from(amplitudes), 0.0)
        if records is None:
            return None
        samples = records.times[_samples(records.states[:, self.basis.shape[1] :])]
        return Outcome(self._output(records, None if is_cycle else start), samples, miss)

    def main_fields(self, output: Steps, negligible: float) -> Floats:
        """Return the fields, as [node, field], that make up a run but for parts that stay `negligible`, K.

        They are its principal components at the watched nodes.
        """
        assert output.coefficients is not None
        modes, amplitudes = self.basis[:, : len(self.rates)], output.coefficients[: len(self.rates)]
        orthonormal, triangle = np.linalg.qr(modes[self.nodes])
        temperatures = triangle @ amplitudes
        components = np.linalg.eigh(temperatures @ temperatures.T)[1][:, ::-1]
        sizes = np.abs(components.T @ temperatures).max(axis=1) * np.abs(orthonormal @ components).max(axis=0)
        return np.asarray(modes @ np.linalg.solve(triangle, components[:, sizes > negligible]))

    def _march(self, modes: Modes, exposure: Exposure, amplitudes: Floats, row: int = 0) -> _Records | None:
        """Step from a row to the end."""
        step = compiled(march) if len(exposure.times) > _COMPILED_FROM and can_compile() else march
        work, start = workspace(modes, exposure), exposure.times[row]
        clock, records = np.empty(_RECORDS_AT_ONCE), np.empty((_RECORDS_AT_ONCE, sum(modes.gains.shape)))
        times, states = [np.array([start])], [self._state(amplitudes, start)[None]]
        while row < len(exposure.times) - 1:
            records[0] = states[-1][-1]
            row, count = step(modes, exposure, work, row, clock, records)
            if count == 1 or len(states) * records.size > _MOST_VALUES:
                return None
            times.append(clock[1:count].copy())
            states.append(records[1:count].copy())
        return _Records(np.concatenate(times), np.concatenate(states))

    def _cycle(
        self, run_from: Callable[..., _Records | None], start: Floats, times: Floats, limits: Limits
    ) -> tuple[_Records | None, float]:
        """Find the run that ends as it starts, by shooting. Return also how far its start may be off, K.

        A linear mode that misses by d starts d/(1 − exp(−λT)) from its cycle. Anderson's mixing makes up for the flux.
        """
        count, row = len(start), int(times.searchsorted(times[-1] - _FORGOTTEN / self.rates.min())) - 1
        if row > 0 and (records := run_from(start, row)):
            start = records.states[-1, :count]
        guesses, misses = [], []
        for _ in range(_MOST_CYCLES):
            if not (records := run_from(start)):
                break
            correction = (start - records.states[-1, :count]) / np.expm1(-self.rates * times[-1])
            guesses.append(start + correction)
            misses.append(self.basis[self.nodes, :count] @ correction)
            if (miss := float(np.abs(misses[-1]).max())) <= limits.cycle:
                return records, miss
            weights = np.linalg.lstsq(np.diff(misses, axis=0).T, misses[-1])[0]
            start = guesses[-1] - weights @ np.diff(guesses, axis=0)
        return None, np.inf


def _stages(series: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the values at the start, the middle and the end of each step."""
    return series[:, :-1:2], series[:, 1::2], series[:, 2::2]


def _samples(fluxes: Floats) -> Integers:
    """Choose the records that stand for a run, from its fluxes as [record, point]. Steps crowd where much happens."""
    contrasts = np.hstack([fluxes, fluxes - fluxes.mean(axis=1, keepdims=True)])
    even = evenly_spaced_indices(len(fluxes), _EVEN_SAMPLES)
    return np.unique(np.concatenate([even, contrasts.argmin(axis=0), contrasts.argmax(axis=0)]))
