from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldbridge.climate.logger.reader import read_logger
from coldbridge.errors import CaseError
from coldbridge.reading import delimited

CLEAN = "time,T\n2024-01-31 23:00,-1.5\n2024-02-01 00:00,2\n2024-02-01 01:00,3.25\n"


@pytest.fixture
def read(tmp_path):
    def read(text, column=None, quantity="temperature", **options):
        (tmp_path / "log.csv").write_bytes(text.encode(options.get("encoding", "utf-8")))
        return read_logger(tmp_path / "log.csv", column, quantity, **options)

    return read


def table(times, values=None, header="time;T"):
    return "\n".join([header, *(f"{t};{v}" for t, v in zip(times, values or range(len(times)), strict=True))])


def hourly(values, name="T"):
    return table(range(len(values)), values, f"time [h];{name}")


@pytest.mark.parametrize("column", [None, " t "])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ",").replace("-1,", "−1,"),
        CLEAN.replace(",", "\t").replace("\n", "\n\t\n\n"),
        CLEAN.replace(",", " , "),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Logger 7\nStart,2024-01-31 23:00,3600\nSerial,1234\n\n" + CLEAN + "\nMean,1.25\nEnd of data",
        "2024-02-05,export\n" + CLEAN,
        CLEAN.replace("T\n", "T\n,°C\n"),
        CLEAN.replace("T\n", '"T\n[°C]"\n').replace("-1.5", '"-1,5"').replace("3.25", '"3,25"'),
        CLEAN.replace("time", ""),
        "# " + CLEAN.replace("2\n", "2\ntime,T\n"),
        "\n".join(f'"{line}"' for line in CLEAN.splitlines()),
        "time,T\n" + "\n".join(CLEAN.splitlines()[:0:-1]),
        "Nr.;Datum;Uhrzeit;T\n1;31.01.2024;23:00;-1,5\n2;01.02.2024;00:00;2\n3;;01:00;3,25",
        "Date Time T\n2024-01-31  23:00 -1.5\n2024-02-01  00:00  2\n2024-02-01  01:00  3.25",
        "year,month,day,hour,T\n2024,1,31,23,-1.5\n2024,2,1,0,2\n2024,2,1,1,3.25",
        "date,hour,T\n2024-01-31,23,-1.5\n2024-01-31,24,2\n2024-02-01,1,3.25",
        "Date,T\n45322.9583,-1.5\n45323,2\n45323.0417,3.25",
    ],
)
def test_layouts(read, text, column):
    record = read(text, column)
    assert record.times.tolist() == [0, 3600, 7200]
    assert record.values.tolist() == [-1.5, 2, 3.25]
    assert (record.start, record.warnings) == (datetime(2024, 1, 31, 23), ())


@pytest.mark.parametrize(
    "spelling",
    [
        "2024-03-{}T{}:30:00Z",
        "2024-03-{} {}:30:00.000+02:00",
        "2024/3/{} {}:30",
        "{}.03.24 {}:30",
        "{}.03.2024, {}:30 Uhr",
        "{}.03.2024 {}.30",
        "{}/03/2024 {}:30",
        "3/{}/2024 {half}:30:00\u202fPM",
        "March {}th, 2024 {half}:30 p.m.",
        "{}-Mar-24 {}:30",
        "Freitag, {}. März 2024 {}:30 MEZ",
        "{} березня 2024 р. {}:30",
        "202403{}{}30",
        "202403{}T{}3000",
    ],
)
def test_date_spellings(read, spelling):
    record = read(table([spelling.format(15, 12, half=12), spelling.format(16, 13, half=1)]))
    assert (record.start, record.times.tolist()) == (datetime(2024, 3, 15, 12, 30), [0, 25 * 3600])


def test_ambiguous_dates_need_date_order(read):
    text = table(["01/02/2024 00:00", "01/03/2024 00:00"])
    with pytest.raises(CaseError, match=r"line 2.*ambiguous.*date_order"):
        read(text)
    assert read(text, date_order="day-first").times[1] == 29 * 86400
    assert read(text, date_order="month-first").times[1] == 86400
    assert read(text.replace("time", "time (MM/DD/YYYY)")).times[1] == 86400
    assert read(text.replace("/", ".")).start == datetime(2024, 2, 1)


