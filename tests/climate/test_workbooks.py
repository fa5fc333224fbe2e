from datetime import datetime, time, timedelta

import openpyxl
import pytest

from coldbridge.climate.logger.reader import read_logger
from coldbridge.errors import CaseError
from coldbridge.reading import workbook

FIRST = datetime(2024, 1, 31, 23)
MOMENTS = [FIRST + timedelta(hours=hour) for hour in range(3)]
VALUES = [-1.5, 2, 1.234]


def table(name="T", values=VALUES):
    return [["time", name], *zip(MOMENTS, values, strict=True)]


@pytest.fixture
def read(tmp_path):
    def read(sheets, column=None, quantity="temperature", number_format=None, **options):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            for cell in sheet["B"] if number_format else ():
                cell.number_format = number_format
        book.save(tmp_path / "log.xlsx")
        return read_logger(tmp_path / "log.xlsx", column, quantity, **options)

    return read


@pytest.mark.parametrize(
    "rows",
    [
        table(),
        [["Logger 7"], [], *([None, *row] for row in table("T\n[°C]"))],
        [["date", "clock", "T"], *([t.date(), time(t.hour), value] for t, value in zip(MOMENTS, VALUES, strict=True))],
        [["time;T"], *([f"{t};{value}"] for t, value in zip(MOMENTS, VALUES, strict=True))],
    ],
)
def test_a_sheet_reads_like_its_text(read, rows):
    record = read({"notes": [["Site", "Lviv"]], "data": rows})
    assert (record.start, record.times.tolist()) == (FIRST, [0, 3600, 7200])
    assert (record.values.tolist(), record.warnings) == (VALUES, ())


def test_numbers_keep_their_meaning(read):
    assert read({"a": table("sun", [850, 1.25, 1.125])}, quantity="irradiance").values.tolist() == [850, 1.25, 1.125]
    humid = read({"a": table("RH", [0.5, 0.55, 0.6])}, quantity="humidity", number_format="0%")
    assert (humid.values.tolist(), humid.warnings) == ([50, 55, 60], ())


def test_the_sheet_is_named_or_follows_from_the_column(read):
    sheets = {"North": table("T"), "South": table("T", [4, 5, 6]), "Hall": table("Room", [7, 8, 9])}
    assert read(sheets, "Room").values.tolist() == [7, 8, 9]
    assert read(sheets, "T", sheet="south").values.tolist() == [4, 5, 6]
    with pytest.raises(CaseError, match=r'set sheet to one of "North", "South"$'):
        read(sheets, "T")
    with pytest.raises(CaseError, match="South"):
        read(sheets, sheet="Suoth")


def test_an_error_names_the_row(read):
    with pytest.raises(CaseError) as error:
        read({"a": [[], *table(values=[1, datetime(2024, 5, 20), 3])]})
    assert error.value.problems[0].line == 4


@pytest.mark.parametrize("limit", ["WORKBOOK_CELLS", "WORKBOOK_UNPACKED_BYTES"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 5)
    with pytest.raises(CaseError, match="has over 5 "):
        read({"a": table()})


def test_a_file_that_is_no_workbook(tmp_path):
    (tmp_path / "log.xlsx").write_bytes(b"\xd0\xcf\x11\xe0")
    with pytest.raises(CaseError, match="save it again"):
        read_logger(tmp_path / "log.xlsx", None, "temperature")
