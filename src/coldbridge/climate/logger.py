"""CSV files from data loggers and spreadsheets."""

from itertools import chain, islice
from pathlib import Path

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.logger_layout import (
    Table,
    TimeColumns,
    columns_named,
    find_column,
    find_table,
    find_time,
    find_values,
    is_data,
)
from coldbridge.climate.logger_tables import (
    NumberedRows,
    is_header,
    label_columns,
    main_table,
    refuse_mixed_sensors,
    rows_of_sensor,
    same_header,
    sensor_names,
)
from coldbridge.climate.logger_times import TimeUnit, elapse, read_times
from coldbridge.climate.logger_units import MEASURES, Quantity, as_unit, convert, unit_in_name
from coldbridge.climate.record import Record, mend, name_lines, sentences, usual_step
from coldbridge.i18n import translate
from coldbridge.limits import SERIES_FILE_BYTES
from coldbridge.reading.dates import DateOrder
from coldbridge.reading.delimited import Rows, read_numbers, read_rows, refuse_garbled, split_number
from coldbridge.reading.text import excerpt, file_error, fold, read_text

_HEAD_ROWS = 300


def read_logger(
    path: Path,
    column: str | None,
    quantity: Quantity,
    *,
    time_column: str | None = None,
    date_order: DateOrder | None = None,
    time_unit: TimeUnit | None = None,
    encoding: str | None = None,
) -> Record:
    """Read a column in °C, % or W/m². Dates count from the earliest row; numeric times stay as they are.

    `column` may name a sensor that a column lists, or be None where only one column can hold the quantity.
    """
    text, decoding = read_text(path, SERIES_FILE_BYTES, encoding)
    delimiter, rows = read_rows(path, text, is_data)
    head = list(islice(rows, _HEAD_ROWS))
    own = main_table(head, column)
    table = find_table(path, own, column)
    warnings: list[str] = []
    first_line = own[table.first_row][0]
    body = _until_next_table(table, chain((row for row in head if row[0] >= first_line), rows), warnings)
    labelled, sensor, index = _chosen(table, body, column)
    time_columns = find_time(table, time_column, index)
    if index is None:
        index, choice = find_values(table, time_columns, quantity, label_columns(table))
        warnings += choice
    name = excerpt(sensor or table.names[index], 60)
    if index in time_columns.indices:
        raise file_error(path, f'column "{name}" holds the times; name the column of values', table.header_line)

    stamps, cells, lines = _pick_cells(table, iter(labelled) if labelled else body, time_columns, index, delimiter)
    stated, guesses = read_times(table, time_columns, stamps, lines, date_order, time_unit)
    values, separators = read_numbers(cells, large=quantity in ("irradiance", "heat-flux"))
    kept, skipped = _data_rows(path, stated.seconds, stamps, values, lines)
    times, start, changes = elapse(stated, kept, lines)
    if labelled:
        valued = ~np.isnan(values[kept])
        refuse_mixed_sensors(table, [labelled[row][1] for row in kept[valued].tolist()], times[valued])
    values, cells, lines = values[kept], [cells[row] for row in kept.tolist()], lines[kept]
    if stated.kind == "number" and (back := np.flatnonzero(np.diff(times) < 0)).size > max(1, times.size / 5):
        message = f'"{table.names[time_columns.indices[0]]}" does not rise; name the times with time_column'
        raise file_error(path, message, int(lines[back[0] + 1]))

    refuse_garbled(path, values, cells, lines)
    first = int(np.isnan(values).argmin())
    unit = _unit(table, index, quantity, cells[first], _unit_beside(table, labelled, kept[first]) if sensor else None)
    values, doubts = convert(values, quantity, name, unit, usual_step(times))
    times, values, mended = mend(path, name, times, values, cells, lines)
    warnings += [*guesses, *separators, *skipped, *changes, *doubts, *mended]
    return Record(times, values, start, (*decoding, *sentences(path, warnings)), name)


