"""Matrices of the form Σ M·diag(w) among the free nodes, whose pattern is found once for all weights w."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, hstack

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.linear.solvers import Banded, Solver
from coldbridge.fem.linear.system import System


class Jacobian:
    """Each term is a matrix, as [node, column], with the node of each column."""

    def __init__(self, system: System, terms: Sequence[tuple[csr_array, Integers]]) -> None:
        self._system, size = system, len(system.boundary.free)
        number = np.full(system.space.size, -1)
        number[system.boundary.free] = range(size)
        entries = hstack([matrix[system.boundary.free] for matrix, _ in terms]).tocoo()
        columns = number[np.concatenate([nodes for _, nodes in terms])][entries.col]
        kept = columns >= 0
        keys, places = np.unique(entries.row[kept].astype(np.int64) * size + columns[kept], return_inverse=True)
        self._rows, self._columns = np.divmod(keys, size)
        self._starts = self._rows.searchsorted(np.arange(size + 1))
        self._spread = csr_array((entries.data[kept], (places, entries.col[kept])), (len(keys), entries.shape[1]))

    def solver(self, weights: Sequence[Floats], shift: float) -> Solver:
        """For each term's weights, which make the matrix like K + shift·C."""
        values, size = self._spread @ np.concatenate(weights), len(self._system.boundary.free)
        if self._system.space.mesh.dimension == 1:
            return Banded(self._rows, self._columns, values)
        matrix = csr_array((values, self._columns, self._starts), (size, size))
        return self._system.solvers.for_matrix(matrix, shift, many=bool(shift), definite=False)
