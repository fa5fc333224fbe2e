"""Values through time, in the one form that the solvers take."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.epw import read_epw
from coldbridge.climate.logger import read_logger
from coldbridge.climate.logger_units import Quantity
from coldbridge.climate.record import Record
from coldbridge.climate.weather import sky_temperature, sun_on_plane
from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import translate
from coldbridge.reading.units import time_in_words

MONTHS = 86400.0 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
"""s"""
_FIRE_STEPS = (0.25, 0.5, 1, 5, 15, 60, 300, 3600)
_WEATHER_COLUMNS = {"temperature": "dry-bulb", "humidity": "relative-humidity", "irradiance": "global-horizontal"}


@dataclass(frozen=True, eq=False)
class Signal:
    """A broken line through (times in s, values), held beyond both ends, plus a sine."""

    times: Floats
    values: Floats
    amplitude: float = 0.0
    period: float = 1.0
    start: datetime | None = None
    """The calendar moment of t = 0, where a file gives one."""
    warnings: tuple[str, ...] = ()
    source: str = ""
    """The name of its file, if it comes from one."""
    column: str = ""
    factor: float = 1.0
    """By which the file's values were multiplied."""
    sha256: str = ""
    is_weather: bool = False
    months: Floats | None = None
    """The means from January on, if it was given by them."""
    is_smooth: bool = False
    """Whether the line stands for a smooth curve, so that a time step may pass over its corners."""

    @classmethod
    def constant(cls, value: float) -> "Signal":
        return cls(np.zeros(1), np.array([float(value)]))

    @classmethod
    def by_months(cls, means: Sequence[float] | Floats) -> "Signal":
        middles, new_year = np.cumsum(MONTHS) - MONTHS / 2, (means[0] + means[-1]) / 2
        return cls(
            np.array([0, *middles, MONTHS.sum()]), np.array([new_year, *means, new_year]), months=np.array(means, float)
        )

    @classmethod
    def standard_fire(cls, duration: float) -> "Signal":
        """ISO 834's curve for so many seconds. The line between its points stays within 0.03 K of it."""
        times = [0.0]
        while times[-1] < duration:
            # Round intervals, since each point is a row of the history.
            now = times[-1]
            times.append(now + max(step for step in _FIRE_STEPS if step <= 0.04 * (now + 7.5) and now % step == 0))
        knots = np.minimum(times, duration)
        return cls(knots, 20 + 345 * np.log10(8 * knots / 60 + 1), is_smooth=True)

    @property
    def monthly(self) -> Floats | None:
        """The means from January on; None unless it was given by them, or its dates cover every month."""
        if self.months is not None or not self.start or self.times[-1] - self.times[0] < 0.98 * MONTHS.sum():
            return self.months
        hours = np.arange(self.times[0], self.times[-1], 3600.0)
        dates = np.datetime64(self.start.replace(tzinfo=None), "s") + hours.astype("timedelta64[s]")
        month = dates.astype("datetime64[M]").astype(int) % 12
        return np.asarray(np.bincount(month, self.line(hours), 12) / np.bincount(month, minlength=12))

    @property
    def each_month(self) -> Floats:
        """The same, or else its one mean twelve times."""
        return np.full(12, self.mean) if (monthly := self.monthly) is None else monthly

    @property
    def frequency(self) -> float:
        """Of the sine, rad/s."""
        return 2 * np.pi / self.period

    @property
    def mean(self) -> float:
        """Over the span of its times."""
        if len(self.times) == 1:
            return float(self.values[0])
        return float(np.trapezoid(self.values, self.times) / (self.times[-1] - self.times[0]))

    def line(self, times: Floats | float) -> Floats:
        """The broken line alone."""
        return np.asarray(np.interp(times, self.times, self.values))

    def at(self, times: Floats | float | None) -> Floats:
        """A time of None is the steady state, which takes the mean."""
        if times is None:
            return np.asarray(self.mean)
        line = self.line(times)
        return (
            np.asarray(line + self.amplitude * np.sin(self.frequency * np.asarray(times))) if self.amplitude else line
        )

    def scaled(self, factor: float) -> "Signal":
        values, amplitude = self.values * factor, self.amplitude * factor
        return replace(self, values=values, amplitude=amplitude, months=None, factor=self.factor * factor)


