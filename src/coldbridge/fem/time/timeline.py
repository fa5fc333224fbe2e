"""The times of a transient run that are known before it is solved: its rows, its frames and its stops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coldbridge import limits
from coldbridge.arrays import Booleans, Floats, evenly_spaced_indices
from coldbridge.climate.signals import Signal
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.problem import Physics
from coldbridge.reading.units import describe_duration

SAME_TIME = 1e-11
"""Two times that differ by less than this fraction differ only by round-off."""
_ROWS, _ROWS_PER_CYCLE, _FRAMES = 240, 48, 24
"""The least rows in a run and in a cycle of a sine, and the frames by default. They draw smooth curves and films."""
_EXPECTED, _SETTLED = 6, 30
"""After so many time constants a change is expected to have settled, with 0.25 % left, and nothing is left of it."""
_STEPS_PER_DECAY = 5
"""Crank–Nicolson damps slowly with steps longer than the time constant, which therefore counts as so many steps."""
_TAIL_SPACING, _TAIL_ROWS = 4, 2000
"""Beyond the expected end little happens, so the rows lie so many times as far apart, and are at most so many."""
_LARGE_CHANGE = 0.2
"""A piece of a table is a large change if it covers more than this share of the table's range. It is a judgement."""
_SUDDEN = 4
"""A large change is sudden if the next row follows more than so many of its durations later, and so would miss it."""
_WIDENING, _FEW_CHANGES = 1 / 8, 100
"""After a sudden change the rows lie this share of the elapsed time apart, which follows a response like √t.

With more changes than the second value, as in a year of night setback, the share is 1, to keep the rows few.
"""
_FIRST_INTERVAL = (1 / 100, 1 / 4)
"""The least and the greatest interval after a sudden change, in slowest time constants. Both show the decay."""
_INSTANT = 1e-3
"""In slowest time constants. A row that follows another so soon shows a passing state, which sets no scale."""
_FIRST_READING, _SHARE_OF_FIRST_ROW, _EARLY_READINGS = 1.0, 0.01, 6
"""After a sudden start the solution is read from so many seconds on, or from this share of the first row if that is
sooner. No mesh resolves the very first instant. So many times lead from there to the first row."""
_SAME_GAP = 0.999
"""A gap between rows that reaches this share of another is as long. Equal gaps differ by round-off."""
_SNAPSHOTS = 4
"""The snapshots over the run, and again of the reported times. Each adds a field to the error estimate."""
_DAY = 86400
_ROUND_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, _DAY]


@dataclass(frozen=True)
class Schedule:
    """What a case asks of a run. Times are in s."""

    initial_temperature: float | None
    """°C. None stands for the steady field of the conditions at t = 0."""
    duration: float | None
    """None runs until the field is steady."""
    report_at: tuple[float, ...]
    scheme: str | None
    time_step: float | None
    steady_within: float
    """The distance from the steady field that counts as steady, K."""
    field_every: float | None
    is_cycle: bool = False
    """Whether the run starts from the state to which it settles if it is repeated for ever."""

    @property
    def starts_suddenly(self) -> bool:
        """Tell whether the initial field may be out of balance with the conditions at t = 0."""
        return self.initial_temperature is not None or self.is_cycle


@dataclass(frozen=True)
class Timeline:
    """The times of a run, s."""

    times: Floats
    """The times at which a reduced model is checked. They span the run from 0, and hold every corner of the inputs."""
    rows: Floats
    """The times of the time series that is written. With a named scheme they are its steps."""
    lasting: Floats
    """The rows that do not follow the one before within an instant, and those that the case asks for."""
    read_from: float
    """The time from which the continuous solution is read. A straight line leads to it from the initial field."""
    frames: Floats
    """The times at which the field is written."""
    snapshots: Floats
    """The times at which the whole field is compared, to see where to refine."""
    stops: Floats
    """The times at which a step must end: the first row, the corners of the inputs, and the reported times."""
    constant_from: float
    """The time at which the last input stops changing. It is infinite if one repeats."""
    may_stop_from: float
    """The time from which the run ends as soon as it is steady. It is infinite for a given duration."""


