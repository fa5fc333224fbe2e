"""Dates that are spread over several columns, such as YEAR, MO, DY and HR."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import product

import numpy as np

from coldbridge.reading.dates import PLAUSIBLE_YEARS, full_year
from coldbridge.reading.delimited import as_digits, whole_number
from coldbridge.reading.text import normalise

Parts = dict[str, int]
"""The column of each part of a moment. Besides those of `_NAMES` there are "date", "clock" and "hhmm"."""

_NAMES = {
    "year": ("year|jahr|рік|yyyy", "yr|yy?|jjjj|jj|aaaa|an|ann[eé]e|a[nñ]o|jaar|år|vuosi|год|.* in yyyy"),
    "month": ("month|monat|місяць", "mon|mo|mn|mth|mm?|mois|mes|maand|månad|kk|kuukausi|месяц|міс"),
    "day": ("day|tag|день", "dy|da|dd?|tt|jj|jour|d[ií]a|dag|pv|päivä"),
    "day-of-year": ("doy|day.of.(?:the.)?year", "jday|julian.?day|yday"),
    "hour": (
        "hour|stunde|година|hh|hh24",
        "hours|hrs?|h|hhmm|hrmn|std|heure|hora|uur|(?:utc_|lst_)?time|(?:uhr)?zeit|год|час",
    ),
    "minute": ("minute|хвилина", "minutes|min|mi|mn|mm|хв|mi format in .*"),
}
"""The full names of each part, and the short ones. A short one counts only next to another part, as DD is also the
direction of the wind, and H the height of the clouds."""
_COMMON_YEAR, _LEAP_YEAR = 2001, 2004
"""The years in which a table without years is placed."""
_HALF_A_YEAR = 6
"""Months. A longer step back passes New Year."""


def names_part(name: str) -> bool:
    """Say whether a name is one of the hour's or the year's, and too long to be anything else."""
    return len(name.strip()) > 1 and any(_is_named(name, "|".join(_NAMES[part])) for part in ("year", "hour"))


def _is_named(name: str, pattern: str) -> bool:
    return bool(re.fullmatch(rf"(?:{pattern})\.?(?:[ _]?[\[(].*|[ _](?:utc|gmt|lst|mez))?", normalise(name)))


class PartFinder:
    """The columns of numbers in a table, by name, with their cells in the first rows."""

    def __init__(self, names: dict[int, str], rows: list[list[str]]) -> None:
        self._names, self._rows = names, rows

    def dates(self) -> list[Parts]:
        """Return each set of columns that gives the day, perhaps without its year. Standard time comes first."""
        in_full = self._named("month"), self._named("day")
        pairs = product(self._named("month", anywhere=True), self._named("day", anywhere=True))
        found = [
            {"month": month, "day": day}
            for month, day in pairs
            if abs(month - day) == 1 or (month in in_full[0] and day in in_full[1])
        ]
        found += [{"day-of-year": day} for day in self._named("day-of-year", anywhere=True)]
        for parts in found:
            if years := self._named("year", beside=parts):
                parts["year"] = years[0]
        return sorted(found, key=lambda parts: "standard" not in self._names.get(max(parts.values()) + 2, ""))

    def time_of_day(self, day: Parts) -> Parts:
        """Return the columns of the hour and the minute that go with a day, if their numbers can be such."""
        days = {tuple(self._cell(row, index) for index in day.values()) for row in self._rows}
        for hour in self._named("hour", beside=day):
            numbers = self._numbers(hour)
            if hour not in self._named("hour") and len(days) == len(self._rows):
                continue  # With one row a day, a short name may as well be that of a measured value.
            if max(numbers, default=0) >= 100 and all(number <= 2400 and number % 100 < 60 for number in numbers):
                return {"hhmm": hour}
            # Hours that mostly pass 24 count from the start. A few that do are mistakes, and are reported later.
            if np.median(numbers) <= 24 if numbers else hour in self._named("hour"):
                minutes = [
                    index
                    for index in self._named("minute", beside=day | {"hour": hour})
                    if self._counts_minutes(index, hour)
                ]
                return {"hour": hour, "minute": minutes[0]} if minutes else {"hour": hour}
        return {}

    def _counts_minutes(self, index: int, hour: int) -> bool:
        """Tell minutes from a minimum: they are whole numbers, and the same in every row unless the hours repeat."""
        if index in self._named("minute"):
            return True
        minutes, hours = self._numbers(index), self._numbers(hour)
        return bool(minutes) and max(minutes) <= 60 and (len(set(minutes)) == 1 or 0 in np.diff(hours))

    def _named(self, part: str, *, beside: Parts | None = None, anywhere: bool = False) -> list[int]:
        """Return the columns with a part's full name, and then those with a short one in an allowed place."""
        full, short = _NAMES[part]
        taken = list((beside or {}).values())
        free = {index: name for index, name in self._names.items() if index not in taken}
        near = [index for index in free if anywhere or index - 1 in taken or index + 1 in taken]
        in_full = [index for index in free if _is_named(free[index], full)]
        in_full.sort(key=lambda index: index not in near)
        return in_full + [index for index in near if _is_named(free[index], short)]

    def _numbers(self, index: int) -> list[int]:
        """Return the whole numbers of a column, or none if it holds anything else."""
        numbers = [whole_number(cell) for row in self._rows if (cell := self._cell(row, index))]
        return [] if None in numbers else [number or 0 for number in numbers]

    @staticmethod
    def _cell(row: list[str], index: int) -> str:
        return row[index].strip() if index < len(row) else ""


