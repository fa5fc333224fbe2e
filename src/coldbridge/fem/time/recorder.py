"""The reading of a run's dense output as it comes, so that only a few fields are ever held."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import csr_array

from coldbridge.arrays import Floats, evenly_spaced_indices
from coldbridge.fem.linear.system import System
from coldbridge.fem.time.dense_output import DenseOutput, HeatBalance, Steps
from coldbridge.fem.time.frost import Frost
from coldbridge.fem.time.gauges import TIMES_AT_ONCE, Gauges, join
from coldbridge.fem.time.history import TEMPERATURES, History, peaking_curves, start_up_weights
from coldbridge.fem.time.run import Run
from coldbridge.fem.time.timeline import SAME_TIME

_CORNERS_KEPT = 2_000_000
"""Bounds the memory for the fields of a stepped run: the corners of all cells, times the fields that are kept."""
_CHECKED_FRAMES = 50
"""The frames of a reduced model that are checked for overshoot. It is greatest at the start, so the first serve."""
_RIVAL_PEAKS, _PARTS_AT_A_PEAK = 4, 16
"""So many peaks of a curve are read closely, in so many parts of each interval beside them. That leaves 1/256 of the
error of a chord."""
_FROST_VALUES = 30_000_000
"""Bounds the work for the frost: the nodes of the soil, times the times at which they are read."""


@dataclass
class Recorder:
    """One run on one space."""

    system: System
    run: Run
    sampler: csr_array
    """The interpolation to the probes."""
    target: Floats | None
    """The steady field that the run tends to, if there is one."""
    bounds: tuple[float, float]
    """The temperatures, °C, that no point of the exact solution passes."""
    given_times: Floats | None
    """The times at which to read, beside the timeline's. Without them, the solution is read as closely as it needs."""

    def __post_init__(self) -> None:
        timeline, space = self.run.timeline, self.system.space
        self._wanted = np.union1d(timeline.times, timeline.rows)
        if self.given_times is not None:
            self._wanted = np.union1d(self._wanted, self.given_times)
        # The count goes by corners and not by nodes, so that both orders keep the same fields.
        kept = evenly_spaced_indices(len(timeline.times), max(2, _CORNERS_KEPT // space.mesh.corners.size))
        self._kept_times = timeline.times[kept]
        self._series: list[dict[str, Floats]] = []
        self._frames: dict[float, Floats] = {}
        self._fields: dict[float, Floats] = {}
        self._overshoot, self._lowest = np.zeros(space.size), np.full(space.size, np.inf)
        self._soil_cells = np.flatnonzero(np.isin(space.mesh.materials, self.run.soils)[space.mesh.parts])
        self._peaks: Floats | float = -np.inf
        self._reached, self._end = -math.inf, float(timeline.times[-1])
        self._steady_at: float | None = None
        self._last_field: Floats = np.empty(0)

    def record_start(self, field: Floats, heat_flows: Floats) -> None:
        """Record the row at t = 0."""
        flows = np.tile(heat_flows[:, None], 3)
        balance = HeatBalance(flows, np.zeros_like(flows), np.zeros((1, 3)))
        self.record(Steps(np.array([-2.0, -1.0, 0.0]), field[:, None], balance, np.ones((1, 3))))

    def record(self, output: DenseOutput, is_stepped: bool = False) -> bool:
        """Read the next span of the run. Tell whether the run has ended."""
        timeline, last = self.run.timeline, float(output.breaks[-1]) * (1 + SAME_TIME)
        self._look_for_steady_state(output)
        last = min(last, self._end)

        def within(times: Floats) -> Floats:
            return times[slice(*times.searchsorted([self._reached, last], "right"))]

        times, frames, snapshots = within(self._wanted), within(timeline.frames), within(timeline.snapshots)
        is_filled = self.given_times is None and last > 0
        gauges = Gauges(output, self.system.boundary.readable_faces, self.sampler, self.run.tolerances.temperature)
        if is_filled:
            outline = np.union1d(output.breaks[output.breaks <= last], times)
            gauges.watch_nodes(outline, frames)
            filled = within(output.fill(gauges.readers, outline, self.run.chord_error))
            times = np.union1d(times, filled[filled >= timeline.read_from])
        has_ended = last >= self._end
        if len(times):
            times, series = self._read_temperatures(gauges, times, frames, snapshots, is_filled)
            batches = np.split(times, range(TIMES_AT_ONCE, len(times), TIMES_AT_ONCE))
            self._series.append(series | join([output.heat_balance(batch)._asdict() for batch in batches]))
            self._series[-1]["times"] = times
            kept = np.union1d(snapshots, within(self._kept_times)) if is_stepped else snapshots
            self._keep_fields(output, np.union1d(frames, times[-1:]) if has_ended else frames, kept)
            self._follow_frost(output, times)
        self._reached = last
        if has_ended:
            self._last_field = output.read(output.basis, np.array([self._end]))[:, 0]
        return has_ended

    def _read_temperatures(
        self, gauges: Gauges, times: Floats, frames: Floats, snapshots: Floats, adds_times: bool
    ) -> tuple[Floats, dict[str, Floats]]:
        """Read the temperatures, and then more closely in time and in space where an extreme of the run may lie."""
        gauges.watch_nodes(times, frames)
        series = gauges.read(times)
        if self.system.space.mesh.dimension > 1:
            moments = times[np.append(series["lowest"].argmin(axis=1), series["highest"].argmax(axis=1))]
            series = gauges.watch_spots(times, np.append(snapshots, moments), series)
        if adds_times and len(added := self._round_the_peaks(times, series)):
            times, order = np.unique(np.append(times, added), return_index=True)
            series = {name: rows[:, order] for name, rows in join([series, gauges.read(added)]).items()}
        if not self.run.schedule.scheme:  # Beyond the bounds lies only the ripple of a boundary layer on the mesh.
            series = {name: series[name].clip(*self.bounds) for name in TEMPERATURES}
        return times, series

    def _round_the_peaks(self, times: Floats, series: dict[str, Floats]) -> Floats:
        """Return close times beside those at which a curve comes within the error of a chord of its greatest value."""
        curves = np.vstack(list(peaking_curves(series).values()))
        self._peaks = np.maximum(self._peaks, curves.max(axis=1))
        padded = np.pad(curves, ((0, 0), (1, 1)), constant_values=-np.inf)
        is_peak = (curves > padded[:, :-2]) & (curves >= padded[:, 2:])
        is_peak &= curves >= np.reshape(self._peaks, (-1, 1)) - self.run.chord_error
        rivals = [
            np.flatnonzero(peaks)[np.argsort(curve[peaks])[-_RIVAL_PEAKS:]]
            for curve, peaks in zip(curves, is_peak, strict=True)
        ]
        columns = np.concatenate(rivals)
        # The first interval begins where the last span ended.
        edges = np.append(max(self._reached, min(self.run.timeline.read_from, times[0])), times)
        intervals = np.union1d(columns, columns + 1)
        intervals = intervals[intervals < len(times)]
        return np.linspace(edges[intervals], edges[intervals + 1], _PARTS_AT_A_PEAK + 1)[1:-1].ravel()

    def _keep_fields(self, output: DenseOutput, frames: Floats, kept: Floats) -> None:
        """Keep the fields at these times, and note any overshoot."""
        for first in range(0, len(frames), _CHECKED_FRAMES):
            batch = frames[first : first + _CHECKED_FRAMES]
            fields = output.read(output.basis, batch).T.astype(np.float32)
            self._frames |= dict(zip(batch.tolist(), fields, strict=True))
        times = np.union1d(frames[:_CHECKED_FRAMES], kept)
        fields = output.read(output.basis, times)
        self._fields |= {time: fields[:, times.searchsorted(time)].copy() for time in kept.tolist()}
        is_row = np.isin(times, self.run.timeline.rows, assume_unique=True)
        weights = is_row * start_up_weights(times, self.run.start_up)
        overshoots = np.abs(fields - fields.clip(*self.bounds)) * weights
        self._overshoot = np.maximum(self._overshoot, overshoots.max(axis=1, initial=0))

    def _follow_frost(self, output: DenseOutput, times: Floats) -> None:
        """Note the lowest temperature of each node of the soil."""
        if len(nodes := np.unique(self.system.space.nodes[self._soil_cells])):
            times, readers = times[evenly_spaced_indices(len(times), _FROST_VALUES // len(nodes))], output.basis[nodes]
            for batch in np.split(times, range(TIMES_AT_ONCE, len(times), TIMES_AT_ONCE)):
                self._lowest[nodes] = np.minimum(self._lowest[nodes], output.read(readers, batch).min(axis=1))

    def _look_for_steady_state(self, output: DenseOutput) -> None:
        """Find when the field becomes steady, if that is in this span. Under constant inputs it only comes nearer."""
        timeline, within = self.run.timeline, self.run.schedule.steady_within
        start, end = max(output.breaks[0], timeline.constant_from), min(output.breaks[-1] * (1 + SAME_TIME), self._end)
        if (target := self.target) is None or self._steady_at is not None or start >= end:
            return

        def excess(time: float) -> float:
            distance = np.abs(output.read(output.basis, np.array([time]))[:, 0] - target).max()
            return math.log(max(distance / within, np.finfo(float).tiny))

        if excess(end) > 0:
            return
        self._steady_at = float(start if excess(start) <= 0 else brentq(excess, start, end, rtol=1e-6))
        rows = timeline.rows
        if self.run.schedule.scheme:
            self._steady_at = float(rows[min(int(rows.searchsorted(self._steady_at)), len(rows) - 1)])
        last_row = int(rows.searchsorted(np.maximum(self._steady_at, timeline.may_stop_from)))
        self._end = float(rows[np.clip(last_row, 1, len(rows) - 1)])

    def history(self) -> History:
        series = join(self._series)
        times = series.pop("times")
        rows = times.searchsorted(self.run.timeline.rows[self.run.timeline.rows <= times[-1]])
        fields = self._frames, self._fields, self._last_field
        return History(self.system, times, rows, series, *fields, self._steady_at, self._overshoot, self._frost(series))

    def _frost(self, series: dict[str, Floats]) -> Frost | None:
        """Return the frost in the soil, where y is upward. In layers it comes from the face that gets colder."""
        space, (inner, outer) = self.system.space, series["lowest"].min(axis=1)[[0, min(1, len(series["lowest"]) - 1)]]
        if not len(self._soil_cells) or (space.mesh.dimension == 1 and min(inner, outer) >= 0):
            return None
        down = (
            np.array([1.0 if inner < outer else -1.0])
            if space.mesh.dimension == 1
            else -np.eye(space.mesh.dimension)[1]
        )
        return Frost(space, self._soil_cells, self._lowest, down)
