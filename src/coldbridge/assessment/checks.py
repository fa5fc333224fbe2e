"""Checks against building codes, each with its value, its limit and the verdict."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from coldbridge.assessment.interstitial import glaser_years, layered_profiles
from coldbridge.assessment.steady import temperature_factor
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.checks import Check
from coldbridge.errors import CaseError, Problem
from coldbridge.physics import codes
from coldbridge.physics.moisture import critical_temperature, highest_humidity, saturation_pressure
from coldbridge.physics.sides import Sides
from coldbridge.results import verdicts
from coldbridge.solving.references import MOULD_FILM

_NEXT_TO_DRY = 1e-3
"""kg/m². So little condensate after a year is judged to be dry: between two metal skins a trace always gathers."""

Row = verdicts.Check | verdicts.Unjudged


def require_checkable(checks: Sequence[Check], sides: Sides) -> None:
    """Raise, before any solve, for each check that lacks an input."""
    problems = []
    for index, check in enumerate(checks):
        needs = [] if sides.judged else ["one environment that is warmer than another"]
        if check.code == "iso-13788":
            rooms = [room for room in sides.judged if sides.conditions[room].humidity is None]
            needs += [f"environments.{room}.relative_humidity" for room in rooms]
        if check.code == "dbn-v.2.6-31" and codes.limit(check, "min_resistance") is None:
            element = f"{check.use} {check.element}s"
            needs.append(f"min_resistance: none is on file for {element} in the {check.edition} edition")
        problems += [Problem(f"needs {need}", f"checks.{index}") for need in needs]
    if problems:
        raise CaseError(*problems)


def check_figures(
    checks: Sequence[Check], solution: ComparedSolution
) -> tuple[list[verdicts.Check], list[verdicts.Unjudged]]:
    """Return the main rows of all checks and then their further rows, and the parts that could not be judged."""
    rows: list[tuple[int, Row]] = []
    for index, check in enumerate(checks):
        if check.code != "dbn-v.2.6-31":
            rows += ((index, _surface_moisture(solution, check, room)) for room in solution.model.sides.judged)
        elif resistance := solution.readings.resistance:
            rows += ((index, row) for row in _dbn_main(solution, check, resistance))
        else:
            message = "needs an R, which only a flat model between two environments has"
            raise CaseError(Problem(message, f"checks.{index}"))
    further = {"dbn-v.2.6-31": _dbn_dew_point, "din-4108-2": _din_element_resistance, "iso-13788": _iso_13788_year}
    rows += [(index, row) for index, check in enumerate(checks) for row in further[check.code](solution, check)]
    judged = [row.model_copy(update={"check": index}) for index, row in rows if isinstance(row, verdicts.Check)]
    return judged, list(dict.fromkeys(row for _, row in rows if isinstance(row, verdicts.Unjudged)))


def _judge(check: Check, room: str, limit: codes.Limit | None, value: float, **details: Any) -> verdicts.Check:
    """Compare a value with its limit. The limit's key, such as "min_resistance", gives the bound and the quantity."""
    assert limit
    bound, _, quantity = limit.key.partition("_")
    return verdicts.Check(
        code=check.code,
        environment=room,
        value=value,
        bound=bound,
        limit=limit.value,
        unit=limit.unit,
        passed=value >= limit.value if bound == "min" else value <= limit.value,
        source=limit.source,
        confirmed=limit.confirmed,
        **{"quantity": quantity, **details},
    )


def _dbn_main(solution: ComparedSolution, check: Check, resistance: float) -> Iterator[Row]:
    """Judge R with its bridges, and the difference between the room's air and the mean of its surface."""
    room = solution.model.sides.judged[0]
    inertia = solution.profile.thermal_inertia if solution.profile else None
    is_massive = None if inertia is None else inertia > codes.MASSIVE_INERTIA
    yield _judge(check, room, codes.limit(check, "min_resistance", is_massive), resistance)
    difference = solution.model.sides.airs[room] - solution.readings.surfaces[room].mean
    yield _judge(check, room, codes.limit(check, "max_temperature_difference"), difference)


def _surface_moisture(solution: ComparedSolution, check: Check, room: str) -> Row:
    """Judge a room's coldest point under the prescribed film: by f_Rsi for DIN 4108-2, by humidity for ISO 13788."""
    readings, condition = solution.references[MOULD_FILM], solution.model.conditions[room]
    coldest = readings.surfaces[room].lowest
    resistance = codes.MOULD_SURFACE_RESISTANCE if condition.kind == "room" else 1 / max(condition.coefficient, 1e-9)
    film = {"surface_resistance": resistance, "surface_temperature": coldest}
    if check.code == "din-4108-2":
        factor = temperature_factor(solution.model.sides, readings, room)
        return _judge(check, room, codes.limit(check, "min_temperature_factor"), factor, **film)
    limit = codes.limit(check, "max_surface_humidity")
    assert condition.humidity and limit
    saturating = highest_humidity(condition.air, coldest, 100)  # the room humidity, %, at which dew forms there
    allowed = min(100.0, saturating * limit.value / 100)
    return _judge(check, room, limit, 100 * condition.humidity.mean / saturating, max_room_humidity=allowed, **film)


