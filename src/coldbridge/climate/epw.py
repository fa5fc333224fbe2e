"""EnergyPlus weather (EPW) files, and what a surface receives from their sun and their sky."""

import re
from calendar import isleap
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.logger.intervals import move_by
from coldbridge.climate.record import Record, name_file, repair, usual_step
from coldbridge.climate.sun import Site, clock_error, irradiance, stated_sun_offset, sun_path
from coldbridge.errors import suggest_name
from coldbridge.i18n import Notice, translate
from coldbridge.limits import SERIES_FILE_BYTES
from coldbridge.reading.dates import PLAUSIBLE_YEARS, YEAR_JUMP_DAYS
from coldbridge.reading.delimited import read_numbers, read_rows, refuse_garbled, whole_number
from coldbridge.reading.text import excerpt, file_error, read_text
from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS

SUN_COLUMNS = {"global-horizontal": 13, "direct-normal": 14, "diffuse-horizontal": 15}
COLUMNS = {"dry-bulb": (6, -90, 70), "relative-humidity": (8, 0, 110)}
COLUMNS |= {name: (field, -50, 2000) for name, field in SUN_COLUMNS.items()} | {"infrared": (12, 40, 800)}
COLUMNS |= {"wind": (21, 0, 90)}
"""Each column's field, from 0, and its least and greatest true value. The codes for a missing value lie above them."""
_UNITS = {"dry-bulb": "°C", "relative-humidity": "%", "wind": "m/s"}
_FIELD_COUNT = 35
_LEAP_NEW_YEAR = datetime(2000, 1, 1)
"""Days of the year are counted from 0 in this leap year, whatever year a row names."""
_LEAP_DAY = 59
_SUB_HOURLY_SHARE = 1 / 3
"""A file is sub-hourly if this share of its rows stay in the hour of the row before. Half-hourly rows give a half."""
_NIGHT_ZENITH = 100
"""Degrees. The sun moves at most 7.5° in half an hour, so at this angle it is down for a whole hourly record."""
_NIGHT_SHARE = 0.01
"""If more of the sun's energy than this falls by night, the clock is wrong, and not the sensor. A judgement."""


def read_epw(path: Path) -> "WeatherFile":
    """Read a weather file. It is parsed only once, although a case may take up to six columns from it."""
    # Only the header's place name and comments can be decoded wrongly, and neither is used.
    return _parse_once(path, read_text(path, SERIES_FILE_BYTES)[0])


