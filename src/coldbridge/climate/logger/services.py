"""The tables of weather services whose units and quality flags are fixed by the format, and not stated in the file."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from coldbridge.climate.logger.layout import Table
from coldbridge.climate.logger.units import Unit
from coldbridge.reading.text import normalise

_TENTHS_CELSIUS, _TENTHS_SPEED = Unit("°C", 0.1), Unit("m/s", 0.1)
PACKED_WIND = "wnd"
_PACKED_CELLS = {
    "tmp|dew": (re.compile(r"([-+]\d{4}),(\w)"), _TENTHS_CELSIUS),
    PACKED_WIND: (re.compile(r"\d{3},\w,\w,(\d{4}),(\w)"), _TENTHS_SPEED),
}
"""The columns of NOAA's Integrated Surface Database (ISD), whose cells hold a value and its quality code."""
_FAILED_CHECKS = ("2", "3", "6", "7")
"""ISD's quality codes for suspect and for erroneous values."""
_SUMMARIES = ("SOD", "SOM")
"""NOAA's kinds of report for the summary of a day and of a month. They stand among the hourly rows."""


class Service(NamedTuple):
    """A format. Each name is a pattern for the whole of a column's name, in lower case."""

    signature: tuple[str, ...]
    """The names that a header must have."""
    units: dict[str, Unit]
    customary_units: dict[str, Unit] | None = None
    """The units that hold instead if a column has only whole numbers. The service offers both, under one name."""
    flag: str = ""
    """The name of a column of quality flags, which follows the column that it judges."""
    rejected: tuple[str, ...] = ()
    """The flags of suspect, wrong and missing values."""
    zone: float | None = None
    """The hours by which the format's clock is ahead of UTC, if it has one clock for all stations."""

    def unit(self, name: str) -> Unit | None:
        return _look_up(self.units, name)

    def customary_unit(self, name: str) -> Unit | None:
        return _look_up(self.customary_units or {}, name)


_SERVICES = {
    "NOAA, local climatological data": Service(
        ("hourly(?:drybulbtemperature|wetbulbtemperature|dewpointtemperature|windspeed)",),
        {},
        {"(?:hourly|daily).*temperature": Unit("°F"), "(?:hourly|daily).*wind.*speed": Unit("mph")},
    ),
    "NOAA, summary of the day": Service(
        ("frshtt",), {"temp|dewp|max|min": Unit("°F"), "wdsp|mxspd|gust": Unit("knots")}
    ),
    "NOAA, global hourly": Service(("report_type", "tmp|wnd"), {}, zone=0),
    "Iowa Environmental Mesonet": Service(
        ("station", "valid"),
        {"tmpf|dwpf": Unit("°F"), "tmpc|dwpc": Unit("°C"), "sknt": Unit("knots"), "sped": Unit("mph")},
    ),
    "KNMI": Service(
        ("stn", "yyyymmdd"),
        {"t|td|t10n?|tg|tn|tx": _TENTHS_CELSIUS, "fh|ff|fx|fg|fhvec|fhx|fhn|fxx": _TENTHS_SPEED}
        | {"q": Unit("J/cm²"), "u|ug|ux|un": Unit("%"), "rh": Unit("mm", 0.1)},
        zone=0,
    ),
    "ECA&D": Service(
        ("souid", "date"),
        {"tg|tn|tx": _TENTHS_CELSIUS, "fg|fx": _TENTHS_SPEED, "hu": Unit("%"), "qq": Unit("W/m²")},
        flag="q_..",
        rejected=("1", "9"),
    ),
    "DWD, stations": Service(
        ("mess_datum",),
        {"tt_tu|tt_10|tt|tmk|txk|tnk": Unit("°C"), "rf_tu|rf_10|upm": Unit("%"), "f|ff|ff_10|fm": Unit("m/s")}
        | {"(?:fg|fd|atmo)_(?:lberg|strahl)|[gdl]s_10": Unit("J/cm²")},
        zone=0,
    ),
    "DWD, test reference year": Service(
        ("mm", "dd", "hh", "wg", "rf"),
        {"t": Unit("°C"), "rf": Unit("%"), "wg": Unit("m/s"), "b|d": Unit("W/m²")},
        zone=1,
    ),
    "Météo-France": Service(
        ("num_poste", "aaaammjj(?:hh)?(?:mn)?"),
        {"t|td|tn|tx|tm": Unit("°C"), "u|um": Unit("%"), "ff|ffm": Unit("m/s"), "glot?|dift?|dirt?": Unit("J/cm²")},
        flag="q.+",
        rejected=("2",),
    ),
    "Météo-France, SYNOP": Service(
        ("numer_sta", "pmer"), {"t|td": Unit("K"), "u": Unit("%"), "ff": Unit("m/s")}, zone=0
    ),
    "Met Office, MIDAS": Service(
        ("ob_(?:end_)?time", "src_id"),
        {"(?:mean_)?wind_speed": Unit("knots"), "(?:glbl|difu)_irad_amt": Unit("kJ/m²")},
        zone=0,
    ),
    "MeteoSwiss": Service(
        ("station_abbr|stn", "(?:tre|ure|fkl|fu3)...[hsdz]."), {"fkl.*": Unit("m/s"), "fu3.*": Unit("km/h")}, zone=0
    ),
    "Meteostat": Service(("wspd", "wpgt|rhum|tsun"), {"wspd|wpgt": Unit("km/h")}),
    "Bureau of Meteorology": Service(
        ("station number", ".* in yyyy"), {}, flag="quality of .*", rejected=("W", "S", "I")
    ),
    "rp5": Service(("t", "p[o0]", "u", "dd", "ff"), {"t|td": Unit("°C"), "u": Unit("%"), "ff": Unit("m/s")}),
}
_NO_SERVICE = Service((), {})


