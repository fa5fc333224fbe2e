"""The role of each environment. This module alone decides whose surfaces get an f_Rsi and flags."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.case.shapes import SIDES
from coldbridge.physics.conditions import Condition

_ROUND_OFF = 1e-9
"""Air temperatures that differ by less count as equal, K. The mean of a table carries round-off."""
_LEAST_COEFFICIENT = 1e-9
"""The heat transfer coefficient taken for a surface that only radiates, W/(m²·K). It keeps 1/h finite."""


@dataclass(frozen=True)
class Sides:
    """The environments of a model, sorted by their roles. In the methods, `times` is in s, and None is steady."""

    conditions: Mapping[str, Condition]

    @property
    def airs(self) -> dict[str, float]:
        """Return the steady air temperature of each environment that has one, °C."""
        return {name: condition.air for name, condition in self.conditions.items() if condition.temperature}

    @property
    def by_warmth(self) -> list[str]:
        """List the environments that have a temperature, the warmest first."""
        return sorted(self.airs, key=lambda name: -self.airs[name])

    @property
    def main_pair(self) -> tuple[str, str] | None:
        """Return the two main sides: `inside` and `outside`, or else the warmest and the coldest environment."""
        if all(side in self.airs for side in SIDES):
            return SIDES
        return (self.by_warmth[0], self.by_warmth[-1]) if len(self.airs) > 1 else None

    @property
    def surface_resistance(self) -> float:
        """Return the sum of the surface resistances of the two main sides, m²·K/W."""
        return sum(1 / max(self.conditions[name].coefficient, _LEAST_COEFFICIENT) for name in self.main_pair or ())

    @property
    def judged(self) -> list[str]:
        """List the warm sides, the warmest first. A warm side is any air warmer than the coldest environment."""
        coldest = min(self.airs.values()) + _ROUND_OFF
        return [name for name in self.by_warmth if self.airs[name] > coldest and self.conditions[name].kind != "other"]

    @property
    def flagged(self) -> list[str]:
        """List the environments whose surfaces can raise a flag, the warmest first. See `is_judged`."""
        return [name for name in self.by_warmth if self.can_be_flagged(name, None)]

    @property
    def shown(self) -> list[str]:
        """List the environments that pictures show: the warm sides, or the first environment if there are none."""
        return self.judged or self.flagged[:1] or list(self.conditions)[:1]

    def excess_temperature(self, name: str, times: Floats | None = None) -> Floats:
        """Return how much warmer an environment is than the coldest one at each time, K."""
        signals = {side: condition.temperature for side, condition in self.conditions.items()}
        airs = {side: signal.at(times) for side, signal in signals.items() if signal}
        return np.asarray(airs[name] - np.min(list(airs.values()), axis=0))

    def can_be_flagged(self, name: str, times: Floats | None) -> Booleans:
        """Tell for each time whether the surfaces of an environment can raise a flag.

        Those of a room always can. Those outdoors can only if the building is not heated, as in a cold store.
        Otherwise every warm afternoon, and the dew of every clear night, would raise one.
        """
        kind = self.conditions[name].kind
        indoors = [air for side, air in self.airs.items() if self.conditions[side].kind != "outdoor"]
        is_heated = any(air > self.airs[name] + _ROUND_OFF for air in indoors)
        return np.full(() if times is None else times.shape, kind == "room" or (kind == "outdoor" and not is_heated))
