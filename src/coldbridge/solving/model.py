"""The model that is to be solved, whatever kind of case it came from."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from coldbridge.case.settings import Accuracy, Transient
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.form import Geometry
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Materials
from coldbridge.physics.prescriptions import Prescription
from coldbridge.physics.sides import Sides

Progress = Callable[[str, float | None], None]
"""A function that is told the current stage of the work, and the share of it that is done if that is known."""
_HOT_RANGE = 100.0
"""K. Weather stays within this range of temperature, and a fire or an oven does not."""


def ignore_progress(stage: str, done: float | None) -> None:
    """Ignore a report of progress."""


@dataclass(frozen=True)
class Model:
    """A problem of heat conduction. With the first four fields alone, it asks for the steady state and no more."""

    geometry: Geometry
    conditions: Mapping[str, Condition]
    materials: Materials
    accuracy: Accuracy
    probes: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """mm"""
    transient: Transient | None = None
    period: float | None = None
    """The period of the periodic response, s."""
    needs_sensitivity: bool = False
    """Whether to find how the steady state depends on each material and film."""
    between: tuple[str, str] | None = None
    """The warm and the cold environment whose coupling matters, if the case names them."""
    checks: tuple[Prescription, ...] = ()
    """The checks against building codes. The model is solved again under the conditions that each prescribes."""
    is_mirrored: bool = False
    """Whether the model goes on as its mirror image beyond its cut planes, as a panel does in any case."""
    start: datetime | None = None
    """The date of t = 0, if the case or a file gives one. `climate.calendar` gives the dates of other times."""
    started: float = field(default_factory=time.monotonic)
    """The time at which the clock of `accuracy.max_time` began, s."""

    @property
    def sides(self) -> Sides:
        return Sides(self.conditions)

    @property
    def extremes(self) -> tuple[float, float]:
        """Return the lowest and the highest temperature of the initial state and of any air at any time, °C."""
        temperatures = [*self.materials.span]
        for condition in self.conditions.values():
            if air := condition.temperature:
                temperatures += air.values.min() - abs(air.amplitude), air.values.max() + abs(air.amplitude)
        return min(temperatures), max(temperatures)

    @property
    def is_hot(self) -> bool:
        """Tell whether temperatures range so widely that a cavity cannot keep its steady conductance through time."""
        return self.extremes[1] - self.extremes[0] > _HOT_RANGE

    def tolerances(self, dimension: int) -> tuple[float, float]:
        """Return the relative tolerance on heat flow, and the tolerance on temperature in K."""
        return self.accuracy.tolerances(dimension, self.materials.span[1] - self.materials.span[0])

    def check_capacities(self, names: Iterable[str]) -> None:
        """Raise if a run through time lacks the heat capacity of one of these materials."""
        if not (self.transient or self.period):
            return
        if lacking := [name for name in dict.fromkeys(names) if self.materials.medium(name).capacity is None]:
            table = "transient" if self.transient else "periodic"
            message = f"needs density and specific_heat, since the case has [{table}]"
            raise CaseError(*(Problem(message, f"materials.{name}") for name in lacking))
