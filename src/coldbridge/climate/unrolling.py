"""Signals laid over a run: each is moved to its date, and repeated for as long as the run lasts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.climate.calendar import (
    LEAP_DAY,
    NEW_YEAR,
    date_of,
    dates_at,
    has_real_years,
    is_leap,
    months_over,
    time_of_year,
    times_of,
)
from coldbridge.climate.record import usual_step
from coldbridge.climate.run_start import in_year
from coldbridge.climate.signals import Signal
from coldbridge.climate.written_date import DAY, YEAR
from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import Notice
from coldbridge.reading.units import describe_duration

_SAME_TIME = 1e-11
"""Two times that differ by less than this fraction differ only by round-off, as after a change of unit."""
_JUMP, _JUMP_SHARE = 1.0, 0.01
"""A jump from the end of one cycle to the next takes so many s, and at most this share of the interval before it."""
_YEAR_SLACK = 7 * DAY
"""s. A file may be so much shorter or longer than a year and still repeat, since the season hardly moves in a week."""
_USUAL_STEPS = 1.5
"""The ends of a year meet if they are at most so many of the file's usual steps apart. A lost row makes it 2."""


@dataclass(frozen=True)
class Span:
    """The stretch of the calendar that a run covers."""

    start: datetime | None
    """The date of t = 0."""
    duration: float
    """s. It is 0 without a transient, and infinite for a run until the steady state."""
    is_start_given: bool = False
    """Whether the case names the start. Each file must then cover some of the run."""

    def lay(self, signal: Signal, key: str) -> Signal:
        """Return a signal whose times count from the start, and which needs no repeating. Errors name `key`."""
        if signal.repeat and math.isinf(self.duration):
            message = f'"until-steady" never ends, since {key} repeats; give a time, and start from "cycle" to settle'
            raise CaseError(Problem(message, "transient.duration"))
        if signal.months is not None:
            times, values = self._monthly_means(signal.months)
        elif signal.repeat and signal.source:
            return self._repeat_year(_one_year(signal, key), key)
        elif signal.repeat:
            return self._repeat_table(signal, key)
        elif not signal.source:
            return self._sine(signal) if signal.amplitude else signal
        elif not (signal.start and self.start):
            return signal
        elif signal.is_weather:
            times, values = self._weather(signal)
        else:
            times, values = signal.times + (signal.start - self.start).total_seconds(), signal.values
        if self.is_start_given and signal.source and (times[-1] <= 0 or times[0] >= self.duration):
            first, last = (str(date_of(signal.start, time))[5 * signal.is_weather :] for time in signal.times[[0, -1]])
            message = f"the run lies outside {signal.source}, which goes from {first} to {last}; start within it"
            raise CaseError(Problem(message, "transient.start"))
        return replace(signal, times=times, values=values, start=self.start, given=signal)

    def _sine(self, signal: Signal) -> Signal:
        """Put a sine on the calendar if its peak is a date. Only such a one has a start, which is the new year."""
        period, phase = signal.period, signal.phase
        if signal.start and self.start:
            phase += signal.frequency * time_of_year(in_year(self.start, NEW_YEAR.year))
            if period == YEAR and 0 < self.duration < math.inf:
                # The leap days are spread over the run, which keeps the peak within a day of its date.
                _, begins = months_over(self.start, 0, self.duration)
                leap_days = (np.diff(begins) == 29 * DAY) & (begins[1:] > DAY) & (begins[1:] <= self.duration)
                period *= self.duration / (self.duration - DAY * leap_days.sum() * (self.duration > YEAR))
        return replace(signal, start=self.start, period=period, phase=phase, given=signal)

    def _monthly_means(self, means: Floats) -> tuple[Floats, Floats]:
        """Put each mean at the middle of its month. They go on for a year past the run; see `_trim`.

        A run until the steady state gets that one year alone.
        """
        end = YEAR if math.isinf(self.duration) else self.duration + YEAR
        months, begins = months_over(self.start or NEW_YEAR, -31 * DAY, end + 31 * DAY)
        middles, values = (begins[:-1] + begins[1:]) / 2, means[months[:-1].astype(int) % 12]
        times = np.concatenate([[0], middles[(middles > 0) & (middles < end)], [end]])
        return times, np.interp(times, middles, values)

    def _repeat_table(self, signal: Signal, key: str) -> Signal:
        """Repeat a table from t = 0. It is linear from its last point to the first of the next cycle."""
        times, values, period = signal.times.copy(), signal.values, signal.repeat
        if times[-1] - times[0] >= period * (1 - _SAME_TIME):
            if values[-1] == values[0]:
                times, values = times[:-1], values[:-1]
            else:
                times[-1] -= min(_JUMP, _JUMP_SHARE * (times[-1] - times[-2]))
        closed = np.append(times, times[0] + period), np.append(values, values[0])
        cycle = Signal(*closed, start=(self.start or NEW_YEAR) if signal.is_yearly and not signal.source else None)
        count = self._count_cycles(period, len(times), key)
        all_times = (period * np.arange(-1, count + 2)[:, None] + times).ravel()
        return self._trim(replace(signal, given=cycle), all_times, np.tile(values, count + 3))

    def _repeat_year(self, year: Signal, key: str) -> Signal:
        """Repeat one year of a file by its months and days, or from t = 0 if it has no dates."""
        if not (year.start and self.start):
            return self._repeat_table(year, key)
        count = self._count_cycles(YEAR, len(year.times), key)
        # One cycle is from the new year on, so that the mean and the monthly means do not depend on the start.
        times, values = _move_by_date(year, NEW_YEAR, range(-1, 3))
        inner = times[(times > 0) & (times < YEAR)]
        knots = np.concatenate([[0], inner, [YEAR]])
        cycle = Signal(knots, np.interp(knots, times, values), NEW_YEAR)
        times, values = _move_by_date(year, self.start, range(self.start.year - 2, self.start.year + count + 3))
        return self._trim(replace(year, given=cycle, warnings=(*year.warnings, *self._lost_day(year))), times, values)

    def _lost_day(self, year: Signal) -> Iterator[Notice]:
        """Warn if a file has rows on 29 February, and the run passes from February to March without that day."""
        assert year.start and self.start
        dates = np.datetime_as_string(dates_at(year.start, year.times - 1), "D")  # A midnight ends its day.
        _, begins = months_over(self.start, 0, self.duration)
        is_short = (np.diff(begins) == 28 * DAY) & (begins[1:] > 0) & (begins[1:] <= self.duration)
        if is_short.any() and np.char.endswith(dates, "-02-29").any():
            yield Notice(
                "leap-day-left-out",
                "The rows of {file} for 29 February are left out in each year that has no such day. "
                "To keep them, leave out repeat, or give transient.start with a leap year.",
                file=year.source,
            )

    def _weather(self, signal: Signal) -> tuple[Floats, Floats]:
        """Move a weather file to the year in which it covers the start, or else to the next one."""
        assert self.start and signal.start
        year = self.start.year - (in_year(signal.start, self.start.year) > self.start)
        if signal.start.year < year and 0 <= (self.start - signal.start).total_seconds() < signal.times[-1]:
            year = signal.start.year  # a file of several years
        times, values = _move_by_date(signal, self.start, range(year, year + 1))
        return (times, values) if times[-1] > 0 else _move_by_date(signal, self.start, range(year + 1, year + 2))

    def _count_cycles(self, period: float, points: int, key: str) -> int:
        """Return how many cycles the run touches. Raise if their points are too many to step through."""
        if (total := self.duration / period * points) > limits.STEPS:
            run = f"over {describe_duration(self.duration)} this makes {total:,.0f} points"
            message = f"{run}, past the limit of {limits.STEPS:,}; shorten the run, or give fewer points"
            raise CaseError(Problem(message, f"{key}.repeat"))
        return max(1, math.ceil(self.duration / period))

    def _trim(self, signal: Signal, times: Floats, values: Floats) -> Signal:
        """Give a signal the points of the run and of one more cycle, so that it is never taken to have come to rest."""
        first = max(0, int(np.searchsorted(times, 0, "right")) - 1)
        kept = slice(first, int(np.searchsorted(times, self.duration + signal.repeat)) + 1)
        return replace(signal, times=times[kept], values=values[kept], start=self.start)


