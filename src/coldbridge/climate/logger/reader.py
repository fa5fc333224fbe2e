"""The steps from a logger file to a record: choose the cells, read their times and values, and repair them."""

import re
from pathlib import Path

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.climate.logger import layout, tables
from coldbridge.climate.logger.layout import Table, TimeUnit
from coldbridge.climate.logger.measures import MEASURES, Quantity, convert
from coldbridge.climate.logger.times import elapsed_times, read_times
from coldbridge.climate.logger.units import Unit, as_unit, unit_in_name, unit_of_key
from coldbridge.climate.record import Record, film_in_wind, name_file, name_lines, repair, usual_step
from coldbridge.i18n import Notice
from coldbridge.limits import SERIES_FILE_BYTES
from coldbridge.reading.dates import DateOrder
from coldbridge.reading.delimited import read_numbers, read_rows, refuse_garbled, split_number
from coldbridge.reading.text import excerpt, file_error, normalise, read_text

_BACKWARD_SHARE = 0.2
"""Numbers that fall in more than this share of their steps are no times. Measured values fall in about half."""
_FOOTER_ROWS = 3
"""So many rows after the last time may begin with a digit and still be a footer, or cut short. A judgement."""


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
) -> Record:
    """Read a column in °C, % or W/m². Dates count from the earliest row; numeric times stay as they are.

    `column` may name a sensor that a column lists, or be None where only one column can hold the quantity.
    """
    text, encoding_warnings = read_text(path, SERIES_FILE_BYTES, encoding)
    log = _Log(path, text, column, quantity, time_column)
    table = log.table
    time_cells, cells, lines = log.read_cells()
    stated_times = read_times(table, log.time._replace(date_order=date_order, unit=time_unit), time_cells, lines)
    values = read_numbers(cells, table.warnings, expect_thousands=quantity in ("irradiance", "heat-flux"))

    rows = _timed_rows(table, stated_times.seconds, time_cells, values, lines)
    values, cells, lines = values[rows], [cells[row] for row in rows.tolist()], lines[rows]
    times, start = elapsed_times(table, stated_times, rows, lines)
    log.refuse_mixed_sensors(rows, times, has_value=~np.isnan(values))
    if stated_times.kind == "number":
        log.refuse_falling_times(times, lines)
    refuse_garbled(path, values, cells, lines)

    first_value = int(np.isnan(values).argmin())
    stated = unit_of_key(unit) if unit else log.find_unit(rows[first_value], cells[first_value])
    measured = log.find_quantity(quantity, stated)
    values, taken, unit_warnings = convert(values, measured, log.name, stated, usual_step(times))
    times, values, repairs = repair(path, log.name, times, values, cells, lines)
    warnings = name_file(path, [*table.warnings, *unit_warnings, *repairs])
    record = Record(times, values, start, encoding_warnings + warnings, log.name, file_unit=str(taken))
    return record if measured == quantity else film_in_wind(record)


class _Log:
    """The table, the rows and the columns of a file that hold the wanted series."""

    def __init__(self, path: Path, text: str, column: str | None, quantity: Quantity, time_column: str | None) -> None:
        self._delimiter, rows = read_rows(path, text, layout.is_data)
        table, self._rows = tables.open_main_table(path, rows, column)
        self.table = table
        # Whole rows are held in memory only if they may have to be told apart by sensor.
        self._labelled_rows = list(self._rows) if table.label_columns() else []
        self._sensor_rows = tables.rows_of_sensor(table, self._labelled_rows, column) if column else []
        index = None
        if not self._sensor_rows and column is not None:
            index = layout.find_column(table, "column", column, tables.sensor_names(table, self._labelled_rows))
        self._labelled_rows = self._sensor_rows or self._labelled_rows
        self.time = layout.find_time(table, time_column, index)
        self._index = layout.find_values(table, self.time, quantity) if index is None else index
        self.name = excerpt(column if column and self._sensor_rows else table.names[self._index], 60)
        if self._index in self.time.indices:
            raise table.header_error(f'column "{self.name}" holds the times; name the column of values')

    def read_cells(self) -> tuple[list[str], list[str], Integers]:
        """Return each row's time cell, value cell and line."""
        time_cells, cells, lines = [], [], []
        time_indices, _, template, *_ = self.time
        needed = max(self._index, *time_indices) + 1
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
            if len(time_indices) == 1:
                time_cells.append(row[time_indices[0]])
            else:
                time_cells.append(template.format(*[row[index].strip() for index in time_indices]))
            cells.append(row[self._index])
            lines.append(line)
        return time_cells, cells, np.array(lines)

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

    def find_unit(self, row: int, cell: str) -> Unit | None:
        """Return the unit in the header, or else in this cell, or else beside it where a file lists several sensors."""
        unit = self.table.unit(self._index) or unit_in_name(f"[{split_number(cell)[1]}]")
        if not unit and self._sensor_rows:
            named_cells = zip(map(normalise, self.table.names), self._sensor_rows[row][1], strict=False)
            unit = as_unit(next((text for name, text in named_cells if re.match("_*(unit|einheit)", name)), ""))
        return unit

    def find_quantity(self, quantity: Quantity, unit: Unit | None) -> Quantity:
        """Return what the column measures, which for a film may be the wind. Raise if its unit does not fit."""
        allowed, wind = list(MEASURES[quantity].units), MEASURES["wind-speed"]
        name = unit.name if unit else ""
        if quantity == "film-coefficient":
            if name in wind.units or (not name and re.search(wind.name_pattern, normalise(self.name))):
                return "wind-speed"
            allowed.append(wind.unit)
            if not name:
                advice = 'set unit = "W/(m²·K)", or a unit of speed such as "m/s"'
                raise self.table.header_error(f'column "{self.name}" may be a film or a wind speed; {advice}')
        if name and name not in allowed:
            mistake = f'column "{excerpt(self.table.names[self._index])}" is in {unit}, which is no unit of {quantity}'
            raise self.table.header_error(f"{mistake}; set column to one in {' or '.join(allowed[:2])}")
        return quantity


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
