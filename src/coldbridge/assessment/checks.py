"""Checks against building codes, each with its value, its limit and the verdict."""

from collections.abc import Iterator

from coldbridge.assessment.steady import Figures, temperature_factor
from coldbridge.case.settings import Check
from coldbridge.errors import CaseError, Problem
from coldbridge.physics import codes
from coldbridge.physics.moisture import highest_humidity
from coldbridge.solving.solution import Solution


def check_figures(solution: Solution, steady: Figures) -> list[Figures]:
    found: list[Figures] = []
    for index, check in enumerate(solution.setting.case.checks):
        key = f"checks.{index}"
        if not solution.setting.warm_sides:
            raise CaseError(Problem("needs one environment that is warmer than another", key))
        rule = _dbn if check.code == "dbn-v.2.6-31" else _moisture
        found += [{"code": check.code, **each} for each in rule(solution, steady, check, key)]
    return found


def _judged(
    check: Check, limit_key: str, value: float, unit: str, key: str, thermal_inertia: float | None = None
) -> Figures:
    if (limit := codes.limit(check, limit_key, thermal_inertia)) is None:
        message = f"no limit is on file for {check.use} walls in the {check.edition} edition; give {limit_key}"
        raise CaseError(Problem(message, key))
    bound, _, quantity = limit_key.partition("_")
    return {
        "quantity": quantity,
        "value": value,
        "bound": bound,
        "limit": limit.value,
        "unit": unit,
        "passed": value >= limit.value if bound == "min" else value <= limit.value,
        "source": limit.source,
        "confirmed": limit.confirmed,
    }


def _dbn(solution: Solution, steady: Figures, check: Check, key: str) -> Iterator[Figures]:
    if "resistance" not in steady:
        raise CaseError(Problem("needs an R, which only a flat model between two environments has", key))
    room = solution.setting.warm_sides[0]
    inertia = solution.profile.thermal_inertia if solution.profile else None
    resistance = _judged(check, "min_resistance", steady["resistance"], "m²·K/W", key, inertia)
    if check.use == "industrial" and inertia is None and check.min_resistance is None:
        resistance["source"] += " (D is not known, so the stricter limit is taken)"
    yield {"environment": room, **resistance}
    difference = solution.setting.airs[room] - solution.readings.surfaces[room].mean
    yield {"environment": room, **_judged(check, "max_temperature_difference", difference, "K", key)}


def _moisture(solution: Solution, _: Figures, check: Check, key: str) -> Iterator[Figures]:
    readings = solution.with_mould_film
    assert readings
    for room in solution.setting.warm_sides:
        condition, coldest = solution.setting.conditions[room], readings.surfaces[room].lowest
        where = {
            "environment": room,
            "surface_resistance": codes.MOULD_SURFACE_RESISTANCE,
            "surface_temperature": coldest,
        }
        if check.code == "din-4108-2":
            yield where | _judged(
                check, "min_temperature_factor", temperature_factor(solution, readings, room), "", key
            )
            continue
        if condition.humidity is None:
            raise CaseError(Problem(f"needs environments.{room}.relative_humidity", key))
        saturated_at = highest_humidity(condition.air, coldest, 100)
        judged = _judged(check, "max_surface_humidity", 100 * condition.humidity.mean / saturated_at, "%", key)
        yield where | judged | {"max_room_humidity": min(100.0, saturated_at * judged["limit"] / 100)}
