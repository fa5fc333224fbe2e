"""The spatial error of a transient, and where to refine for it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.estimation.adaptivity import Trial
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import SMALL_FLOW
from coldbridge.fem.time.history import History, StartUp, start_up_weights
from coldbridge.fem.time.phase_change import Fronts
from coldbridge.fem.time.transient import Run
from coldbridge.meshing.mesh import Place

_TEMPERATURES = ("probes", "lowest", "highest", "mean")
_OVERSHOOT_WEIGHT = 0.5
"""An overshoot within the solid mars the frames but no figure, so it may be twice the tolerance."""
_SUSPECT_QUANTILE = 0.9
"""An error that has no place of its own is laid to the cells above this quantile of energy. It is a judgement."""
_CLEAR_PEAK = 0.1
"""A series peaks if it passes both its ends by this share of the range of all temperatures. Less may be a ripple."""


def transient_trial(coarse: History, fine: History, run: Run, probes: Sequence[Place]) -> Trial[History]:
    """Compare the runs of two orders: each series at all judged times, and the whole field at a few.

    The mesh already resolves the corners. What a transient adds is smooth, and there the cubic error is a small part
    of the difference, which therefore needs no factor of safety.
    """
    tolerance, decisive = run.tolerances.heat_flow, run.tolerances.decisive
    judged = np.flatnonzero(run.timeline.judged[: min(len(coarse.times), len(fine.times))])
    change = {name: np.abs(rows[:, judged] - coarse.series[name][:, judged]) for name, rows in fine.series.items()}
    of_flows = _flow_errors(fine, change["heat_flows"], judged, run)
    of_decisive = of_all = np.vstack([change[name] for name in _TEMPERATURES]).max(axis=0)
    if decisive is not None:
        of_decisive = np.vstack([change["probes"], change["mean"], change["lowest"][list(decisive)]]).max(axis=0)
    until = _end_of_start_up(fine, run) if run.start_up else 0
    fine = replace(fine, start_up=_start_up(fine.times[judged], until, of_all, of_flows.max(axis=0), run))
    weights = start_up_weights(fine.times[judged], until)
    of_flows, of_decisive, of_all = weights * of_flows, weights * of_decisive, weights * of_all
    flow_error = float(of_flows.max(initial=0))

    # The worst moment says where to refine. Once the flows hold, nothing else does.
    worst_rows = [int(judged[of_decisive.argmax()])] if len(judged) else []
    if not fine.projection and flow_error > tolerance:
        worst_rows.append(int(judged[of_flows.max(axis=0).argmax()]))
    difference = _difference(coarse, fine, worst_rows, until)
    energies = difference.energies(slice(-1, None) if flow_error <= tolerance else slice(None))
    errors, any_error = difference.temperature_changes(probes, energies, decisive)
    if run.schedule.scheme is None or run.projected:
        overshoots = fine.overshoot[fine.system.space.nodes].max(axis=1)
        errors = np.maximum(errors, _OVERSHOOT_WEIGHT * overshoots * ~difference.at_conflict)
    # An error that no snapshot shows has no place of its own, so it is laid to the fronts, or to the most energy.
    series_error, at_fronts = float(of_decisive.max(initial=0)), _front_ranges(fine, until)
    if at_fronts.any():
        errors = np.maximum(errors, series_error * at_fronts / at_fronts.max())
    elif series_error > errors.max():
        errors = np.maximum(errors, series_error * (energies >= np.quantile(energies, _SUSPECT_QUANTILE)))
    if flow_error > tolerance:
        energies = _weigh_by_air(energies, fine.system, of_flows.max(axis=1))
    any_error = max(any_error, float(errors.max()), float(of_all.max(initial=0)))
    return Trial(fine, difference, energies, flow_error, errors, any_error, tolerance)


def _difference(coarse: History, fine: History, rows: list[int], until: float) -> Difference:
    """Compare the snapshots, and then the fields at these rows or at the nearest that were kept, each by its weight."""
    times = [time for time in fine.snapshots if time in coarse.snapshots]
    if not (coarse.projection and fine.projection):
        kept = [row for row in fine.stepped if row and row in coarse.stepped]
        rows = [kept[np.abs(np.subtract(kept, row)).argmin()] for row in rows if kept]
    weights = start_up_weights(np.array([*times, *fine.times[rows]] or [0.0]), until)

    def fields_of(history: History) -> Floats:
        fields = [*(history.snapshots[time] for time in times), *map(history.field_at, rows)]
        return weights * np.transpose(fields or [history.frames[0.0]])

    return Difference(coarse.system.space, fields_of(coarse), fine.system, fields_of(fine))


def _front_ranges(history: History, until: float) -> Floats:
    """Return each cell's greatest range of temperature while it held a front, K, times the weight of that time."""
    fronts, weights = Fronts(history.system), start_up_weights(history.times, until)
    ranges = np.zeros(len(history.system.space.nodes))
    for row in history.stepped.keys() - {0} if history.system.physics.has_latent_heat else ():
        ranges = np.maximum(ranges, weights[row] * fronts.ranges(history.stepped[row]))
    return ranges


