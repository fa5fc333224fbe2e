"""The choice of a scheme for a stepped run, and of the code that takes its steps."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from coldbridge.fem.linear.system import System
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time import banded, stepping, tr_bdf2
from coldbridge.fem.time.compiled import can_compile
from coldbridge.fem.time.dense_output import Steps
from coldbridge.fem.time.run import Run
from coldbridge.fem.time.step_control import control_of
from coldbridge.fem.time.timeline import SAME_TIME

_STEPS_PER_STOP, _STEPS_PER_CORNER, _STEPS_PER_CYCLE = 3, 10, 40
"""The steps, roughly, that both orders together take for a stop, a corner of an input and a cycle of a sine."""
_MANY_STEPS = 1000
"""Without the kernel, so many steps take longer than loading it."""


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
    corners = max(np.count_nonzero(signal.times < stops[-1]) for signal in physics.signals)
    steps = _STEPS_PER_STOP * len(stops) + _STEPS_PER_CORNER * corners + _STEPS_PER_CYCLE * cycles
    return (physics.has_latent_heat or bool(steps > _MANY_STEPS)) and banded.is_banded(system) and can_compile()
