"""CSV that a spreadsheet opens as data, never as formulas."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

_BYTE_ORDER_MARK = "\ufeff"
"""Excel needs this mark to read UTF-8. A plain script reads it as part of the first key, so ASCII files omit it."""
_BEFORE_FORMULA = re.compile(r"""(?:^|[;\t\r\n])(?>(?:"|[^\S\t\r\n])*)(?=[-=+@＝＋－＠])""")
"""The start of a cell with any spaces and quotes, if a sign that starts a formula comes next.

Where the list separator is a semicolon, Excel ignores our quotes and starts a cell after each one.
"""


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write the text of a whole file. Its lines end in CRLF, so save it with `write_bytes(text.encode())`."""
    lines = io.StringIO()
    csv.writer(lines).writerows(map(_format_cell, cells) for cells in (header, *rows))
    text = lines.getvalue()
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
    return _BEFORE_FORMULA.sub(r"\g<0>'", str(value))  # An apostrophe makes a formula plain text.
