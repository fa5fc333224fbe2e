"""All signals share one calendar, and repeat for as long as a run lasts."""

from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import pytest
from builders import AIRS, MATERIALS, case_of, layers, panel

from coldbridge import CaseError, run
from coldbridge.analysis import preview
from coldbridge.modelling import model_of

HOUR, DAY = 3600, 86400
MONTHS = [-6, -4, 1, 9, 15, 19, 21, 20, 14, 8, 2, -3]
SETBACK = {"times": ["6 h", "8 h", "22 h"], "values": [14, 20, 20], "repeat": "24 h"}
WIND = {"times": ["0 h", "12 h"], "values": [10, 40], "repeat": "24 h"}


def wall(outside=None, inside=None, extra=None, **transient):
    """Each air is given by its temperature, or by an `Air` with any keys."""
    environments = {}
    for side, given in (("inside", inside), ("outside", outside)):
        keys = {} if given is None else given.keys_ if isinstance(given, Air) else {"temperature": given}
        environments[side] = {key: value for key, value in (AIRS[side] | keys).items() if value is not None}
    keys = {"layers": layers(("stone", 100))} | (extra or {})
    if transient:
        keys["transient"] = {"initial_temperature": "steady"} | transient
    return case_of(environments=environments, **keys)


class Air:
    def __init__(self, **keys):
        self.keys_ = keys


def film(coefficient, **keys):
    return Air(surface_resistance=None, heat_transfer_coefficient=coefficient, **keys)


def air_of(case, side="outside"):
    return model_of(case).conditions[side].temperature


def codes(case):
    return [warning.code for warning in preview(case).warnings]


def stamp(moment):
    """A temperature that tells the month and the day: 7.14 °C on 14 July."""
    return moment.month + moment.day / 100


@pytest.fixture
def log(tmp_path):
    def write(start, days, heading="temperature", value=stamp, **keys):
        moments = [datetime.fromisoformat(start) + timedelta(hours=6 * row) for row in range(4 * days + 1)]
        path = tmp_path / f"{start[:10]}.csv"
        path.write_text("\n".join([f"time,{heading}", *(f"{at:%Y-%m-%d %H:%M},{value(at):.2f}" for at in moments)]))
        return {"file": path, **keys}

    return write


@pytest.fixture
def weather(tmp_path):
    def write(year=2005, first=(1, 1), days=365, **keys):
        dates = [date(year, *first) + timedelta(day) for day in range(days)]
        rows = [
            f"{at.year},{at.month},{at.day},{hour},0,?,{stamp(at):.2f},0,70,101325,0,0,300,0,0,0,0,0,0,0,180,3"
            for at in dates
            for hour in range(1, 25)
        ]
        path = tmp_path / f"{first[0]}.epw"
        path.write_text("\n".join(["LOCATION,A,-,-,-,0,50,15,1,100", *rows]))
        return {"file": path, **keys}

    return write


def assert_on_calendar(signal, start, days):
    """At each noon the signal tells the date. A file without 29 February gives the 28th for it."""
    dates = [start + timedelta(day) for day in range(days)]
    found = signal.at(DAY * (np.arange(days) + 0.5)).round(2)
    wrong = [(at, value) for at, value in zip(dates, found, strict=True) if abs(value - stamp(at)) > 1e-9]
    assert all((at.month, at.day, value) == (2, 29, 2.28) for at, value in wrong)


def test_a_schedule_repeats_and_its_mean_is_that_of_one_cycle():
    for duration in ("5 h", "36 h", "400 d"):
        air = air_of(wall(SETBACK, duration=duration))
        assert air.mean == pytest.approx((17 * 2 + 20 * 14 + 17 * 8) / 24)
    assert air.at(HOUR * np.array([0, 2, 7, 24 * 399 + 2, 24 * 399 + 12])) == pytest.approx([18.5, 17, 17, 17, 20])
    assert air_of(wall(SETBACK)).mean == air.mean


@pytest.mark.parametrize(("last", "just_before"), [(10, 10), (30, 30)])
def test_a_schedule_may_end_at_its_period(last, just_before):
    table = {"times": [0, "12 h", "1 d"], "values": [10, 20, last], "repeat": "24 h"}
    air = air_of(wall(table, duration="3 d"))
    assert air.at(np.array([2 * DAY - 2, 2 * DAY])) == pytest.approx([just_before, 10], abs=1e-3)
    assert (np.diff(air.times) > 0).all()


