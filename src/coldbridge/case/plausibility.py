"""Warnings about values that are valid but probably mistakes, and about settings that have no effect."""

from collections.abc import Iterator
from typing import Any

from coldbridge.case.dotted_keys import walk_tables
from coldbridge.case.environments import FILM_KEYS, ByMonth, ByTime, Environment, Sine
from coldbridge.case.materials import ByTemperature, Material
from coldbridge.case.panel import Reinforcement
from coldbridge.case.schema import Case
from coldbridge.case.settings import HeatLoss, Thresholds, Transient
from coldbridge.case.shapes import SIDES
from coldbridge.i18n import Notice, format_quantity

_DOUBTFUL_RANGES: dict[type, dict[str, tuple[float, float]]] = {
    Environment: {
        "temperature": (200, 350),  # °C: the temperatures of air, written in kelvin
        "radiant_temperature": (200, 350),
        "relative_humidity": (0, 1),  # %: a fraction
        "surface_resistance": (2, 1e9),  # m²·K/W: the usual heat transfer coefficients
        "heat_transfer_coefficient": (0, 0.3),  # W/(m²·K): the usual surface resistances
    },
    Transient: {"initial_temperature": (200, 350)},
    Thresholds: {"mould": (0, 1)},
    Material: {
        "specific_heat": (0, 20),  # J/(kg·K): a value in kJ/(kg·K)
        "density": (0, 0.9),  # kg/m³: lighter than air
        "conductivity": (500, 1e9),  # W/(m·K): more than any metal
    },
}
"""The range (low, high] in which each key looks like a value in another unit. The limits are judgements."""
_MISTAKEN_UNITS = {
    "specific_heat": ("J/(kg·K)", "kJ/(kg·K)", 1000),
    "density": ("kg/m³", "g/cm³", 1000),
    "conductivity": ("W/(m·K)", "mW/(m·K)", 0.001),
}
"""The unit of each key, the unit that was probably meant, and the factor from the second to the first."""
_DENSITIES_IN_GRAMS = (0.9, 25)
"""The densities of heavy solids, g/cm³. Read as kg/m³, they fit only light insulation and gases."""
_INSULATION_CONDUCTIVITY = 0.1
"""The conductivity up to which a material may be a light insulation, W/(m·K)."""
_AIR_DENSITIES, _AIR_SPECIFIC_HEATS = (1.1, 1.3), (990, 1020)
"""The ranges by which air is recognised, in kg/m³ and J/(kg·K). A cavity may be modelled as a solid like that."""
_COLDEST_ROOM, _HOTTEST_WEATHER = 10, 60
"""The limits, °C, beyond which a warmer outside is meant: a colder inside is a cold store, a hotter outside a fire."""


def implausible_values(case: Case) -> Iterator[Notice]:
    """Warn of the values of a case that deserve a second look."""
    for key, table in walk_tables(case):
        for name, (low, high) in _DOUBTFUL_RANGES.get(type(table), {}).items():
            numbers = _numbers_in(getattr(table, name))
            if numbers and all(low < number <= high for number in numbers):
                yield _wrong_unit_warning(name, numbers[0]).at(f"{key}.{name}")
        if isinstance(table, Reinforcement) and not table.profile.has_flanges and table.flange_width:
            notice = Notice("flange-on-strip", "A strip has no flanges, so this key has no effect. Remove it.")
            yield notice.at(f"{key}.flange_width")
        if isinstance(table, Material) and _has_density_in_grams(table):
            yield _wrong_unit_warning("density", _numbers_in(table.density)[0]).at(f"{key}.density")
        if isinstance(table, HeatLoss) and any(abs(add_on) >= 1 for add_on in table.add_ons):
            yield Notice(
                "add-on-in-percent",
                "Add-ons are fractions, so {value:g} is a very large one. If you meant per cent, write {fraction:g}.",
                value=max(table.add_ons, key=abs),
                fraction=max(table.add_ons, key=abs) / 100,
            ).at(f"{key}.add_ons")
    yield from _lost_minus_sign(case)
    for notice, table_name, names in _unused_settings(case):
        yield from (notice.at(f"{table_name}.{name}") for name in getattr(case, table_name).given(*names))


