"""Water vapour, by ISO 13788. Temperatures are in °C, pressures in Pa and humidities in %."""

import numpy as np

from coldbridge.arrays import Floats

_AT_FREEZING = 610.5
_OVER_WATER = (17.269, 237.3)
_OVER_ICE = (21.875, 265.5)
_CLASSES = {1: (270, 100), 2: (640, 100), 3: (810, 100), 4: (1080, 100), 5: (1360, 200)}
"""The excess of vapour pressure in a room, at 0 °C and at 20 °C outdoors. Transcribed second-hand."""


def saturation_pressure(temperature: Floats | float) -> Floats:
    """Over water from 0 °C up, and over ice below."""
    theta = np.maximum(temperature, -200.0)
    water, ice = (slope * theta / (offset + theta) for slope, offset in (_OVER_WATER, _OVER_ICE))
    return np.asarray(_AT_FREEZING * np.exp(np.where(theta >= 0, water, ice)))


def critical_temperature(air: Floats | float, humidity: Floats | float, surface_humidity: float) -> Floats:
    """The surface temperature at which this air reaches `surface_humidity`; for 100 %, its dew point."""
    pressure = saturation_pressure(air) * np.maximum(humidity, 1e-6) / surface_humidity
    logarithm = np.log(pressure / _AT_FREEZING)
    water, ice = (offset * logarithm / (slope - logarithm) for slope, offset in (_OVER_WATER, _OVER_ICE))
    return np.where(logarithm >= 0, water, ice)


def highest_humidity(air: float, surface: float, surface_humidity: float) -> float:
    """The humidity of the air at which a surface reaches `surface_humidity`."""
    return float(surface_humidity * saturation_pressure(surface) / saturation_pressure(air))


def humidity_by_class(number: int, room: Floats, outdoor: Floats, outdoor_humidity: Floats) -> Floats:
    """Of a room's air: the outdoor vapour, and an excess that falls from 0 to 20 °C outdoors."""
    excess = np.interp(outdoor, (0, 20), _CLASSES[number])
    return np.minimum((outdoor_humidity * saturation_pressure(outdoor) + 100 * excess) / saturation_pressure(room), 100)
