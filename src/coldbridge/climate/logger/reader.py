"""The steps from a logger file to a record: choose the cells, read their times and values, and repair them."""

import re
from dataclasses import replace
from datetime import datetime, time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.climate.calendar import times_of
from coldbridge.climate.logger import intervals, layout, services, tables
from coldbridge.climate.logger.column_unit import choose_unit, measured_quantity
from coldbridge.climate.logger.date_parts import join_parts
from coldbridge.climate.logger.layout import Table, TimeUnit, cell_at
from coldbridge.climate.logger.legend import Legend
from coldbridge.climate.logger.measures import DAILY_SUMS, JOULES, convert
from coldbridge.climate.logger.times import elapsed_times, read_times
from coldbridge.climate.logger.units import Unit, as_unit, unit_in_name
from coldbridge.climate.logger.zones import stated_zone
from coldbridge.climate.record import (
    Quantity,
    Record,
    film_in_wind,
    is_regular,
    name_file,
    name_lines,
    repair,
    usual_step,
)
from coldbridge.climate.sun import stated_sun_offset
from coldbridge.climate.written_date import DAY
from coldbridge.i18n import Notice
from coldbridge.limits import SERIES_FILE_BYTES
from coldbridge.reading.dates import DateOrder
from coldbridge.reading.delimited import read_numbers, read_rows, refuse_garbled, split_number
from coldbridge.reading.text import excerpt, file_error, normalise, read_text
from coldbridge.reading.workbook import is_workbook, read_sheets

_BACKWARD_SHARE = 0.2
"""Numbers that fall in more than this share of their steps are no times. Measured values fall in about half."""
_FOOTER_ROWS = 3
"""So many rows after the last time may begin with a digit and still be a footer, or cut short. A judgement."""
_METER_ROWS = 24
"""Sums over steps that never fall in more rows than this are a running total. No sun rises for a whole day."""
_UNIT_COLUMN = r"_*(?:unit|einheit|uom\b|одиниц)"
_RUNS_INTO_THOUSANDS = ("irradiance", "heat-flux", "heat-source")


