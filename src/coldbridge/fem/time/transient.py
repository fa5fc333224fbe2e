"""A transient run on one space: by model order reduction where that applies, and else by time stepping."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.linear.system import System
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time import model_reduction, stepping, surface_reduction, time_stepping
from coldbridge.fem.time.dense_output import DenseOutput
from coldbridge.fem.time.history import History
from coldbridge.fem.time.recorder import Recorder
from coldbridge.fem.time.run import Run
from coldbridge.fem.time.settled_cycle import settle
from coldbridge.meshing.mesh import Place

_LEAST_JUMP = 1e-6
"""K. A fixed surface that starts nearer than this to the initial field differs from it only by the error of a solve."""


def solve_transient(system: System, run: Run, probes: Sequence[Place], times: Floats | None = None) -> History:
    """Solve from the initial field to the end of the timeline, or until the field is steady.

    With `times`, s, the run is read at those, for comparison with another.
    """
    physics, timeline, schedule = system.physics, run.timeline, run.schedule
    balance, sampler = Balance(system, run.tolerances.temperature), system.space.sampler(probes)

    def steady_at(time: float) -> Floats:
        linear = system.unit_solutions() @ physics.inputs(time)
        return linear if run.projected or physics.is_linear_in_time else balance.solve(0, 0, time, linear)

    target = steady_at(timeline.constant_from) if math.isfinite(timeline.constant_from) else None

    def run_from(field: Floats, whole_run: DenseOutput | None = None) -> History:
        recorder = Recorder(system, run, sampler, target, _bounds(system, field), times)
        first = stepping.initial_state(balance, field)
        recorder.record_start(field, _first_flows(system, first))
        for output in [whole_run] if whole_run else time_stepping.step(balance, first, run):
            if not whole_run:
                run.progress(min(1.0, output.breaks[-1] / timeline.frames[-1]) if timeline.frames[-1] else 1.0)
            if recorder.record(output, is_stepped=not whole_run):
                break
        return _with_flows_of_the_cycle(recorder.history()) if schedule.is_cycle else recorder.history()

    initial = None
    if not schedule.is_cycle:
        uniform = schedule.initial_temperature
        initial = steady_at(0.0) if uniform is None else np.full(system.space.size, uniform)
    if reduced := _solve_reduced(system, initial, run):
        output, error = reduced
        history = run_from(_last_field(output) if initial is None else initial, output)
        return replace(history, projection=output, projection_error=error)
    if initial is not None:
        return run_from(initial)
    linear_cycle, _ = model_reduction.solve(system, None, timeline, run.slowest, run.tolerances)
    return settle(balance, run_from, _last_field(linear_cycle), run.tolerances.temperature)


def _solve_reduced(system: System, initial: Floats | None, run: Run) -> tuple[DenseOutput, float] | None:
    """Return the run of a reduced model and its error, K, or None where it must be stepped."""
    if run.projected:
        return model_reduction.solve(system, initial, run.timeline, run.slowest, run.tolerances)
    if run.is_linear_within:
        return surface_reduction.solve(system, initial, run.timeline, run.slowest, run.tolerances)
    return None


def _last_field(output: DenseOutput) -> Floats:
    return output.read(output.basis, output.breaks[-1:])[:, 0]


def _first_flows(system: System, first: stepping.State) -> Floats:
    """Return the heat flows at t = 0. That of a fixed surface that jumps then is unbounded, and is given as NaN."""
    jumps = np.abs(first.field[system.boundary.fixed] - system.loads.fixed_values @ system.physics.inputs(0.0))
    return np.where(system.boundary.shares @ (jumps > _LEAST_JUMP) > 0, np.nan, first.heat_flows)


def _with_flows_of_the_cycle(history: History) -> History:
    """Start the heat flow of each fixed surface as it ends. The field alone lacks what its nodes are storing."""
    flows = history.series["heat_flows"]
    is_fixed = history.system.boundary.shares.any(axis=1) & np.isfinite(flows[:, 0])
    flows[is_fixed, 0] = flows[is_fixed, -1]
    return history


def _bounds(system: System, initial: Floats) -> tuple[float, float]:
    """Return the range of temperature that the maximum principle allows, °C.

    A flux or a source that ever heats lifts the upper bound, and one that ever cools the lower.
    """
    conditions, values = system.physics.conditions, [initial.min(), initial.max()]
    for signal in (signal for air in conditions for signal in (air.temperature, air.radiant_temperature) if signal):
        values += [signal.values.min() - abs(signal.amplitude), signal.values.max() + abs(signal.amplitude)]
    for case in system.physics.load_cases:
        if not case.is_temperature:
            swings = case.signal.values[:, None] + [-case.signal.amplitude, case.signal.amplitude]
            heats = np.outer(swings, 1 if case.sources is None else case.sources)
            values += [-math.inf] * bool((heats < 0).any()) + [math.inf] * bool((heats > 0).any())
    return min(values), max(values)
