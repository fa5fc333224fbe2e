"""The spatial error of a transient, and where to refine for it."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.estimation.adaptivity import Trial
from coldbridge.fem.estimation.deviation import Deviation, start_up_of
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import (
    FROST_TOLERANCE,
    LEAST_SHARE_IN_TIME,
    LEAST_TEMPERATURE_ERROR,
    SAFETY,
    SAFETY_AT_A_POINT,
    SAFETY_AT_A_PROBE,
    SAFETY_BETWEEN_ROWS,
    SAFETY_IN_TIME,
    SURFACE_SHARE,
)
from coldbridge.fem.time.history import TEMPERATURES, History, Uncertainty, start_up_weights
from coldbridge.fem.time.phase_change import Fronts
from coldbridge.fem.time.run import Run
from coldbridge.meshing.mesh import Place

_OVERSHOOT_WEIGHT = 0.5
"""An overshoot within the solid mars the frames but no figure, so it may be twice the tolerance."""
_SUSPECT_QUANTILE = 0.9
"""An error that has no place of its own is laid to the cells above this quantile of energy. It is a judgement."""
_SAME_ERROR = 3
"""An error of a series within this factor of what the snapshots show is the same error, with its factor of safety."""
_CLEAR_PEAK = 0.1
"""A series peaks if it passes both its ends by this share of the range of all temperatures. Less may be a ripple."""


def transient_trial(coarse: History, fine: History, run: Run, probes: Sequence[Place]) -> Trial[History]:
    """Compare the runs of two orders: each series at all rows and at its extremes, and the whole field at a few times.

    Most of what a transient adds is smooth, and there the cubic error is a small part of the difference.
    The part that a steady field would show as well comes from corners, and has the steady factor of safety.
    """
    if fine.system.space.mesh.dimension > 1:
        fine = _without_unresolved_instants(Deviation(fine, coarse, run))
    deviation, tolerances, times = Deviation(fine, coarse, run), run.tolerances, fine.times
    until = _end_of_start_up(fine, run) if run.start_up else 0
    at_rows, decisive_at_rows = _greatest(fine, deviation.at_rows, run)
    at_moments, decisive_at_moments = _greatest(fine, deviation.at_moments, run)
    of_flows, rows, method_error = _of_flows(deviation), fine.rows, fine.method_error
    start_up = start_up_of(times[rows], until, at_rows[rows] + method_error, of_flows.max(axis=0)[rows], run)
    # From the end of the start-up, the errors that are stated must hold in full.
    weights = np.where(times >= (start_up.until if start_up else 0), 1, start_up_weights(times, until))
    of_flows, at_rows, decisive_at_rows = weights * of_flows, weights * at_rows, weights * decisive_at_rows
    flow_error, worst_for_flows = float(of_flows.max()), times[of_flows.max(axis=0).argmax()]

    # The worst moment says where to refine. Once the flows hold, nothing else does.
    worst = [times[decisive_at_rows.argmax()]]
    if decisive_at_moments.max() > max(tolerances.temperature - method_error, decisive_at_rows.max()):
        worst.append(times[decisive_at_moments.argmax()])
    if flow_error > tolerances.heat_flow and not (fine.projection and worst_for_flows in run.timeline.lasting):
        worst.append(worst_for_flows)
    difference = _difference(coarse, fine, run, worst, until)
    energies = difference.energies(slice(-1, None) if flow_error <= tolerances.heat_flow else slice(None))
    errors, any_error = difference.temperature_changes(probes, energies, tolerances.decisive)
    overshoots = fine.overshoot[fine.system.space.nodes].max(axis=1)
    errors = np.maximum(errors, _OVERSHOOT_WEIGHT * overshoots * ~difference.at_conflict)
    # An error that no snapshot shows has no place of its own, so it is laid to the fronts, or to the most energy.
    series_error, at_fronts = max(decisive_at_rows.max(), decisive_at_moments.max()), _front_ranges(fine, until)
    if at_fronts.any():
        errors = np.maximum(errors, series_error * at_fronts / at_fronts.max())
    elif errors.max() < series_error <= _SAME_ERROR * errors.max():
        errors = errors * series_error / errors.max()
    elif series_error > errors.max():
        errors = np.maximum(errors, series_error * (energies >= np.quantile(energies, _SUSPECT_QUANTILE)))
    if flow_error > tolerances.heat_flow:
        energies = _weigh_by_air(energies, fine.system, of_flows.max(axis=1))
    seen = max(float(deviation.changes[name][:, rows].max(initial=0)) for name in TEMPERATURES)
    from_corners, any_from_corners = _errors_from_corners(coarse, fine, probes, tolerances.decisive, seen)
    errors = np.max([errors, from_corners, _errors_at_the_frost_line(coarse, fine)], axis=0) + method_error
    least = LEAST_TEMPERATURE_ERROR * (fine.series["highest"].max() - fine.series["lowest"].min())
    any_error = max(any_error, any_from_corners, at_rows.max(), at_moments.max()) + method_error
    any_error = float(max(any_error, errors.max(), min(least, tolerances.temperature)))
    any_error = max(any_error, LEAST_SHARE_IN_TIME * tolerances.temperature)
    has_surface_model = fine.projection is not None and not run.projected
    flow_error = max(flow_error, (SURFACE_SHARE if has_surface_model else LEAST_SHARE_IN_TIME) * tolerances.heat_flow)
    in_time: dict[str, Floats] = {
        name: np.maximum(SAFETY_BETWEEN_ROWS * deviation.changes[name], any_error) + run.chord_error
        for name in TEMPERATURES
    }
    of_figures = (
        _error_of_steady_time(coarse, fine, run),
        _error_of_frost_depth(coarse, fine, any_error + run.chord_error),
    )
    fine = replace(fine, uncertainty=Uncertainty(in_time, run.timeline.read_from, start_up, *of_figures))
    return Trial(fine, difference, energies, flow_error, errors, any_error, tolerances.heat_flow)


def _without_unresolved_instants(deviation: Deviation) -> History:
    """Leave out each row that follows the one before within an instant, unless the mesh resolves it anyway.

    Such a row is mostly the end of a ramp of a second, which stands for a jump. Its boundary layer would take tiny
    cells along a whole face. If it is an extreme, or the case asks for it, it is still refined for.
    """
    history, tolerances = deviation.history, deviation.run.tolerances
    temperatures = _greatest(history, deviation.at_rows, deviation.run)[0] + history.method_error
    is_resolved = (temperatures <= tolerances.temperature) & (_of_flows(deviation).max(axis=0) <= tolerances.heat_flow)
    is_kept = is_resolved | np.isin(history.times, [0, *deviation.run.timeline.lasting, history.times[-1]])
    return replace(history, rows=history.rows[is_kept[history.rows]])


def _greatest(fine: History, changes_of: Callable[[str], Floats], run: Run) -> tuple[Floats, Floats]:
    """Return the greatest error of the temperatures at each time, K, and the greatest of those that are refined for."""
    safety = 1 if _has_fronts(fine) else SAFETY_IN_TIME[fine.system.space.mesh.dimension]
    changes = {name: safety * changes_of(name) for name in TEMPERATURES}
    changes["probes"] *= SAFETY_AT_A_PROBE if safety > 1 else 1
    of_all = np.vstack(list(changes.values())).max(axis=0)
    if run.tolerances.decisive is None:
        return of_all, of_all
    decisive: list[Floats] = [changes["probes"], changes["mean"], changes["lowest"][list(run.tolerances.decisive)]]
    decisive += [changes[name][[row]] for name, row in run.limits]
    return of_all, np.vstack(decisive).max(axis=0)


def _of_flows(deviation: Deviation) -> Floats:
    """Return the relative error of each heat flow. At a front the difference is mostly the lower order's ripple."""
    system = deviation.history.system
    return deviation.of_flows * (1 if _has_fronts(deviation.history) else SAFETY[len(system.space.mesh.factors)])