def read_logger(
    path: Path,
    column: str | None,
    quantity: Quantity,
    *,
    time_column: str | None = None,
    date_order: DateOrder | None = None,
    time_unit: TimeUnit | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    sheet: str | None = None,
) -> Record:
    """Read a column of a text file or a workbook, in the product's unit of the quantity.

    Dates count from the earliest row, or from the midnight before it if they have no year. Numeric times stay as
    they are. `column` may name a sensor that a column lists, or be None where only one column can hold the quantity.
    """
    encoding_warnings: tuple[Notice, ...] = ()
    if is_workbook(path):
        text = tables.choose_sheet(path, read_sheets(path), sheet, column)
    else:
        text, encoding_warnings = read_text(path, SERIES_FILE_BYTES, encoding)
    log = _Log(path, text, column, quantity, time_column)
    table = log.table
    time_cells, written, lines, is_rejected, unit_cells = log.read_cells()
    stated_times = read_times(table, log.time._replace(date_order=date_order, unit=time_unit), time_cells, lines)
    cells, packed_unit = services.unpack(table, log.index, written)
    values = read_numbers(cells, table.warnings, expect_thousands=quantity in _RUNS_INTO_THOUSANDS)

    rows = _timed_rows(table, stated_times.seconds, time_cells, values, lines)
    if services.report_column(table) is not None:
        rows = _one_report_at_a_time(rows, stated_times.seconds, values)
    values, lines = values[rows], lines[rows]
    cells, written = ([column_cells[row] for row in rows.tolist()] for column_cells in (cells, written))
    times, start = elapsed_times(table, stated_times, rows, lines)
    if log.has_no_year and start:
        midnight = datetime.combine(start, time())
        times, start = times + (start - midnight).total_seconds(), midnight
    log.refuse_mixed_sensors(rows, times, has_value=~np.isnan(values))
    if stated_times.kind == "number":
        log.refuse_falling_times(times, lines)
    refuse_garbled(path, values, cells, lines)
    values[is_rejected[rows] | np.isin(values, log.legend.missing_codes())] = np.nan

    first_value = int(np.isnan(values).argmin())
    beside = {unit_cells[row] for row in rows[~np.isnan(values)].tolist()} if unit_cells else set()
    in_file = packed_unit or log.stated_unit(quantity, cells[first_value], beside)
    chosen, origin = choose_unit(table, log.index, unit, in_file, cells, values)
    measured = measured_quantity(table, log.name, quantity, chosen)
    values, taken, unit_warnings = convert(values, measured, log.name, chosen, usual_step(times))
    times, values, repairs = repair(path, log.name, times, values, written, lines)
    months = intervals.months_named(times, start)
    if start and months is not None:
        start = start.replace(day=1)
        times = times_of(start, months)
    at_rows, stated_means = times, None
    if measured in ("irradiance", "heat-flux"):
        names_ends = measured == "irradiance" and any(" 24:00" in cell for cell in time_cells)
        times, values = log.place_radiation(times, values, start, taken, hours_name_ends=names_ends)
    elif start and months is not None:
        stated_means = intervals.means_by_month(months, values)
        times, values = intervals.centre_in_months(months, values, start)
    elif intervals.name_days(times, start, time_cells):
        times, values = intervals.centre_in_intervals(times, values, rows_start=True)
    warnings = (*encoding_warnings, *name_file(path, [*table.warnings, *unit_warnings, *repairs]))
    record = Record(times, values, start, warnings, log.name, measured, str(taken), origin, log.has_no_year)
    record = replace(record, has_held_ends=times is not at_rows, stated_means=stated_means)
    if stated_times.kind == "clock":
        record = replace(record, first_clock=float(stated_times.seconds[rows[0]]))
    if stated_times.offsets is not None and np.isfinite(zones := stated_times.offsets[rows]).any():
        zones = zones[np.isfinite(zones)]
        record = replace(record, zone=float(zones[0]), is_off_local_time=bool(np.ptp(zones) or not zones[0]))
    elif start and usual_step(times) < DAY and (zone := log.zone()) is not None:
        record = replace(record, zone=zone, is_off_local_time=not zone)
    return record if measured == quantity else film_in_wind(record)


class _Cells(NamedTuple):
    """The wanted cells of each row."""

    times: list[str]
    values: list[str]
    lines: Integers
    is_rejected: Booleans
    """Whether a quality flag speaks against the value."""
    units: list[str]
    """The cells of a column that gives the value's unit, if there is one."""


