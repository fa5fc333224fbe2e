"""The figures of a transient and of a periodic response."""

from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.assessment.flags import flags_in_time
from coldbridge.assessment.steady import Figures
from coldbridge.solving.solution import Solution

if TYPE_CHECKING:
    from coldbridge.fem.adaptivity import Estimate

_SERIES = {
    "heat_flow": "heat_flows",
    "heat": "heat",
    "min_surface_temperature": "lowest",
    "max_surface_temperature": "highest",
    "mean_surface_temperature": "mean",
}


def series(solution: Solution, rows: Integers | slice = slice(None)) -> Figures:
    """The lists of a transient, at some of its times."""
    assert solution.transient
    history = solution.transient.history
    times, system = history.times[rows], history.system
    environments: dict[str, dict[str, Floats]] = {}
    for index, condition in enumerate(system.physics.conditions):
        own = {name: history.series[source][index, rows] for name, source in _SERIES.items()}
        if system.clashing[index]:
            own |= {"heat_flow": np.nan * times, "heat": np.nan * times}
        air = {"temperature": condition.temperature.at(times)} if condition.temperature else {}
        environments[condition.name] = air | own
    return {
        "times": times,
        "environments": environments,
        "probes": dict(zip(solution.setting.case.probes, history.series["probes"][:, rows], strict=True)),
        "stored_heat": history.series["stored"][0, rows],
    }


def transient_figures(solution: Solution) -> Figures:
    setting, result = solution.setting, solution.transient
    assert result and setting.case.transient
    history, asked = result.history, setting.case.transient.report_at
    whole = series(solution)
    start = next(
        (signal.start for each in setting.conditions.values() for signal in each.signals if signal.start),
        None,
    )
    totals, flags = {}, []
    for name, own in whole["environments"].items():
        lowest = own["min_surface_temperature"]
        coldest = int(lowest.argmin())
        totals[name] = {
            "heat": own["heat"][-1],
            "min_surface_temperature": lowest[coldest],
            "coldest_time": history.times[coldest],
        }
        if start:
            totals[name]["coldest_date"] = (start + timedelta(seconds=history.times[coldest])).isoformat(" ", "minutes")
        if name in setting.airs:
            flags += flags_in_time(setting, name, history.times, lowest, own["max_surface_temperature"])
    error = _error(result.estimate)
    if result.estimate and history.projection_error:
        error["projection"] = history.projection_error
    return {
        "method": result.method,
        "time_step": setting.case.transient.time_step,
        "duration": history.times[-1],
        "start": start and start.isoformat(" ", "minutes"),
        "time_to_steady": history.time_to_steady,
        "totals": totals,
        "flags": flags,
        "error": error,
        "unknowns": history.system.space.size,
        **(series(solution, np.searchsorted(history.times, np.array(asked) * (1 - 1e-11))) if asked else whole),
    }


def _error(estimate: "Estimate | None") -> Figures:
    if estimate is None:
        return {"heat_flow": None, "temperature": None, "converged": None}
    return {
        "heat_flow": estimate.heat_flow,
        "temperature": estimate.temperature,
        "converged": not estimate.shortfall,
    }


def periodic_figures(solution: Solution) -> Figures:
    """Per m² of a flat model, and else per m² of the surface on its first side."""
    setting, result, readings = solution.setting, solution.periodic, solution.readings
    assert result and setting.case.periodic and setting.ends
    physics, period = result.swing.system.physics, setting.case.periodic.period
    names = [physics.conditions[index].name for index in physics.airs]
    inner, outer = map(names.index, setting.ends)
    area = readings.flat.area if readings.flat else readings.surfaces[names[inner]].area
    admittances = result.swing.admittances / area
    through, steady = -admittances[inner, outer], readings.coupling.get(names[inner], {}).get(names[outer])
    error = _error(result.estimate)
    del error["temperature"]
    return {
        "period": period,
        "area": area,
        "transmittance": abs(through),
        "decrement_factor": abs(through) * area / steady if steady else None,
        "time_shift": -np.angle(through) % (2 * np.pi) * period / (2 * np.pi),
        "admittance": dict(zip(names, np.abs(admittances.diagonal()), strict=True)),
        "heat_capacity": dict(zip(names, np.abs(admittances.sum(axis=1)) * period / (2 * np.pi), strict=True)),
        "error": error,
    }