def _look_up(units: dict[str, Unit], name: str) -> Unit | None:
    return next((unit for pattern, unit in units.items() if re.fullmatch(pattern, normalise(name))), None)


def _columns(table: Table, name: str) -> list[int]:
    return table.named_like(f"^(?:{name})$", range(len(table.names)))


def find_service(table: Table) -> Service:
    """Return the format that a header shows, or else one that fixes nothing."""
    matching = (service for service in _SERVICES.values() if all(_columns(table, name) for name in service.signature))
    return next(matching, _NO_SERVICE)


def flag_column(table: Table, service: Service, index: int) -> int | None:
    """Return the column that says whether the values of another can be trusted."""
    return index + 1 if service.flag and index + 1 in _columns(table, service.flag) else None


def report_column(table: Table) -> int | None:
    """Return the column in which NOAA gives the kind of each report. Several kinds may report at one time."""
    return min(_columns(table, "report_?type"), default=None)


def is_summary(report_type: str) -> bool:
    return report_type.strip() in _SUMMARIES


def unpack(table: Table, index: int, cells: Sequence[str]) -> tuple[list[str], Unit | None]:
    """Return the bare numbers of cells that hold a quality code too, and their unit. A rejected value is left empty."""
    name = normalise(table.names[index])
    for names, (form, unit) in _PACKED_CELLS.items():
        if re.fullmatch(names, name) and any(form.fullmatch(cell.strip()) for cell in cells):
            return [_unpack_cell(form, cell) for cell in cells], unit
    if name.startswith("hourly"):  # NOAA writes a suspect value as 45s.
        return ["" if re.fullmatch(r"\s*-?[\d.,]+s\s*", cell) else cell for cell in cells], None
    return list(cells), None


def _unpack_cell(form: re.Pattern[str], cell: str) -> str:
    match = form.fullmatch(cell.strip())
    return match[1] if match and match[2] not in _FAILED_CHECKS and match[1].strip("+") != "9999" else ""


def has_unknown_unit(table: Table, index: int, *, is_whole: bool) -> bool:
    """Say whether a column of NOAA's could be in tenths, in °F or in °C, with nothing to tell which."""
    name = normalise(table.names[index])
    if name in ("tmp", "dew"):  # The cells were changed since NOAA wrote them.
        return bool(_columns(table, "report_type|wnd"))
    is_daily = bool(_columns(table, "station") and _columns(table, "date"))
    return is_whole and is_daily and name in ("tmax", "tmin", "tavg", "tobs", "awnd")
