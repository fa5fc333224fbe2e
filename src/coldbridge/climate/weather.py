"""What a surface receives from the sun and the sky of a weather file."""

from dataclasses import replace

import numpy as np

from coldbridge.climate.epw import SUN_COLUMNS, WeatherFile
from coldbridge.climate.record import Record, name_file
from coldbridge.climate.sun import irradiance, sun_path
from coldbridge.i18n import Notice, translate
from coldbridge.reading.text import file_error
from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS

_NIGHT_ZENITH = 100
"""Degrees. The sun moves at most 7.5° in half an hour, so at this angle it is down for a whole hourly record."""
_NIGHT_SHARE = 0.01
"""If more of the sun's energy than this falls by night, the clock is wrong, and not the sensor. A judgement."""


def sun_on_plane(weather: WeatherFile, azimuth: float, tilt: float) -> Record:
    """Return the irradiance on a plane in W/m². Angles are in degrees: south is 180, and a wall's tilt is 90."""
    total, *parts = map(weather.column, SUN_COLUMNS)
    if not weather.site:
        message = "the sun's position needs a first line LOCATION,… that ends in latitude, longitude, zone, elevation"
        raise file_error(weather.path, message, 1)
    sun = sun_path(weather.site, weather.start, total.times)
    warnings = total.warnings
    if total.values[sun.zenith > _NIGHT_ZENITH].sum() > _NIGHT_SHARE * total.values.sum():
        warning = Notice(
            "sun-at-night",
            "The file gives sunshine at times when the sun is below the horizon. "
            "Check the longitude and the time zone in its first line.",
        )
        warnings += name_file(weather.path, [warning])
    warnings += tuple(warning for part in parts for warning in part.warnings)
    direct, diffuse = (np.interp(total.times, part.times, part.values) for part in parts)
    values = irradiance(sun, direct, diffuse, total.values, azimuth, tilt)
    return replace(total, values=values, warnings=tuple(dict.fromkeys(warnings)), column=translate("sun on the plane"))


def sky_temperature(weather: WeatherFile, tilt: float) -> Record:
    """Return the radiant temperature in °C of all that a plane sees: the sky, and ground at the air's temperature.

    T⁴ = F·E/σ + (1 − F)·T_air⁴, where E is the sky's infrared irradiance and F = (1 + cos tilt)/2 its view factor.
    """
    infrared, air = weather.column("infrared"), weather.column("dry-bulb")
    view_factor = (1 + np.cos(np.radians(tilt))) / 2
    ground_kelvin = np.interp(infrared.times, air.times, air.values) + ZERO_CELSIUS
    kelvin = (view_factor * infrared.values / STEFAN_BOLTZMANN + (1 - view_factor) * ground_kelvin**4) ** 0.25
    return replace(infrared, values=kelvin - ZERO_CELSIUS, column=translate("sky"))
