"""Where a logger file keeps its header, its times and the wanted values."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path
from typing import Literal

from coldbridge.climate.logger_units import MEASURES, SECONDS, Quantity, as_unit, unit_in_name
from coldbridge.errors import suggestion
from coldbridge.i18n import translate
from coldbridge.reading.dates import COMPACT_STAMP, date_fields, split_stamp
from coldbridge.reading.delimited import split_number
from coldbridge.reading.text import excerpt, file_error, fold

Kind = Literal["stamp", "date", "clock", "number", "text", "empty"]

DATE_NAME = re.compile(r"date|datum|дата")
TIME_NAME = re.compile(r"time|zeit|час(?!т)|elapsed|dauer|date|datum|дата")
_COUNTER_NAME = re.compile(r"(?:#|no|nr|n|id|index|record|row|sample|scan|lfd\.? ?nr|з/п|no п/п|номер|)\.?")
_DATE_PARTS = ("year|jahr|рік", "month|monat|місяць", "day|tag|день", "hour|stunde|година", "minute|хвилина")
_DATA: tuple[Kind, ...] = ("stamp", "date", "clock", "number")


@dataclass(frozen=True)
class Table:
    """The shape of a file, as its first rows show it."""

    path: Path
    first_row: int
    header_line: int | None
    names: list[str]
    """Without a header these are the columns' numbers, from 1."""
    notes: list[str]
    """What stands between each name and the data: its unit, as a rule."""
    kinds: list[Kind]

    def unit(self, index: int, *, time: bool = False) -> str | None:
        return unit_in_name(f"{self.names[index]} {self.notes[index]}".strip(), time=time) or unit_in_name(
            self.names[index], time=time
        )

    def of_kind(self, *kinds: Kind) -> list[int]:
        return [index for index, kind in enumerate(self.kinds) if kind in kinds]


@dataclass(frozen=True)
class TimeColumns:
    """The columns that give a row's time, and the template that joins their cells."""

    indices: list[int]
    kind: Literal["stamp", "clock", "number"]
    template: str = "{}"


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if not cell.strip():
        return "empty"
    if split_number(cell)[0]:
        return "number"
    if COMPACT_STAMP.fullmatch(cell):
        return "stamp"
    day, clock = split_stamp(cell)
    if clock and (not day.strip() or date_fields(day)) and not re.search(r"[;|\t]|:\d\d,\d+[.,]", clock):
        return "stamp" if day.strip() else "clock"
    return "date" if not clock and date_fields(day) else "text"


def is_data(row: list[str]) -> bool:
    """Whether the row has at least a time and a number."""
    kinds = [kind_of(cell) for cell in row[:30]]
    return "number" in kinds and sum(kind in _DATA for kind in kinds) > 1


