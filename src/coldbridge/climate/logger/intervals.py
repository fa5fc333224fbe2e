"""Values that belong to an interval, and not to the moment of their row: radiation, and daily or monthly means."""

import re
from collections.abc import Sequence
from datetime import datetime, time

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.calendar import Dates, dates_at, times_of
from coldbridge.climate.record import usual_step
from coldbridge.climate.written_date import DAY

_MONTH_DAYS = (28, 31)
_STARTS_INTERVALS = re.compile("nasa/power|allsky_sfc|clrsky_sfc")
"""The signs of a file of NASA POWER, which names each hour by its start. Other services name the end."""


def rows_start_intervals(times: Floats, start: datetime | None, words: str) -> bool:
    """Say whether a row's time is the start of its interval, as a date is. `words` are the legend and the name."""
    return _are_at_midnight(times, start) or bool(_STARTS_INTERVALS.search(words))


def _are_at_midnight(times: Floats, start: datetime | None) -> bool:
    return start is not None and start.time() == time() and not (times % DAY).any()


def name_days(times: Floats, start: datetime | None, cells: Sequence[str]) -> bool:
    """Tell whether the rows are a day apart, and have dates with no time of day in their `cells`."""
    is_daily = len(times) > 2 and usual_step(times) == DAY  # Two rows show no rhythm.
    return is_daily and _are_at_midnight(times, start) and not any(":" in cell for cell in cells)


def months_named(times: Floats, start: datetime | None) -> Dates | None:
    """Return the month of each row if the rows are monthly, whichever day of its month each is dated."""
    is_monthly = len(times) > 2 and _MONTH_DAYS[0] <= usual_step(times) / DAY <= _MONTH_DAYS[1]
    if not (start and is_monthly and _are_at_midnight(times, start)):
        return None
    days, months = (dates_at(start, times).astype(f"datetime64[{unit}]") for unit in "DM")
    is_one_day = np.ptp((days - months).astype(int)) <= 1 or ((days + 1).astype("datetime64[M]") > months).all()
    return months if is_one_day else None


def centre_in_months(months: Dates, values: Floats, start: datetime) -> tuple[Floats, Floats]:
    """Place each mean at the middle of its month, and hold the first and the last to the ends of theirs."""
    begins, ends = times_of(start, months), times_of(start, months + 1)
    return np.array([begins[0], *(begins + ends) / 2, ends[-1]]), np.pad(values, 1, "edge")


def means_by_month(months: Dates, values: Floats) -> Floats | None:
    """Return the mean of the rows of each month from January on, or None if a month has none."""
    numbers = months.astype(int) % 12
    counts = np.bincount(numbers, minlength=12)
    return np.asarray(np.bincount(numbers, values, 12) / counts) if counts.all() else None


def spread_over_months(times: Floats, values: Floats, start: datetime) -> Floats:
    """Correct sums that were all divided by the usual step, if they are those of months of different lengths."""
    step = usual_step(times)
    if not _MONTH_DAYS[0] <= step / DAY <= _MONTH_DAYS[1]:
        return values
    months = dates_at(start, times).astype("datetime64[M]")
    lengths = ((months + 1).astype("datetime64[s]") - months.astype("datetime64[s]")).astype(float)
    return np.asarray(values * step / lengths)


def move_by(times: Floats, values: Floats, shift: float, first: float, last: float) -> tuple[Floats, Floats]:
    """Move the values by `shift`, and make the series run from `first` to `last`. All times are in s."""
    moved = times + shift
    knots = np.concatenate([[first], moved[(moved > first) & (moved < last)], [last]])
    return knots, np.interp(knots, moved, values)


def centre_in_intervals(times: Floats, values: Floats, *, rows_start: bool) -> tuple[Floats, Floats]:
    """Place each mean at the middle of its interval. One that ends at t = 0 lies before the run."""
    step = usual_step(times)
    if rows_start:
        return move_by(times, values, step / 2, times[0], times[-1] + step)
    return move_by(times, values, -step / 2, max(times[0] - step, min(times[0], 0)), times[-1])