def test_months_repeat_in_years_of_365_days():
    air = air_of(wall({"months": MONTHS}, start="11-10", duration="3650 d"))
    assert air.at(DAY * (52 + 15.5 + 365 * np.arange(9))) == pytest.approx([-6] * 9)
    assert air.mean == air_of(wall({"months": MONTHS})).mean


def test_months_follow_the_real_years_of_a_log(log):
    air = air_of(wall(log("2023-07-01", 400), {"months": MONTHS}, duration="400 d"), "inside")
    middles = [datetime(2023, 7, 16, 12), datetime(2024, 2, 15, 12), datetime(2024, 7, 16, 12)]
    assert air.at(np.array([(at - datetime(2023, 7, 1)).total_seconds() for at in middles])) == pytest.approx(
        [21, -4, 21]
    )


def test_a_heat_source_takes_its_date_from_the_calendar(log):
    def source(value, **keys):
        materials = {"stone": MATERIALS["stone"] | {"heat_source": value}}
        return wall(extra={"materials": materials}, duration="2 d", **keys)

    by_month = model_of(source({"months": MONTHS}, start="07-16")).materials.medium("stone").varying_source
    assert by_month.at(12.0 * HOUR) == pytest.approx(21)
    results = run(source(log("2024-03-01", 9, "heat (W/m³)", lambda at: 10 * (at.day > 2)), start="03-04"))
    heat = sum(totals.heat for totals in results.transient.totals.values())
    assert heat == pytest.approx(-10 * 0.1 * 2 * DAY, rel=1e-3)
    assert results.materials["stone"].series[0].file == "2024-03-01.csv"


@pytest.mark.parametrize(
    ("written", "start"),
    [
        ("07-14", datetime(2022, 7, 14)),
        ("03-01", datetime(2023, 3, 1)),
        ("04-30", datetime(2023, 4, 30)),
        ("02-29", datetime(2024, 2, 29)),
        ("2023-07-14", datetime(2023, 7, 14)),
        (date(2023, 7, 14), datetime(2023, 7, 14)),
    ],
)
def test_a_start_is_the_first_such_day_of_a_log(log, written, start):
    case = wall(log("2022-05-01", 800), start=written, duration="30 d")
    assert model_of(case).start == start
    assert_on_calendar(air_of(case), start, 30)
    assert codes(case) == []


@pytest.mark.parametrize("year", [2005, 2008])
def test_a_weather_year_repeats(weather, year):
    file = weather(year, days=365 + (year == 2008), repeat=True)
    case = wall(file, start="12-31", duration="2000 d")
    noons = air_of(case).at(DAY * (np.arange(2000) + 0.5))
    assert noons == pytest.approx([stamp(date(2001, 1, 1) + timedelta((day - 1) % 365)) for day in range(2000)])
    assert air_of(case).monthly_means[6] == pytest.approx(7.16, abs=0.002)
    assert air_of(case).mean == air_of(wall(file)).mean
    assert codes(case) == ["leap-day-left-out"] * (year == 2008)
    assert_on_calendar(air_of(wall(file, start="2023-11-01", duration="900 d")), datetime(2023, 11, 1), 900)


def test_a_logged_year_repeats_from_its_own_first_day(log):
    case = wall(log("2023-07-01", 366, repeat=True), duration="700 d")
    assert_on_calendar(air_of(case), datetime(2001, 7, 1), 700)
    assert codes(case) == ["leap-day-left-out"]


def test_weather_keeps_its_dates_beside_a_log_of_a_leap_year(weather, log):
    assert_on_calendar(air_of(wall(weather(), log("2024-01-01", 366), duration="366 d")), datetime(2024, 1, 1), 366)


def test_two_weather_files_meet_on_the_same_day(weather):
    case = wall(weather(), weather(2011, (6, 1), 30), duration="30 d")
    for side in ("inside", "outside"):
        assert_on_calendar(air_of(case, side), datetime(2011, 6, 1), 30)


def test_a_sine_peaks_when_it_is_told_to():
    daily = air_of(wall({"mean": 5, "amplitude": 3, "period": "24 h", "peak_at": "15 h"}, duration="1 d"))
    assert daily.at(HOUR * np.array([3, 15])) == pytest.approx([2, 8])
    sine = {"mean": 5, "amplitude": 3, "period": "365 d", "peak_at": "07-16 12:00"}
    assert air_of(wall(sine, start="07-01", duration="1 d")).at(15.5 * DAY) == pytest.approx(8)


