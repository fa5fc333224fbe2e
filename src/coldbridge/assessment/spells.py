"""When a temperature lies below a threshold in a transient, for how long, and how sure that is."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats

Threshold = Callable[[Floats], Floats]
"""A temperature, °C, as a function of times in s. It is −∞ while nothing can lie below it."""

_CHORD_ERROR = 1e-3
"""K. A threshold is taken as linear between two times if it lies this near to that line half way between them."""
_NEAR = 10
"""The bend of a threshold matters only where the temperature lies within so many times the error of its chord."""
_MOST_HALVINGS = 24
"""They place the moment at which a threshold begins to apply within 10⁻⁷ of an interval."""


class Curve(NamedTuple):
    """A temperature, °C, that is linear between its times, s, and its error at each of them, K."""

    times: Floats
    values: Floats
    errors: Floats
    known_from: float = 0.0
    """The time, s, before which it may take any course from its first value."""

    def __neg__(self) -> "Curve":
        return self._replace(values=-self.values)


class TimeBelow(NamedTuple):
    """The time that a curve spends below a threshold. Each error is the most that the curve's own error can move."""

    first_time: float | None
    """s. It is None if the curve never lies below."""
    hours: float
    first_time_error: float
    hours_error: float
    is_certain: bool
    """Whether the error leaves no doubt that the curve ever lies below, or that it never does."""


def time_below(curve: Curve, threshold: Threshold) -> TimeBelow:
    times = _resolve(curve, threshold)
    margins = np.interp(times, curve.times, curve.values) - threshold(times)
    errors = np.interp(times, curve.times, curve.errors)
    first, hours = _below_zero(times, margins)
    earliest, most = _below_zero(times, margins - errors)
    latest, least = _below_zero(times, margins + errors)
    first_error = 0.0
    if first is not None:
        # If it may never happen at all, it does so no later than the last time at which it may.
        last_chance = times[min(np.flatnonzero(margins < errors)[-1] + 1, len(times) - 1)]
        first_error = max(first - (earliest or 0), (last_chance if latest is None else latest) - first)
        if 0 < first < curve.known_from:
            first_error = max(first_error, curve.known_from)
    is_certain = (earliest is None) == (latest is None)
    hours_error = max(most - hours, hours - least)
    if first is not None and first < curve.known_from:
        hours_error += curve.known_from / 3600
    return TimeBelow(first, hours, first_error, hours_error, is_certain)


def time_to_reach(lowest: Curve, highest: Curve, limit: float) -> TimeBelow:
    """Find when any point of a surface, with these extremes, first reaches a limit from the side where it starts."""
    curve, level = (-highest, -limit) if highest.values[0] < limit else (lowest, limit)
    return time_below(curve, lambda times: np.full(len(times), np.nextafter(level, np.inf)))  # the limit itself counts


def _resolve(curve: Curve, threshold: Threshold) -> Floats:
    """Add times where the threshold bends or begins to apply, as a dew point does under a ramp of the humidity."""
    added, starts, ends = [curve.times], curve.times[:-1], curve.times[1:]
    for _ in range(_MOST_HALVINGS):
        times = np.array([starts, (starts + ends) / 2, ends])
        levels = threshold(times.ravel()).reshape(times.shape)
        applies = np.isfinite(levels)
        margins = np.interp(times, curve.times, curve.values) - np.where(applies, levels, 0)
        bends = np.abs(margins[1] - (margins[0] + margins[2]) / 2)
        is_near = (margins.min(axis=0) < _NEAR * bends) & (margins.max(axis=0) > -_NEAR * bends)
        is_halved = np.where(applies.all(axis=0), is_near & (bends > _CHORD_ERROR), applies.any(axis=0))
        if not is_halved.any():
            break
        added.append(times[1, is_halved])
        starts, ends = times[:2, is_halved].ravel(), times[1:, is_halved].ravel()
    return np.unique(np.concatenate(added))


def _below_zero(times: Floats, margins: Floats) -> tuple[float | None, float]:
    """Return when a margin is first negative, s, and for how many hours in all. It is linear between the times."""
    if not (margins < 0).any():
        return None, 0.0
    before, after = margins[:-1], margins[1:]
    shares = (np.maximum(-before, 0) + np.maximum(-after, 0)) / np.maximum(np.abs(before) + np.abs(after), 1e-300)
    row = int((margins < 0).argmax())
    first_time = times[row] - shares[row - 1] * (times[row] - times[row - 1]) if row else 0.0
    return float(first_time), float(shares @ np.diff(times) / 3600)
