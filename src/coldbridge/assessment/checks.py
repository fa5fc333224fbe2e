"""Checks against building codes, each with its value, its limit and the verdict."""

from collections.abc import Iterator, Sequence

import numpy as np

from coldbridge.assessment.interstitial import glaser_years, plain_profiles
from coldbridge.assessment.steady import temperature_factor
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.settings import Check
from coldbridge.errors import CaseError, Problem
from coldbridge.physics import codes
from coldbridge.physics.moisture import critical_temperature, highest_humidity, saturation_pressure
from coldbridge.physics.sides import Sides
from coldbridge.results import verdicts
from coldbridge.solving.references import MOULD_FILM

_NEXT_TO_DRY = 1e-3
"""kg/m² a year. Between two metal skins a trace gathers that never matters."""


def require_checkable(checks: Sequence[Check], sides: Sides) -> None:
    """Raise, before any solve, for each check that the case cannot feed."""
    problems = []
    for index, check in enumerate(checks):
        needs = [] if sides.judged else ["one environment that is warmer than another"]
        if check.code == "iso-13788":
            dry = [room for room in sides.judged if sides.conditions[room].humidity is None]
            needs += [f"environments.{room}.relative_humidity" for room in dry]
        if check.code == "dbn-v.2.6-31" and codes.limit(check, "min_resistance") is None:
            needs.append(
                f"min_resistance: none is on file for {check.use} {check.element}s in the {check.edition} edition"
            )
        problems += [Problem(f"needs {need}", f"checks.{index}") for need in needs]
    if problems:
        raise CaseError(*problems)


def check_figures(
    checks: Sequence[Check], solution: ComparedSolution
) -> tuple[list[verdicts.Check], list[verdicts.Unjudged]]:
    """Each check's main rows, then its further ones; and what could not be judged."""
    found: list[tuple[int, verdicts.Check | verdicts.Unjudged]] = []
    for index, check in enumerate(checks):
        if check.code != "dbn-v.2.6-31":
            found += ((index, _moisture(solution, check, room)) for room in solution.model.sides.judged)
        elif resistance := solution.readings.resistance:
            found += ((index, row) for row in _dbn(solution, resistance, check))
        else:
            message = "needs an R, which only a flat model between two environments has"
            raise CaseError(Problem(message, f"checks.{index}"))
    further = {"dbn-v.2.6-31": _dew_point, "din-4108-2": _element_resistance, "iso-13788": _through_the_year}
    found += [(index, row) for index, check in enumerate(checks) for row in further[check.code](solution, check)]
    rows = [row.model_copy(update={"check": index}) for index, row in found if isinstance(row, verdicts.Check)]
    return rows, list(dict.fromkeys(row for _, row in found if isinstance(row, verdicts.Unjudged)))


def _judged(
    check: Check, room: str, limit: codes.Limit | None, value: float, quantity: str = "", **more: float
) -> verdicts.Check:
    assert limit
    bound, _, own = limit.key.partition("_")
    return verdicts.Check(
        code=check.code,
        environment=room,
        quantity=quantity or own,
        value=value,
        bound=bound,
        limit=limit.value,
        unit=limit.unit,
        passed=value >= limit.value if bound == "min" else value <= limit.value,
        source=limit.source,
        confirmed=limit.confirmed,
        **more,
    )


def _dbn(solution: ComparedSolution, resistance: float, check: Check) -> Iterator[verdicts.Check]:
    sides, inertia = solution.model.sides, solution.profile.thermal_inertia if solution.profile else None
    room = sides.judged[0]
    yield _judged(
        check,
        room,
        codes.limit(check, "min_resistance", None if inertia is None else inertia > codes.MASSIVE_INERTIA),
        resistance,
    )
    difference = sides.airs[room] - solution.readings.surfaces[room].mean
    yield _judged(check, room, codes.limit(check, "max_temperature_difference"), difference)


def _moisture(solution: ComparedSolution, check: Check, room: str) -> verdicts.Check:
    readings, condition = solution.references[MOULD_FILM], solution.model.conditions[room]
    coldest = readings.surfaces[room].lowest
    resistance = codes.MOULD_SURFACE_RESISTANCE if condition.kind == "room" else 1 / max(condition.coefficient, 1e-9)
    film = {"surface_resistance": resistance, "surface_temperature": coldest}
    if check.code == "din-4108-2":
        factor = temperature_factor(solution.model.sides, readings, room)
        return _judged(check, room, codes.limit(check, "min_temperature_factor"), factor, "", **film)
    limit, saturated_at = codes.limit(check, "max_surface_humidity"), highest_humidity(condition.air, coldest, 100)
    assert condition.humidity and limit
    humidity, highest = 100 * condition.humidity.mean / saturated_at, min(100.0, saturated_at * limit.value / 100)
    return _judged(check, room, limit, humidity, "", max_room_humidity=highest, **film)


