"""Time stepping of dH/dt + R(T, t) = 0, for the stored heat H and the outflow R of each node.

Backward Euler, Crank–Nicolson and TR-BDF2 are all made of implicit stages H₁ − H₀ + Δt·Σ wᵢ·Rᵢ = 0.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError
from coldbridge.fem.nonlinear import Balance, NotSettledError
from coldbridge.fem.time.dense_output import HeatBalance, Steps
from coldbridge.fem.time.timeline import is_large_change

_DAMPED_STEPS = 2
"""The steps of Crank–Nicolson that backward Euler replaces after a sudden change, as is usual in Rannacher's method."""
_GAMMA = 2 - math.sqrt(2)
"""The share of a step that the trapezoidal stage of TR-BDF2 takes. With this value both stages have one matrix."""
_DIAGONAL, _WEIGHT = _GAMMA / 2, math.sqrt(2) / 4
"""The weights of a stage's own outflow, and of the two earlier outflows in the second stage."""
_FIRST_STEP, _JUMP_STEP = 2**-8, 2**-10
"""The first step as a share of the first interval, and the share of that step which takes up a jump at the start.

Both are small by judgement: a step that is too short soon doubles.
"""
_LONGER_STEP = 0.2
"""In halvings. A new interval may start with a step that is 2^0.2, or 15 %, longer than the last, to fit its length."""
_MAY_DOUBLE = 1 / 12
"""The share of the allowed error below which a step doubles. That multiplies its error by 8, which leaves a margin."""
_MOST_HALVINGS = 45
"""A step that is halved more often is near the round-off of the time itself."""
_ESTIMATE_TOLERANCE = 1e-2
"""The relative tolerance of the solve for a step's error, which needs only two digits."""
_VALUES_PER_BLOCK, _BLOCK_LENGTHS = 500_000, (4, 64)
"""Bound the memory of a time block, and its count of steps, which sets how often a run reports and may stop."""


@dataclass(frozen=True)
class State:
    """The model at one time, s."""

    time: float
    field: Floats
    stored: Floats
    """H of each node, J."""
    outflow: Floats
    """R of each node, W. It is valid at the free nodes."""
    conducted: Floats
    """The heat flow from each environment, less what the fixed nodes store, W."""
    heat_flows: Floats
    heat: Floats
    """The heat that has entered from each environment since the start, J."""
    middle: "State | None" = None
    """The inner stage of the step that led here."""


def initial_state(balance: Balance, field: Floats) -> State:
    flows = balance.heat_flows(field, 0.0)
    return State(0.0, field, balance.stored(field), balance.outflow(field, 0.0), flows, flows, 0 * flows)


def _stage(balance: Balance, earlier: Sequence[State], weights: Sequence[float], step: float, time: float) -> State:
    """Solve H₁ − H₀ + step·Σ wᵢ·Rᵢ = 0. The weights are those of the earlier states, and last of the new one."""
    first, shift = earlier[0], 1 / (step * weights[-1])
    known = list(zip(weights, earlier, strict=False))
    target = shift * first.stored - sum(weight / weights[-1] * state.outflow for weight, state in known if weight)
    latest = [first.middle, *earlier][-2:] if first.middle else earlier
    guess = _lagrange_weights(latest, time) @ np.array([state.field for state in latest])
    field = balance.solve(shift, target, time, guess)
    stored, flows = balance.stored(field), balance.heat_flows(field, time)
    in_fixed_nodes = balance.system.boundary.sum_fixed(stored - first.stored)
    mean_flows = weights[-1] * flows + sum(weight * state.conducted for weight, state in known)
    heat = first.heat + in_fixed_nodes + step * mean_flows
    with_storage = flows + in_fixed_nodes / (time - first.time)
    return State(time, field, stored, target - shift * stored, flows, with_storage, heat)


def _lagrange_weights(states: Sequence[State], time: float) -> Floats:
    """Return the weight of each state in the polynomial through them all, at a time."""
    knots = [state.time for state in states]
    return np.array([math.prod((time - other) / (knot - other) for other in knots if other != knot) for knot in knots])


def backward_euler(balance: Balance, state: State, step: float) -> Iterator[State]:
    """Step by (C/Δt + K)·T₁ = C/Δt·T₀ + F₁."""
    for number in count(1):
        state = _stage(balance, [state], [0, 1], step, number * step)
        yield state


