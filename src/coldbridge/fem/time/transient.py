"""A run through time, by whichever method suits it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import ORDER, RIPPLE_SHARE, STEP_SHARE
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.problem import Tolerances
from coldbridge.fem.time import model_reduction, stepping
from coldbridge.fem.time.history import History, Recorder, TimeBlock
from coldbridge.fem.time.phase_change import Fronts
from coldbridge.fem.time.reduced_radiation import carry
from coldbridge.fem.time.timeline import Schedule, Timeline
from coldbridge.meshing.mesh import Place


@dataclass(frozen=True)
class Run:
    """Everything about a transient but its mesh."""

    schedule: Schedule
    timeline: Timeline
    slowest: float
    """The greatest time constant, s."""
    tolerances: Tolerances
    projected: bool
    """Whether the linear model is projected, or the whole model stepped."""
    progress: Callable[[float], None]
    may_carry: bool = False
    """Whether radiation is all that is nonlinear, and may be carried as a load in place of stepping."""
    start_up: float = 0
    """Until this time, s, the tolerances may widen as 1/t, if nothing earlier is asked for."""
    limits: Mapping[tuple[str, int], float] = field(default_factory=dict)
    """The temperatures, °C, whose times are asked for, by series and row."""


def march(system: System, run: Run, probes: Sequence[Place]) -> History:
    """From the initial field to the end of the timeline, or until steady."""
    physics, timeline, balance = system.physics, run.timeline, Balance(system, run.tolerances.temperature)
    units = system.unit_solutions()

    def steady_at(time: float) -> Floats:
        linear = units @ physics.inputs(time)
        return linear if run.projected or physics.is_linear else balance.solve(0, 0, time, linear)

    start = run.schedule.initial_temperature
    initial = steady_at(0.0) if start is None else np.full(system.space.size, start)
    target = steady_at(timeline.constant_from) if math.isfinite(timeline.constant_from) else None
    recorder = Recorder(
        system, timeline, probes, target, run.schedule.steady_within, _bounds(system, initial, timeline), run.start_up
    )
    first = stepping.start(balance, initial)
    # A fixed surface that jumps at the start draws an unbounded heat flow for an instant.
    jumps = (
        system.boundary.shares
        @ (np.abs(initial[system.boundary.fixed] - system.loads.fixed_values @ physics.inputs(0.0)) > 1e-6)
        > 0
    )
    flows, nothing = np.where(jumps, np.nan, first.heat_flows)[:, None], np.zeros((len(jumps), 1))
    recorder.record(TimeBlock(timeline.times[:1], initial[:, None], np.eye(1), flows, nothing, nothing[:1]))
    error = projection = None
    if run.projected:
        projection, error = model_reduction.solve(system, units, initial, timeline, run.slowest, run.tolerances)
    elif run.may_carry and (carried := carry(system, initial, timeline, run.slowest, run.tolerances)):
        projection, error = carried
    if projection:
        recorder.record(projection)
    else:
        length = int(np.clip(500_000 // system.space.size, 4, 64))
        for stretch in stepping.stretches(first, _steps(balance, first, run), timeline.times[1:], length):
            recorder.record(stretch)
            run.progress(min(1.0, stretch.times[-1] / timeline.frames[-1]) if timeline.frames[-1] else 1.0)
            if recorder.done:
                break
    history = recorder.history(interpolate=run.schedule.scheme is None)
    return replace(history, projection=projection, projection_error=error)


def _steps(balance: Balance, first: stepping.State, run: Run) -> Iterator[stepping.State]:
    if step := run.schedule.time_step:
        scheme = stepping.backward_euler if run.schedule.scheme == "backward-euler" else stepping.crank_nicolson
        return scheme(balance, first, step)
    tolerance, fronts = run.tolerances.temperature, Fronts(balance.system)
    # In a fire or at a front the lower order takes longer steps, so that the difference shows their error too.
    slack = 3 if run.start_up and balance.system.space.cell.order < ORDER else 1

    def allowed(state: stepping.State) -> float:
        """Where a front ripples, no step need be more exact than that."""
        ripple = RIPPLE_SHARE * fronts.ranges(state.field, beyond_the_peak=True).max()
        return slack * max(STEP_SHARE * tolerance, min(ripple, tolerance / 3 * max(1, run.start_up / state.time)))

    return stepping.controlled(balance, first, run.timeline.stops, allowed)


def _bounds(system: System, initial: Floats, timeline: Timeline) -> tuple[float, float]:
    """The range that the maximum principle allows."""
    if not system.physics.is_passive:
        return -math.inf, math.inf
    values = [initial.min(), initial.max()]
    for signal in system.physics.signals:
        line = signal.line(timeline.times)
        values += [line.min() - abs(signal.amplitude), line.max() + abs(signal.amplitude)]
    return min(values), max(values)
