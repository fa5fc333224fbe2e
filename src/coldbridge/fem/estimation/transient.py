"""The error of a transient in space, and where to refine for it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.estimation.adaptivity import Trial
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import SMALL_FLOW
from coldbridge.fem.time.history import History, StartUp, weights_of
from coldbridge.fem.time.phase_change import Fronts
from coldbridge.fem.time.transient import Run
from coldbridge.meshing.mesh import Place

_TEMPERATURES = ("probes", "lowest", "highest", "mean")


def transient_trial(coarse: History, fine: History, run: Run, probes: Sequence[Place]) -> Trial[History]:
    """Compare the runs on two orders: each series at all times, and the whole field at a few.

    The mesh already resolves the corners. What a transient adds is smooth, and there the cubic error is
    a small part of the difference, which therefore needs no factor of safety.
    """
    tolerances, decisive = run.tolerances, run.tolerances.decisive
    judged = np.flatnonzero(run.timeline.judged[: min(len(coarse.times), len(fine.times))])
    change = {name: np.abs(rows[:, judged] - coarse.series[name][:, judged]) for name, rows in fine.series.items()}
    of_flows = _flow_errors(fine, change["heat_flows"], judged, run)
    of_temperatures = of_all = np.vstack([change[name] for name in _TEMPERATURES]).max(axis=0)
    if decisive is not None:
        of_temperatures = np.vstack([change["probes"], change["mean"], change["lowest"][list(decisive)]]).max(axis=0)
    if until := _end_of_start_up(fine, run):
        fine = replace(fine, start_up=_start_up(fine.times[judged], until, of_all, of_flows.max(axis=0), run))
    weights = weights_of(fine.times[judged], until)
    of_flows, of_temperatures, of_all = weights * of_flows, weights * of_temperatures, weights * of_all
    flow_error = float(of_flows.max(initial=0))

    # The worst moment says where to refine. Once the flows hold, nothing else does.
    worst = [int(judged[of_temperatures.argmax()])] if len(judged) else []
    if not fine.projection and flow_error > tolerances.heat_flow:
        worst.append(int(judged[of_flows.max(axis=0).argmax()]))
    difference = _difference(coarse, fine, worst, until)
    energies = difference.energies(slice(-1, None) if flow_error <= tolerances.heat_flow else slice(None))
    errors, of_any = difference.temperature_changes(probes, energies, decisive)
    if run.schedule.scheme is None or run.projected:
        # Within the solid it mars the frames but no figure, so it may be twice the tolerance.
        errors = np.maximum(errors, fine.overshoot[fine.system.space.nodes].max(axis=1) / 2 * ~difference.at_clash)
    # An error that no snapshot shows has no place of its own, so it is laid to the fronts, or to most energy.
    unplaced = float(of_temperatures.max(initial=0))
    if (crossed := _crossed(fine, until)).any():
        errors = np.maximum(errors, unplaced * crossed / crossed.max())
    elif unplaced > errors.max():
        errors = np.maximum(errors, unplaced * (energies >= np.quantile(energies, 0.9)))
    if flow_error > tolerances.heat_flow:
        energies = _shared_out(energies, fine.system, of_flows.max(axis=1))
    of_any = max(of_any, float(errors.max()), float(of_all.max(initial=0)))
    return Trial(fine, difference, energies, flow_error, errors, of_any, tolerances.heat_flow)


def _difference(coarse: History, fine: History, rows: list[int], until: float) -> Difference:
    """At the snapshots, and then at these rows or the nearest that were kept, each by its weight."""
    times = [time for time in fine.snapshots if time in coarse.snapshots]
    if not (coarse.projection and fine.projection):
        kept = [row for row in fine.stepped if row and row in coarse.stepped]
        rows = [min(kept, key=lambda own: abs(own - row)) for row in rows if kept]
    weights = weights_of(np.array([*times, *fine.times[rows]] or [0.0]), until)
    one, other = (
        np.transpose([*(own.snapshots[time] for time in times), *map(own.field_at, rows)] or [own.frames[0.0]])
        for own in (coarse, fine)
    )
    return Difference(coarse.system.space, weights * one, fine.system, weights * other)


def _crossed(history: History, until: float) -> Floats:
    """For each cell, the greatest range of its temperature while it held a front, by the weight of that time."""
    fronts, weights = Fronts(history.system), weights_of(history.times, until)
    found = np.zeros(len(history.system.space.nodes))
    for row, field in history.stepped.items() if history.system.physics.has_latent_heat else ():
        found = np.maximum(found, bool(row) * weights[row] * fronts.ranges(field))
    return found


def _end_of_start_up(history: History, run: Run) -> float:
    """No later than any limit is reached, or any series peaks: those are figures too."""
    times, found = history.times, [run.start_up]
    for (name, row), limit in run.limits.items():
        values = history.series[name][row]
        found += times[(values - limit) * (limit - values[0]) >= 0][:1].tolist()
    rows = np.vstack([history.series[name] for name in _TEMPERATURES])
    for values in (rows, -rows):
        peaks = values.max(axis=1) - np.maximum(values[:, 0], values[:, -1]) > np.ptp(rows) / 10
        found += times[values.argmax(axis=1)[peaks]].tolist()
    return min(time for time in found if time) if run.start_up else 0


def _start_up(times: Floats, until: float, temperatures: Floats, flows: Floats, run: Run) -> StartUp | None:
    """From the errors at these times; None if the tolerances hold from the first."""
    beyond = (temperatures > run.tolerances.temperature) | (flows > run.tolerances.heat_flow)
    if not len(early := np.flatnonzero(beyond & (times < until))):
        return None
    return StartUp(
        float(np.append(times, until)[early[-1] + 1]), float(temperatures[early].max()), float(flows[early].max())
    )


def _flow_errors(fine: History, changes: Floats, judged: Integers, run: Run) -> Floats:
    """[environment, time]: the relative change of its heat flow at the `judged` rows; 0 if unbounded."""
    system = fine.system
    bounded = ~system.boundary.is_in_conflict[:, None]
    sizes = bounded * np.abs(fine.series["heat_flows"][:, judged])
    # After a jump a fixed surface draws a flow like 1/√t, through a layer too thin to resolve along a whole face.
    # Unless it is asked for, such a flow is measured against the greatest one of its moment.
    unasked = ~np.isin(fine.times[judged], run.schedule.report_at)
    sizes = np.where(np.outer(system.boundary.shares.any(axis=1), unasked), sizes.max(axis=0), sizes)
    floor = max(SMALL_FLOW * sizes.max(initial=0), system.noise_floor)
    return np.asarray(bounded * changes / np.maximum(sizes, floor))


def _shared_out(energies: Floats, system: System, flow_errors: Floats) -> Floats:
    """Half as they are, and half among the cells nearest each air in proportion to the error of its flow.

    A large jump on one face holds nearly all the energy, though a small one on another may be the less resolved.
    """
    airs = system.physics.airs
    nearest = system.unit_solutions()[system.space.nodes, : len(airs)].mean(axis=1).argmax(axis=1)
    totals = np.maximum(np.bincount(nearest, energies, len(airs)), 1e-100)
    shares = energies.sum() * flow_errors[airs] / flow_errors.sum()
    return np.asarray(energies * (1 + shares / totals)[nearest])
