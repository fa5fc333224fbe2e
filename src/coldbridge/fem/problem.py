"""The problem to solve on a mesh, whatever its fineness: materials, boundary conditions, loads and tolerances."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.signals import Signal
from coldbridge.fem.margins import SMALL_FLOW
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Medium


@dataclass(frozen=True)
class Film:
    """The boundary condition on one of a mesh's surfaces: q = h·(T_air − T)."""

    environment: int
    coefficient: float
    """h, W/(m²·K). It is infinite where the temperature is fixed (a Dirichlet condition)."""
    varies: bool = False
    """Whether h follows the environment's `varying_coefficient` through a transient."""

    def scaled(self, factor: float) -> "Film":
        return replace(self, coefficient=factor * self.coefficient)


@dataclass(frozen=True)
class LoadCase:
    """One input to which the linear model responds in proportion."""

    signal: Signal
    environment: int | None
    """The environment that acts, or None for heat sources."""
    is_temperature: bool = False
    sources: Floats | None = None
    """The heat source in each part, W/m³, for a signal of 1."""


@dataclass(frozen=True, eq=False)
class Physics:
    """A medium for each part of a mesh, and a film for each of its surfaces."""

    media: tuple[Medium, ...]
    films: tuple[Film, ...]
    conditions: tuple[Condition, ...]
    contact_resistances: tuple[float, ...] = ()
    """The resistance of each of the mesh's contacts, m²·K/W."""

    @cached_property
    def load_cases(self) -> list[LoadCase]:
        """List the air temperatures first, then the fluxes, and then the heat sources."""
        cases = [LoadCase(air.temperature, index, True) for index, air in enumerate(self.conditions) if air.temperature]
        cases += [LoadCase(flux, index) for index, condition in enumerate(self.conditions) for flux in condition.fluxes]
        for name, signal in self._varying_sources.items():
            cases.append(LoadCase(signal, None, sources=np.array([float(part.name == name) for part in self.media])))
        constant = np.array([0.0 if medium.varying_source else medium.source for medium in self.media])
        return [*cases, LoadCase(Signal.constant(1), None, sources=constant)] if constant.any() else cases

    @property
    def _varying_sources(self) -> dict[str, Signal]:
        return {medium.name: medium.varying_source for medium in self.media if medium.varying_source}

    @property
    def airs(self) -> list[int]:
        """List the environments that have a temperature. They are also the first load cases, in this order."""
        return [index for index, condition in enumerate(self.conditions) if condition.temperature]

    @property
    def signals(self) -> list[Signal]:
        """List all signals that move the temperature field."""
        drivers = [signal for condition in self.conditions for signal in condition.drivers]
        return [*drivers, *self._varying_sources.values()]

    @property
    def means(self) -> Floats:
        """Return the input of each load case in the steady state."""
        return self.inputs(None)

    @property
    def air_temperatures(self) -> Floats:
        """Return the steady temperature of each of the `airs`, °C."""
        return self.means[: len(self.airs)]

    def inputs(self, times: Floats | float | None) -> Floats:
        """Return the inputs as [load case, time]. A time of None stands for the steady state."""
        return np.array([case.signal.at(times) for case in self.load_cases])

    @property
    def is_linear(self) -> bool:
        """Tell whether the steady state is linear."""
        radiates = any(condition.emissivity for condition in self.conditions)
        return not radiates and not any(medium.conductivity_curve for medium in self.media)

    @property
    def is_linear_in_time(self) -> bool:
        """Tell whether K and C are the same at all times and temperatures."""
        has_varying_film = any(film.varies for film in self.films)
        return self.is_linear and not has_varying_film and not any(medium.capacity_curve for medium in self.media)

    @property
    def has_tables(self) -> bool:
        return any(medium.conductivity_curve or medium.capacity_curve for medium in self.media)

    @property
    def has_latent_heat(self) -> bool:
        return any(medium.capacity_curve and medium.capacity_curve.phase_changes for medium in self.media)

    @property
    def is_passive(self) -> bool:
        """Tell whether temperatures alone drive the model, so that no point may leave their range."""
        return all(case.is_temperature for case in self.load_cases)


@dataclass(frozen=True)
class Tolerances:
    """The errors at which refinement stops, and the limits on its work."""

    heat_flow: float
    """The relative error of a heat flow."""
    temperature: float
    """The error of a temperature, K."""
    unknowns: int
    decisive: tuple[int, ...] | None = None
    """The faces whose coldest point is refined for, beside the means and probes. None means both extremes of all."""
    deadline: float = math.inf
    """The time by which to finish, on the monotonic clock, s."""
    copies: int = 1
    """How many times the whole model holds the part that is solved."""


def relative_error(errors: Floats, flows: Floats, negligible: float) -> float:
    """Return the greatest relative error of some flows. A small flow is measured against a share of the greatest."""
    floor = max(SMALL_FLOW * np.abs(flows).max(initial=0), negligible)
    return float((np.abs(errors) / np.maximum(np.abs(flows), floor)).max(initial=0))