def plan_timeline(schedule: Schedule, physics: Physics, slowest: float, stops_at_rows: bool) -> Timeline:
    """Plan a run for a model whose greatest time constant is `slowest`, s."""
    time_step = schedule.time_step
    signals, reported = physics.signals, np.array(schedule.report_at, float)
    constant_from = max(map(_constant_from, signals))
    if schedule.duration is not None:
        may_stop_from, expected, end = math.inf, schedule.duration, schedule.duration
    elif math.isinf(constant_from):
        raise CaseError(Problem('"until-steady" never ends under a sine; give a time', "transient.duration"))
    else:
        may_stop_from = max(constant_from, reported.max(initial=0))
        expected = max(constant_from + _EXPECTED * slowest, may_stop_from, time_step or 0)
        end = expected + _SETTLED * max(slowest, _STEPS_PER_DECAY * (time_step or 0))

    if time_step:
        end = max(expected, min(end, time_step * limits.STEPS))
    required = np.union1d(reported, [0, end])
    frames: Floats = np.empty(0)
    if every := schedule.field_every:
        frames = _multiples(every, max(expected, min(end, every * limits.FRAMES)), limits.FRAMES, "field_every")
    asked_for = _merge(required, frames)
    times = rows = _merge(asked_for, _own_rows(physics, schedule, slowest, constant_from, expected, end))
    if time_step:
        rows = _merge(asked_for, _multiples(time_step, end, limits.STEPS, "time_step"))
        times = _merge(rows[:2], times)

    gaps = np.diff(rows, prepend=0)
    is_lasting = gaps >= _SAME_GAP * min(_INSTANT * slowest, float(np.median(gaps[1:])))
    lasting = rows[is_lasting | np.isin(rows, asked_for[1:])]
    telling = lasting[lasting <= expected]
    frames = frames if every else telling[evenly_spaced_indices(len(telling), _FRAMES)]
    frames = _merge(np.union1d(reported, [0]), frames)
    corners = np.concatenate([times[:2], *(signal.times for signal in signals if not signal.is_smooth)])
    stops = times[1:] if stops_at_rows else _merge(required, corners[(corners > 0) & (corners < end)])[1:]
    snapshots = _snapshots(telling, reported[reported > 0], signals) if len(telling) else telling
    read_from = min(_FIRST_READING, _SHARE_OF_FIRST_ROW * times[1]) if schedule.starts_suddenly else 0.0
    if read_from:
        times = np.union1d(times, np.geomspace(read_from, times[1], _EARLY_READINGS, endpoint=False))
    return Timeline(times, rows, lasting, read_from, frames, snapshots, stops, constant_from, may_stop_from)


def _own_rows(
    physics: Physics, schedule: Schedule, slowest: float, constant_from: float, expected: float, end: float
) -> Floats:
    """Return the rows that show a run well: even ones, the corners of the inputs, and close ones after a change."""
    humidities = [condition.humidity for condition in physics.conditions if condition.humidity]
    times = _regular_times([*physics.signals, *humidities], expected, end)
    changes = _sudden_changes(physics.signals, times, constant_from)
    if schedule.initial_temperature is not None:
        changes[0.0] = 0.0
    return _merge(times, _settling_times(times, changes, slowest))


def is_large_change(signal: Signal) -> Booleans:
    """Tell for each piece of a table whether it covers much of the table's range."""
    return np.asarray(np.abs(np.diff(signal.values)) > _LARGE_CHANGE * np.ptp(signal.values))


def _constant_from(signal: Signal) -> float:
    """Return the time of a signal's last change. A table may go on long after that."""
    if signal.amplitude or (signal.repeat and np.ptp(signal.values)):
        return math.inf
    return float(signal.times[1:][np.diff(signal.values) != 0].max(initial=0))