@pytest.mark.parametrize("peak", ["07-16", "15 d"])
def test_a_check_finds_the_winter_of_a_sine(peak):
    sine = {"mean": 5, "amplitude": 10, "period": "365 d", "peak_at": peak}
    case = wall(sine, Air(relative_humidity=50), {"checks": [{"code": "iso-13788"}]}, start="07-01", duration="1 d")
    assert model_of(case).checks[0].climate["outside"].temperature.monthly_means[0] == pytest.approx(-4.88, abs=0.01)


def test_a_check_takes_the_mean_of_a_schedule_that_only_rises():
    ramp = {"times": [0, "12 h"], "values": [16, 24], "repeat": "24 h"}
    case = wall(None, ramp, {"checks": [{"code": "din-4108-2"}]}, duration="6 h")
    assert model_of(case).checks[0].climate["inside"].air == pytest.approx(20)


def test_a_humidity_class_keeps_its_vapour_through_a_setback():
    case = wall(Air(temperature=0, relative_humidity=80), Air(temperature=SETBACK, humidity_class=3), duration="2 d")
    humidity, pressure = model_of(case).conditions["inside"].humidity, 0.8 * 611 + 810
    # The saturation pressures at 14 °C and 20 °C are from the table of ISO 13788.
    assert humidity.at(HOUR * np.array([30, 36])) == pytest.approx(100 * pressure / np.array([1598, 2337]), rel=1e-3)


def test_a_humidity_class_follows_half_a_year_of_weather(log):
    outside = Air(temperature=log("2023-01-01", 180, value=lambda at: 20 * (at.month > 3)), relative_humidity=80)
    humidity = model_of(wall(outside, Air(humidity_class=3), duration="180 d")).conditions["inside"].humidity
    expected = 100 * np.array([0.8 * 611 + 810, 0.8 * 2337 + 100]) / 2337
    assert humidity.at(DAY * np.array([5, 170])) == pytest.approx(expected, rel=1e-3)


def test_a_start_gives_dates_whose_years_count_from_one(tmp_path):
    results = run(wall(start="12-01", duration="1280 d"), out=tmp_path)
    losses = results.transient.totals["inside"].loss_by_month
    assert (results.transient.start, list(losses)[:2]) == ("0001-12-01 00:00", ["0001-12", "0002-01"])
    assert losses["0004-02"] == pytest.approx(30 / 0.27 * 28 * DAY)
    assert ",0005-06-04 00:00:00," in (tmp_path / "history.csv").read_text().splitlines()[-1]
    assert "Feb of year 4" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(("outside", "duration"), [({"months": MONTHS}, "365 d"), (SETBACK, "46 h")])
def test_what_repeats_never_becomes_steady(outside, duration):
    assert (
        run(wall(outside, extra={"layers": layers(("foam", 20))}, duration=duration)).transient.time_to_steady is None
    )


def test_what_does_not_follow_a_film_takes_its_mean():
    keys = {"panel": panel(), "layers": None, "periodic": {"period": "24 h"}, "checks": [{"code": "din-4108-2"}]}
    constant, varying = (run(wall(film(h, emissivity=0.9), extra=keys)) for h in (25, WIND))
    assert varying.steady.u_value == pytest.approx(constant.steady.u_value)
    assert varying.periodic.transmittance == pytest.approx(constant.periodic.transmittance)
    assert varying.checks[0].value == pytest.approx(constant.checks[0].value)
    assert set(varying.warning_codes) - set(constant.warning_codes) == {"film-at-its-mean"}


def test_a_well_ventilated_layer_shields_the_wall_from_the_wind():
    stack = [*layers(("stone", 100)), {"material": "air", "thickness": 40, "ventilation": 2000}, *layers(("stone", 20))]
    flows = run(wall(film(WIND), extra={"layers": stack}, duration="1 d")).transient.environments["inside"].heat_flow
    assert flows == pytest.approx([30 / (0.13 + 0.1 + 0.13)] * len(flows), rel=1e-4)


