"""Time stepping of dH/dt + R(T, t) = 0, for the stored heat H and the outflow R of each node.

Backward Euler, Crank–Nicolson and TR-BDF2 are all made of implicit stages H₁ − H₀ + Δt·Σ wᵢ·Rᵢ = 0.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time.dense_output import HeatBalance, Steps
from coldbridge.fem.time.timeline import is_large_change

_DAMPED_STEPS = 2
"""The steps of Crank–Nicolson that backward Euler replaces after a sudden change, as is usual in Rannacher's method."""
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


def stage(
    balance: Balance, earlier: Sequence[State], weights: Sequence[float], step: float, time: float, settled: float = 0
) -> State:
    """Solve H₁ − H₀ + step·Σ wᵢ·Rᵢ = 0. The weights are those of the earlier states, and last of the new one."""
    first, shift = earlier[0], 1 / (step * weights[-1])
    known = list(zip(weights, earlier, strict=False))
    target = shift * first.stored - sum(weight / weights[-1] * state.outflow for weight, state in known if weight)
    latest = [first.middle, *earlier][-2:] if first.middle else earlier
    guess = _lagrange_weights(latest, time) @ np.array([state.field for state in latest])
    field = balance.solve(shift, target, time, guess, settled)
    stored, flows = balance.stored(field), balance.heat_flows(field, time)
    if settled:  # The heat that Newton's method has not yet placed stays in H, for the next stage. So none is lost.
        stored -= balance.unbalanced(target - shift * stored, flows, time) / shift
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
        state = stage(balance, [state], [0, 1], step, number * step)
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
            state = stage(balance, [state], [0, 1], step / 2, (number - 0.5) * step)
            state = stage(balance, [state], [0, 1], step / 2, number * step)
        else:
            state = stage(balance, [state], [0.5, 0.5], step, number * step)
        yield state


def block_length(state: State) -> int:
    return int(np.clip(_VALUES_PER_BLOCK // (2 * len(state.field)), *_BLOCK_LENGTHS))


def straight_steps(first: State, states: Sequence[State]) -> Steps:
    """Join the states by straight lines. The stored heat is counted from `first`."""

    def series(values: list[Floats] | list[float]) -> Floats:
        ends = np.repeat(np.array(values).T, 2, axis=-1)
        return np.asarray((ends[..., 1:] + ends[..., :-1]) / 2)

    flows, heat = series([state.heat_flows for state in states]), series([state.heat for state in states])
    stored = series([(state.stored - first.stored).sum(keepdims=True) for state in states])
    times, fields = series([state.time for state in states]), series([state.field for state in states])
    return Steps(times, fields, HeatBalance(flows, heat, stored))


def in_blocks(first: State, states: Iterator[State]) -> Iterator[Steps]:
    """Gather the states of a scheme with fixed steps into blocks."""
    last = first
    while block := list(islice(states, block_length(first))):
        yield straight_steps(first, [last, *block])
        last = block[-1]
