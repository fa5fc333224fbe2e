"""What a column of each quantity looks like, and its values in the product's units."""

import re
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.logger.units import TEMPERATURE_NAME, Unit
from coldbridge.climate.record import Quantity
from coldbridge.i18n import Notice
from coldbridge.reading.text import normalise
from coldbridge.reading.units import LARGEST_VALUE, ZERO_CELSIUS

JOULES = {"Wh/m²": 3600.0, "kWh/m²": 3.6e6, "J/m²": 1.0, "kJ/m²": 1e3, "MJ/m²": 1e6, "J/cm²": 1e4}
"""The J/m² in each unit of the energy that arrives during one step."""
DAILY_SUMS = {"Wh/(m²·d)": 1 / 24, "kWh/(m²·d)": 1000 / 24, "MJ/(m²·d)": 1e6 / 86400}
"""The W/m² in each unit of the energy that arrives during one day."""
_FLUXES = {"W/m²": 1.0, "kW/m²": 1e3, "Btu/(h·ft²)": 3.154591} | JOULES | DAILY_SUMS
_SPEEDS = {"m/s": 1.0, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704, "ft/s": 0.3048}
_WIND_NAME = r"^(?!.*(?:dir|richt|rikt|напр|chill|window|film|coeff))(?:.*(?:[wv]ind|віт[ер])|ws(?:pd)?(?![a-z]))"
_NINES = (-99999, -9999.9, -9999, -9900, -999.99, -999.9, -999, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999)
_CODES = (*_NINES, -32768, -32767, 32766, 32767, 65535)
"""Numbers that loggers write for a missing value."""
_TEMPERATURE_CODES = (*_CODES, 888.8, 99.9, 99.99, -88.8, -99, -99.9, -99.99, -127)
_LEAST_KELVIN = 150
"""No building is as cold as this in K, so a column whose median is lower holds °C, whatever its name says."""
_STRAY_SHARE = 0.25
"""If more than this share of the values that are not zero are out of range, the unit is wrong. A judgement."""
_SMALLER_UNITS = {"humidity": "0.1 %", "irradiance": "kJ/m²", "wind-speed": "0.1 m/s", "temperature": "0.01 °C"}
"""The unit that is likely for values that are too large."""


class Measure(NamedTuple):
    """What a column of one quantity looks like. The limits and tolerances are judgements, in the product's unit."""

    units: dict[str, float]
    """The factor from each unit to the product's, which comes first."""
    name_pattern: str
    lowest: float
    highest: float
    """A value beyond `lowest` and `highest` is taken as missing."""
    codes: tuple[float, ...] = ()
    code_tolerance: float = 0
    """One of the `codes` marks a missing value, unless it is as near as this to the line between its neighbours."""

    @property
    def unit(self) -> str:
        return next(iter(self.units))


MEASURES: dict[Quantity, Measure] = {
    "temperature": Measure({"°C": 1, "°F": 1 / 1.8, "K": 1}, TEMPERATURE_NAME, -273, 2000, _TEMPERATURE_CODES, 20),
    "humidity": Measure({"%": 1, "fraction": 100}, r"hum|feucht|волог|\br[hf]\b", 0, 110, _CODES, 3),
    "irradiance": Measure(_FLUXES, r"irrad|solar|sun|ghi|strahl|соня|радіац", -50, 2000, _CODES, 700),
    "heat-flux": Measure(_FLUXES, r"flux|strom|потік", -1e6, 1e6, _CODES, 300),
    "wind-speed": Measure(_SPEEDS, _WIND_NAME, 0, 90, (*_CODES, 99, 99.9), 10),
    "film-coefficient": Measure({"W/(m²·K)": 1}, r"film|coeff|übergang|тепловіддач", 0, 1e6, _CODES, 300),
    "heat-source": Measure({"W/m³": 1, "kW/m³": 1e3}, r"source|quelle|джерел", -1e11, 1e11, _CODES, 300),
}
_ZEROS = {"°F": 32, "K": ZERO_CELSIUS}
"""0 °C in each of the other units of temperature."""


def convert(
    values: Floats, quantity: Quantity, name: str, unit: Unit | None, step: float
) -> tuple[Floats, Unit, list[Notice]]:
    """Return the values in the product's unit, with NaN for the missing ones, the unit that was taken, and warnings.

    `step` is the usual time between rows, in s.
    """
    measure = MEASURES[quantity]
    stated = unit.name if unit and unit.name else None
    taken = Unit(stated or measure.unit, unit.scale if unit else 1)
    values = _remove_codes(np.where(np.abs(values) < LARGEST_VALUE, values, np.nan), measure, taken.scale)
    if np.isnan(values).all():
        return values, taken, []
    values = values * taken.scale
    if stated == "K" and np.nanmedian(values) < _LEAST_KELVIN:
        taken = taken._replace(name="°C")
    values = (values - _ZEROS.get(taken.name, 0)) * measure.units[taken.name]
    if taken.name in JOULES and step:
        values = values / step
    is_stray = (values < measure.lowest) | (values > measure.highest)
    are_many = np.sum(values > measure.highest) > _STRAY_SHARE * np.sum(np.abs(values) > 0)
    is_too_large = are_many and np.unique(values[is_stray]).size > 2  # One or two such values are codes.
    values[is_stray] = np.nan
    # Sensors overshoot a little: pyranometers at night, hygrometers in fog.
    if quantity in ("humidity", "irradiance"):
        values = values.clip(0, 100 if quantity == "humidity" else None)
    doubt = None if taken.name == "K" else _doubt_unit(values[~np.isnan(values)], quantity, name, stated)
    if is_too_large and quantity in _SMALLER_UNITS:
        doubt = Notice(
            "log-out-of-range",
            'Many values are too large for {taken}. If they are in another unit, state it, as in unit = "{likely}".',
            taken=str(taken),
            likely=_SMALLER_UNITS[quantity],
        )
    return values, taken, [doubt.within('Column "{column}": {warning}', column=name)] if doubt else []


def _doubt_unit(values: Floats, quantity: Quantity, name: str, unit: str | None) -> Notice | None:
    """Return a warning if values that were not read as kelvin, or their column's name, suggest another unit."""
    if unit == "K":
        return Notice(
            "log-not-kelvin",
            "The values are too low for kelvin, so they were read as {unit:°C}. Correct the unit in the column's name.",
        )
    if quantity == "temperature" and unit is None and re.search(r"[ _]f$", normalise(name)):
        return Notice(
            "log-maybe-fahrenheit",
            "The column's name ends in F, but its values were read as {unit:°C}. "
            "If they are in Fahrenheit, add [°F] to the name.",
        )
    if quantity == "humidity" and unit != "fraction" and values.size and values.max() <= 1:
        return Notice(
            "log-maybe-fractions",
            'The humidity never exceeds 1, but was read as {unit:%}. If these are fractions, set unit = "fraction".',
        )
    return None


def _remove_codes(values: Floats, measure: Measure, scale: float) -> Floats:
    """Put NaN for the codes of missing values. 99.9 °C is a code in a winter's log, but a reading in a boiler's."""
    is_code = np.isin(values, measure.codes)
    suspect_rows = np.flatnonzero(is_code)
    sound_rows = np.flatnonzero(~is_code & (np.abs(values) * scale <= measure.highest))
    expected = np.interp(suspect_rows, sound_rows, values[sound_rows]) if sound_rows.size else np.inf
    values[suspect_rows[np.abs(values[suspect_rows] - expected) * scale > measure.code_tolerance]] = np.nan
    return values
