"""Tables as weather services, home automation and loggers lay them out."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from coldbridge.climate.logger.reader import read_logger
from coldbridge.errors import CaseError

HOURS = [f"2024-01-01T{hour:02}:00" for hour in range(6)]


@pytest.fixture
def read(tmp_path):
    def read(lines, column=None, **options):
        (tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
        return read_logger(tmp_path / "log.csv", column, "temperature", **options)

    return read


@pytest.mark.parametrize("column", [None, "air"])
@pytest.mark.parametrize(
    "above",
    [
        ["latitude,longitude,elevation,zone", "50.4,30.5,170,GMT", ""],
        ["Latitude: 50.4", "month,year", *(f"{month},{2000 + month}" for month in range(1, 13))],
        ["time,wind (m/s)", "2024-01-01T00:15,3"],
    ],
)
def test_a_table_above_the_values_is_passed_over(read, above, column):
    record = read([*above, "time,air (°C)", *(f"{time},{value}" for value, time in enumerate(HOURS))], column)
    assert (record.values.tolist(), record.warnings, record.column) == ([0, 1, 2, 3, 4, 5], (), "air (°C)")


def test_a_table_below_is_read_only_if_it_is_asked_for(read):
    lines = ["time,air", *(f"{time},1" for time in HOURS), "", "time,air_max", "2024-01-01,8", "2024-01-02,9"]
    assert read(lines, "air").values.tolist() == [1] * 6
    (warning,) = read(lines, "air").warnings
    assert (warning.code, "line 9" in warning) == ("second-table", True)
    assert read(lines, "air_max").values.tolist() == [8, 9]


@pytest.mark.parametrize("stamp", ["{:%Y%m%d}:1200", "{:%m/%d/%Y} 24:00"])
def test_the_months_of_a_typical_year_follow_each_other(read, stamp):
    years = [2012, 2016, 2011, 2007, 2019, 2006, 2006, 2020, 2008, 2014, 2010, 2017]
    days = [date(2001, 1, 1) + timedelta(day) for day in range(365)]
    record = read(["time,T", *(f"{stamp.format(day.replace(years[day.month - 1]))},{day.month}" for day in days)])
    assert record.values.tolist() == [day.month for day in days]
    assert (set(np.diff(record.times)), record.warnings) == ({86400}, ())
    assert (record.start + timedelta(seconds=record.times[60])).strftime("%m") == "03"


@pytest.mark.parametrize("between", ["time,Temp S/N 20417", "Event,battery changed"])
def test_a_second_header_or_an_event_ends_no_table(read, between):
    rows = [f"{time},{value}" for value, time in enumerate(HOURS)]
    record = read(["time,Temp S/N 10233", *rows[:2], between, *rows[2:]])
    assert (record.values.tolist(), record.warnings) == ([0, 1, 2, 3, 4, 5], ())


def test_a_log_of_two_winters_keeps_its_summer(read):
    record = read(["time,T", "2020-01-30,1", "2020-01-31,1", "2021-01-01,2", "2021-01-02,2"])
    assert record.times[record.values.argmax()] == 337.5 * 86400  # a daily mean stands at noon


def sensors(name, labels, by_time):
    rows = [(f"{time}:{7 * value:02}", label, value) for value, label in enumerate(labels, 1) for time in HOURS]
    return [
        f"{name},state,time",
        *(f"{label},{value},{time}" for time, label, value in (sorted(rows) if by_time else rows)),
    ]


@pytest.mark.parametrize(
    ("name", "labels", "by_time"),
    [
        ("entity_id", ("yard", "hall"), False),
        ("entity_id", ("yard", "hall"), True),
        ("where", ("yard", "hall"), False),
        ("sensor_id", ("17", "23"), True),
    ],
)
def test_sensors_in_one_column_are_told_apart(read, name, labels, by_time):
    lines = sensors(name, labels, by_time)
    record = read(lines, labels[1])
    assert (record.values.tolist(), record.column, record.warnings) == ([2] * 6, labels[1], ())
    for column in (None, "state"):
        with pytest.raises(CaseError, match="names 2 sensors") as error:
            read(lines, column)
        assert all(label in str(error.value) for label in labels)


def test_a_sensor_that_starts_unavailable(read):
    lines = sensors("entity_id", ("yard", "hall"), by_time=False)
    lines[1] = lines[1].replace(",1,", ",unavailable,")
    assert set(read(lines, "yard").values) == {1}


def test_a_sensor_has_the_unit_that_stands_beside_it(read):
    rows = [f"{time},{sensor}" for sensor in ("yard,50,°F", "damp,80,%") for time in HOURS]
    assert read(["time,sensor,value,unit", *rows], "yard").values == pytest.approx([10] * 6)
    with pytest.raises(CaseError, match="no unit of temperature"):
        read(["time,sensor,value,unit", *rows], "damp")


def test_a_column_of_remarks_names_no_sensors(read):
    rows = [f"{time},{value},{('rain', 'fog')[value % 2]}" for value, time in enumerate(HOURS)]
    assert read(["time,T,sky", *rows]).values.tolist() == [0, 1, 2, 3, 4, 5]


def test_two_columns_of_one_name_go_by_number(read):
    lines = ["time;Temp;Temp", *(f"{time};20;5" for time in HOURS)]
    assert read(lines, "3").values.tolist() == [5] * 6
    for column in (None, "Temp"):
        with pytest.raises(CaseError, match=r'"2".*"3"'):
            read(lines, column)


@pytest.mark.parametrize("first", [datetime(2021, 4, 8, 20), datetime(2021, 4, 30, 20)])
@pytest.mark.parametrize(
    ("form", "order"), [("%y.%m.%d", "year-first"), ("%y/%m/%d", "year-first"), ("%m.%d.%y", "month-first")]
)
def test_an_order_that_tears_the_log_apart_is_never_taken(read, first, form, order):
    lines = ["time,T", *(f"{first + timedelta(hours=hour):{form} %H:%M},1" for hour in range(10))]
    record = read(lines, date_order=order)
    assert (record.start, set(np.diff(record.times)), record.warnings) == (first, {3600}, ())
    if (first.day, order) == (30, "month-first"):
        assert read(lines).start == first
    else:
        with pytest.raises(CaseError, match=order):
            read(lines)