@pytest.mark.parametrize(
    ("day", "clocks", "step", "warnings"),
    [
        ("2024-03-31", ["00:00", "01:00", "03:00", "04:00"], 3600, 1),
        ("2024-10-27", ["01:00", "02:00", "02:00", "03:00"], 3600, 1),
        ("2024-10-27", ["03:00", "03:30", "03:00", "03:30", "04:00"], 1800, 1),
        ("2024-10-27", ["01:00+02:00", "02:00+02:00", "02:00+01:00"], 3600, 0),
        ("", ["22:00", "23:00", "00:00", "01:00"], 3600, 0),
    ],
)
def test_clock_changes_and_midnight(read, day, clocks, step, warnings):
    record = read(table([f"{day} {clock}" for clock in clocks]))
    assert record.times.tolist() == [step * row for row in range(len(clocks))]
    assert record.values.tolist() == list(range(len(clocks)))
    assert [warning.code for warning in record.warnings] == ["clock-change"] * warnings


@pytest.mark.parametrize(
    ("header", "unit", "seconds", "warning"),
    [
        ("time [h];T", None, 3600, ""),
        ("Zeit in min;T", None, 60, ""),
        ("Час, год;T", None, 3600, ""),
        ("t;T\nd;°C", None, 86400, ""),
        ("time;T", "h", 3600, ""),
        ("time;T", None, 1, "guessed-seconds"),
        ("time_s;T", "h", 1, "unused-time-unit"),
    ],
)
def test_numeric_times(read, header, unit, seconds, warning):
    record = read(table([1, 2, 3], header=header), "T", time_unit=unit)
    assert (record.times.tolist(), record.start) == ([seconds, 2 * seconds, 3 * seconds], None)
    assert [notice.code for notice in record.warnings] == ([warning] if warning else [])


def test_unix_time(read):
    record = read(table([1704067200, 1704067800]))
    assert (record.start, record.times.tolist()) == (datetime(2024, 1, 1), [0, 600])


@pytest.mark.parametrize(
    ("name", "cells", "quantity", "values"),
    [
        ("Temp, °F (S/N: 1)", [32, 212], "temperature", [0, 100]),
        ("temp_F", [32, 212], "temperature", [0, 100]),
        ("T", ["32 °F", "212 °F"], "temperature", [0, 100]),
        ("Т [К]", [273.15, 293.15], "temperature", [0, 20]),
        ("Sensor F", [32, 33], "temperature", [32, 33]),
        ("boiler", [98, 99.9, 101], "temperature", [98, 99.9, 101]),
        ("T", ["20,120", "21", "21,125"], "temperature", [20.12, 21, 21.125]),
        ("RH", ["99.9%", "102%"], "humidity", [99.9, 100]),
        ("sun", [-3, 900, 999, "1,020"], "irradiance", [0, 900, 999, 1020]),
        ("sun [kW/m²]", [0.5, 1], "irradiance", [500, 1000]),
        ("sun [J/cm²]", [36, 72], "irradiance", [150, 200, 200]),
        ("q", ["-1.234,5", "1 200,5"], "heat-flux", [-1234.5, 1200.5]),
    ],
)
def test_values_and_units(read, name, cells, quantity, values):
    assert read(hourly(cells, name), quantity=quantity).values == pytest.approx(values)


@pytest.mark.parametrize("quantity", ["temperature", "humidity", "irradiance", "heat-flux"])
@pytest.mark.parametrize("code", ["-999", "9999", "-9999,0", "NaN", "", "---", "#DIV/0!", "E01", "inf"])
def test_missing_values_are_bridged(read, code, quantity):
    record = read(hourly([code, 2, code, 4], "x"), quantity=quantity)
    assert record.values.tolist() == [2, 2, 3, 4]
    assert "lines 2, 4" in record.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "code", "facts"),
    [
        (table([0, 600, 1200, 4800]), {}, "gap-in-series", ["60 min", "line 5"]),
        (table([0, 600, 600, 1200]), {}, "repeated-times", ["line 4"]),
        (table([0, 600, "", 1200]), {}, "untimed-rows", ["line 4"]),
        (table([45000, 45000.5]), {}, "guessed-spreadsheet-dates", ['"time"', "time_unit"]),
        (table([1704067200000, 1704067800000]), {}, "guessed-unix-time", ['"time"', "time_unit"]),
        (table(["2020-01-30", "2020-01-31", "2021-02-01", "2021-02-02"]), {}, "joined-years", ["line 4"]),
        (hourly([2, 99.9, 4]), {}, "missing-values", ['"99.9"']),
        (hourly([20, 21], "T [K]"), {}, "log-not-kelvin", ["°C"]),
        (hourly([68, 70], "Sensor F"), {}, "log-maybe-fahrenheit", ["°F"]),
        (hourly([0.5, 0.6]), {"quantity": "humidity"}, "log-maybe-fractions", ["fractions"]),
        (hourly([900, "1,020"], "sun"), {"quantity": "irradiance"}, "thousands-separator", ["1020"]),
        (CLEAN, {"date_order": "day-first"}, "unused-date-order", ["date_order"]),
        ("time;RH %;Temp\n0;50;1\n60;50;2", {}, "guessed-column", ['"Temp"']),
    ],
)
def test_warnings(read, text, options, code, facts):
    (warning,) = read(text, **options).warnings
    assert warning.code == code
    assert all(fact in warning for fact in ["log.csv", *facts])


