"""The moments at which a transient run is recorded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coldbridge import limits
from coldbridge.arrays import Booleans, Floats, evenly
from coldbridge.climate.signals import Signal
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.problem import Physics
from coldbridge.reading.units import time_in_words

_ROWS = 240
_ROWS_A_CYCLE = 48
_FRAMES = 24
_FEW_CHANGES = 100
"""More, as from a year of night setback, each get fewer rows."""
_SETTLING = 30
"""After so many time constants nothing is left of a change."""
_ROUND_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400]


@dataclass(frozen=True)
class Schedule:
    """What is asked of a run. Times are in s."""

    initial_temperature: float | None
    """°C; None for the steady field of the conditions at t = 0."""
    duration: float | None
    """None runs until the field is steady."""
    report_at: tuple[float, ...]
    scheme: str | None
    time_step: float | None
    steady_within: float
    """K"""
    field_every: float | None


@dataclass(frozen=True)
class Timeline:
    """All times are in s, and among `times`, which starts at 0."""

    times: Floats
    frames: Floats
    """When the field is written."""
    judged: Booleans
    """Which times the error estimate covers: not those a mere instant after a sudden change."""
    snapshots: Floats
    """When the whole field is compared, to see where to refine."""
    stops: Floats
    """At which a time step must end: the first row, the corners of the drives, and the times that were asked for."""
    constant_from: float
    """When the last drive stops changing; infinite with a sine."""
    may_stop_from: float
    """From when the run ends as soon as it is steady; infinite for a given duration."""


def _round_down(seconds: float) -> float:
    if 1 <= seconds < 2 * 86400:
        return max(rounded for rounded in _ROUND_SECONDS if rounded <= seconds)
    unit = 1 if seconds < 1 else 86400
    return float(unit * 10.0 ** math.floor(math.log10(seconds / unit)))


def _spread(times: Floats, count: int) -> Floats:
    """So many of them, evenly by their place in the list."""
    return times[evenly(len(times), count)]


def _multiples(interval: float, end: float, limit: int, key: str) -> Floats:
    if end / interval > limit:
        message = f"{time_in_words(end)} in steps of {time_in_words(interval)} is past the limit of {limit:,} steps"
        raise CaseError(Problem(message, f"transient.{key}"))
    return interval * np.arange(math.floor(end / interval * (1 + 1e-12)) + 1)


def timeline_of(schedule: Schedule, physics: Physics, slowest: float, time_step: float | None) -> Timeline:
    """`slowest` is the model's greatest time constant. With a `time_step`, every step is recorded."""
    constant_from = max(map(_constant_from, physics.signals))
    asked = np.array(schedule.report_at, float)
    if schedule.duration is None:
        if math.isinf(constant_from):
            raise CaseError(Problem('"until-steady" never ends under a sine; give a time', "transient.duration"))
        may_stop_from = max(constant_from, asked.max(initial=0))
        expected = max(constant_from + 6 * slowest, may_stop_from, time_step or 0)
        end = expected + _SETTLING * max(slowest, 5 * (time_step or 0))
    else:
        may_stop_from, expected, end = math.inf, schedule.duration, schedule.duration

    if time_step:
        end = max(expected, min(end, time_step * limits.STEPS))
        times = _multiples(time_step, end, limits.STEPS, "time_step")
    else:
        # Humidity moves no temperature, but the flags need a row at each of its knots.
        times = _free_times(
            [*physics.signals, *(own.humidity for own in physics.conditions if own.humidity)], expected, end
        )
        changes = _sudden_changes(physics.signals, times, constant_from)
        if schedule.initial_temperature is not None:
            changes[0.0] = 0.0
        times = _with_settling_times(times, changes, slowest)
    wanted = np.union1d(asked, [0, end])
    frames = wanted[:0]
    if every := schedule.field_every:
        frames = _multiples(every, max(expected, min(end, every * limits.FRAMES)), limits.FRAMES, "field_every")
    times = _merged(_merged(wanted, frames), times)

    gaps = np.diff(times, prepend=0)
    judged = gaps >= 0.999 * min(slowest / 1000, float(np.median(gaps[1:])))
    judged = (judged & (times >= (schedule.time_step or 0))) | (np.isin(times, wanted) & (times > 0))
    within = judged & (times <= expected)
    frames = _merged(np.union1d(asked, [0]), frames if every else _spread(times[within], _FRAMES))
    snapshots = _snapshots(times[within], asked, physics.signals)
    corners = np.concatenate([times[:2], *(signal.times for signal in physics.signals if not signal.is_smooth)])
    stops = _merged(wanted, corners[(corners > 0) & (corners < end)])[1:]
    return Timeline(times, frames, judged, snapshots, stops, constant_from, may_stop_from)


