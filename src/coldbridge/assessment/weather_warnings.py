"""Warnings about series from files that cannot be the weather, or the air of a room, in the unit that was taken."""

import re
from collections.abc import Iterator

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.case.schema import Case
from coldbridge.climate.logger.column_unit import are_whole
from coldbridge.climate.signals import Signal
from coldbridge.climate.written_date import DAY
from coldbridge.i18n import Notice
from coldbridge.physics.conditions import Condition, signals_by_key
from coldbridge.reading.text import normalise
from coldbridge.reading.units import ZERO_CELSIUS
from coldbridge.solving.model import Model

_COLDEST_WEATHER, _HOTTEST_WEATHER = -90, 57
"""°C. The records of the air's temperature on Earth are −89.2 and 56.7."""
_HOTTEST_MEAN = 44
"""°C. The hottest months have means of about 42, and only single days have more than this."""
_WIDEST_DAY = 40
"""K. A desert's air swings by about 30 in a day. A front may bring more, but not on two days of one record."""
_ROOM = (5, 35)
"""°C. The air of a room stays within these. A judgement."""
_KELVIN_AIR = (200, 350)
"""The air of rooms and of nearly all weather lies between these in K, while few logs in °C stay between them."""
_SHORTEST_WEATHER = 12 * 3600
"""s. A shorter log may well be that of a fire or of a test in a chamber."""
_SPIKE_SHARE = 0.02
"""If no more than this share of the values are impossible, they are codes or faults, and the unit is right."""
_FEW_LEVELS = 8
"""A table with no more different values than this is a made-up load, and not a record of the weather."""
_DIMMEST_NOON, _BRIGHTEST_SUN = 5, 1500
"""W/m². An overcast noon in winter has over 20, and the sun above the atmosphere 1361. Clouds add to it for minutes."""
_WINDIEST_MEAN = 15
"""m/s. Only a few summits and polar coasts keep up more than this for days."""
_APPLIANCE = re.compile(
    r"(?<![a-z])(?:oven|fire)|furnace|kiln|freez|cryo|boiler|sauna|chamber|autoclave|dryer|flue|"
    r"ofen|brand|kessel|gefrier|kammer|піч|печі|пожеж|котел|котл|морозил|саун|камер"
)
"""Words in a name that show a log to be neither of weather nor of a room."""


def weather_warnings(case: Case, model: Model) -> Iterator[Notice]:
    """Yield a warning for each series from a file that does not fit the role of its environment."""
    for name, environment in case.environments.items():
        condition = model.conditions[name]
        for key, laid in signals_by_key(environment, condition).items():
            # A year that repeats keeps its name only on the signal that was laid over the run.
            signal = laid.given if laid.given and laid.given.source else laid
            names = normalise(f"{name} {signal.column} {signal.source}")
            if not signal.source or condition.kind == "other" or (not environment.kind and _APPLIANCE.search(names)):
                continue
            warning = _judge(signal, condition, is_air=laid is condition.temperature, is_stated=bool(environment.kind))
            if warning:
                yield warning.within('{file}, "{column}": {warning}', file=signal.source, column=signal.column).at(key)


def _judge(signal: Signal, condition: Condition, *, is_air: bool, is_stated: bool) -> Notice | None:
    """Return the warning for one series. `is_stated` says whether the case itself gives the environment's kind."""
    values, is_assumed = signal.values / signal.factor, signal.unit_origin == "assumed"
    if signal.quantity == "temperature" and is_assumed and _lie_within(values, *_KELVIN_AIR):
        return Notice(
            "log-maybe-kelvin",
            'The values look like kelvin, but were read as {unit:°C}. Set unit = "K", or confirm the unit.',
        )
    if condition.kind == "outdoor" and is_stated and is_air:
        return _judge_outdoor_air(signal, is_stated=True)
    if np.ptp(signal.times) < _SHORTEST_WEATHER:
        return None
    if is_air and condition.kind == "outdoor":
        return _judge_outdoor_air(signal, is_stated=False)
    if is_air and is_assumed and values.min() > _ROOM[1]:
        likely = next((unit for unit, other in _other_readings(signal) if _lie_within(other, *_ROOM)), None)
        return _room_warning(signal, likely) if likely else None
    if signal.quantity == "irradiance" and condition.kind == "outdoor" and is_assumed:
        return _judge_sun(values)
    if signal.is_from_wind and np.ptp(signal.times) >= DAY and (speed := (signal.mean - 4) / 4) > _WINDIEST_MEAN:
        return Notice(
            "implausible-wind",
            "A mean wind of {speed:.3g m/s} is no usual weather. "
            'If the values are in another unit, state it, as in unit = "{likely}".',
            speed=speed,
            likely="0.1 m/s" if speed > 2 * _WINDIEST_MEAN and are_whole((values - 4) / 4) else "km/h",
        )
    return None


