"""The figures of a transient and of a periodic response."""

import numpy as np

from coldbridge.arrays import Integers
from coldbridge.assessment.flags import spells, thresholds
from coldbridge.assessment.frost import frost_depth
from coldbridge.assessment.totals import date_of, greatest_bow, reached, skin_difference, totals_of
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.settings import Thresholds
from coldbridge.results.dynamic import (
    Periodic,
    PeriodicError,
    Series,
    Spell,
    StartUp,
    SurfaceSeries,
    Transient,
    TransientError,
)
from coldbridge.results.steady import Tolerances
from coldbridge.solving.solution import Solution


def series(solution: Solution, rows: Integers | slice = slice(None)) -> Series:
    """The lists of a transient, at some of its times."""
    assert solution.transient
    history = solution.transient.history
    times, system = history.times[rows], history.system
    own = {name: values[:, rows] for name, values in history.series.items()}
    bounded = np.where(system.clashing, np.nan, 1)
    environments = {
        condition.name: SurfaceSeries(
            temperature=condition.temperature and condition.temperature.at(times),
            heat_flow=bounded[index] * own["heat_flows"][index],
            heat=bounded[index] * own["heat"][index],
            min_surface_temperature=own["lowest"][index],
            max_surface_temperature=own["highest"][index],
            mean_surface_temperature=own["mean"][index],
        )
        for index, condition in enumerate(system.physics.conditions)
    }
    probes = dict(zip(solution.model.probes, own["probes"].tolist(), strict=True))
    return Series(times=times, environments=environments, probes=probes, stored_heat=own["stored"][0])


def transient_figures(limits: Thresholds, solution: ComparedSolution) -> Transient:
    model, result = solution.model, solution.transient
    assert result and model.transient
    history, estimate, asked = result.history, result.estimate, model.transient.report_at
    times, whole = history.times, series(solution)
    start = next((signal.start for own in model.conditions.values() for signal in own.signals if signal.start), None)
    totals, flags = {}, list[Spell]()
    for condition, (name, own) in zip(history.system.physics.conditions, whole.environments.items(), strict=True):
        lowest, highest = np.array([own.min_surface_temperature, own.max_surface_temperature])
        totals[name] = totals_of(condition, own, times, start)
        if name in model.sides.airs:
            below = thresholds(limits, model.sides, name, times, highest)
            if _is_heated_from_within(solution, name):  # it lags between the pipes as it warms up, which is no bridge
                del below["cold-bridge"]
            flags += spells(name, times, lowest, below)
    reported = series(solution, np.searchsorted(times, np.array(asked) * (1 - 1e-11))) if asked else whole
    return Transient(
        method=result.method,
        time_step=model.transient.time_step,
        duration=times[-1],
        start=date_of(start, 0),
        time_to_steady=history.time_to_steady,
        frost_depth=frost_depth(solution),
        reach={name: reached(whole, name, limit) for name, limit in model.transient.reach.items()} or None,
        totals=totals,
        skin_difference=skin_difference(whole, model.sides.ends, start) if model.sides.ends else None,
        bow=model.geometry.bowing and greatest_bow(whole, model.geometry.bowing, start),
        flags=flags,
        error=TransientError(
            heat_flow=estimate and estimate.heat_flow,
            temperature=estimate and estimate.any_temperature,
            converged=estimate and not estimate.shortfall,
            projection=(estimate and history.projection_error) or None,
            tolerances=estimate
            and Tolerances(heat_flow=result.tolerances.heat_flow, temperature=result.tolerances.temperature),
            start_up=StartUp(**history.start_up._asdict()) if history.start_up else None,
        ),
        unknowns=history.system.space.size,
        **dict(reported),
    )


def _is_heated_from_within(solution: Solution, name: str) -> bool:
    model = solution.model
    pipes = [own.air for own in model.conditions.values() if own.kind == "other" and own.temperature]
    has_sources = any(model.materials.medium(own).source > 0 for own in model.materials.own)
    is_heated = has_sources or max(pipes, default=-np.inf) > model.sides.airs[name]
    return is_heated and (solution.readings.surfaces[name].heat_flow or 0) < 0


def periodic_figures(solution: Solution) -> Periodic:
    """Per m² of a flat model, and else per m² of the surface on its first side."""
    period, ends, result, readings = (
        solution.model.period,
        solution.model.sides.ends,
        solution.periodic,
        solution.readings,
    )
    assert result and period and ends
    physics, estimate = result.swing.system.physics, result.estimate
    names = [physics.conditions[index].name for index in physics.airs]
    inner, outer = map(names.index, ends)
    area = readings.flat.area if readings.flat else readings.surfaces[names[inner]].area
    admittances = result.swing.admittances / area
    through, steady = -admittances[inner, outer], readings.coupling.get(names[inner], {}).get(names[outer])
    return Periodic(
        period=period,
        area=area,
        transmittance=abs(through),
        decrement_factor=abs(through) * area / steady if steady else None,
        time_shift=-np.angle(through) % (2 * np.pi) * period / (2 * np.pi),
        admittance=dict(zip(names, np.abs(admittances.diagonal()), strict=True)),
        heat_capacity=dict(zip(names, np.abs(admittances.sum(axis=1)) * period / (2 * np.pi), strict=True)),
        error=PeriodicError(heat_flow=estimate and estimate.heat_flow, converged=estimate and not estimate.shortfall),
    )
