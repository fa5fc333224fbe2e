"""Water vapour in air, by ISO 13788. Temperatures are in °C, pressures in Pa and relative humidities in %."""

import numpy as np

from coldbridge.arrays import Floats

_PRESSURE_AT_FREEZING = 610.5
"""The saturation pressure p₀ at 0 °C, Pa."""
_MAGNUS_COEFFICIENTS = ((17.269, 237.3), (21.875, 265.5))
"""The coefficients a and b (°C) of the saturation pressure, over water and over ice."""
_LOWEST_TEMPERATURE = -200.0
"""Colder air is taken at this temperature, °C, since the formula has a pole at θ = −b. It holds no vapour anyway."""
_LOWEST_HUMIDITY = 1e-6
"""Drier air is taken at this humidity, %, so that its dew point is finite."""
_VAPOUR_EXCESS = {1: (270, 100), 2: (640, 100), 3: (810, 100), 4: (1080, 100), 5: (1360, 200)}
"""The excess Δp of each humidity class, Pa, at 0 °C and at 20 °C outdoors. The values are transcribed second-hand."""


def saturation_pressure(temperature: Floats | float) -> Floats:
    """Calculate the saturation pressure of water vapour, Pa: over water from 0 °C up, and over ice below.

        p_sat = p₀·exp(a·θ/(b + θ))

    θ is the temperature, °C. Source: ISO 13788, which uses the Magnus formula.
    """
    theta = np.maximum(temperature, _LOWEST_TEMPERATURE)
    over_water, over_ice = (a * theta / (b + theta) for a, b in _MAGNUS_COEFFICIENTS)
    return np.asarray(_PRESSURE_AT_FREEZING * np.exp(np.where(theta >= 0, over_water, over_ice)))


def critical_temperature(air: Floats | float, humidity: Floats | float, surface_humidity: float) -> Floats:
    """Calculate the surface temperature θ_s, °C, at which the air at a surface reaches a given humidity.

        θ_s = b·x/(a − x),  with x = ln(p_sat(θ)·φ/(φ_s·p₀))

    air: θ, the temperature of the air, °C.
    humidity: φ, the relative humidity of the air, %.
    surface_humidity: φ_s, the relative humidity at the surface, %. With 100 the result is the dew point.

    This is the inverse of `saturation_pressure`. Source: ISO 13788.
    """
    pressure = saturation_pressure(air) * np.maximum(humidity, _LOWEST_HUMIDITY) / surface_humidity
    logarithm = np.log(pressure / _PRESSURE_AT_FREEZING)
    over_water, over_ice = (b * logarithm / (a - logarithm) for a, b in _MAGNUS_COEFFICIENTS)
    return np.where(logarithm >= 0, over_water, over_ice)


def highest_humidity(air: float, surface: float, surface_humidity: float) -> float:
    """Calculate the humidity φ of the air, %, at which a surface reaches the humidity φ_s, %.

        φ = φ_s·p_sat(θ_s)/p_sat(θ)

    `air` is θ and `surface` is θ_s, both in °C. The vapour pressure is the same in the room and at the surface.
    """
    return float(surface_humidity * saturation_pressure(surface) / saturation_pressure(air))


def humidity_by_class(humidity_class: int, room: Floats, outdoor: Floats, outdoor_humidity: Floats) -> Floats:
    """Calculate the relative humidity φ_i of a room from its humidity class, in % and at most 100.

        φ_i = (φ_e·p_sat(θ_e) + 100·Δp)/p_sat(θ_i)

    `room` is θ_i and `outdoor` is θ_e, both in °C, and `outdoor_humidity` is φ_e, %. The excess of vapour pressure
    Δp, Pa, falls linearly between θ_e = 0 °C and 20 °C, and is constant beyond. Source: ISO 13788.
    """
    excess = np.interp(outdoor, (0, 20), _VAPOUR_EXCESS[humidity_class])
    return np.minimum((outdoor_humidity * saturation_pressure(outdoor) + 100 * excess) / saturation_pressure(room), 100)
