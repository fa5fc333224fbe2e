"""The materials of a case, in the form that the solvers take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.library import library, resolve_material
from coldbridge.case.materials import METAL_CONDUCTIVITY, ByTemperature, Material
from coldbridge.climate.signals import Signal
from coldbridge.physics.cavities import AIR_CONDUCTIVITY, AIR_DENSITY, AIR_SPECIFIC_HEAT

_TYPICAL_CAVITY_CONDUCTIVITY = 0.1
"""The conductivity by which a cavity is compared with other materials, W/(m·K): that of an air layer of about 20 mm."""
_PHASE_CHANGE_RATIO = 3
"""A heat capacity above this multiple of its least value counts as latent heat. The factor is a judgement."""
_NARROWEST_RANGE = 1e-6
"""The least temperature range over which a mean is taken from the integral, K. Below it, round-off would dominate."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A property f(θ) that is linear between given temperatures, °C, and constant beyond the first and the last."""

    temperatures: Floats
    values: Floats

    def at(self, temperature: Floats | float) -> Floats:
        return np.asarray(np.interp(temperature, self.temperatures, self.values))

    @cached_property
    def _integrals(self) -> Floats:
        """Return the integral up to each point. The trapezoidal rule is exact here."""
        return np.append(0, np.cumsum(np.diff(self.temperatures) * (self.values[1:] + self.values[:-1]) / 2))

    def integral(self, temperature: Floats | float) -> Floats:
        """Integrate the property from the first point: I(θ) = ∫ f dθ.

        For a conductivity this is the Kirchhoff potential, W/m. For a heat capacity it is the enthalpy, J/m³.
        """
        below = self.temperatures[1:].searchsorted(temperature)
        mean = (self.values[below] + self.at(temperature)) / 2
        return np.asarray(self._integrals[below] + (temperature - self.temperatures[below]) * mean)

    def inverse(self, integral: Floats) -> Floats:
        """Return the temperatures, °C, at which I(θ) has these values."""
        below = self._integrals[1:].searchsorted(integral)
        # The square of a linear function is linear in its integral.
        value = np.sqrt(np.interp(integral, self._integrals, np.square(self.values)))
        mean = (self.values[below] + value) / 2
        return np.asarray(self.temperatures[below] + (integral - self._integrals[below]) / mean)

    @cached_property
    def phase_changes(self) -> list[tuple[float, float]]:
        """List the temperature ranges, °C, in which a heat capacity is so high that it stands for a phase change."""
        is_high = self.values > _PHASE_CHANGE_RATIO * self.values.min()
        edges = np.flatnonzero(np.diff(is_high, prepend=False, append=False)).reshape(-1, 2) - [1, 0]
        return [(low, high) for low, high in self.temperatures[edges.clip(0, len(self.values) - 1)].tolist()]

    def mean(self, first: float, second: float) -> float:
        """Average the property between two temperatures: (I(θ₁) − I(θ₂))/(θ₁ − θ₂)."""
        if abs(first - second) < _NARROWEST_RANGE:
            return float(self.at(first))
        return float(self.integral(first) - self.integral(second)) / (first - second)


@dataclass(frozen=True)
class Medium:
    """The thermal properties of one part of a model. Where a property has a curve, its number is a typical value."""

    name: str
    conductivity: tuple[float, float, float]
    """The conductivity along x, y and z, W/(m·K). It is NaN along z if the material gives only two values."""
    capacity: float | None = None
    """The volumetric heat capacity ρ·c, J/(m³·K)."""
    source: float = 0.0
    """The heat source, W/m³. If it varies with time, this is its mean."""
    conductivity_curve: Curve | None = None
    capacity_curve: Curve | None = None
    cavity: Material | None = None
    """The material, if it is an air cavity."""
    heat_absorption: float | None = None
    """The heat absorption coefficient s, W/(m²·K), if the material states it."""
    varying_source: Signal | None = None

    def with_conductivity(self, value: float) -> "Medium":
        """Return a copy with an isotropic conductivity, W/(m·K)."""
        return replace(self, conductivity=(value, value, value))

    def scaled(self, factor: float) -> "Medium":
        """Return a copy whose conductivity is multiplied by a factor."""
        x, y, z = self.conductivity
        curve = self.conductivity_curve
        curve = Curve(curve.temperatures, factor * curve.values) if curve else None
        return replace(self, conductivity=(factor * x, factor * y, factor * z), conductivity_curve=curve)


