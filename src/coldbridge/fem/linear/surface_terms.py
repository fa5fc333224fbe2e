"""The parts of a boundary condition that a constant film leaves out: radiation, and a film that follows time.

Temperatures are in °C. `times` is in s, and None is the steady state.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Floats, Integers
from coldbridge.physics.conditions import Condition
from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS


@dataclass(frozen=True, eq=False)
class SurfaceTerm(ABC):
    """A flux q out of one environment's face, which is interpolated from its values at the nodes."""

    environment: int
    condition: Condition
    nodes: Integers
    matrix: csr_array
    """∮ u v, as [node, node of the face]."""

    @abstractmethod
    def flux(self, surface: Floats, times: Floats | float | None) -> Floats:
        """Return q at these surface temperatures, W/m²."""

    @abstractmethod
    def slope(self, surface: Floats, times: Floats | float | None) -> Floats:
        """Return ∂q/∂T, W/(m²·K)."""

    def _above_air(self, surface: Floats, times: Floats | float | None) -> Floats:
        assert self.condition.temperature
        return surface - self.condition.temperature.at(times)


class Radiation(SurfaceTerm):
    """q = ε·σ·(T⁴ − T_r⁴) − h_r·(T − T_air), where the linear model holds the film h_r."""

    def flux(self, surface: Floats, times: Floats | float | None) -> Floats:
        condition = self.condition
        fourth_powers = np.square(np.square(surface + ZERO_CELSIUS)) - (condition.radiant.at(times) + ZERO_CELSIUS) ** 4
        linear_part = condition.radiative_coefficient * self._above_air(surface, times)
        return np.asarray(condition.emissivity * STEFAN_BOLTZMANN * fourth_powers - linear_part)

    def slope(self, surface: Floats, times: Floats | float | None) -> Floats:
        slopes = 4 * self.condition.emissivity * STEFAN_BOLTZMANN * (surface + ZERO_CELSIUS) ** 3
        return np.asarray(slopes - self.condition.radiative_coefficient)


class VaryingFilm(SurfaceTerm):
    """q = (h(t) − h)·(T − T_air), where the linear model holds the mean film h."""

    def flux(self, surface: Floats, times: Floats | float | None) -> Floats:
        return self.slope(surface, times) * self._above_air(surface, times)

    def slope(self, surface: Floats, times: Floats | float | None) -> Floats:
        assert self.condition.varying_coefficient
        excess = self.condition.varying_coefficient.at(times) - self.condition.coefficient
        return np.asarray(excess + np.zeros_like(surface))
