"""Dates and clock times as loggers and spreadsheets spell them in English, German and Ukrainian."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from math import nan
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.reading.text import excerpt, file_error, normalise

DateOrder = Literal["day-first", "month-first", "year-first"]
Readings = dict[DateOrder, tuple[int, int, int]]
"""The year, month and day that a date means in each order. A date with only one meaning has only "day-first"."""

SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
"""Spreadsheets count their days from this one."""
PLAUSIBLE_YEARS = range(1000, 3001)
"""Any other number is no year. The range is wide, because simulated weather may be dated in any century."""
YEAR_JUMP_DAYS = 300
"""A jump of more days than this is a change of the year, and not a pause in the record. This is a judgement."""
_MONTH_JUMP_DAYS = 28
"""If day and month are mistaken for each other, the next day seems at least a short month away."""
_FIRST_SHORT_YEAR = 1970
"""A year of two digits lies in the century from this year on, where computers' clocks begin."""

COMPACT_TIMESTAMP = re.compile(
    r"\s*((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)(?:[T:_ ]?(\d\d)(?::?(\d\d))?(\d\d)?(Z|[-+]\d{4})?)?\s*"
)
"""A form such as 20240315T1430Z. The groups are the date, hour, minute, second and time zone."""
_MONTHS = (
    "jan|jän|січ", "feb|лют", "mar|mär|mae|mrz|бер", "apr|кві", "ma[yi]|тра", "jun|чер",
    "jul|лип", "aug|сер", "sep|вер", "o[ck]t|жов", "nov|лис", "de[cz]|гру",
)  # fmt: skip
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_CLOCK_START = re.compile(r"(?<![\d:])\d+:\d|(?<= )\d\d?(?:\.\d\d){0,2}\s?[AaPp]\.?[Mm]|(?<=\d{4} )\d\d?\.\d\d")
_CLOCK = re.compile(
    r"(\d{1,5})(?:[:.](\d\d?)(?:[:.](\d\d?(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?m\.?|uhr)? ?"
    rf"({'|'.join(_ZONE_HOURS)})? ?(?:([-+−])(\d\d?):?(\d\d)?)?"
)
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:р|року|о|um|at|of|den)\b|t$")
_WEEKDAY = re.compile(r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so|пн|вт|ср|чт|пт|сб|нд|по|вів|сере|чет|п.я|су|не)\w*")


def split_timestamp(cell: str) -> tuple[str, str]:
    """Return the date and the clock time of a cell. Either may be empty."""
    match = _CLOCK_START.search(cell, 0, 80)
    return (cell[: match.start()], cell[match.start() :]) if match else (cell, "")


def read_clock(text: str) -> tuple[float, float]:
    """Return the time since midnight and the offset from UTC, both in s. NaN is unreadable or not stated."""
    if not text:
        return 0.0, nan
    match = _CLOCK.fullmatch(text) or _CLOCK.fullmatch(normalise(text).strip("'\""))
    if not match:
        return nan, nan
    hour, minute, second, half_of_day, zone, sign, zone_hours, zone_minutes = match.groups("")
    hours, minutes, seconds = int(hour), int(minute or 0), float(second.replace(",", ".") or 0)
    if minutes > 59 or seconds >= 61:
        return nan, nan
    if half_of_day and hours <= 12:
        hours = hours % 12 + (12 if half_of_day == "p" else 0)
    offset = _ZONE_HOURS.get(zone, nan) * 3600
    if sign:
        offset = (int(zone_hours) * 3600 + int(zone_minutes or 0) * 60) * (1 if sign == "+" else -1)
    return hours * 3600 + minutes * 60 + seconds, offset


def read_date(text: str) -> Readings:
    """Return every way to read a date, whether or not that day exists. Text that is no date has none."""
    text = _WEEKDAY.sub("", _FILLER.sub(" ", normalise(text).strip("'\"=")))
    if re.fullmatch(r"\d{8} ?", text):
        return {"day-first": (int(text[:4]), int(text[4:6]), int(text[6:8]))}
    if re.fullmatch(r"[2-7]\d{4} ?", text):
        return {"day-first": date.fromordinal(SPREADSHEET_EPOCH + int(text)).timetuple()[:3]}
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    numbers = [part for part in parts if part.isdecimal() and len(part) in (1, 2, 4)]
    if len(parts) != 3 or len(numbers) < 2 or re.search(r"[;:|]|\d,\d\d?\b", text):
        return {}
    is_ambiguous = len(numbers) == 3 and len(numbers[0]) < 4
    if len(numbers) == 2:
        word = next(part for part in parts if part not in numbers)
        numbers.insert(1, next((str(month) for month, name in enumerate(_MONTHS, 1) if re.match(name, word)), ""))
    year, month, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    if len(year) == 1 or len(month) not in (1, 2) or len(day) > 2:
        return {}
    readings: Readings = {"day-first": (full_year(year), int(month), int(day))}
    if is_ambiguous:
        readings["month-first"] = full_year(year), int(day), int(month)
    if is_ambiguous and len(year) == 2:
        readings["year-first"] = full_year(day), int(month), int(year)
    return readings