def _dbn_dew_point(solution: ComparedSolution, check: Check) -> Iterator[Row]:
    """Judge the coldest point against the room's dew point."""
    room = solution.model.sides.judged[0]
    condition = solution.model.conditions[room]
    if condition.humidity:
        dew_point = round(float(critical_temperature(condition.air, condition.humidity.mean, 100)), 2)
        limit = codes.Limit("min_surface_temperature", dew_point, "DBN V.2.6-31", confirmed=False)
        yield _judge(check, room, limit, solution.readings.surfaces[room].lowest)
    else:
        yield verdicts.Unjudged(code=check.code, part="dew-point", needs=[f"environments.{room}.relative_humidity"])
    yield verdicts.Unjudged(code=check.code, part="the-rest")


def _din_element_resistance(solution: ComparedSolution, check: Check) -> Iterator[Row]:
    """Judge the R of each outer element without its films. The limit depends on its mass per area."""
    materials, profiles, rows = solution.model.materials, layered_profiles(solution), {}
    for profile in profiles:
        wall = profile.wall
        slabs = [slab for slab in wall.slabs if slab.weight and not (slab.medium.cavity or slab.is_contact)]
        densities = {name: materials[name].density for name in wall.materials if materials.knows(name)}
        mass = sum((densities.get(slab.medium.name) or 0) * slab.thickness for slab in slabs)
        is_known = mass >= codes.MASSIVE_WEIGHT or all(densities.get(slab.medium.name) for slab in slabs)
        limit = codes.limit(check, "min_resistance", mass >= codes.MASSIVE_WEIGHT if is_known else None)
        resistance = round(
            profile.resistance - sum(profile.surface_resistances), 9
        )  # so that like elements share a row
        if "outdoor" in (wall.inside.kind, wall.outside.kind):
            rows[resistance] = _judge(check, wall.inside.name, limit, resistance, quantity="element_resistance")
    yield from rows.values() or [verdicts.Unjudged(code=check.code, part="element-resistance")]
    if any(element.is_window for element in solution.flanking_elements):
        yield verdicts.Unjudged(code=check.code, part="windows")
    yield verdicts.Unjudged(code=check.code, part="the-rest")


def _iso_13788_year(solution: ComparedSolution, check: Check) -> Iterator[Row]:
    """Judge the surface in its worst month, and the interstitial condensate at its peak and after a year."""
    signals = [signal for air in solution.model.conditions.values() for signal in (air.temperature, air.humidity)]
    is_monthly = any(signal and signal.monthly_means is not None for signal in signals)
    if is_monthly:
        yield from (_worst_month(solution, check, room) for room in solution.model.sides.judged)
    else:
        yield verdicts.Unjudged(code=check.code, part="worst-month")
    years, lacking = glaser_years(solution)
    yield from (verdicts.Unjudged(code=check.code, part="interstitial", needs=keys) for keys in lacking)
    if years and not is_monthly and years[0].year.condensate.any():
        yield verdicts.Unjudged(code=check.code, part="drying")
    elif years:
        room, condensate = years[0].profile.wall.inside.name, years[0].year.accumulated
        month = int(condensate.argmax()) + 1 if condensate.any() else None
        yield _judge(check, room, codes.limit(check, "max_interstitial_peak"), condensate.max(), month=month)
        limit = codes.Limit("max_interstitial_left", _NEXT_TO_DRY, "ISO 13788:2012")
        yield _judge(check, room, limit, max(glaser.year.remaining for glaser in years))


def _worst_month(solution: ComparedSolution, check: Check, room: str) -> Row:
    """Judge the highest monthly surface humidity. The coldest point keeps its f_Rsi, or its weight of each air."""
    sides, readings = solution.model.sides, solution.references[MOULD_FILM]
    airs = {name: air.temperature.monthly_means_or_mean for name, air in sides.conditions.items() if air.temperature}
    coldest = airs[sides.by_warmth[-1]]
    surface = coldest + temperature_factor(sides, readings, room) * (airs[room] - coldest)
    if (weights := readings.surfaces[room].weights) and len(airs) > 2 and set(weights) == set(airs):
        surface = np.array(list(weights.values())) @ np.array([airs[name] for name in weights])
    room_humidity = sides.conditions[room].humidity
    assert room_humidity
    humidities = room_humidity.monthly_means_or_mean * saturation_pressure(airs[room]) / saturation_pressure(surface)
    limit, month = codes.limit(check, "max_surface_humidity"), int(humidities.argmax()) + 1
    return _judge(check, room, limit, humidities.max(), quantity="monthly_surface_humidity", month=month)
