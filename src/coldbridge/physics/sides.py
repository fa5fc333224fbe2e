"""The part that each environment plays. Whose faces are judged is decided here, and nowhere else."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.case.shapes import SIDES
from coldbridge.physics.conditions import Condition


@dataclass(frozen=True)
class Sides:
    """Where `times`, s, is None the steady state is meant."""

    conditions: Mapping[str, Condition]

    @property
    def airs(self) -> dict[str, float]:
        """The steady temperature of each environment that has one, °C."""
        return {name: condition.air for name, condition in self.conditions.items() if condition.temperature}

    @property
    def by_warmth(self) -> list[str]:
        """Those environments, the warmest first."""
        return sorted(self.airs, key=lambda name: -self.airs[name])

    @property
    def ends(self) -> tuple[str, str] | None:
        """`inside` and `outside`, or else the warmest and the coldest environment."""
        if all(side in self.airs for side in SIDES):
            return SIDES
        return (self.by_warmth[0], self.by_warmth[-1]) if len(self.airs) > 1 else None

    @property
    def films(self) -> float:
        """The surface resistances of those two together, m²·K/W."""
        return sum(1 / max(self.conditions[name].coefficient, 1e-9) for name in self.ends or ())

    @property
    def judged(self) -> list[str]:
        """The warm sides: the airs that are warmer than the coldest environment, the warmest first."""
        coldest = min(self.airs.values()) + 1e-9  # the mean of a table has round-off
        return [name for name in self.by_warmth if self.airs[name] > coldest and self.conditions[name].kind != "other"]

    @property
    def flagged(self) -> list[str]:
        """Those whose faces are flagged where colder than their air: all but the outside of a heated room."""
        return [name for name in self.by_warmth if self.is_judged(name, None)]

    @property
    def rooms(self) -> list[str]:
        """The warm sides that take the inner film of a moisture check."""
        return [name for name in self.judged if self.conditions[name].kind == "room"]

    @property
    def shown(self) -> list[str]:
        """Those that a picture is about: the judged ones, or else the first."""
        return self.judged or self.flagged[:1] or list(self.conditions)[:1]

    def lead(self, name: str, times: Floats | None = None) -> Floats:
        """By how much an air is warmer than the coldest, K."""
        airs = {name: own.temperature.at(times) for name, own in self.conditions.items() if own.temperature}
        return np.asarray(airs[name] - np.min(list(airs.values()), axis=0))

    def is_judged(self, name: str, times: Floats | None) -> Booleans:
        """Outdoors, a heated building is not judged on each warm afternoon, nor for the dew of a clear night."""
        kind = self.conditions[name].kind
        is_heated = any(
            self.airs[room] > self.airs[name] + 1e-9 for room in self.airs if self.conditions[room].kind != "outdoor"
        )
        return np.full(() if times is None else times.shape, kind == "room" or (kind == "outdoor" and not is_heated))