def _end_of_start_up(history: History, run: Run) -> float:
    """Return when the start-up ends, s: before any limit is reached or any series peaks, since those are figures."""
    times, ends = history.times, [run.start_up]
    for (name, row), limit in run.limits.items():
        values = history.series[name][row]
        ends += times[(values - limit) * (limit - values[0]) >= 0][:1].tolist()
    rows = np.vstack([history.series[name] for name in _TEMPERATURES])
    for values in (rows, -rows):
        has_peak = values.max(axis=1) - np.maximum(values[:, 0], values[:, -1]) > _CLEAR_PEAK * np.ptp(rows)
        ends += times[values.argmax(axis=1)[has_peak]].tolist()
    return min(time for time in ends if time)


def _start_up(times: Floats, until: float, temperatures: Floats, flows: Floats, run: Run) -> StartUp | None:
    """Sum up the start-up from the errors at these times. Return None if the tolerances hold from the first."""
    is_beyond = (temperatures > run.tolerances.temperature) | (flows > run.tolerances.heat_flow)
    early = np.flatnonzero(is_beyond & (times < until))
    if not len(early):
        return None
    end = float(np.append(times, until)[early[-1] + 1])
    return StartUp(end, float(temperatures[early].max()), float(flows[early].max()))


def _flow_errors(fine: History, changes: Floats, judged: Integers, run: Run) -> Floats:
    """Return the relative change of each heat flow, as [environment, judged time]. It is 0 for an unbounded flow."""
    boundary = fine.system.boundary
    is_bounded = ~boundary.is_in_conflict[:, None]
    sizes = is_bounded * np.abs(fine.series["heat_flows"][:, judged])
    # After a jump a fixed surface draws a flow like 1/√t, through a layer too thin to resolve along a whole face.
    # Unless it is reported, such a flow is measured against the greatest one of its moment.
    is_unreported = ~np.isin(fine.times[judged], run.schedule.report_at)
    sizes = np.where(np.outer(boundary.shares.any(axis=1), is_unreported), sizes.max(axis=0), sizes)
    floor = max(SMALL_FLOW * sizes.max(initial=0), fine.system.noise_floor)
    return np.asarray(is_bounded * changes / np.maximum(sizes, floor))


def _weigh_by_air(energies: Floats, system: System, flow_errors: Floats) -> Floats:
    """Add as much energy again, shared among the cells nearest each air in proportion to the error of its heat flow.

    A large jump on one face holds nearly all the energy, though a small one on another may be less well resolved.
    """
    airs = system.physics.airs
    nearest_air = system.unit_solutions()[system.space.nodes, : len(airs)].mean(axis=1).argmax(axis=1)
    totals = np.maximum(np.bincount(nearest_air, energies, len(airs)), 1e-100)
    shares = energies.sum() * flow_errors[airs] / flow_errors.sum()
    return np.asarray(energies * (1 + shares / totals)[nearest_air])
