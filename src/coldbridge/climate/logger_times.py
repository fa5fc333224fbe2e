"""The time of each row of a logger file."""

import re
from calendar import isleap
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.logger_layout import DATE_NAME, Table, TimeColumns
from coldbridge.climate.logger_units import SECONDS, as_unit
from coldbridge.climate.record import usual_step
from coldbridge.i18n import translatable, translate
from coldbridge.reading.dates import COMPACT_STAMP, SPREADSHEET_EPOCH, DateOrder, read_clock, read_stamps
from coldbridge.reading.delimited import read_numbers, split_number
from coldbridge.reading.text import fold

TimeUnit = Literal["s", "min", "h", "d"]

_UNIX_EPOCH = date(1970, 1, 1).toordinal() * 86400.0
_SET_UNIT = translatable('set time_unit to "s", "min", "h" or "d"')
_FORWARD = translatable(
    "the clock goes forward an hour at line {0}, which was taken as a clock change for summer time and removed"
)
_BACK = translatable(
    "the clock goes back an hour at line {0}, which was taken as a clock change for summer time and removed"
)
_JOINED = translatable("the year changes at line {0} while the days run on, so the rows were joined as a typical year")


@dataclass(frozen=True)
class Times:
    """A column of times as the file states them."""

    seconds: Floats
    """NaN for a cell that is no time."""
    kind: Literal["stamp", "clock", "number"]
    offsets: Floats | None = None
    """Of each stamp's time zone in s; NaN where none is stated."""


def read_times(
    table: Table,
    columns: TimeColumns,
    cells: Sequence[str],
    lines: Integers,
    date_order: DateOrder | None,
    time_unit: TimeUnit | None,
) -> tuple[Times, list[str]]:
    """Read the cells as dates, clock times or numbers. Return the times and warnings."""
    index = columns.indices[0]
    heading = fold(f"{table.names[index]} {table.notes[index]}")
    stated = table.unit(index, time=True) or as_unit(split_number(cells[0])[1])
    stated = stated if stated in SECONDS else None
    kind, order_counted, warnings = columns.kind, False, list[str]()
    if COMPACT_STAMP.fullmatch(cells[0]) and (kind != "number" or not (stated or time_unit)):
        kind, cells = "stamp", [_spell_out(cell) for cell in cells]
    if kind == "stamp":
        order = date_order or _order_in_heading(heading)
        seconds, offsets, order_counted = read_stamps(table.path, cells, lines, order)
        times = Times(seconds, kind, offsets)
    elif kind == "clock":
        clocks = {cell: read_clock(cell)[0] if ":" in cell else np.nan for cell in dict.fromkeys(cells)}
        times = Times(np.array([clocks[cell] for cell in cells]), kind)
    else:
        numbers, warnings = read_numbers(cells, large=True)
        numbers[np.abs(numbers) > 1e15] = np.nan
        if unit := stated or time_unit:
            times = Times(numbers * SECONDS[unit], kind)
        else:
            times, guesses = _without_unit(numbers, table.names[index])
            warnings += guesses
    if time_unit and (kind != "number" or stated not in (None, time_unit)):
        if kind == "number":
            warnings.append(
                translate('time_unit = "{0}" has no effect, as the file gives its times in {1}', time_unit, stated)
            )
        else:
            warnings.append(translate('time_unit = "{0}" has no effect, as the times are not numbers', time_unit))
    if date_order and not order_counted:
        warnings.append(translate('date_order = "{0}" has no effect, as no date can be read in two ways', date_order))
    return times, warnings


def _spell_out(cell: str) -> str:
    if not (match := COMPACT_STAMP.fullmatch(cell)):
        return cell
    return f"{match[1]} {match[2] or 0}:{match[3] or 0}:{match[4] or 0}{match[5] or ''}"


def _order_in_heading(heading: str) -> DateOrder | None:
    if re.search(r"\b(?:yy|jj)[-/.]mm?[-/.]", heading):
        return "year-first"
    if re.search(r"\b(?:dd?|tt|дд)[-/.](?:mm?|мм)[-/.]", heading):
        return "day-first"
    return "month-first" if re.search(r"\bmm?[-/.]dd?[-/.]", heading) else None


