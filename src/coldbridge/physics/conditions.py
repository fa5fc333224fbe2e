"""The boundary conditions that the environments of a case impose, in the form that the solvers take."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from coldbridge.case.environments import Environment
from coldbridge.climate.files import SignalQuantity
from coldbridge.climate.signals import Signal
from coldbridge.climate.unrolling import Span
from coldbridge.errors import CaseError, Problem, map_collecting_errors
from coldbridge.physics.radiation import black_body_coefficient
from coldbridge.physics.room_humidity import room_humidity
from coldbridge.physics.varying import signal_of


@dataclass(frozen=True)
class Condition:
    """The boundary condition of one environment. Everything that may vary with time is a `Signal`.

    The heat flux into a surface at the temperature T is q = h·(T_air − T) + ε·σ·(T_r⁴ − T⁴) + Σ fluxes.
    That is a Robin condition. With an infinite h it is a Dirichlet condition, and with fluxes alone a Neumann one.
    """

    name: str
    temperature: Signal | None
    """The air temperature T_air, °C."""
    coefficient: float
    """The heat transfer coefficient h, W/(m²·K). It is infinite where the surface temperature is fixed."""
    fluxes: tuple[Signal, ...] = ()
    """The imposed heat flux and the absorbed sun, W/m² into the solid."""
    emissivity: float = 0.0
    radiant_temperature: Signal | None = None
    """The temperature T_r of the surroundings, °C, if it is not that of the air."""
    humidity: Signal | None = None
    """The relative humidity of the air, %."""
    kind: str = "room"
    """The role of the environment: "room", "outdoor" or "other"."""
    varying_coefficient: Signal | None = None
    """The coefficient h, if it follows time. `coefficient` is then its mean."""

    @property
    def air(self) -> float:
        """Return the air temperature of the steady state, which is the mean over time, °C."""
        assert self.temperature
        return self.temperature.mean

    @property
    def radiant(self) -> Signal:
        """Return the temperature T_r to which the surface radiates, °C."""
        signal = self.radiant_temperature or self.temperature
        assert signal
        return signal

    @cached_property
    def radiative_coefficient(self) -> float:
        """Return the radiative coefficient h_r = 4·ε·σ·T_air³, W/(m²·K), linearised at the steady air temperature."""
        return self.emissivity * black_body_coefficient(self.air, self.air) if self.emissivity else 0.0

    @property
    def drivers(self) -> list[Signal]:
        """List the signals that affect the temperature field."""
        signals = self.temperature, self.radiant_temperature, self.varying_coefficient, *self.fluxes
        return [signal for signal in signals if signal]

    @property
    def signals(self) -> list[Signal]:
        """List all signals, the humidity included."""
        return [*self.drivers, self.humidity] if self.humidity else self.drivers

    def with_coefficient(self, coefficient: float) -> "Condition":
        """Return a copy with a constant heat transfer coefficient, W/(m²·K)."""
        return replace(self, coefficient=coefficient, varying_coefficient=None)

    def map(self, change: Callable[[Signal], Signal]) -> "Condition":
        """Return a copy in which `change` has been applied to every signal."""
        return replace(
            self,
            temperature=change(self.temperature) if self.temperature else None,
            fluxes=tuple(map(change, self.fluxes)),
            radiant_temperature=change(self.radiant_temperature) if self.radiant_temperature else None,
            humidity=change(self.humidity) if self.humidity else None,
            varying_coefficient=change(self.varying_coefficient) if self.varying_coefficient else None,
        )


def read_conditions(environments: Mapping[str, Environment], duration: float | None = None) -> dict[str, Condition]:
    """Read the condition of each environment, and report the mistakes in all their files at once.

    The signals are still on their own clocks. `duration` is that of the transient, s. Only the standard fire needs it.
    """
    conditions = map_collecting_errors(lambda name: _read_condition(name, environments[name], duration), environments)
    return {condition.name: condition for condition in conditions}


def lay_conditions(
    environments: Mapping[str, Environment], as_read: Mapping[str, Condition], span: Span
) -> dict[str, Condition]:
    """Lay the conditions over a run, and add what follows from all of them: their kinds, and the rooms' humidity."""
    conditions = {name: _lay_condition(environments[name], condition, span) for name, condition in as_read.items()}
    airs = {name: condition.air for name, condition in conditions.items() if condition.temperature}
    outdoors = [name for name, environment in environments.items() if environment.kind == "outdoor"]
    outdoors = outdoors or ["outside" if "outside" in conditions else min(airs, key=airs.__getitem__)]
    for name, environment in environments.items():
        kind = "outdoor" if name in outdoors and name != "inside" else "room"
        if environment.temperature == "iso-834":
            kind = "other"
        humidity = conditions[name].humidity
        if environment.humidity_class:
            humidity = _room_humidity(conditions[name], environment.humidity_class, conditions[outdoors[0]], span)
        conditions[name] = replace(conditions[name], kind=environment.kind or kind, humidity=humidity)
    return conditions