def find_table(path: Path, head: list[tuple[int, list[str]]], wanted: str | None) -> Table:
    """Tell title, header and unit rows from the data in the first rows, each given with its line."""
    rows = [row for _, row in head]
    body = [row for row in rows if is_data(row)]
    # The values of a sensor that starts late may all be missing here.
    body = body or [row for row in rows if len(row) > 1 and kind_of(row[0]) in _DATA]
    if not body:
        message = "no rows with a time and a value were found; write rows such as 2024-01-31 14:00,20.5"
        raise file_error(path, message)
    # Rows such as "Range,-40,80" describe the logger, unless most rows begin with a label.
    unlabelled = [row for row in body if kind_of(row[0]) != "text"]
    if unlabelled and (2 * len(unlabelled) >= len(body) or unlabelled[-1] is body[-1]):
        body = unlabelled
    kinds = [_column_kind(cells) for cells in zip_longest(*body, fillvalue="")]
    dated = [index for index, kind in enumerate(kinds) if kind in ("stamp", "date", "clock")]
    anchor = (dated or [index for index, kind in enumerate(kinds) if kind == "number"] or [0])[0]
    filled = [index for index, kind in enumerate(kinds) if kind in _DATA and index > anchor]

    def is_row(row: list[str]) -> bool:
        found = [kind_of(cell) for cell in row[: anchor + 1]]
        labelled = any(kind == "text" != usual for kind, usual in zip(found, kinds, strict=False))
        return len(row) > max(anchor, 1) and found[anchor] in _DATA and not labelled

    def covers(row: list[str]) -> bool:
        return len(row) > 1 and all(index < len(row) and row[index].strip() for index in filled)

    def rank(number: int) -> tuple[bool | int, ...]:
        cells = [cell for cell in rows[number] if cell.strip()]
        units = sum(as_unit(cell) is not None or cell.strip()[0] in "[(" for cell in cells)
        only_units = units >= max(1, len(cells) - 1) and not TIME_NAME.search(fold(cells[0]))
        # A sensor's name stands in its rows too, of which the first may lack a value.
        named = bool(wanted and matches(wanted, rows[number])) and "stamp" not in map(kind_of, cells)
        timed = any(TIME_NAME.search(fold(cell)) for cell in cells)
        words = sum(kind_of(cell) == "text" for cell in cells)
        return covers(rows[number]), named, not only_units, timed, words == len(cells), words > 1, number

    data = [number for number, row in enumerate(rows) if is_row(row)] or [rows.index(body[0])]
    # A title row may begin with a date too, but then the header is still to come.
    header_like = (number for number, row in enumerate(rows) if covers(row) and not is_row(row) and not is_data(row))
    earliest = next(header_like, 0)
    first = next((number for number in data[:3] if number > earliest), data[0])
    above = [number for number in range(first) if len(rows[number]) > 1 and number not in data]
    if not above:
        return Table(path, data[0], None, [str(n + 1) for n in range(len(kinds))], [""] * len(kinds), kinds)
    header = max(above, key=rank)
    names = [" ".join(cell.split()) for cell in rows[header]]
    names[0] = re.sub(r"^# *(?=\w)", "", names[0])
    kinds += ["empty"] * (len(names) - len(kinds))
    names += [""] * (len(kinds) - len(names))
    below = [row for row in rows[header + 1 : first] if len(row) > 1]
    notes = [
        " ".join(f"[{row[index].strip('[]() ')}]" for row in below if index < len(row) and row[index].strip())
        for index in range(len(names))
    ]
    return Table(path, first, head[header][0], names, notes, kinds)


def _column_kind(cells: tuple[str, ...]) -> Kind:
    counts = Counter(map(kind_of, cells))
    # A spreadsheet drops the clock time at midnight.
    if counts["stamp"]:
        counts["stamp"] += counts.pop("date", 0)
    usual = max(_DATA, key=counts.__getitem__)
    if counts[usual] and (usual == "number" or counts[usual] >= counts["text"]):
        return usual
    return "text" if counts["text"] else "empty"


def matches(wanted: str, names: list[str]) -> list[int]:
    """The columns of that name: as typed, else in any letter case, else without their unit."""
    unit = re.compile(r" ?(?:[\[(°%]|, ).*")
    for found in (
        [index for index, name in enumerate(names) if name.strip() == wanted.strip()],
        [index for index, name in enumerate(names) if fold(name) == fold(wanted)],
        [index for index, name in enumerate(names) if unit.sub("", fold(name)) == fold(wanted)],
    ):
        if found:
            return found
    return []


def columns_named(table: Table, wanted: str) -> list[int]:
    """By name, or else by number from 1."""
    noted = [f"{name} {note}" for name, note in zip(table.names, table.notes, strict=True)]
    numbered = [index for index in range(len(table.names)) if wanted.strip() == str(index + 1)]
    return matches(wanted, table.names) or matches(wanted, noted) or numbered


