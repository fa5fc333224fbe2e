"""The record of a transient run: its time series, and the few fields that are kept."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.linear.system import System
from coldbridge.fem.time.timeline import Timeline

_VALUES_AT_ONCE, _FIELDS_AT_ONCE = 1_000_000, 32
"""Bound the memory for the values on a face, and for whole fields, that are expanded from a reduced model."""
_CORNERS_KEPT = 2_000_000
"""Bounds the memory for the fields of a stepped run: the corners of all cells, times the rows that are kept."""
_SEARCHED_TIMES = 6
"""In each time block, the extremes are sought between the nodes at so many times, and those spots are then watched."""
_CHECKED_FRAMES = 50
"""The frames of a reduced model that are checked for overshoot. It is greatest at the start, so the first serve."""


@dataclass(frozen=True)
class TimeBlock:
    """Some consecutive times, s. The fields are `basis @ coefficients`, and each series is [row, time]."""

    times: Floats
    basis: Floats
    coefficients: Floats
    heat_flows: Floats
    heat: Floats
    """The heat that has entered from each environment since the start, J."""
    stored: Floats
    """The heat that the solid has stored since the start, J, as one row."""

    def fields(self, columns: Integers | int) -> Floats:
        return self.basis @ self.coefficients[:, columns]

    def __getitem__(self, columns: slice) -> "TimeBlock":
        series = self.coefficients, self.heat_flows, self.heat, self.stored
        return TimeBlock(self.times[columns], self.basis, *(rows[:, columns] for rows in series))


class StartUp(NamedTuple):
    """The first moments, for which the mesh was not refined, and the greatest errors in them."""

    until: float
    """The time from which the tolerances hold, s."""
    temperature: float
    heat_flow: float


def start_up_weights(times: Floats, until: float) -> Floats:
    """Return how much an error counts at each time: t/until during the start-up, and 1 after it."""
    return np.minimum(times / until, 1) if until else np.ones(len(times))


@dataclass(frozen=True)
class History:
    """A transient run on one space."""

    system: System
    times: Floats
    series: dict[str, Floats]
    """[row, time]. heat_flows, heat, lowest, highest and mean have a row for each environment, probes has one for each
    probe, and stored has one row."""
    frames: dict[float, Floats]
    """The fields that are written, by time."""
    snapshots: dict[float, Floats]
    """The fields that the error estimate compares, by time."""
    stepped: dict[int, Floats]
    """As many fields of a stepped run as are cheap to keep, by their index in `times`."""
    time_to_steady: float | None
    overshoot: Floats
    """How far each node ever lay outside the range of the initial and the air temperatures, K."""
    projection: TimeBlock | None = None
    """All times after 0, if model order reduction gave them."""
    projection_error: float | None = None
    """The error of that reduction, K."""
    start_up: StartUp | None = None

    def field_at(self, row: int) -> Floats:
        return self.projection.fields(row - 1) if self.projection else self.stepped[row]


@dataclass
class Recorder:
    """A reader of time blocks as they come, so that only a few fields are ever held."""

    system: System
    timeline: Timeline
    sampler: csr_array
    """The interpolation to the probes."""
    target: Floats | None
    """The steady field that the run tends to, if there is one."""
    steady_within: float
    bounds: tuple[float, float]
    """The temperatures, °C, beyond which a node overshoots."""
    start_up: float

    def __post_init__(self) -> None:
        self._series: list[dict[str, Floats]] = []
        self._frames: dict[float, Floats] = {}
        self._snapshots: dict[float, Floats] = {}
        self._stepped: dict[int, Floats] = {}
        self._overshoot = np.zeros(self.system.space.size)

    def record(self, block: TimeBlock) -> bool:
        """Read a block, up to the time at which the run ends. Tell whether it has ended."""
        distances = self._distances_to_steady(block)
        is_steady = (block.times >= self.timeline.may_stop_from) & (block.times > 0) & (distances <= self.steady_within)
        if is_steady.any():
            block = block[: is_steady.argmax() + 1]
        times, faces = block.times, self.system.boundary.readable_faces
        has_ended = bool(is_steady.any() or times[-1] >= self.timeline.times[-1])
        frames = np.flatnonzero(np.isin(times, self.timeline.frames) | (has_ended & (times == times[-1])))
        snapshots = np.flatnonzero(np.isin(times, self.timeline.snapshots))
        self._keep_fields(block, frames, snapshots)
        searched = block.fields(np.union1d(snapshots, np.linspace(0, len(times) - 1, _SEARCHED_TIMES).astype(int)))
        lowest, highest = np.stack([_extremes(face, block, searched) for face in faces], axis=1)
        means = np.array([face.weights @ block.basis / face.area for face in faces]) @ block.coefficients
        series = {"times": times, "distances": distances[: len(times)], "lowest": lowest, "highest": highest}
        series |= {"mean": means, "probes": (self.sampler @ block.basis) @ block.coefficients}
        self._series.append(series | {"heat_flows": block.heat_flows, "heat": block.heat, "stored": block.stored})
        return has_ended

    def _keep_fields(self, block: TimeBlock, frames: Integers, snapshots: Integers) -> None:
        """Keep the fields in these columns of the block, and note any overshoot."""
        times = block.times
        self._frames |= {float(times[column]): block.fields(column).astype(np.float32) for column in frames}
        self._snapshots |= dict(zip(times[snapshots].tolist(), block.fields(snapshots).T, strict=True))
        # A block of steps holds all its fields anyway. Of a reduced model, a sample is enough.
        is_stepped = len(times) <= block.basis.shape[1]
        columns = np.arange(len(times)) if is_stepped else np.union1d(frames[:_CHECKED_FRAMES], snapshots)
        fields = block.fields(columns)
        if is_stepped:
            # The stride counts corners and not nodes, so that both orders keep the same rows.
            stride = 1 + self.system.space.mesh.corners.size * len(self.timeline.times) // _CORNERS_KEPT
            rows = self.timeline.times.searchsorted(times).tolist()
            self._stepped |= {row: field.copy() for row, field in zip(rows, fields.T, strict=True) if not row % stride}
        overshoots = np.abs(fields - fields.clip(*self.bounds)) * start_up_weights(times[columns], self.start_up)
        self._overshoot = np.maximum(self._overshoot, overshoots.max(axis=1, initial=0))

    def _distances_to_steady(self, block: TimeBlock) -> Floats:
        """Return max |T − T_steady| at each time, K. It is infinite while the inputs still change."""
        distances = np.full(len(block.times), np.inf)
        if self.target is not None:
            columns = np.flatnonzero(block.times >= self.timeline.constant_from)
            for batch in np.array_split(columns, 1 + len(columns) // _FIELDS_AT_ONCE):
                distances[batch] = np.abs(block.fields(batch) - self.target[:, None]).max(axis=0)
                if len(batch) and distances[batch[-1]] <= self.steady_within:  # It can only come nearer from here on.
                    distances[batch[-1] :] = distances[batch[-1]]
                    break
        return distances

    def history(self, interpolate: bool) -> History:
        """Return the record. With `interpolate`, the time to steady follows an exponential decay between two rows."""
        series = {name: np.hstack([block[name] for block in self._series]) for name in self._series[0]}
        times, distances = series.pop("times"), series.pop("distances")
        steady_rows, steady_at = np.flatnonzero(distances <= self.steady_within), None
        if len(steady_rows):
            row = steady_rows[0]
            ends = [row, row - 1] if interpolate and row and np.isfinite(distances[row - 1]) else [row]
            decay = np.log(np.maximum(distances[ends], 1e-300))
            steady_at = float(np.interp(np.log(self.steady_within), decay, times[ends]))
        fields = self._frames, self._snapshots, self._stepped
        return History(self.system, times, series, *fields, steady_at, self._overshoot)


def _extremes(face: Face, block: TimeBlock, searched: Floats) -> Floats:
    """Return the least and the greatest value at each time, over the nodes and the extreme spots of some fields."""
    spots = [face.lowest(sign * field).read(block.basis) for field in searched.T for sign in (1, -1)]
    rows = np.vstack([block.basis[face.nodes], *spots])
    batches = np.array_split(block.coefficients, 1 + len(rows) * len(block.times) // _VALUES_AT_ONCE, axis=1)
    return np.hstack([[values.min(axis=0), values.max(axis=0)] for values in (rows @ batch for batch in batches)])
