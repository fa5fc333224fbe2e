"""The figures of a transient and of a periodic response."""

from collections.abc import Iterator, Mapping

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.assessment.flags import flag_thresholds
from coldbridge.assessment.plain import PlainSurface
from coldbridge.assessment.totals import frost_depth, time_below, time_to_reach, totals_of
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.settings import Thresholds
from coldbridge.case.shapes import SIDES
from coldbridge.climate.calendar import date_of
from coldbridge.physics.sides import Sides
from coldbridge.results import dynamic
from coldbridge.results.steady import Tolerances
from coldbridge.solving.solution import Solution


def time_series(solution: Solution, rows: Integers | slice = slice(None)) -> dynamic.Series:
    """Return the time series of a transient, at all of its times or at some rows."""
    assert solution.transient
    history = solution.transient.history
    times, system = history.times[rows], history.system
    values = {name: table[:, rows] for name, table in history.series.items()}
    # The heat flow at a Dirichlet conflict has no finite value.
    bounded = np.where(system.boundary.is_in_conflict, np.nan, 1)
    environments = {
        condition.name: dynamic.SurfaceSeries(
            temperature=condition.temperature.at(times) if condition.temperature else None,
            heat_flow=bounded[index] * values["heat_flows"][index],
            heat=bounded[index] * values["heat"][index],
            min_surface_temperature=values["lowest"][index],
            max_surface_temperature=values["highest"][index],
            mean_surface_temperature=values["mean"][index],
        )
        for index, condition in enumerate(system.physics.conditions)
    }
    probes = dict(zip(solution.model.probes, values["probes"].tolist(), strict=True))
    return dynamic.Series(times=times, environments=environments, probes=probes, stored_heat=values["stored"][0])


def transient_figures(
    limits: Thresholds, solution: ComparedSolution, plain_surfaces: Mapping[str, PlainSurface]
) -> dynamic.Transient:
    model, result, settings = solution.model, solution.transient, solution.model.transient
    assert result and settings
    history, estimate = result.history, result.estimate
    reported = whole = time_series(solution)
    if settings.report_at:
        reported = time_series(solution, np.searchsorted(history.times, np.array(settings.report_at) * (1 - 1e-11)))
    start = model.start
    conditions = history.system.physics.conditions
    totals = {air.name: totals_of(air, whole.environments[air.name], history.times, start) for air in conditions}

    means = {name: np.array(surface.mean_surface_temperature) for name, surface in whole.environments.items()}
    skin_difference = bow = None
    if model.sides.main_pair:
        inner, outer = model.sides.main_pair
        difference, time = _greatest(means[outer] - means[inner], history.times)
        skin_difference = dynamic.SkinDifference(temperature=difference, time=time, date=date_of(start, time))
    if model.geometry.bowing:
        deflection, time = _greatest(model.geometry.bowing.bow(*(means[side] for side in SIDES)), history.times)
        bow = dynamic.Bow(greatest=deflection, time=time, date=date_of(start, time))

    tolerances = Tolerances(heat_flow=result.tolerances.heat_flow, temperature=result.tolerances.temperature)
    error = dynamic.TransientError(
        heat_flow=estimate.heat_flow if estimate else None,
        temperature=estimate.any_temperature if estimate else None,
        converged=not estimate.shortfall if estimate else None,
        projection=history.projection_error if estimate and history.projection_error else None,
        tolerances=tolerances if estimate else None,
        start_up=dynamic.StartUp(**history.start_up._asdict()) if history.start_up else None,
    )
    return dynamic.Transient(
        method=result.method,
        time_step=settings.time_step,
        duration=history.times[-1],
        start=date_of(start, 0),
        time_to_steady=history.time_to_steady,
        frost_depth=frost_depth(solution),
        reach={name: time_to_reach(whole, name, limit) for name, limit in settings.reach.items()} or None,
        totals=totals,
        skin_difference=skin_difference,
        bow=bow,
        flags=list(_spells(limits, model.sides, whole, plain_surfaces)),
        bridges_not_assessed=[name for name, plain in plain_surfaces.items() if not plain.compared_with] or None,
        error=error,
        unknowns=history.system.space.size,
        **dict(reported),
    )


def _greatest(values: Floats | float, times: Floats) -> tuple[float, float]:
    """Return the value of the greatest magnitude, and its time."""
    row = np.abs(values).argmax()
    return np.asarray(values)[row], times[row]


def _spells(
    limits: Thresholds, sides: Sides, whole: dynamic.Series, plain_surfaces: Mapping[str, PlainSurface]
) -> Iterator[dynamic.Spell]:
    """Yield, for each air and each kind of flag that ever holds, when it first does and for how long."""
    times = np.array(whole.times)
    for name, plain in plain_surfaces.items():
        lowest = np.array(whole.environments[name].min_surface_temperature)
        for kind, threshold in flag_thresholds(limits, sides, name, times, plain.temperature, plain.error).items():
            first_time, hours = time_below(times, lowest, threshold)
            if first_time is not None:
                basis = plain.compared_with if kind == "cold-bridge" else None
                yield dynamic.Spell(
                    kind=kind, environment=name, first_time=first_time, hours=hours, compared_with=basis
                )


def periodic_figures(solution: Solution) -> dynamic.Periodic:
    """Return the dynamic characteristics of ISO 13786, per m² of a flat model, or else of its first side.

    With the matrix of admittances Y, the periodic transmittance is |Y₁₂|, the decrement factor is |Y₁₂|/U,
    and the heat capacity of a side is |Y₁₁ + Y₁₂|/ω.
    """
    model, result, readings = solution.model, solution.periodic, solution.readings
    assert result and model.period and model.sides.main_pair
    physics, estimate = result.response.system.physics, result.estimate
    names = [physics.conditions[index].name for index in physics.airs]
    inner, outer = model.sides.main_pair
    area = readings.flat.area if readings.flat else readings.surfaces[inner].area
    admittances = result.response.admittances / area
    transmittance = -admittances[names.index(inner), names.index(outer)]
    coupling = readings.coupling.get(inner, {}).get(outer)
    error, converged = (estimate.heat_flow, not estimate.shortfall) if estimate else (None, None)
    return dynamic.Periodic(
        period=model.period,
        area=area,
        transmittance=abs(transmittance),
        decrement_factor=abs(transmittance) * area / coupling if coupling else None,
        time_shift=-np.angle(transmittance) % (2 * np.pi) * model.period / (2 * np.pi),
        admittance=dict(zip(names, np.abs(admittances.diagonal()), strict=True)),
        heat_capacity=dict(zip(names, np.abs(admittances.sum(axis=1)) * model.period / (2 * np.pi), strict=True)),
        error=dynamic.PeriodicError(heat_flow=error, converged=converged),
    )