def read_signal(
    file: Path,
    column: str | None,
    quantity: Quantity,
    key: str,
    azimuth: float | None = None,
    tilt: float | None = None,
    **options: Any,
) -> Signal:
    """From a weather file or, with the `options` of `read_logger`, a log. `key` says where the case names it."""
    if is_weather := file.suffix.casefold() == ".epw":
        record = _read_weather(file, column, quantity, key, azimuth, tilt)
    else:
        record = read_logger(file, column, quantity, **options)
    signal = Signal(record.times, record.values, start=record.start, warnings=record.warnings, column=record.column)
    return replace(
        signal, source=file.name, sha256=hashlib.sha256(file.read_bytes()).hexdigest(), is_weather=is_weather
    )


def _read_weather(
    file: Path, column: str | None, quantity: Quantity, key: str, azimuth: float | None, tilt: float | None
) -> Record:
    is_sky = key.endswith("radiant_temperature") and (column or "").strip().casefold() == "sky"
    if is_sky and azimuth is None:
        return sky_temperature(file, tilt or 0)
    if azimuth is None and tilt is None:
        return read_epw(file, _weather_column(column, quantity, key))
    if quantity != "irradiance" or column:
        message = 'only sun.irradiance without a column has a plane, and the column "sky" a tilt; leave it out'
        raise CaseError(Problem(message, f"{key}.{'tilt' if azimuth is None else 'azimuth'}"))
    if azimuth is None and tilt:
        raise CaseError(Problem("needs the azimuth that the plane faces: north is 0, east 90, south 180", key))
    return sun_on_plane(file, azimuth or 0, 90 if tilt is None else tilt)


def _weather_column(column: str | None, quantity: Quantity, key: str) -> str:
    allowed = [_WEATHER_COLUMNS[quantity]] if quantity in _WEATHER_COLUMNS else []
    if quantity == "irradiance":
        allowed += ["diffuse-horizontal", "direct-normal"]
    if not allowed:
        raise CaseError(Problem("a weather file holds no heat flux; for sunshine use sun.irradiance", key))
    name = (column or allowed[0]).strip().casefold().replace("_", "-").replace(" ", "-")
    if name not in allowed:
        allowed += ["sky"] * key.endswith("radiant_temperature")
        raise CaseError(Problem(f'"{column}" is no {quantity}; choose from: {", ".join(allowed)}', f"{key}.column"))
    return name


def on_one_clock(signals: Sequence[Signal]) -> Callable[[Signal], Signal]:
    """Dated files each count from their own start. Gives what brings any of them to the start that they share.

    With a weather file that is its first day, in the year of the earliest log.
    """
    logs = [signal.start.replace(tzinfo=None) for signal in signals if signal.start and not signal.is_weather]
    origin = min(logs, default=datetime.min)
    for signal in signals:
        if signal.is_weather and signal.start:
            # By way of the month's first day, since that year may have no 29 February.
            origin = signal.start.replace(year=origin.year, day=1, tzinfo=None) + timedelta(signal.start.day - 1)

    def shifted(signal: Signal) -> Signal:
        if not signal.start or signal.is_weather:
            return signal
        if not (late := (signal.start.replace(tzinfo=None) - origin).total_seconds()):
            return signal
        note = translate(
            "{0} starts {1} after the run, whose start another file sets", signal.source, time_in_words(late)
        )
        if late < 0:
            note = translate(
                "{0} starts {1} before the run, whose start another file sets", signal.source, time_in_words(-late)
            )
        return replace(signal, times=signal.times + late, start=origin, warnings=(*signal.warnings, note))

    return shifted
