"""Rows and numbers of delimited text, in whatever dialect a logger or a spreadsheet wrote it."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import Notice
from coldbridge.limits import SERIES_ROWS
from coldbridge.reading.text import excerpt, file_error

_DELIMITERS = "\t;|, "
"""A comma may be a decimal mark and a space may be part of a date, so these two are tried last."""
_HEADER_ROWS = 1000
"""So many rows are allowed beyond the limit, so that titles and footers do not count against it."""
_LINES_IN_A_CELL = 10
"""A quoted heading may hold a few line breaks. More than this many come from a quote that was never closed."""
_PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "‑": "-", "\u200b": None, "’": "'", "º": "°"})
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_NUMBER = re.compile(
    r"""['="]*(?P<number>[-+]?(?:[1-9]\d{0,2}(?P<group>[ '.,])\d{3}(?:(?P=group)\d{3})*"""
    r"(?:(?!(?P=group))[.,]\d+)?|(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:e[-+]?\d+)?))"
    r"""['"]? ?(?P<unit>%(?: ?r[hf])?|°? ?[CFKСК]|°|(?:k?W|Вт)/[mм]2|s|min|h|d)?""",
    re.IGNORECASE,
)
"""A number with grouped thousands or an exponent, perhaps in quotes and perhaps with a unit."""
_GARBLED = re.compile(r"(?!\s*(?:#|e(?:rr(?:or)?)?[ .:_-]*\d))\D*\d", re.IGNORECASE)
"""Digits that are not part of an error code such as E01 or #DIV/0!."""
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PADDING_NO_BREAK = re.compile(r"(?<!\d)\xa0|\xa0(?!\d{3})")
"""A no-break space that does not group thousands."""
_QUOTED_LINE = re.compile(r'"((?>(?:[^"]|"")*))"[,;\t]*')

Row = tuple[int, list[str]]
"""The line of a row, and its cells."""


