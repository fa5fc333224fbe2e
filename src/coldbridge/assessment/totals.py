"""The totals of a whole transient: extremes, hours of dew and frost, heat by month, and the times to limits."""

from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.spells import Curve, TimeBelow, time_below, time_to_reach
from coldbridge.climate.calendar import date_of, months_over, sum_by_month
from coldbridge.physics.moisture import critical_temperature
from coldbridge.results.dynamic import ProbeExtremes, Totals
from coldbridge.solving.solution import Solution

if TYPE_CHECKING:  # a steady wall needs none of the solvers
    from coldbridge.fem.time.history import History

_MONTH = 28 * 86400
"""s. A run that is shorter than the shortest month is not summed by months."""
_ROUND_OFF = 1e-9
"""K. Within this a temperature that holds still has its extreme from the start, and not at some chance time."""


def curve_of(history: "History", series: str, row: int) -> Curve:
    """Return one temperature of a run. The initial one has no error."""
    times, values = history.times, history.series[series][row]
    if known := history.uncertainty:
        return Curve(times, values, known.temperatures[series][row] * (times > 0), known.read_from)
    return Curve(times, values, np.zeros(len(times)))


def time_of_greatest(times: Floats, values: Floats) -> float:
    """Return the first time at which a series has its greatest value, s."""
    return float(times[(values >= values.max() - _ROUND_OFF).argmax()])


def totals_of(history: "History", row: int, start: datetime | None) -> tuple[Totals, float | None]:
    """Return the totals of one environment, and the error of its hours of dew and frost."""
    times, condition = history.times, history.system.physics.conditions[row]
    lowest, highest, heat = (history.series[name][row] for name in ("lowest", "highest", "heat"))
    coldest_time, hottest_time = time_of_greatest(times, -lowest), time_of_greatest(times, highest)
    dew_hours = frost_hours = hours_error = loss = gain = None
    if (air := condition.temperature) and (humidity := condition.humidity):

        def dew_point(times: Floats) -> Floats:
            return critical_temperature(air.at(times), humidity.at(times), 100.0)

        wet = time_below(curve_of(history, "lowest", row), dew_point)
        frozen = time_below(curve_of(history, "lowest", row), lambda times: np.minimum(dew_point(times), 0))
        dew_hours, frost_hours = max(0.0, wet.hours - frozen.hours), frozen.hours
        hours_error = wet.hours_error + frozen.hours_error
    is_bounded = not history.system.boundary.is_in_conflict[row]
    if start and times[-1] >= _MONTH and is_bounded:
        loss, gain = _loss_and_gain(start, times, heat, history.series["heat_flows"][row])
    totals = Totals(
        heat=heat[-1] if is_bounded else None,
        min_surface_temperature=lowest.min(),
        coldest_time=coldest_time,
        coldest_date=date_of(start, coldest_time),
        max_surface_temperature=highest.max(),
        hottest_time=hottest_time,
        hottest_date=date_of(start, hottest_time),
        dew_hours=dew_hours,
        frost_hours=frost_hours,
        loss_by_month=loss,
        gain_by_month=gain,
    )
    return totals, hours_error


def _loss_and_gain(start: datetime, times: Floats, heat: Floats, flows: Floats) -> list[dict[str, float]]:
    """Sum the heat that enters, and that which leaves, by months.

    An interval is divided where a month begins or the flow turns. The flow is linear in it, so the heat is a parabola.
    """
    lengths, rises = np.diff(times), np.nan_to_num(np.diff(flows))
    turns = np.flatnonzero(flows[:-1] * flows[1:] < 0)
    cuts = np.append(times[turns] - lengths[turns] * flows[turns] / rises[turns], months_over(start, 0, times[-1])[1])
    divided = np.union1d(times, cuts.clip(0, times[-1]))
    pieces = (times.searchsorted(divided) - 1).clip(0)
    elapsed = divided - times[pieces]
    heats = np.diff(np.interp(divided, times, heat) - rises[pieces] * elapsed * (1 - elapsed / lengths[pieces]) / 2)
    return [sum_by_month(start, divided, (sign * heats).clip(0)) for sign in (1, -1)]


def extremes_of(times: Floats, temperatures: Floats, start: datetime | None) -> ProbeExtremes:
    coldest_time, hottest_time = time_of_greatest(times, -temperatures), time_of_greatest(times, temperatures)
    return ProbeExtremes(
        min_temperature=temperatures.min(),
        coldest_time=coldest_time,
        coldest_date=date_of(start, coldest_time),
        max_temperature=temperatures.max(),
        hottest_time=hottest_time,
        hottest_date=date_of(start, hottest_time),
    )


def times_to_limits(solution: Solution) -> dict[str, TimeBelow]:
    """Find when each probe or surface of `transient.reach` meets its limit."""
    model = solution.model
    assert solution.transient and model.transient
    history, reached = solution.transient.history, {}
    for name, limit in model.transient.reach.items():
        names, series = (
            (model.probes, ["probes"] * 2) if name in model.probes else (model.conditions, ["lowest", "highest"])
        )
        lowest, highest = (curve_of(history, key, list(names).index(name)) for key in series)
        reached[name] = time_to_reach(lowest, highest, limit)
    return reached
