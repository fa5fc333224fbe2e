"""The solution of a reduced linear model, in closed form at every time.

The field is T(t) = S·u(t) + W·y(t). S holds the unit solutions and u the inputs of the load cases, so S·u is the
steady response. The lag behind it lies in the span of a few modes W, with WᵀCW = I and WᵀKW = diag(λ).
Each amplitude y obeys

    ẏ + λ·y = −g·u̇,    with the gains g = WᵀC·S.

That has a closed form for piecewise linear inputs and for sines. So there is no time step, and nothing oscillates.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtbtrs

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.signals import Signal
from coldbridge.fem.time.dense_output import HeatBalance

_MOST_HALVINGS = 30
"""An interval that is halved so often is a billionth of its length, and near the round-off of the time itself."""
_DECAYED = 40.0
"""After so many time constants nothing is left of a mode. Smaller numbers would only slow the arithmetic down."""
_INTERVALS_AT_ONCE = 4_000
"""Bounds the memory for the amplitudes of all modes."""


class Inputs:
    """The inputs u, as [load case, time]. They are linear between the `breaks`, s, except for their sines."""

    def __init__(self, signals: Sequence[Signal], breaks: Floats) -> None:
        self.breaks, self.lengths = breaks, np.diff(breaks)
        self.sines = {index: signal for index, signal in enumerate(signals) if signal.amplitude}
        self._signals = signals
        self._lines = lines = np.array([signal.linear_part(breaks) for signal in signals])
        self.line_slopes = np.diff(lines) / self.lengths
        """[load case, piece]"""
        self._line_integrals = np.insert((lines[:, 1:] + lines[:, :-1]) / 2 * self.lengths, 0, 0, axis=1).cumsum(axis=1)

    def locate(self, times: Floats) -> tuple[Integers, Floats]:
        """Return the piece that holds each time, and the time since its start. A break ends a piece."""
        pieces = (self.breaks.searchsorted(times) - 1).clip(0, len(self.lengths) - 1)
        return pieces, times - self.breaks[pieces]

    def values(self, times: Floats) -> Floats:
        return np.array([signal.at(times) for signal in self._signals])

    def slopes(self, times: Floats) -> Floats:
        slopes = self.line_slopes[:, self.locate(times)[0]]
        for index, sine in self.sines.items():
            slopes[index] += sine.amplitude * sine.frequency * np.cos(sine.frequency * times + sine.phase)
        return slopes

    def integrals(self, times: Floats) -> Floats:
        """Return ∫u dt from the start."""
        pieces, elapsed = self.locate(times)
        means = self._lines[:, pieces] + self.line_slopes[:, pieces] * elapsed / 2
        integrals = self._line_integrals[:, pieces] + means * elapsed
        for index, sine in self.sines.items():
            cosines = np.cos(sine.frequency * times + sine.phase)
            integrals[index] += sine.amplitude / sine.frequency * (np.cos(sine.phase) - cosines)
        return np.asarray(integrals)


class Amplitudes:
    """The amplitudes y, as [mode, time]: a periodic response to each sine, and a rest that decays within each piece.

    With the slope s of the inputs, that rest tends to −g·s/λ. Its excess over that decays as exp(−λt).
    """

    def __init__(self, inputs: Inputs, rates: Floats, gains: Floats, initial: Floats | None) -> None:
        """Solve from the initial amplitudes. Without them, solve for the cycle that ends in its own first field."""
        self.inputs, self.rates, self.gains = inputs, rates, gains
        self.phasors = {
            index: -gains[:, index] * sine.amplitude * sine.frequency / (rates + 1j * sine.frequency)
            for index, sine in inputs.sines.items()
        }
        ends = inputs.breaks[[0, -1]]
        periodic = self._periodic(ends)
        self._limits = -(gains @ inputs.line_slopes) / rates[:, None]
        self._rests = self._march((0 if initial is None else initial) - periodic[:, 0])
        if initial is None:
            # The field is continuous where the inputs jump back to their start, and so is g·u + y.
            last = self._rests[:, -1] + periodic[:, 1] + gains @ np.diff(inputs.values(ends))[:, 0]
            self._rests = self._march(last / -np.expm1(-rates * ends[1]) - periodic[:, 0])

    def _march(self, initial: Floats) -> Floats:
        """Return the rest at every break. The recurrence, for all modes at once, is one bidiagonal system."""
        distinct_lengths, numbers = np.unique(self.inputs.lengths, return_inverse=True)
        changes = np.expm1(-np.outer(self.rates, distinct_lengths))[:, numbers]
        right_side = np.column_stack([initial, -changes * self._limits])
        if not len(self.rates):  # A model at rest has no modes.
            return right_side
        bands = np.zeros((*right_side.shape, 2))
        bands[:, :-1, 1] = -1 - changes
        rests = dtbtrs(bands.reshape(-1, 2).T, right_side.reshape(-1, 1), uplo="L", diag="U")[0]
        return np.asarray(rests.reshape(right_side.shape))

    def _periodic(self, times: Floats) -> Floats:
        periodic = np.zeros((len(self.rates), len(times)))
        for index, sine in self.inputs.sines.items():
            phasor, angles = self.phasors[index], sine.frequency * times + sine.phase
            periodic += np.column_stack([phasor.real, -phasor.imag]) @ [np.cos(angles), np.sin(angles)]
        return periodic

    def at_breaks(self) -> Floats:
        return self._rests + self._periodic(self.inputs.breaks)

    def at(self, times: Floats) -> Floats:
        pieces, elapsed = self.inputs.locate(times)
        rests = self._rests[:, pieces]
        rests += np.expm1(-np.outer(self.rates, elapsed)) * (rests - self._limits[:, pieces])
        return rests + self._periodic(times) if self.phasors else rests

    def chord_errors(self, starts: Floats, lengths: Floats) -> Floats:
        """Bound how far the rest lies from its chord in each interval, which must lie within one piece.

        Over x time constants, an exponential leaves its chord by no more than x²/8 of itself, and by less than itself.
        """
        pieces, _ = self.inputs.locate(starts + lengths / 2)
        decays = np.exp(-np.outer(self.rates, starts - self.inputs.breaks[pieces]).clip(0, _DECAYED))
        excesses = np.abs(self._rests[:, pieces] - self._limits[:, pieces]) * decays
        return np.asarray(excesses * np.minimum(np.square(np.outer(self.rates, lengths)) / 8, 1))


@dataclass(frozen=True)
class Projection:
    """The dense output of a whole run. Its coefficients are the inputs and then the amplitudes."""

    amplitudes: Amplitudes
    basis: Floats
    """The unit solutions and then the modes."""
    flow_rows: Floats
    """The heat flows, as [environment, coefficient]."""
    flows_of_slopes: Floats
    """What the slopes of the inputs add to them, at fixed surfaces."""
    unit_flows: Floats
    """The steady heat flows, as [environment, load case]."""
    storage_rows: Floats
    """Each environment's share of the heat in the solid, as [environment, coefficient]."""
    initial_storage: Floats

    @property
    def breaks(self) -> Floats:
        return self.amplitudes.inputs.breaks

    def _coefficients(self, times: Floats) -> Floats:
        return np.vstack([self.amplitudes.inputs.values(times), self.amplitudes.at(times)])

    def read(self, readers: Floats, times: Floats) -> Floats:
        return readers @ self._coefficients(times)

    def heat_balance(self, times: Floats) -> HeatBalance:
        inputs, coefficients = self.amplitudes.inputs, self._coefficients(times)
        flows = self.flow_rows @ coefficients + self.flows_of_slopes @ inputs.slopes(times)
        stored = self.storage_rows @ coefficients - self.initial_storage[:, None]
        return HeatBalance(flows, self.unit_flows @ inputs.integrals(times) + stored, stored.sum(axis=0, keepdims=True))

    def fill(self, readers: Floats, times: Floats, allowed: float) -> Floats:
        """Halve each interval until the bound on the error of its chord holds. No pulse can hide from a bound."""
        amplitudes, cases = self.amplitudes, self.unit_flows.shape[1]
        mode_sizes, curvature = np.abs(readers[:, cases:]).max(axis=0), 0.0
        for index, sine in amplitudes.inputs.sines.items():
            swings = -1j * sine.amplitude * readers[:, index] + readers[:, cases:] @ amplitudes.phasors[index]
            curvature += np.abs(swings).max() * sine.frequency**2
        filled = [times]
        for first in range(0, len(times) - 1, _INTERVALS_AT_ONCE):
            batch = times[first : first + _INTERVALS_AT_ONCE + 1]
            starts, lengths = batch[:-1], np.diff(batch)
            for _ in range(_MOST_HALVINGS):
                errors = mode_sizes @ amplitudes.chord_errors(starts, lengths) + curvature * lengths**2 / 8
                starts, lengths = starts[errors > allowed], lengths[errors > allowed] / 2
                if not len(starts):
                    break
                filled.append(starts + lengths)
                starts, lengths = np.append(starts, filled[-1]), np.tile(lengths, 2)
        return np.unique(np.concatenate(filled))
