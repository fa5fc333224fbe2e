"""Made-up weather in the layouts of national services. Each holds −7.0, −6.5, 0.5 and 12.3 °C, or says otherwise."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from coldbridge.climate.files import read_signal
from coldbridge.errors import CaseError

AIR = [-7.0, -6.5, 0.5, 12.3]
FIRST = datetime(2024, 1, 15, 1)


def rows(form, step=1):
    """Fill in the moment `t`, and the air in °C (`c`), in tenths (`d`), in °F (`f`) and in K (`k`)."""
    moments = [FIRST + timedelta(hours=step * row) for row in range(len(AIR))]
    return "".join(
        form.format(t=t, c=c, d=round(10 * c), f=round(1.8 * c + 32, 2), k=round(c + 273.15, 2)) + "\n"
        for t, c in zip(moments, AIR, strict=True)
    )


@pytest.fixture
def read(tmp_path):
    def read(text, column=None, quantity="temperature", **options):
        (tmp_path / "site.txt").write_text(text, "utf-8")
        return read_signal(tmp_path / "site.txt", column, quantity, "key", **options)

    return read


def codes(signal):
    return [warning.code for warning in signal.warnings]


ISD_HEADER = '"STATION","DATE","SOURCE","NAME","REPORT_TYPE","WND","TMP","DEW"\n'
ISD = ISD_HEADER + rows('"0123","{t:%FT%T}","4","A, B","FM-12","090,1,N,0050,1","{d:+05},1","-0090,1"')
KNMI_TABLE = "# STN,YYYYMMDD,   HH,   DD,   FH,    T,    Q,   RH,    U,    M,    Y\n\n" + rows(
    "  260,{t:%Y%m%d},{t.hour:5},  240,   50,{d:5},   36,    0,   80,    0,    0"
)
KNMI = (
    "BRON: KONINKLIJK NEDERLANDS METEOROLOGISCH INSTITUUT (KNMI)\n\n"
    "YYYYMMDD  = datum (YYYY=jaar,MM=maand,DD=dag) / date (YYYY=year,MM=month,DD=day)\n"
    "HH        = tijd (HH=uur, UT.12 UT=13 MET, 14 MEZT. Uurvak 05 loopt van 04.00 UT tot 5.00 UT\n"
    "FH        = Uurgemiddelde windsnelheid (in 0.1 m/s)\n"
    "T         = Temperatuur (in 0.1 graden Celsius) op 1.50 m hoogte / Temperature (in 0.1 degrees Celsius)\n"
    "Q         = Globale straling (in J/cm2) per uurvak\n\n" + KNMI_TABLE
)
TRY_2015 = (
    "Koordinatensystem : Lambert konform konisch\nRechtswert        : 3936500 Meter\n"
    "Bezugszeitraum    : 1995-2012\nDatenbasis 1      : Beobachtungsdaten Zeitraum 1995-2012\n\n"
    "Format: (i7,1x,i7,1x,i2,1x,i2,1x,i2,1x,f5.1,1x,i4,1x,i3,1x,f4.1)\n\n"
    "RW Rechtswert                              [m]       {3670500;3671500..4389500}\n"
    "DD Tag                                               {1..28,30,31}\n"
    "t  Lufttemperatur in 2m Hoehe ueber Grund  [GradC]\n"
    "WG Windgeschwindigkeit in 10 m Hoehe ueber Grund  [m/s]\n"
    "RF Relative Feuchte in 2 m Hoehe ueber Grund [Prozent] {1..100}\n"
    "IL Qualitaetsbit bezueglich der Auswahlkriterien {0;1;2;3;4}\n\n"
    "     RW      HW MM DD HH     t    p   WG  RF    D IL\n*** \n"
    + rows("3936500 2449500  1 15 {t.hour:2} {c:5}  999  5.0  80    0  2")
)
TRY_2010 = (
    "TRY05   Niederrhein   (Klimaregion  5)\nStation: Essen      WMO-Nummer: 10410\n"
    "Lage: 51°24'N <- B.   6°58'O <- L.   152 Meter über NN\nZeitpunkt der Erstellung: November 2010\n\n"
    "t  Lufttemperatur in 2m Höhe über Grund   [°C]\nIK Information, ob B und oder D Messwert   {1;2;3;4;9}\n\n"
    "RG    IS  MM  DD  HH  N   WR    WG       t       p   RF   D IK\n***\n"
    + rows(" 5     1   1  15  {t.hour:2}  7  230   5.0  {c:6}  1005.3   80   0 9")
)
POWER = (
    "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\n"
    "Dates (month/day/year): 01/15/2024 through 01/15/2024 in LST\nLocation: Latitude  50.45   Longitude 30.52\n"
    "The value for missing source data that cannot be computed: -999\nParameter(s):\n"
    "T2M                   MERRA-2 Temperature at 2 Meters (C)\nWS10M     MERRA-2 Wind Speed at 10 Meters (m/s)\n"
    "ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance (Wh/m^2)\n-END HEADER-\n"
    "YEAR,MO,DY,HR,T2M,WS10M,ALLSKY_SFC_SW_DWN\n" + rows("2024,1,15,{t.hour},{c},5.0,{t.hour}00")
)
PVGIS = (
    "Latitude (decimal degrees): 45.000\nIrradiance Time Offset (h): 0.25\nmonth,year\n1,2024\n2,2007\n"
    "time(UTC),T2m,RH,G(h),WS10m\n" + rows("{t:%Y%m%d:%H%M},{c},80.0,{t.hour}00.0,5.0") + "\n"
    "T2m: 2-m air temperature (degree Celsius)\nG(h): Global irradiance on the horizontal plane (W/m2)\n"
    "WS10m: 10-m total wind speed (m/s)\n\nPVGIS (c) European Union, 2001-2024\n"
)
FILES = {
    "NOAA ISD": (ISD, "TMP", "WND"),
    "KNMI": (KNMI, "T", "FH"),
    "KNMI, bare": (KNMI_TABLE, "T", "FH"),
    "KNMI, converted": (KNMI_TABLE.replace(",", ";").replace(";", ",", 10).replace("0115", "0115.0"), "T", "FH"),
    "TRY, pasted": (TRY_2015.replace("  ", "\xa0\xa0"), "t", "WG"),
    "TRY 2015": (TRY_2015, "t", "WG"),
    "TRY 2010": (TRY_2010, "t", "WG"),
    "NASA POWER": (POWER, "T2M", "WS10M"),
    "PVGIS": (PVGIS, "T2m", "WS10m"),
    "DWD": ("STATIONS_ID;MESS_DATUM;QN_9;TT_TU;F;eor\n" + rows("  433;{t:%Y%m%d%H};  3;{c:6};  5.0;eor"), "TT_TU", "F"),
    "Météo-France": (
        "NUM_POSTE;NOM_USUEL;LAT;AAAAMMJJHH;FF;QFF;DD;T;QT\n"
        + rows("01014002;ARBENT;46.2;{t:%Y%m%d%H};5.0;1;90;{c};1"),
        "T",
        "FF",
    ),
    "SYNOP": ("numer_sta;date;pmer;dd;ff;t\n" + rows("07005;{t:%Y%m%d%H%M%S};101200;90;5.0;{k}"), "t", "ff"),
    "Environment Canada": (
        '"Longitude (x)","Station Name","Date/Time (LST)","Year","Month","Day","Time (LST)","Temp (°C)","Temp Flag",'
        '"Wind Spd (km/h)"\n' + rows('"-75.7","OTTAWA","{t:%F %R}","2024","01","15","{t:%R}","{c}","","18"'),
        "Temp",
        "Wind Spd",
    ),
    "SMHI": (
        "Stationsnamn;Stationsnummer;Mäthöjd (meter över marken)\nLund;53430;2.0\n\nParameternamn;Beskrivning;Enhet\n"
        "Lufttemperatur;momentanvärde, 1 gång/tim;celsius\n\nTidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud\n"
        "1999-03-01 00:00:00;2026-10-01 19:20:11;3.0;57.7\n\nDatum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:\n"
        + rows("{t:%F;%T};{c};G"),
        "Lufttemperatur",
        None,
    ),
    "FMI": (
        "Year,m,d,Time,Time zone,Air temperature (degC),Wind speed (m/s)\n" + rows("2024,1,15,{t:%R},UTC,{c},5"),
        "Air temperature",
        "Wind speed",
    ),
    "MeteoSwiss": (
        "station_abbr;reference_timestamp;tre200h0;fu3010h0\n" + rows("BER;{t:%d.%m.%Y %R};{c};18"),
        "tre200h0",
        "fu3010h0",
    ),
    "GeoSphere": ("time,station,tl,rf\n" + rows("{t:%FT%R}+00:00,105,{c},80"), "tl", None),
    "BoM": (
        "hm,Station Number,Year Month Day Hour Minutes in YYYY,MM,DD,HH24,MI format in Local time,"
        "Year Month Day Hour Minutes in YYYY,MM,DD,HH24,MI format in Local standard time,"
        "Air Temperature in degrees C,Quality of air temperature,Wind speed in km/h,#\n"
        + rows("hm,  9225,2024,01,15,1{t.hour},00,{t:%Y,%m,%d,%H,%M},{c},N,18.0,#"),
        "Air Temperature in degrees C",
        "Wind speed in km/h",
    ),
    "Meteostat": ("year,month,day,hour,temp,rhum,wspd\n" + rows("2024,1,15,{t.hour},{c},80,18"), "temp", "wspd"),
    "Open-Meteo": (
        "latitude,longitude,elevation\n50.4,30.5,170\n\ntime,temperature_2m (°F),wind_speed_10m (kn)\n"
        + rows("{t:%FT%R},{f},9.7192"),
        "temperature_2m",
        "wind_speed_10m",
    ),
    "NSRDB": (
        "Source,Location ID,Latitude,Longitude,Time Zone,Temperature Units\nNSRDB,1451,40.53,-108.54,-7,c\n"
        "Year,Month,Day,Hour,Minute,Temperature,Wind Speed\n" + rows("2024,1,15,{t.hour},0,{c},5"),
        "Temperature",
        "Wind Speed",
    ),
    "Mesonet": ("station,valid,tmpf,sknt\n" + rows("DSM,{t:%F %R},{f},9.7192"), "tmpf", "sknt"),
    "MIDAS": (
        "Conventions,G,BADC-CSV,1\nlong_name,air_temperature,air temperature,degC\ndata\n"
        "ob_time,id,src_id,wind_speed,air_temperature\n" + rows("{t:%F %T},3772,708,9.7192,{c}") + "end data\n",
        "air_temperature",
        "wind_speed",
    ),
    "rp5": (
        "# Метеостанція Київ, Україна, WMO_ID=33345, вибірка з 15.01.2024 по 15.01.2024, всі дні\n#\n"
        '"Місцевий час у Києві";"T";"Po";"U";"DD";"Ff";"H"\n'
        + "".join(
            rows('"{t:%d.%m.%Y %R}";"{c}";"743.4";"83";"Вітер, що дме з півдня";"5";"600";').splitlines(True)[::-1]
        ),
        "T",
        "Ff",
    ),
    "day of the year": ("yr,doy,hhmm,T\n" + rows("2024,15,{t.hour}00,{c}"), "T", None),
    "date and hour": ("Date,HH,T\n" + rows("{t:%F},{t.hour},{c}"), "T", None),
    "comment mark": ("# yy mm dd hh T U\n" + rows("24 1 15 {t.hour} {c} 80"), "T", None),
}


@pytest.mark.parametrize("service", FILES)
def test_air_and_wind(read, service):
    text, air_column, wind_column = FILES[service]
    air = read(text, air_column)
    assert (air.values, codes(air)) == (pytest.approx(AIR), [])
    moments = [air.start + timedelta(seconds=time) for time in air.times]
    assert [f"{moment:%m-%d %H:%M}" for moment in moments] == [f"01-15 0{hour}:00" for hour in (1, 2, 3, 4)]
    assert air.is_weather == service.startswith("TRY")
    if wind_column:
        film = read(text, wind_column, "film-coefficient")
        assert (film.values, film.is_from_wind, codes(film)) == (pytest.approx([24] * 4, abs=1e-3), True, [])


@pytest.mark.parametrize(
    "header",
    [
        *("T [0.1 °C]", '"T (0,1 °C)"', "T in 0.1 degC", "T [1/10 °C]", "T (°C*10)", "T [°C x 10]", "T [°C/10]"),
        *("T (tenths of degrees C)", "T 0.1°C", "T_0.1C", "T (x10)", "T [Zehntel Grad]", "T (°C × 0.1)", "T\n,0.1 °C"),
    ],
)
def test_a_header_in_tenths(read, header):
    air = read(f"time,{header}\n" + rows("{t},{d}"))
    assert (air.values, air.file_unit, air.unit_origin, codes(air)) == (pytest.approx(AIR), "0.1 °C", "file", [])


@pytest.mark.parametrize(
    "title",
    [
        "24-28 TG : mean temperature in 0.1 &#176;C",
        "# TG: air [0.1 °C]",
        "TG = 0.1 °C",
        "# Unit: 0.1 °C",
        "All temperatures are in tenths of a degree Celsius.",
        "Temperatur in 1/10 Grad",
    ],
)
def test_a_legend_in_tenths(read, title):
    assert read(f"{title}\ntime,TG\n" + rows("{t},{d}")).values == pytest.approx(AIR)


@pytest.mark.parametrize(
    "head",
    [
        *("time,T (±0.1 °C)", "time,T_x10 [°C]", "time,Sensor 1/10", "time,T at 0.1 m", "time,T (en °C et 1/10)"),
        *("T resolution (0.1 °C)\ntime,T", "Temperature step: 0.1 °C\ntime,T", "Logged in Fall\ntime,T"),
    ],
)
def test_a_number_that_is_no_scale(read, head):
    air = read(f"{head}\n" + rows("{t},{c}"))
    assert (air.values.tolist(), codes(air)) == (AIR, [])


def test_tenths_with_decimals_are_doubted(read):
    text = "time,T [0.1 °C]\n" + rows("{t},{c}")
    assert codes(read(text)) == ["scale-in-doubt"]
    air = read(text, unit="°C")
    assert (air.values.tolist(), air.unit_origin, codes(air)) == (AIR, "case", [])


@pytest.mark.parametrize(("unit", "cell"), [("0.1 °C", "{d}"), ("°F", "{f}"), ("K", "{k}"), ("0.01 degC", "{d}0")])
def test_the_unit_key(read, unit, cell):
    air = read("time,T\n" + rows("{t}," + cell), unit=unit)
    assert (air.values, codes(air)) == (pytest.approx(AIR), [])


def test_a_unit_that_contradicts_the_file_or_the_quantity(read):
    assert codes(read("time,T [°C]\n" + rows("{t},{f}"), unit="°F")) == ["unit-overrules-file"]
    with pytest.raises(CaseError, match="no unit of temperature"):
        read("time,T\n" + rows("{t},{f}"), unit="J/cm²")
    with pytest.raises(CaseError, match="no unit of humidity"):
        read(KNMI, "RH", "humidity")  # KNMI's RH is the rain.


def test_wind_is_found_under_the_name_of_its_service(read):
    film = read(TRY_2015, "wind", "film-coefficient")
    assert (film.column, film.values.tolist(), codes(film)) == ("WG", [24] * 4, ["guessed-column"])
    with pytest.raises(CaseError, match="Beaufort"):
        read("time,Wind (Bft)\n" + rows("{t},3"), None, "film-coefficient")


def test_a_row_is_kept_whatever_its_station_is_called(read):
    assert read(ISD.replace("0123", "n/a", 1), "TMP").values == pytest.approx(AIR)


def test_hours_that_count_from_the_start_stay_so(read):
    text = "Month,Day,Hour,T\n" + "".join(f"1,{1 + hour // 24},{hour},5\n" for hour in range(99))
    assert read(text, "T").times.tolist() == [3600 * hour for hour in range(99)]


def test_a_damaged_first_date_changes_no_other(read):
    air = read(FILES["DWD"][0].replace("2024011501", "about 2024011501"), "TT_TU")
    assert (air.start, air.values.tolist(), codes(air)) == (datetime(2024, 1, 15, 2), AIR[1:], ["untimed-rows"])


def test_a_film_needs_its_unit(read):
    film = read("time,h [W/(m²·K)]\n" + rows("{t},12"), None, "film-coefficient")
    assert (film.values.tolist(), film.is_from_wind) == ([12] * 4, False)
    with pytest.raises(CaseError, match="set unit"):
        read("time,h\n" + rows("{t},12"), "h", "film-coefficient")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (ISD.replace("-0065,1", "+9999,9"), "TMP"),
        (ISD.replace("-0065,1", "+0400,3"), "TMP"),
        (KNMI.replace("  -65,", "     ,"), "T"),
        (POWER.replace("-6.5", "-999"), "T2M"),
        (FILES["DWD"][0].replace("-6.5", "-999"), "TT_TU"),
        (FILES["Météo-France"][0].replace("-6.5;1", "30.0;2"), "T"),
        ("Missing values: -88\ntime,T\n" + rows("{t},{c}").replace("-6.5", "-88"), "T"),
        ("time,T [0.1 °C]\n" + rows("{t},{d}").replace("-65", "9999"), "T"),
        ("STAID, SOUID, DATE, TG, Q_TG\n" + rows("1, 2,{t:%Y%m%d},{d}, 0", 24).replace("-65, 0", "300, 1"), "TG"),
    ],
)
def test_codes_and_flags_are_no_weather(read, text, column):
    air = read(text, column)
    values = list(dict.fromkeys(air.values.tolist()))  # daily means are held to both ends
    assert (values, codes(air)) == (pytest.approx([-7, -3.25, 0.5, 12.3]), ["missing-values"])


def test_noaa_reports_of_several_kinds(read):
    others = rows('"0123","{t:%FT%T}","4","A, B","FM-15","999,9,9,9999,9","+0300,1","-0090,1"')
    summary = '"0123","2024-01-15T04:59:00","O","A, B","SOD  ","999,9,9,9999,9","+9999,9","+9999,9"\n'
    lines = sorted((ISD.removeprefix(ISD_HEADER) + others + summary).splitlines(True))
    air = read(ISD_HEADER + "".join(lines), "TMP")
    assert (air.values, codes(air)) == (pytest.approx(AIR), [])


def test_noaa_writes_fahrenheit_in_whole_numbers(read):
    head = "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature\n"
    air = read(head + rows("725,{t:%FT%T},FM-15,41").replace("41", "77s", 1), "HourlyDryBulbTemperature")
    assert (air.values.tolist(), codes(air)) == ([5] * 4, ["guessed-unit", "missing-values"])
    assert read(head + rows("USW1,{t:%FT%T},FM-15,{c}"), "HourlyDryBulbTemperature").values.tolist() == AIR
    with pytest.raises(CaseError, match="set unit"):
        read("STATION,DATE,TMAX\n" + rows("USW1,{t:%F},{d}", 24), "TMAX")


@pytest.mark.parametrize(
    ("text", "column", "hours_after"),
    [
        ("time,Q [J/cm²]\n" + rows("{t},0").replace("02:00:00,0", "02:00:00,72"), "Q", 0.5),
        ("MESS_DATUM;FG_LBERG;eor\n" + rows("{t:%Y%m%d%H}:18;0;eor").replace("02:18;0", "02:18;72"), "FG_LBERG", 0.5),
        (POWER, "ALLSKY_SFC_SW_DWN", 1.5),
        (PVGIS, "G(h)", 1.25),
    ],
)
def test_the_second_row_of_sun_stands_where_its_service_means(read, text, column, hours_after):
    sun = read(text, column, "irradiance")
    assert (sun.at(3600 * hours_after), codes(sun)) == (pytest.approx(200), [])


def test_sums_of_days_and_months_fill_them(read):
    sun = read("date,sun [MJ/m²]\n2023-01-01,8.64\n2023-01-02,17.28\n", None, "irradiance")
    assert (sun.at(np.array([43200, 129600])), sun.mean) == (pytest.approx([100, 200]), pytest.approx(150))
    months = "".join(f"2023-0{month}-01,{2.4 * days:.1f}\n" for month, days in enumerate([31, 28, 31], 1))
    assert read("date,sun [kWh/m²]\n" + months, None, "irradiance").values == pytest.approx(100)


@pytest.mark.parametrize(
    ("days", "start"),
    [
        (["2 28", "3 1"], datetime(2001, 2, 28)),
        (["2 28", "2 29"], datetime(2004, 2, 28)),
        (["12 31", "1 1"], datetime(2001, 12, 31)),
    ],
)
def test_a_table_without_years(read, days, start):
    text = "MM DD HH G\n" + "".join(f"{day} {hour} {hour}\n" for day in days for hour in range(1, 25))
    air, sun = read(text, "G"), read(text, "G", "irradiance")
    assert (air.start, air.is_weather, air.times.tolist()) == (start, True, [3600 * hour for hour in range(1, 49)])
    assert (sun.times[0], sun.at(1.5 * 3600)) == (0, 2)


def test_a_short_name_beside_a_daily_date_is_no_hour(read):
    air = read("date,h,T\n" + rows("{t:%F},{t.day},{c}", 24), "T")
    assert (air.start, set(np.diff(air.times[1:-1]))) == (datetime(2024, 1, 15), {86400})
