"""Where a logger file keeps its header, its times and the wanted values."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import islice, zip_longest
from pathlib import Path
from typing import Literal, NamedTuple

from coldbridge.climate.logger.date_parts import PartFinder, Parts, names_part
from coldbridge.climate.logger.measures import MEASURES
from coldbridge.climate.logger.units import SECONDS, Unit, as_unit, unit_in_name
from coldbridge.climate.record import Quantity
from coldbridge.errors import LISTED_NAMES, CaseError, suggest_name
from coldbridge.i18n import Notice
from coldbridge.reading.dates import COMPACT_TIMESTAMP, DateOrder, read_date, split_timestamp
from coldbridge.reading.delimited import Row, as_digits, split_number
from coldbridge.reading.text import excerpt, file_error, normalise

Kind = Literal["timestamp", "date", "clock", "number", "text", "empty"]
"""What a cell or a column holds. A timestamp is a date with a clock time."""
TimeUnit = Literal["s", "min", "h", "d"]
TIME_KINDS: tuple[Kind, ...] = ("timestamp", "date", "clock")
_DATA_KINDS: tuple[Kind, ...] = (*TIME_KINDS, "number")

DATE_NAME = "date|datum|дата|yyyymmdd|aaaammjj|jjjjmmtt"
TIME_NAME = f"time|zeit|час(?!т)|elapsed|dauer|{DATE_NAME}"
_COUNTER_NAME = r"^(?:#|no|nr|n|id|index|record|row|sample|scan|lfd\.? ?nr|з/п|no п/п|номер|)\.?$"
_SENSOR_NUMBER_NAME = r"^(?:(?:sensor|device|logger|station|channel)[ _-]?(?:id|no|nr)\.?|channel|kanal)$"
_TITLE_CELLS = 3
"""A row with more cells than this, all of their columns' kinds from the time on, is data whatever it begins with."""
_JUDGED_CELLS = 30
"""A row is judged by so many cells, so that a wide file is quick to read. Its time is expected among them."""


class Table(NamedTuple):
    """The shape of a file, as its first rows show it."""

    path: Path
    first_line: int
    header_line: int | None
    names: list[str]
    """The name of each column. Without a header it is the column's number, from 1."""
    notes: list[str]
    """What stands between each name and the data, which is usually the unit."""
    kinds: list[Kind]
    sample: list[list[str]]
    """The first rows of data."""
    warnings: list[Notice]
    """Each step of reading the table adds its warnings here."""

    def unit(self, index: int, *, time: bool = False) -> Unit | None:
        """Return the unit that the header gives a column: a unit of time, or else any other."""
        name = self.names[index]
        return unit_in_name(f"{name} {self.notes[index]}", time=time) or unit_in_name(name, time=time)

    def may_hold(self, index: int, quantity: Quantity, fixed_unit: Unit | None) -> bool:
        """Say whether a column's unit or name speaks of a quantity. Wind may stand for the film that it causes."""
        unit, measure = self.unit(index) or fixed_unit, MEASURES[quantity]
        fits = bool((unit and unit.name in measure.units) or self.named_like(measure.name_pattern, [index]))
        return fits or (quantity == "film-coefficient" and self.may_hold(index, "wind-speed", fixed_unit))

    def tells_rows_apart(self, index: int) -> bool:
        return len({cell_at(row, index) for row in self.sample}) == len(self.sample)

    def columns(self, kind: Kind) -> list[int]:
        return [index for index, column_kind in enumerate(self.kinds) if column_kind == kind]

    def named_like(self, pattern: str, columns: Iterable[int]) -> list[int]:
        """Return those of the columns whose name holds a pattern, in any letter case."""
        return [index for index in columns if re.search(pattern, normalise(self.names[index]))]

    def label_columns(self) -> list[int]:
        """Return the columns that may say which sensor a row is from."""
        return self.columns("text") + self.named_like(_SENSOR_NUMBER_NAME, self.columns("number"))

    def columns_named(self, wanted: str) -> list[int]:
        """Return the columns that have this name, or else this number from 1."""
        full_names = [f"{name} {note}" for name, note in zip(self.names, self.notes, strict=True)]
        numbered = [index for index in range(len(self.names)) if wanted.strip() == str(index + 1)]
        return match_name(wanted, self.names) or match_name(wanted, full_names) or numbered

    def header_error(self, message: str) -> CaseError:
        """Return an error that points at the header's line."""
        return file_error(self.path, message, self.header_line)


