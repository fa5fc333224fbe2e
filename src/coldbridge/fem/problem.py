"""What is to be solved on a mesh, whatever its fineness."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.signals import Signal
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Medium


@dataclass(frozen=True)
class Film:
    """One of a mesh's surfaces."""

    environment: int
    coefficient: float
    """W/(m²·K); infinite where the temperature is fixed."""

    @property
    def is_fixed(self) -> bool:
        return math.isinf(self.coefficient)


@dataclass(frozen=True)
class LoadCase:
    """One input to which the linear model responds in proportion."""

    signal: Signal
    environment: int | None
    """None for heat sources."""
    is_temperature: bool = False
    load: Floats | None = None
    """At each node, W, for a flux that is not even over its environment's face."""
    sources: Floats | None = None
    """In each part, W/m³, for a signal of 1."""


@dataclass(frozen=True, eq=False)
class Physics:
    """A medium for each part of a mesh, and a film for each of its surfaces."""

    media: tuple[Medium, ...]
    films: tuple[Film, ...]
    conditions: tuple[Condition, ...]
    contact_resistances: tuple[float, ...] = ()
    """Of each of the mesh's contacts, m²·K/W."""
    extra_load_cases: tuple[LoadCase, ...] = ()
    """Further load cases, which belong to one space."""

    @cached_property
    def load_cases(self) -> list[LoadCase]:
        """Air temperatures first, then fluxes, then the sources."""
        numbered = list(enumerate(self.conditions))
        drives = [
            LoadCase(condition.temperature, index, True) for index, condition in numbered if condition.temperature
        ]
        drives += [LoadCase(flux, index) for index, condition in numbered for flux in condition.fluxes]
        drives += self.extra_load_cases
        for name, signal in self._varying_sources.items():
            drives.append(LoadCase(signal, None, sources=np.array([float(own.name == name) for own in self.media])))
        constant = np.array([0.0 if own.varying_source else own.source for own in self.media])
        return drives + [LoadCase(Signal.constant(1), None, sources=constant)] * bool(constant.any())

    @property
    def _varying_sources(self) -> dict[str, Signal]:
        return {own.name: own.varying_source for own in self.media if own.varying_source}

    @property
    def airs(self) -> list[int]:
        """The environments that have a temperature. They are also the first drives, in this order."""
        return [index for index, condition in enumerate(self.conditions) if condition.temperature]

    @property
    def signals(self) -> list[Signal]:
        """All that move the temperature field."""
        return [
            *(signal for condition in self.conditions for signal in condition.drivers),
            *self._varying_sources.values(),
        ]

    @property
    def means(self) -> Floats:
        """The drives of the steady state."""
        return self.inputs(None)

    def inputs(self, times: Floats | float | None) -> Floats:
        """[drive, time]. A time of None is the steady state."""
        return np.array([drive.signal.at(times) for drive in self.load_cases])

    @property
    def is_linear(self) -> bool:
        """In the steady state."""
        radiates = any(condition.emissivity for condition in self.conditions)
        return not radiates and not any(medium.conductivity_curve for medium in self.media)

    @property
    def is_linear_in_time(self) -> bool:
        return self.is_linear and not any(medium.capacity_curve for medium in self.media)

    @property
    def has_tables(self) -> bool:
        return any(medium.conductivity_curve or medium.capacity_curve for medium in self.media)

    @property
    def has_latent_heat(self) -> bool:
        return any(medium.capacity_curve and medium.capacity_curve.peaks for medium in self.media)

    @property
    def is_passive(self) -> bool:
        """Whether temperatures alone drive it, so that no point may leave their range."""
        return all(drive.is_temperature for drive in self.load_cases)


@dataclass(frozen=True)
class Tolerances:
    """When to stop."""

    heat_flow: float
    """Relative."""
    temperature: float
    """K"""
    unknowns: int
    decisive: tuple[int, ...] | None = None
    """The faces whose coldest point is refined for, beside the means and probes. None: both extremes of all."""
    deadline: float = math.inf
    """By the monotonic clock, s."""
    copies: int = 1
    """How many times the whole model holds the part that is solved."""
