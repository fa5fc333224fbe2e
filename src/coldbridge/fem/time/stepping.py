"""Time stepping: backward Euler, Crank–Nicolson, and TR-BDF2 with error control.

Each stage solves σ·H(T) + R(T, t) = known, for the stored heat H and the outflow R of `Balance`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, islice, pairwise

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.climate.signals import Signal
from coldbridge.errors import SolveError
from coldbridge.fem.nonlinear import Balance, NotSettledError
from coldbridge.fem.time.history import TimeBlock

_DAMPED_STEPS = 2
_GAMMA = 2 - math.sqrt(2)
_DIAGONAL, _WEIGHT = _GAMMA / 2, math.sqrt(2) / 4
_FINEST = 45
"""An interval is halved at most so often."""


@dataclass(frozen=True)
class State:
    """The model at one time, s."""

    time: float
    field: Floats
    stored: Floats
    outflow: Floats
    crossing: Floats
    """The heat flows, less what the fixed nodes store."""
    heat_flows: Floats
    heat: Floats
    middle: "State | None" = None
    """The stage within the step that led here."""


def start(balance: Balance, field: Floats) -> State:
    crossing = balance.heat_flows(field, 0.0)
    return State(0.0, field, balance.stored(field), balance.outflow(field, 0.0), crossing, crossing, 0 * crossing)


def _stage(balance: Balance, earlier: Sequence[State], weights: Sequence[float], step: float, time: float) -> State:
    """H₁ − H₀ + step · Σ weight·R = 0, over the earlier states and, with the last weight, the new one."""
    first, shift, system = earlier[0], 1 / (step * weights[-1]), balance.system
    known = list(zip(weights, earlier, strict=False))
    target = shift * first.stored - sum(weight / weights[-1] * state.outflow for weight, state in known if weight)
    latest = [first.middle, *earlier][-2:] if first.middle else earlier
    guess = _through(latest, time) @ np.array([state.field for state in latest])
    field = balance.solve(shift, target, time, guess)
    stored, crossing = balance.stored(field), balance.heat_flows(field, time)
    held = system.boundary.shares @ (stored - first.stored)[system.boundary.fixed]
    heat = first.heat + held + step * (weights[-1] * crossing + sum(weight * state.crossing for weight, state in known))
    # The stage's own equation gives the outflow at the free nodes, which are all that need it.
    return State(time, field, stored, target - shift * stored, crossing, crossing + held / (time - first.time), heat)


def _through(states: Sequence[State], time: float) -> Floats:
    """The weight of each in the polynomial through them."""
    times = [state.time for state in states]
    return np.array([math.prod((time - other) / (own - other) for other in times if other != own) for own in times])


def backward_euler(balance: Balance, state: State, step: float) -> Iterator[State]:
    """([C]/Δτ + [K]) T₁ = [C]/Δτ·T₀ + F₁"""
    for number in count(1):
        yield (state := _stage(balance, [state], [0, 1], step, number * step))


def crank_nicolson(balance: Balance, state: State, step: float) -> Iterator[State]:
    """(2[C]/Δτ + [K]) T₁ = (2[C]/Δτ − [K]) T₀ + F₀ + F₁

    After the start and after a sudden change, two steps are each taken as two half steps of backward Euler
    (Rannacher). They have the same matrix, damp the ringing, and keep the second order.
    """
    shocks = [0, *_sudden_changes(balance.system.physics.signals, step)]
    damped = {math.floor(shock / step + 1e-9) + later for shock in shocks for later in range(1, _DAMPED_STEPS + 1)}
    damped |= {math.ceil(shock / step - 1e-9) + _DAMPED_STEPS for shock in shocks}
    for number in count(1):
        if number in damped:
            state = _stage(balance, [state], [0, 1], step / 2, (number - 0.5) * step)
            state = _stage(balance, [state], [0, 1], step / 2, number * step)
        else:
            state = _stage(balance, [state], [0.5, 0.5], step, number * step)
        yield state


def _sudden_changes(signals: Sequence[Signal], step: float) -> Iterator[float]:
    """The ends of each piece of a table that covers a fifth of its range within one step."""
    for signal in signals:
        sudden = (np.abs(np.diff(signal.values)) > np.ptp(signal.values) / 5) & (np.diff(signal.times) <= step)
        yield from [*signal.times[:-1][sudden], *signal.times[1:][sudden]]


def controlled(balance: Balance, state: State, stops: Floats, allowed: Callable[[State], float]) -> Iterator[State]:
    """TR-BDF2, which is L-stable. Each interval between `stops` is halved until a step errs by under `allowed`, K."""
    step = stops[0] / 2**8
    state = _stage(balance, [state], [0, 1], step / 2**10, step / 2**10)  # takes up any jump at a fixed surface
    for end in stops:
        begin, length = state.time, end - state.time
        level, done = max(0, math.ceil(math.log2(length / step) - 0.2)), 0.0
        while done < 1:
            step = length / 2**level
            reached = end if done + 0.5**level >= 1 else begin + done * length + step
            trial, error = _tr_bdf2(balance, state, step, reached)
            if (error := error / allowed(trial)) > 1:
                if (level := level + 1) > _FINEST:
                    raise SolveError(f"the time step collapsed at {state.time:g} s; smooth the steepest table")
                continue
            yield (state := trial)
            done += 0.5**level
            # A step may double only where two of them end, so that the last one ends with the interval.
            if error < 1 / 12 and (done >= 1 or done * 2 ** (level - 1) % 1 == 0):
                level, step = max(level - 1, 0), 2 * step


def _tr_bdf2(balance: Balance, state: State, step: float, end: float) -> tuple[State, float]:
    """One step, and its distance from the third-order solution that the same stages give (Hosea and Shampine)."""
    try:
        middle = _stage(balance, [state], [_DIAGONAL, _DIAGONAL], step, state.time + _GAMMA * step)
        final = _stage(balance, [state, middle], [_WEIGHT, _WEIGHT, _DIAGONAL], step, end)
    except NotSettledError:
        return replace(state, time=end), math.inf
    defect = ((4 * _WEIGHT - 1) * state.outflow - middle.outflow + 2 * _DIAGONAL * final.outflow) / (3 * _DIAGONAL)
    error = balance.solver(final.field, 1 / (step * _DIAGONAL))(defect[balance.system.boundary.free], tolerance=1e-2)
    return replace(final, middle=middle), float(np.abs(error).max(initial=0))


def stretches(first: State, states: Iterator[State], times: Floats, length: int) -> Iterator[TimeBlock]:
    """The states at `times`, by the polynomial through a step's stages, in stretches of so many."""

    def rows() -> Iterator[tuple[Floats, ...]]:
        steps = pairwise(chain([first], states))
        before, after = next(steps)
        for time in times:
            while after.time < time * (1 - 1e-11):
                before, after = next(steps)
            stages = [before, after.middle, after] if after.middle else [before, after]
            values = [
                (state.field, state.heat_flows, state.heat, np.array([(state.stored - first.stored).sum()]))
                for state in stages
            ]
            weights = _through(stages, min(time, after.time))
            yield tuple(weights @ np.array(own) for own in zip(*values, strict=True))

    source = rows()
    for begin in range(0, len(times), length):
        fields, *others = (np.transpose(column) for column in zip(*islice(source, length), strict=True))
        yield TimeBlock(times[begin : begin + length], fields, np.eye(fields.shape[1]), *others)