class WeatherFile:
    """The records of an EPW file. Its first day begins at t = 0, and the record of hour n stands at n h."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self._location: list[str] = []
        self._period: list[str] = []
        self._sun_offset: float | None = None
        self._cells: dict[int, list[str]] = {field: [] for field, *_ in COLUMNS.values()}
        self._lines, years, days, hours, minutes = self._read_records(text).T
        elapsed_days, self.start = _calendar(path, int(years[0]), days, self._lines)
        self._last_day = int(days[elapsed_days.argmax()])
        hour_ends = elapsed_days * 86400.0 + hours * 3600.0
        records_per_hour = whole_number(self._period[2]) if len(self._period) > 2 else None
        self._times = hour_ends - _time_to_end_of_hour(hour_ends, minutes, records_per_hour)

    @property
    def site(self) -> Site | None:
        """Return the site, if the LOCATION line ends in a likely latitude, longitude and time zone, and a height."""
        cells = [cell for cell in self._location[1:] if cell.strip()]
        site = read_numbers(cells[-4:-1], warnings=[])
        if site.size != 3 or not (np.abs(site) <= (90, 180, 14)).all():
            return None
        # PVGIS, which states the moment of its sun, writes its rows in UTC whatever zone it names.
        return Site(*site.tolist()) if self._sun_offset is None else Site(site[0], site[1], 0)

    def column(self, name: str) -> Record:
        """Return one of `COLUMNS` in °C, %, W/m² or m/s.

        Radiation is the mean over the interval before its record, and so stands at the middle of that interval.
        The sun's stands at another moment if the header states one.
        """
        if name not in COLUMNS:
            raise file_error(self.path, f'an EPW file has no column "{name}"; {suggest_name(name, COLUMNS)}')
        field, lowest, highest = COLUMNS[name]
        warnings: list[Notice] = []
        values = read_numbers(self._cells[field], warnings)
        refuse_garbled(self.path, values, self._cells[field], self._lines)
        values[(values < lowest) | (values > highest)] = np.nan
        if name != "dry-bulb":
            values = values.clip(0, 100 if name == "relative-humidity" else None)
        half_step = (usual_step(np.sort(self._times)) or 3600.0) / 2
        offset = self._sun_offset if name in SUN_COLUMNS and self._sun_offset is not None else -half_step
        missing = np.isnan(values)
        if name in SUN_COLUMNS and 0 < missing.sum() < missing.size and self.site:
            is_night = sun_path(self.site, self.start, self._times + offset).zenith > 90
            values[missing & is_night] = 0
        times, values, repairs = repair(self.path, name, self._times, values, self._cells[field], self._lines)
        warnings += [*repairs, *self._lost_end_warnings(times)]
        if name in (*SUN_COLUMNS, "infrared"):
            times, values = move_by(times, values, offset, times[0] - 2 * half_step, times[-1])
        unit = _UNITS.get(name, "W/m²")
        record = Record(
            times, values, self.start, name_file(self.path, warnings), name, file_unit=unit, is_weather=True
        )
        zone = 3600 * self.site.zone if self.site else None
        record = replace(record, has_held_ends=name in (*SUN_COLUMNS, "infrared"))
        return replace(record, zone=zone, is_off_local_time=self._sun_offset is not None)

    def _read_records(self, text: str) -> Integers:
        """Keep the header lines and the cells that are used. Return each record's line, year, day, hour and minute."""
        delimiter, rows = read_rows(self.path, text, lambda row: _timestamp(row) is not None)
        records = []
        damage = None
        previous_width = 0
        for line, row in rows:
            if timestamp := _timestamp(row):
                if delimiter == "," and any(cell.strip().isdigit() for cell in row[_FIELD_COUNT:]):
                    message = f"the row has {len(row)} fields, not {_FIELD_COUNT}; write a point for each decimal comma"
                    raise file_error(self.path, message, line)
                # The last field of a row that was cut short may have lost digits.
                intact_fields = len(row) - 1 if len(row) < previous_width else len(row)
                previous_width = len(row)
                records.append((line, *timestamp))
                for field, cells in self._cells.items():
                    cells.append(row[field] if field < intact_fields else "")
            elif row[0].strip().upper() == "LOCATION":
                self._location = self._location or row
            elif row[0].strip().upper() == "DATA PERIODS":
                self._period = row
            elif row[0].strip().upper().startswith("COMMENTS") and self._sun_offset is None:
                self._sun_offset = stated_sun_offset(",".join(row))
            elif not damage and whole_number(row[0]) is not None and len(row) > 6:
                message = f'"{excerpt(",".join(row[:5]))}" is not a year, month, day, hour (1 to 24) and minute'
                damage = file_error(self.path, message, line)
        if not records:
            raise file_error(self.path, "no weather records were found; an EPW file has rows such as 2005,1,1,1,0,…")
        if damage:
            raise damage
        return np.array(records)

    def _lost_end_warnings(self, times: Floats) -> Iterator[Notice]:
        """Warn of rows lost at either end, where they leave no gap."""
        if times[0] > 3600:
            yield Notice(
                "weather-starts-late",
                "The first record stands at {time:g h}, and its value holds until then. Check whether rows were lost.",
                time=times[0] / 3600,
            )
        dates = [cell for cell in self._period if "/" in cell]
        end = re.match(r"\s*(\d\d?)\s*/\s*(\d\d?)\b", dates[-1]) if dates else None
        end_day = _day_of_year(int(end[1]), int(end[2])) if end else None
        if end and end_day is not None and (self._last_day < end_day or 0 < times[-1] % 86400 < 23 * 3600):
            yield Notice(
                "weather-ends-early",
                "The records stop after {time:g h}, but the header says that they end on {end} (month/day). "
                "Check whether the file was cut short.",
                time=times[-1] / 3600,
                end=f"{end[1]}/{end[2]}",
            )


_parse_once = lru_cache(maxsize=1)(WeatherFile)


def _timestamp(row: list[str]) -> tuple[int, int, int, int] | None:
    """Return the year, day of the year, hour and minute, if the row is a record that reaches the first column used."""
    if len(row) <= 6:
        return None
    year, month, day, hour, minute = map(whole_number, row[:5])
    day_of_year = _day_of_year(month or 0, day or 0)
    if year is None or day_of_year is None or hour is None or hour > 24 or (minute or 0) > 60:
        return None
    return year, day_of_year, hour, minute or 0


def _day_of_year(month: int, day: int) -> int | None:
    with suppress(ValueError):
        return (datetime(_LEAP_NEW_YEAR.year, month, day) - _LEAP_NEW_YEAR).days
    return None


