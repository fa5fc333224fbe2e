"""Preconditioners for large 3D systems. PyAMG is slow to import, so this module is loaded only for them."""

import numpy as np
from pyamg import amg_core
from pyamg.relaxation.relaxation import gauss_seidel
from scipy.sparse import csr_array

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.linear.solvers import LinearMap, factorise

_STRONG = 0.5
"""A connection is strong from this share of the strongest in its row, which is the usual value in 3D."""
_COARSEST, _DIRECT_LINEAR = 600, 40_000
"""The unknowns up to which a factorisation is judged cheaper than more levels: in a V-cycle, and on linear cells."""


def _for_pyamg(matrix: csr_array) -> csr_array:
    """Convert the indices to 32 bits, which is all that PyAMG takes."""
    indices, starts = matrix.indices.astype(np.int32, copy=False), matrix.indptr.astype(np.int32, copy=False)
    return csr_array((matrix.data, indices, starts), shape=matrix.shape)


def v_cycle(matrix: csr_array) -> LinearMap:
    """Return a V-cycle of Ruge–Stüben algebraic multigrid, which follows stretched cells and has no random part."""
    matrix, levels = _for_pyamg(matrix), []
    while matrix.shape[0] > _COARSEST:
        prolongation = _prolongation(matrix)
        if not 0 < prolongation.shape[1] < matrix.shape[0]:
            break
        restriction = prolongation.T.tocsr()
        levels.append((matrix, prolongation, restriction))
        matrix = _for_pyamg(restriction @ (matrix @ prolongation))
    coarsest = factorise(matrix.sorted_indices())

    def cycle(residual: Floats, depth: int = 0) -> Floats:
        if depth == len(levels):
            return coarsest(residual)
        (level, prolongation, restriction), field = levels[depth], np.zeros_like(residual)
        gauss_seidel(level, field, residual, sweep="forward")
        field += prolongation @ cycle(restriction @ (residual - level @ field), depth + 1)
        gauss_seidel(level, field, residual, sweep="backward")
        return field

    return cycle


def _prolongation(matrix: csr_array) -> csr_array:
    """Choose the coarse nodes, and return the direct interpolation from them.

    This calls PyAMG's kernels. The copies and conversions in its `ruge_stuben_solver` take longer than they do.
    """
    size, entries = matrix.shape[0], (matrix.indptr, matrix.indices, matrix.data)
    starts, columns, values = map(np.zeros_like, entries)
    amg_core.classical_strength_of_connection_min(size, _STRONG, *entries, starts, columns, values)
    strong = csr_array((np.minimum(values[: starts[-1]], 0), columns[: starts[-1]], starts), matrix.shape)
    strong.eliminate_zeros()  # the diagonal
    graph, transposed = (strong.indptr, strong.indices), strong.tocsc()
    is_coarse = np.empty(size, np.int32)
    amg_core.rs_cf_splitting(size, *graph, transposed.indptr, transposed.indices, np.zeros(size, np.int32), is_coarse)
    # Without the second pass the iterations grow fourfold on strongly graded bricks.
    amg_core.rs_cf_splitting_pass2(size, *graph, is_coarse)
    starts = np.empty_like(matrix.indptr)
    amg_core.rs_direct_interpolation_pass1(size, *graph, is_coarse, starts)
    columns, weights = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    amg_core.rs_direct_interpolation_pass2(size, *entries, *graph, strong.data, is_coarse, starts, columns, weights)
    return csr_array((weights, columns, starts), (size, int(is_coarse.sum())))


def two_level(matrix: csr_array, from_linear: csr_array, flat_nodes: Integers) -> LinearMap:
    """Return a cycle of p-multigrid: Gauss–Seidel on the high-order level, and a coarse solve on the linear one.

    Neither reaches the errors of flat cells, so their nodes are solved for directly.
    """
    matrix = _for_pyamg(matrix)
    linear = csr_array(from_linear.T @ matrix @ from_linear)
    coarse = factorise(linear) if linear.shape[0] < _DIRECT_LINEAR else v_cycle(linear)
    rows = matrix[flat_nodes]
    in_flat_cells = factorise(rows[:, flat_nodes]) if len(flat_nodes) else None

    def cycle(residual: Floats) -> Floats:
        field = np.zeros_like(residual)
        gauss_seidel(matrix, field, residual, sweep="forward")
        if in_flat_cells:
            field[flat_nodes] += in_flat_cells(residual[flat_nodes] - rows @ field)
        field += from_linear @ coarse(from_linear.T @ (residual - matrix @ field))
        if in_flat_cells:
            field[flat_nodes] += in_flat_cells(residual[flat_nodes] - rows @ field)
        gauss_seidel(matrix, field, residual, sweep="backward")
        return field

    return cycle
