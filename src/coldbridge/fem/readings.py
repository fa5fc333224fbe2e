"""The readings of a steady state, in a form that a closed-form solution can give as well."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from coldbridge.arrays import Floats


@dataclass(frozen=True)
class Patch:
    """A connected part of a surface."""

    temperature: float
    """The temperature of its coldest point, °C."""
    at: Floats
    """That point, mm."""
    extent: float | None
    """Its length, mm, in 2D and its area, mm², in 3D; None for the whole face of a layered wall."""
    shapes: Floats
    """[shape, vertex, axis]: the points, segments or triangles that make it up, mm."""


@dataclass(frozen=True)
class Surface:
    """The whole surface that meets one environment. Temperatures are in °C."""

    heat_flow: float | None
    """The heat flow into the solid, or None where it is unbounded."""
    lowest: float
    highest: float
    mean: float
    area: float
    """The area: m² in 3D, m in 2D, and 1 for layers."""
    coldest_at: Floats
    """The coldest point, mm."""
    weights: dict[str, float] | None
    """The share of each air temperature in that of the coldest point, where superposition holds."""
    lowest_from_airs: float
    """The lowest temperature without sun, sky, fluxes and sources."""


@dataclass(frozen=True)
class WallShape:
    """A model that lies between two environments, like a wall."""

    sides: tuple[str, str]
    area: float
    """The area as seen along the heat flow, in the same unit as that of a `Surface`."""
    depth: float | None
    """The thickness, m, if both faces are plane."""


Parameter = tuple[Literal["materials", "films", "contacts"], str]
"""A material's conductivity, an environment's film coefficient, or the conductance of all contacts."""


@dataclass(frozen=True)
class Sensitivity:
    """Derivatives with respect to the logarithm of each parameter p."""

    coupling: dict[Parameter, float]
    """∂ln L/∂ln p, for the coupling L from the warm airs to the cold one. In a linear model they sum to 1."""
    coldest: dict[Parameter, float]
    """∂T/∂ln p, K, at the coldest point of the first warm side. It is empty if there is none."""


class FaceFlows(NamedTuple):
    """The heat that one air's face passes to another air for a difference of 1 K, at the nodes of each facet."""

    points: Floats
    """mm"""
    normals: Floats
    areas: Floats
    """The area that each point stands for: m² in 3D, and m in 2D."""
    flows: Floats
    shares: Floats
    """The other air's share in the temperature of each point."""


@dataclass(frozen=True)
class Readings:
    """The readings of one model, by the names of its environments and probes."""

    surfaces: dict[str, Surface]
    coupling: dict[str, dict[str, float | None]]
    probes: dict[str, float]
    flat: WallShape | None
    patches_below: Callable[[str, float], list[Patch]]
    """A function that finds the patches of an environment's surface that are colder than a temperature."""
    heat_flow_error: float | None = 0.0
    """The relative error of the heat flows, or None where it was not estimated."""
    error_of_difference: float | None = None
    """The error of the difference from another model on the same mesh, if there is one, relative to the heat flow."""
    sensitivity: Sensitivity | None = None
    face_flows: Callable[[str, str], FaceFlows] | None = None
    """A function that follows the heat from the face of one air to another air. Layers have none."""

    @property
    def u_value(self) -> float | None:
        """Return U = L/A between the two sides of a flat model, W/(m²·K)."""
        coupling = self.coupling.get(self.flat.sides[0], {}).get(self.flat.sides[1]) if self.flat else None
        return coupling / self.flat.area if self.flat and coupling else None

    @property
    def resistance(self) -> float | None:
        """Return 1/U, m²·K/W."""
        return 1 / self.u_value if self.u_value else None