def _chosen(table: Table, body: Rows, column: str | None) -> tuple[NumberedRows, str | None, int | None]:
    """The rows, if they carry labels, and the sensor or else the column that is asked for."""
    labelled = list(body) if label_columns(table) else []
    if column and not columns_named(table, column) and (own := rows_of_sensor(table, labelled, column)):
        return own, column, None
    return (
        labelled,
        None,
        None if column is None else find_column(table, "column", column, sensor_names(table, labelled)),
    )


def _until_next_table(table: Table, rows: Rows, warnings: list[str]) -> Rows:
    """Services put daily values below the hourly ones, under a header that begins alike."""
    for line, row in rows:
        if row[0] == table.names[0] and is_header(row) and not same_header(row, table.names):
            warnings.append(translate("another table begins at line {0}, and was not read", line))
            return
        yield line, row


def _unit_beside(table: Table, rows: NumberedRows, row: int) -> str | None:
    """The unit in a column of units, as files that list several sensors have."""
    cells = zip(table.names, rows[row][1], strict=False)
    return next((as_unit(cell) for name, cell in cells if fold(name).lstrip("_").startswith(("unit", "einheit"))), None)


def _pick_cells(
    table: Table, rows: Rows, time: TimeColumns, index: int, delimiter: str
) -> tuple[list[str], list[str], Integers]:
    """Return each row's time cell, value cell and line."""
    stamps, cells, lines = [], [], []
    needed = max(index, *time.indices) + 1
    named = max((number for number, name in enumerate(table.names, 1) if name), default=0)
    # A comma or a space may also stand inside a value, and then shifts the cells that follow.
    width = max(named, needed) if delimiter in ", " and table.header_line else None
    single = time.indices[0] if len(time.indices) == 1 else None
    for line, row in rows:
        if len(row) < needed:
            row = row + [""] * (needed - len(row))
        elif width and len(row) > width and split_number(row[width])[0] and is_data(row):
            message = (
                f'the row "{excerpt(delimiter.join(row))}" has more cells than the header has names; name '
                "every column, and separate the cells with semicolons if they hold decimal commas or spaces"
            )
            raise file_error(table.path, message, line)
        if single is None:
            stamps.append(time.template.format(*[row[column].strip() for column in time.indices]))
        else:
            stamps.append(row[single])
        cells.append(row[index])
        lines.append(line)
    return stamps, cells, np.array(lines)


def _data_rows(
    path: Path, seconds: Floats, stamps: list[str], values: Floats, lines: Integers
) -> tuple[Integers, list[str]]:
    """The rows that have a time, oldest first, and a warning about the others unless they are a footer."""
    rows = np.flatnonzero(~np.isnan(seconds))
    lost: list[int] = []
    for row in np.flatnonzero(np.isnan(seconds) & (~np.isnan(values) | (rows.size == 0))):
        inside = not rows.size or row < rows[-1]
        meant = stamps[row].strip()[:1].isdigit()
        if not rows.size or (meant and (inside or len(lost) > 2)):
            message = (
                f'"{excerpt(stamps[row])}" is no time like the others; write a date such as '
                "2024-01-31 14:00 or a number in every row, or name another column with time_column"
            )
            raise file_error(path, message, int(lines[row]))
        if inside or meant:
            lost.append(int(lines[row]))
    steps = np.diff(seconds[rows])
    if np.sum(steps < 0) > np.sum(steps > 0):
        rows = rows[::-1]
    return rows, [translate("rows with a value but no time were skipped ({0})", name_lines(lost))] if lost else []


def _unit(table: Table, index: int, quantity: Quantity, cell: str, beside: str | None) -> str | None:
    """The unit in the header, or else in a cell or beside it."""
    unit = table.unit(index) or unit_in_name(f"[{split_number(cell)[1]}]") or beside
    if unit and unit not in MEASURES[quantity].units:
        message = (
            f'column "{excerpt(table.names[index])}" is in {unit}, which is no unit of {quantity}; '
            f"set column to one in {' or '.join(MEASURES[quantity].units[:2])}"
        )
        raise file_error(table.path, message, table.header_line)
    return unit
