"""The one table, and the one sensor, that are meant in a file that holds several."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.logger import layout
from coldbridge.climate.logger.layout import Table, cell_at, is_data, kinds_of, match_name
from coldbridge.errors import suggest_name
from coldbridge.i18n import Notice
from coldbridge.reading.delimited import Row, read_rows
from coldbridge.reading.text import excerpt, file_error, normalise

_HEAD_ROWS = 300
"""The layout is judged from so many rows. They hold a long block of titles and still enough data. A judgement."""
_MOST_SENSORS = 1000
"""A column with more different labels than this holds remarks or serial numbers, and not sensors. A judgement."""
_SENSOR = "entity|sensor|channel|device|logger|station|parameter|variable|series|field|measurement|kanal|fühler|датчик"
"""Words in the name of a column that lists sensors."""


def choose_sheet(path: Path, sheets: dict[str, str], sheet: str | None, column: str | None) -> str:
    """Return the text of the named sheet, or else of the only one that has data, or data and the wanted column."""
    names = list(sheets)
    if sheet is not None:
        if matching := match_name(sheet, names):
            return sheets[names[matching[0]]]
        raise file_error(path, f'sheet "{sheet}" is empty or not in the workbook; {suggest_name(sheet, names)}')
    heads = {name: [row for _, row in islice(read_rows(path, sheets[name], is_data)[1], _HEAD_ROWS)] for name in names}
    with_data = [name for name in names if sum(map(is_data, heads[name])) > 1]
    with_column = [name for name in with_data if column and any(match_name(column, row) for row in heads[name])]
    candidates = with_column or with_data or names[:1]
    if len(candidates) > 1:
        choices = ", ".join(f'"{excerpt(name)}"' for name in candidates[:20])
        raise file_error(path, f"several sheets could hold the series; set sheet to one of {choices}")
    return sheets[candidates[0]] if candidates else ""


def open_main_table(path: Path, rows: Iterator[Row], wanted: str | None) -> tuple[Table, Iterator[Row]]:
    """Return the longest table that has the wanted column, or else the longest with dates, and its rows of data."""

    def rank(table_rows: list[Row]) -> tuple[bool, bool, int]:
        has_wanted_name = any(wanted and _is_header(row) and match_name(wanted, row) for _, row in table_rows)
        data_rows = [row for _, row in table_rows if is_data(row)]
        return has_wanted_name, sum(map(_is_dated, data_rows)) > 1, len(data_rows)

    head = list(islice(rows, _HEAD_ROWS))
    bounds = [0, *_table_starts([row for _, row in head], wanted), len(head)]
    tables = [head[start:end] for start, end in pairwise(bounds)]
    table = layout.find_table(path, max(reversed(tables), key=rank), wanted)
    return table, _stop_at_next_table(table, chain((row for row in head if row[0] >= table.first_line), rows))


def _table_starts(rows: list[list[str]], wanted: str | None) -> Iterator[int]:
    """Yield the row at which each later table begins, with its titles. A repeated header or an event begins none."""
    data_rows = [number for number, row in enumerate(rows) if is_data(row)]
    first = next((number for number in data_rows if _is_dated(rows[number])), None)
    for last, following in pairwise(data_rows):
        for header in filter(_is_header, rows[last + 1 : following]):
            earlier = [row for row in rows[:last] if _is_header(row)]
            is_new = not any(_same_header(row, header) for row in earlier)
            names_time = re.search(layout.TIME_NAME, normalise(header[0]))
            begins_alike = names_time and header[0] in (row[0] for row in earlier)
            is_wanted = wanted and match_name(wanted, header)
            follows_facts = names_time and last == first  # One row of facts about the station stands above.
            if is_new and (
                begins_alike or follows_facts or is_wanted or _is_dated(rows[last]) != _is_dated(rows[following])
            ):
                yield last + 1
                break


def _stop_at_next_table(table: Table, rows: Iterator[Row]) -> Iterator[Row]:
    """Yield rows until a new header that begins alike, as where a weather service puts daily values below hourly."""
    for line, row in rows:
        if row[0] == table.names[0] and _is_header(row) and not _same_header(row, table.names):
            warning = Notice(
                "second-table",
                "Another table begins at line {line} and was not read. To read it, set column to one of its names.",
                line=line,
            )
            table.warnings.append(warning)
            return
        yield line, row


def _is_header(row: list[str]) -> bool:
    kinds = kinds_of(row)
    return kinds.count("text") > 1 and set(kinds) <= {"text", "empty"}


def _same_header(header: Sequence[str], other_header: Sequence[str]) -> bool:
    """Say whether headers agree but for serial numbers and empty cells, as where two logs were pasted together."""
    bare_rows = ([re.sub(r"[\d\s#]{3,}|\s", "", cell) for cell in row] for row in (header, other_header))
    return all(first == second for first, second in zip(*bare_rows, strict=False) if first and second)


def _is_dated(row: list[str]) -> bool:
    return any(kind in layout.TIME_KINDS for kind in kinds_of(row))


def rows_of_sensor(table: Table, rows: list[Row], sensor: str) -> list[Row]:
    """Return the rows that carry a sensor's name, in the first column of labels that has it.

    There are none if a column has that name, because the column is then meant.
    """
    if table.columns_named(sensor):
        return []
    wanted = normalise(sensor)
    for index in table.label_columns():
        if matching := [(line, row) for line, row in rows if index < len(row) and normalise(row[index]) == wanted]:
            return matching
    return []


def sensor_names(table: Table, rows: list[Row]) -> Iterator[str]:
    """Yield the different labels in the columns whose names speak of sensors."""
    columns = table.named_like(_SENSOR, table.label_columns())
    yield from dict.fromkeys(cell_at(row, index) for index in columns for _, row in rows)


def refuse_mixed_sensors(table: Table, rows: Sequence[list[str]], times: Floats) -> None:
    """Raise if the rows, with these times in s, come from sensors that ran side by side."""
    for index in table.label_columns():
        labels, label_of_row = np.unique([cell_at(row, index) for row in rows], return_inverse=True)
        if not 1 < len(labels) <= min(len(rows) / 2, _MOST_SENSORS):
            continue
        series = sorted((times[label_of_row == number] for number in range(len(labels))), key=np.min)
        overlap = any(later.min() < earlier.max() for earlier, later in pairwise(series))
        # A column of remarks changes too, but its rows follow one another in time.
        time_restarts = np.sum(np.diff(times) <= 0) >= len(labels) - 1 and all(np.diff(part).all() for part in series)
        share_most_time = min(map(np.max, series)) - series[-1].min() > np.ptp(times) / 2
        if overlap and (table.named_like(_SENSOR, [index]) or (time_restarts and share_most_time)):
            name = excerpt(table.names[index])
            choices = ", ".join(f'"{excerpt(label, 60)}"' for label in labels[:20])
            raise table.header_error(f'"{name}" names {len(labels)} sensors; set column to one of {choices}')