def _regular_times(signals: Sequence[Signal], expected: float, end: float) -> Floats:
    """Return every knot of the signals, and even times up to the expected end, with wider ones beyond it."""
    for_sines = [signal.period / _ROWS_PER_CYCLE for signal in signals if signal.amplitude]
    spacing = min([_round_down(expected / _ROWS), *for_sines])
    knots = np.unique(np.concatenate([signal.times for signal in signals]))
    knots = knots[(knots > 0) & (knots < end)]
    if len(knots) > limits.STEPS:
        message = f"the series have {len(knots):,} times, past the limit of {limits.STEPS:,}"
        raise CaseError(Problem(message, "transient"))
    regular, wider = _multiples(spacing, expected, limits.STEPS, "duration"), _TAIL_SPACING * spacing
    tail = regular[-1] + wider * np.arange(1, min((end - regular[-1]) // wider, _TAIL_ROWS))
    return _merge(np.union1d(knots, [0, end]), np.concatenate([regular, tail]))


def _sudden_changes(signals: Sequence[Signal], times: Floats, constant_from: float) -> dict[float, float]:
    """Return the duration of each sudden change by the time at which it ends. The last change of all counts too."""
    changes: dict[float, float] = {}
    for signal in signals:
        ends, durations = signal.times[1:], np.diff(signal.times)
        to_next_row = np.append(times, np.inf)[np.searchsorted(times, ends, "right")] - ends
        is_sudden = (is_large_change(signal) & (_SUDDEN * durations < to_next_row)) | (ends == constant_from)
        is_sudden &= (ends > 0) & (ends < times[-1])
        changes |= dict(zip(ends[is_sudden].tolist(), durations[is_sudden].tolist(), strict=True))
    return changes


def _settling_times(times: Floats, changes: dict[float, float], slowest: float) -> Floats:
    """Return close rows after each sudden change, which widen until they are as far apart as those of `times`."""
    added, widening = [], _WIDENING if len(changes) <= _FEW_CHANGES else 1
    for change, next_change in pairwise([*sorted(changes), times[-1]]):
        first_step = _round_down(np.clip(_WIDENING * changes[change], *np.multiply(_FIRST_INTERVAL, slowest)))
        elapsed = 0.0
        while elapsed < _SETTLED * slowest:
            step = _round_down(max(first_step, elapsed * widening))
            row = int(np.searchsorted(times, change + elapsed, "right"))
            elapsed = step * (round(elapsed / step, 6) // 1 + 1)  # the next multiple of the step
            if change + elapsed >= next_change or step >= np.diff(times[row - 1 : row + 2]).max():
                break
            added.append(change + elapsed)
        if len(added) > limits.STEPS:
            raise CaseError(Problem(f"its sudden changes need over {limits.STEPS:,} steps; shorten it", "transient"))
    return np.array(added)


def _snapshots(times: Floats, reported: Floats, signals: Sequence[Signal]) -> Floats:
    """Choose times that crowd at the start, some reported times, and the times after the two sharpest changes."""
    changes = np.sum([np.abs(np.diff(signal.at(times), prepend=signal.at(0.0))) for signal in signals], axis=0)
    sharpest = np.argsort(changes)[-2:]
    early = times[np.geomspace(1, len(times), _SNAPSHOTS).round().astype(int) - 1]
    some_reported = reported[evenly_spaced_indices(len(reported), _SNAPSHOTS)]
    return np.unique([*early, *some_reported, *times[sharpest[changes[sharpest] > 0]]])


def _round_down(seconds: float) -> float:
    """Round down to an interval that reads well on a clock, or else to a power of ten of seconds or of days."""
    if 1 <= seconds < 2 * _DAY:
        return max(rounded for rounded in _ROUND_SECONDS if rounded <= seconds)
    unit = 1 if seconds < 1 else _DAY
    return float(unit * 10.0 ** math.floor(math.log10(seconds / unit)))


def _multiples(interval: float, end: float, limit: int, key: str) -> Floats:
    """Return the multiples of an interval from 0 to the end. Blame `key` if they are more than `limit`."""
    if end / interval > limit:
        run = f"{describe_duration(end)} in steps of {describe_duration(interval)}"
        raise CaseError(Problem(f"{run} is past the limit of {limit:,} steps", f"transient.{key}"))
    return interval * np.arange(math.floor(end / interval * (1 + 1e-12)) + 1)


def _merge(exact: Floats, others: Floats) -> Floats:
    """Return both sets of times, without those of `others` that differ from an exact one only by round-off."""
    nearest = exact[np.searchsorted((exact[1:] + exact[:-1]) / 2, others)]
    return np.union1d(exact, others[np.abs(nearest - others) > SAME_TIME * others])
