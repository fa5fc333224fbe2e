"""The time of each row of a logger file."""

import re
from calendar import SUNDAY, isleap
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.logger.layout import DATE_NAME, Kind, Table, TimeColumns
from coldbridge.climate.logger.units import SECONDS, as_unit
from coldbridge.climate.record import usual_step
from coldbridge.i18n import Notice
from coldbridge.reading import dates
from coldbridge.reading.delimited import as_digits, read_numbers, split_number
from coldbridge.reading.text import normalise

_UNIX_EPOCH = date(1970, 1, 1).toordinal() * 86400.0
_UNIX_START, _UNIX_END = 6e8, 4e9
"""Seconds from the Unix epoch to 1989 and to 2096. No log counts its elapsed time from as high as this."""
_SPREADSHEET_START, _SPREADSHEET_END = 20_000, 80_000
"""Days from the spreadsheets' epoch to 1954 and to 2119."""
_SPREADSHEET_ROUNDING = 5
"""Seconds. A spreadsheet date saved with four decimals is off by up to 4.3 s."""
_LARGEST_TIME = 1e15
"""A greater number is no time in any unit, and a float would hardly hold its last digit."""
_SHORTEST_LIKELY_STEP = 60
"""Seconds. Buildings are seldom logged more often, so a shorter step suggests that the times are minutes or hours."""
_CLOCK_CHANGE_SLACK = 600
"""Seconds by which a jump may differ from an hour and still be a clock change, for loggers with uneven steps."""
_TYPICAL_YEAR_SLACK, _TYPICAL_YEAR_STEP = 2.5, 10
"""Days. A jump between months is whole years but for leap days, and shows only if the rows are closer than a month."""
_ORDER_IN_HEADING: dict[dates.DateOrder, str] = {
    "year-first": r"\b(?:yy|jj)[-/.]mm?[-/.]",
    "day-first": r"\b(?:dd?|tt|дд)[-/.](?:mm?|мм)[-/.]",
    "month-first": r"\bmm?[-/.]dd?[-/.]",
}


class Times(NamedTuple):
    """A column of times as the file states them."""

    seconds: Floats
    """The time of each row, which is NaN if its cell holds none."""
    kind: Kind
    offsets: Floats | None = None
    """The offset of each timestamp from UTC in s, which is NaN if it states none."""


def read_times(table: Table, columns: TimeColumns, cells: Sequence[str], lines: Integers) -> Times:
    """Read the cells as timestamps, clock times or numbers. The file's own unit overrules that of the case."""
    (index, *_), kind, _, date_order, time_unit = columns
    file_unit = table.unit(index, time=True) or as_unit(split_number(cells[0])[1])
    unit = file_unit.name if file_unit and file_unit.name in SECONDS else time_unit
    if table.named_like(DATE_NAME, [index]) and table.kinds[index] == "number" and len(columns.indices) == 1:
        cells = [as_digits(cell) for cell in cells]
    is_compact = any(dates.COMPACT_TIMESTAMP.fullmatch(cell) for cell in cells[:2])  # The first may be damaged.
    if is_compact and not (kind == "number" and unit) and len(columns.indices) == 1:
        kind = "timestamp"
        cells = [_expand_timestamp(cell) for cell in cells]
    is_ambiguous = False
    if kind == "timestamp":
        heading = normalise(f"{table.names[index]} {table.notes[index]}")
        file_order = next((order for order, pattern in _ORDER_IN_HEADING.items() if re.search(pattern, heading)), None)
        seconds, offsets, is_ambiguous = dates.read_timestamps(table.path, cells, lines, date_order or file_order)
        times = Times(seconds, kind, offsets)
    elif kind == "clock":
        clocks = {cell: dates.read_clock(cell)[0] if ":" in cell else np.nan for cell in set(cells)}
        times = Times(np.array([clocks[cell] for cell in cells]), kind)
    else:
        numbers = read_numbers(cells, table.warnings, expect_thousands=True)
        numbers[np.abs(numbers) > _LARGEST_TIME] = np.nan
        scale = file_unit.scale if file_unit else 1
        times = Times(numbers * scale * SECONDS[unit], kind) if unit else _guess_unit(table, index, numbers)
    if time_unit and (kind != "number" or unit != time_unit):
        warning = Notice("unused-time-unit", "time_unit has no effect, as the file gives dates or a unit. Remove it.")
        table.warnings.append(warning)
    if date_order and not is_ambiguous:
        warning = Notice("unused-date-order", "date_order has no effect, as no date is ambiguous. Remove it.")
        table.warnings.append(warning)
    return times


def _expand_timestamp(cell: str) -> str:
    """Turn 202403151430 into 20240315 14:30:0, and leave other forms as they are."""
    match = dates.COMPACT_TIMESTAMP.fullmatch(cell)
    return f"{match[1]} {match[2] or 0}:{match[3] or 0}:{match[4] or 0}{match[5] or ''}" if match else cell


