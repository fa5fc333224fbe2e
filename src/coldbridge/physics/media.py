"""Materials as the solvers take them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.library import library, material_of
from coldbridge.case.materials import ByTemperature, Material
from coldbridge.climate.signals import Signal
from coldbridge.physics.cavities import AIR_CONDUCTIVITY, AIR_DENSITY, AIR_SPECIFIC_HEAT
from coldbridge.physics.conditions import signal_of

_CAVITY = 0.1
"""W/(m·K): about that of an air layer of 20 mm."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A property that is linear between temperatures, °C, and held beyond both ends."""

    temperatures: Floats
    values: Floats

    def at(self, temperature: Floats | float) -> Floats:
        return np.asarray(np.interp(temperature, self.temperatures, self.values))

    @cached_property
    def _areas(self) -> Floats:
        return np.append(0, np.cumsum(np.diff(self.temperatures) * (self.values[1:] + self.values[:-1]) / 2))

    def integral(self, temperature: Floats | float) -> Floats:
        """From the first point on: the Kirchhoff potential of a conductivity, the enthalpy of a capacity."""
        below = self.temperatures[1:].searchsorted(temperature)
        mean = (self.values[below] + self.at(temperature)) / 2
        return np.asarray(self._areas[below] + (temperature - self.temperatures[below]) * mean)

    def inverse(self, integral: Floats) -> Floats:
        """The temperatures at which the integral has these values."""
        below = self._areas[1:].searchsorted(integral)
        # The square of a linear function is linear in its integral.
        reached = np.sqrt(np.interp(integral, self._areas, np.square(self.values)))
        return np.asarray(
            self.temperatures[below] + 2 * (integral - self._areas[below]) / (self.values[below] + reached)
        )

    @cached_property
    def peaks(self) -> list[tuple[float, float]]:
        """The ranges, °C, in which it is over three times its least value, as latent heat makes a capacity."""
        is_high = np.diff(self.values > 3 * self.values.min(), prepend=False, append=False)
        edges = np.flatnonzero(is_high).reshape(-1, 2) - [1, 0]
        return [(low, high) for low, high in self.temperatures[edges.clip(0, len(self.values) - 1)].tolist()]

    def mean(self, first: float, second: float) -> float:
        """Between two temperatures."""
        if abs(first - second) < 1e-6:
            return float(self.at(first))
        return float(self.integral(first) - self.integral(second)) / (first - second)


@dataclass(frozen=True)
class Medium:
    """What fills one part of a model. Where a curve is given, the number is a typical value of it."""

    name: str
    conductivity: tuple[float, float, float]
    """W/(m·K) along x, y and z; NaN along z where a 2D material gives none."""
    capacity: float | None = None
    """ρc, J/(m³·K)"""
    source: float = 0.0
    """W/m³; its mean, if it varies."""
    conductivity_curve: Curve | None = None
    capacity_curve: Curve | None = None
    cavity: Material | None = None
    heat_absorption: float | None = None
    """W/(m²·K), where the material states its own."""
    varying_source: Signal | None = None

    def with_conductivity(self, value: float) -> "Medium":
        return replace(self, conductivity=(value, value, value))

    def scaled(self, factor: float) -> "Medium":
        """With so many times its conductivity."""
        (x, y, z), curve = self.conductivity, self.conductivity_curve
        curve = curve and Curve(curve.temperatures, factor * curve.values)
        return replace(self, conductivity=(factor * x, factor * y, factor * z), conductivity_curve=curve)


@dataclass(frozen=True)
class Materials:
    """Those of a case, and behind them the library."""

    own: Mapping[str, Material]
    span: tuple[float, float]
    """The range of temperature, °C, over which tables are averaged for their typical value."""
    derived: Mapping[str, float]
    """Conductivities from the heat-path method, W/(m·K)."""
    contacts: Mapping[frozenset[str], float]
    factors: Mapping[str, float] = field(default_factory=dict)
    """On some conductivities, to see what hangs on them."""

    @property
    def tolerances(self) -> dict[str, float]:
        """On conductivity, relative, of those that have one."""
        return {name: own.conductivity_tolerance / 100 for name, own in self.own.items() if own.conductivity_tolerance}

    def __getitem__(self, name: str) -> Material:
        if name in self.derived:
            return Material(conductivity=self.derived[name])
        return material_of(self.own, name)

    def medium(self, name: str) -> Medium:
        medium = _medium(name, self[name], self.span)
        return medium.scaled(self.factors[name]) if name in self.factors else medium

    def knows(self, name: str) -> bool:
        """A mixture, such as a homogenised sheet or a core of several lamellae, has no entry."""
        return name in {*self.own, *self.derived, *library(), "air"}

    def typical(self, name: str) -> float:
        """A conductivity to compare materials by, W/(m·K). A homogenised sheet, which has no entry, counts as 1."""
        if not self.knows(name):
            return 1.0
        return _CAVITY if self[name].cavity else float(np.nanmax(self.medium(name).conductivity))

    def contact(self, one: str, other: str) -> float:
        """The resistance where two materials touch, m²·K/W."""
        return self.contacts.get(frozenset((one, other)), 0.0)

    def origin(self, name: str) -> str:
        if name in self.derived:
            return "heat paths"
        if name in self.own and self.own[name].given("conductivity", "cavity"):
            return "case"
        return f"library, {library()[name].origin}" if name in library() else "ISO 6946"


def _medium(name: str, material: Material, span: tuple[float, float]) -> Medium:
    source = signal_of(material.heat_source)
    varying = None if isinstance(material.heat_source, float) else source
    medium = Medium(name, (AIR_CONDUCTIVITY,) * 3, source=source.mean, varying_source=varying)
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
