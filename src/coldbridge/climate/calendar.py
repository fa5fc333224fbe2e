"""The calendar of a run: the date of each time, and the time of each date.

A calendar is known by the date of t = 0. Where neither the case nor a log names a year, the years are counted from 1
and have 365 days each, as in the "noleap" calendar of climate models.
"""

from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from coldbridge.arrays import Booleans, Floats
from coldbridge.climate.written_date import DAY, YEAR

Dates = NDArray[np.datetime64]

MONTH_SECONDS = DAY * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
"""The length of each month, in s."""
LEAP_DAY = 59 * DAY
"""The time from the new year to 29 February, or else to 1 March, in s."""
NEW_YEAR = datetime(1, 1, 1)
"""The first moment of a calendar without real years. A run without any date takes its months from here."""


def has_real_years(start: datetime) -> bool:
    """Tell whether a calendar's years are real ones, with their leap days."""
    return start.year != NEW_YEAR.year


def is_leap(years: Dates) -> Booleans:
    """Tell for each real year whether it has 366 days."""
    return np.asarray((years + 1).astype("datetime64[D]") - years.astype("datetime64[D]") > np.timedelta64(365, "D"))


def time_of_year(start: datetime) -> float:
    """Return the time from the new year to a date, in s."""
    return (start - datetime(start.year, 1, 1)).total_seconds()


def dates_at(start: datetime, times: Floats | float) -> Dates:
    """Return the date at each time, which is in s after the start."""
    origin = np.asarray(np.datetime64(start, "us"))
    if not has_real_years(start):
        count, times = np.divmod(np.asarray(times) + time_of_year(start), YEAR)
        origin = np.datetime64(start, "Y") + count.astype(int)
        times = times + DAY * (is_leap(origin) & (times >= LEAP_DAY))
    return np.asarray(origin + np.round(1e6 * np.asarray(times)).astype("timedelta64[us]"))


def write_dates(start: datetime, times: Floats) -> list[str]:
    """Write the date and the time of day, to the second, at each time."""
    return [text.replace("T", " ") for text in np.datetime_as_string(dates_at(start, np.round(times)), "s").tolist()]


def date_of(start: datetime | None, time: float) -> str | None:
    """Write the date and time of day at `time` s after the start, if the run has a calendar."""
    return str(np.datetime_as_string(dates_at(start, time), "m")).replace("T", " ") if start else None


def months_over(start: datetime, begin: float, end: float) -> tuple[Dates, Floats]:
    """Return the months from that of the time `begin` to the one after that of `end`, and when each begins, in s."""
    first, last = dates_at(start, np.array([begin, end])).astype("datetime64[M]")
    months = np.arange(first, last + 2)
    return months, times_of(start, months)


def times_of(start: datetime, months: Dates) -> Floats:
    """Return the time at which each of some months or years begins, in s after the start."""
    if has_real_years(start):
        return np.asarray((months - np.datetime64(start, "us")) / np.timedelta64(1, "s"))
    years, month = np.divmod((months - np.datetime64(NEW_YEAR, "M")).astype(int), 12)
    return np.asarray(YEAR * years + (np.cumsum(MONTH_SECONDS) - MONTH_SECONDS)[month] - time_of_year(start))


def sum_by_month(start: datetime, times: Floats, heats: Floats) -> dict[str, float]:
    """Sum the heat of each interval into calendar months."""
    months, begins = months_over(start, 0, int(times[-1]) - 1)
    cumulative = np.interp(begins, times, np.append(0, np.cumsum(heats)))
    return dict(zip(map(str, months), np.diff(cumulative).tolist(), strict=False))
