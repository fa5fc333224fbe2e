"""The coefficients of TR-BDF2, and what its steps must keep to. Both the general and the compiled stepper use them."""

import math
from typing import NamedTuple

from coldbridge.errors import SolveError
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import (
    COARSE_STEP_SLACK,
    FLOW_STEP_SHARE,
    FRONT_STEP_SHARE,
    ORDER,
    RIPPLE_SHARE,
    SMALL_FLOW,
    STEP_SHARE,
)
from coldbridge.fem.time.compiled import inner
from coldbridge.fem.time.run import Run

GAMMA = 2 - math.sqrt(2)
"""The share of a step that the trapezoidal stage takes. With this value both stages have one matrix."""
DIAGONAL, WEIGHT = GAMMA / 2, math.sqrt(2) / 4
"""The weights of a stage's own outflow, and of the two earlier outflows in the second stage."""
DEFECT = ((4 * WEIGHT - 1) / (3 * DIAGONAL), -1 / (3 * DIAGONAL), 2 / 3)
"""The weights of the three outflows in the distance from the third-order solution (Hosea and Shampine, 1996)."""
CHECKED = 0.25
"""The share of a step at which the parabola through its stages strays most, and is checked."""


def parabola(share: float) -> tuple[float, float, float]:
    """Return the weights of the three stages in their parabola, at a share of the step."""
    return (
        (share - GAMMA) * (share - 1) / GAMMA,
        share * (share - 1) / (GAMMA**2 - GAMMA),
        share * (share - GAMMA) / (1 - GAMMA),
    )


def parabola_slope(share: float) -> tuple[float, float, float]:
    """Return their weights in its slope, times the step."""
    return (2 * share - GAMMA - 1) / GAMMA, (2 * share - 1) / (GAMMA**2 - GAMMA), (2 * share - GAMMA) / (1 - GAMMA)


_STEPS_PER_CYCLE = 6
"""The least steps in a cycle of a sine, between two stops or not. With fewer, the stages could miss its swing."""
_FIRST_STEP, _JUMP_STEP = 2**-8, 2**-18
"""The first step as a share of the shortest time that matters, and the step of backward Euler that takes up a jump at
the start, as a share of the time to the first reading. Both are small by judgement: a step that is too short grows."""
SHORTEST_STEP = 2**-48
"""As a share of the time. A shorter step is near the round-off of the time itself."""


class Control(NamedTuple):
    """The limits on the steps of one run. Times are in s."""

    temperature: float
    """The error that a step may make, K."""
    ripple_share: float
    at_a_front: float
    """Where a front ripples, it may be this share of the range of temperature in the front's cell, up to so many K."""
    start_up: float
    """Before this time, the limits at a front and on the heat flows widen as 1/t."""
    heat_flow: float
    """The relative error that a step may make in a heat flow."""
    small_flow: float
    least_flow: float
    """A flow is measured against at least this share of the greatest, and at least so many W."""
    jump_step: float
    first_step: float
    longest_step: float
    least_steps: int
    """Between two stops."""


def control_of(system: System, run: Run) -> Control:
    """Set the limits. The lower order takes longer steps, so that the difference of the orders shows their error."""
    is_coarse, tolerances = system.space.cell.order < ORDER, run.tolerances
    slack, least_steps = (COARSE_STEP_SLACK, 1) if is_coarse else (1, 2)
    periods = [signal.period for signal in system.physics.signals if signal.amplitude]
    longest = min(periods, default=math.inf) / (_STEPS_PER_CYCLE * least_steps)
    shortest = float(min(run.timeline.stops[0], run.slowest, longest))
    return Control(
        temperature=slack * STEP_SHARE * tolerances.temperature,
        ripple_share=slack * RIPPLE_SHARE,
        at_a_front=slack * FRONT_STEP_SHARE * tolerances.temperature,
        start_up=float(run.start_up),
        heat_flow=slack * FLOW_STEP_SHARE * tolerances.heat_flow,
        small_flow=SMALL_FLOW,
        least_flow=system.noise_floor,
        jump_step=_JUMP_STEP * min(float(run.timeline.times[1]), shortest),
        first_step=_FIRST_STEP * shortest,
        longest_step=longest,
        least_steps=least_steps,
    )


@inner
def allowed_temperature(control: Control, time: float, front_range: float) -> float:
    """Return the error that a step may make, K. It need not be smaller than the ripple at a front."""
    at_a_front = min(control.ripple_share * front_range, control.at_a_front * max(1.0, control.start_up / time))
    return max(control.temperature, at_a_front)


@inner
def allowed_flow(control: Control, time: float, flow: float, peak: float) -> float:
    """Return the error that a step may make in a heat flow, W.

    `peak` is the greatest flow·√t so far. That leaves out the start, where a jump draws an unbounded flow like 1/√t.
    """
    size = max(max(abs(flow), control.small_flow * peak / math.sqrt(time)), control.least_flow)
    return control.heat_flow * size * max(1.0, control.start_up / time)


def collapse(time: float) -> SolveError:
    return SolveError(f"the time step collapsed at {time:g} s; smooth the steepest table")
