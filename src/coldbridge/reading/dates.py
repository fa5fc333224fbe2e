"""Dates and clock times as loggers and spreadsheets spell them in English, German and Ukrainian."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from math import nan
from pathlib import Path
from typing import Literal

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.reading.text import excerpt, file_error, fold

DateOrder = Literal["day-first", "month-first", "year-first"]

SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
COMPACT_STAMP = re.compile(
    r"\s*((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)(?:[T:_ ]?(\d\d)(\d\d)?(\d\d)?(Z|[-+]\d{4})?)?\s*"
)
_MONTHS = (
    "jan|jän|січ", "feb|лют", "mar|mär|mae|mrz|бер", "apr|кві", "ma[yi]|тра", "jun|чер",
    "jul|лип", "aug|сер", "sep|вер", "o[ck]t|жов", "nov|лис", "de[cz]|гру",
)  # fmt: skip
_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3,
}  # fmt: skip
_CLOCK_START = re.compile(r"(?<![\d:])\d+:\d|(?<= )\d\d?(?:\.\d\d){0,2}\s?[AaPp]\.?[Mm]|(?<=\d{4} )\d\d?\.\d\d")
_CLOCK = re.compile(
    r"(\d{1,5})(?:[:.](\d\d?)(?:[:.](\d\d?(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?m\.?|uhr)? ?"
    rf"({'|'.join(_ZONES)})? ?(?:([-+−])(\d\d?):?(\d\d)?)?"
)
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:р|року|о|um|at|of|den)\b|t$")
_WEEKDAY = re.compile(r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so|пн|вт|ср|чт|пт|сб|нд|по|вів|сере|чет|п.я|су|не)\w*")
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")


def split_stamp(cell: str) -> tuple[str, str]:
    """The date and the clock time of a cell; either may be empty."""
    match = _CLOCK_START.search(cell, 0, 80)
    return (cell[: match.start()], cell[match.start() :]) if match else (cell, "")


def read_clock(text: str) -> tuple[float, float]:
    """Seconds since midnight and the zone's offset in s; NaN for what is unreadable or not stated."""
    if not text:
        return 0.0, nan
    match = _CLOCK.fullmatch(text) or _CLOCK.fullmatch(fold(text).strip("'\""))
    if not match:
        return nan, nan
    hour, minute, second, half, zone, sign, zone_hours, zone_minutes = match.groups("")
    hours, minutes, seconds = int(hour), int(minute or 0), float(second.replace(",", ".") or 0)
    if minutes > 59 or seconds >= 61:
        return nan, nan
    if half and hours <= 12:
        hours = hours % 12 + 12 * (half == "p")
    offset = _ZONES.get(zone, nan) * 3600
    if sign:
        offset = (int(zone_hours) * 3600 + int(zone_minutes or 0) * 60) * (1 if sign == "+" else -1)
    return hours * 3600 + minutes * 60 + seconds, offset


def date_fields(text: str) -> tuple[int, int, int, bool] | None:
    """Year, month and day as a day-first writer means them, and whether the last two might be swapped."""
    text = _WEEKDAY.sub("", _FILLER.sub(" ", fold(text).strip("'\"=")))
    if re.fullmatch(r"\d{8} ?", text):
        return int(text[:4]), int(text[4:6]), int(text[6:8]), False
    if re.fullmatch(r"[2-7]\d{4} ?", text):
        day = date.fromordinal(SPREADSHEET_EPOCH + int(text))
        return day.year, day.month, day.day, False
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    numbers = [part for part in parts if part.isdecimal() and len(part) in (1, 2, 4)]
    if len(parts) != 3 or len(numbers) < 2 or re.search(r"[;:|]|\d,\d\d?\b", text):
        return None
    swappable = len(numbers) == 3 and len(numbers[0]) < 4
    if len(numbers) == 2:
        word = next(part for part in parts if part not in numbers)
        month = next((index for index, name in enumerate(_MONTHS, 1) if re.match(name, word)), None)
        if month is None:
            return None
        numbers.insert(1, str(month))
    year, middle, end = numbers if len(numbers[0]) == 4 else numbers[::-1]
    if len(year) == 1 or len(middle) > 2 or len(end) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return century + int(year), int(middle), int(end), swappable