def test_columns_by_name_or_number(read):
    text = "Start;Кінець;Вулиця, °С;Кімната\n0;60;1;20\n60;120;2;21"
    record = read(text, "ВУЛИЦЯ", time_column="кінець", encoding="cp1251")
    assert (record.times.tolist(), record.values.tolist(), record.warnings) == ([60, 120], [1, 2], ())
    assert read("0,1,20\n60,2,21", "3").values.tolist() == [20, 21]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "no rows"),
        ("time;T\n0;1", {}, "two or more"),
        ("time;inside;outside\n0;1;2\n60;1;2", {}, 'set column to one of "inside", "outside"'),
        ("time;inside;outside\n0;1;2\n60;1;2", {"column": "outsde"}, 'did you mean "outside"'),
        ("time;T;T\n0;1;2\n60;1;2", {"column": "T"}, 'number "2" or "3"'),
        (CLEAN, {"time_column": "tme"}, 'time_column "tme".*did you mean "time"'),
        (CLEAN.replace(".", ","), {"column": "T"}, "line 2.*decimal commas"),
        (CLEAN.replace("02-01 00", "02-31 00"), {}, 'line 3: "2024-02-31 00:00" is no time'),
        (CLEAN.replace(",2\n", ',"2\n'), {}, "line 3.*never closed"),
        (table(["13/01/2024", "14/01/2024"]), {"date_order": "month-first"}, 'date_order = "day-first"'),
        (table(["24-01-13", "24-01-14"]), {}, "year-first"),
        (table([0, 0, 60, 60, 120, 120, 180, 180]), {}, "one sensor to a column"),
        (table([5, 3, 6, 2, 7, 1, 8], header="a;b"), {}, "time_column"),
        (hourly([1, "20. Mai", 2]), {}, 'line 3: "20. Mai" is no number'),
        (hourly([1, "(1.5)", 2]), {}, "line 3.*is no number"),
        (hourly([-999, -999]), {}, "no usable value"),
        (hourly([50, 60], "RH [%]"), {}, "no unit of temperature"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(CaseError, match=message):
        read(text, **options)


def test_too_many_rows_are_refused(read, monkeypatch):
    monkeypatch.setattr(delimited, "SERIES_ROWS", 10)
    with pytest.raises(CaseError, match="over 10 rows"):
        read(hourly([1] * 1015))


CELLS = [
    *["", " ", '"', "0", "1", "60", "2,5", "1.200", "-999", "1e999", "1e-320", "45000.5", "20240101", "٣", "²"],
    *["time", "T [K]", "date", "hour", "year", "J/cm2", "24:00", "1:00 PM", "2024-10-27 02:00", "1/2/24"],
    *["31.12.9999 23:59+14", "1 May 2024"],
]


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(
    st.lists(st.lists(st.sampled_from(CELLS) | st.text(max_size=3), min_size=1, max_size=4), max_size=6),
    st.sampled_from(",;\t "),
    st.sampled_from([None, "T", "2"]),
    st.sampled_from(["", "0;1\n60;2\n", CLEAN]),
)
def test_any_table_gives_a_series_or_a_case_error(tmp_path_factory, rows, delimiter, column, start):
    path = tmp_path_factory.getbasetemp() / "fuzz.csv"
    path.write_text(start + "\n".join(map(delimiter.join, rows)), encoding="utf-8")
    try:
        record = read_logger(path, column, "temperature")
    except CaseError as error:
        assert error.problems[0].file == str(path)
    else:
        assert (np.diff(record.times) > 0).all()
        assert np.isfinite(record.values).all()
