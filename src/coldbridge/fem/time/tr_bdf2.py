"""TR-BDF2 with error control, on any mesh. The scheme is L-stable and of second order.

A step is a trapezoidal stage, and a stage of the second-order backward difference formula.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.nonlinear import Balance, NotSettledError
from coldbridge.fem.time.dense_output import HeatBalance, Steps
from coldbridge.fem.time.phase_change import Fronts
from coldbridge.fem.time.step_control import (
    CHECKED,
    DEFECT,
    DIAGONAL,
    GAMMA,
    SHORTEST_STEP,
    WEIGHT,
    Control,
    allowed_flow,
    allowed_temperature,
    collapse,
    parabola,
    parabola_slope,
)
from coldbridge.fem.time.stepping import State, block_length, stage, straight_steps

_LONGER_STEP = 0.2
"""In halvings. A new interval may start with a step that is 2^0.2, or 15 %, longer than the last, to fit its length."""
_MAY_DOUBLE = 1 / 12
"""The share of the allowed error below which a step doubles. That multiplies its error by 8, which leaves a margin."""
_SETTLED_SHARE = 0.2
"""At a front, Newton's method ends with a correction below this share of the further error that a step may make."""
_ESTIMATE_TOLERANCE = 1e-2
"""The relative tolerance of the solve for a step's error, which needs only two digits."""


class Stages(NamedTuple):
    """The inner stage and the end of some consecutive steps. Each series is [row, time]."""

    times: Floats
    stored: Floats
    """H of the whole solid, J, as one row."""
    fields: Floats
    conducted: Floats
    """The heat flow from each environment, less what the fixed nodes store, W."""
    in_fixed_nodes: Floats
    """H of the fixed nodes of each environment, J."""


Stepper = Callable[[Balance, State, Floats, Control], Iterator[Stages]]
"""Steps from a state through some stops, s."""


def solve(balance: Balance, first: State, stops: Floats, control: Control, stepper: Stepper) -> Iterator[Steps]:
    """Take up a jump at the start, step through the stops, and add the heat balance to the stages."""
    start = stage(balance, [first], [0, 1], control.jump_step, control.jump_step)
    start = replace(start, heat_flows=start.conducted)
    yield straight_steps(first, [first, start])
    last, flows, heat = _gather(balance, [start]), start.heat_flows, start.heat
    for block in stepper(balance, start, stops, control):
        last = Stages(*(np.concatenate([old[..., -1:], new], axis=-1) for old, new in zip(last, block, strict=True)))
        all_flows, all_heat = _heat_flows(last, flows), heat[:, None] + _heat(last)
        yield Steps(last.times, last.fields, HeatBalance(all_flows, all_heat, last.stored - first.stored.sum()))
        flows, heat = all_flows[:, -1], all_heat[:, -1]


def _by_stage(series: Floats) -> Floats:
    """Split a series into the start, the inner stage and the end of each step, along a last axis."""
    return np.stack([series[:, :-1:2], series[:, 1::2], series[:, 2::2]], axis=-1)


def _heat_flows(stages: Stages, at_the_start: Floats) -> Floats:
    """Add what the fixed nodes store, which is the slope of its parabola, to the heat flows, W."""
    flows, stored, steps = stages.conducted.copy(), _by_stage(stages.in_fixed_nodes), np.diff(stages.times[::2])
    flows[:, 0] = at_the_start
    flows[:, 1::2] += (stored - stored[..., :1]) @ parabola_slope(GAMMA) / steps
    flows[:, 2::2] += (stored - stored[..., :1]) @ parabola_slope(1) / steps
    return flows


def _heat(stages: Stages) -> Floats:
    """Integrate the heat flows from the first stage on, J. The scheme's own weights make the heat balance exact."""
    heat, flows, steps = np.zeros_like(stages.conducted), _by_stage(stages.conducted), np.diff(stages.times[::2])
    heat[:, 2::2] = np.cumsum(steps * (flows @ [WEIGHT, WEIGHT, DIAGONAL]), axis=1)
    heat[:, 1::2] = heat[:, :-1:2] + steps * (flows @ [DIAGONAL, DIAGONAL, 0])
    return heat + stages.in_fixed_nodes - stages.in_fixed_nodes[:, :1]


