"""The date of t = 0, from what a case says and from the dates of its files."""

from calendar import isleap
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from coldbridge.climate.calendar import NEW_YEAR
from coldbridge.climate.signals import Signal
from coldbridge.climate.written_date import WrittenDate
from coldbridge.errors import CaseError, Problem


def find_start(signals: Sequence[Signal], written: WrittenDate | None) -> datetime | None:
    """Return the date of t = 0, or None if nothing has a date. `written` is the case's `transient.start`.

    A log has real dates. Of a weather file, or of a year that repeats, only the month and the day count.
    """
    dated = [signal for signal in signals if signal.start and signal.source]
    logs = [signal for signal in dated if not (signal.is_weather or signal.repeat)]
    weather = [signal for signal in dated if signal.is_weather and not signal.repeat]
    if written:
        return written.moment if written.has_year else _choose_year(written.moment, logs or weather[:1])
    if logs:
        earliest = min(map(_begin, logs))
        return in_year(_begin(weather[0]), earliest.year) if weather else earliest
    if weather:
        return _begin(weather[0])
    return in_year(_begin(dated[0]), NEW_YEAR.year) if dated else None


def zone_of(signals: Sequence[Signal]) -> float | None:
    """Return how far a run's clock is ahead of UTC, in s: as its weather file says, or else a log in local time."""
    zoned = [signal for signal in signals if signal.zone is not None]
    return min(zoned, key=lambda signal: (not signal.is_weather, not signal.zone)).zone if zoned else None


def in_zone(signal: Signal, zone: float | None) -> Signal:
    """Put a file that states its own time zone on the clock of the run."""
    if zone is None or signal.zone in (None, zone) or not signal.start:
        return signal
    start = signal.start + timedelta(seconds=zone - (signal.zone or 0))
    # Its own clock was no matter of doubt if it was UTC, since it now has the local one.
    return replace(signal, start=start, zone=zone, is_off_local_time=bool(signal.zone) and signal.is_off_local_time)


def in_year(moment: datetime, year: int) -> datetime:
    """Move a moment to another year. 29 February becomes 1 March if that year has none."""
    return moment.replace(year=year, day=1) + timedelta(moment.day - 1)


def _begin(signal: Signal) -> datetime:
    assert signal.start
    return signal.start


def _choose_year(moment: datetime, files: Sequence[Signal]) -> datetime:
    """Put a month and day into the first year in which all the files cover it, or else in which they come nearest."""
    begins = [_begin(file) for file in files]
    ends = [_begin(file) + timedelta(seconds=file.times[-1]) for file in files]
    years = list(range(min(begins).year - 1, max(ends).year + 1)) if files else [NEW_YEAR.year]
    if (moment.month, moment.day) == (2, 29):
        years = [year for year in years if isleap(year) and year >= min(begins).year]
    if not years:
        message = 'no log with real dates has 29 February, and a year that repeats has 365 days; write "02-28"'
        raise CaseError(Problem(f'{message}, or add the year, as in "2024-02-29"', "transient.start"))
    return min((moment.replace(year=year) for year in years), key=lambda date: _miss(date, begins, ends))


def _miss(date: datetime, begins: Sequence[datetime], ends: Sequence[datetime]) -> tuple[int, int]:
    """Count the files that end before a date, and sum the days by which the others begin after it."""
    return sum(end <= date for end in ends), sum(max(0, (begin.date() - date.date()).days) for begin in begins)