def read_stamps(
    path: Path, cells: Sequence[str], lines: Integers, order: DateOrder | None
) -> tuple[Floats, Floats, bool]:
    """Return the seconds since the day before 1 January of year 1, zone offsets in s, and if `order` counted.

    Seconds are NaN for a cell that is no date, and offsets where the cell names no zone.
    """
    dates: dict[str, int] = {}
    clocks: dict[str, int] = {}
    date_of_row, clock_of_row, previous = [], [], ""
    for cell in cells:
        day, clock = split_stamp(cell)
        # Some tables give the date only in the first row of each day.
        previous = day = previous if clock and not day.strip() else day
        date_of_row.append(dates.setdefault(day, len(dates)))
        clock_of_row.append(clocks.setdefault(clock, len(clocks)))
    first_lines = lines[np.unique(date_of_row, return_index=True)[1]]
    days, swappable = _read_days(path, list(dates), first_lines, order, len(cells) > 2 * len(dates))
    seconds, offsets = np.array([read_clock(clock) for clock in clocks])[clock_of_row].T
    return days[date_of_row] * 86400 + np.where(seconds <= 86400, seconds, nan), offsets, swappable


def _read_days(
    path: Path, texts: list[str], lines: Integers, order: DateOrder | None, dense: bool
) -> tuple[Floats, bool]:
    """`dense` says that there are several rows to a day, and so that the days should follow one another."""
    fields = [date_fields(text) for text in texts]
    readings = {candidate: np.array([_ordinal(day, candidate) for day in fields]) for candidate in _ORDERS}
    swappable = [index for index, day in enumerate(fields) if day and day[3]]
    failures = {candidate: int(np.isnan(days).sum()) for candidate, days in readings.items()}
    best = min(_ORDERS, key=failures.__getitem__)
    turned = [day if re.search(r"\d{4}", text) else _year_first(day) for text, day in zip(texts, fields, strict=True)]
    readings["year-first"] = np.array([_ordinal(day, "day-first") for day in turned])
    failures["year-first"] = int(np.isnan(readings["year-first"]).sum())

    gaps = {candidate: np.abs(np.diff(days[~np.isnan(days)])).max(initial=0) for candidate, days in readings.items()}
    if (
        swappable
        and order is None
        and failures["year-first"] <= failures[best]
        and gaps["year-first"] < 300 < gaps[best]
    ):
        message = f'"{excerpt(texts[swappable[0]])}" seems to begin with its year; set date_order = "year-first"'
        raise file_error(path, message, int(lines[swappable[0]]))
    if order and failures[order] > failures[best]:
        index = int(np.argmax(np.isnan(readings[order]) & ~np.isnan(readings[best])))
        message = f'"{excerpt(texts[index])}" is no {order} date; set date_order = "{best}"'
        raise file_error(path, message, int(lines[index]))
    if order is None and failures["day-first"] == failures["month-first"]:
        for index in swappable:
            # Wherever dates are written with dots, the day comes first, unless that tears a log apart.
            dotted = re.search(r"\d\. ?\d+\.", texts[index]) and not (
                dense and gaps["month-first"] < 28 <= gaps["day-first"]
            )
            if abs(readings["day-first"][index] - readings["month-first"][index]) > 0 and not dotted:
                message = (
                    f'in "{excerpt(texts[index])}" day and month are ambiguous; '
                    'set date_order = "day-first" or "month-first"'
                )
                raise file_error(path, message, int(lines[index]))
    return readings[order or best], bool(swappable)


def _year_first(fields: tuple[int, int, int, bool] | None) -> tuple[int, int, int, bool] | None:
    """The same for a writer who begins with a year of two digits."""
    if not fields or not fields[3]:
        return fields
    year, month, day, _ = fields
    return day + (2000 if day < 70 else 1900), month, year % 100, False


def _ordinal(fields: tuple[int, int, int, bool] | None, order: DateOrder) -> float:
    if fields and 1000 <= fields[0] <= 3000:
        year, month, day, swappable = fields
        if swappable and order == "month-first":
            month, day = day, month
        with suppress(ValueError):
            return date(year, month, day).toordinal()
    return nan