def test_warnings(log, weather):
    july, cycle = log("2023-07-01", 30), {"initial_temperature": "cycle"}
    daily, yearly = ({"mean": 5, "amplitude": 3, "period": period} for period in ("24 h", "365 d"))
    expected = [
        (wall(july, start="06-28", duration="9 d"), ["series-starts-late"]),
        (wall(july, start="07-28", duration="9 d"), ["series-ends-early"]),
        (wall(weather(), start="12-01", duration="90 d"), ["series-ends-early"]),
        (wall(log("2023-01-01", 361, repeat=True), duration="9 d"), ["repeat-not-a-year"]),
        (wall(log("2023-08-01 14:00", 9), SETBACK, duration="2 d"), ["schedule-off-the-clock"]),
        (wall(log("2023-08-01 14:00", 9), SETBACK, start="08-02", duration="2 d"), []),
        (wall(july, yearly, duration="2 d"), ["year-off-the-calendar"]),
        (wall(july, yearly | {"peak_at": "07-20"}, duration="2 d"), []),
        (wall({"months": MONTHS}, duration="until-steady"), ["months-held"]),
        (wall(film(weather(column="wind")), duration="1 d"), ["wind-without-radiation"]),
        (wall(film(weather(column="wind"), emissivity=0.9), duration="1 d"), []),
        (wall(daily, SETBACK, duration="7 d", **cycle), []),
        (wall({"months": MONTHS}, duration="365 d", start="07-01", **cycle), []),
        (wall({"months": MONTHS}, SETBACK, duration="1 d", start="04-15", **cycle), []),
        (wall(weather(repeat=True), duration="365 d", **cycle), []),
        (wall(None, SETBACK, duration="36 h", **cycle), ["cycle-cuts-period"]),
        (wall(daily, duration="12 h", **cycle), ["cycle-cuts-period"]),
        (wall({"months": MONTHS}, duration="120 d", **cycle), ["cycle-not-closed"]),
        (wall({"times": [0, "1 h"], "values": [0, 9]}, duration="1 d", **cycle), ["cycle-not-closed"]),
        (wall(SETBACK | {"times": [6, 8, 22]}, duration="1 d"), ["time-in-hours"]),
        (wall(SETBACK | {"times": [6, 8, 22], "repeat": 24}, duration="1 d"), ["time-in-hours"]),
        (wall(daily | {"peak_at": 15}, duration="1 d"), ["time-in-hours"]),
    ]
    assert [codes(case) for case, _ in expected] == [found for _, found in expected]


@pytest.mark.parametrize(
    ("outside", "transient", "message"),
    [
        (None, {"start": "14-07"}, "start: .*month and then the day"),
        (None, {"start": "02-29"}, "start: no log .* 29 February"),
        (SETBACK | {"repeat": "12 h"}, {}, "repeat: .* shorter than the table"),
        (SETBACK, {"duration": "until-steady"}, "never ends, since environments.outside.temperature repeats"),
        ({"times": [0, 1], "values": [0, 1], "repeat": 2}, {"duration": "9000 d"}, "repeat: .* past the limit"),
        (None, {"initial_temperature": "cycle", "duration": "until-steady"}, "length of the cycle"),
        ("iso-834", {"initial_temperature": "cycle"}, "repeat the fire"),
        (film(WIND | {"values": [0, 9]}), {}, "must stay above 0"),
        ({"mean": 5, "amplitude": 3, "period": "24 h", "peak_at": "07-20"}, {}, "only if the period is a year"),
    ],
)
def test_mistakes(outside, transient, message):
    with pytest.raises(CaseError, match=message):
        model_of(wall(outside, **{"duration": "1 d"} | transient))


def test_files_that_do_not_fit_are_refused(log):
    with pytest.raises(CaseError, match=r"needs one whole year, .* covers 30 d"):
        model_of(wall(log("2023-07-01", 30, repeat=True)))
    with pytest.raises(CaseError, match=r"outside 2023-07-01\.csv, which goes from 2023-07-01 00:00 to 2023-07-31"):
        model_of(wall(log("2023-07-01", 30), start="09-01", duration="9 d"))


@pytest.mark.parametrize(("first_hour", "codes"), [(0, []), (8, ["log-off-the-clock"])])
def test_a_log_of_clock_times_must_agree_with_a_daily_schedule(first_hour, codes, tmp_path):
    rows = "".join(f"{hour:02}:00,{hour / 2}\n" for hour in range(first_hour, 24))
    (tmp_path / "log.csv").write_text(f"Time,Outdoor (°C)\n{rows}", "utf-8")
    setback = {"times": ["6 h", "8 h", "22 h"], "values": [15, 21, 21], "repeat": "24 h"}
    environments = {
        "inside": {"temperature": setback, "surface_resistance": 0.13},
        "outside": {"temperature": {"file": tmp_path / "log.csv"}, "surface_resistance": 0.04},
    }
    transient = {"initial_temperature": "steady", "duration": "12 h"}
    case = case_of(layers=layers(("stone", 100)), environments=environments, transient=transient)
    assert run(case)["warning_codes"] == codes