class TimeColumns(NamedTuple):
    """The columns that give a row's time."""

    indices: list[int]
    kind: Kind
    parts: tuple[str, ...] = ()
    """The part of the time that each column holds, if there are several."""
    date_order: DateOrder | None = None
    unit: TimeUnit | None = None
    """The case may state the order of the dates, and the unit of times that are plain numbers."""


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """Say what a cell holds. Digits alone count as a number, even if they could be a date."""
    if not cell.strip():
        return "empty"
    if split_number(cell)[0]:
        return "number"
    if COMPACT_TIMESTAMP.fullmatch(cell):
        return "timestamp"
    day, clock = split_timestamp(cell)
    # Under the wrong delimiter, the cells that follow a clock time stay joined to it.
    if re.search(r"[;|\t]|:\d\d,\d+[.,]", clock) or (day.strip() and not read_date(day)):
        return "text"
    if not clock:
        return "date"
    return "timestamp" if day.strip() else "clock"


def kinds_of(row: list[str]) -> list[Kind]:
    return [kind_of(cell) for cell in row[:_JUDGED_CELLS]]


def is_data(row: list[str]) -> bool:
    """Say whether a row has at least a time and a number."""
    kinds = kinds_of(row)
    return "number" in kinds and sum(kind in _DATA_KINDS for kind in kinds) > 1


def match_name(wanted: str, names: list[str]) -> list[int]:
    """Return where a name stands among these: as typed, or else in any letter case, or else without its unit."""
    exact = [index for index, name in enumerate(names) if name.strip() == wanted.strip()]
    names, wanted = [normalise(name) for name in names], normalise(wanted)
    any_case = [index for index, name in enumerate(names) if name == wanted]
    stems = [{re.sub(unit, "", name) for unit in (r" ?(?:[\[(°%]|, ).*", r" ?[\[(][^\[(]*$")} for name in names]
    without_unit = [index for index, stem in enumerate(stems) if wanted in stem]
    as_words = [index for index, name in enumerate(names) if name.replace("_", " ") == wanted.replace("_", " ")]
    return exact or any_case or without_unit or as_words


def find_table(path: Path, head: list[Row], wanted: str | None) -> Table:
    """Tell the title, header and unit rows from the data, in the first rows of a table."""
    lines, rows = [line for line, _ in head], [row for _, row in head]
    body = _typical_rows(path, rows)
    kinds = [_column_kind(cells) for cells in zip_longest(*body, fillvalue="")]
    data_columns = [index for index, kind in enumerate(kinds) if kind in _DATA_KINDS]
    time_column = min(data_columns, key=lambda index: kinds[index] not in TIME_KINDS, default=0)

    def starts_like_data(row: list[str]) -> bool:
        if len(row) <= max(time_column, 1) or kind_of(row[time_column]) not in _DATA_KINDS:
            return False
        # A station's number may hold letters in some rows.
        is_dated = kinds[time_column] in TIME_KINDS and len(row) > _TITLE_CELLS
        if is_dated and kinds_of(row)[time_column:] == kinds[time_column:_JUDGED_CELLS]:
            return True
        return all(kind_of(row[index]) != "text" or kinds[index] == "text" for index in range(time_column))

    def spans_values(row: list[str]) -> bool:
        return len(row) > 1 and all(cell_at(row, index) for index in data_columns if index > time_column)

    data_rows = [number for number, row in enumerate(rows) if starts_like_data(row)] or [rows.index(body[0])]
    # A title row may begin with a date too, but then the header is still to come.
    other_rows = (number for number, row in enumerate(rows) if not starts_like_data(row) and not is_data(row))
    earliest_header = next((number for number in other_rows if spans_values(rows[number])), 0)
    first = next((number for number in data_rows[:3] if number > earliest_header), data_rows[0])
    above = [number for number in range(first) if len(rows[number]) > 1 and number not in data_rows]
    if not above:
        names = [str(index + 1) for index in range(len(kinds))]
        return Table(path, lines[data_rows[0]], None, names, [""] * len(kinds), kinds, body, [])
    header = max(reversed(above), key=lambda number: (spans_values(rows[number]), _header_rank(rows[number], wanted)))
    if first - 1 > header and is_data(rows[first - 1]) and re.search(r"\d{4}", cell_at(rows[first - 1], time_column)):
        first -= 1  # A first row whose time is damaged is no row of units.
    names = [" ".join(cell.split()) for cell in rows[header]]
    if names[0] == "#" and len(names) == len(kinds) + 1:  # Between spaces, the mark of a comment is a cell.
        del names[0]
    names[0] = re.sub(r"^# *(?=\w)", "", names[0])
    kinds += ["empty"] * (len(names) - len(kinds))
    names += [""] * (len(kinds) - len(names))
    below = [row for row in rows[header + 1 : first] if len(row) > 1]
    notes = [" ".join(f"[{row[i].strip('[]() ')}]" for row in below if cell_at(row, i)) for i in range(len(names))]
    return Table(path, lines[first], lines[header], names, notes, kinds, body, [])


