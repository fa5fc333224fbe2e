"""Warnings for values that are valid but probably slips, and for settings that change nothing."""

from collections.abc import Iterator
from typing import Any

from coldbridge.case.changes import walk
from coldbridge.case.environments import ByMonth, ByTime, Environment, Sine
from coldbridge.case.materials import ByTemperature, Material
from coldbridge.case.panel import Reinforcement
from coldbridge.case.schema import Case
from coldbridge.case.settings import HeatLoss, Thresholds, Transient
from coldbridge.case.shapes import SIDES
from coldbridge.errors import Problem
from coldbridge.i18n import translatable, translate

_KELVIN = translatable("{0:g} °C is very hot: was kelvin meant? Then write it with its unit, K.")
_DRY = translatable("{0:g} % is very dry: humidity is in %, so was 100 times that meant?")
_SLIPS: list[tuple[type | tuple[type, ...], str, float, float, str]] = [
    (Environment, "temperature", 200, 350, _KELVIN),
    (Environment, "radiant_temperature", 200, 350, _KELVIN),
    (Transient, "initial_temperature", 200, 350, _KELVIN),
    (Environment, "relative_humidity", 0, 1, _DRY),
    (Thresholds, "mould", 0, 1, _DRY),
    (
        Environment,
        "surface_resistance",
        2,
        1e9,
        translatable("{0:g} m²·K/W is very high: was heat_transfer_coefficient meant?"),
    ),
    (
        Environment,
        "heat_transfer_coefficient",
        0,
        0.3,
        translatable("{0:g} W/(m²·K) is very low: was surface_resistance meant?"),
    ),
    (Material, "specific_heat", 0, 20, translatable("{0:g} J/(kg·K) is very low: was kJ/(kg·K) meant?")),
    (Material, "density", 0, 0.9, translatable("{0:g} kg/m³ is lighter than air: was g/cm³ meant?")),
    (Material, "conductivity", 500, 1e9, translatable("{0:g} W/(m·K) is above that of any metal: was mW/(m·K) meant?")),
]


def slips(case: Case) -> Iterator[Problem]:
    """The values of a case that deserve a second look."""
    for key, table in walk(case):
        for kind, name, low, high, question in _SLIPS:
            if isinstance(table, kind):
                numbers = _numbers(getattr(table, name))
                if numbers and all(low < number <= high for number in numbers):
                    yield Problem(translate(question, numbers[0]), f"{key}.{name}")
        if isinstance(table, Reinforcement) and not table.profile.has_flanges and table.flange_width:
            yield Problem(translate("has no effect on a strip"), f"{key}.flange_width")
        if isinstance(table, Material) and _is_in_tonnes(table):
            message = translate(
                "{0:g} kg/m³ is very light for so good a conductor: was g/cm³ meant?", _numbers(table.density)[0]
            )
            yield Problem(message, f"{key}.density")
        if isinstance(table, HeatLoss) and (greatest := max(table.add_ons, key=abs, default=0)) and abs(greatest) >= 1:
            message = translate(
                "{0:g} adds {1:g} %: these are fractions, so was {0:g} per cent meant? Write {2:g}.",
                greatest,
                100 * greatest,
                greatest / 100,
            )
            yield Problem(message, f"{key}.add_ons")
    yield from _lost_minus_sign(case)
    for section, names, reason in _idle_settings(case):
        for name in getattr(case, section).given(*names):
            yield Problem(reason, f"{section}.{name}")


def _idle_settings(case: Case) -> Iterator[tuple[str, list[str], str]]:
    """The table, those of its keys that would change nothing, and why."""
    if all(not environment.given("relative_humidity", "humidity_class") for environment in case.environments.values()):
        yield "flags", ["mould"], translate("has no effect while no environment has a relative_humidity")
    if case.layers:
        yield "output", ["isotherms"], translate("has no effect on layers")
        yield "flags", ["cold_bridge"], translate("has no effect on layers")
    if case.layers or case.mesh:
        yield "accuracy", ["snap"], translate("has no effect on layers or on a mesh")
    if _is_closed_form(case):
        names = ["heat_flow", "temperature", "max_unknowns", "estimate"]
        yield "accuracy", names, translate("has no effect on layers that need no mesh")
    elif not case.accuracy.estimate:
        # The tolerances also set the chords of circles, and the steps of a transient.
        tolerances = [] if case.regions or case.transient else ["heat_flow", "temperature"]
        yield "accuracy", [*tolerances, "max_unknowns"], translate("has no effect with estimate = false")


def _is_closed_form(case: Case) -> bool:
    if not case.layers or case.transient or case.periodic:
        return False
    has_sources = any(material.given("heat_source") for material in case.materials.values())
    return not has_sources and all(environment.temperature is not None for environment in case.environments.values())


def _numbers(value: Any) -> list[float]:
    if isinstance(value, ByTime | ByTemperature):
        return list(value.values)
    if isinstance(value, ByMonth):
        return list(value.months)
    if isinstance(value, Sine):
        return [value.mean]
    return list(value) if isinstance(value, tuple) else [value] if isinstance(value, float) else []


def _is_in_tonnes(material: Material) -> bool:
    """Only a gas is so light and still conducts so well."""
    density, conductivities = _numbers(material.density), _numbers(material.conductivity)
    if not (density and conductivities and 0.9 < max(density) < 25):
        return False
    is_air = 1.1 <= max(density) <= 1.3 and all(990 <= heat <= 1020 for heat in _numbers(material.specific_heat))
    return min(conductivities) > 0.1 and not is_air


def _lost_minus_sign(case: Case) -> Iterator[Problem]:
    """A cold store has a humid outside and a cold inside, and is no slip."""
    inside, outside = (case.environments.get(side) for side in SIDES)
    if not (inside and outside and isinstance(inside.temperature, float) and isinstance(outside.temperature, float)):
        return
    is_room = inside.relative_humidity is not None and (inside.temperature >= 10 or outside.relative_humidity is None)
    if is_room and not outside.sun and inside.temperature < outside.temperature <= 60:
        message = translate("{0:g} °C is warmer than the humid inside: was a minus sign lost?", outside.temperature)
        yield Problem(message, "environments.outside.temperature")
