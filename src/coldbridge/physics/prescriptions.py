"""What each building code prescribes for a case: which rooms it judges, and under which conditions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from coldbridge.case.checks import Check
from coldbridge.climate.signals import Signal
from coldbridge.errors import CaseError, Problem
from coldbridge.physics import codes
from coldbridge.physics.conditions import Condition
from coldbridge.physics.moisture import humidity_by_class

Role = Literal["heated", "warm", "outdoor", "loft", "cellar", "unheated"]
"""What an air is to a code. A "warm" one is as warm as a heated room, but is not judged."""

_LOW_HEATING, _FULL_HEATING = 12.0, 19.0
"""°C. From the first, DIN 4108-2 counts a room as heated, and from the second as fully heated. Both are from memory."""
_FREEZING = 0.0
"""°C. A space that stays colder is neither a heated room nor a cellar."""
_SAME_AIR = 0.5
"""K. An air that is this close to the outdoor air is outdoor air too, as under a canopy. This is a convention."""
_NAMED_SPACES: dict[Role, tuple[str, ...]] = {
    "loft": ("loft", "attic", "roof", "dach", "горищ"),
    "cellar": ("cellar", "basement", "crawl", "keller", "підвал"),
    "unheated": ("garage", "unheated", "unbeheizt", "гараж", "неопалюв"),
}
"""The words by which a name tells what a space is. Its temperature cannot tell a loft from a cellar."""


@dataclass(frozen=True)
class State:
    """Constant conditions without sun, under which a model is solved for a check."""

    conditions: Mapping[str, Condition]
    film_rooms: tuple[str, ...] = ()
    """The rooms whose surfaces all have the prescribed surface resistance."""

    @property
    def airs(self) -> dict[str, float]:
        """Return the temperature of each air, °C."""
        return {name: condition.air for name, condition in self.conditions.items() if condition.temperature}

    @property
    def name(self) -> str:
        """Name the state by its values, so that checks with the same conditions share a solve."""
        skies = [self.conditions[name].radiant.mean for name in self.airs]
        return f"check at {self.airs}, radiating to {skies}, with the film in {self.film_rooms}"


@dataclass(frozen=True)
class Prescription:
    """One check, with the conditions that its code prescribes for a model."""

    check: Check
    roles: Mapping[str, Role]
    """The role of each air, the warmest first."""
    climate: Mapping[str, Condition]
    """The case's conditions, each as a constant or as monthly means."""
    surface: State
    """The state in which the surfaces are judged."""
    coldest_month: State | None = None
    """The state from which the surfaces are followed through the months, if they are."""

    @property
    def rooms(self) -> list[str]:
        """List the rooms that are judged, the warmest first."""
        return [name for name, role in self.roles.items() if role == "heated"]

    def for_month(self, month: int) -> "Prescription":
        """Return a copy whose surfaces are judged at the means of a month. January is 0."""
        conditions = {name: in_month(condition, month) for name, condition in self.climate.items()}
        return replace(self, surface=_with_film(conditions, self.surface.film_rooms))


def prescribe(check: Check, climate: Mapping[str, Condition], key: str) -> Prescription:
    """Work out the conditions of a check in a climate from `lasting_climate`. Errors name the check's `key`."""
    airs = [name for name, condition in climate.items() if condition.temperature]
    for table, names in (("rooms", check.rooms), ("temperatures", check.temperatures)):
        if unknown := [name for name in names or () if name not in airs]:
            message = f'"{unknown[0]}" is no environment with a temperature; choose from: {", ".join(airs)}'
            raise CaseError(Problem(message, f"{key}.{table}"))
    roles = _roles(check, climate)
    heated = [name for name, role in roles.items() if role == "heated"]
    rooms = tuple(name for name in heated if climate[name].kind != "outdoor")
    winter = {name: in_month(condition, _coldest_month(climate)) for name, condition in climate.items()}
    if check.code == "iso-13788":
        if lacking := [name for name in heated if not climate[name].humidity]:
            raise CaseError(*(Problem(f"needs environments.{name}.relative_humidity", key) for name in lacking))
        means = {name: in_month(condition, None) for name, condition in climate.items()}
        coldest = _with_film(winter, rooms) if any(map(is_monthly, climate.values())) else None
        return Prescription(check, roles, climate, _with_film(means, rooms), coldest)
    for name, role in roles.items():
        temperature = winter[name].air
        if design := codes.design_temperature(check, role):
            temperature = design.value if check.code == "din-4108-2" else min(design.value, temperature)
        air = Signal.constant(check.temperatures.get(name, temperature))
        winter[name] = replace(winter[name], temperature=air, radiant_temperature=None)
    return Prescription(check, roles, climate, _with_film(winter, rooms if check.code == "din-4108-2" else ()))