def full_year(digits: str) -> int:
    """Return the year that is written with two or four digits."""
    return int(digits) if len(digits) == 4 else _FIRST_SHORT_YEAR + (int(digits) - _FIRST_SHORT_YEAR) % 100


def read_timestamps(
    path: Path, cells: Sequence[str], lines: Integers, order: DateOrder | None
) -> tuple[Floats, Floats, bool]:
    """Return each cell's time and its offset from UTC, both in s, and whether any date has several readings.

    Times count from day 0 of `date.toordinal`. A time is NaN if the cell is no date, and an offset if it names no zone.
    """
    # Dates and clock times repeat, so each distinct one is numbered and read only once.
    dates: dict[str, int] = {}
    clocks: dict[str, int] = {}
    date_of_row, clock_of_row = [], []
    day = ""
    for cell in cells:
        written_day, clock = split_timestamp(cell)
        if written_day.strip() or not clock:  # Some tables give the date only in the first row of each day.
            day = written_day
        date_of_row.append(dates.setdefault(day, len(dates)))
        clock_of_row.append(clocks.setdefault(clock, len(clocks)))
    first_lines = lines[np.unique(date_of_row, return_index=True)[1]]
    days, is_ambiguous = _read_days(path, list(dates), first_lines, order, is_dense=len(cells) > 2 * len(dates))
    seconds, offsets = np.array([read_clock(clock) for clock in clocks])[clock_of_row].T
    return days[date_of_row] * 86400 + np.where(seconds <= 86400, seconds, nan), offsets, is_ambiguous


def _read_days(
    path: Path, texts: list[str], lines: Integers, stated: DateOrder | None, *, is_dense: bool
) -> tuple[Floats, bool]:
    """Return the ordinal of each date, and whether any has several readings. Raise if their order is in doubt.

    A dense log has several rows a day, so its days should follow one another without a jump.
    """
    readings = [read_date(text) for text in texts]
    ambiguous = [index for index, reading in enumerate(readings) if len(reading) > 1]
    days = {order: np.array([_ordinal(reading, order) for reading in readings]) for order in get_args(DateOrder)}
    failures = {order: np.isnan(days[order]).sum() for order in days}
    jumps = {order: np.abs(np.diff(days[order][~np.isnan(days[order])])).max(initial=0) for order in days}
    best = min("day-first", "month-first", key=failures.__getitem__)

    def error(index: int, complaint: str) -> Exception:
        return file_error(path, f'"{excerpt(texts[index])}" {complaint}', int(lines[index]))

    if stated and failures[stated] > failures[best]:
        index = int(np.argmax(np.isnan(days[stated]) & ~np.isnan(days[best])))
        raise error(index, f'is not a {stated} date; set date_order = "{best}"')
    if stated or not ambiguous:
        return days[stated or best], bool(ambiguous)
    if failures["year-first"] <= failures[best] and jumps["year-first"] < YEAR_JUMP_DAYS < jumps[best]:
        raise error(ambiguous[0], 'seems to begin with its year; set date_order = "year-first"')
    if failures["day-first"] == failures["month-first"]:
        # Wherever dates are written with dots, the day comes first, unless that tears a log apart.
        is_torn = is_dense and jumps["month-first"] < _MONTH_JUMP_DAYS <= jumps["day-first"]
        for index in np.flatnonzero(np.abs(days["day-first"] - days["month-first"]) > 0).tolist():
            if is_torn or not re.search(r"\d\. ?\d+\.", texts[index]):
                raise error(index, 'is ambiguous; set date_order = "day-first" or "month-first"')
    return days[best], True


def _ordinal(readings: Readings, order: DateOrder) -> float:
    """Return the number of the day that a date means in this order, or NaN if there is no such day."""
    reading = readings.get(order) or readings.get("day-first")
    if reading and reading[0] in PLAUSIBLE_YEARS:
        with suppress(ValueError):
            return date(*reading).toordinal()
    return nan