@dataclass(frozen=True)
class Materials:
    """All materials that a model can use: those of its case, and then those of the library."""

    defined: Mapping[str, Material]
    """The materials that the case defines."""
    span: tuple[float, float]
    """The range of temperature over which a curve is averaged for its typical value, °C."""
    derived: Mapping[str, float]
    """The conductivities from the heat-path method, W/(m·K)."""
    contacts: Mapping[frozenset[str], float]
    """The contact resistance of each pair of materials, m²·K/W."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """Factors on some of the conductivities, with which sensitivities are found."""
    sources: Mapping[str, Signal] = field(default_factory=dict)
    """The heat sources that change with time, W/m³, by material."""

    @property
    def tolerances(self) -> dict[str, float]:
        """Return the relative tolerance on the conductivity of each material that has one."""
        percents = {name: material.conductivity_tolerance for name, material in self.defined.items()}
        return {name: percent / 100 for name, percent in percents.items() if percent}

    def __getitem__(self, name: str) -> Material:
        if name in self.derived:
            return Material(conductivity=self.derived[name])
        return resolve_material(self.defined, name)

    def medium(self, name: str) -> Medium:
        medium = _build_medium(name, self[name], self.span, self.sources.get(name))
        return medium.scaled(self.factors[name]) if name in self.factors else medium

    def knows(self, name: str) -> bool:
        """Tell whether a name is a material. A mixture, such as a homogenised sheet or a lamella core, is not."""
        return name in {*self.defined, *self.derived, *library(), "air"}

    def typical_conductivity(self, name: str) -> float:
        """Return one conductivity by which to compare materials, W/(m·K). A mixture counts as 1."""
        if not self.knows(name):
            return 1.0
        return _TYPICAL_CAVITY_CONDUCTIVITY if self[name].cavity else float(np.nanmax(self.medium(name).conductivity))

    def is_metal(self, name: str) -> bool:
        return self.typical_conductivity(name) >= METAL_CONDUCTIVITY

    def contact(self, first: str, second: str) -> float:
        """Return the contact resistance between two materials, m²·K/W."""
        return self.contacts.get(frozenset((first, second)), 0.0)

    def is_from_library(self, name: str) -> bool:
        """Tell whether the conductivity of a material is the library's typical value."""
        is_given = name in self.derived or (name in self.defined and self.defined[name].is_complete)
        return name in library() and not is_given

    def origin(self, name: str) -> str:
        """Say where the conductivity of a material comes from, as `results.json` does."""
        if name in self.derived:
            return "heat paths"
        if self.is_from_library(name):
            return f"library, {library()[name].origin}"
        return "case" if name in self.defined and self.defined[name].is_complete else "ISO 6946"


def _build_medium(name: str, material: Material, span: tuple[float, float], varying_source: Signal | None) -> Medium:
    constant = material.heat_source if isinstance(material.heat_source, float) else 0.0
    source = varying_source.mean if varying_source else constant
    medium = Medium(name, (AIR_CONDUCTIVITY,) * 3, source=source, varying_source=varying_source)
    density, specific_heat = material.density, material.specific_heat
    if material.cavity:
        medium = replace(medium, cavity=material)
        density, specific_heat = density or AIR_DENSITY, specific_heat or AIR_SPECIFIC_HEAT
    elif isinstance(material.conductivity, ByTemperature):
        curve = Curve(np.array(material.conductivity.temperatures), np.array(material.conductivity.values))
        medium = replace(medium.with_conductivity(curve.mean(*span)), conductivity_curve=curve)
    elif isinstance(material.conductivity, tuple):
        x, y, z, *_ = *material.conductivity, math.nan
        medium = replace(medium, conductivity=(x, y, z))
    elif material.conductivity:
        medium = medium.with_conductivity(material.conductivity)
    if density and isinstance(specific_heat, ByTemperature):
        curve = Curve(np.array(specific_heat.temperatures), density * np.array(specific_heat.values))
        medium = replace(medium, capacity=curve.mean(*span), capacity_curve=curve)
    elif density and isinstance(specific_heat, float):
        medium = replace(medium, capacity=density * specific_heat)
    return replace(medium, heat_absorption=material.heat_absorption)
