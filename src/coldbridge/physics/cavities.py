"""The equivalent thermal conductivity of an air cavity, by three published models.

Each model gives h = h_a + h_r in W/(m²·K), where h_a stands for conduction and convection, and h_r for radiation.
The formulas share these symbols:

    d, b    the depth of the cavity along the heat flow, and its breadth across it, m
    ΔT, T   the difference between the temperatures of its two walls, and their mean, K
    E       the emittance between the walls, 1/(1/ε₁ + 1/ε₂ − 1)
    F       the view factor term, 1 + √(1 + d²/b²) − d/b
    λ_a     the conductivity of still air, W/(m·K)
"""

import math
from dataclasses import dataclass

from coldbridge.case.materials import Material
from coldbridge.physics.radiation import black_body_coefficient
from coldbridge.reading.units import ZERO_CELSIUS

AIR_CONDUCTIVITY = 0.025
"""The conductivity of still air, W/(m·K). All properties of air are those at 10 °C."""
AIR_DENSITY = 1.23
"""The density of air, kg/m³."""
AIR_SPECIFIC_HEAT = 1008.0
"""The specific heat of air, J/(kg·K)."""
DEEPEST_AIR_LAYER = 0.3
"""The depth up to which the rules of ISO 6946 for air layers hold, m."""
_LAYER_ASPECT = 10
"""ISO 6946 takes a cavity as an air layer if its breadth is at least so many depths, and otherwise as a void."""
_NARROW_CAVITY = 0.005 - 1e-9
"""m. ISO 10077-2 has no convection in a cavity narrower than 5 mm. Round-off must not take 5 mm for less."""
_VISCOSITY = 14.2e-6
"""The kinematic viscosity ν of air, m²/s."""
_PRANDTL = 0.705
"""The Prandtl number Pr of air."""
_GRAVITY = 9.81
"""The acceleration g of gravity, m/s²."""


@dataclass(frozen=True)
class Cavity:
    """The rectangle that stands for a cavity, with the temperatures of its walls."""

    depth: float
    """The size d along the heat flow, m."""
    breadth: float
    """The size b across the heat flow, m. It is infinite for a layer."""
    walls: tuple[float, float]
    """The temperatures of the two walls between which the heat crosses, °C."""

    @property
    def mean(self) -> float:
        """Return the mean temperature of the walls, °C."""
        return sum(self.walls) / 2

    @property
    def difference(self) -> float:
        """Return the temperature difference ΔT between the walls, K."""
        return abs(self.walls[0] - self.walls[1])

    @property
    def view_term(self) -> float:
        """Return F, which is twice the view factor between the walls with reradiating sides: from 1 to 2."""
        aspect = self.depth / self.breadth
        return 1 + math.hypot(1, aspect) - aspect


def conductivity(material: Material, cavity: Cavity) -> float:
    """Calculate the equivalent conductivity λ = d·(h_a + h_r) of a cavity, W/(m·K), by the model of its material.

    A slightly ventilated cavity has twice that conductivity.
    """
    if material.design_temperature is not None:
        cavity = Cavity(cavity.depth, cavity.breadth, (material.design_temperature,) * 2)
    emissivities = material.emissivity if isinstance(material.emissivity, tuple) else (material.emissivity,) * 2
    emittance = 1 / (1 / emissivities[0] + 1 / emissivities[1] - 1)
    if material.cavity == "grashof":
        coefficient = _grashof_coefficient(cavity, emittance)
    elif material.cavity == "iso-6946":
        coefficient = _iso_6946_coefficient(cavity, emittance, material.heat_flow)
    else:
        coefficient = _iso_10077_2_coefficient(cavity, emittance)
    return coefficient * cavity.depth * (2 if material.slightly_ventilated else 1)


def _grashof_coefficient(cavity: Cavity, emittance: float) -> float:
    """Calculate h by the textbook correlation for natural convection in an enclosed layer.

        Ra  = Gr·Pr = g·ΔT·d³·Pr/(T·ν²)
        h_a = Nu·λ_a/d,  with Nu = 0.18·Ra^0.25 above Ra = 1000, and Nu = 1 below
        h_r = E·σ·(T₁⁴ − T₂⁴)/(T₁ − T₂)

    Nu jumps from 1 to 1.01 at Ra = 1000, where an iteration could oscillate. So the jump is spread up to Ra = 1050.
    """
    expansion = 1 / (cavity.mean + ZERO_CELSIUS)
    rayleigh = _GRAVITY * expansion * cavity.difference * cavity.depth**3 / _VISCOSITY**2 * _PRANDTL
    onset = min(1.0, max(0.0, (rayleigh - 1000) / 50))
    nusselt = 1 + (0.18 * math.pow(rayleigh, 0.25) - 1) * onset
    return nusselt * AIR_CONDUCTIVITY / cavity.depth + emittance * black_body_coefficient(*cavity.walls)


def _iso_6946_coefficient(cavity: Cavity, emittance: float, heat_flow: str) -> float:
    """Calculate h for an air layer or a small air void, with the heat flowing horizontally, up or down.

        h_a = max(λ_a/d, c)
        c   = 1.25·r^⅓ (horizontal),  1.95·r^⅓ (up),  0.12·d^−0.44·r^0.187 (down),  with r = max(1, ΔT/5 K)
        h_r = 4σT³·E in a layer, and 4σT³/(1/E − 1 + 2/F) in a void, where b < 10·d

    Source: ISO 6946.
    """
    ratio = max(1.0, cavity.difference / 5)
    convection = {
        "horizontal": 1.25 * math.cbrt(ratio),
        "up": 1.95 * math.cbrt(ratio),
        "down": 0.12 * math.pow(cavity.depth, -0.44) * math.pow(ratio, 0.187),
    }[heat_flow]
    if cavity.breadth < _LAYER_ASPECT * cavity.depth:
        emittance = 1 / (1 / emittance - 1 + 2 / cavity.view_term)
    radiation = emittance * black_body_coefficient(cavity.mean, cavity.mean)
    return max(AIR_CONDUCTIVITY / cavity.depth, convection) + radiation


def _iso_10077_2_coefficient(cavity: Cavity, emittance: float) -> float:
    """Calculate h for a cavity in a window frame.

        h_a = λ_a/d where b < 5 mm, and max(λ_a/d, 1.57) otherwise
        h_r = 2σT³·E·F

    Source: ISO 10077-2:2012.
    """
    convection = 0.0 if cavity.breadth < _NARROW_CAVITY else 1.57
    radiation = emittance * black_body_coefficient(cavity.mean, cavity.mean) * cavity.view_term / 2
    return max(AIR_CONDUCTIVITY / cavity.depth, convection) + radiation