def _wrong_unit_warning(key: str, value: float) -> Notice:
    """Make the warning for a value of a key in `_DOUBTFUL_RANGES`."""
    if key in _MISTAKEN_UNITS:
        unit, meant_unit, factor = _MISTAKEN_UNITS[key]
        return Notice(
            "value-in-wrong-unit",
            "{value} is not plausible for this material. If you meant {meant}, write {corrected:g}.",
            value=format_quantity(value, f"g {unit}"),
            meant=format_quantity(value, f"g {meant_unit}"),
            corrected=factor * value,
        )
    if key in FILM_KEYS:
        return Notice(
            "surface-keys-swapped",
            "{value:g} is not plausible for this key. If you meant {other_key}, use that key instead.",
            value=value,
            other_key=FILM_KEYS[1 - FILM_KEYS.index(key)],
        )
    if key in ("relative_humidity", "mould"):
        return Notice(
            "humidity-as-fraction",
            "A relative humidity of {value:g %} is very dry. Give it in {unit:%}: for example, write 55 and not 0.55.",
            value=value,
        )
    return Notice(
        "temperature-in-kelvin", "{value:g °C} is very hot. If you meant kelvin, write the unit {unit:K}.", value=value
    )


def _unused_settings(case: Case) -> Iterator[tuple[Notice, str, list[str]]]:
    """Yield a warning, the name of a table, and those of its keys that would have no effect in this case."""
    if not any(environment.given("relative_humidity", "humidity_class") for environment in case.environments.values()):
        notice = Notice(
            "unused-mould-limit",
            "This key has no effect until you give an environment a relative_humidity. Give one, or remove the key.",
        )
        yield notice, "flags", ["mould"]
    if case.layers:
        notice = Notice("unused-on-layers", "This key has no effect on a case made of layers. Remove it.")
        yield notice, "output", ["isotherms"]
        yield notice, "flags", ["cold_bridge"]
    if case.layers or case.mesh:
        notice = Notice("unused-snap", "This key has no effect on layers or on a mesh file. Remove it.")
        yield notice, "accuracy", ["snap"]
    if _is_closed_form(case):
        notice = Notice("unused-accuracy", "This key has no effect, since these layers need no mesh. Remove it.")
        yield notice, "accuracy", ["heat_flow", "temperature", "max_unknowns", "estimate"]
    elif not case.accuracy.estimate:
        notice = Notice("unused-accuracy", "This key has no effect with estimate = false. Remove one of the two.")
        # The tolerances also set the chords of circles, and the steps of a transient.
        tolerances = [] if case.regions or case.transient else ["heat_flow", "temperature"]
        yield notice, "accuracy", [*tolerances, "max_unknowns"]


def _is_closed_form(case: Case) -> bool:
    """Tell whether the case is a layered wall that is solved without a mesh."""
    if not case.layers or case.transient or case.periodic:
        return False
    has_sources = any(material.given("heat_source") for material in case.materials.values())
    return not has_sources and all(environment.temperature is not None for environment in case.environments.values())


def _numbers_in(value: Any) -> list[float]:
    """List the numbers of a value in any of its forms. A keyword or a file has none."""
    if isinstance(value, ByTime | ByTemperature):
        return list(value.values)
    if isinstance(value, ByMonth):
        return list(value.months)
    if isinstance(value, Sine):
        return [value.mean]
    if isinstance(value, tuple):
        return list(value)
    return [value] if isinstance(value, float) else []


def _has_density_in_grams(material: Material) -> bool:
    """Tell whether a material is too light for how well it conducts, and yet is not air."""
    density, conductivities = material.density, _numbers_in(material.conductivity)
    if not (density and conductivities and _DENSITIES_IN_GRAMS[0] < density < _DENSITIES_IN_GRAMS[1]):
        return False
    heats_fit = (_AIR_SPECIFIC_HEATS[0] <= c <= _AIR_SPECIFIC_HEATS[1] for c in _numbers_in(material.specific_heat))
    is_air = _AIR_DENSITIES[0] <= density <= _AIR_DENSITIES[1] and all(heats_fit)
    return min(conductivities) > _INSULATION_CONDUCTIVITY and not is_air


def _lost_minus_sign(case: Case) -> Iterator[Notice]:
    """Warn if the outside is warmer than a room. A cold store, which is cold inside and humid outside, is no room."""
    inside, outside = (case.environments.get(side) for side in SIDES)
    if not (inside and outside and isinstance(inside.temperature, float) and isinstance(outside.temperature, float)):
        return
    is_cold_store = inside.temperature < _COLDEST_ROOM and outside.relative_humidity is not None
    is_room = inside.relative_humidity is not None and not is_cold_store
    if is_room and not outside.sun and inside.temperature < outside.temperature <= _HOTTEST_WEATHER:
        yield Notice(
            "outside-warmer-than-room",
            "At {temperature:g °C}, the outside is warmer than the humid room. Check whether a minus sign is missing.",
            temperature=outside.temperature,
        ).at("environments.outside.temperature")
