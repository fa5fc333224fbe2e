"""What is to be solved, whatever kind of case it came from."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from coldbridge.case.settings import Accuracy, Bridge, Transient
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.form import Geometry
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Materials
from coldbridge.physics.sides import Sides

Progress = Callable[[str, float | None], None]
"""Told what is being done, and which share of that is done if it is known."""
_HOT = 100.0
"""K"""


def silent(stage: str, done: float | None) -> None:
    pass


@dataclass(frozen=True)
class Model:
    """With the first four fields alone, it asks for the steady state and no more."""

    geometry: Geometry
    conditions: Mapping[str, Condition]
    materials: Materials
    accuracy: Accuracy
    probes: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """mm"""
    transient: Transient | None = None
    period: float | None = None
    """s"""
    bridge: Bridge | None = None
    needs_mould_film: bool = False
    ranks: bool = False
    """Whether to find what the steady state hangs on."""
    started: float = field(default_factory=time.monotonic)
    """When the clock of `accuracy.max_time` began, s."""

    @property
    def sides(self) -> Sides:
        return Sides(self.conditions)

    @property
    def ranked(self) -> tuple[list[str], str] | None:
        """The warm environments and the cold one whose coupling is behind U or ψ, if that is to be ranked."""
        if not self.ranks or (ends := self.sides.ends) is None:
            return None
        if self.bridge and self.bridge.between:
            return [self.bridge.between[0]], self.bridge.between[1]
        if self.geometry.module or self.geometry.layers:
            return [ends[0]], ends[1]
        return self.sides.by_warmth[:-1], self.sides.by_warmth[-1]

    @property
    def span(self) -> float:
        """Of the airs' mean temperatures and the initial one, K."""
        return self.materials.span[1] - self.materials.span[0]

    @property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest temperature of any air at any time, or of the start, °C."""
        found = [*self.materials.span]
        for air in (own.temperature for own in self.conditions.values() if own.temperature):
            found += air.values.min() - abs(air.amplitude), air.values.max() + abs(air.amplitude)
        return min(found), max(found)

    @property
    def is_hot(self) -> bool:
        """Whether temperatures range so widely that a cavity's conductance in the steady state will not do."""
        return self.extremes[1] - self.extremes[0] > _HOT

    def tolerances(self, dimension: int) -> tuple[float, float]:
        """On heat flow, relative, and on temperature, K."""
        return self.accuracy.tolerances(dimension, self.span)

    def check_capacities(self, names: Iterable[str]) -> None:
        """Raise if a run through time lacks the heat capacity of one of these materials."""
        if not (self.transient or self.period):
            return
        if lacking := [name for name in dict.fromkeys(names) if self.materials.medium(name).capacity is None]:
            message = (
                f"needs density and specific_heat, since the case has [{'transient' if self.transient else 'periodic'}]"
            )
            raise CaseError(*(Problem(message, f"materials.{name}") for name in lacking))
