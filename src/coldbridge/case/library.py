"""The built-in materials, which a case may use without defining them."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from coldbridge.case.materials import Material


@dataclass(frozen=True)
class LibraryMaterial:
    """One entry of `materials.toml`."""

    conductivity: float
    """W/(m·K)."""
    density: float
    """kg/m³."""
    specific_heat: float
    """J/(kg·K)."""
    description: str
    origin: str
    """The source of the figures, or "typical value"."""
    vapour_resistance_factor: float | None = None
    thermal_expansion: float | None = None
    """1/K"""


@cache
def library() -> dict[str, LibraryMaterial]:
    """The materials by name. Every caller gets the same dictionary, so copy it before changing it."""
    text = files("coldbridge.case").joinpath("materials.toml").read_text(encoding="utf-8")
    return {name: LibraryMaterial(**entry) for name, entry in tomllib.loads(text).items()}


def material_of(own: Mapping[str, Material], name: str) -> Material:
    """A case's own, or the library's with whatever the case adds to it."""
    if name in own and own[name].given("conductivity", "cavity"):
        return own[name]
    return library_material(name).model_copy(
        update={key: getattr(own[name], key) for key in own[name].model_fields_set} if name in own else {}
    )


def library_material(name: str) -> Material:
    if name == "air":
        return Material(cavity="iso-6946", design_temperature=10)
    entry = library()[name]
    return Material(
        conductivity=entry.conductivity,
        density=entry.density,
        specific_heat=entry.specific_heat,
        vapour_resistance_factor=entry.vapour_resistance_factor,
        thermal_expansion=entry.thermal_expansion,
    )
