"""Matrices of the form Σ M·diag(w) among the free nodes. Their sparsity pattern is found once for all weights w."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, hstack

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.linear.solvers import Banded, Solver
from coldbridge.fem.linear.system import System


class Jacobian:
    """A sum of terms. Each has a matrix M, as [node, column], and the node that each of its columns stands for."""

    def __init__(self, system: System, matrices: Sequence[csr_array], nodes: Sequence[Integers]) -> None:
        self._system, free = system, system.boundary.free
        free_numbers = np.full(system.space.size, -1)
        free_numbers[free] = range(len(free))
        entries = hstack([matrix[free] for matrix in matrices]).tocoo()
        columns = free_numbers[np.concatenate(nodes)][entries.col]
        kept = columns >= 0
        keys, places = np.unique(entries.row[kept].astype(np.int64) * len(free) + columns[kept], return_inverse=True)
        self._rows, self._columns = np.divmod(keys, len(free))
        self._row_starts = self._rows.searchsorted(np.arange(len(free) + 1))
        self._to_values = csr_array((entries.data[kept], (places, entries.col[kept])), (len(keys), entries.shape[1]))

    def solver(self, weights: Sequence[Floats], shift: float) -> Solver:
        """Return a solver for the sum with these weights of each term. They must make it like K + shift·C."""
        values, size = self._to_values @ np.concatenate(weights), len(self._system.boundary.free)
        if self._system.space.mesh.dimension == 1:
            return Banded(self._rows, self._columns, values)
        matrix = csr_array((values, self._columns, self._row_starts), (size, size))
        return self._system.solvers.for_matrix(matrix, shift, many=bool(shift), definite=False)
