from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldbridge.climate.epw import COLUMNS, read_epw
from coldbridge.errors import CaseError


def row(month=1, day=1, hour=1, value=5.5, *, year=2005, minute=0, rest="80,1e5,0,0,300,410,520,130"):
    return f"{year},{month},{day},{hour},{minute},?9?9,{value},1.5,{rest}" + ",9" * 19


def days(first, count, year=None):
    dates = [first + timedelta(days=day) for day in range(count)]
    return [row(d.month, d.day, hour, hour / 2, year=year or d.year) for d in dates for hour in range(1, 25)]


def epw(rows, period="1,1,Data,Monday"):
    return "\n".join(["LOCATION,Köln,NW,DEU", 'COMMENTS 1,"a; b, c"', f"DATA PERIODS,{period}", *rows, ""])


@pytest.fixture
def read(tmp_path):
    def read(text, column="dry-bulb"):
        (tmp_path / "site.epw").write_bytes(text.encode("cp1252"))
        return read_epw(tmp_path / "site.epw").column(column)

    return read


@pytest.mark.parametrize(("column", "value"), [("dry-bulb", 5.5), ("relative-humidity", 80)])
@pytest.mark.parametrize("minute", [0, 30, 60])
def test_hour_n_stands_at_n_hours(read, column, value, minute):
    record = read(epw([row(hour=hour, minute=minute) for hour in (1, 2)]), column)
    assert record.times.tolist() == [3600, 7200]
    assert record.values.tolist() == [value, value]
    assert (record.start, record.warnings) == (datetime(2005, 1, 1), ())


@pytest.mark.parametrize(("column", "value"), list(zip(list(COLUMNS)[2:6], [410, 520, 130, 300], strict=True)))
def test_radiation_stands_in_the_middle_of_the_hour_before(read, column, value):
    record = read(epw([row(hour=1), row(hour=2, rest="80,1e5,0,0,100,100,100,100")]), column)
    assert record.times.tolist() == [0, 1800, 5400, 7200]
    assert record.values.tolist() == [value, value, 100, 100]


@pytest.mark.parametrize("minutes", [(15, 30, 45, 60), (15, 30, 45, 0), (0, 15, 30, 45), (0, 0, 0, 0)])
def test_sub_hourly_records(read, minutes):
    record = read(epw([row(hour=hour, minute=minute) for hour in (1, 2) for minute in minutes], "1,4,Data"))
    assert record.times.tolist() == list(range(900, 7201, 900))


@pytest.mark.parametrize(
    ("rows", "start"),
    [
        (days(datetime(2024, 2, 28), 3), datetime(2024, 2, 28)),
        (days(datetime(2023, 12, 31), 3), datetime(2023, 12, 31)),
        (days(datetime(2001, 2, 28), 1, 1988) + days(datetime(2001, 3, 1), 2, 1975), datetime(1987, 2, 28)),
    ],
    ids=["leap year", "new year", "typical year"],
)
def test_days_follow_each_other(read, rows, start):
    record = read(epw(rows))
    assert record.times.tolist() == list(range(3600, 72 * 3600 + 1, 3600))
    assert (record.start, record.warnings) == (start, ())


@pytest.mark.parametrize("code", ["99.9", "", "NaN", "-999"])
def test_missing_values_are_bridged(read, code):
    record = read(epw([row(hour=1, value=2), row(hour=2, value=code), row(hour=3, value=4)]))
    assert record.values.tolist() == [2, 3, 4]
    assert record.warnings[0].code == "missing-values"
    assert "line 5" in record.warnings[0]


def test_missing_repeated_and_misplaced_rows_are_named(read):
    record = read(epw([row(hour=hour, value=hour) for hour in (1, 2, 2, 4, 3, 7)], "1,1,Data,Monday,1/1,12/31"))
    assert record.values.tolist() == (record.times / 3600).tolist() == [1, 2, 3, 4, 7]
    facts = {
        "repeated-times": "line 6",
        "unsorted-times": "line 8",
        "gap-in-series": "3 h",
        "weather-ends-early": "7 h",
    }
    for (code, fact), warning in zip(facts.items(), record.warnings, strict=True):
        assert (warning.code, fact in warning) == (code, True)


def test_a_value_that_was_cut_short_is_not_read(read):
    record = read(epw([row(hour=1, value=12), row(hour=2, value=13), "2005,1,1,3,0,?9?9,1"]))
    assert record.values.tolist() == [12, 13, 13]


@pytest.mark.parametrize(
    "save",
    [
        lambda line: line.replace(",", ";").replace(".", ","),
        lambda line: line.replace(",", "\t"),
        lambda line: line.replace("2005", '"2,005"'),
        lambda line: line + ",,,,\r",
        lambda line: '"' + line.replace('"', '""') + '";;',
    ],
)
def test_files_saved_from_a_spreadsheet(read, save):
    record = read("\n".join(map(save, epw(days(datetime(2005, 1, 1), 1)).splitlines())))
    assert record.values.tolist() == [hour / 2 for hour in range(1, 25)]


@pytest.mark.parametrize(
    ("rows", "column", "message"),
    [
        ([], "dry-bulb", "no weather records"),
        ([row()], "drybulb", 'did you mean "dry-bulb"'),
        ([row(), row(2, 30)], "dry-bulb", 'line 5: "2005,2,30,1,0"'),
        ([row(), row(hour=2, value="05. Jul")], "dry-bulb", 'line 5: "05. Jul" is no number'),
        ([row(), row(hour=2, value="5,5")], "dry-bulb", "decimal comma"),
        ([row(hour=h, rest="999,0,0,0,0,0,0,0") for h in (1, 2)], "relative-humidity", "no usable value"),
        ([row(12, 1), row(1, 1), row(6, 1), row(3, 1)], "dry-bulb", "out of order"),
    ],
)
def test_refusals(read, rows, column, message):
    with pytest.raises(CaseError, match=message):
        read(epw(rows), column)


NUMBER = st.sampled_from([0, 1, 1, 1, 2, 2, 12, 24, 29, 60, 9999, "", "x"])
ROW = st.builds(row, NUMBER, NUMBER, NUMBER, NUMBER | st.floats(), year=NUMBER, minute=NUMBER)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.lists(ROW | st.text(max_size=9), max_size=6), st.sampled_from(["1,1", "1,4,a,b,1/1,2/30", ""]))
def test_any_rows_give_a_series_or_a_case_error(tmp_path_factory, rows, period):
    path = tmp_path_factory.getbasetemp() / "fuzz.epw"
    path.write_text(epw(rows, period), encoding="utf-8")
    try:
        record = read_epw(path).column("dry-bulb")
    except CaseError as error:
        assert error.problems[0].file == str(path)
    else:
        assert (np.diff(record.times) > 0).all()
        assert (np.abs(record.values) <= 90).all()
