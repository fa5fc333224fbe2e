"""Values through time, in the one form that the solvers take."""

import hashlib
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.environments import ByTime, SeriesFile, Sine
from coldbridge.case.epw import read_epw
from coldbridge.case.logger import read_logger
from coldbridge.errors import CaseError, Problem

Quantity = Literal["temperature", "humidity", "irradiance", "heat-flux"]
_WEATHER_COLUMNS = {
    "temperature": "dry-bulb",
    "humidity": "relative-humidity",
    "irradiance": "global-horizontal",
}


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
    sha256: str = ""
    is_weather: bool = False

    @classmethod
    def constant(cls, value: float) -> "Signal":
        return cls(np.zeros(1), np.array([float(value)]))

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

    def at(self, times: Floats | float) -> Floats:
        return np.asarray(self.line(times) + self.amplitude * np.sin(self.frequency * np.asarray(times)))

    def scaled(self, factor: float) -> "Signal":
        return replace(self, values=self.values * factor, amplitude=self.amplitude * factor)


def signal_of(written: Any, quantity: Quantity, key: str) -> Signal:
    """The signal of any form that a case may give under `key`. Reads the file, if it names one."""
    if isinstance(written, ByTime):
        return Signal(np.array(written.times), np.array(written.values))
    if isinstance(written, Sine):
        return replace(Signal.constant(written.mean), amplitude=written.amplitude, period=written.period)
    if not isinstance(written, SeriesFile):
        return Signal.constant(written)
    if not written.is_weather:
        options = written.model_dump(exclude={"file", "column"})
        record = read_logger(written.file, written.column, quantity, **options)
    else:
        record = read_epw(written.file, _weather_column(written.column, quantity, key))
    signal = Signal(record.times, record.values, start=record.start, warnings=record.warnings)
    digest = hashlib.sha256(written.file.read_bytes()).hexdigest()
    return replace(signal, source=written.file.name, sha256=digest, is_weather=written.is_weather)


def _weather_column(column: str | None, quantity: Quantity, key: str) -> str:
    allowed = [_WEATHER_COLUMNS[quantity]] if quantity in _WEATHER_COLUMNS else []
    if quantity == "irradiance":
        allowed += ["diffuse-horizontal", "direct-normal"]
    if not allowed:
        raise CaseError(Problem("a weather file holds no heat flux; for sunshine use sun.irradiance", key))
    name = (column or allowed[0]).strip().casefold().replace("_", "-").replace(" ", "-")
    if name not in allowed:
        raise CaseError(Problem(f'"{column}" is no {quantity}; choose from: {", ".join(allowed)}', f"{key}.column"))
    return name