def _constant_from(signal: Signal) -> float:
    """A table may go on long after its last change."""
    if signal.amplitude:
        return math.inf
    return float(signal.times[1:][np.diff(signal.values) != 0].max(initial=0))


def _sudden_changes(signals: Sequence[Signal], times: Floats, constant_from: float) -> dict[float, float]:
    """When each ends, and how long it took: the last change of all, and the large ones that `times` would skip over."""
    found: dict[float, float] = {}
    for signal in signals:
        ends, lengths = signal.times[1:], np.diff(signal.times)
        following = np.append(times, np.inf)[np.searchsorted(times, ends, "right")] - ends
        large = np.abs(np.diff(signal.values)) > np.ptp(signal.values) / 5
        sudden = ((large & (4 * lengths < following)) | (ends == constant_from)) & (ends > 0) & (ends < times[-1])
        found |= dict(zip(ends[sudden].tolist(), lengths[sudden].tolist(), strict=True))
    return found


def _with_settling_times(times: Floats, changes: dict[float, float], slowest: float) -> Floats:
    """The response to a sudden change needs close rows, which widen until they are as far apart as those of `times`."""
    added, widening = [], 1 / 8 if len(changes) <= _FEW_CHANGES else 1
    for moment, until in pairwise([*sorted(changes), times[-1]]):
        elapsed, first = 0.0, _round_down(min(max(slowest / 100, changes[moment] / 8), slowest / 4))
        while elapsed < _SETTLING * slowest:
            step = _round_down(max(first, elapsed * widening))
            row = int(np.searchsorted(times, moment + elapsed, "right"))
            elapsed = step * (round(elapsed / step, 6) // 1 + 1)
            if moment + elapsed >= until or step >= np.diff(times[row - 1 : row + 2]).max():
                break
            added.append(moment + elapsed)
        if len(added) > limits.STEPS:
            raise CaseError(Problem(f"its sudden changes need over {limits.STEPS:,} steps; shorten it", "transient"))
    return _merged(times, np.array(added))


def _merged(exact: Floats, others: Floats) -> Floats:
    """Both, without those of `others` that differ from an exact one by round-off."""
    nearest = exact[np.searchsorted((exact[1:] + exact[:-1]) / 2, others)]
    return np.union1d(exact, others[np.abs(nearest - others) > 1e-11 * others])


def _free_times(signals: Sequence[Signal], expected: float, end: float) -> Floats:
    """Evenly spaced up to the `expected` end and more widely beyond, with every knot of the signals."""
    spacing = min(
        [_round_down(expected / _ROWS), *(signal.period / _ROWS_A_CYCLE for signal in signals if signal.amplitude)]
    )
    knots = np.unique(np.concatenate([signal.times for signal in signals]))
    knots = knots[(knots > 0) & (knots < end)]
    if len(knots) > limits.STEPS:
        raise CaseError(
            Problem(f"the series have {len(knots):,} times, past the limit of {limits.STEPS:,}", "transient")
        )
    regular = _multiples(spacing, expected, limits.STEPS, "duration")
    tail = regular[-1] + 4 * spacing * np.arange(1, min((end - regular[-1]) // (4 * spacing), 2000))
    return _merged(np.union1d(knots, [0, end]), np.concatenate([regular, tail]))


def _snapshots(judged: Floats, asked: Floats, signals: Sequence[Signal]) -> Floats:
    """The first moments, the reported ones, and those after the sharpest changes."""
    if not len(judged):
        return judged
    changes = np.sum([np.abs(np.diff(signal.at(judged), prepend=signal.at(0.0))) for signal in signals], axis=0)
    sharpest = np.argsort(changes)[-2:]
    early = judged[np.unique(np.geomspace(1, len(judged), 4).round().astype(int)) - 1]
    return np.unique([*early, *_spread(asked[asked > 0], 4), *judged[sharpest[changes[sharpest] > 0]]])
