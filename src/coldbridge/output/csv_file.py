"""CSV that a spreadsheet opens as data, never as formulas."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

_BYTE_ORDER_MARK = "\ufeff"
"""Without it Excel reads UTF-8 in the local code page; with it a plain script misreads the first key."""
_FORMULA_STARTS = frozenset("=+-@＝＋－＠")
_OTHER_SEPARATORS = ";\t\r\n"


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A whole file, with CRLF. Write it with `write_bytes(text.encode())`."""
    text = csv_row(header) + "".join(map(csv_row, rows))
    return text if text.isascii() else _BYTE_ORDER_MARK + text


def csv_row(cells: Iterable[object]) -> str:
    """One line, with its CRLF. None and numbers that are not finite are empty cells."""
    line = io.StringIO()
    csv.writer(line).writerow(map(_cell, cells))
    return line.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Real):
        return str(value) if isinstance(value, Integral) else _cell(float(value))
    return _as_text(str(value))


def _as_text(text: str) -> str:
    """An apostrophe goes before whatever could start a formula.

    Where the list separator is a semicolon, Excel ignores our quotes and starts a cell after each one.
    """
    written, at_start = [], True
    for character in text:
        if at_start and character in _FORMULA_STARTS:
            written.append("'")
        written.append(character)
        at_start = character in _OTHER_SEPARATORS or (at_start and (character.isspace() or character == '"'))
    return "".join(written)