def read_rows(path: Path, text: str, is_data: Callable[[list[str]], bool]) -> tuple[str, Iterator[Row]]:
    """Return the delimiter, and the rows that are not empty.

    The delimiter is the first under which at least half as many lines pass `is_data` as under the best one.
    It is judged from the first hundred lines and a hundred more, spread over the file.
    """
    if text.count("\n") > 2 * SERIES_ROWS + _HEADER_ROWS:  # Some programs leave every second line empty.
        raise _too_many_rows(path)
    lines = text.split("\n")
    delimiters = _DELIMITERS
    if declared := re.match(r'"?sep=(.)"?[,;\s]*$', lines[0][:200], re.IGNORECASE):
        lines[0] = ""
        delimiters = declared[1].strip('"') + delimiters
    sample = [line for line in lines[:100] + lines[100 :: len(lines) // 100 + 1] if 0 < len(line) < 20_000]
    # A spreadsheet that took the file for one column saves each line in quotes.
    if sum(bool(_QUOTED_LINE.fullmatch(line)) for line in sample) > len(sample) / 2:
        lines, sample = list(map(_unquote, lines)), list(map(_unquote, sample))
    scores = [sum(is_data(next(_csv_reader([line], delimiter))) for line in sample) for delimiter in delimiters]
    best = max(scores[:-1]) or scores[-1]  # A space counts only if nothing else works.
    delimiter = next(delimiter for delimiter, score in zip(delimiters, scores, strict=True) if 2 * score >= best)
    spaced = (line.split() for line in sample if delimiter not in line)
    if max(Counter(len(row) for row in spaced if is_data(row)).values(), default=0) > best:
        delimiter = " "  # The other mark stands only in the titles, as in a legend's {0;1;2}.
    if delimiter == " " and "\xa0" in text:
        lines = [_PADDING_NO_BREAK.sub(" ", line) for line in lines]
    elif delimiter in ";\t" and sample:
        _mend_commented_header(lines, delimiter, Counter(line.count(delimiter) for line in sample if delimiter in line))
    return delimiter, _split_rows(path, lines, delimiter)


def _mend_commented_header(lines: list[str], delimiter: str, widths: Counter[int]) -> None:
    """Give the delimiter to a header after "#" that kept its commas, because a converter passed over comments."""
    width = max(widths, key=widths.__getitem__, default=0)
    for number, line in enumerate(lines[:_HEADER_ROWS]):
        if line.startswith("#") and delimiter not in line and line.count(",") == width > 1:
            lines[number] = line.replace(",", delimiter)


def _unquote(line: str) -> str:
    match = _QUOTED_LINE.fullmatch(line)
    return match[1].replace('""', '"') if match else line


def _csv_reader(lines: list[str], delimiter: str) -> Any:
    return csv.reader((f"{line.strip(' ')}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def _split_rows(path: Path, lines: list[str], delimiter: str) -> Iterator[Row]:
    reader = _csv_reader(lines, delimiter)
    line = 1
    row_count = 0
    unclosed_quote = 'a cell is far too long, or its quote (") is never closed; close or remove the quote'
    try:
        for cells in reader:
            if reader.line_num > line + _LINES_IN_A_CELL or line < reader.line_num == len(lines):
                raise file_error(path, unclosed_quote, line)
            if any(cells):
                row_count += 1
                if row_count > SERIES_ROWS + _HEADER_ROWS:
                    raise _too_many_rows(path)
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise file_error(path, unclosed_quote, line) from None


def _too_many_rows(path: Path) -> CaseError:
    return file_error(path, f"the file has over {SERIES_ROWS:,} rows; shorten it or thin it out")


def split_number(cell: str) -> tuple[str, str]:
    """Return the number and the unit in a cell such as `−1 234,5 W/m²`. Both are empty if the cell is no number."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_PLAIN_SIGNS))
    match = _NUMBER.fullmatch(cell.strip()) if len(cell) <= 100 else None
    if not match:
        return "", ""
    return match["number"].replace(" ", "").replace("'", ""), match["unit"] or ""


@lru_cache(maxsize=4096)
def whole_number(cell: str) -> int | None:
    """Return the part of a date or a time that a cell holds. A spreadsheet may write a year as 2,005 or 2005.00."""
    match = re.fullmatch(r"\+?([12][.,](?!000)\d{3}|\d{1,4})(?:[.,]0*)?", split_number(cell)[0])
    return int(re.sub("[.,]", "", match[1])) if match else None


def as_digits(cell: str) -> str:
    """Return a date such as 20240115 that a spreadsheet wrote as 20,240,115 or 2.0240115E+07. Leave other cells."""
    if (cell.isascii() and cell.isdigit()) or not (number := split_number(cell)[0]):
        return cell
    value = _to_float(number, "")
    return f"{value:.0f}" if 1e7 < value < 1e14 and value.is_integer() else cell


def read_numbers(cells: Sequence[str], warnings: list[Notice], *, expect_thousands: bool = False) -> Floats:
    """Read a column, with NaN for each cell that is no number, and add to `warnings`.

    Whether `1,200` is 1.2 or 1200 follows from the other cells, and from whether the quantity runs into thousands.
    """
    numbers = {cell: cell if _PLAIN_NUMBER.fullmatch(cell) else split_number(cell)[0] for cell in dict.fromkeys(cells)}
    separator, example = _find_thousands_separator([number for number in numbers.values() if number], expect_thousands)
    if separator:
        warning = Notice(
            "thousands-separator",
            '"{written}" was read as {number}. If that is wrong, write every number in one format.',
            written=example,
            number=example.replace(separator, ""),
        )
        warnings.append(warning)
    value_of_cell = {cell: _to_float(number or "nan", separator) for cell, number in numbers.items()}
    values = np.fromiter(map(value_of_cell.__getitem__, cells), float, len(cells))
    return np.where(np.isinf(values), np.nan, values)


def _find_thousands_separator(numbers: list[str], expect_thousands: bool) -> tuple[str, str]:
    """Return the mark that groups thousands in numbers that could be read either way, and one such number."""
    for mark, other_mark in (",.", ".,"):
        # A number with both marks speaks for itself.
        marked = [number for number in numbers if mark in number and other_mark not in number]
        if not marked or not all(_MAYBE_THOUSANDS.fullmatch(number) or number.count(mark) > 1 for number in marked):
            continue
        certain = (number for number in numbers if not _MAYBE_THOUSANDS.fullmatch(number))
        if any(number.rfind(other_mark) > number.rfind(mark) for number in certain):
            return mark, marked[0]
        # Whole numbers that stop just short of a thousand suggest it too. 999… is a code for a missing value.
        digits = max((len(number) for number in numbers if number.isdigit() and number[:3] != "999"), default=0)
        # A format that writes "85" with no decimals would not write "1.200" with three.
        is_padded = any(number.endswith("0") for number in marked)
        if expect_thousands and (digits == 3 or (is_padded and 0 < digits < 3)):
            return mark, marked[0]
    return "", ""


def _to_float(number: str, thousands_separator: str) -> float:
    if number.count(",") + number.count(".") > 1:  # The first of several marks groups thousands.
        thousands_separator = next(character for character in number if character in ",.")
    return float(number.replace(thousands_separator, "").replace(",", "."))


def refuse_garbled(path: Path, values: Floats, cells: Sequence[str], lines: Integers) -> None:
    """Raise at cells such as `20. Mai` or `(1.5)`: they are damaged data, not missing data."""
    garbled = [row for row in np.flatnonzero(np.isnan(values)).tolist() if _GARBLED.match(cells[row])][:10]
    complaint = "is no number; write one like 20.5 or 20,5 (a spreadsheet may have turned it into a date)"
    problems = [Problem(f'"{excerpt(cells[row])}" {complaint}', "", str(path), int(lines[row])) for row in garbled]
    if problems:
        raise CaseError(*problems)
