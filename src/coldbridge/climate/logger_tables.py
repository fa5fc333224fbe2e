"""The one table, and the one sensor, that are meant in a file that holds several."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.logger_layout import TIME_NAME, Table, is_data, kind_of, matches
from coldbridge.reading.text import excerpt, file_error, fold

NumberedRows = list[tuple[int, list[str]]]

_SENSOR_NAME = re.compile(
    r"entity|sensor|channel|device|logger|station|parameter|variable|series|field|measurement|kanal|fühler|датчик"
)
_SENSOR_NUMBER = re.compile(r"(?:sensor|device|logger|station|channel)[ _-]?(?:id|no|nr)\.?|channel|kanal")


def is_header(row: list[str]) -> bool:
    kinds = [kind for kind in map(kind_of, row[:30]) if kind != "empty"]
    return len(kinds) > 1 and set(kinds) == {"text"}


def same_header(one: Sequence[str], other: Sequence[str]) -> bool:
    """But for serial numbers and empty cells, as where two logs were pasted together."""
    bare = ([re.sub(r"[\d\s#]{3,}|\s", "", cell) for cell in row] for row in (one, other))
    return all(first == second for first, second in zip(*bare, strict=False) if first and second)


def main_table(head: NumberedRows, wanted: str | None) -> NumberedRows:
    """The rows of the longest table that has the wanted column, or else dates, with the titles above it."""
    rows = [row for _, row in head]
    data = [number for number, row in enumerate(rows) if is_data(row)]
    starts = [0]
    for last, following in pairwise(data):
        # A repeated header or a logged event does not begin a table.
        for header in filter(is_header, rows[last + 1 : following]):
            earlier = [row for row in rows[:last] if is_header(row)]
            again = TIME_NAME.search(fold(header[0])) and any(row[0] == header[0] for row in earlier)
            is_new = not any(same_header(row, header) for row in earlier)
            asked = wanted and matches(wanted, header)
            if is_new and (again or asked or _is_dated(rows[last]) != _is_dated(rows[following])):
                starts.append(last + 1)
                break

    def merit(table: NumberedRows) -> tuple[bool, bool, int]:
        named = any(wanted and is_header(row) and matches(wanted, row) for _, row in table)
        own = [row for _, row in table if is_data(row)]
        return named, sum(map(_is_dated, own)) > 1, len(own)

    tables = [head[start:end] for start, end in pairwise([*starts, len(head)])]
    return max(reversed(tables), key=merit)


def _is_dated(row: list[str]) -> bool:
    return any(kind_of(cell) in ("stamp", "date", "clock") for cell in row[:30])


def label_columns(table: Table) -> list[int]:
    """The columns that may say which sensor a row is from."""
    numbered = [index for index in table.of_kind("number") if _SENSOR_NUMBER.fullmatch(fold(table.names[index]))]
    return [*table.of_kind("text"), *numbered]


def rows_of_sensor(table: Table, rows: NumberedRows, sensor: str) -> NumberedRows:
    for index in label_columns(table):
        if own := [(line, row) for line, row in rows if index < len(row) and fold(row[index]) == fold(sensor)]:
            return own
    return []


def sensor_names(table: Table, rows: NumberedRows) -> list[str]:
    columns = [index for index in label_columns(table) if _SENSOR_NAME.search(fold(table.names[index]))]
    return list(dict.fromkeys(row[index].strip() for index in columns for _, row in rows if index < len(row)))


def refuse_mixed_sensors(table: Table, rows: Sequence[list[str]], times: Floats) -> None:
    """Raise if the rows, with these times in s, come from sensors that ran side by side."""
    for index in label_columns(table):
        labels = [row[index].strip() if index < len(row) else "" for row in rows]
        names, sensor = np.unique(labels, return_inverse=True)
        if not 1 < len(names) <= min(len(rows) / 2, 1000):
            continue
        own = sorted((times[sensor == number] for number in range(len(names))), key=np.min)
        overlap = any(later.min() < earlier.max() for earlier, later in pairwise(own))
        # A column of remarks changes too, but its rows follow one another in time.
        restarts = np.sum(np.diff(times) <= 0) >= len(names) - 1 and all((np.diff(one) != 0).all() for one in own)
        shared = min(one.max() for one in own) - own[-1].min() > np.ptp(times) / 2
        if overlap and (_SENSOR_NAME.search(fold(table.names[index])) or (restarts and shared)):
            listed = ", ".join(f'"{excerpt(name, 60)}"' for name in names[:20])
            message = f'"{excerpt(table.names[index])}" names {len(names)} sensors; set column to one of {listed}'
            raise file_error(table.path, message, table.header_line)