def join_parts(cells: dict[str, Sequence[str]]) -> list[str]:
    """Write each row's parts as one timestamp. A part that is no number stays as it is, for an error to quote."""
    if "date" in cells:
        written = {cell: as_digits(cell.strip()) for cell in set(cells["date"])}
        days = [written[cell] for cell in cells["date"]]
    elif "day-of-year" in cells:
        days = list(map(_write_day_of_year, cells["year"], cells["day-of-year"]))
    else:
        years = cells.get("year") or _made_up_years(cells["month"], cells["day"])
        days = list(map(_write_date, years, cells["month"], cells["day"]))
    if "clock" in cells:
        clocks = [cell.strip() for cell in cells["clock"]]
    elif "hhmm" in cells:
        clocks = list(map(_write_hhmm, cells["hhmm"]))
    elif "hour" in cells:
        clocks = list(map(_write_clock, cells["hour"], cells.get("minute") or ["00"] * len(days)))
    else:
        return days
    return [f"{day} {clock}" for day, clock in zip(days, clocks, strict=True)]


def _plain(cell: str) -> str:
    number = whole_number(cell)
    return cell.strip() if number is None else str(number)


@lru_cache(maxsize=512)
def _write_date(year: str, month: str, day: str) -> str:
    year = _plain(year)
    return f"{full_year(year) if year.isdecimal() and len(year) <= 2 else year}-{_plain(month)}-{_plain(day)}"


@lru_cache(maxsize=512)
def _write_day_of_year(year: str, day: str) -> str:
    year_number, day_number = whole_number(year) or 0, whole_number(day) or 0
    if year_number not in PLAUSIBLE_YEARS or not 1 <= day_number <= 366:
        return f"{year.strip()}/{day.strip()}"
    return str(date(year_number, 1, 1) + timedelta(day_number - 1))


@lru_cache(maxsize=2048)
def _write_clock(hour: str, minute: str) -> str:
    return f"{_plain(hour)}:{_plain(minute):0>2}"


def _write_hhmm(cell: str) -> str:
    number = whole_number(cell)
    return f"{cell.strip()}:" if number is None else f"{number // 100}:{number % 100:02}"


def _made_up_years(month_cells: Sequence[str], day_cells: Sequence[str]) -> list[str]:
    """Give years to rows that have none, so that they run over New Year, and meet 29 February only if they hold it."""
    months, days = (np.array([whole_number(cell) or 0 for cell in cells]) for cells in (month_cells, day_cells))
    rows = np.flatnonzero((months >= 1) & (months <= 12) & (days >= 1))
    years = np.full(months.size, "", "U4")
    if rows.size:
        months, days = months[rows], days[rows]
        direction = -1 if np.sign(np.diff(31 * months + days)).sum() < 0 else 1
        passed = direction * np.cumsum(direction * np.diff(months, prepend=months[0]) < -_HALF_A_YEAR)
        with_leap_day = passed[(months == 2) & (days == 29)]
        years[rows] = passed + (_LEAP_YEAR - with_leap_day[0] if with_leap_day.size else _COMMON_YEAR - passed.min())
    return list(map(str, years))