def air_temperatures(inside, outside, **transient):
    environments = {
        "inside": {"temperature": inside, "surface_resistance": 0.13},
        "outside": {"temperature": outside, "surface_resistance": 0.04},
    }
    transient = {"initial_temperature": "steady"} | transient
    results = run(case_of(layers=layers(("foam", 100)), environments=environments, transient=transient))
    return [results[f"transient.environments.{side}.temperature"] for side in environments], results["warning_codes"]


def zoned_log(path, hours_ahead):
    """Three days in which the temperature is the hour in UTC, over ten."""
    zone = timezone(timedelta(hours=hours_ahead))
    moments = [datetime(2024, 7, 10, tzinfo=UTC) + timedelta(hours=hour) for hour in range(72)]
    rows = "".join(f"{moment.astimezone(zone).isoformat()},{hour / 10}\n" for hour, moment in enumerate(moments))
    path.write_text(f"Time,Air (°C)\n{rows}", "utf-8")
    return {"file": path}


def test_logs_in_two_time_zones_share_the_local_clock(tmp_path):
    logs = zoned_log(tmp_path / "utc.csv", 0), zoned_log(tmp_path / "local.csv", 2)
    airs, codes = air_temperatures(*logs, start="07-11", duration=DAY, report_at=[9 * HOUR])
    assert airs == [[pytest.approx(3.1)]] * 2
    assert codes == []


@pytest.mark.parametrize(("hours_ahead", "expected"), [(0, ["clock-not-local"]), (2, [])])
def test_a_schedule_beside_a_log_in_utc_draws_a_warning(hours_ahead, expected, tmp_path):
    setback = {"times": ["6 h", "8 h", "22 h"], "values": [15, 21, 21], "repeat": "24 h"}
    log = zoned_log(tmp_path / "log.csv", hours_ahead)
    assert air_temperatures(setback, log, start="07-11", duration=DAY)[1] == expected


def test_a_yearly_sine_keeps_its_date_over_leap_years():
    """It falls through its mean a quarter of a year after its peak, by 0.086 K a day."""
    start, sine = datetime(2023, 12, 1), {"mean": 20, "amplitude": 5, "period": 365 * DAY, "peak_at": "07-20"}
    time = (datetime(2031, 7, 20) - start).total_seconds() + 365 * DAY / 4
    airs, _ = air_temperatures(sine, 0, start="2023-12-01", duration=3000 * DAY, report_at=[time])
    assert airs[0] == [pytest.approx(20, abs=0.086)]


@pytest.mark.parametrize(
    ("header", "row"), [("Unit,Value", "F,{}"), ("Value,Unit", "{},°F"), ("Humidity,Unit,Value,Unit 2", "50,%,{},F")]
)
def test_a_column_of_units_is_read(header, row, tmp_path):
    rows = "".join(f"2024-02-27 {hour:02}:00,{row.format(23)}\n" for hour in range(24))
    (tmp_path / "log.csv").write_text(f"Time,{header}\n{rows}", "utf-8")
    airs, _ = air_temperatures(20, {"file": tmp_path / "log.csv", "column": "Value"}, duration=HOUR, report_at=[HOUR])
    assert airs[1] == [pytest.approx(-5)]


@pytest.mark.parametrize(
    ("head", "hours_ahead"),
    [
        ("Time (UTC),Air (°C)", 0),
        ('"Date Time, GMT-05:00",Air (°C)', -5),
        ("# All times are in UTC\nTime,Air (°C)", 0),
        ("latitude,longitude,utc_offset_seconds\n50.4,30.5,10800\n\ntime,Air (°C)", 3),
    ],
)
def test_a_zone_in_the_header_or_the_legend_counts(head, hours_ahead, tmp_path):
    moments = [datetime(2024, 7, 10) + timedelta(hours=hour + hours_ahead) for hour in range(72)]
    rows = "".join(f"{moment:%Y-%m-%d %H:%M},{hour / 10}\n" for hour, moment in enumerate(moments))
    (tmp_path / "other.csv").write_text(f"{head}\n{rows}", "utf-8")
    logs = zoned_log(tmp_path / "local.csv", 2), {"file": tmp_path / "other.csv"}
    airs, _ = air_temperatures(*logs, start="07-11", duration=DAY, report_at=[9 * HOUR])
    assert airs == [[pytest.approx(3.1)]] * 2


