"""A weather file or a logger file, read as a signal."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from coldbridge.climate.epw import SUN_COLUMNS, read_epw, sky_temperature, sun_on_plane
from coldbridge.climate.logger.reader import read_logger
from coldbridge.climate.record import Quantity, Record, film_in_wind
from coldbridge.climate.signals import Signal
from coldbridge.errors import CaseError, Problem

SignalQuantity = Quantity | Literal["radiant-temperature"]
"""What a signal measures. A radiant temperature is like any other, except that it may come from the sky."""

_WEATHER_COLUMNS = {
    "temperature": ["dry-bulb"],
    "radiant-temperature": ["dry-bulb", "sky"],
    "humidity": ["relative-humidity"],
    "irradiance": list(SUN_COLUMNS),
    "wind-speed": ["wind"],
    "film-coefficient": ["wind"],
}
"""The columns of a weather file that hold each quantity. The first is the default."""


def read_signal(file: Path, column: str | None, quantity: SignalQuantity, key: str, **options: Any) -> Signal:
    """Read a weather file or a logger file. Errors name the case's `key`.

    The `options` of a weather file are `azimuth` and `tilt`. Those of a logger file are the ones of `read_logger`.
    """
    azimuth, tilt = options.pop("azimuth", None), options.pop("tilt", None)
    measured = "temperature" if quantity == "radiant-temperature" else quantity
    if file.suffix.casefold() == ".epw":
        record = replace(_read_weather(file, column, quantity, key, azimuth, tilt), quantity=measured)
    else:
        record = read_logger(file, column, measured, **options)
    sha256 = hashlib.sha256(file.read_bytes()).hexdigest()
    return Signal(**vars(record), source=file.name, sha256=sha256)


def _read_weather(
    file: Path, column: str | None, quantity: SignalQuantity, key: str, azimuth: float | None, tilt: float | None
) -> Record:
    """Read the sky's temperature, a plain column or the sun on a plane, as the keys ask."""
    name = (column or "").strip().casefold().replace("_", "-").replace(" ", "-")
    name = "wind" if name == "wind-speed" else name
    allowed = _WEATHER_COLUMNS.get(quantity, [])
    if name == "sky" and name in allowed and azimuth is None:
        return sky_temperature(read_epw(file), tilt or 0)
    if azimuth is None and tilt is None:
        if not allowed:
            message = f"a weather file holds no {quantity.replace('-', ' ')}; for sunshine use sun.irradiance"
            raise CaseError(Problem(message, key))
        if column and name not in allowed:
            raise CaseError(Problem(f'"{column}" is no {quantity}; choose from: {", ".join(allowed)}', f"{key}.column"))
        record = read_epw(file).column(name or allowed[0])
        return film_in_wind(record) if quantity == "film-coefficient" else record
    if quantity != "irradiance" or column:
        message = 'applies only to sun.irradiance without a column (the column "sky" may have a tilt); leave it out'
        raise CaseError(Problem(message, f"{key}.tilt" if azimuth is None else f"{key}.azimuth"))
    if azimuth is None and tilt:
        raise CaseError(Problem("needs the azimuth that the plane faces: north is 0, east 90, south 180", key))
    return sun_on_plane(read_epw(file), azimuth or 0, 90 if tilt is None else tilt)
