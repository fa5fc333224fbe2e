"""Values that belong to an interval, and not to the moment of their row: radiation, and daily or monthly means."""

import re
from collections.abc import Sequence
from datetime import datetime, time

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.calendar import dates_at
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


def name_days_or_months(times: Floats, start: datetime | None, cells: Sequence[str]) -> bool:
    """Tell whether the rows are a day or a month apart, and have dates with no time of day in their `cells`."""
    days = usual_step(times) / DAY if len(times) > 2 else 0  # Two rows show no rhythm.
    is_monthly = _MONTH_DAYS[0] <= days <= _MONTH_DAYS[1] and start is not None and start.day == 1
    return _are_at_midnight(times, start) and (is_monthly or (days == 1 and not any(":" in cell for cell in cells)))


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
