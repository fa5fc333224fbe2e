"""The limits of building codes. The values are in `codes.toml`."""

import tomllib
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

    @property
    def unit(self) -> str:
        return _UNITS.get(self.key, "")


@cache
def _read_limits() -> list[dict[str, Any]]:
    return list(tomllib.loads(files(__package__).joinpath("codes.toml").read_text("utf-8"))["limit"])


def limit(check: Check, key: str, is_massive: bool | None = None) -> Limit | None:
    """Look up a limit: the one that the check sets under `key`, or else the code's, or None if neither has one.

    If it is not known whether the element is massive, it counts as light, which has the stricter limit.
    """
    if (value := getattr(check, key)) is not None:
        return Limit(key, value, translate("set in the case"))
    facts = dict(check) | {"massive": bool(is_massive)}
    for entry in _read_limits():
        required = {name: value if isinstance(value, list) else [value] for name, value in entry["when"].items()}
        if entry["key"] == key and all(facts[name] in values for name, values in required.items()):
            value = entry["value"]
            if isinstance(value, dict):
                value = value.get(check.zone) or value[check.use]
            source, _, scope = entry["source"].format(**facts).partition(", ")
            if scope:
                source = translate("{source}, {scope}", source=source, scope=translate(scope))
            if "massive" in required and is_massive is None:
                reason = translate("D is not known") if check.zone else translate("its weight is not known")
                source = translate("{source} ({reason}, so the stricter limit is taken)", source=source, reason=reason)
            return Limit(key, value, source, entry.get("confirmed", True))
    return None
