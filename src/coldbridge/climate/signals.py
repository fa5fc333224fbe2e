"""Values that vary in time, in the one form that the solvers take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.record import Record
from coldbridge.i18n import Notice

MONTH_SECONDS = 86400.0 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
"""The length of each month, in s."""
_WHOLE_YEAR = 0.98 * MONTH_SECONDS.sum()
"""A series this long, in s, has monthly means. It may lack a week, which still leaves most of every month."""
_FIRE_STEPS = (0.25, 0.5, 1, 5, 15, 60, 300, 3600)
"""The steps between the points of the fire curve, in s. They are round, because each point is a row of the history."""
_FIRE_OFFSET = 60 / 8
"""s. With t in seconds, the fire curve's 8t + 1 is proportional to t plus this time."""
_FIRE_STEP_SHARE = 0.04
"""The curve is 150 K·ln(t + 7.5 s) plus a constant. A chord over this share of t + 7.5 s errs by at most 0.03 K."""


@dataclass(frozen=True, eq=False)
class Signal(Record):
    """A piecewise linear function of time, held beyond both ends, plus amplitude·sin(2πt/period + phase)."""

    amplitude: float = 0.0
    period: float = 1.0
    phase: float = 0.0
    """rad"""
    source: str = ""
    """The name of the file that the signal comes from, if there is one."""
    factor: float = 1.0
    """The factor by which the file's values were multiplied."""
    sha256: str = ""
    is_weather: bool = False
    months: Floats | None = None
    """The monthly means from January on, if the signal was given by them."""
    is_smooth: bool = False
    """Whether the line stands for a smooth curve, so that a time step may pass over its corners."""

    @classmethod
    def constant(cls, value: float) -> "Signal":
        return cls(np.zeros(1), np.array([float(value)]))

    @classmethod
    def from_monthly_means(cls, means: Sequence[float] | Floats) -> "Signal":
        """Make a year that passes through each mean at the middle of its month, and ends as it begins."""
        times = np.array([0, *np.cumsum(MONTH_SECONDS) - MONTH_SECONDS / 2, MONTH_SECONDS.sum()])
        at_new_year = (means[0] + means[-1]) / 2
        return cls(times, np.array([at_new_year, *means, at_new_year]), months=np.array(means, float))

    @classmethod
    def standard_fire(cls, duration: float) -> "Signal":
        """Make the fire curve of ISO 834 for a duration in s: θ = 20 + 345·log₁₀(8t + 1), in °C with t in minutes."""
        times = [0.0]
        while times[-1] < duration:
            now = times[-1]
            longest = _FIRE_STEP_SHARE * (now + _FIRE_OFFSET)
            steps = (step for step in _FIRE_STEPS if step <= longest and now % step == 0)
            times.append(now + max(steps))
        knots = np.minimum(times, duration)
        return cls(knots, 20 + 345 * np.log10(8 * knots / 60 + 1), is_smooth=True)

    @property
    def monthly_means(self) -> Floats | None:
        """Return the monthly means from January on, if the signal was given by them or its dates cover a year."""
        if self.months is not None or not self.start or self.times[-1] - self.times[0] < _WHOLE_YEAR:
            return self.months
        hourly_times = np.arange(self.times[0], self.times[-1], 3600.0)
        dates = np.datetime64(self.start, "s") + hourly_times.astype("timedelta64[s]")
        month = dates.astype("datetime64[M]").astype(int) % 12
        return np.asarray(np.bincount(month, self.linear_part(hourly_times), 12) / np.bincount(month, minlength=12))

    @property
    def monthly_means_or_mean(self) -> Floats:
        """Return the monthly means, or else the overall mean twelve times."""
        monthly = self.monthly_means
        return np.full(12, self.mean) if monthly is None else monthly

    @property
    def frequency(self) -> float:
        """Return the angular frequency of the sine, in rad/s."""
        return 2 * np.pi / self.period

    @property
    def mean(self) -> float:
        """Return the mean from the first time to the last."""
        if len(self.times) == 1:
            return float(self.values[0])
        return float(np.trapezoid(self.values, self.times) / (self.times[-1] - self.times[0]))

    def linear_part(self, times: Floats | float) -> Floats:
        """Evaluate the piecewise linear part alone, at times in s."""
        return np.asarray(np.interp(times, self.times, self.values))

    def at(self, times: Floats | float | None) -> Floats:
        """Evaluate the signal at times in s. None is the steady state, which takes the mean."""
        if times is None:
            return np.asarray(self.mean)
        if not self.amplitude:
            return self.linear_part(times)
        angles = self.frequency * np.asarray(times) + self.phase
        return np.asarray(self.linear_part(times) + self.amplitude * np.sin(angles))

    def scaled(self, factor: float) -> "Signal":
        """Return the signal multiplied by a factor."""
        values, amplitude = self.values * factor, self.amplitude * factor
        return replace(self, values=values, amplitude=amplitude, months=None, factor=self.factor * factor)


def make_time_shifter(signals: Sequence[Signal]) -> Callable[[Signal], Signal]:
    """Return a function that makes any of these signals count its time from the start that they share.

    That start is the first row of the earliest log or, beside a weather file, the weather's first day in that year.
    """
    origin = min((signal.start for signal in signals if signal.start and not signal.is_weather), default=datetime.min)
    for signal in signals:
        if signal.is_weather and signal.start:
            # Go by way of the month's first day, since that year may have no 29 February.
            origin = signal.start.replace(year=origin.year, day=1) + timedelta(signal.start.day - 1)

    def shift(signal: Signal) -> Signal:
        if not signal.start or signal.is_weather or signal.start == origin:
            return signal
        delay = (signal.start - origin).total_seconds()
        warning = Notice(
            "log-starts-apart",
            "{file} starts on {start}, but another file starts the run on {origin}. Check the dates of both.",
            file=signal.source,
            start=signal.start,
            origin=origin,
        )
        return replace(signal, times=signal.times + delay, start=origin, warnings=(*signal.warnings, warning))

    return shift
