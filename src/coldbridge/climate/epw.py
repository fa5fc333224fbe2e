"""EnergyPlus weather (EPW) files."""

import re
from calendar import isleap
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from pathlib import Path

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.record import Record, mend, sentences, usual_step
from coldbridge.climate.sun import Site, sun_path
from coldbridge.errors import suggestion
from coldbridge.i18n import translate
from coldbridge.limits import SERIES_FILE_BYTES
from coldbridge.reading.delimited import read_numbers, read_rows, refuse_garbled, split_number
from coldbridge.reading.text import excerpt, file_error, read_text

# The field's index, and the least and greatest true value. The missing-value codes lie above them.
COLUMNS = {
    "dry-bulb": (6, -90, 70),
    "relative-humidity": (8, 0, 110),
    "global-horizontal": (13, -50, 2000),
    "direct-normal": (14, -50, 2000),
    "diffuse-horizontal": (15, -50, 2000),
    "infrared": (12, 40, 800),
}
_SUN = ("global-horizontal", "direct-normal", "diffuse-horizontal")
_FIELDS = 35
# Days are counted from 0 in a year that has a 29 February, whatever year the row names.
_LEAP_YEAR = 2000
_LEAP_DAY = 59


def read_epw(path: Path, column: str) -> Record:
    """Read one of `COLUMNS` in °C, % or W/m². The first day begins at t = 0, and hour n stands at n h.

    Radiation is the mean over the interval before, and so stands at that interval's middle.
    """
    name = column.strip().casefold()
    if name not in COLUMNS:
        raise file_error(path, f'an EPW file has no column "{column}"; {suggestion(name, COLUMNS)}')
    field, low, high = COLUMNS[name]
    # Only the header's place name and comments can be misdecoded, and neither is used.
    stamps, columns, lines, period = _read_rows(path, read_text(path, SERIES_FILE_BYTES)[0])
    cells = columns[field]
    years, days, hours, minutes = stamps.T

    elapsed_days, start = _calendar(path, int(years[0]), days, lines)
    times = elapsed_days * 86400.0 + hours * 3600.0
    times -= _time_to_end_of_hour(times, minutes, _whole(period[2]) if len(period) > 2 else None)
    values, warnings = read_numbers(cells, large=False)
    refuse_garbled(path, values, cells, lines)
    values[(values < low) | (values > high)] = np.nan
    if name != "dry-bulb":
        values = values.clip(0, 100 if name == "relative-humidity" else None)
    half_step = (usual_step(np.sort(times)) or 3600.0) / 2
    if name in _SUN and 0 < np.isnan(values).sum() < values.size and (site := read_site(path)):
        values[np.isnan(values) & (sun_path(site, start, times - half_step).zenith > 90)] = 0
    times, values, mended = mend(path, name, times, values, cells, lines)
    warnings += mended + _shortfall(period, int(days[elapsed_days.argmax()]), times)
    if name in (*_SUN, "infrared"):
        times = np.concatenate([times[:1] - 2 * half_step, times - half_step, times[-1:]])
        values = np.pad(values, 1, "edge")
    return Record(times, values, start, sentences(path, warnings), name)


def read_site(path: Path) -> Site | None:
    """From the LOCATION line, if that ends in four likely numbers."""
    _, rows = read_rows(path, read_text(path, SERIES_FILE_BYTES)[0], lambda row: _stamp(row) is not None)
    location = next((row for _, row in rows if row[0].strip().upper() == "LOCATION"), [])
    if len(cells := [cell for cell in location if cell.strip()]) < 5:
        return None
    latitude, longitude, zone = read_numbers(cells[-4:-1], large=False)[0].tolist()
    return (
        Site(latitude, longitude, zone) if abs(latitude) <= 90 and abs(longitude) <= 180 and abs(zone) <= 14 else None
    )


@lru_cache(maxsize=1)  # a case takes up to six columns of one file
def _read_rows(path: Path, text: str) -> tuple[Integers, dict[int, list[str]], Integers, list[str]]:
    """Return each record's stamp, cells by field and line, and the cells of the DATA PERIODS line."""
    delimiter, rows = read_rows(path, text, lambda row: _stamp(row) is not None)
    stamps, lines, period = [], [], []
    columns: dict[int, list[str]] = {field: [] for field, *_ in COLUMNS.values()}
    damaged = None
    width = 0
    for line, row in rows:
        stamp = _stamp(row)
        if stamp is None:
            if row[0].strip().upper() == "DATA PERIODS":
                period = row
            elif _whole(row[0]) is not None and len(row) > 6:
                message = f'"{excerpt(",".join(row[:5]))}" is no year, month, day, hour (1 to 24) and minute'
                damaged = damaged or file_error(path, message, line)
            continue
        if delimiter == "," and any(cell.strip().isdigit() for cell in row[_FIELDS:]):
            message = f"the row has {len(row)} fields, not {_FIELDS}; write a point for each decimal comma"
            raise file_error(path, message, line)
        # The last field of a row that was cut short may have lost digits.
        complete = len(row) - (len(row) < width)
        width = len(row)
        stamps.append(stamp)
        for field, cells in columns.items():
            cells.append(row[field] if field < complete else "")
        lines.append(line)
    if not stamps:
        message = "no weather records were found; an EPW file has rows such as 2005,1,1,1,0,…"
        raise file_error(path, message)
    if damaged:
        raise damaged
    return np.array(stamps), columns, np.array(lines), period


