"""What a transient run is to do, on whichever mesh."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from coldbridge.fem.margins import CHORD_SHARE, LEAST_CHORD_ERROR
from coldbridge.fem.problem import Tolerances
from coldbridge.fem.time.timeline import Schedule, Timeline


@dataclass(frozen=True)
class Run:
    """Everything about a transient but its mesh."""

    schedule: Schedule
    timeline: Timeline
    slowest: float
    """The greatest time constant, s."""
    tolerances: Tolerances
    projected: bool
    """Whether the linear model is solved by model order reduction, whatever is nonlinear in the whole one."""
    progress: Callable[[float], None]
    is_linear_within: bool
    """Whether all that is nonlinear lies on the faces, so that `surface_reduction` may replace time stepping."""
    start_up: float
    """The time, s, before which the tolerances may widen as 1/t, if nothing earlier is asked for. It may be 0."""
    limits: Mapping[tuple[str, int], float]
    """The temperatures, °C, whose times are asked for, by series and row."""
    soils: tuple[str, ...] = ()
    """The materials in which the depth of frost is followed."""

    @property
    def chord_error(self) -> float:
        """Return how far the recorded series may lie from the solution between their times, K."""
        return max(CHORD_SHARE * self.tolerances.temperature, LEAST_CHORD_ERROR)
