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
class Drive:
    """One input to which the linear model responds in proportion."""

    signal: Signal
    environment: int | None
    """None for the heat sources, which act together."""
    is_temperature: bool = False


@dataclass(frozen=True, eq=False)
class Physics:
    """A medium for each part of a mesh, and a film for each of its surfaces."""

    media: tuple[Medium, ...]
    films: tuple[Film, ...]
    conditions: tuple[Condition, ...]

    @cached_property
    def drives(self) -> list[Drive]:
        """Air temperatures first, then fluxes, then the sources."""
        numbered = list(enumerate(self.conditions))
        drives = [Drive(condition.temperature, index, True) for index, condition in numbered if condition.temperature]
        drives += [Drive(flux, index) for index, condition in numbered for flux in condition.fluxes]
        return drives + [Drive(Signal.constant(1), None)] * any(medium.source for medium in self.media)

    @property
    def airs(self) -> list[int]:
        """The environments that have a temperature. They are also the first drives, in this order."""
        return [index for index, condition in enumerate(self.conditions) if condition.temperature]

    @property
    def signals(self) -> list[Signal]:
        return [signal for condition in self.conditions for signal in condition.drivers]

    @property
    def means(self) -> Floats:
        """The drives of the steady state."""
        return self.inputs(None)

    def inputs(self, times: Floats | float | None) -> Floats:
        """[drive, time]. A time of None is the steady state."""
        return np.array([drive.signal.at(times) for drive in self.drives])

    @property
    def is_linear(self) -> bool:
        """In the steady state."""
        radiates = any(condition.emissivity for condition in self.conditions)
        return not radiates and not any(medium.conductivity_curve for medium in self.media)

    @property
    def is_linear_in_time(self) -> bool:
        return self.is_linear and not any(medium.capacity_curve for medium in self.media)

    @property
    def is_passive(self) -> bool:
        """Whether temperatures alone drive it, so that no point may leave their range."""
        return all(drive.is_temperature for drive in self.drives)
