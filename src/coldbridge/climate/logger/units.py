"""The unit that a logger file's header states, and the values of a column in the product's units."""

import re
from typing import Literal, NamedTuple

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.i18n import Notice
from coldbridge.reading.text import normalise
from coldbridge.reading.units import LARGEST_VALUE, ZERO_CELSIUS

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
"""The J/m² in each unit of the energy that arrives during one step."""
_FLUX_UNITS = ("W/m²", "kW/m²", *_JOULES)
_CODES = (-9999.9, -9999, -999.99, -999.9, -999, 999, 999.9, 999.99, 9999, 9999.9, 6999, 7999, 32767, 65535)
"""Numbers that loggers write for a missing value."""
_TEMPERATURE_CODES = (*_CODES, 888.8, 99.9, 99.99, -88.8, -99, -99.9, -99.99, -127)
_LEAST_KELVIN = 150
"""No building is as cold as this in K, so a column whose median is lower holds °C, whatever its name says."""
_COLDEST_AIR, _HOTTEST_AIR = 200, 350
"""Every air temperature on Earth lies between these in K, while few logs in °C stay between them."""


class Measure(NamedTuple):
    """What a column of one quantity looks like. The limits and tolerances are judgements, in °C, % or W/m²."""

    units: tuple[str, ...]
    name_pattern: str
    lowest: float
    highest: float
    """A value beyond `lowest` and `highest` is taken as missing."""
    codes: tuple[float, ...] = ()
    code_tolerance: float = 0
    """One of the `codes` marks a missing value, unless it is as near as this to the line between its neighbours."""


MEASURES: dict[Quantity, Measure] = {
    "temperature": Measure(("°C", "°F", "K"), r"temp|темп|^t(?![a-z])", -273, 2000, _TEMPERATURE_CODES, 20),
    "humidity": Measure(("%",), r"hum|feucht|волог|\br[hf]\b", 0, 110),
    "irradiance": Measure(_FLUX_UNITS, r"irrad|solar|sun|ghi|strahl|соня|радіац", -50, 2000, (999, 999.9), 700),
    "heat-flux": Measure(_FLUX_UNITS, r"flux|strom|потік", -1e6, 1e6, (*_CODES, 99999, -99999), 300),
}


def as_unit(text: str) -> str | None:
    """Return the unit that the whole of `text` spells, brackets aside."""
    text = normalise(text).strip("[]() ")
    return next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, text)), None)


def unit_in_name(name: str, *, time: bool = False) -> str | None:
    """Return the unit in a name such as `T [°F]`, `Zeit in h` or `temp_K`: a unit of time, or else any other."""
    name = normalise(name)
    stated = re.findall(r"[\[(]([^\[\]()]+)[\])]|(° ?\w\b|%|\S+/[cmм]+\^?2)|(?:,|/| in )([^,/]+)$", name)
    spellings = [re.split(r"[(\[]", "".join(groups))[-1] for groups in stated]
    last_word = re.split(r"[ _.-]", name)[-1]
    # A lone letter may be a label, as in "Sensor F".
    if time or len(last_word) > 1 or re.search(MEASURES["temperature"].name_pattern, name):
        spellings.append(last_word.removeprefix("temperature").removeprefix("temp"))
    return next((unit for unit in map(as_unit, spellings) if unit and (unit in SECONDS) == time), None)


def convert(
    values: Floats, quantity: Quantity, name: str, unit: str | None, step: float
) -> tuple[Floats, list[Notice]]:
    """Return the values in °C, % or W/m², with NaN for the missing ones, and warnings. `step` is in s."""
    measure = MEASURES[quantity]
    values = _remove_codes(np.where(np.abs(values) < LARGEST_VALUE, values, np.nan), measure)
    if np.isnan(values).all():
        return values, []
    is_kelvin = unit == "K" and np.nanmedian(values) >= _LEAST_KELVIN
    if is_kelvin:
        values = values - ZERO_CELSIUS
    elif unit == "°F":
        values = (values - 32) / 1.8
    elif unit == "kW/m²":
        values = values * 1000
    elif unit in _JOULES and step:
        values = values * _JOULES[unit] / step
    values[(values < measure.lowest) | (values > measure.highest)] = np.nan
    # Sensors overshoot a little: pyranometers at night, hygrometers in fog.
    if quantity in ("humidity", "irradiance"):
        values = values.clip(0, 100 if quantity == "humidity" else None)
    doubt = None if is_kelvin else _doubt_unit(values[~np.isnan(values)], quantity, name, unit)
    return values, [doubt.within('Column "{column}": {warning}', column=name)] if doubt else []


def _doubt_unit(values: Floats, quantity: Quantity, name: str, unit: str | None) -> Notice | None:
    """Return a warning if values that were not read as kelvin, or their column's name, suggest another unit."""
    if unit == "K":
        return Notice(
            "log-not-kelvin",
            "The values are too low for kelvin, so they were read as {unit:°C}. Correct the unit in the column's name.",
        )
    if quantity == "temperature" and unit is None and values.size:
        if values.min() > _COLDEST_AIR and values.max() < _HOTTEST_AIR:
            return Notice(
                "log-maybe-kelvin",
                "The values look like kelvin, but were read as {unit:°C}. "
                "If they are in kelvin, add [K] to the column's name.",
            )
        if re.search(r"[ _]f$", normalise(name)):
            return Notice(
                "log-maybe-fahrenheit",
                "The column's name ends in F, but its values were read as {unit:°C}. "
                "If they are in Fahrenheit, add [°F] to the name.",
            )
    if quantity == "humidity" and values.size and values.max() <= 1:
        return Notice(
            "log-maybe-fractions",
            "The humidity never exceeds 1, but was read as {unit:%}. If these are fractions, multiply them by 100.",
        )
    return None


def _remove_codes(values: Floats, measure: Measure) -> Floats:
    """Put NaN for the codes of missing values. 99.9 °C is a code in a winter's log, but a reading in a boiler's."""
    is_code = np.isin(values, measure.codes)
    suspect_rows = np.flatnonzero(is_code)
    sound_rows = np.flatnonzero(~is_code & (np.abs(values) <= measure.highest))
    expected = np.interp(suspect_rows, sound_rows, values[sound_rows]) if sound_rows.size else np.inf
    values[suspect_rows[np.abs(values[suspect_rows] - expected) > measure.code_tolerance]] = np.nan
    return values
