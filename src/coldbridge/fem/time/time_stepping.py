"""The choice of a scheme for a stepped run, and of the code that takes its steps."""

import math
from collections.abc import Iterator
from itertools import islice

from coldbridge.fem.linear.system import System
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time import banded, stepping, tr_bdf2
from coldbridge.fem.time.compiled import can_compile
from coldbridge.fem.time.dense_output import Steps
from coldbridge.fem.time.run import Run
from coldbridge.fem.time.step_control import control_of
from coldbridge.fem.time.timeline import SAME_TIME

_MANY_CHANGES = 50
"""Each corner or quarter of a sine takes some ten steps in each order. So many take as long as loading the kernel."""


def step(balance: Balance, first: stepping.State, run: Run) -> Iterator[Steps]:
    """Step to the end of the timeline, by the scheme that the case names or else by TR-BDF2 with error control."""
    if time_step := run.schedule.time_step:
        scheme = stepping.backward_euler if run.schedule.scheme == "backward-euler" else stepping.crank_nicolson
        count = math.ceil(run.timeline.times[-1] / time_step * (1 - SAME_TIME))
        return stepping.in_blocks(first, islice(scheme(balance, first, time_step), count))
    stepper = banded.stepper if _is_worth_compiling(balance.system, run) else tr_bdf2.stepper
    return tr_bdf2.solve(balance, first, run.timeline.stops, control_of(balance.system, run), stepper)


def _is_worth_compiling(system: System, run: Run) -> bool:
    """Tell whether a run is 1D and long. The case alone decides, so that it gives the same digits every time."""
    stops, physics = run.timeline.stops, system.physics
    cycles = max((stops[-1] / signal.period for signal in physics.signals if signal.amplitude), default=0)
    is_long = physics.has_latent_heat or len(stops) + 4 * cycles > _MANY_CHANGES
    return is_long and banded.is_banded(system) and can_compile()
