"""What a whole run through time comes to: extremes, wet hours, heat by month, and the times to limits."""

from datetime import datetime, timedelta

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import spells
from coldbridge.case.shapes import SIDES
from coldbridge.physics.bowing import Bowing
from coldbridge.physics.conditions import Condition
from coldbridge.physics.moisture import critical_temperature
from coldbridge.results.dynamic import Bow, Series, SkinDifference, SurfaceSeries, Totals

_MONTH = 28 * 86400


def date_of(start: datetime | None, time: float) -> str | None:
    return (start + timedelta(seconds=time)).isoformat(" ", "minutes") if start else None


def totals_of(condition: Condition, own: SurfaceSeries, times: Floats, start: datetime | None) -> Totals:
    lowest, highest = np.array([own.min_surface_temperature, own.max_surface_temperature])
    coldest, hottest = times[lowest.argmin()], times[highest.argmax()]
    dew = frost = loss = gain = None
    if condition.temperature and condition.humidity:
        dew_point = critical_temperature(condition.temperature.at(times), condition.humidity.at(times), 100.0)
        frost = _hours_below(times, lowest, np.minimum(dew_point, 0))
        dew = max(0.0, _hours_below(times, lowest, dew_point) - frost)
    if start and times[-1] >= _MONTH and own.heat[-1] is not None:
        heats = np.diff(np.array(own.heat, float))
        loss, gain = (_by_month(start, times, (sign * heats).clip(0)) for sign in (1, -1))
    return Totals(
        heat=own.heat[-1],
        min_surface_temperature=lowest.min(),
        coldest_time=coldest,
        coldest_date=date_of(start, coldest),
        max_surface_temperature=highest.max(),
        hottest_time=hottest,
        hottest_date=date_of(start, hottest),
        dew_hours=dew,
        frost_hours=frost,
        loss_by_month=loss,
        gain_by_month=gain,
    )


def _hours_below(times: Floats, lowest: Floats, threshold: Floats) -> float:
    return sum((spell.hours for spell in spells("", times, lowest, {"condensation": threshold})), 0.0)


def _by_month(start: datetime, times: Floats, heats: Floats) -> dict[str, float]:
    """The sums of what passes in each interval."""
    first = np.datetime64(start.replace(tzinfo=None), "s")
    months = np.arange(first.astype("datetime64[M]"), (first + int(times[-1]) - 1).astype("datetime64[M]") + 2)
    passed = np.interp((months - first).astype(float), times, np.append(0, np.cumsum(heats)))
    return dict(zip(map(str, months), np.diff(passed).tolist(), strict=False))


def skin_difference(whole: Series, ends: tuple[str, str], start: datetime | None) -> SkinDifference:
    inner, outer = (np.array(whole.environments[side].mean_surface_temperature) for side in ends)
    time = whole.times[row := int(np.abs(outer - inner).argmax())]
    return SkinDifference(temperature=outer[row] - inner[row], time=time, date=date_of(start, time))


def greatest_bow(whole: Series, bowing: Bowing, start: datetime | None) -> Bow:
    bows = np.asarray(bowing.bow(*(np.array(whole.environments[side].mean_surface_temperature) for side in SIDES)))
    time = whole.times[row := int(np.abs(bows).argmax())]
    return Bow(greatest=bows[row], time=time, date=date_of(start, time))


def reached(whole: Series, name: str, limit: float) -> float | None:
    """When a probe, or any point of a surface, first comes to the limit from the side where it starts, s."""
    if name in whole.probes:
        lowest = highest = np.array(whole.probes[name])
    else:
        own = whole.environments[name]
        lowest, highest = np.array([own.min_surface_temperature, own.max_surface_temperature])
    short = limit - highest if highest[0] < limit else lowest - limit
    if not (short <= 0).any():
        return None
    row = int((short <= 0).argmax())
    return float(np.interp(0, short[[row, row - 1]], [whole.times[row], whole.times[row - 1]])) if row else 0.0
