"""The unit that a logger file's header states, and the values of a column in the product's units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.i18n import translate
from coldbridge.reading.text import fold

Quantity = Literal["temperature", "humidity", "irradiance", "heat-flux"]

SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_SPELLINGS = {
    "ms": "ms|msec|milliseconds?|мс",
    "s": "s|secs?|seconds?|sek|sekunden?|с|сек|секунд[аи]?",
    "min": "mins?|minutes?|minuten|хв|хвилин[аи]?",
    "h": "h|hrs?|hours?|std|stunden?|год|годин[аи]?",
    "d": "d|days?|tage?|д|дні|днів|день|доба|діб|доби",
    "°C": "(?:°|o|deg(?:rees?)?|grad)?[ ._]?(?:c|с|celsius)",
    "°F": "(?:°|o|deg(?:rees?)?|grad)?[ ._]?(?:f|fahrenheit)",
    "K": "(?:°|deg)?[ ._]?(?:k|к|kelvins?)",
    "%": r"% ?(?:r\.? ?[hf]\.?)?|r[hf] ?%|percent",
    "W/m²": r"(?:w|вт)[/ _]?[mм]\^?[-−]?2",
    "kW/m²": r"(?:kw|квт)[/ _]?[mм]\^?[-−]?2",
    "Wh/m²": r"(?:wh|вт.?год)/[mм]\^?2",
    "kWh/m²": r"(?:kwh|квт.?год)/[mм]\^?2",
    "MJ/m²": r"(?:mj|мдж)/[mм]\^?2",
    "J/cm²": r"j/cm\^?2",
}
_JOULES = {"Wh/m²": 3600.0, "kWh/m²": 3.6e6, "MJ/m²": 1e6, "J/cm²": 1e4}
_FLUX_UNITS = ("W/m²", "kW/m²", *_JOULES)
_TEMPERATURE_NAME = r"temp|темп|^t(?![a-z])"
_CODES = (-9999.9, -9999, -999.99, -999.9, -999, 999.9, 999.99, 9999, 9999.9, 6999, 7999, 32767, 65535)


@dataclass(frozen=True)
class Measure:
    """What a column of one quantity looks like."""

    units: tuple[str, ...]
    name: str
    """A pattern for the usual column names."""
    low: float
    high: float
    codes: tuple[float, ...]
    """Numbers that mark a missing value, unless the neighbours lie within `reach` of them."""
    reach: float


MEASURES: dict[Quantity, Measure] = {
    "temperature": Measure(
        ("°C", "°F", "K"),
        _TEMPERATURE_NAME,
        -273,
        2000,
        (*_CODES, 999, 888.8, 99.9, 99.99, -88.8, -99, -99.9, -99.99, -127),
        20,
    ),
    "humidity": Measure(("%",), r"hum|feucht|волог|\br[hf]\b", 0, 110, (), 0),
    "irradiance": Measure(_FLUX_UNITS, r"irrad|solar|sun|ghi|strahl|соня|радіац", -50, 2000, (999, 999.9), 700),
    "heat-flux": Measure(_FLUX_UNITS, r"flux|strom|потік", -1e6, 1e6, (*_CODES, 999, 99999, -99999), 300),
}


def as_unit(text: str) -> str | None:
    """The unit that the whole of `text` spells, brackets aside."""
    text = fold(text).strip("[]() ")
    return next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, text)), None)


def unit_in_name(name: str, *, time: bool = False) -> str | None:
    """The unit in a name such as `T [°F]`, `Zeit in h` or `temp_K`."""
    name = fold(name)
    stated = re.findall(r"[\[(]([^\[\]()]+)[\])]|(° ?\w\b|%|\S+/[cmм]+\^?2)|(?:,|/| in )([^,/]+)$", name)
    spellings = [part.split("(")[-1].split("[")[-1] for parts in stated for part in parts if part]
    last = re.split(r"[ _.-]", name)[-1]
    # A lone letter may be a label, as in "Sensor F".
    if time or len(last) > 1 or re.search(_TEMPERATURE_NAME, name):
        spellings.append(last.removeprefix("temperature").removeprefix("temp"))
    units = (unit for unit in map(as_unit, spellings) if unit and (unit in SECONDS) == time)
    return next(units, None)


def convert(
    values: Floats, quantity: Quantity, name: str, unit: str | None, step: float
) -> tuple[Floats, Sequence[str]]:
    """Return the values in °C, % or W/m², with NaN for the missing ones, and warnings. `step` is in s."""
    measure = MEASURES[quantity]
    values = _without_codes(np.where(np.abs(values) < 1e12, values, np.nan), measure)
    if np.isnan(values).all():
        return values, []
    warnings = []
    if unit == "K" and np.nanmedian(values) < 150:
        warnings.append(translate('"{0}" is marked K but is too low for kelvin, so it was read as °C', name))
    elif unit == "K":
        values = values - 273.15
    elif unit == "°F":
        values = (values - 32) / 1.8
    elif unit == "kW/m²":
        values = values * 1000
    elif unit in _JOULES and step:
        values = values * _JOULES[unit] / step
    values[(values < measure.low) | (values > measure.high)] = np.nan
    known = values[~np.isnan(values)]
    if quantity == "temperature" and unit is None and known.size:
        if known.min() > 200 and known.max() < 350:
            warnings.append(
                translate('"{0}" looks like kelvin but was read as °C; if it is, add [K] to its name', name)
            )
        elif re.search(r"[ _]f$", fold(name)):
            warnings.append(translate('"{0}" was read as °C; if it is in Fahrenheit, add [°F] to its name', name))
    if quantity == "humidity" and known.size and known.max() <= 1:
        warnings.append(
            translate('"{0}" never passes 1 but was read as %; if it holds fractions, write 55 for 0.55', name)
        )
    # Sensors overshoot a little: pyranometers at night, hygrometers in fog.
    if quantity in ("humidity", "irradiance"):
        values = values.clip(0, 100 if quantity == "humidity" else None)
    return values, warnings


def _without_codes(values: Floats, measure: Measure) -> Floats:
    """99.9 °C is a code in a winter's record, but a reading in that of a boiler."""
    suspects = np.flatnonzero(np.isin(values, measure.codes))
    sound = np.flatnonzero(~np.isin(values, measure.codes) & (np.abs(values) <= measure.high))
    expected = np.interp(suspects, sound, values[sound]) if sound.size else np.inf
    values[suspects[np.abs(values[suspects] - expected) > measure.reach]] = np.nan
    return values