def cell_at(row: list[str], index: int) -> str:
    """Return a cell without its padding. Beyond the end of the row it is empty."""
    return row[index].strip() if index < len(row) else ""


def _typical_rows(path: Path, rows: list[list[str]]) -> list[list[str]]:
    """Return the rows that show what each column holds."""
    body = [row for row in rows if is_data(row)]
    # The values of a sensor that starts late may all be missing here.
    body = body or [row for row in rows if len(row) > 1 and kind_of(row[0]) in _DATA_KINDS]
    if not body:
        raise file_error(path, "no rows with a time and a value were found; write rows such as 2024-01-31 14:00,20.5")
    # Rows such as "Range,-40,80" describe the logger, unless most rows begin with a label.
    unlabelled = [row for row in body if kind_of(row[0]) != "text"]
    return unlabelled if 2 * len(unlabelled) >= len(body) or kind_of(body[-1][0]) != "text" else body


def _column_kind(cells: tuple[str, ...]) -> Kind:
    """Say what a column holds. Numbers count even among more text, which may mark missing values."""
    counts = Counter(map(kind_of, cells))
    if counts["timestamp"]:  # A spreadsheet drops the clock time at midnight.
        counts["timestamp"] += counts.pop("date", 0)
    usual = max(_DATA_KINDS, key=counts.__getitem__)
    if counts[usual] and (usual == "number" or counts[usual] >= counts["text"]):
        return usual
    return "text" if counts["text"] else "empty"


def _header_rank(row: list[str], wanted: str | None) -> tuple[bool, ...]:
    """Return the signs that a row is the header, the most telling first."""
    cells = [cell for cell in row if cell.strip()]
    kinds = [kind_of(cell) for cell in cells]
    # A sensor's name stands in its rows too, of which the first may lack a value.
    has_wanted_name = bool(wanted and match_name(wanted, row)) and "timestamp" not in kinds
    names_time = [bool(re.search(TIME_NAME, normalise(cell))) or names_part(cell) for cell in cells]
    unit_count = sum(as_unit(cell) is not None or cell.strip()[0] in "[(" for cell in cells)
    has_only_units = unit_count >= max(1, len(cells) - 1) and not names_time[0]
    return has_wanted_name, not has_only_units, any(names_time), set(kinds) <= {"text"}, kinds.count("text") > 1


def find_column(table: Table, key: str, wanted: str, sensors: Iterable[str] = ()) -> int:
    """Return the column that the case names under `key`. If there is none, the error offers the `sensors` too."""
    indices = table.columns_named(wanted)
    if len(indices) > 1:
        names = " and ".join(f'"{excerpt(table.names[index])}"' for index in indices[:4])
        numbers = " or ".join(f'"{index + 1}"' for index in indices[:4])
        raise table.header_error(f'{key} "{wanted}" fits {names}; give the full name, or the number {numbers}')
    if not indices:
        reason = "" if table.header_line else "the file has no header, so its columns go by number; "
        advice = suggest_name(wanted, (excerpt(name, 60) for name in (*table.names, *islice(sensors, 200)) if name))
        raise table.header_error(f'{key} "{wanted}" is not in the file; {reason}{advice}')
    return indices[0]


