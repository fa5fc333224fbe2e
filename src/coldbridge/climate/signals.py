"""Values that vary in time, in the one form that the solvers take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.calendar import MONTH_SECONDS, NEW_YEAR, dates_at, time_of_year
from coldbridge.climate.record import Record
from coldbridge.climate.written_date import DAY, YEAR, YEARLY

_WHOLE_YEAR = 0.98 * YEAR
"""A series this long, in s, has monthly means. It may lack a week, which still leaves most of every month."""
_SEASON = 59 * DAY
"""A series this long, in s, shows a change from month to month: it is as long as the two shortest months."""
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
    months: Floats | None = None
    """The monthly means from January on, if the signal was given by them."""
    is_smooth: bool = False
    """Whether the line stands for a smooth curve, so that a time step may pass over its corners."""
    repeat: float = 0.0
    """The time after which a table or a file repeats, in s, or 0. `unrolling` writes out the cycles of a run."""
    given: "Signal | None" = None
    """The series as it was given, or one cycle of it, if this one was laid over a run. The means are taken from it."""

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
        if self.stated_means is not None:
            return self.stated_means
        if self.given and self.months is None:
            return self.given.monthly_means
        if self.months is not None or not self.start or self.times[-1] - self.times[0] < _WHOLE_YEAR:
            return self.months
        return self._means_by_date()

    def _means_by_date(self) -> Floats:
        """Average a dated series over each month from January on. A month that it lacks takes the nearest one's."""
        assert self.start
        hourly_times = np.arange(self.times[0], self.times[-1], 3600.0)
        month = dates_at(self.start, hourly_times).astype("datetime64[M]").astype(int) % 12
        sums, hours = np.bincount(month, self.linear_part(hourly_times), 12), np.bincount(month, minlength=12)
        covered = np.flatnonzero(hours)
        nearest = covered[np.abs((np.arange(12)[:, None] - covered + 6) % 12 - 6).argmin(axis=1)]
        return np.asarray(sums[nearest] / hours[nearest])

    @property
    def seasonal_course(self) -> Floats:
        """Return a mean for each month as `monthly_means_or_mean` does, but also of a yearly sine or part of a year."""
        if self.amplitude and self.is_yearly:
            times = np.cumsum([0, *MONTH_SECONDS]) - time_of_year(self.start or NEW_YEAR)
            angles = 2 * np.pi * times / YEAR + self.phase
            return np.asarray(self.mean - self.amplitude * np.diff(np.cos(angles)) / np.diff(angles))
        series = self.given or self
        if series.source and series.start and np.ptp(series.times) >= _SEASON:
            return series._means_by_date()
        return self.monthly_means_or_mean

    @property
    def monthly_means_or_mean(self) -> Floats:
        """Return the monthly means, or else the overall mean twelve times."""
        monthly = self.monthly_means
        return np.full(12, self.mean) if monthly is None else monthly

    @property
    def is_yearly(self) -> bool:
        """Tell whether the signal is a sine or a table whose cycle is a year."""
        return abs((self.period if self.amplitude else self.repeat) / YEAR - 1) <= YEARLY

    @property
    def varies(self) -> bool:
        """Tell whether the signal ever changes."""
        return bool(self.amplitude or np.ptp(self.values))

    @property
    def frequency(self) -> float:
        """Return the angular frequency of the sine, in rad/s."""
        return 2 * np.pi / self.period

    @property
    def mean(self) -> float:
        """Return the mean from the first time to the last, or over one cycle. It does not depend on the run."""
        if self.given:
            return self.given.mean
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
        months = None if self.months is None else self.months * factor
        given = self.given.scaled(factor) if self.given else None
        return replace(
            self, values=values, amplitude=amplitude, months=months, given=given, factor=self.factor * factor
        )
