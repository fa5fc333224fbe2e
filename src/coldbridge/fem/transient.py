"""A run through time, by whichever method suits it, and its error in space."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem import stepping
from coldbridge.fem.adaptivity import Tolerances, Trial, relative
from coldbridge.fem.carried import carry
from coldbridge.fem.difference import Difference
from coldbridge.fem.history import History, Recorder, Stretch
from coldbridge.fem.margins import STEP_SHARE
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.reduced import reduce
from coldbridge.fem.system import System
from coldbridge.fem.timeline import Schedule, Timeline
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


def march(system: System, run: Run, probes: Sequence[Place]) -> History:
    """From the initial field to the end of the timeline, or until steady."""
    physics, timeline, balance = system.physics, run.timeline, Balance(system, run.tolerances.temperature)
    units = system.unit_fields()

    def steady_at(time: float) -> Floats:
        linear = units @ physics.inputs(time)
        return linear if run.projected or physics.is_linear else balance.solve(0, 0, time, linear)

    start = run.schedule.initial_temperature
    initial = steady_at(0.0) if start is None else np.full(system.space.size, start)
    target = steady_at(timeline.constant_from) if math.isfinite(timeline.constant_from) else None
    recorder = Recorder(
        system, timeline, probes, target, run.schedule.steady_within, _bounds(system, initial, timeline)
    )
    first = stepping.start(balance, initial)
    # A fixed surface that jumps at the start draws an unbounded heat flow for an instant.
    jumps = system.shares @ (np.abs(initial[system.fixed] - system.fixed_values @ physics.inputs(0.0)) > 1e-6) > 0
    flows, nothing = np.where(jumps, np.nan, first.heat_flows)[:, None], np.zeros((len(jumps), 1))
    recorder.record(Stretch(timeline.times[:1], initial[:, None], np.eye(1), flows, nothing, nothing[:1]))
    error = projection = None
    if run.projected:
        projection, error = reduce(system, units, initial, timeline, run.slowest, run.tolerances)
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
    return stepping.controlled(balance, first, run.timeline.times, STEP_SHARE * run.tolerances.temperature)


def _bounds(system: System, initial: Floats, timeline: Timeline) -> tuple[float, float]:
    """The range that the maximum principle allows."""
    if not system.physics.is_passive:
        return -math.inf, math.inf
    values = [initial.min(), initial.max()]
    for signal in system.physics.signals:
        line = signal.line(timeline.times)
        values += [line.min() - abs(signal.amplitude), line.max() + abs(signal.amplitude)]
    return min(values), max(values)


def transient_trial(coarse: History, fine: History, run: Run, probes: Sequence[Place]) -> Trial[History]:
    """Compare the runs on two orders: each series at all times, and the whole field at a few.

    The mesh already resolves the corners. What a transient adds is smooth, and there the cubic error is
    a small part of the difference, which therefore needs no factor of safety.
    """
    judged = np.flatnonzero(run.timeline.judged[: min(len(coarse.times), len(fine.times))])
    change = {name: np.abs(rows[:, judged] - coarse.series[name][:, judged]) for name, rows in fine.series.items()}
    of_all = np.vstack([change[name] for name in ("probes", "lowest", "highest", "mean")]).max(axis=0)
    of_temperatures, decisive = of_all, run.tolerances.decisive
    if decisive is not None:
        of_temperatures = np.vstack([change["probes"], change["mean"], change["lowest"][list(decisive)]]).max(axis=0)
    flow_errors = _flow_errors(fine, change["heat_flows"], judged, run)
    flow_error = float(flow_errors.max())

    times = [time for time in fine.snapshots if time in coarse.snapshots]
    fields = [
        np.transpose([history.snapshots[time] for time in times] or [history.frames[0.0]]) for history in (coarse, fine)
    ]
    leading = slice(None)
    if coarse.projection and fine.projection and len(judged):
        # A projection can give the field at the worst moment. Once the flows hold, that alone says where to refine.
        worst = judged[[of_temperatures.argmax()]] - 1
        at_worst = coarse.projection.fields(worst), fine.projection.fields(worst)
        fields = [np.hstack(both) for both in zip(fields, at_worst, strict=True)]
        leading = slice(-1, None) if flow_error <= run.tolerances.heat_flow else leading
    difference = Difference(coarse.system.space, fields[0], fine.system, fields[1])
    energies = difference.energies(leading)
    errors, of_any = difference.temperature_changes(probes, energies, decisive)
    if run.schedule.scheme is None or run.projected:
        # Within the solid it mars the frames but no figure, so it may be twice the tolerance.
        errors = np.maximum(errors, fine.overshoot[fine.system.space.nodes].max(axis=1) / 2 * ~difference.at_clash)
    # An error that no snapshot shows has no place of its own, so it is laid to the cells with most energy.
    unplaced = float(of_temperatures.max(initial=0))
    if unplaced > errors.max():
        errors = np.maximum(errors, unplaced * (energies >= np.quantile(energies, 0.9)))
    if flow_error > run.tolerances.heat_flow:
        energies = _shared_out(energies, fine.system, flow_errors)
    of_any = max(of_any, float(errors.max()), float(of_all.max(initial=0)))
    return Trial(fine, difference, energies, flow_error, errors, of_any, run.tolerances.heat_flow)


def _flow_errors(fine: History, changes: Floats, judged: Integers, run: Run) -> Floats:
    """For each environment, the greatest relative change of its heat flow at the `judged` rows; 0 if unbounded."""
    system = fine.system
    bounded = ~system.clashing[:, None]
    sizes = bounded * np.abs(fine.series["heat_flows"][:, judged])
    # After a jump a fixed surface draws a flow like 1/√t, through a layer too thin to resolve along a whole face.
    # Unless it is asked for, such a flow is measured against the greatest one of its moment.
    unasked = ~np.isin(fine.times[judged], run.schedule.report_at)
    sizes = np.where(np.outer(system.shares.any(axis=1), unasked), sizes.max(axis=0), sizes)
    floor = max(sizes.max(initial=0) / 10, system.noise_floor)
    return np.array([relative(*rows, floor) for rows in zip(bounded * changes, sizes, strict=True)])


def _shared_out(energies: Floats, system: System, flow_errors: Floats) -> Floats:
    """Half as they are, and half among the cells nearest each air in proportion to the error of its flow.

    A large jump on one face holds nearly all the energy, though a small one on another may be the less resolved.
    """
    airs = system.physics.airs
    nearest = system.unit_fields()[system.space.nodes, : len(airs)].mean(axis=1).argmax(axis=1)
    totals = np.maximum(np.bincount(nearest, energies, len(airs)), 1e-100)
    shares = energies.sum() * flow_errors[airs] / flow_errors.sum()
    return np.asarray(energies * (1 + shares / totals)[nearest])
