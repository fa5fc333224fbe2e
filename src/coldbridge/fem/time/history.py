"""What is kept of a transient run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.linear.system import System
from coldbridge.fem.time.timeline import Timeline
from coldbridge.meshing.mesh import Place

_ENTRIES_AT_ONCE = 1_000_000
_CORNERS_KEPT = 2_000_000
_POLISHED = 6
"""In each stretch, at how many times an extreme is sought between the nodes, to be watched at all times."""


@dataclass(frozen=True)
class TimeBlock:
    """Some consecutive moments. The fields are `basis @ coefficients`, and all else is [row, time]."""

    times: Floats
    basis: Floats
    coefficients: Floats
    heat_flows: Floats
    heat: Floats
    """That has entered from each environment since the start."""
    stored: Floats
    """In the solid since the start, as one row."""

    def fields(self, columns: Integers | int) -> Floats:
        return self.basis @ self.coefficients[:, columns]

    def at(self, columns: slice) -> "TimeBlock":
        rows = self.coefficients, self.heat_flows, self.heat, self.stored
        return TimeBlock(self.times[columns], self.basis, *(own[:, columns] for own in rows))


class StartUp(NamedTuple):
    """The first moments, which the mesh was not refined for, and the greatest errors in them."""

    until: float
    """From this time on, s, the tolerances hold."""
    temperature: float
    heat_flow: float


def weights_of(times: Floats, until: float) -> Floats:
    """How much an error counts at each time, in a start-up that lasts so long."""
    return np.minimum(times / until, 1) if until else np.ones(len(times))


@dataclass(frozen=True)
class History:
    """Each series is [row, time], with a row for each environment unless it says otherwise."""

    system: System
    times: Floats
    series: dict[str, Floats]
    """heat_flows, heat, lowest, highest and mean; stored (one row); probes (a row each)."""
    frames: dict[float, Floats]
    snapshots: dict[float, Floats]
    time_to_steady: float | None
    overshoot: Floats
    """How far each node ever lay outside the range of the initial and the air temperatures, K."""
    projection: TimeBlock | None = None
    """All times after 0, if the model was projected."""
    projection_error: float | None = None
    """K"""
    start_up: StartUp | None = None
    stepped: dict[int, Floats] = field(default_factory=dict)
    """By row: as many of a stepped run's fields as are cheap to keep."""

    def field_at(self, row: int) -> Floats:
        return self.projection.fields(row - 1) if self.projection else self.stepped[row]


