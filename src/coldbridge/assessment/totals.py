"""The totals of a whole transient: extremes, hours below a threshold, heat by month, and the times to limits."""

from datetime import datetime

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.climate.calendar import date_of, sum_by_month
from coldbridge.physics.conditions import Condition
from coldbridge.physics.moisture import critical_temperature
from coldbridge.results.dynamic import Series, SurfaceSeries, Totals

_MONTH = 28 * 86400
"""s. A run that is shorter than the shortest month is not summed by months."""


def totals_of(condition: Condition, surface: SurfaceSeries, times: Floats, start: datetime | None) -> Totals:
    lowest, highest = np.array([surface.min_surface_temperature, surface.max_surface_temperature])
    coldest_time, hottest_time = times[lowest.argmin()], times[highest.argmax()]
    dew_hours = frost_hours = loss = gain = None
    if condition.temperature and condition.humidity:
        dew_point = critical_temperature(condition.temperature.at(times), condition.humidity.at(times), 100.0)
        frost_hours = time_below(times, lowest, np.minimum(dew_point, 0))[1]
        dew_hours = max(0.0, time_below(times, lowest, dew_point)[1] - frost_hours)
    if start and times[-1] >= _MONTH and surface.heat[-1] is not None:
        heats = np.diff(np.array(surface.heat, float))
        loss, gain = (sum_by_month(start, times, (sign * heats).clip(0)) for sign in (1, -1))
    return Totals(
        heat=surface.heat[-1],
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


def time_below(times: Floats, temperatures: Floats, threshold: Floats | float) -> tuple[float | None, float]:
    """Return when the temperature first lies below a threshold, s, and for how many hours in all.

    Both are linear between the times. Where the threshold is −∞ at one end of an interval, it changes half way.
    """
    margin = temperatures - threshold
    if not (margin < 0).any():
        return None, 0.0
    before = np.where(np.isfinite(margin[:-1]), margin[:-1], np.minimum(np.abs(margin[1:]), 1e6))
    after = np.where(np.isfinite(margin[1:]), margin[1:], np.abs(before))
    shares = (np.maximum(-before, 0) + np.maximum(-after, 0)) / np.maximum(np.abs(before) + np.abs(after), 1e-300)
    row = int((margin < 0).argmax())
    first_time = times[row] - shares[row - 1] * (times[row] - times[row - 1]) if row else 0.0
    return first_time, shares @ np.diff(times) / 3600


def time_to_reach(series: Series, name: str, limit: float) -> float | None:
    """Return when a probe, or any point of a surface, first reaches a limit from the side where it starts, s."""
    if name in series.probes:
        lowest = highest = np.array(series.probes[name])
    else:
        surface = series.environments[name]
        lowest, highest = np.array([surface.min_surface_temperature, surface.max_surface_temperature])
    gaps = limit - highest if highest[0] < limit else lowest - limit
    return time_below(np.array(series.times), gaps, np.nextafter(0, 1))[0]  # a gap of exactly 0 counts


def frost_depth(solution: ComparedSolution) -> float | None:
    """Return the greatest depth of 0 °C in the written fields, in mm below the top of the soil, with y upward.

    The soil is that of a floor on the ground, which the case lists or the model shows. Without one, the result is None.
    """
    if not (solution.transient and solution.on_mesh):
        return None
    listed = solution.bridge.flanking if solution.bridge else ()
    soils = [element.ground.material for element in listed if element.ground]
    soils += [element.limb.layers[-1][0] for element in solution.flanking_elements if element.is_on_ground]
    if not set(soils) & set(solution.on_mesh.meshed.mesh.materials):
        return None
    grid = solution.transient.grid
    cells = grid.cells[1][np.isin(grid.material_names, soils)[grid.materials]]
    edges = np.stack([cells, np.roll(cells, 1, axis=1)]).reshape(2, -1)
    heights = grid.points[edges, 1]
    deepest = top = float(heights.max())
    for field in solution.transient.history.frames.values():
        first, second = field[grid.nodes[edges]]
        crosses = (first < 0) != (second < 0)
        shares = first[crosses] / (first - second)[crosses]
        at_zero = heights[0, crosses] + shares * (heights[1] - heights[0])[crosses]
        deepest = min(deepest, at_zero.min(initial=np.inf), heights[0, first < 0].min(initial=np.inf))
    return top - deepest
