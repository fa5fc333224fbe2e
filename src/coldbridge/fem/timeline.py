"""The moments at which a transient run is recorded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coldbridge import limits
from coldbridge.arrays import Booleans, Floats
from coldbridge.case.settings import Transient
from coldbridge.case.signals import Signal
from coldbridge.case.units import time_in_words
from coldbridge.errors import CaseError, Problem

_ROWS = 240
_ROWS_A_CYCLE = 48
_FRAMES = 24
_ROUND_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400]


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
    constant_from: float
    """When the last drive stops changing; infinite with a sine."""
    may_stop_from: float
    """From when the run ends as soon as it is steady; infinite for a given duration."""


def _round_down(seconds: float) -> float:
    if 1 <= seconds < 2 * 86400:
        return max(each for each in _ROUND_SECONDS if each <= seconds)
    unit = 1 if seconds < 1 else 86400
    return float(unit * 10.0 ** math.floor(math.log10(seconds / unit)))


def _spread(times: Floats, count: int) -> Floats:
    """So many of them, evenly by their place in the list."""
    return times[np.unique(np.linspace(0, len(times) - 1, count).round().astype(int))] if len(times) else times


def _multiples(interval: float, end: float, limit: int, key: str) -> Floats:
    if end / interval > limit:
        message = f"{time_in_words(end)} in steps of {time_in_words(interval)} is past the limit of {limit:,} steps"
        raise CaseError(Problem(message, f"transient.{key}"))
    return interval * np.arange(math.floor(end / interval * (1 + 1e-12)) + 1)


def timeline_of(transient: Transient, signals: Sequence[Signal], slowest: float, time_step: float | None) -> Timeline:
    """`slowest` is the model's greatest time constant. With a `time_step`, every step is recorded."""
    periods = [each.period for each in signals if each.amplitude]
    knots = np.unique(np.concatenate([each.times for each in signals]))
    constant_from = math.inf if periods else max(0.0, float(knots[-1]))
    asked = np.array(transient.report_at or [], float)
    if transient.duration == "until-steady":
        if periods:
            raise CaseError(Problem('"until-steady" never ends under a sine; give a time', "transient.duration"))
        may_stop_from = max(constant_from, asked.max(initial=0))
        expected = max(constant_from + 6 * slowest, may_stop_from, time_step or 0)
        end = expected + 30 * max(slowest, 5 * (time_step or 0))
    else:
        may_stop_from, expected, end = math.inf, transient.duration, transient.duration

    if time_step:
        end = max(expected, min(end, time_step * limits.STEPS))
        times = _multiples(time_step, end, limits.STEPS, "time_step")
    else:
        times = _free_times(knots[(knots > 0) & (knots < end)], periods, expected, end)
        if transient.initial_temperature != "steady":
            times = _merged(times, _early_times(slowest, float(np.median(np.diff(times))), end))
    wanted = np.union1d(asked, [0, end])
    frames = wanted[:0]
    if every := transient.field_every:
        frames = _multiples(every, max(expected, min(end, every * limits.FRAMES)), limits.FRAMES, "field_every")
    times = _merged(_merged(wanted, frames), times)

    gaps = np.diff(times, prepend=0)
    judged = gaps >= 0.999 * min(slowest / 1000, float(np.median(gaps[1:])))
    judged = (judged & (times >= (transient.time_step or 0))) | (np.isin(times, wanted) & (times > 0))
    within = judged & (times <= expected)
    frames = _merged(np.union1d(asked, [0]), frames if every else _spread(times[within], _FRAMES))
    return Timeline(times, frames, judged, _snapshots(times[within], asked, signals), constant_from, may_stop_from)


def _early_times(slowest: float, spacing: float, end: float) -> Floats:
    """The first minutes after a sudden start deserve closer rows than the usual `spacing`."""
    times, first = [0.0], _round_down(slowest / 100)
    while (step := _round_down(max(first, times[-1] / 8))) < spacing and times[-1] < min(8 * slowest, end):
        times.append(step * (round(times[-1] / step, 6) // 1 + 1))
    return np.minimum(times, end)


def _merged(exact: Floats, others: Floats) -> Floats:
    """Both, without those of `others` that differ from an exact one by round-off."""
    nearest = exact[np.searchsorted((exact[1:] + exact[:-1]) / 2, others)]
    return np.union1d(exact, others[np.abs(nearest - others) > 1e-11 * others])


def _free_times(knots: Floats, periods: list[float], expected: float, end: float) -> Floats:
    spacing = min([_round_down(expected / _ROWS), *(period / _ROWS_A_CYCLE for period in periods)])
    if len(knots) > limits.STEPS:
        raise CaseError(
            Problem(f"the series have {len(knots):,} times, past the limit of {limits.STEPS:,}", "transient")
        )
    regular = _multiples(spacing, expected, limits.STEPS, "duration")
    tail = regular[-1] + 4 * spacing * np.arange(1, min((end - regular[-1]) // (4 * spacing), 2000))
    return _merged(np.union1d(knots, [0]), np.concatenate([regular, tail]))


def _snapshots(judged: Floats, asked: Floats, signals: Sequence[Signal]) -> Floats:
    """The first moments, the reported ones, and those after the sharpest changes."""
    if not len(judged):
        return judged
    changes = np.sum([np.abs(np.diff(each.at(judged), prepend=each.at(0.0))) for each in signals], axis=0)
    sharpest = np.argsort(changes)[-2:]
    early = judged[np.unique(np.geomspace(1, len(judged), 4).round().astype(int)) - 1]
    return np.unique([*early, *_spread(asked[asked > 0], 4), *judged[sharpest[changes[sharpest] > 0]]])