def _lie_within(values: Floats, lowest: float, highest: float) -> bool:
    return bool(values.min() >= lowest and values.max() <= highest)


def _other_readings(signal: Signal) -> Iterator[tuple[str, Floats]]:
    """Yield the units in which a file's temperatures could be instead, with the values in °C, the likeliest first."""
    if signal.file_unit != "°C":
        return
    values = signal.values
    # Only tenths change so much within a day, or fall so far below zero.
    if are_whole(values) and (_has_wild_days(signal.times, values) or values.min() < -40):
        yield "0.1 °C", values / 10
    yield "°F", (values - 32) / 1.8
    if not are_whole(values):
        yield "K", values - ZERO_CELSIUS
    if are_whole(values):
        yield "0.1 °C", values / 10


def _has_wild_days(times: Floats, values: Floats) -> bool:
    """Say whether the temperature swings more than weather does, on two days or more."""
    firsts = np.unique(times // DAY, return_index=True)[1]
    swings = np.maximum.reduceat(values, firsts) - np.minimum.reduceat(values, firsts)
    return bool(np.sum(swings > _WIDEST_DAY) > 1 and np.unique(values).size > _FEW_LEVELS)


def _is_weather(times: Floats, values: Floats) -> bool:
    is_too_hot = np.ptp(times) >= _SHORTEST_WEATHER and values.mean() > _HOTTEST_MEAN
    return _lie_within(values, _COLDEST_WEATHER, _HOTTEST_WEATHER) and not (is_too_hot or _has_wild_days(times, values))


def _judge_outdoor_air(signal: Signal, *, is_stated: bool) -> Notice | None:
    times, values = signal.times, signal.values
    if _is_weather(times, values) or any(warning.code == "log-maybe-fahrenheit" for warning in signal.warnings):
        return None
    is_impossible = (values < _COLDEST_WEATHER) | (values > _HOTTEST_WEATHER)
    likely = next((unit for unit, other in _other_readings(signal) if _is_weather(times, other)), None)
    warning = Notice(
        "implausible-weather",
        "Outdoor air from {lowest:.4g °C} to {highest:.4g °C} is no real weather.",
        lowest=values.min(),
        highest=values.max(),
    )
    is_rare = 0 < is_impossible.sum() <= max(1, _SPIKE_SHARE * values.size) and values.size > _FEW_LEVELS
    if is_rare and _stand_alone(values, is_impossible) and _is_weather(times[~is_impossible], values[~is_impossible]):
        return warning.within(
            "{warning} A few values, such as {value:g}, may be codes for missing data. Empty their cells.",
            value=values[is_impossible][0],
        )
    if likely:
        return warning.within(
            '{warning} The values are probably in {likely}: set unit = "{likely}". If this is no weather, set '
            'kind = "other".',
            likely=likely,
        )
    if is_stated or signal.is_weather or signal.file_unit != "°C":
        return warning.within('{warning} Check the column and its unit. If this is no weather, set kind = "other".')
    return None  # No unit makes weather of it, so it is the log of something else.


def _stand_alone(values: Floats, is_impossible: Booleans) -> bool:
    """Say whether the impossible values are far from all the others, and not merely the peaks among them."""
    others = values[~is_impossible]
    distances = np.maximum(values[is_impossible] - others.max(), others.min() - values[is_impossible])
    return bool(distances.min() > _WIDEST_DAY / 2)


def _room_warning(signal: Signal, likely: str) -> Notice:
    return Notice(
        "implausible-room",
        "Air from {lowest:.4g °C} to {highest:.4g °C} is that of no room. The values are probably in {likely}: set "
        'unit = "{likely}". If this is no room, set kind = "other".',
        lowest=signal.values.min(),
        highest=signal.values.max(),
        likely=likely,
    )


def _judge_sun(values: Floats) -> Notice | None:
    is_too_bright = np.mean(values > _BRIGHTEST_SUN) > _SPIKE_SHARE
    if not (is_too_bright or 0 < values.max() < _DIMMEST_NOON):
        return None
    return Notice(
        "implausible-sun",
        "Sunshine that peaks at {highest:.4g W/m²} is no real weather. If the values are in another unit, state it, "
        'as in unit = "{likely}".',
        highest=values.max(),
        likely="kJ/m²" if is_too_bright else "kW/m²" if values.max() < _BRIGHTEST_SUN / 1000 else "MJ/m²",
    )