def crank_nicolson(balance: Balance, state: State, step: float) -> Iterator[State]:
    """Step by (2C/Δt + K)·T₁ = (2C/Δt − K)·T₀ + F₀ + F₁.

    After the start, and after a large change within one step, two steps are each taken as two half steps of backward
    Euler (Rannacher's method). Those have the same matrix, damp the oscillation, and keep the second order.
    """
    shocks = [0.0]
    for signal in balance.system.physics.signals:
        is_sudden = is_large_change(signal) & (np.diff(signal.times) <= step)
        shocks += [*signal.times[:-1][is_sudden], *signal.times[1:][is_sudden]]
    damped: set[int] = set()
    for position in np.round(np.divide(shocks, step), 9):  # A shock within round-off of a step's end lies at that end.
        damped.update(range(math.floor(position) + 1, math.ceil(position) + _DAMPED_STEPS + 1))
    for number in count(1):
        if number in damped:
            state = _stage(balance, [state], [0, 1], step / 2, (number - 0.5) * step)
            state = _stage(balance, [state], [0, 1], step / 2, number * step)
        else:
            state = _stage(balance, [state], [0.5, 0.5], step, number * step)
        yield state


def tr_bdf2(balance: Balance, state: State, stops: Floats, allowed: Callable[[State], float]) -> Iterator[State]:
    """Step by TR-BDF2, which is L-stable and of second order, so that each step errs by no more than `allowed`, K.

    A step is an interval between two `stops`, halved some times. Few sizes then occur, and their matrices are kept.
    """
    step = _FIRST_STEP * stops[0]
    state = _stage(balance, [state], [0, 1], _JUMP_STEP * step, _JUMP_STEP * step)
    for end in stops:
        start, length = state.time, end - state.time
        halvings = max(0, math.ceil(math.log2(length / step) - _LONGER_STEP))
        done = 0.0
        while done < 1:
            step = length / 2**halvings
            reached = end if done + 0.5**halvings >= 1 else start + done * length + step
            trial, error = _tr_bdf2_step(balance, state, step, reached)
            error /= allowed(trial)
            if error > 1:
                halvings += 1
                if halvings > _MOST_HALVINGS:
                    raise SolveError(f"the time step collapsed at {state.time:g} s; smooth the steepest table")
                continue
            state = trial
            yield state
            done += 0.5**halvings
            # A step may double only where two of them end, so that the last one ends with the interval.
            if error < _MAY_DOUBLE and (done >= 1 or done * 2 ** (halvings - 1) % 1 == 0):
                halvings, step = max(halvings - 1, 0), 2 * step


def _tr_bdf2_step(balance: Balance, state: State, step: float, end: float) -> tuple[State, float]:
    """Take a trapezoidal stage and a stage of the second-order backward difference formula. Return also the error, K.

    The error is the distance from the third-order solution that the same stages give, filtered through the stage's
    matrix so that stiff modes do not inflate it (Hosea and Shampine, 1996).
    """
    try:
        middle = _stage(balance, [state], [_DIAGONAL, _DIAGONAL], step, state.time + _GAMMA * step)
        final = _stage(balance, [state, middle], [_WEIGHT, _WEIGHT, _DIAGONAL], step, end)
    except NotSettledError:
        return replace(state, time=end), math.inf
    defect = ((4 * _WEIGHT - 1) * state.outflow - middle.outflow + 2 * _DIAGONAL * final.outflow) / (3 * _DIAGONAL)
    solver = balance.solver(final.field, 1 / (step * _DIAGONAL), end)
    error = solver(defect[balance.system.boundary.free], tolerance=_ESTIMATE_TOLERANCE)
    return replace(final, middle=middle), float(np.abs(error).max(initial=0))


def dense_output(first: State, states: Iterator[State]) -> Iterator[Steps]:
    """Gather the states into blocks of steps. A step with no inner stage is a straight line."""
    length = int(np.clip(_VALUES_PER_BLOCK // (2 * len(first.field)), *_BLOCK_LENGTHS))

    def values_of(state: State) -> tuple[Floats, ...]:
        stored = np.array([(state.stored - first.stored).sum()])
        return np.array(state.time), state.field, state.heat_flows, state.heat, stored

    stages = [values_of(first)]
    while block := list(islice(states, length)):
        stages = stages[-1:]
        for state in block:
            end = values_of(state)
            half_way = tuple((before + after) / 2 for before, after in zip(stages[-1], end, strict=True))
            stages += values_of(state.middle) if state.middle else half_way, end
        times, fields, *balance = map(np.transpose, zip(*stages, strict=True))
        yield Steps(times, fields, HeatBalance(*balance))