def _one_year(signal: Signal, key: str) -> Signal:
    """Return the rows of a file that make one year. Raise if it holds much less or much more."""
    first, step = float(signal.times[0]), usual_step(signal.times)
    year = YEAR
    if signal.start:
        _, begins = months_over(signal.start, first, first + YEAR)
        year += DAY * ((np.diff(begins) == 29 * DAY) & (begins[1:] > first) & (begins[1:] - DAY <= first + YEAR)).any()
    length = float(signal.times[-1]) - first
    if not -_YEAR_SLACK <= year - length <= max(_YEAR_SLACK, _USUAL_STEPS * step):
        message = f"needs one whole year, but {signal.source} covers {describe_duration(length)}"
        advice = "cut the file to one year" if length > year else "complete the file"
        raise CaseError(Problem(f"{message}; {advice}, or leave out repeat", f"{key}.repeat"))
    warnings = signal.warnings
    if abs(year - length) > _USUAL_STEPS * step:
        warning = Notice(
            "repeat-not-a-year",
            "{file} covers {length}, and a year that repeats has {year}. Rows past the year are left out, and a gap "
            "at its end is bridged linearly. Give one whole year if that is too rough.",
            file=signal.source,
            length=describe_duration(length),
            year=describe_duration(year),
        )
        warnings += (warning,)
    kept = signal.times < first + year * (1 - _SAME_TIME)
    if signal.has_held_ends:  # The next year goes on from the last mean to the first.
        kept[[0, -1]] = False
    return replace(signal, times=signal.times[kept], values=signal.values[kept], warnings=warnings)


def _move_by_date(signal: Signal, start: datetime, years: range) -> tuple[Floats, Floats]:
    """Copy a file so that it begins in each of some years of a calendar, with every row on its own month and day.

    A year without 29 February drops that day. A year with one repeats 28 February, if the file has none.
    """
    assert signal.start
    own_years = dates_at(signal.start, signal.times).astype("datetime64[Y]")
    of_year = signal.times - times_of(signal.start, own_years)
    had_leap_day = is_leap(own_years)
    # The midnight that ends 28 February belongs to that day, and is repeated with it.
    is_late = np.where(had_leap_day, of_year >= LEAP_DAY, of_year > LEAP_DAY)
    is_eve = (of_year > LEAP_DAY - DAY) & (of_year <= LEAP_DAY)
    is_eve &= ~had_leap_day & (signal.times - of_year + LEAP_DAY <= signal.times[-1])
    all_times, all_values = [], []
    for year in years:
        targets = own_years + (year - signal.start.year)
        has_leap_day = is_leap(targets) & has_real_years(start)
        times = times_of(start, targets) + of_year + DAY * is_late * (has_leap_day.astype(int) - had_leap_day)
        kept = has_leap_day | ~(had_leap_day & is_late & (of_year < LEAP_DAY + DAY))
        all_times += [times[kept], times[is_eve & has_leap_day] + DAY]
        all_values += [signal.values[kept], signal.values[is_eve & has_leap_day]]
    times, order = np.unique(np.concatenate(all_times), return_index=True)
    return times, np.concatenate(all_values)[order]