def _gather(balance: Balance, states: list[State]) -> Stages:
    in_fixed_nodes = balance.system.boundary.sum_fixed
    values = [(s.time, s.stored.sum(keepdims=True), s.field, s.conducted, in_fixed_nodes(s.stored)) for s in states]
    return Stages(*map(np.transpose, zip(*values, strict=True)))


def stepper(balance: Balance, start: State, stops: Floats, control: Control) -> Iterator[Stages]:
    """Step with NumPy and the solvers of the balance."""
    states = _states(balance, start, stops, control)
    while block := list(islice(states, 2 * block_length(start))):
        yield _gather(balance, block)


def _states(balance: Balance, state: State, stops: Floats, control: Control) -> Iterator[State]:
    """Yield the inner stage and the end of each step.

    A step is an interval between two stops, halved some times. Few sizes then occur, and their matrices are kept.
    """
    step, peak, fronts = control.first_step, 0.0, Fronts(balance.system)
    allowed = control.temperature
    for end in stops:
        start, length = state.time, end - state.time
        fewest = math.ceil(math.log2(max(control.least_steps, length / control.longest_step)))
        halvings = max(fewest, math.ceil(math.log2(length / step) - _LONGER_STEP))
        done = 0.0
        while done < 1:
            step = length / 2**halvings
            reached = end if done + 0.5**halvings >= 1 else start + done * length + step
            settled = _SETTLED_SHARE * (allowed - control.temperature)
            try:
                middle = stage(balance, [state], [DIAGONAL, DIAGONAL], step, state.time + GAMMA * step, settled)
                final = stage(balance, [state, middle], [WEIGHT, WEIGHT, DIAGONAL], step, reached, settled)
            except NotSettledError:
                error = math.inf
            else:
                errors = _errors(balance, [state, middle, final], step)
                allowed = allowed_temperature(control, reached, fronts.ranges(final.field, beyond_the_peak=True).max())
                limits = [allowed_flow(control, reached, flow, peak) for flow in final.conducted]
                of_flows = (np.abs(errors @ balance.system.flow_rows.T) / limits).max()
                error = max(np.abs(errors).max() / allowed, of_flows)
            if error > 1:
                halvings += 1
                if step < SHORTEST_STEP * max(state.time, length):
                    raise collapse(state.time)
                continue
            state, peak = replace(final, middle=middle), max(peak, np.abs(final.conducted).max() * math.sqrt(reached))
            yield from (middle, state)
            done += 0.5**halvings
            # A step may double only where two of them end, so that the last one ends with the interval.
            if error < _MAY_DOUBLE and (done >= 1 or done * 2 ** (halvings - 1) % 1 == 0):
                halvings, step = max(halvings - 1, fewest), 2 * step


def _errors(balance: Balance, stages: list[State], step: float) -> Floats:
    """Return the error of each node at the end of a step, and that of its parabola between the stages, K.

    The first is the distance from the third-order solution that the same stages give, and the second comes from the
    parabola's residual. Both are filtered through the stage's matrix, so that stiff modes do not inflate them.
    """
    system, time = balance.system, stages[0].time + CHECKED * step
    fixed, free = system.boundary.fixed, system.boundary.free
    errors = np.zeros((2, system.space.size))
    between = np.dot(parabola(CHECKED), [state.field for state in stages])
    errors[1, fixed] = between[fixed] - system.loads.fixed_values @ system.physics.inputs(time)
    if len(free):
        field, stored, shift = between - errors[1], [state.stored for state in stages], 1 / (step * DIAGONAL)
        residual = np.dot(parabola_slope(CHECKED), stored) / step + balance.outflow(field, time)
        if system.space.mesh.dimension == 1:
            # Where a node melts, the parabolas of T and of H part. In 2D and 3D the mesh's own ripple is far greater.
            residual += shift * (balance.stored(field) - np.dot(parabola(CHECKED), stored))
        defects = np.dot(DEFECT, [state.outflow for state in stages]), residual
        solver = balance.solver(stages[-1].field, shift, stages[-1].time)
        errors[:, free] = [solver(defect[free], tolerance=_ESTIMATE_TOLERANCE) for defect in defects]
    return errors
