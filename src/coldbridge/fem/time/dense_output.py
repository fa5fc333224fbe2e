"""The continuous solution of a transient: a formula that gives the field at any time, and not only at some rows."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from coldbridge.arrays import Floats, Integers

_STEPS_AT_ONCE = 500
"""So many steps of all readings stay in the processor's cache."""


class HeatBalance(NamedTuple):
    """The heat that a solid exchanges and stores. Each series is [row, time]."""

    heat_flows: Floats
    """The heat flow from each environment into the solid, W."""
    heat: Floats
    """The heat that has entered from each environment since the start, J."""
    stored: Floats
    """The heat that the solid has stored since the start, J, as one row."""


class DenseOutput(Protocol):
    """The solution over one span of time. Its field is `basis` times some coefficients that follow time.

    `readers` is [reading, column of the basis]: the rows of the basis at some nodes, or any combination of its rows.
    """

    @property
    def breaks(self) -> Floats:
        """Return the times, s, between which the solution is smooth. The first and the last bound the span."""

    @property
    def basis(self) -> Floats:
        """Return the fields that span the solution, as [node, column]."""

    def read(self, readers: Floats, times: Floats) -> Floats:
        """Return the temperatures, °C, as [reading, time]. With the basis itself as `readers`, they are the fields."""

    def heat_balance(self, times: Floats) -> HeatBalance: ...

    def fill(self, readers: Floats, times: Floats, allowed: float) -> Floats:
        """Add times until straight lines between them miss no reading by more than `allowed`, K.

        The given times rise, and hold all the breaks.
        """


@dataclass(frozen=True)
class Steps:
    """Consecutive time steps, each as the parabola through its start, one inner stage and its end."""

    times: Floats
    """s: the start of the first step, and then the inner stage and the end of each."""
    basis: Floats
    balance: HeatBalance
    """At each of those times."""
    coefficients: Floats | None = None
    """[column of the basis, time]. Without them, the basis holds the field at each of the times."""

    @property
    def breaks(self) -> Floats:
        return self.times[::2]

    def read(self, readers: Floats, times: Floats) -> Floats:
        stages, weights = self._lagrange_weights(times)
        if self.coefficients is None:
            return _combine(readers, stages, weights)
        first, last = stages.min(initial=len(self.times)), stages.max(initial=0)
        if len(readers) < len(self.coefficients) and last - first < stages.size:  # Then fewer rows are interpolated.
            return _combine(readers @ self.coefficients[:, first : last + 1], stages - first, weights)
        return np.asarray(readers @ _combine(self.coefficients, stages, weights))

    def heat_balance(self, times: Floats) -> HeatBalance:
        stages, weights = self._lagrange_weights(times)
        return HeatBalance(*(_combine(series, stages, weights) for series in self.balance))

    def fill(self, readers: Floats, times: Floats, allowed: float) -> Floats:
        """Divide each step evenly. A chord of length Δt misses a parabola by its curvature times Δt²/8."""
        batches = []
        for first in range(0, len(self.times) - 1, 2 * _STEPS_AT_ONCE):
            stages = slice(first, first + 2 * _STEPS_AT_ONCE + 1)
            values = readers[:, stages] if self.coefficients is None else readers @ self.coefficients[:, stages]
            slopes = np.diff(values) / np.diff(self.times[stages])
            batches.append(np.abs(slopes[:, 1::2] - slopes[:, ::2]).max(axis=0, initial=0))
        lengths = np.diff(self.breaks)
        curvatures = 2 * np.concatenate(batches) / lengths
        parts = np.maximum(np.ceil(lengths * np.sqrt(curvatures / (8 * allowed))), 1).astype(int)
        return np.union1d(times, subdivide(self.breaks, parts))

    def _lagrange_weights(self, times: Floats) -> tuple[Integers, Floats]:
        """Return the three stages of the step that holds each time, and their weights, as [stage, time]."""
        steps = (self.breaks.searchsorted(times) - 1).clip(0, len(self.breaks) - 2)
        stages = 2 * steps + np.arange(3)[:, None]
        knots = self.times[stages]
        following, preceding = np.roll(knots, 1, axis=0), np.roll(knots, -1, axis=0)
        return stages, (times - following) * (times - preceding) / ((knots - following) * (knots - preceding))


def subdivide(times: Floats, parts: Integers) -> Floats:
    """Divide each interval between the times into so many equal parts."""
    totals = np.append(0, np.cumsum(parts))
    return np.asarray(np.interp(np.arange(totals[-1] + 1), totals, times))


def _combine(series: Floats, stages: Integers, weights: Floats) -> Floats:
    return np.asarray(sum(series[:, stage] * weight for stage, weight in zip(stages, weights, strict=True)))