def _lay_condition(environment: Environment, condition: Condition, span: Span) -> Condition:
    keys = {signal: key for key, signal in signals_by_key(environment, condition).items()}
    laid = condition.map(lambda signal: span.lay(signal, keys[signal]))
    return replace(laid, coefficient=laid.varying_coefficient.mean) if laid.varying_coefficient else laid


def signals_by_key(environment: Environment, condition: Condition) -> dict[str, Signal]:
    """Return the signals of an environment's condition by the dotted keys that gave them."""
    flux_keys = ["sun.irradiance" if key == "sun" else key for key in environment.given("heat_flux", "sun")]
    signals = {
        "temperature": condition.temperature,
        "radiant_temperature": condition.radiant_temperature,
        "heat_transfer_coefficient": condition.varying_coefficient,
        **dict(zip(flux_keys, condition.fluxes, strict=True)),
        "humidity_class" if environment.humidity_class else "relative_humidity": condition.humidity,
    }
    return {f"environments.{condition.name}.{key}": signal for key, signal in signals.items() if signal}


def _room_humidity(room: Condition, humidity_class: int, outdoor: Condition, span: Span) -> Signal:
    """Derive the monthly humidity of a room from its humidity class and the outdoor climate."""
    if not (room.temperature and outdoor.temperature and outdoor.humidity) or outdoor.name == room.name:
        message = "adds to the outdoor air's vapour, so an outdoor environment needs a relative_humidity"
        raise CaseError(Problem(message, f"environments.{room.name}.humidity_class"))
    return room_humidity(humidity_class, room.temperature, outdoor.temperature, outdoor.humidity, span)


def _read_condition(name: str, environment: Environment, duration: float | None) -> Condition:
    def read(key: str, value: Any, quantity: SignalQuantity) -> Signal | None:
        return None if value is None else signal_of(value, quantity, f"environments.{name}.{key}", duration)

    fluxes = [read("heat_flux", environment.heat_flux, "heat-flux")]
    if environment.sun:
        irradiance = read("sun.irradiance", environment.sun.irradiance, "irradiance")
        assert irradiance
        fluxes.append(irradiance.scaled(environment.sun.absorptance))
    film = None
    if not isinstance(environment.heat_transfer_coefficient, float):
        film = read("heat_transfer_coefficient", environment.heat_transfer_coefficient, "film-coefficient")
    if film and not environment.emissivity and film.values.min() <= abs(film.amplitude):
        message = "must stay above 0 unless the surface radiates; raise its lowest value, or give an emissivity"
        raise CaseError(Problem(message, f"environments.{name}.heat_transfer_coefficient"))
    return Condition(
        name,
        temperature=read("temperature", environment.temperature, "temperature"),
        coefficient=film.mean if film else environment.film_coefficient,
        fluxes=tuple(flux for flux in fluxes if flux),
        emissivity=environment.emissivity or 0.0,
        radiant_temperature=read("radiant_temperature", environment.radiant_temperature, "radiant-temperature"),
        humidity=read("relative_humidity", environment.relative_humidity, "humidity"),
        varying_coefficient=film,
    )