def _roles(check: Check, climate: Mapping[str, Condition]) -> dict[str, Role]:
    """Give each air its role, the warmest first. It follows from its kind, its name and its coldest month."""
    airs = {name: condition.temperature for name, condition in climate.items() if condition.temperature}
    lows = {name: float(air.monthly_means_or_mean.min()) for name, air in airs.items()}
    names = sorted(airs, key=lambda name: -airs[name].mean)
    rooms = [name for name in names if climate[name].kind == "room"]
    heated = [name for name in rooms if lows[name] >= (_FULL_HEATING if _named_space(name) else _LOW_HEATING)]
    # The warmest room is heated however cool it is, if it stays above the cold side. DIN 4108-2 does not cover it.
    if not heated and check.code != "din-4108-2":
        heated = [name for name in rooms[:1] if lows[name] > _FREEZING and airs[name].mean > airs[names[-1]].mean]
    heated = list(check.rooms or heated)
    outdoors = [lows[name] for name in names if climate[name].kind == "outdoor"]

    def role(name: str) -> Role:
        if name in heated:
            return "heated"
        if climate[name].kind == "outdoor":
            return "outdoor"
        if lows[name] >= _FULL_HEATING:
            return "warm"
        is_outdoor_air = any(abs(lows[name] - outdoor) <= _SAME_AIR for outdoor in outdoors)
        is_cold = is_outdoor_air or lows[name] < min([_FREEZING, *outdoors])
        return _named_space(name) or ("outdoor" if is_cold else "unheated")

    return {name: role(name) for name in names}


def _named_space(name: str) -> Role | None:
    return next((role for role, words in _NAMED_SPACES.items() if any(word in name.casefold() for word in words)), None)


def _with_film(conditions: Mapping[str, Condition], rooms: tuple[str, ...]) -> State:
    """Give rooms the surface resistance of the checks on moisture, which covers radiation too."""
    film = 1 / codes.MOULD_SURFACE_RESISTANCE
    filmed = {
        name: replace(conditions[name], coefficient=film, emissivity=0.0, radiant_temperature=None) for name in rooms
    }
    return State({**conditions, **filmed}, rooms)


def _coldest_month(climate: Mapping[str, Condition]) -> int:
    """Return the month in which the coldest air that varies is at its lowest. January is 0."""
    years = [air.temperature.monthly_means_or_mean for air in climate.values() if air.temperature]
    return int(min((year for year in years if np.ptp(year)), key=np.min, default=years[0]).argmin())


def is_monthly(condition: Condition) -> bool:
    """Tell whether an air's temperature or humidity is known month by month."""
    return any(signal and signal.monthly_means is not None for signal in (condition.temperature, condition.humidity))


def in_month(condition: Condition, month: int | None) -> Condition:
    """Hold an air at its means of a month, or of the year for None, and take away its sun. January is 0."""

    def constant(signal: Signal) -> Signal:
        return Signal.constant(signal.mean if month is None else signal.monthly_means_or_mean[month])

    return replace(condition, fluxes=()).map(constant) if condition.temperature else condition


def lasting_climate(
    conditions: Mapping[str, Condition], duration: float | None, humidity_classes: Mapping[str, int]
) -> dict[str, Condition]:
    """Reduce every signal to what lasts: its monthly means, or one value.

    `duration` is that of the transient, s. It is infinite for a run to the steady state, and None without a run.
    """
    at_mean_films = {name: air.with_coefficient(air.coefficient) for name, air in conditions.items()}
    climate = {name: condition.map(partial(_lasting, duration)) for name, condition in at_mean_films.items()}
    outdoor = next((air for air in climate.values() if air.kind == "outdoor" and air.humidity), None)
    for name, humidity_class in humidity_classes.items() if outdoor else ():
        assert outdoor
        signals = (climate[name].temperature, outdoor.temperature, outdoor.humidity)
        means = humidity_by_class(humidity_class, *(signal.monthly_means_or_mean for signal in signals if signal))
        humidity = Signal.from_monthly_means(means) if np.ptp(means) else Signal.constant(means[0])
        climate[name] = replace(climate[name], humidity=humidity)
    return climate


def _lasting(duration: float | None, signal: Signal) -> Signal:
    """Return the monthly means of a year, the value at which a step ends, or else the mean over the run."""
    if (months := signal.monthly_means) is not None:
        return replace(signal, months=months)
    if signal.amplitude and signal.is_yearly:
        return Signal.from_monthly_means(signal.seasonal_course)
    if signal.is_weather or signal.is_smooth or signal.repeat:
        return Signal.constant(signal.mean)
    changes = np.diff(signal.values)
    if duration == math.inf or (changes >= 0).all() or (changes <= 0).all():
        return Signal.constant(float(signal.linear_part(min(duration or math.inf, signal.times[-1]))))
    if duration is None or signal.source:
        return Signal.constant(signal.mean)
    times = np.unique(np.clip([0, *signal.times, duration], 0, duration))
    return Signal.constant(Signal(times, signal.linear_part(times)).mean)
