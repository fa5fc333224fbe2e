"""The sheets of an Excel workbook (.xlsx), as the text that a spreadsheet would save."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

from coldbridge.deferred import Deferred
from coldbridge.errors import CaseError
from coldbridge.limits import SERIES_FILE_BYTES, SERIES_ROWS, WORKBOOK_CELLS, WORKBOOK_UNPACKED_BYTES
from coldbridge.reading.text import file_error, read_bytes

openpyxl = Deferred("openpyxl")

_HALF_A_SECOND = timedelta(milliseconds=500)
_DRIFT = 0.02
"""Seconds. Times that a spreadsheet has added up row by row miss the whole second by less than this."""


def is_workbook(path: Path) -> bool:
    return path.suffix.casefold() in (".xlsx", ".xlsm")


def read_sheets(path: Path) -> dict[str, str]:
    """Return the text of each sheet that is not empty, by name. A line holds a row, with tabs between its cells."""
    return _read_once(path, read_bytes(path, SERIES_FILE_BYTES))


@lru_cache(maxsize=1)
def _read_once(path: Path, data: bytes) -> dict[str, str]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > WORKBOOK_UNPACKED_BYTES:
                raise _too_large(path, f"{WORKBOOK_UNPACKED_BYTES:,} bytes when it is unpacked")
        with warnings.catch_warnings(action="ignore"):  # They concern styles and extensions, which are not used.
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return dict(_write_sheets(path, workbook))
    except (CaseError, ImportError, MemoryError):
        raise
    except Exception:  # The library has no error of its own for a damaged file.
        advice = "it may be damaged, locked by a password or of another kind; save it again as .xlsx or as CSV"
        raise file_error(path, f"this cannot be read as a workbook; {advice}") from None


def _write_sheets(path: Path, workbook: Any) -> Iterator[tuple[str, str]]:
    cell_count = 0
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # Some programs state a wrong size.
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        for number, row in enumerate(sheet.iter_rows(), 1):
            cell_count += len(row)
            if cell_count > WORKBOOK_CELLS or number > SERIES_ROWS:
                raise _too_large(path, f"{WORKBOOK_CELLS:,} cells or {SERIES_ROWS:,} rows")
            writer.writerow(map(_write_cell, row))
            if text.tell() > SERIES_FILE_BYTES:
                raise _too_large(path, f"{SERIES_FILE_BYTES:,} characters in a sheet")
        if text.getvalue().strip('\t\n"'):
            yield sheet.title, text.getvalue()


def _too_large(path: Path, limit: str) -> CaseError:
    return file_error(path, f"the workbook has over {limit}; save the sheet as CSV, or remove what is not needed")


def _write_cell(cell: Any) -> str:
    """Write a cell so that it can be read in only one way."""
    value = cell.value
    if isinstance(value, datetime):
        return _write_moment(value).removesuffix(" 00:00:00")  # It may be a date whose clock time has its own cell.
    if isinstance(value, time):
        return _write_moment(datetime.combine(datetime.min, value)).split()[1]
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A per cent sign in quotes is only a label. Without them, the cell holds a fraction.
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return f"{_write_number(100 * value)} %"
        return _write_number(value)
    return "" if value is None else " ".join(str(value).split())


def _write_moment(moment: datetime) -> str:
    whole = (moment + _HALF_A_SECOND).replace(microsecond=0)
    return (whole if abs((moment - whole).total_seconds()) < _DRIFT else moment).isoformat(" ")


def _write_number(value: float) -> str:
    text = f"{value:.15g}"
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text  # 1.234 could be taken for a thousand and more.
