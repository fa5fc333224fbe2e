"""The figures of a transient and of a periodic response."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.assessment.flags import flag_thresholds
from coldbridge.assessment.plain import PlainSurface
from coldbridge.assessment.spells import TimeBelow, time_below
from coldbridge.assessment.totals import curve_of, extremes_of, time_of_greatest, times_to_limits, totals_of
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.settings import Thresholds
from coldbridge.case.shapes import SIDES
from coldbridge.climate.calendar import date_of
from coldbridge.results import dynamic
from coldbridge.results.steady import Tolerances
from coldbridge.results.verdicts import FlagKind
from coldbridge.solving.solution import Solution


def time_series(solution: Solution, rows: Integers | slice | None = None) -> dynamic.Series:
    """Return the time series of a transient at its rows, or at some others of the times of its history."""
    assert solution.transient
    history = solution.transient.history
    rows = history.rows if rows is None else rows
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
    history, start, rows = result.history, model.start, result.history.rows
    times, names = history.times, [condition.name for condition in history.system.physics.conditions]
    if settings.report_at:
        rows = rows[np.searchsorted(times[rows], np.array(settings.report_at) * (1 - 1e-11))]
    totals, errors_of_hours = zip(*(totals_of(history, row, start) for row in range(len(names))), strict=True)
    probes = zip(model.probes, history.series["probes"], strict=True)
    spells, reached = dict(_spells(limits, solution, plain_surfaces)), times_to_limits(solution)

    moments, means = _face_means(solution)
    skin_difference = bow = None
    if model.sides.main_pair:
        inner, outer = model.sides.main_pair
        difference, time = _greatest(means[outer] - means[inner], moments)
        skin_difference = dynamic.SkinDifference(temperature=difference, time=time, date=date_of(start, time))
    if model.geometry.bowing:
        deflection, time = _greatest(model.geometry.bowing.bow(*(means[side] for side in SIDES)), moments)
        bow = dynamic.Bow(greatest=deflection, time=time, date=date_of(start, time))

    return dynamic.Transient(
        method=result.method,
        time_step=settings.time_step,
        duration=times[-1],
        start=date_of(start, 0),
        time_to_steady=history.time_to_steady,
        frost_depth=1000 * history.frost.depth() if history.frost else None,
        reach={name: time.first_time for name, time in reached.items()} or None,
        totals=dict(zip(names, totals, strict=True)),
        probe_extremes={name: extremes_of(times, values, start) for name, values in probes} or None,
        skin_difference=skin_difference,
        bow=bow,
        flags=[
            dynamic.Spell(
                kind=kind,
                environment=name,
                first_time=spell.first_time,
                hours=spell.hours,
                compared_with=plain_surfaces[name].compared_with if kind == "cold-bridge" else None,
            )
            for (name, kind), spell in spells.items()
            if spell.first_time is not None
        ],
        bridges_not_assessed=[name for name, plain in plain_surfaces.items() if not plain.compared_with] or None,
        error=_errors(solution, reached, list(spells.values()), errors_of_hours),
        unknowns=history.system.space.size,
        **dict(time_series(solution, rows)),
    )


def _errors(
    solution: Solution,
    reached: Mapping[str, TimeBelow],
    spells: Sequence[TimeBelow],
    of_wet_hours: Sequence[float | None],
) -> dynamic.TransientError:
    result = solution.transient
    assert result
    estimate, known = result.estimate, result.history.uncertainty
    if not (estimate and known):
        return dynamic.TransientError(heat_flow=None, temperature=None, converged=None)
    of_hours = [*(error for error in of_wet_hours if error is not None), *(spell.hours_error for spell in spells)]
    return dynamic.TransientError(
        heat_flow=estimate.heat_flow,
        temperature=estimate.any_temperature,
        converged=not (estimate.shortfall or result.has_long_steps),
        projection=result.history.projection_error or None,
        time_step=result.step_error.temperature if result.step_error else None,
        reach={name: time.first_time_error for name, time in reached.items() if time.first_time is not None} or None,
        hours=max(of_hours, default=None),
        first_time=max((spell.first_time_error for spell in spells if spell.first_time is not None), default=None),
        time_to_steady=known.time_to_steady,
        frost_depth=None if known.frost_depth is None else 1000 * known.frost_depth,
        tolerances=Tolerances(heat_flow=result.tolerances.heat_flow, temperature=result.tolerances.temperature),
        start_up=dynamic.StartUp(**known.start_up._asdict()) if known.start_up else None,
    )


def _face_means(solution: Solution) -> tuple[Floats, dict[str, Floats]]:
    """Return times, s, and the mean temperature of each face. The start comes twice: before and after a jump.

    A fixed surface takes its temperature at once, while the other faces have not yet moved.
    """
    assert solution.transient
    history, means = solution.transient.history, {}
    for condition, values in zip(history.system.physics.conditions, history.series["mean"], strict=True):
        fixed = condition.temperature if np.isinf(condition.coefficient) else None
        means[condition.name] = np.insert(values, 1, fixed.at(0.0) if fixed else values[0])
    return np.insert(history.times, 1, 0), means


def _greatest(values: Floats | float, times: Floats) -> tuple[float, float]:
    """Return the value of the greatest magnitude, and its time."""
    return float(np.asarray(values)[np.abs(values).argmax()]), time_of_greatest(times, np.abs(values))


def _spells(
    limits: Thresholds, solution: Solution, plain_surfaces: Mapping[str, PlainSurface]
) -> Iterator[tuple[tuple[str, FlagKind], TimeBelow]]:
    """Yield, for each air and each kind of flag, when it first holds and for how long."""
    assert solution.transient
    history, sides = solution.transient.history, solution.model.sides
    names = [condition.name for condition in history.system.physics.conditions]

    def thresholds(name: str, times: Floats) -> dict[FlagKind, Floats]:
        plain = plain_surfaces[name]
        clear = np.interp(times, history.times, plain.temperature) if np.ndim(plain.temperature) else plain.temperature
        return flag_thresholds(limits, sides, name, times, clear, plain.error)

    def threshold(name: str, kind: FlagKind, times: Floats) -> Floats:
        return thresholds(name, times)[kind]

    for name in (name for name in plain_surfaces if sides.can_be_flagged(name, None)):
        lowest = curve_of(history, "lowest", names.index(name))
        for kind in thresholds(name, history.times[:1]):
            yield (name, kind), time_below(lowest, partial(threshold, name, kind))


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