def find_column(table: Table, key: str, wanted: str, sensors: Sequence[str] = ()) -> int:
    """The column that the case names under `key`. The `sensors` are offered too if there is none."""
    found = columns_named(table, wanted)
    if len(found) == 1:
        return found[0]
    if found:
        listed = " and ".join(f'"{excerpt(table.names[index])}"' for index in found[:4])
        numbers = " or ".join(f'"{index + 1}"' for index in found[:4])
        message = f'{key} "{wanted}" fits {listed}; give the full name, or the number {numbers}'
    else:
        bare = "" if table.header_line else "the file has no header, so its columns go by number; "
        advice = suggestion(wanted, (excerpt(name, 60) for name in (*table.names, *sensors[:200]) if name))
        message = f'{key} "{wanted}" is not in the file; {bare}{advice}'
    raise file_error(table.path, message, table.header_line)


def find_time(table: Table, wanted: str | None, value: int | None) -> TimeColumns:
    """The column named by `time_column`, or the likeliest; a date and a clock column are joined."""
    names = [fold(name) for name in table.names]
    numbers = [index for index in table.of_kind("number") if index != value]
    parts = [next((i for i in numbers if re.fullmatch(part, names[i])), None) for part in _DATE_PARTS]
    clocks = table.of_kind("clock")
    dates = table.of_kind("date") or [index for index in numbers if DATE_NAME.search(names[index])]
    if wanted is not None:
        index = find_column(table, "time_column", wanted)
    else:
        timed = [index for index in numbers if index == parts[0] and None not in parts[:3]]
        timed += [index for index in numbers if TIME_NAME.search(names[index])]
        timed += [index for index in numbers if table.unit(index, time=True)]
        uncounted = [index for index in numbers if not _COUNTER_NAME.fullmatch(names[index])]
        # The only column besides a counter holds the values, not the times.
        unnamed = uncounted if value is not None or len(uncounted) > 1 else numbers
        found = table.of_kind("stamp") or table.of_kind("date") or clocks or timed or unnamed or numbers
        if not found:
            message = "no column of times was found; add one, or name it with time_column"
            raise file_error(table.path, message, table.header_line)
        index = found[0]

    if index in parts and None not in parts[:3]:
        present = [part for part in parts[: 4 if parts[3] is None else 5] if part is not None]
        return TimeColumns(present, "stamp", "{}-{}-{}" + ("", " {}:00", " {}:{}")[len(present) - 3])
    if index in dates and clocks:
        return TimeColumns([index, clocks[0]], "stamp", "{} {}")
    if index in clocks and dates:
        return TimeColumns([dates[0], index], "stamp", "{} {}")
    if index in dates and parts[3] is not None:
        return TimeColumns([index, parts[3]], "stamp", "{} {}:00")
    if table.kinds[index] == "number":
        return TimeColumns([index], "number")
    return TimeColumns([index], "clock" if index in clocks else "stamp")


def find_values(
    table: Table, time: TimeColumns, quantity: Quantity, labels: Sequence[int] = ()
) -> tuple[int, list[str]]:
    """The only column that can hold the quantity, and a warning if there were others to choose from."""
    others = [index for index in range(len(table.names)) if index not in time.indices]
    candidates = [
        index
        for index in others
        if table.kinds[index] == "number"
        and index not in labels
        and not _COUNTER_NAME.fullmatch(fold(table.names[index]))
        and as_unit(table.notes[index]) not in SECONDS
    ] or [index for index in others if table.names[index] and table.kinds[index] != "number"]
    if len(candidates) == 1:
        return candidates[0], []
    measure = MEASURES[quantity]
    likely = [
        index
        for index in candidates
        if table.unit(index) in measure.units or re.search(measure.name, fold(table.names[index]))
    ]
    if len(likely) == 1:
        return likely[0], [
            translate('the {0} was taken from "{1}"; column names another', quantity, table.names[likely[0]])
        ]
    names = [
        f'"{excerpt(name)}"'
        if table.names.count(name := table.names[index]) == 1
        else f'"{index + 1}" ({excerpt(name)})'
        for index in candidates or others
    ][:14]
    advice = f"set column to one of {', '.join(names)}" if names else "the file needs one besides its times"
    raise file_error(table.path, f"no single column holds the {quantity}; {advice}", table.header_line)