@dataclass
class Recorder:
    """Reads stretches as they come, so that only a few fields are ever held."""

    system: System
    timeline: Timeline
    probes: Sequence[Place]
    target: Floats | None
    """The steady field that the run tends to, if there is one."""
    steady_within: float
    bounds: tuple[float, float]
    start_up: float
    done: bool = False
    _rows: list[dict[str, Floats]] = field(default_factory=list)
    _frames: dict[float, Floats] = field(default_factory=dict)
    _snapshots: dict[float, Floats] = field(default_factory=dict)
    _stepped: dict[int, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._sampler = self.system.space.sampler(self.probes)
        self._overshoot = np.zeros(self.system.space.size)
        # By cells and not by nodes, so that both orders keep the same rows.
        self._stride = 1 + self.system.space.mesh.corners.size * len(self.timeline.times) // _CORNERS_KEPT

    def record(self, stretch: TimeBlock) -> None:
        times, distances = stretch.times, self._distances(stretch)
        may_stop = (times >= self.timeline.may_stop_from) & (times > 0)
        settled = np.flatnonzero(may_stop & (distances <= self.steady_within))
        count = settled[0] + 1 if len(settled) else len(times)
        self.done = bool(len(settled)) or times[-1] >= self.timeline.times[-1]
        times, coefficients = times[:count], stretch.coefficients[:, :count]
        frames = np.flatnonzero(np.isin(times, self.timeline.frames) | (self.done & (times == times[-1])))
        snapshots = np.flatnonzero(np.isin(times, self.timeline.snapshots))
        for column in frames.tolist():
            self._frames[float(times[column])] = stretch.fields(column).astype(np.float32)
        self._snapshots |= dict(zip(times[snapshots].tolist(), stretch.fields(snapshots).T, strict=True))
        # A stretch of steps holds its fields anyway; of a reduced model, a sample is enough.
        is_stepped = count <= stretch.basis.shape[1]
        sample = np.arange(count) if is_stepped else np.union1d(frames[:50], snapshots)
        seen = stretch.fields(sample)
        if is_stepped:
            rows = self.timeline.times.searchsorted(times).tolist()
            self._stepped |= {row: own.copy() for row, own in zip(rows, seen.T, strict=True) if not row % self._stride}
        beyond = np.maximum(self.bounds[0] - seen, seen - self.bounds[1]).clip(0) * weights_of(
            times[sample], self.start_up
        )
        self._overshoot = np.maximum(self._overshoot, beyond.max(axis=1, initial=0))
        faces = self.system.boundary.readable_faces
        polished = np.union1d(snapshots, np.linspace(0, count - 1, _POLISHED).astype(int))
        fields = stretch.fields(polished).T
        extremes = np.array([_extremes(face, stretch.basis, coefficients, fields) for face in faces])
        self._rows.append(
            {
                "times": times[None],
                "distances": distances[None, :count],
                "heat_flows": stretch.heat_flows[:, :count],
                "heat": stretch.heat[:, :count],
                "stored": stretch.stored[:, :count],
                "probes": (self._sampler @ stretch.basis) @ coefficients,
                "lowest": extremes[:, 0],
                "highest": extremes[:, 1],
                "mean": np.array([face.weights @ stretch.basis / face.area for face in faces]) @ coefficients,
            }
        )

    def _distances(self, stretch: TimeBlock) -> Floats:
        """From the steady field, until it is reached: once the drives are constant it can only come nearer."""
        found = np.full(len(stretch.times), np.inf)
        if self.target is not None:
            columns = np.flatnonzero(stretch.times >= self.timeline.constant_from)
            for batch in np.array_split(columns, 1 + len(columns) // 32):
                found[batch] = np.abs(stretch.fields(batch) - self.target[:, None]).max(axis=0)
                if len(batch) and found[batch[-1]] <= self.steady_within:
                    found[batch[-1] :] = found[batch[-1]]
                    break
        return found

    def history(self, interpolate: bool) -> History:
        """With `interpolate`, the time to steady may lie between two rows."""
        series = {name: np.hstack([rows[name] for rows in self._rows]) for name in self._rows[0]}
        times, distances = series.pop("times")[0], series.pop("distances")[0]
        steady_at = None
        if len(within := np.flatnonzero(distances <= self.steady_within)):
            steady_at, ends = float(times[within[0]]), [within[0], within[0] - 1]
            if interpolate and within[0] and np.isfinite(distances[ends]).all():
                decay = np.log(np.maximum(distances[ends], 1e-300))
                steady_at = float(np.interp(np.log(self.steady_within), decay, times[ends]))
        return History(
            self.system, times, series, self._frames, self._snapshots, steady_at, self._overshoot, stepped=self._stepped
        )


def _extremes(face: Face, basis: Floats, coefficients: Floats, fields: Floats) -> Floats:
    """The least and the greatest value at each time, over the nodes and the extreme spots of some `fields`."""
    spots = [face.lowest(sign * field).read(basis) for field in fields for sign in (1, -1)]
    rows = np.vstack([basis[face.nodes], *spots])
    batches = np.array_split(coefficients, 1 + len(rows) * coefficients.shape[1] // _ENTRIES_AT_ONCE, axis=1)
    return np.hstack([[values.min(axis=0), values.max(axis=0)] for values in (rows @ batch for batch in batches)])
