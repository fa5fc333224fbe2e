"""The unit of a column, from the case, the file or the file's format, in that order."""

import re
from collections.abc import Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.logger import services
from coldbridge.climate.logger.layout import Table
from coldbridge.climate.logger.measures import MEASURES
from coldbridge.climate.logger.units import Unit, unit_of_key
from coldbridge.climate.record import Quantity, UnitOrigin
from coldbridge.i18n import Notice
from coldbridge.reading.text import excerpt, normalise

_WHOLE_SHARE = 0.9
"""A column is one of whole numbers if this share of them are. The rest may be codes such as 999.9."""

_DEW_POINT = r"dew|taupunkt|ros[eé]e|роси|росы|wet.?bulb|feuchtkugel|^(?:td|dp|dwp[fc]|d2m|t2mdew)(?![a-z])"
"""The names of a dew point or a wet-bulb temperature, whose numbers could pass for a relative humidity."""


def are_whole(values: Floats) -> bool:
    """Say whether the values are whole numbers, as those in tenths are."""
    known = values[~np.isnan(values)]
    return not known.size or bool(np.mean(known == known.round()) >= _WHOLE_SHARE)


def choose_unit(
    table: Table, index: int, key: str | None, in_file: Unit | None, cells: Sequence[str], values: Floats
) -> tuple[Unit | None, UnitOrigin]:
    """Return a column's unit and where it comes from, and add to the table's warnings. `key` is the case's unit."""
    name, service = excerpt(table.names[index], 60), services.find_service(table)
    if key:
        unit = unit_of_key(key)
        assert unit
        if in_file and in_file.name and unit.name not in ("", in_file.name):
            warning = Notice(
                "unit-overrules-file",
                'The file gives "{column}" in {stated}, but it was read in {taken}, as the key unit says. '
                "Remove the key, or correct the file.",
                column=name,
                stated=str(in_file),
                taken=str(unit),
            )
            table.warnings.append(warning)
        return unit._replace(name=unit.name or (in_file.name if in_file else "")), "case"
    if unit := in_file or service.unit(name):
        if unit.scale != 1 and not are_whole(values):
            warning = Notice(
                "scale-in-doubt",
                'The values of "{column}" were read in {taken}, as the file implies, but they are not whole numbers. '
                "Set unit to confirm or correct that.",
                column=name,
                taken=str(unit),
            )
            table.warnings.append(warning)
        return unit, "file" if in_file else "format"
    is_whole = are_whole(values) and not any(re.search(r"\d[.,]\d", cell) for cell in cells)
    if services.has_unknown_unit(table, index, is_whole=is_whole):
        advice = 'set unit to the one that you ordered, such as "°F", "0.1 °C" or "°C"'
        raise table.header_error(f'NOAA gives "{name}" in several units, and the file does not say which; {advice}')
    if is_whole and (unit := service.customary_unit(name)):
        warning = Notice(
            "guessed-unit",
            '"{column}" has no unit. It was read in {taken}, in which NOAA writes whole numbers. '
            "Set unit to confirm or correct that.",
            column=name,
            taken=str(unit),
        )
        table.warnings.append(warning)
        return unit, "format"
    return None, "assumed"


def measured_quantity(table: Table, name: str, quantity: Quantity, unit: Unit | None) -> Quantity:
    """Return what a column measures, which for a film may be the wind. Raise if its unit does not fit."""
    allowed, wind = list(MEASURES[quantity].units), MEASURES["wind-speed"]
    stated = unit.name if unit else ""
    if quantity == "film-coefficient":
        if stated in wind.units or (not stated and re.search(wind.name_pattern, normalise(name))):
            return "wind-speed"
        allowed.append(wind.unit)
        if not stated:
            advice = 'set unit = "W/(m²·K)", or a unit of speed such as "m/s"'
            raise table.header_error(f'column "{name}" may be a film or a wind speed; {advice}')
    if quantity == "humidity" and (
        stated in ("°C", "°F", "K") or (not stated and re.search(_DEW_POINT, normalise(name)))
    ):
        raise table.header_error(f'column "{name}" holds a temperature; convert it to a relative humidity in %')
    if stated and stated not in allowed:
        mistake = f'column "{name}" is in {stated}, which is no unit of {quantity}'
        raise table.header_error(f"{mistake}; set column to one in {' or '.join(allowed[:2])}, or correct unit")
    return quantity
