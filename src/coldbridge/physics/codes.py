"""The limits and the design temperatures of building codes. The values are in `codes.toml`."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from coldbridge.case.checks import Check
from coldbridge.i18n import translatable, translate

MOULD_SURFACE_RESISTANCE = 0.25
"""The inner surface resistance that ISO 13788 and DIN 4108-2 prescribe for judging a surface, m²·K/W."""
MASSIVE_INERTIA = 1.5
"""The thermal inertia D above which DBN V.2.6-31 counts an element as massive."""
MASSIVE_WEIGHT = 100.0
"""The mass per area from which DIN 4108-2 counts an element as massive, kg/m²."""
_UNITS = {
    "min_resistance": "m²·K/W",
    "min_mean_resistance": "m²·K/W",
    "max_temperature_difference": "K",
    "max_surface_humidity": "%",
    "max_interstitial_peak": "kg/m²",
    "max_interstitial_left": "kg/m²",
    "min_surface_temperature": "°C",
}

_SCOPES = (
    translatable("dry industrial wall with D ≤ 1.5"),
    translatable("dry industrial wall with D > 1.5"),
    translatable("roof"),
    translatable("floor"),
    translatable("floor over outside air"),
    translatable("floor on soil or over a cellar"),
    translatable("ceiling under a loft"),
    translatable("between frames"),
    translatable("framed or light element"),
    translatable("between layers that take up no water"),
)
"""The phrases in the sources of `codes.toml`. They are listed here so that they get into the catalogues."""


@dataclass(frozen=True)
class Limit:
    """A limit, and where it comes from."""

    key: str
    value: float
    source: str
    confirmed: bool = True
    """False if no second source confirms the value."""
    from_memory: bool = False
    """True if no source was at hand at all."""

    @property
    def unit(self) -> str:
        return _UNITS.get(self.key, "")


@dataclass(frozen=True)
class DesignTemperature:
    """An air temperature that a code prescribes, °C."""

    value: float
    from_memory: bool


@cache
def _read_codes() -> dict[str, list[dict[str, Any]]]:
    return tomllib.loads(files(__package__).joinpath("codes.toml").read_text("utf-8"))


def _matching(table: str, facts: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the entries of a table whose `when` agrees with the facts."""
    for entry in _read_codes()[table]:
        required = {name: value if isinstance(value, list) else [value] for name, value in entry["when"].items()}
        if all(facts.get(name) in values for name, values in required.items()):
            yield entry


def design_temperature(check: Check, role: str) -> DesignTemperature | None:
    """Look up the temperature that a code prescribes for the air of a role, or return None if it keeps the case's."""
    entry = next(_matching("temperature", dict(check) | {"role": role}), None)
    return DesignTemperature(entry["value"], entry.get("from_memory", False)) if entry else None


def limit(check: Check, key: str, is_massive: bool | None = None, **element: object) -> Limit | None:
    """Look up a limit: the one that the check sets under `key`, or else the code's, or None if neither has one.

    If it is not known whether the element is massive, it counts as light, which has the stricter limit.
    `element` holds further facts, by the names that `codes.toml` gives them.
    """
    if (value := getattr(check, key, None)) is not None:
        return Limit(key, value, translate("set in the case"))
    facts = dict(check) | {"massive": bool(is_massive)} | element
    for entry in _matching("limit", facts):
        if entry["key"] == key:
            value = entry["value"]
            if isinstance(value, dict):
                value = value.get(check.zone) or value[check.use]
            source, _, scope = entry["source"].format(**facts).partition(", ")
            if scope:
                source = translate("{source}, {scope}", source=source, scope=translate(scope))
            if "massive" in entry["when"] and is_massive is None:
                reason = translate("D is not known") if check.zone else translate("its weight is not known")
                source = translate("{source} ({reason}, so the stricter limit is taken)", source=source, reason=reason)
            from_memory = entry.get("from_memory", False)
            return Limit(key, value, source, entry.get("confirmed", not from_memory), from_memory)
    return None
