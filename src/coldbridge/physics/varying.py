"""The values of a case that may change with time, read as signals."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from coldbridge.case.environments import ByMonth, ByTime, Sine
from coldbridge.case.series_file import SeriesFile
from coldbridge.climate.calendar import NEW_YEAR, time_of_year
from coldbridge.climate.files import SignalQuantity, read_signal
from coldbridge.climate.run_start import in_year
from coldbridge.climate.signals import Signal
from coldbridge.climate.written_date import YEAR, WrittenDate
from coldbridge.errors import CaseError, Problem
from coldbridge.reading.units import LARGEST_VALUE, ZERO_CELSIUS

_POSSIBLE_RANGES = {
    **dict.fromkeys(("temperature", "radiant-temperature"), (-ZERO_CELSIUS, 1e5)),
    "humidity": (0, 100),
    "film-coefficient": (0, LARGEST_VALUE),
}
"""The range within which a sine must stay, in °C, % and W/(m²·K). The highest temperature only stops absurd input."""


def signal_of(value: Any, quantity: SignalQuantity, key: str, duration: float | None = None) -> Signal:
    """Convert any form of a value to a signal on its own clock. The standard fire needs the `duration`, s."""
    if isinstance(value, SeriesFile):
        options = {name: option for name, option in value if name != "repeat"}
        return replace(read_signal(quantity=quantity, key=key, **options), repeat=YEAR if value.repeat else 0.0)
    if isinstance(value, ByTime):
        return Signal(np.array(value.times), np.array(value.values), repeat=value.repeat or 0.0)
    if isinstance(value, ByMonth):
        return Signal.from_monthly_means(value.months)
    if isinstance(value, Sine):
        low, high = _POSSIBLE_RANGES.get(quantity, (-LARGEST_VALUE, LARGEST_VALUE))
        if abs(value.amplitude) > min(value.mean - low, high - value.mean):
            raise CaseError(Problem(f"{value.amplitude:g} swings past what a {quantity} can be", f"{key}.amplitude"))
        return _sine(value)
    if value == "iso-834":
        if duration is None:
            message = 'the fire never becomes steady; add [transient] with a duration such as "60 min"'
            raise CaseError(Problem(message, key))
        return Signal.standard_fire(duration)
    return Signal.constant(value)


def _sine(sine: Sine[float]) -> Signal:
    """Make a sine. If its peak is a date, its time counts from the new year."""
    signal, peak = replace(Signal.constant(sine.mean), amplitude=sine.amplitude, period=sine.period), sine.peak_at
    if isinstance(peak, str):
        signal, peak = replace(signal, start=NEW_YEAR), time_of_year(in_year(WrittenDate.read(peak).moment, 1))
    return signal if peak is None else replace(signal, phase=2 * math.pi * (1 / 4 - peak / sine.period % 1))
