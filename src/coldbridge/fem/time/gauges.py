"""The temperatures that a transient follows: its probes, and the mean and the extremes of each face."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Floats, evenly_spaced_indices
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.time.dense_output import DenseOutput

TIMES_AT_ONCE = 5_000
"""Bounds the memory for the coefficients of a reduced model."""
_SAMPLED_VALUES, _LEAST_SAMPLES = 4_000_000, 200
"""A face is read at all its nodes for so many values, and at no fewer times. The nodes that are then found coldest or
warmest are followed through all other times."""
_SEARCHED_TIMES = 4
"""The extremes are sought between the nodes at so many evenly spread times, beside those that matter most."""
_AS_COLD = 0.01
"""A node is as cold as the coldest within this share of the tolerance, which lets one node stand for a plain face."""


class Gauges:
    """The readings of one dense output."""

    def __init__(self, output: DenseOutput, faces: Sequence[Face], sampler: csr_array, tolerance: float) -> None:
        self._output, self._faces, self._as_cold = output, faces, _AS_COLD * tolerance
        self._probes: Floats = sampler @ output.basis
        self._means = np.array([face.weights @ output.basis / face.area for face in faces])
        self._spots: list[Floats] = [np.empty((0, output.basis.shape[1]))] * len(faces)

    @property
    def readers(self) -> Floats:
        return np.vstack([self._probes, self._means, *self._spots])

    def watch_nodes(self, times: Floats, chosen: Floats) -> None:
        """Follow the nodes that are the extremes of a face at a sample of the `times`, and at all `chosen` ones."""
        for index, face in enumerate(self._faces):
            readers = self._output.basis[face.nodes]
            if len(readers) > 1:
                count = min(max(_SAMPLED_VALUES // len(readers), _LEAST_SAMPLES), TIMES_AT_ONCE)
                chosen = chosen[evenly_spaced_indices(len(chosen), count)]
                values = self._output.read(readers, np.append(times[evenly_spaced_indices(len(times), count)], chosen))
                is_extreme = values <= values.min(axis=0) + self._as_cold, values >= values.max(axis=0) - self._as_cold
                readers = readers[np.union1d(*(among.argmax(axis=0) for among in is_extreme))]
            self._spots[index] = readers

    def watch_spots(self, times: Floats, chosen: Floats, series: dict[str, Floats]) -> dict[str, Floats]:
        """Follow also the spots between the nodes that are the extremes at a few `times`, and at all `chosen` ones.

        Return the series, which were read at the `times`, with those spots taken in.
        """
        basis, at_nodes = self._output.basis, self._spots
        fields = self._output.read(basis, np.union1d(times[evenly_spaced_indices(len(times), _SEARCHED_TIMES)], chosen))
        spots = [
            [face.lowest(sign * field).read(basis) for field in fields.T for sign in (1, -1)] for face in self._faces
        ]
        self._spots = [np.unique(readers, axis=0) for readers in spots]
        between = self.read(times)
        self._spots = [np.vstack(readers) for readers in zip(at_nodes, self._spots, strict=True)]
        lowest, highest = (
            np.minimum(series["lowest"], between["lowest"]),
            np.maximum(series["highest"], between["highest"]),
        )
        return series | {"lowest": lowest, "highest": highest}

    def read(self, times: Floats) -> dict[str, Floats]:
        """Return the series of temperatures, each as [row, time]."""
        readers, batches = self.readers, []
        starts = np.cumsum([len(self._probes), len(self._means), *map(len, self._spots[:-1])])
        for first in range(0, len(times), TIMES_AT_ONCE):
            probes, means, *faces = np.split(self._output.read(readers, times[first : first + TIMES_AT_ONCE]), starts)
            lowest, highest = [face.min(axis=0) for face in faces], [face.max(axis=0) for face in faces]
            batches.append({"probes": probes, "mean": means, "lowest": np.array(lowest), "highest": np.array(highest)})
        return join(batches)


def join(batches: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    """Join series along their times."""
    return {name: np.hstack([batch[name] for batch in batches]) for name in batches[0]}