def _dew_point(solution: ComparedSolution, check: Check) -> Iterator[verdicts.Check | verdicts.Unjudged]:
    """Like the next two, it also gives what it cannot judge."""
    room = solution.model.sides.judged[0]
    condition = solution.model.conditions[room]
    if condition.humidity:
        dew_point = round(float(critical_temperature(condition.air, condition.humidity.mean, 100)), 2)
        limit = codes.Limit("min_surface_temperature", dew_point, "DBN V.2.6-31", confirmed=False)
        yield _judged(check, room, limit, solution.readings.surfaces[room].lowest)
    else:
        yield verdicts.Unjudged(code=check.code, part="dew-point", needs=[f"environments.{room}.relative_humidity"])
    yield verdicts.Unjudged(code=check.code, part="the-rest")


def _element_resistance(solution: ComparedSolution, check: Check) -> Iterator[verdicts.Check | verdicts.Unjudged]:
    materials, judged = solution.model.materials, {}
    for profile in (profiles := plain_profiles(solution)):
        slabs = [slab for slab in profile.wall.slabs if slab.weight and not (slab.medium.cavity or slab.is_contact)]
        densities = [
            materials[slab.medium.name].density if materials.knows(slab.medium.name) else None for slab in slabs
        ]
        weight = sum((density or 0) * slab.thickness for density, slab in zip(densities, slabs, strict=True))
        is_massive = True if weight >= codes.MASSIVE_WEIGHT else None if None in densities else False
        resistance = round(profile.resistance - sum(profile.films), 9)
        limit = codes.limit(check, "min_resistance", is_massive)
        if "outdoor" in (profile.wall.inside.kind, profile.wall.outside.kind):
            judged[resistance] = _judged(check, profile.wall.inside.name, limit, resistance, "element_resistance")
    yield from judged.values()
    if not judged:
        yield verdicts.Unjudged(code=check.code, part="element-resistance")
    if len(profiles) < len(solution.plains) and not solution.profile:
        yield verdicts.Unjudged(code=check.code, part="windows")
    yield verdicts.Unjudged(code=check.code, part="the-rest")


def _through_the_year(solution: ComparedSolution, check: Check) -> Iterator[verdicts.Check | verdicts.Unjudged]:
    sides, conditions = solution.model.sides, solution.model.conditions
    signals = [signal for own in conditions.values() for signal in (own.temperature, own.humidity) if signal]
    is_monthly = any(signal.monthly is not None for signal in signals)
    if is_monthly:
        yield from (_worst_month(solution, check, room) for room in sides.judged)
    else:
        yield verdicts.Unjudged(code=check.code, part="worst-month")
    years, lacking = glaser_years(solution)
    yield from (verdicts.Unjudged(code=check.code, part="interstitial", needs=needs) for needs in lacking)
    if years and not is_monthly and years[0].year.held.any():
        yield verdicts.Unjudged(code=check.code, part="drying")
    elif years:
        room, accumulated = years[0].profile.wall.inside.name, years[0].year.accumulated
        month = {"month": int(accumulated.argmax()) + 1} if accumulated.any() else {}
        yield _judged(check, room, codes.limit(check, "max_interstitial_peak"), accumulated.max(), "", **month)
        limit = codes.Limit("max_interstitial_left", _NEXT_TO_DRY, "ISO 13788:2012")
        yield _judged(check, room, limit, max(own.year.left for own in years))


def _worst_month(solution: ComparedSolution, check: Check, room: str) -> verdicts.Check:
    """The coldest point keeps its place between the room and the coldest air."""
    sides, conditions, readings = solution.model.sides, solution.model.conditions, solution.references[MOULD_FILM]
    own, coldest = conditions[room], conditions[sides.by_warmth[-1]]
    assert own.temperature and own.humidity and coldest.temperature
    air, outdoor = own.temperature.each_month, coldest.temperature.each_month
    surface = outdoor + temperature_factor(sides, readings, room) * (air - outdoor)
    if (weights := readings.surfaces[room].weights) and len(sides.airs) > 2 and set(weights) == set(sides.airs):
        months = [signal.each_month for name in weights if (signal := conditions[name].temperature)]
        surface = np.array(list(weights.values())) @ np.array(months)
    humidities = own.humidity.each_month * saturation_pressure(air) / saturation_pressure(surface)
    limit = codes.limit(check, "max_surface_humidity")
    return _judged(check, room, limit, humidities.max(), "monthly_surface_humidity", month=int(humidities.argmax()) + 1)