class _Log:
    """The table, the rows and the columns of a file that hold the wanted series."""

    def __init__(self, path: Path, text: str, column: str | None, quantity: Quantity, time_column: str | None) -> None:
        self._delimiter, rows = read_rows(path, text, layout.is_data)
        table, self._rows = tables.open_main_table(path, rows, column)
        self.table, self.legend, self.service = table, Legend(text, table), services.find_service(table)
        # Whole rows are held in memory only if they may have to be told apart by sensor.
        self._labelled_rows = list(self._rows) if table.label_columns() else []
        self._sensor_rows = tables.rows_of_sensor(table, self._labelled_rows, column) if column else []
        index = None
        # "wind" stands for the wind's column whatever its name, as it does in an EPW file.
        means_wind = column == "wind" and quantity in ("wind-speed", "film-coefficient")
        if column and means_wind and not self._sensor_rows and not table.columns_named(column):
            column = services.PACKED_WIND if table.columns_named(services.PACKED_WIND) else None
        if not self._sensor_rows and column is not None:
            index = layout.find_column(table, "column", column, tables.sensor_names(table, self._labelled_rows))
        self._labelled_rows = self._sensor_rows or self._labelled_rows
        self.time = layout.find_time(table, time_column, index)
        self.index = layout.find_values(table, self.time, quantity, self.service.unit) if index is None else index
        self.name = excerpt(column if column and self._sensor_rows else table.names[self.index], 60)
        if self.index in self.time.indices:
            raise table.header_error(f'column "{self.name}" holds the times; name the column of values')

    @property
    def has_no_year(self) -> bool:
        return "month" in self.time.parts and "year" not in self.time.parts

    def zone(self) -> float | None:
        """Return how far the file's clock is ahead of UTC, in s, if its header, its legend or its format says so."""
        names = [normalise(f"{self.table.names[index]} {self.table.notes[index]}") for index in self.time.indices]
        zone = stated_zone(names, self.legend.text)
        return 3600 * self.service.zone if zone is None and self.service.zone is not None else zone

    def read_cells(self) -> _Cells:
        flag, report = services.flag_column(self.table, self.service, self.index), services.report_column(self.table)
        time_cells: dict[int, list[str]] = {index: [] for index in self.time.indices}
        cells, lines, is_rejected, units, unit_column = [], [], [], [], self._unit_column()
        needed = max(self.index, *time_cells) + 1
        width = max([needed, *(number for number, name in enumerate(self.table.names, 1) if name)])
        # A comma or a space may also stand inside a value, and then shifts the cells that follow.
        may_shift = self._delimiter in ", " and self.table.header_line
        for line, row in self._labelled_rows or self._rows:
            if len(row) < needed:
                row = row + [""] * (needed - len(row))
            elif may_shift and len(row) > width and split_number(row[width])[0] and layout.is_data(row):
                mistake = f'the row "{excerpt(self._delimiter.join(row))}" has more cells than the header has names'
                advice = "name every column, and use semicolons between cells that hold decimal commas or spaces"
                raise file_error(self.table.path, f"{mistake}; {advice}", line)
            # A summary without a value is no lost reading.
            if report is not None and services.is_summary(cell_at(row, report)) and not row[self.index].strip("+9, "):
                row = [""] * needed
            for index, column_cells in time_cells.items():
                column_cells.append(row[index])
            cells.append(row[self.index])
            lines.append(line)
            if unit_column is not None:
                units.append(cell_at(row, unit_column))
            is_rejected.append(flag is not None and cell_at(row, flag) in self.service.rejected)
        columns = list(time_cells.values())
        joined = join_parts(dict(zip(self.time.parts, columns, strict=True))) if self.time.parts else columns[0]
        return _Cells(joined, cells, np.array(lines), np.array(is_rejected), units)

    def _unit_column(self) -> int | None:
        """Return the column that gives the unit in each row: the only one for the only values, or the one beside."""
        names = map(normalise, self.table.names)
        units = [index for index, name in enumerate(names) if re.match(_UNIT_COLUMN, name)]
        values = [index for index in self.table.columns("number") if index not in self.time.indices]
        if not units or (len(units) == 1 and (self._sensor_rows or len(values) == 1)):
            return min(units, default=None)
        is_after = all(unit - 1 in values for unit in units)
        if is_after == all(unit + 1 in values for unit in units):  # Each lies between two values, or beside none.
            return self.index + 1 if is_after and self.index + 1 in units else None
        beside = self.index + (1 if is_after else -1)
        return beside if beside in units else None

    def refuse_mixed_sensors(self, rows: Integers, times: Floats, has_value: Booleans) -> None:
        """Raise if those of the rows that have a value come from sensors that ran side by side."""
        if self._labelled_rows:
            labelled = [self._labelled_rows[row][1] for row in rows[has_value].tolist()]
            tables.refuse_mixed_sensors(self.table, labelled, times[has_value])

    def refuse_falling_times(self, times: Floats, lines: Integers) -> None:
        """Raise if the numbers that were taken for times go back too often to be times."""
        backward = np.flatnonzero(np.diff(times) < 0)
        if backward.size > max(1, _BACKWARD_SHARE * times.size):
            message = f'"{self.table.names[self.time.indices[0]]}" does not rise; name the times with time_column'
            raise file_error(self.table.path, message, int(lines[backward[0] + 1]))

    def stated_unit(self, quantity: Quantity, cell: str, beside: set[str]) -> Unit | None:
        """Return the unit in the header, in this cell, in the cells `beside` the values, or in a legend."""
        in_rows = {unit for unit in map(as_unit, beside) if unit}
        if len(in_rows) > 1:
            names = " and ".join(sorted(map(str, in_rows)))
            raise self.table.header_error(f'the rows of "{self.name}" are in {names}; give them all in one unit')
        unit = self.table.unit(self.index) or unit_in_name(f"[{split_number(cell)[1]}]") or min(in_rows, default=None)
        in_legend = self.legend.unit(self.table.names[self.index], quantity)
        if unit and in_legend and unit.scale == 1 and in_legend.name in ("", unit.name):
            return unit._replace(scale=in_legend.scale)
        return unit or in_legend

    def place_radiation(
        self, times: Floats, values: Floats, start: datetime | None, unit: Unit, *, hours_name_ends: bool
    ) -> tuple[Floats, Floats]:
        """Move each value to the moment that it stands for. Hours that count to 24 name the ends of intervals."""
        if (offset := stated_sun_offset(self.legend.text)) is not None:
            return intervals.move_by(times, values, offset, times[0], times[-1])
        rows_start = intervals.rows_start_intervals(times, start, f"{self.legend.text} {normalise(self.name)}")
        if unit.name in JOULES and not is_regular(times):
            advice = "give the rows even steps, or convert the values to W/m²"
            raise self.table.header_error(f'"{self.name}" is a sum over each step, but the steps are uneven; {advice}')
        if unit.name in JOULES and len(values) > _METER_ROWS and (np.diff(values) >= 0).all() and np.ptp(values):
            advice = "give the sum over each step, which is the difference between two readings"
            raise self.table.header_error(f'"{self.name}" never falls, like the reading of a meter; {advice}')
        if unit.name in JOULES and rows_start and start:
            values = intervals.spread_over_months(times, values, start)
        if unit.name in JOULES | DAILY_SUMS or hours_name_ends:
            return intervals.centre_in_intervals(times, values, rows_start=rows_start)
        return times, values