def _without_unit(numbers: Floats, name: str) -> tuple[Times, list[str]]:
    """Tell spreadsheet dates and Unix time from seconds by their size."""
    known = np.sort(numbers[~np.isnan(numbers)])
    if not known.size:
        return Times(numbers, "number"), []
    low, high, step = known[0], known[-1], usual_step(known)
    named = DATE_NAME.search(fold(name))
    if low > 20_000 and high < 80_000 and (named or step <= 1):
        # A spreadsheet saves a date with few decimals, so it is rounded to what they can tell.
        seconds = (numbers + SPREADSHEET_EPOCH) * 86400
        minutes = np.round(seconds / 60) * 60
        seconds = minutes if np.nanmax(np.abs(seconds - minutes)) < 5 < step * 8640 else np.round(seconds)
        guess = translate(
            '"{0}" was read as spreadsheet dates; if it holds elapsed time, {1}', name, translate(_SET_UNIT)
        )
        return Times(seconds, "stamp"), [] if named else [guess]
    for scale in (1, 1000):
        if low > 6e8 * scale and high < 4e9 * scale:
            guess = translate(
                '"{0}" was read as Unix time in UTC; if it holds elapsed time, {1}', name, translate(_SET_UNIT)
            )
            return Times(numbers / scale + _UNIX_EPOCH, "stamp", np.zeros(numbers.size)), [guess]
    guess = translate(
        '"{0}" has no unit and was read as seconds, which gives steps of {1:g} s; {2}', name, step, translate(_SET_UNIT)
    )
    return Times(numbers, "number"), [guess] if step < 60 else []


def elapse(times: Times, rows: Integers, lines: Integers) -> tuple[Floats, datetime | None, list[str]]:
    """Return the time in s of `rows`, which come oldest first, the moment of t = 0, and warnings."""
    seconds, warnings = times.seconds[rows], list[str]()
    if times.kind == "number":
        return seconds, None, warnings
    if times.kind == "clock":
        midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -3600)
        seconds = seconds + 86400.0 * midnights
        return seconds - seconds.min(), None, warnings
    if times.offsets is None or np.isnan(times.offsets[rows]).all():
        offsets, warnings = _clock_changes(seconds, lines[rows])
    else:
        offsets = times.offsets[rows]
        stated = ~np.isnan(offsets)
        offsets = offsets[stated][np.maximum(np.cumsum(stated) - 1, 0)]
    joins = _joins_of_typical_year(seconds)
    universal = seconds - offsets - np.cumsum(joins)
    start = _moment(seconds[universal.argmin()])
    if np.count_nonzero(joins) == 1:
        warnings.append(translate(_JOINED, lines[rows][joins.nonzero()[0][0]]))
    if joins.any() and isleap(start.year) and start.month == 1 and np.ptp(universal) < 365 * 86400:
        start = start.replace(year=start.year - 1)  # for a calendar without 29 February
    # Seconds since year 1 carry rounding errors of some microseconds.
    return np.round(universal - universal.min(), 4), start, warnings


def _joins_of_typical_year(seconds: Floats) -> Floats:
    """How far the clock leaps before each row, in s, where each month is taken from another year."""
    day, year = 86400, 365.25 * 86400
    steps = np.diff(seconds, prepend=seconds[0])
    leaps = np.abs(steps) > 300 * day
    beyond = steps - (step := usual_step(seconds))
    whole_years = np.abs(beyond - year * np.round(beyond / year)) < 2.5 * day
    return np.where(leaps, beyond, 0.0) if step < 10 * day and whole_years[leaps].all() else np.zeros(steps.size)


def _moment(seconds: float) -> datetime:
    return datetime.min + timedelta(milliseconds=round((seconds - 86400) * 1000))


def _clock_changes(seconds: Floats, lines: Integers) -> tuple[Floats, list[str]]:
    """Find jumps of an hour in the nights when Europe or North America changes its clocks."""
    changes, warnings = np.zeros(seconds.size), []
    steps, step = np.diff(seconds), usual_step(seconds)
    slack = min(step / 2, 600)
    changed: set[date] = set()
    for row in np.flatnonzero(np.abs(np.abs(steps - step) - 3600) < slack) + 1:
        moment, forward = _moment(seconds[row]), steps[row - 1] > step
        day = (moment.month, moment.day)
        if forward:
            due = 2 <= moment.hour <= 4 and ((3, 8) <= day <= (3, 14) or (3, 25) <= day <= (3, 31))
        else:
            due = 1 <= moment.hour <= 3 and (10, 25) <= day <= (11, 7)
        if due and moment.weekday() == 6 and moment.date() not in changed:
            changed.add(moment.date())
            changes[row] = 3600 if forward else -3600
            warnings.append(translate(_FORWARD if forward else _BACK, lines[row]))
    return np.cumsum(changes), warnings