def _calendar(path: Path, year: int, days: Integers, lines: Integers) -> tuple[Integers, datetime]:
    """Return the days from the first day to each row, and the moment when the first day begins.

    A typical year takes each month from another year, so only month and day count, and a year
    has a 29 February only if the file holds one.
    """
    year_of_row = np.cumsum(np.diff(days, prepend=days[0]) < -YEAR_JUMP_DAYS)
    is_leap = np.bincount(year_of_row, days == _LEAP_DAY) > 0
    year_starts = np.cumsum(365 + is_leap) - (365 + is_leap)
    elapsed = year_starts[year_of_row] + days - ((days > _LEAP_DAY) & ~is_leap[year_of_row])
    # Rows that go back to a day not seen before could belong to either year.
    first_rows = np.unique(elapsed, return_index=True)[1]
    misplaced = first_rows[:-1][np.diff(first_rows) < 0]
    if year_of_row.any() and misplaced.size:
        raise file_error(path, "the rows are out of order; sort them by date and hour", int(lines[misplaced[0]]))

    # Dates counted from the start must match the file's, so take the nearest year that gives the same leap days.
    years_past_february = np.intersect1d(year_of_row[days <= _LEAP_DAY], year_of_row[days >= _LEAP_DAY]).tolist()
    year = year if year in PLAUSIBLE_YEARS else _LEAP_NEW_YEAR.year + 1
    first_day = int(days[elapsed.argmin()])
    nearby_years = (year + shift for shift in sorted(range(-7, 8), key=abs))  # Leap years are at most 8 years apart.
    fitting = (first for first in nearby_years if all(isleap(first + n) == is_leap[n] for n in years_past_february))
    year = next(fitting, _LEAP_NEW_YEAR.year if first_day == _LEAP_DAY else year)
    return elapsed - elapsed.min(), (_LEAP_NEW_YEAR + timedelta(first_day)).replace(year=year)


def _time_to_end_of_hour(hour_ends: Floats, minutes: Integers, records_per_hour: int | None) -> Floats:
    """Return how long before the end of its hour each record stands, in s.

    The minutes of an hourly file mean nothing. Where those of a sub-hourly one stand still, the header's count is used.
    """
    same_hour = np.diff(hour_ends) == 0
    advancing = same_hour & (np.diff(minutes) != 0)
    if advancing.sum() >= max(1, _SUB_HOURLY_SHARE * same_hour.size):
        # Some files count 0, 15, 30, 45 and so mark where an interval begins, not where it ends.
        if np.sum(advancing & (minutes[:-1] == 0)) > np.sum(advancing & (minutes[1:] == 0)):
            return 3600.0 - 60.0 * (minutes + int(minutes[minutes > 0].min()))
        return 3600.0 - 60.0 * np.where(minutes == 0, 60, minutes)
    if records_per_hour and 1 < records_per_hour <= 60 and same_hour.sum() >= _SUB_HOURLY_SHARE * same_hour.size:
        rows = np.arange(hour_ends.size)
        first_row_of_hour = np.maximum.accumulate(np.where(np.append(False, same_hour), 0, rows))
        return 3600.0 - 3600.0 / records_per_hour * np.minimum(rows - first_row_of_hour + 1, records_per_hour)
    return np.zeros(hour_ends.size)


def sun_on_plane(weather: WeatherFile, azimuth: float, tilt: float) -> Record:
    """Return the irradiance on a plane in W/m². Angles are in degrees: south is 180, and a wall's tilt is 90."""
    total, *parts = map(weather.column, SUN_COLUMNS)
    if not weather.site:
        message = "the sun's position needs a first line LOCATION,… that ends in latitude, longitude, zone, elevation"
        raise file_error(weather.path, message, 1)
    sun = sun_path(weather.site, weather.start, total.times)
    direct, diffuse = (np.interp(total.times, part.times, part.values) for part in parts)
    warnings = total.warnings
    if total.values[sun.zenith > _NIGHT_ZENITH].sum() > _NIGHT_SHARE * total.values.sum():
        warning = Notice(
            "sun-at-night",
            "The file gives sunshine at times when the sun is below the horizon. "
            "Check the longitude and the time zone in its first line.",
        )
        warnings += name_file(weather.path, [warning])
    elif error := clock_error(weather.site, sun, direct, total.values - diffuse):
        warning = Notice(
            "sun-off-clock",
            "The file's global, direct and diffuse sunshine fit the sun's position only if its clock is moved by "
            "{shift:+.0f min}, so east and west faces get the wrong sun. "
            "Check the longitude and the time zone in its first line: a zone of {zone:.1f} would fit.",
            shift=error / 60,
            zone=weather.site.zone - error / 3600,
        )
        warnings += name_file(weather.path, [warning])
    warnings += tuple(warning for part in parts for warning in part.warnings)
    values = irradiance(sun, direct, diffuse, total.values, azimuth, tilt)
    return replace(total, values=values, warnings=tuple(dict.fromkeys(warnings)), column=translate("sun on the plane"))


def sky_temperature(weather: WeatherFile, tilt: float) -> Record:
    """Return the radiant temperature in °C of all that a plane sees: the sky, and ground at the air's temperature.

    T⁴ = F·E/σ + (1 − F)·T_air⁴, where E is the sky's infrared irradiance and F = (1 + cos tilt)/2 its view factor.
    """
    infrared, air = weather.column("infrared"), weather.column("dry-bulb")
    view_factor = (1 + np.cos(np.radians(tilt))) / 2
    ground_kelvin = np.interp(infrared.times, air.times, air.values) + ZERO_CELSIUS
    kelvin = (view_factor * infrared.values / STEFAN_BOLTZMANN + (1 - view_factor) * ground_kelvin**4) ** 0.25
    return replace(infrared, values=kelvin - ZERO_CELSIUS, column=translate("sky"))
