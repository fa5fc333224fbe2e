"""Preconditioners for large 3D systems. PyAMG is slow to import, so this module is loaded only for them."""

import numpy as np
from pyamg import ruge_stuben_solver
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
    # Without the second pass the iterations grow fourfold on strongly graded bricks.
    options = {"strength": ("classical", {"theta": _STRONG, "norm": "min"}), "CF": ("RS", {"second_pass": True})}
    levels = ruge_stuben_solver(_for_pyamg(matrix), interpolation="direct", max_coarse=_COARSEST, **options).levels
    coarsest = factorise(levels[-1].A)

    def cycle(residual: Floats, depth: int = 0) -> Floats:
        if depth == len(levels) - 1:
            return coarsest(residual)
        level, field = levels[depth], np.zeros_like(residual)
        gauss_seidel(level.A, field, residual, sweep="forward")
        field += level.P @ cycle(level.R @ (residual - level.A @ field), depth + 1)
        gauss_seidel(level.A, field, residual, sweep="backward")
        return field

    return cycle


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