def _errors_from_corners(
    coarse: History, fine: History, probes: Sequence[Place], decisive: Collection[int] | None, greatest: float
) -> tuple[Floats, float]:
    """Return the errors of the steady fields under the extreme inputs, K, in each cell and in any temperature.

    A short load never brings its steady field about, so no more of their difference counts than the `greatest` seen.
    """
    mesh, inputs = fine.system.space.mesh, fine.system.physics.inputs(fine.times[fine.rows])
    if mesh.dimension == 1:
        return np.zeros(len(mesh.cells)), 0.0
    columns = np.unique([*inputs.argmin(axis=1), *inputs.argmax(axis=1), np.ptp(inputs, axis=0).argmax()])
    coarse_fields, fields = (history.system.unit_solutions() @ inputs[:, columns] for history in (coarse, fine))
    difference = Difference(coarse.system.space, coarse_fields, fine.system, fields)
    errors, any_error = difference.temperature_changes(probes, difference.energies(), decisive)
    factor = SAFETY_AT_A_POINT[len(mesh.factors)] * min(1, greatest / any_error if any_error else 0)
    return factor * errors, factor * any_error


def _difference(coarse: History, fine: History, run: Run, moments: list[float], until: float) -> Difference:
    """Compare the snapshots, and then the fields at these moments or at the nearest that were kept."""
    kept = np.array([time for time in fine.fields if time and time in coarse.fields])
    times = [time for time in run.timeline.snapshots.tolist() if time in kept]
    if not (coarse.projection and fine.projection):
        moments = [kept[np.abs(kept - moment).argmin()] for moment in moments if len(kept)]
    times += [moment for moment in moments if moment]

    def fields_of(history: History) -> Floats:
        fields: list[Floats] = [start_up_weights(np.array([time]), until) * history.field_at(time) for time in times]
        return np.transpose(fields or [0 * history.last_field])

    return Difference(coarse.system.space, fields_of(coarse), fine.system, fields_of(fine))