def find_time(table: Table, wanted: str | None, value_column: int | None) -> TimeColumns:
    """Return the wanted column of times, or else the likeliest, with any columns that complete its date or clock."""
    numbers = [index for index in table.columns("number") if index != value_column]
    finder = PartFinder({index: table.names[index] for index in numbers}, table.sample)
    clocks = table.columns("clock")
    dates = table.columns("date") or table.named_like(DATE_NAME, numbers)

    def with_time_of_day(day: Parts, clock: int | None) -> Parts:
        if "date" not in day and "hour" in (hours := finder.time_of_day(day)):
            return day | hours
        return day | (finder.time_of_day(day) if clock is None else {"clock": clock})

    clock = min(clocks, default=None)
    spread = [with_time_of_day(day, clock) for day in finder.dates()]
    # Without a year, only month, day and time of day together show that the columns are a date.
    spread = [parts for parts in spread if "year" in parts or ("month" in parts and len(parts) > 2)]
    candidates = [*table.columns("timestamp"), *table.columns("date"), *(min(parts.values()) for parts in spread)]
    last = table.sample[-1]
    candidates += clocks + [index for index in dates if COMPACT_TIMESTAMP.fullmatch(as_digits(cell_at(last, index)))]
    # Of a day and an hour that both count from the start, the hour tells the rows apart.
    with_unit = [index for index in numbers if table.unit(index, time=True)]
    with_unit.sort(key=lambda index: not table.tells_rows_apart(index))
    candidates += table.named_like(TIME_NAME, numbers) + with_unit
    not_counters = [index for index in numbers if not table.named_like(_COUNTER_NAME, [index])]
    # The only column besides a counter holds the values, not the times.
    if value_column is not None or len(not_counters) > 1:
        candidates += not_counters
    if wanted is None and not (candidates or numbers):
        raise table.header_error("no column of times was found; add one, or name it with time_column")
    index = [*candidates, *numbers][0] if wanted is None else find_column(table, "time_column", wanted)

    if index in dates:
        spread = [with_time_of_day({"date": index}, clock)]
    elif dates:
        spread.append(with_time_of_day({"date": dates[0]}, index if index in clocks else clock))
    for parts in spread:
        if len(parts) > 1 and index in parts.values():
            return TimeColumns(list(parts.values()), "timestamp", tuple(parts))
    return TimeColumns([index], table.kinds[index] if table.kinds[index] in ("number", "clock") else "timestamp")


def find_values(table: Table, time: TimeColumns, quantity: Quantity, fixed_unit: Callable[[str], Unit | None]) -> int:
    """Return the only column that can hold the quantity, or else the only one whose name or unit fits it.

    `fixed_unit` gives the unit that the file's format has for a name.
    """
    others = [index for index in range(len(table.names)) if index not in time.indices]
    numbers = set(table.columns("number")) - {*table.label_columns(), *table.named_like(_COUNTER_NAME, others)}
    candidates = [index for index in others if index in numbers and not _is_time_unit(table.notes[index])]
    # A sensor that starts late has no numbers in the first rows.
    candidates = candidates or [index for index in others if table.names[index] and table.kinds[index] != "number"]
    if len(candidates) == 1:
        return candidates[0]
    likely = [index for index in candidates if table.may_hold(index, quantity, None)]
    likely = likely or [
        index for index in candidates if table.may_hold(index, quantity, fixed_unit(table.names[index]))
    ]
    if len(likely) == 1:
        warning = Notice(
            "guessed-column",
            'The values were taken from "{column}", one of several columns. Set column to choose another.',
            column=table.names[likely[0]],
        )
        table.warnings.append(warning)
        return likely[0]
    choices = [_quote_column(table, index) for index in likely or candidates or others][:LISTED_NAMES]
    advice = f"set column to one of {', '.join(choices)}" if choices else "the file needs one besides its times"
    raise table.header_error(f"no single column holds the {quantity}; {advice}")


def _is_time_unit(text: str) -> bool:
    unit = as_unit(text)
    return bool(unit and unit.name in SECONDS)


def _quote_column(table: Table, index: int) -> str:
    """Write a column as the case can name it: by its name if that is unique, or else by its number."""
    name = table.names[index]
    return f'"{excerpt(name)}"' if table.names.count(name) == 1 else f'"{index + 1}" ({excerpt(name)})'