@lru_cache(maxsize=512)
def _whole(cell: str) -> int | None:
    # A spreadsheet's number format may write the year as 2,005 or 2005.00.
    match = re.fullmatch(r"\+?([12][.,](?!000)\d{3}|\d{1,4})(?:[.,]0*)?", split_number(cell)[0])
    return int(re.sub("[.,]", "", match[1])) if match else None


def _stamp(row: list[str]) -> tuple[int, int, int, int] | None:
    """Year, day of the year, hour and minute, if the row is a record."""
    if len(row) < 7:
        return None
    year, month, day, hour, minute = map(_whole, row[:5])
    if year is None or month is None or day is None or hour is None or hour > 24 or (minute or 0) > 60:
        return None
    with suppress(ValueError):
        return year, _day_of_year(month, day), hour, minute or 0
    return None


def _day_of_year(month: int, day: int) -> int:
    return (date(_LEAP_YEAR, month, day) - date(_LEAP_YEAR, 1, 1)).days


def _calendar(path: Path, year: int, days: Integers, lines: Integers) -> tuple[Integers, datetime]:
    """Return the days from the first to each row, and the moment when the first begins.

    A typical year takes each month from another year, so only month and day count, and a year
    has a 29 February only if the file holds one.
    """
    steps = np.diff(days, prepend=days[0])
    new_year = steps < -300
    cycles = np.cumsum(new_year)
    leap = np.bincount(cycles, days == _LEAP_DAY) > 0
    starts = np.cumsum(365 + leap) - (365 + leap)
    elapsed = starts[cycles] + days - ((days > _LEAP_DAY) & ~leap[cycles])
    # Rows that go back to a day not seen before could belong to either year.
    firsts = np.unique(elapsed, return_index=True)[1]
    if new_year.any() and (astray := firsts[:-1][np.diff(firsts) < 0]).size:
        raise file_error(path, "the rows are out of order; sort them by date and hour", int(lines[astray[0]]))

    # Dates counted from the start must match the file's, so the year needs the same leap days.
    spans = (np.bincount(cycles, days <= _LEAP_DAY) > 0) & (np.bincount(cycles, days >= _LEAP_DAY) > 0)
    year = year if 1000 <= year <= 3000 else _LEAP_YEAR + 1
    fitting = (
        candidate
        for candidate in sorted(range(year - 7, year + 8), key=lambda candidate: abs(candidate - year))
        if all(isleap(candidate + int(cycle)) == leap[cycle] for cycle in np.flatnonzero(spans))
    )
    first = date.fromordinal(date(_LEAP_YEAR, 1, 1).toordinal() + int(days[elapsed.argmin()]))
    fallback = _LEAP_YEAR if (first.month, first.day) == (2, 29) else year
    return elapsed - elapsed.min(), datetime(next(fitting, fallback), first.month, first.day)


def _time_to_end_of_hour(hour_ends: Floats, minutes: Integers, declared: int | None) -> Floats:
    """How long before the end of its hour each record stands, in s. Hourly files' minutes mean nothing."""
    same_hour = np.diff(hour_ends) == 0
    advancing = same_hour & (np.diff(minutes) != 0)
    if advancing.sum() >= max(1, same_hour.size / 3):
        # Some files count 0, 15, 30, 45 and so mark where an interval begins, not where it ends.
        if np.sum(advancing & (minutes[:-1] == 0)) > np.sum(advancing & (minutes[1:] == 0)):
            return 3600.0 - 60.0 * (minutes + int(minutes[minutes > 0].min()))
        return 3600.0 - 60.0 * np.where(minutes == 0, 60, minutes)
    if declared and 1 < declared <= 60 and same_hour.sum() >= same_hour.size / 3:
        rows = np.arange(hour_ends.size)
        place = rows - np.maximum.accumulate(np.where(np.append(False, same_hour), 0, rows))
        return 3600.0 - 3600.0 / declared * np.minimum(place + 1, declared)
    return np.zeros(hour_ends.size)


def _shortfall(period: list[str], last_day: int, times: Floats) -> list[str]:
    """Warn of rows lost at either end, where they leave no gap."""
    warnings = []
    if times[0] > 3600:
        warnings.append(
            translate("the first record stands at {0:g} h, and its value holds until then", times[0] / 3600)
        )
    ends = [cell for cell in period if "/" in cell]
    if ends and (end := re.match(r"\s*(\d\d?)\s*/\s*(\d\d?)\b", ends[-1])):
        with suppress(ValueError):
            if last_day < _day_of_year(int(end[1]), int(end[2])) or 0 < times[-1] % 86400 < 23 * 3600:
                warnings.append(
                    translate(
                        "the records stop after {0:g} h, before the end of the period that the header declares "
                        "({1}/{2})",
                        times[-1] / 3600,
                        end[1],
                        end[2],
                    )
                )
    return warnings
