"""Environments as the solvers take them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from coldbridge.case.environments import Environment, Sine
from coldbridge.case.signals import Quantity, Signal, signal_of
from coldbridge.case.units import ZERO_CELSIUS
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.radiation import black_body_coefficient


@dataclass(frozen=True)
class Condition:
    """One environment, with everything that may vary as a signal."""

    name: str
    temperature: Signal | None
    """°C"""
    coefficient: float
    """Of its film, W/(m²·K); infinite where the surface temperature is fixed."""
    fluxes: tuple[Signal, ...] = ()
    """Into the solid, W/m²."""
    emissivity: float = 0.0
    radiant_temperature: Signal | None = None
    humidity: Signal | None = None
    """%"""

    @property
    def air(self) -> float:
        """The steady temperature, °C."""
        assert self.temperature
        return self.temperature.mean

    @property
    def radiant(self) -> Signal:
        """The temperature that the surface radiates to, °C."""
        signal = self.radiant_temperature or self.temperature
        assert signal
        return signal

    @property
    def typical_radiation(self) -> float:
        """The film that radiation adds at the air's own temperature, W/(m²·K)."""
        return self.emissivity and self.emissivity * black_body_coefficient(self.air, self.air)

    @property
    def drivers(self) -> list[Signal]:
        """The signals that move the temperature field."""
        return [each for each in (self.temperature, self.radiant_temperature, *self.fluxes) if each]

    @property
    def signals(self) -> list[Signal]:
        return [*self.drivers, self.humidity] if self.humidity else self.drivers

    def map(self, change: Callable[[Signal], Signal]) -> "Condition":
        """With each of its signals changed."""
        return replace(
            self,
            temperature=self.temperature and change(self.temperature),
            fluxes=tuple(map(change, self.fluxes)),
            radiant_temperature=self.radiant_temperature and change(self.radiant_temperature),
            humidity=self.humidity and change(self.humidity),
        )


def condition_of(name: str, environment: Environment) -> Condition:
    """Reads the files that the environment names."""

    def read(key: str, written: Any, quantity: Quantity) -> Signal | None:
        key = f"environments.{name}.{key}"
        low, high = {"temperature": (-ZERO_CELSIUS, 1e5), "humidity": (0, 100)}.get(quantity, (-1e12, 1e12))
        if isinstance(written, Sine) and abs(written.amplitude) > min(written.mean - low, high - written.mean):
            raise CaseError(Problem(f"{written.amplitude:g} swings past what a {quantity} can be", f"{key}.amplitude"))
        return None if written is None else signal_of(written, quantity, key)

    fluxes = [read("heat_flux", environment.heat_flux, "heat-flux")]
    if (sun := environment.sun) and (irradiance := read("sun.irradiance", sun.irradiance, "irradiance")):
        fluxes.append(irradiance.scaled(sun.absorptance))
    return Condition(
        name,
        read("temperature", environment.temperature, "temperature"),
        environment.film_coefficient,
        tuple(flux for flux in fluxes if flux),
        environment.emissivity or 0.0,
        read("radiant_temperature", environment.radiant_temperature, "temperature"),
        read("relative_humidity", environment.relative_humidity, "humidity"),
    )
