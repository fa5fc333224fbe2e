"""Loads, calendar and dew point for `transient_solver`, written from the manual. Nothing here is the product's."""

from dataclasses import dataclass

import numpy as np

HOUR, DAY = 3600, 86400
YEAR = 365 * DAY
MONTH_STARTS = DAY * np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True)
class Load:
    """A broken line through `times` (s) and `values`, plus a sine or the rise of the standard fire."""

    times: np.ndarray
    values: np.ndarray
    mean: float
    amplitude: float = 0.0
    frequency: float = 0.0
    """The angular frequency, 1/s."""
    is_fire: bool = False
    last_change: float = np.inf
    """The time from which the load is constant, s."""

    def at(self, times):
        values = np.interp(times, self.times, self.values)
        if self.is_fire:
            return values + 345 * np.log10(8 * times / 60 + 1)
        return values + self.amplitude * np.sin(self.frequency * times) if self.amplitude else values

    def rate(self, times):
        """Return the rate of change just before each time, per s. It leaves out a fire."""
        slopes = np.r_[0, np.diff(self.values) / np.diff(self.times), 0]
        swing = self.amplitude * self.frequency * np.cos(self.frequency * times)
        return slopes[np.searchsorted(self.times, times)] + swing


def seconds_into_year(start):
    """Convert a start such as "07-14" to s since New Year."""
    month, day = map(int, start.split("-"))
    return MONTH_STARTS[month - 1] + (day - 1) * DAY


def month_ends(transient, duration):
    """Return the bounds of the months that a run touches, s, from 0 to its duration."""
    bounds = (MONTH_STARTS[:-1] + YEAR * np.arange(duration // YEAR + 2)[:, None]).ravel()
    bounds = bounds - seconds_into_year(transient.get("start", "01-01"))
    return np.r_[0, bounds[(bounds > 0) & (bounds < duration)], duration]


def read_load(value, transient, duration):
    """Read a value of a case, in plain numbers, as a load that lasts for `duration` s."""
    zero = np.zeros(1)
    if value == "iso-834":
        return Load(zero, zero + 20, np.inf, is_fire=True)
    if not isinstance(value, dict):
        return Load(zero, zero + value, value, last_change=0.0)
    if "amplitude" in value:
        return Load(zero, zero + value["mean"], value["mean"], value["amplitude"], 2 * np.pi / value["period"])
    if "months" in value:
        middles = (MONTH_STARTS[1:] + MONTH_STARTS[:-1]) / 2 - seconds_into_year(transient.get("start", "01-01"))
        return _repeated(middles, value["months"], YEAR, duration)
    times, values = np.array(value["times"], float), np.array(value["values"], float)
    if "repeat" in value:
        return _repeated(times, values, value["repeat"], duration)
    return Load(times, values, _mean(times, values), last_change=times[1:][np.diff(values) != 0].max(initial=0))


def _repeated(times, values, period, duration):
    cycles = np.arange(-1, duration // period + 3)
    mean = _mean(np.r_[times, times[0] + period], np.r_[values, values[0]])
    return Load((times + period * cycles[:, None]).ravel(), np.tile(values, len(cycles)).astype(float), mean)


def _mean(times, values):
    return np.diff(times) @ (values[1:] + values[:-1]) / 2 / np.ptp(times)


def surface_limit(air, humidity, surface_humidity):
    """Return the temperature, °C, at which air of a humidity, %, has `surface_humidity`. Source: ISO 13788, annex E."""
    exponent = np.where(air >= 0, 17.269 * air / (237.3 + air), 21.875 * air / (265.5 + air))
    exponent = exponent + np.log(humidity / surface_humidity)
    return np.where(exponent >= 0, 237.3 * exponent / (17.269 - exponent), 265.5 * exponent / (21.875 - exponent))
