"""The built-in materials, which a case may use without defining them."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from coldbridge.case.materials import Material


@dataclass(frozen=True)
class LibraryMaterial:
    """One entry of `materials.toml`. Its properties have the names and the units of those of `Material`."""

    conductivity: float
    density: float
    specific_heat: float
    description: str
    origin: str
    """The source of the figures, or "typical value"."""
    vapour_resistance_factor: float | None = None
    thermal_expansion: float | None = None


@cache
def library() -> dict[str, LibraryMaterial]:
    """Return the materials by name. Every caller gets the same dictionary, so copy it before changing it."""
    text = files("coldbridge.case").joinpath("materials.toml").read_text(encoding="utf-8")
    return {name: LibraryMaterial(**entry) for name, entry in tomllib.loads(text).items()}


def resolve_material(case_materials: Mapping[str, Material], name: str) -> Material:
    """Return the material that a case defines, or else the library's, with any properties that the case adds."""
    material = case_materials.get(name)
    if material and material.is_complete:
        return material
    additions = {key: getattr(material, key) for key in material.model_fields_set} if material else {}
    return _library_material(name).model_copy(update=additions)


def _library_material(name: str) -> Material:
    if name == "air":
        return Material(cavity="iso-6946", design_temperature=10)
    return Material(**{key: value for key, value in vars(library()[name]).items() if key in Material.model_fields})
