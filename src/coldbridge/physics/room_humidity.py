"""The humidity of a room through a run, from its humidity class of ISO 13788."""

import math
from dataclasses import replace

import numpy as np

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.climate.signals import Signal
from coldbridge.climate.unrolling import Span
from coldbridge.physics.moisture import humidity_by_class, saturation_pressure

_LARGEST_CHANGE = 2.0
"""K. Over such a change of the air, a straight line for its relative humidity misses the dew point by about 0.03 K."""
_POINTS_PER_SINE = 48
"""The points at which a sine is followed in each period. They are the rows that a run has in any case."""


def room_humidity(humidity_class: int, room: Signal, outdoor: Signal, outdoor_humidity: Signal, span: Span) -> Signal:
    """Return the relative humidity of a room, %, from its own temperature and the outdoor climate.

    The class sets the vapour pressure of each month. So the relative humidity rises when the room cools at night.
    """
    climate = (room, outdoor, outdoor_humidity)
    steady = _by_month(humidity_by_class(humidity_class, *(signal.monthly_means_or_mean for signal in climate)))
    if not span.duration:
        return steady
    seasons = [signal.seasonal_course for signal in climate]
    monthly = span.lay(_by_month(humidity_by_class(humidity_class, *seasons)), "")
    if room.months is not None or not room.varies:
        return replace(monthly, given=steady)
    times = np.union1d(monthly.times, _close_times(room, span.duration))
    pressures = monthly.at(times) * saturation_pressure(span.lay(_by_month(seasons[0]), "").at(times))
    return Signal(times, np.minimum(pressures / saturation_pressure(room.at(times)), 100), given=steady)


def _by_month(means: Floats) -> Signal:
    return Signal.from_monthly_means(means) if np.ptp(means) else Signal.constant(means[0])


def _close_times(air: Signal, duration: float) -> Floats:
    """Return times, s, between which the temperature of an air changes little."""
    if air.amplitude:
        count = min(duration / air.period * _POINTS_PER_SINE, limits.STEPS)
        return air.period / _POINTS_PER_SINE * np.arange(math.ceil(count) + 1)
    ends = np.append(0, np.cumsum(np.ceil(np.abs(np.diff(air.values)) / _LARGEST_CHANGE).clip(1)))
    return np.interp(np.arange(ends[-1] + 1), ends, air.times) if ends[-1] <= limits.STEPS else air.times
