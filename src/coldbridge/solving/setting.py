"""What a case needs before any geometry: its environments as signals, and its materials as media."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from coldbridge.case.materials import Material
from coldbridge.case.schema import SIDES, Case
from coldbridge.case.signals import Signal
from coldbridge.case.units import time_in_words
from coldbridge.errors import CaseError, Problem, each_of
from coldbridge.physics import heat_paths
from coldbridge.physics.conditions import Condition, condition_of
from coldbridge.physics.media import Medium, medium_of

Progress = Callable[[str, float | None], None]
"""Told what is being done, and which share of that is done if it is known."""


@dataclass(frozen=True)
class Setting:
    """A case with its files read."""

    case: Case
    conditions: dict[str, Condition]
    progress: Progress
    derived: dict[str, float] = field(default_factory=dict)
    """Conductivities from the heat-path method, W/(m·K)."""

    @property
    def airs(self) -> dict[str, float]:
        """The steady temperature of each environment that has one, °C."""
        return {name: condition.air for name, condition in self.conditions.items() if condition.temperature}

    @property
    def warm_sides(self) -> list[str]:
        """The environments that are warmer than the coldest, the warmest first."""
        coldest = min(self.airs.values()) + 1e-9  # the mean of a table has round-off
        return sorted((name for name, air in self.airs.items() if air > coldest), key=lambda name: -self.airs[name])

    @property
    def ends(self) -> tuple[str, str] | None:
        """`inside` and `outside`, or else the warmest and the coldest environment."""
        if all(side in self.airs for side in SIDES):
            return SIDES
        by_warmth = sorted(self.airs, key=lambda name: -self.airs[name])
        return (by_warmth[0], by_warmth[-1]) if len(by_warmth) > 1 else None

    def material(self, name: str) -> Material:
        return Material(conductivity=self.derived[name]) if name in self.derived else self.case.material(name)

    def medium(self, name: str) -> Medium:
        return medium_of(name, self.material(name), self._span)

    @cached_property
    def _span(self) -> tuple[float, float]:
        temperatures = list(self.airs.values())
        if self.case.transient and self.case.transient.initial_temperature != "steady":
            temperatures.append(self.case.transient.initial_temperature)
        return min(temperatures), max(temperatures)

    def with_case(self, **keys: object) -> "Setting":
        """For a variant of the geometry, of which only the steady state is wanted."""
        return replace(
            self,
            case=self.case.model_copy(update={"probes": {}, "transient": None, "periodic": None, **keys}),
        )

    def check_capacities(self, names: Iterable[str]) -> None:
        """Raise if a run through time lacks the heat capacity of one of these materials."""
        for run in self.case.given("transient", "periodic")[:1]:
            lacking = [name for name in dict.fromkeys(names) if self.medium(name).capacity is None]
            if lacking:
                message = f"needs density and specific_heat, since the case has [{run}]"
                raise CaseError(*(Problem(message, f"materials.{name}") for name in lacking))

    def series_warnings(self) -> Iterator[Problem]:
        duration = self.case.transient.duration if self.case.transient else None
        for name, condition in self.conditions.items():
            key = f"environments.{name}"
            from_files = [signal for signal in condition.signals if signal.source]
            for warning in dict.fromkeys(warning for signal in from_files for warning in signal.warnings):
                yield Problem(warning, key)
            for signal in from_files:
                if isinstance(duration, float) and duration > signal.times[-1] * (1 + 1e-9):
                    end = time_in_words(signal.times[-1])
                    yield Problem(f"{signal.source} ends after {end}; its last value is held from then on", key)


def setting_of(case: Case, progress: Progress) -> Setting:
    """Reads the files of every environment, and reports the faults of all at once."""
    read = each_of(lambda name: condition_of(name, case.environments[name]), case.environments)
    conditions = {condition.name: condition for condition in read}
    setting = Setting(case, _on_one_clock(conditions), progress)
    return replace(setting, derived=_derived_conductivities(setting)) if case.heat_paths else setting


def _on_one_clock(conditions: dict[str, Condition]) -> dict[str, Condition]:
    """Dated files each count from their own start; bring them to one.

    With a weather file that is its first of January, in the year of the earliest log.
    """
    dated = [signal for condition in conditions.values() for signal in condition.signals if signal.start]
    logs = [signal.start.replace(tzinfo=None) for signal in dated if signal.start and not signal.is_weather]
    if not logs:
        return conditions
    origin = min(logs)
    for signal in dated:
        if signal.is_weather and signal.start:
            origin = signal.start.replace(year=origin.year, day=min(signal.start.day, 28), tzinfo=None)

    def shifted(signal: Signal) -> Signal:
        if not signal.start or signal.is_weather:
            return signal
        if not (late := (signal.start.replace(tzinfo=None) - origin).total_seconds()):
            return signal
        when = f"{time_in_words(abs(late))} {'after' if late > 0 else 'before'}"
        note = f"{signal.source} starts {when} the run, whose start another file sets"
        return replace(signal, times=signal.times + late, start=origin, warnings=(*signal.warnings, note))

    return {name: condition.map(shifted) for name, condition in conditions.items()}


def _derived_conductivities(setting: Setting) -> dict[str, float]:
    case = setting.case
    assert case.heat_paths
    if setting.ends is None:
        raise CaseError(Problem("needs two environments with a temperature, for their films", "heat_paths"))
    films = sum(1 / max(setting.conditions[name].coefficient, 1e-9) for name in setting.ends)
    named = {name for path in case.heat_paths.paths for name in path} & set(case.materials)
    for name in named:
        if case.materials[name].cavity:
            raise CaseError(Problem(f'"{name}" is a cavity; leave it undefined to solve for it', "heat_paths.paths"))
    known = {name: setting.medium(name).conductivity[1] for name in named}
    return heat_paths.conductivities(case.heat_paths.paths, case.heat_paths.resistance - films, known)
