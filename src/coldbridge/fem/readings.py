"""What is read off a steady state, in a form that a closed-form solution can give as well."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from coldbridge.arrays import Floats


@dataclass(frozen=True)
class Patch:
    """A connected part of a surface."""

    temperature: float
    """At its coldest point, °C."""
    at: Floats
    """That point, mm."""
    extent: float | None
    """Its length, mm, in 2D and its area, mm², in 3D; None for the whole face of a layered wall."""
    shapes: Floats
    """[shape, vertex, axis]: the points, segments or triangles that make it up, mm."""


@dataclass(frozen=True)
class Surface:
    """All that meets one environment. Temperatures are in °C."""

    heat_flow: float | None
    """Into the solid; None where it is unbounded."""
    lowest: float
    highest: float
    mean: float
    area: float
    """m² in 3D, m in 2D, and 1 for layers."""
    coldest_at: Floats
    """mm"""
    weights: dict[str, float] | None
    """The share of each air temperature in that of the coldest point, where superposition holds."""
    lowest_from_airs: float
    """The lowest without sun, sky, fluxes and sources."""


@dataclass(frozen=True)
class Flat:
    """A model that lies between two environments, like a wall."""

    sides: tuple[str, str]
    area: float
    """Seen along the heat flow, in the unit of a surface's."""
    depth: float | None
    """m, if both faces are plane."""


Factor = tuple[Literal["materials", "films", "contacts"], str]
"""A material's conductivity, an environment's film coefficient, or the conductance of all contacts."""


@dataclass(frozen=True)
class Sensitivity:
    """Derivatives with respect to the logarithm of each factor."""

    coupling: dict[Factor, float]
    """Of the logarithm of the coupling from the warm airs to the cold one. In a linear model they sum to 1."""
    coldest: dict[Factor, float]
    """Of the coldest point of the first warm side, K; empty without one."""


@dataclass(frozen=True)
class Readings:
    """By the names of environments and probes."""

    surfaces: dict[str, Surface]
    coupling: dict[str, dict[str, float | None]]
    probes: dict[str, float]
    flat: Flat | None
    patches_below: Callable[[str, float], list[Patch]]
    """Of an environment's surface, below a temperature."""
    heat_flow_error: float | None = 0.0
    """Relative; None where it was not estimated."""
    error_of_difference: float | None = None
    """Likewise relative: of its difference from the model on whose mesh it was solved, if it was."""
    sensitivity: Sensitivity | None = None

    @property
    def u_value(self) -> float | None:
        """Between the two sides of a flat model, W/(m²·K)."""
        if self.flat and (conductance := self.coupling.get(self.flat.sides[0], {}).get(self.flat.sides[1])):
            return conductance / self.flat.area
        return None

    @property
    def resistance(self) -> float | None:
        """1/U, m²·K/W."""
        return self.u_value and 1 / self.u_value
