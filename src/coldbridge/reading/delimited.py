"""Rows and numbers of delimited text, in whatever dialect a logger or a spreadsheet wrote it."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import translate
from coldbridge.limits import SERIES_ROWS
from coldbridge.reading.text import excerpt, file_error

if TYPE_CHECKING:
    from _csv import Reader

# A comma may be a decimal mark and a space part of a date, so they are tried last.
_DELIMITERS = "\t;|, "
_HEADER_ROWS = 1000
_LINES_IN_A_CELL = 10
_SIGNS = str.maketrans({"−": "-", "–": "-", "‑": "-", "\u200b": None, "’": "'", "º": "°"})
_NUMBER = re.compile(
    r"""['="]*(?P<number>[-+]?(?:[1-9]\d{0,2}(?P<group>[ '.,])\d{3}(?:(?P=group)\d{3})*"""
    r"(?:(?!(?P=group))[.,]\d+)?|(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:e[-+]?\d+)?))"
    r"""['"]? ?(?P<unit>%(?: ?r[hf])?|°? ?[CFKСК]|°|(?:k?W|Вт)/[mм]2|s|min|h|d)?""",
    re.IGNORECASE,
)
# Digits that are not part of an error code such as E01 or #DIV/0!.
_GARBLED = re.compile(r"(?!\s*(?:#|e(?:rr(?:or)?)?[ .:_-]*\d))\D*\d", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

Rows = Iterator[tuple[int, list[str]]]
"""The line and the cells of each row."""


def read_rows(path: Path, text: str, is_data: Callable[[list[str]], bool]) -> tuple[str, Rows]:
    """Return the delimiter under which most lines pass `is_data`, and the rows that are not empty."""
    if text.count("\n") > 2 * SERIES_ROWS + _HEADER_ROWS:  # Some programs leave every second line empty.
        raise _too_many_rows(path)
    lines = text.split("\n")
    if declared := re.match(r'"?sep=(.)"?[,;\s]*$', lines[0][:200], re.IGNORECASE):
        lines[0] = ""
    sample = [line for line in lines[:100] + lines[100 :: len(lines) // 100 + 1] if len(line) < 20_000]
    # A spreadsheet that took the file for one column saves each line in quotes.
    wrapped = re.compile(r'"((?:[^"]|"")*+)"[,;\t]*')
    if sum(bool(wrapped.fullmatch(line)) for line in sample) > sum(map(bool, sample)) / 2:
        lines, sample = (
            [match[1].replace('""', '"') if (match := wrapped.fullmatch(line)) else line for line in part]
            for part in (lines, sample)
        )
    candidates = (declared[1] if declared and declared[1] != '"' else "") + _DELIMITERS
    scores = [sum(is_data(next(_reader([line], delimiter))) for line in sample) for delimiter in candidates]
    best = max(scores[:-1]) or scores[-1]
    delimiter = next(candidate for candidate, score in zip(candidates, scores, strict=True) if 2 * score >= best)
    return delimiter, _rows(path, lines, delimiter)


def _reader(lines: list[str], delimiter: str) -> "Reader":
    ended = (f"{line.strip(' ')}\n" for line in lines)
    return csv.reader(ended, delimiter=delimiter, skipinitialspace=True)


def _rows(path: Path, lines: list[str], delimiter: str) -> Rows:
    reader = _reader(lines, delimiter)
    line, count = 1, 0
    unclosed = 'a cell is far too long, or its quote (") is never closed; close or remove the quote'
    try:
        for cells in reader:
            end = reader.line_num
            if end > line and (end - line > _LINES_IN_A_CELL or end == len(lines)):
                raise file_error(path, unclosed, line)
            if any(cells):
                count += 1
                if count > SERIES_ROWS + _HEADER_ROWS:
                    raise _too_many_rows(path)
                yield line, cells
            line = end + 1
    except csv.Error:
        raise file_error(path, unclosed, line) from None


def _too_many_rows(path: Path) -> CaseError:
    return file_error(path, f"the file has over {SERIES_ROWS:,} rows; shorten it or thin it out")


def split_number(cell: str) -> tuple[str, str]:
    """The number in a cell such as `−1 234,5 W/m²` and its unit; both empty if the cell is no number."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_SIGNS))
    if len(cell) > 100 or not (match := _NUMBER.fullmatch(cell.strip())):
        return "", ""
    return match["number"].replace(" ", "").replace("'", ""), match["unit"] or ""


def read_numbers(cells: Sequence[str], *, large: bool) -> tuple[Floats, list[str]]:
    """Read a column, with NaN for each cell that is no number. Return the values and warnings.

    Whether `1,200` is 1.2 or 1200 follows from the other cells. `large` says that thousands are likely.
    """
    distinct = dict.fromkeys(cells)
    plain = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?").fullmatch
    numbers = {cell: cell if plain(cell) else split_number(cell)[0] for cell in distinct}
    separator, example = _thousands_separator([number for number in numbers.values() if number], large)
    known = {cell: _value(number, separator) for cell, number in numbers.items()}
    values = np.fromiter(map(known.__getitem__, cells), float, len(cells))
    values[np.isinf(values)] = nan
    if not separator:
        return values, []
    whole = example.replace(separator, "")
    return values, [
        translate('"{0}" was read as {1}; if that is wrong, write every number in one format', example, whole)
    ]


def _thousands_separator(numbers: list[str], large: bool) -> tuple[str, str]:
    """The mark that groups thousands in numbers that could be read either way, and one such number."""
    for mark, other in (",.", ".,"):
        # A number with both marks speaks for itself.
        marked = [number for number in numbers if mark in number and other not in number]
        if not marked or not all(_MAYBE_THOUSANDS.fullmatch(number) or number.count(mark) > 1 for number in marked):
            continue
        certain = (number for number in numbers if not _MAYBE_THOUSANDS.fullmatch(number))
        if any(number.rfind(other) > number.rfind(mark) for number in certain):
            return mark, marked[0]
        whole = [number for number in numbers if number.isdigit() and not number.startswith("999")]
        # A format that writes "850" with no decimals would not write "1.200" with three.
        padded = any(number.endswith("0") for number in marked)
        if large and whole and (padded or max(map(len, whole)) == 3) and max(map(len, whole)) < 4:
            return mark, marked[0]
    return "", ""


def _value(number: str, separator: str) -> float:
    if not number:
        return nan
    if "," in number and "." in number:
        separator = "," if number.index(",") < number.index(".") else "."
    elif number.count(",") > 1 or number.count(".") > 1:
        separator = "," if "," in number else "."
    return float(number.replace(separator, "").replace(",", "."))


def refuse_garbled(path: Path, values: Floats, cells: Sequence[str], lines: Integers) -> None:
    """Stop at cells such as `20. Mai` or `(1.5)`: they are damaged data, not missing data."""
    unread = np.flatnonzero(np.isnan(values)).tolist()
    garbled = [row for row in unread if _GARBLED.match(cells[row])]
    advice = "write one like 20.5 or 20,5 (a spreadsheet may have turned it into a date)"
    problems = [
        Problem(f'"{excerpt(cells[row])}" is no number; {advice}', file=str(path), line=int(lines[row]))
        for row in garbled[:10]
    ]
    if problems:
        raise CaseError(*problems)
