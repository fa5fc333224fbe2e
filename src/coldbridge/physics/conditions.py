"""Environments as the solvers take them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.environments import ByMonth, ByTime, Environment, SeriesFile, Sine
from coldbridge.climate.logger_units import Quantity
from coldbridge.climate.signals import Signal, on_one_clock, read_signal
from coldbridge.errors import CaseError, Problem, map_all
from coldbridge.physics.moisture import humidity_by_class
from coldbridge.physics.radiation import black_body_coefficient
from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS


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
    kind: str = "room"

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

    @cached_property
    def typical_radiation(self) -> float:
        """The film that radiation adds at the air's own temperature, W/(m²·K)."""
        return self.emissivity and self.emissivity * black_body_coefficient(self.air, self.air)

    def beyond_its_film(self, surface: Floats, times: Floats | float | None) -> Floats:
        """εσ(T⁴ − T_r⁴) − h_r(T − T_air), W/m² out of a surface at these temperatures, °C."""
        assert self.temperature
        black = np.square(np.square(surface + ZERO_CELSIUS)) - (self.radiant.at(times) + ZERO_CELSIUS) ** 4
        linear = self.typical_radiation * (surface - self.temperature.at(times))
        return np.asarray(self.emissivity * STEFAN_BOLTZMANN * black - linear)

    @property
    def drivers(self) -> list[Signal]:
        """The signals that move the temperature field."""
        return [signal for signal in (self.temperature, self.radiant_temperature, *self.fluxes) if signal]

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


def conditions_of(environments: Mapping[str, Environment], duration: float | None = None) -> dict[str, Condition]:
    """Reads the files of every environment, and reports the faults of all at once. `duration` is a run's, s."""
    conditions = map_all(lambda name: _condition(name, environments[name], duration), environments)
    shifted = on_one_clock([signal for condition in conditions for signal in condition.signals])
    found = {condition.name: condition.map(shifted) for condition in conditions}
    airs = {name: own.air for name, own in found.items() if own.temperature}
    outdoors = [name for name, own in environments.items() if own.kind == "outdoor"]
    outdoors = outdoors or ["outside" if "outside" in found else min(airs, key=airs.__getitem__)]
    for name, written in environments.items():
        usual = "outdoor" if name in outdoors and name != "inside" else "room"
        found[name] = replace(
            found[name], kind=written.kind or ("other" if written.temperature == "iso-834" else usual)
        )
        if written.humidity_class:
            found[name] = replace(
                found[name], humidity=_by_class(found[name], written.humidity_class, found[outdoors[0]])
            )
    return found


def _by_class(room: Condition, number: int, outdoor: Condition) -> Signal:
    if not (room.temperature and outdoor.temperature and outdoor.humidity) or outdoor.name == room.name:
        message = "adds to the outdoor air's vapour, so an outdoor environment needs a relative_humidity"
        raise CaseError(Problem(message, f"environments.{room.name}.humidity_class"))
    means = humidity_by_class(
        number, room.temperature.each_month, outdoor.temperature.each_month, outdoor.humidity.each_month
    )
    return Signal.by_months(means) if np.ptp(means) else Signal.constant(means[0])


def _signal(written: Any, quantity: Quantity, key: str, duration: float | None) -> Signal:
    if written == "iso-834":
        if duration is None:
            raise CaseError(
                Problem('the fire never becomes steady; add [transient] with a duration such as "60 min"', key)
            )
        return Signal.standard_fire(duration)
    if isinstance(written, SeriesFile):
        return read_signal(quantity=quantity, key=key, **dict(written))
    return signal_of(written)


def signal_of(written: Any) -> Signal:
    """Of a number, a table, monthly means or a sine."""
    if isinstance(written, ByTime):
        return Signal(np.array(written.times), np.array(written.values))
    if isinstance(written, ByMonth):
        return Signal.by_months(written.months)
    if isinstance(written, Sine):
        return replace(Signal.constant(written.mean), amplitude=written.amplitude, period=written.period)
    return Signal.constant(written)


def _condition(name: str, environment: Environment, duration: float | None) -> Condition:
    def read(key: str, written: Any, quantity: Quantity) -> Signal | None:
        key = f"environments.{name}.{key}"
        low, high = {"temperature": (-ZERO_CELSIUS, 1e5), "humidity": (0, 100)}.get(quantity, (-1e12, 1e12))
        if isinstance(written, Sine) and abs(written.amplitude) > min(written.mean - low, high - written.mean):
            raise CaseError(Problem(f"{written.amplitude:g} swings past what a {quantity} can be", f"{key}.amplitude"))
        return None if written is None else _signal(written, quantity, key, duration)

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
