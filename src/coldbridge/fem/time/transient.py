"""A transient run on one space: by model order reduction where that applies, and else by time stepping."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.linear.system import System
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time import model_reduction, reduced_radiation, stepping, time_stepping
from coldbridge.fem.time.history import History, Recorder, TimeBlock
from coldbridge.fem.time.run import Run
from coldbridge.fem.time.timeline import SAME_TIME, Timeline
from coldbridge.meshing.mesh import Place

_LEAST_JUMP = 1e-6
"""K. A fixed surface that starts nearer than this to the initial field differs from it only by the error of a solve."""


def solve_transient(system: System, run: Run, probes: Sequence[Place]) -> History:
    """Solve from the initial field to the end of the timeline, or until the field is steady."""
    physics, timeline, schedule = system.physics, run.timeline, run.schedule
    balance = Balance(system, run.tolerances.temperature)

    def steady_at(time: float) -> Floats:
        linear = system.unit_solutions() @ physics.inputs(time)
        return linear if run.projected or physics.is_linear_in_time else balance.solve(0, 0, time, linear)

    uniform = schedule.initial_temperature
    initial = steady_at(0.0) if uniform is None else np.full(system.space.size, uniform)
    target = steady_at(timeline.constant_from) if math.isfinite(timeline.constant_from) else None
    sampler, bounds = system.space.sampler(probes), _bounds(system, initial, timeline)
    recorder = Recorder(system, timeline, sampler, target, schedule.steady_within, bounds, run.start_up)
    first = stepping.initial_state(balance, initial)
    recorder.record(_first_block(system, first))
    projection = error = None
    if run.projected or run.radiation_as_load:
        solve = model_reduction.solve if run.projected else reduced_radiation.solve
        projection, error = solve(system, initial, timeline, run.slowest, run.tolerances) or (None, None)
    if projection:
        recorder.record(projection)
    else:
        for steps in time_stepping.step(balance, first, run):
            start, end = steps.breaks[[0, -1]] * (1 + SAME_TIME)
            if not len(times := timeline.times[(timeline.times > start) & (timeline.times <= end)]):
                continue
            block = TimeBlock(times, steps.read(steps.basis, times), np.eye(len(times)), *steps.heat_balance(times))
            run.progress(min(1.0, block.times[-1] / timeline.frames[-1]) if timeline.frames[-1] else 1.0)
            if recorder.record(block):
                break
    return replace(recorder.history(interpolate=schedule.scheme is None), projection=projection, projection_error=error)


def _first_block(system: System, first: stepping.State) -> TimeBlock:
    """Return the row at t = 0. The heat flow of a fixed surface that jumps then is unbounded, and is given as NaN."""
    jumps = np.abs(first.field[system.boundary.fixed] - system.loads.fixed_values @ system.physics.inputs(0.0))
    flows = np.where(system.boundary.shares @ (jumps > _LEAST_JUMP) > 0, np.nan, first.heat_flows)[:, None]
    return TimeBlock(np.zeros(1), first.field[:, None], np.eye(1), flows, np.zeros_like(flows), np.zeros((1, 1)))


def _bounds(system: System, initial: Floats, timeline: Timeline) -> tuple[float, float]:
    """Return the range of temperature that the maximum principle allows, °C."""
    if not system.physics.is_passive:
        return -math.inf, math.inf
    values = [initial.min(), initial.max()]
    for signal in system.physics.signals:
        line = signal.linear_part(timeline.times)
        values += [line.min() - abs(signal.amplitude), line.max() + abs(signal.amplitude)]
    return min(values), max(values)
