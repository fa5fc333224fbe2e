"""The limits of building codes, from `codes.toml`."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from coldbridge.case.settings import Check
from coldbridge.i18n import translatable, translate

MOULD_SURFACE_RESISTANCE = 0.25
"""The inner film with which ISO 13788 and DIN 4108-2 judge a surface, m²·K/W."""
MASSIVE_INERTIA, MASSIVE_WEIGHT = 1.5, 100.0
"""Above this D for DBN, and from this many kg/m² for DIN 4108-2, an element counts as massive."""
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
"""The words in the sources of `codes.toml`, for the catalogues."""


@dataclass(frozen=True)
class Limit:
    """A limit, and where it comes from."""

    key: str
    value: float
    source: str
    confirmed: bool = True

    @property
    def unit(self) -> str:
        return _UNITS.get(self.key, "")


@cache
def _entries() -> list[dict[str, Any]]:
    return list(tomllib.loads(files(__package__).joinpath("codes.toml").read_text("utf-8"))["limit"])


def limit(check: Check, key: str, is_massive: bool | None = None) -> Limit | None:
    """The user's own limit under `key`, or else the code's. An element that may be light counts as light."""
    if (own := getattr(check, key)) is not None:
        return Limit(key, own, translate("set in the case"))
    facts = dict(check) | {"massive": bool(is_massive)}
    for entry in _entries():
        wanted = {name: value if isinstance(value, list) else [value] for name, value in entry["when"].items()}
        if entry["key"] == key and all(facts[name] in values for name, values in wanted.items()):
            value = entry["value"]
            value = (value.get(check.zone) or value[check.use]) if isinstance(value, dict) else value
            source, _, scope = entry["source"].format(**facts).partition(", ")
            source = translate("{0}, {1}", source, translate(scope)) if scope else source
            if "massive" in wanted and is_massive is None:
                doubt = translate("D is not known") if check.zone else translate("its weight is not known")
                source = translate("{0} ({1}, so the stricter limit is taken)", source, doubt)
            return Limit(key, value, source, entry.get("confirmed", True))
    return None