def _has_fronts(history: History) -> bool:
    """Tell whether a run holds latent heat. The linear model that prepares its mesh does not."""
    return history.system.physics.has_latent_heat and not history.projection


def _front_ranges(history: History, until: float) -> Floats:
    """Return each cell's greatest range of temperature while it held a front, K, times the weight of that time."""
    fronts, ranges = Fronts(history.system), np.zeros(len(history.system.space.nodes))
    if _has_fronts(history):
        weights = start_up_weights(np.array(list(history.fields)), until)
        for weight, field in zip(weights, history.fields.values(), strict=True):
            ranges = np.maximum(ranges, weight * fronts.ranges(field))
    return ranges


def _errors_at_the_frost_line(coarse: History, fine: History) -> Floats:
    """Return the error of the lowest temperatures in the cells where the frost ends, K, if its depth is in doubt."""
    space = fine.system.space
    errors = np.zeros(len(space.nodes))
    if (
        coarse.frost
        and fine.frost
        and not math.isclose(coarse.frost.depth(), fine.frost.depth(), rel_tol=FROST_TOLERANCE)
    ):
        cells = np.union1d(coarse.frost.front_cells(), fine.frost.front_cells())
        lower_order = (
            coarse.frost.lowest[coarse.system.space.nodes[cells]] @ coarse.system.space.cell.values(space.cell.nodes).T
        )
        errors[cells] = np.abs(fine.frost.lowest[space.nodes[cells]] - lower_order).max(axis=1)
    return errors


def _error_of_frost_depth(coarse: History, fine: History, temperature_error: float) -> float | None:
    """Return the difference between the two orders, plus what the error of the temperatures moves the depth, m."""
    if not fine.frost:
        return None
    depth = fine.frost.depth()
    moved = max(abs(fine.frost.depth(sign * temperature_error) - depth) for sign in (1, -1))
    change = abs(depth - (coarse.frost.depth() if coarse.frost else 0))
    # The nodes of a cell are coldest at different times, so both orders interpolate over the same kink.
    return max(SAFETY_BETWEEN_ROWS * change + moved, FROST_TOLERANCE * depth)


def _error_of_steady_time(coarse: History, fine: History, run: Run) -> float | None:
    """Return the difference between the two orders, plus the time in which the slowest mode decays by the errors, s."""
    if fine.time_to_steady is None:
        return None
    error = fine.method_error + run.chord_error
    change = abs(fine.time_to_steady - (coarse.times[-1] if coarse.time_to_steady is None else coarse.time_to_steady))
    return float(change + run.slowest * math.log1p(error / run.schedule.steady_within))


def _end_of_start_up(history: History, run: Run) -> float:
    """Return when the start-up ends, s: before any limit is reached or any series peaks, since those are figures."""
    times, ends = history.times, [run.start_up]
    for (name, row), limit in run.limits.items():
        values = history.series[name][row]
        ends += times[(values - limit) * (limit - values[0]) >= 0][:1].tolist()
    rows = np.vstack([history.series[name] for name in TEMPERATURES])
    for values in (rows, -rows):
        has_peak = values.max(axis=1) - np.maximum(values[:, 0], values[:, -1]) > _CLEAR_PEAK * np.ptp(rows)
        ends += times[values.argmax(axis=1)[has_peak]].tolist()
    return min(time for time in ends if time)


def _weigh_by_air(energies: Floats, system: System, flow_errors: Floats) -> Floats:
    """Add as much energy again, shared among the cells nearest each air in proportion to the error of its heat flow.

    A large jump on one face holds nearly all the energy, though a small one on another may be less well resolved.
    """
    airs = system.physics.airs
    nearest_air = system.unit_solutions()[system.space.nodes, : len(airs)].mean(axis=1).argmax(axis=1)
    totals = np.maximum(np.bincount(nearest_air, energies, len(airs)), 1e-100)
    shares = energies.sum() * flow_errors[airs] / flow_errors.sum()
    return np.asarray(energies * (1 + shares / totals)[nearest_air])
