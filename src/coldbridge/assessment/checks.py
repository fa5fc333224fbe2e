"""Checks against building codes, each with its value, its limit and the verdict."""

from collections.abc import Iterator

from coldbridge.assessment.steady import Figures, temperature_factor
from coldbridge.case.settings import Check
from coldbridge.errors import CaseError, Problem
from coldbridge.physics import codes
from coldbridge.physics.moisture import highest_humidity
from coldbridge.solving.setting import Setting
from coldbridge.solving.solution import Solution


def require_checkable(setting: Setting) -> None:
    """Raise, before any solve, for each check that the case cannot feed."""
    problems = []
    for index, check in enumerate(setting.case.checks):
        needs = [] if setting.warm_sides else ["one environment that is warmer than another"]
        if check.code == "iso-13788":
            dry = [room for room in setting.warm_sides if setting.conditions[room].humidity is None]
            needs += [f"environments.{room}.relative_humidity" for room in dry]
        if check.code == "dbn-v.2.6-31" and codes.limit(check, "min_resistance") is None:
            needs.append(f"min_resistance: none is on file for {check.use} walls in the {check.edition} edition")
        problems += [Problem(f"needs {each}", f"checks.{index}") for each in needs]
    if problems:
        raise CaseError(*problems)


def check_figures(solution: Solution, steady: Figures) -> list[Figures]:
    found: list[Figures] = []
    for index, check in enumerate(solution.setting.case.checks):
        if check.code != "dbn-v.2.6-31":
            judged = _moisture(solution, check)
        elif "resistance" in steady:
            judged = _dbn(solution, steady["resistance"], check)
        else:
            message = "needs an R, which only a flat model between two environments has"
            raise CaseError(Problem(message, f"checks.{index}"))
        found += [{"code": check.code, **each} for each in judged]
    return found


def _judged(check: Check, limit_key: str, value: float, unit: str, thermal_inertia: float | None = None) -> Figures:
    limit = codes.limit(check, limit_key, thermal_inertia)
    assert limit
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


def _dbn(solution: Solution, bridged: float, check: Check) -> Iterator[Figures]:
    room = solution.setting.warm_sides[0]
    inertia = solution.profile.thermal_inertia if solution.profile else None
    resistance = _judged(check, "min_resistance", bridged, "m²·K/W", inertia)
    if check.use == "industrial" and inertia is None and check.min_resistance is None:
        resistance["source"] += " (D is not known, so the stricter limit is taken)"
    yield {"environment": room, **resistance}
    difference = solution.setting.airs[room] - solution.readings.surfaces[room].mean
    yield {"environment": room, **_judged(check, "max_temperature_difference", difference, "K")}


def _moisture(solution: Solution, check: Check) -> Iterator[Figures]:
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
            yield where | _judged(check, "min_temperature_factor", temperature_factor(solution, readings, room), "")
            continue
        assert condition.humidity
        saturated_at = highest_humidity(condition.air, coldest, 100)
        judged = _judged(check, "max_surface_humidity", 100 * condition.humidity.mean / saturated_at, "%")
        yield where | judged | {"max_room_humidity": min(100.0, saturated_at * judged["limit"] / 100)}