def _one_report_at_a_time(rows: Integers, seconds: Floats, values: Floats) -> Integers:
    """Keep, of the rows with one time, the first that has a value."""
    order = np.lexsort((np.isnan(values[rows]), seconds[rows]))
    return rows[np.sort(order[np.diff(seconds[rows][order], prepend=-np.inf) > 0])]


def _timed_rows(table: Table, seconds: Floats, time_cells: list[str], values: Floats, lines: Integers) -> Integers:
    """Return the rows that have a time, oldest first. Warn of others that have a value, unless they are a footer."""
    rows = np.flatnonzero(~np.isnan(seconds))
    skipped_lines: list[int] = []
    for row in np.flatnonzero(np.isnan(seconds) & (~np.isnan(values) | (rows.size == 0))):
        is_inside = not rows.size or row < rows[-1]
        looks_like_time = time_cells[row].strip()[:1].isdigit()
        if not rows.size or (looks_like_time and (is_inside or len(skipped_lines) >= _FOOTER_ROWS)):
            advice = "write a date such as 2024-01-31 14:00 or a number in every row, or name another time_column"
            message = f'"{excerpt(time_cells[row])}" is no time like the others; {advice}'
            raise file_error(table.path, message, int(lines[row]))
        if is_inside or looks_like_time:
            skipped_lines.append(int(lines[row]))
    if skipped_lines:
        where = name_lines(skipped_lines)
        warning = Notice("untimed-rows", "Rows with no time were skipped ({lines}). Add their times.", lines=where)
        table.warnings.append(warning)
    steps = np.diff(seconds[rows])
    return rows[::-1] if np.sum(steps < 0) > np.sum(steps > 0) else rows
