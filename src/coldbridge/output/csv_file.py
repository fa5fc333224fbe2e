"""CSV that a spreadsheet opens as data, never as formulas."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

_BYTE_ORDER_MARK = "\ufeff"
"""Excel needs this mark to read UTF-8. A plain script reads it as part of the first key, so ASCII files omit it."""
_FORMULA_STARTS = frozenset("=+-@＝＋－＠")
_OTHER_SEPARATORS = ";\t\r\n"


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write the text of a whole file. Its lines end in CRLF, so save it with `write_bytes(text.encode())`."""
    text = csv_row(header) + "".join(map(csv_row, rows))
    return text if text.isascii() else _BYTE_ORDER_MARK + text


def csv_row(cells: Iterable[object]) -> str:
    """Write one line, with its CRLF. None, NaN and infinity become empty cells."""
    line = io.StringIO()
    csv.writer(line).writerow(map(_format_cell, cells))
    return line.getvalue()


def _format_cell(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Real):
        return str(value) if isinstance(value, Integral) else _format_cell(float(value))
    return _escape_formulas(str(value))


def _escape_formulas(text: str) -> str:
    """Put an apostrophe before whatever could start a formula.

    Where the list separator is a semicolon, Excel ignores our quotes and starts a cell after each one.
    """
    escaped = []
    at_start = True
    for character in text:
        if at_start and character in _FORMULA_STARTS:
            escaped.append("'")
        escaped.append(character)
        at_start = character in _OTHER_SEPARATORS or (at_start and (character.isspace() or character == '"'))
    return "".join(escaped)