def _guess_unit(table: Table, index: int, numbers: Floats) -> Times:
    """Tell spreadsheet dates and Unix time from elapsed seconds, by the size of a column's numbers."""
    known = np.sort(numbers[~np.isnan(numbers)])
    if not known.size:
        return Times(numbers, "number")
    step = usual_step(known)
    is_named_date = table.named_like(DATE_NAME, [index])
    ticks_per_second = 1000 if known[0] > _UNIX_END else 1
    guess = None
    if known[0] > _SPREADSHEET_START and known[-1] < _SPREADSHEET_END and (is_named_date or step <= 1):
        times = Times(_spreadsheet_seconds(numbers, step), "timestamp")
        if not is_named_date:
            guess = Notice("guessed-spreadsheet-dates", "The times were read as spreadsheet dates.")
    elif known[0] > _UNIX_START * ticks_per_second and known[-1] < _UNIX_END * ticks_per_second:
        times = Times(numbers / ticks_per_second + _UNIX_EPOCH, "timestamp", np.zeros(numbers.size))
        guess = Notice("guessed-unix-time", "The times were read as Unix time in UTC.")
    else:
        times = Times(numbers, "number")
        if step < _SHORTEST_LIKELY_STEP:
            guess = Notice("guessed-seconds", "The times were read as seconds, in steps of {step:g s}.", step=step)
    if guess:
        warning = guess.within(
            '"{column}" has no unit. {warning} To state the unit, set time_unit to "s", "min", "h" or "d".',
            column=table.names[index],
        )
        table.warnings.append(warning)
    return times


def _spreadsheet_seconds(days: Floats, step: float) -> Floats:
    """Convert spreadsheet dates, which are saved with few decimals, to whole seconds or minutes. `step` is in days."""
    seconds = (days + dates.SPREADSHEET_EPOCH) * 86400
    whole_minutes = np.round(seconds / 60) * 60
    # Minutes are safe if the rounding explains every difference from them, and is under a tenth of a step.
    is_on_minutes = np.nanmax(np.abs(seconds - whole_minutes)) < _SPREADSHEET_ROUNDING < step * 86400 / 10
    return whole_minutes if is_on_minutes else np.round(seconds)


def elapsed_times(table: Table, times: Times, rows: Integers, lines: Integers) -> tuple[Floats, datetime | None]:
    """Return the time in s of `rows`, which come oldest first and stand on `lines`, and the moment of t = 0."""
    seconds = times.seconds[rows]
    if times.kind == "number":
        return seconds, None
    if times.kind == "clock":
        # A step back by more than the hour of a clock change passes midnight.
        seconds = seconds + 86400.0 * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -3600)
        return seconds - seconds.min(), None
    if times.offsets is None or np.isnan(times.offsets[rows]).all():
        offsets = _summer_time_offsets(seconds, lines, table.warnings)
    else:
        # A row without a time zone takes that of the row before.
        is_stated = ~np.isnan(times.offsets[rows])
        offsets = times.offsets[rows][is_stated][np.maximum(np.cumsum(is_stated) - 1, 0)]
    year_jumps = _typical_year_jumps(seconds)
    if np.count_nonzero(year_jumps) == 1:  # Several jumps can only be a typical year, but one may be a real pause.
        warning = Notice(
            "joined-years",
            "At line {line} the year jumps but the days run on, so the rows were read as one typical year. "
            "If the record really pauses there, split the file at that line.",
            line=lines[year_jumps.nonzero()[0][0]],
        )
        table.warnings.append(warning)
    continuous = seconds - offsets - np.cumsum(year_jumps)
    start = _to_datetime(seconds[continuous.argmin()])
    if year_jumps.any() and isleap(start.year) and start.month == 1 and np.ptp(continuous) < 365 * 86400:
        start = start.replace(year=start.year - 1)  # The rows have no 29 February, so the calendar must have none.
    # Seconds since year 1 carry rounding errors of some microseconds.
    return np.round(continuous - continuous.min(), 4), start


def _typical_year_jumps(seconds: Floats) -> Floats:
    """Return how far the date jumps before each row, in s, if each month is taken from another year."""
    day, year = 86400, 365.25 * 86400
    steps, step = np.diff(seconds, prepend=seconds[0]), usual_step(seconds)
    jumps = np.where(np.abs(steps) > dates.YEAR_JUMP_DAYS * day, steps - step, 0.0)
    are_whole_years = (np.abs(jumps - year * np.round(jumps / year)) < _TYPICAL_YEAR_SLACK * day).all()
    return jumps if step < _TYPICAL_YEAR_STEP * day and are_whole_years else np.zeros(steps.size)


def _to_datetime(seconds: float) -> datetime:
    return datetime.min + timedelta(milliseconds=round((seconds - 86400) * 1000))


def _summer_time_offsets(seconds: Floats, lines: Integers, warnings: list[Notice]) -> Floats:
    """Return how far the clock has been moved at each row, in s, by jumps of an hour in the nights of clock changes.

    North America changes on the second Sunday of March and the first of November.
    Europe changes on the last Sundays of March and October.
    """
    changes = np.zeros(seconds.size)
    steps, step = np.diff(seconds), usual_step(seconds)
    changed_days: set[date] = set()
    for row in np.flatnonzero(np.abs(np.abs(steps - step) - 3600) < min(step / 2, _CLOCK_CHANGE_SLACK)) + 1:
        moment = _to_datetime(seconds[row])
        day = (moment.month, moment.day)
        is_spring = 2 <= moment.hour <= 4 and ((3, 8) <= day <= (3, 14) or (3, 25) <= day <= (3, 31))
        is_autumn = 1 <= moment.hour <= 3 and (10, 25) <= day <= (11, 7)
        is_due = is_spring if steps[row - 1] > step else is_autumn
        if is_due and moment.weekday() == SUNDAY and moment.date() not in changed_days:
            changed_days.add(moment.date())
            changes[row] = 3600 if is_spring else -3600
            warning = Notice(
                "clock-change",
                "The clock jumps by an hour at line {line}. This was taken as a change to or from summer time, and "
                "removed. If that is wrong, write the times with their time zone.",
                line=lines[row],
            )
            warnings.append(warning)
    return np.cumsum(changes)
