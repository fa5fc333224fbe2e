"""Checks against building codes, each with its value, its limit and the verdict."""

from collections.abc import Iterator, Sequence

from coldbridge.assessment.steady import temperature_factor
from coldbridge.case.settings import Check
from coldbridge.errors import CaseError, Problem
from coldbridge.physics import codes
from coldbridge.physics.moisture import highest_humidity
from coldbridge.physics.sides import Sides
from coldbridge.results import verdicts
from coldbridge.solving.solution import Solution


def require_checkable(checks: Sequence[Check], sides: Sides) -> None:
    """Raise, before any solve, for each check that the case cannot feed."""
    problems = []
    for index, check in enumerate(checks):
        needs = [] if sides.judged else ["one environment that is warmer than another"]
        if check.code == "iso-13788":
            dry = [room for room in sides.judged if sides.conditions[room].humidity is None]
            needs += [f"environments.{room}.relative_humidity" for room in dry]
        if check.code == "dbn-v.2.6-31" and codes.limit(check, "min_resistance") is None:
            needs.append(f"min_resistance: none is on file for {check.use} walls in the {check.edition} edition")
        problems += [Problem(f"needs {need}", f"checks.{index}") for need in needs]
    if problems:
        raise CaseError(*problems)


def check_figures(checks: Sequence[Check], solution: Solution) -> Iterator[verdicts.Check]:
    for index, check in enumerate(checks):
        if check.code != "dbn-v.2.6-31":
            yield from (_moisture(solution, check, room) for room in solution.model.sides.judged)
        elif resistance := solution.readings.resistance:
            yield from _dbn(solution, resistance, check)
        else:
            message = "needs an R, which only a flat model between two environments has"
            raise CaseError(Problem(message, f"checks.{index}"))


def _judged(check: Check, room: str, limit: codes.Limit | None, value: float, **more: float) -> verdicts.Check:
    assert limit
    bound, _, quantity = limit.key.partition("_")
    return verdicts.Check(
        code=check.code,
        environment=room,
        quantity=quantity,
        value=value,
        bound=bound,
        limit=limit.value,
        unit=limit.unit,
        passed=value >= limit.value if bound == "min" else value <= limit.value,
        source=limit.source,
        confirmed=limit.confirmed,
        **more,
    )


def _dbn(solution: Solution, resistance: float, check: Check) -> Iterator[verdicts.Check]:
    sides, inertia = solution.model.sides, solution.profile.thermal_inertia if solution.profile else None
    room = sides.judged[0]
    yield _judged(check, room, codes.limit(check, "min_resistance", inertia), resistance)
    difference = sides.airs[room] - solution.readings.surfaces[room].mean
    yield _judged(check, room, codes.limit(check, "max_temperature_difference"), difference)


def _moisture(solution: Solution, check: Check, room: str) -> verdicts.Check:
    readings, condition = solution.with_mould_film, solution.model.conditions[room]
    assert readings
    coldest = readings.surfaces[room].lowest
    film = {"surface_resistance": codes.MOULD_SURFACE_RESISTANCE, "surface_temperature": coldest}
    if check.code == "din-4108-2":
        factor = temperature_factor(solution.model.sides, readings, room)
        return _judged(check, room, codes.limit(check, "min_temperature_factor"), factor, **film)
    limit, saturated_at = codes.limit(check, "max_surface_humidity"), highest_humidity(condition.air, coldest, 100)
    assert condition.humidity and limit
    humidity, highest = 100 * condition.humidity.mean / saturated_at, min(100.0, saturated_at * limit.value / 100)
    return _judged(check, room, limit, humidity, max_room_humidity=highest, **film)
