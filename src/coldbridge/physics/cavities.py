"""The equivalent conductivity of an air cavity, by three published models."""

import math
from dataclasses import dataclass

from coldbridge.case.materials import Material
from coldbridge.physics.radiation import black_body_coefficient
from coldbridge.reading.units import ZERO_CELSIUS

AIR_CONDUCTIVITY = 0.025
"""W/(m·K), at 10 °C like the air's other properties."""
AIR_DENSITY = 1.23
"""kg/m³"""
AIR_SPECIFIC_HEAT = 1008.0
"""J/(kg·K)"""
DEEPEST_AIR_LAYER = 0.3
"""m, in ISO 6946."""
_VISCOSITY = 14.2e-6
_PRANDTL = 0.705
_GRAVITY = 9.81


@dataclass(frozen=True)
class Cavity:
    """A cavity as a rectangle: depth along the heat flow and breadth across it, m, and its walls, °C."""

    depth: float
    breadth: float
    walls: tuple[float, float]

    @property
    def mean(self) -> float:
        return sum(self.walls) / 2

    @property
    def difference(self) -> float:
        return abs(self.walls[0] - self.walls[1])

    @property
    def view(self) -> float:
        """1 + √(1 + d²/b²) − d/b: 2 for an endless layer, 1 for a deep slot."""
        aspect = self.depth / self.breadth
        return 1 + math.hypot(1, aspect) - aspect


def conductivity(material: Material, cavity: Cavity) -> float:
    """W/(m·K), for conduction, convection and radiation together."""
    if material.design_temperature is not None:
        cavity = Cavity(cavity.depth, cavity.breadth, (material.design_temperature,) * 2)
    walls = material.emissivity if isinstance(material.emissivity, tuple) else (material.emissivity,) * 2
    emittance = 1 / (1 / walls[0] + 1 / walls[1] - 1)
    if material.cavity == "grashof":
        coefficient = _grashof(cavity, emittance)
    elif material.cavity == "iso-6946":
        coefficient = _iso_6946(cavity, emittance, material.heat_flow)
    else:
        coefficient = _iso_10077_2(cavity, emittance)
    return coefficient * cavity.depth * (2 if material.slightly_ventilated else 1)


def _grashof(cavity: Cavity, emittance: float) -> float:
    expansion = 1 / (cavity.mean + ZERO_CELSIUS)
    rayleigh = _GRAVITY * expansion * cavity.difference * cavity.depth**3 / _VISCOSITY**2 * _PRANDTL
    # The published factor jumps from 1 to 1.01 at Gr·Pr = 1000, where an iteration could hop to and fro.
    convection = 0.18 * math.pow(rayleigh, 0.25)
    convection = 1 + (convection - 1) * min(1.0, max(0.0, rayleigh / 50 - 20))
    return convection * AIR_CONDUCTIVITY / cavity.depth + emittance * black_body_coefficient(*cavity.walls)


def _iso_6946(cavity: Cavity, emittance: float, heat_flow: str) -> float:
    # The standard's constants hold up to 5 K between the walls, and grow as a power of the difference beyond.
    excess = max(1.0, cavity.difference / 5)
    convection = {
        "horizontal": 1.25 * math.cbrt(excess),
        "up": 1.95 * math.cbrt(excess),
        "down": 0.12 * math.pow(cavity.depth, -0.44) * math.pow(excess, 0.187),
    }[heat_flow]
    if cavity.breadth < 10 * cavity.depth:
        emittance = 1 / (1 / emittance - 1 + 2 / cavity.view)
    radiation = emittance * black_body_coefficient(cavity.mean, cavity.mean)
    return max(AIR_CONDUCTIVITY / cavity.depth, convection) + radiation


def _iso_10077_2(cavity: Cavity, emittance: float) -> float:
    convection = 0.0 if cavity.breadth < 0.005 - 1e-9 else 1.57
    radiation = emittance * black_body_coefficient(cavity.mean, cavity.mean) * cavity.view / 2
    return max(AIR_CONDUCTIVITY / cavity.depth, convection) + radiation