@pytest.mark.parametrize(("days", "middle"), [(1, 1.5), (31, 45)], ids=["daily", "monthly"])
def test_a_mean_stands_at_the_middle_of_its_day_or_month(days, middle, tmp_path):
    dates = [f"2023-01-{count:02}" if days == 1 else f"2023-{count:02}-01" for count in range(1, 13)]
    (tmp_path / "means.csv").write_text("Date,Air (°C)\n" + "".join(map("{},{}\n".format, dates, MONTHS)), "utf-8")
    airs, _ = air_temperatures(20, {"file": tmp_path / "means.csv"}, duration=middle * DAY, report_at=[middle * DAY])
    assert airs[1] == [pytest.approx(MONTHS[1], abs=0.1)]


def test_daily_sums_of_sun_draw_a_warning(tmp_path):
    rows = "".join(f"2023-06-{day:02},{8 + day}\n" for day in range(1, 11))
    (tmp_path / "sun.csv").write_text(f"Date,Global radiation (MJ/m²)\n{rows}", "utf-8")
    sun = {"sun": {"absorptance": 0.9, "irradiance": {"file": tmp_path / "sun.csv"}}}
    environments = AIRS | {"outside": AIRS["outside"] | sun}
    transient = {"initial_temperature": "steady", "duration": 5 * DAY}
    case = case_of(layers=layers(("foam", 100)), environments=environments, transient=transient)
    assert "sun-without-days" in run(case)["warning_codes"]


@pytest.mark.parametrize("day", ["first", "last"])
def test_a_year_of_monthly_rows_repeats_as_monthly_means_do(day, tmp_path):
    """The file goes from April to March."""
    firsts = [date(2022 + month // 12, month % 12 + 1, 1) for month in range(3, 16)]
    dates = firsts[:-1] if day == "first" else [first - timedelta(1) for first in firsts[1:]]
    rows = "".join(f"{each},{MONTHS[each.month - 1]}\n" for each in dates)
    (tmp_path / "means.csv").write_text(f"Date,Air (°C)\n{rows}", "utf-8")
    file = {"file": tmp_path / "means.csv", "repeat": True}
    airs, codes = air_temperatures({"months": MONTHS}, file, start="01-01", duration=500 * DAY)
    assert (airs[1], codes) == (pytest.approx(airs[0]), [])
    case = case_of(
        layers=layers(("foam", 100)), environments=AIRS | {"outside": AIRS["outside"] | {"temperature": file}}
    )
    assert model_of(case).conditions["outside"].temperature.monthly_means.tolist() == MONTHS


def test_a_leap_day_that_is_left_out_draws_a_warning(tmp_path):
    rows = "".join(f"{date(2024, 1, 1) + timedelta(day)},{day % 7}\n" for day in range(366))
    (tmp_path / "days.csv").write_text(f"Date,Air (°C)\n{rows}", "utf-8")
    file = {"file": tmp_path / "days.csv", "repeat": True}
    assert air_temperatures(20, file, duration=100 * DAY)[1] == ["leap-day-left-out"]
    assert air_temperatures(20, file, start="2024-01-01", duration=100 * DAY)[1] == []


@pytest.mark.parametrize(
    ("key", "column", "advice"),
    [("relative_humidity", "Dew point", "holds a temperature"), ("heat_flux", "Energy (Wh/m²)", "meter")],
)
def test_a_column_that_only_looks_like_its_quantity_is_refused(key, column, advice, tmp_path):
    rows = "".join(f"{datetime(2024, 1, 1) + timedelta(hours=hour)},{10 + hour / 4}\n" for hour in range(48))
    (tmp_path / "log.csv").write_text(f"Time,{column}\n{rows}", "utf-8")
    inside = AIRS["inside"] | {key: {"file": tmp_path / "log.csv", "column": column}}
    with pytest.raises(CaseError, match=advice):
        run(case_of(layers=layers(("foam", 100)), environments=AIRS | {"inside": inside}))
