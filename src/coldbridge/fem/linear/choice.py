"""Which solver suits K + shift·C on a space: a factorisation, or an iteration and its preconditioner."""

from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.reference import reference_cell
from coldbridge.fem.linear.matrices import Matrices
from coldbridge.fem.linear.solvers import Iterative, LinearMap, Solver, factorise
from coldbridge.meshing.mesh import Mesh

_DIRECT_BELOW = {"brick": (3_000, 30_000), "prism": (3_000, 50_000), "tetrahedron": (30_000, 150_000)}
"""The unknowns up to which a factorisation is the quicker way to one solution, and to dozens."""
_LU_BELOW = (3_000, 20_000)
"""The same in 3D for a matrix that is not definite. It needs SuperLU, which is far slower than Cholesky's method."""
_DIRECT_WITH_FLAT_CELLS, _MANY_FLAT_CELLS = 250_000, 0.2
"""The same for tetrahedra of which more than this fraction are flat: those slow an iteration, and fill in little."""
_FLAT = 12
"""A tetrahedron is flat if its diameter is so many times its least height."""
_KEPT_SOLVERS = 6
"""A reduced model comes back to a few shifts. More factorisations than that would only fill the memory."""


def prefers_direct(mesh: Mesh, unknowns: int, many: bool = False) -> bool:
    """Tell whether a factorisation is quicker than an iteration, for one load or for `many`."""
    if mesh.dimension < 3 or unknowns < _DIRECT_BELOW[mesh.cell_type][many]:
        return True
    may_be_flat = mesh.cell_type == "tetrahedron" and unknowns < _DIRECT_WITH_FLAT_CELLS
    return may_be_flat and bool(_is_flat(mesh).mean() > _MANY_FLAT_CELLS)


def _is_flat(mesh: Mesh) -> Booleans:
    tetrahedra = mesh.factors[0]
    return np.asarray(tetrahedra.diameters > _FLAT * tetrahedra.heights)[mesh.cells[:, 0]]


class Solvers:
    """The solvers for the free nodes of one set of matrices. `many` says that dozens of solves will follow."""

    def __init__(self, matrices: Matrices) -> None:
        self._matrices, self._space, self._boundary = matrices, matrices.space, matrices.boundary
        self._by_shift: dict[complex, Solver] = {}

    def is_direct(self, many: bool = False) -> bool:
        return prefers_direct(self._space.mesh, len(self._boundary.free), many)

    def for_shift(self, shift: complex = 0, many: bool = False) -> Solver:
        """Return a solver for K + shift·C. The last few are kept, and that for K always."""
        if shift not in self._by_shift:
            if len(self._by_shift) >= _KEPT_SOLVERS:
                del self._by_shift[next(kept for kept in self._by_shift if kept)]
            if self._matrices.matrix_free and not self.is_direct(many):
                solver = self._multigrid(partial(self._multiply, shift), abs(shift), definite=not shift.imag)
            else:
                matrix = self._boundary.among_free(self._matrices.shifted(shift))
                solver = self.for_matrix(matrix, abs(shift), many, definite=not shift.imag)
            self._by_shift[shift] = solver
        return self._by_shift[shift]

    def for_matrix(self, matrix: csr_array, shift: float, many: bool, definite: bool) -> Solver:
        """Return a solver for a matrix that is like K + shift·C, such as a Jacobian."""
        is_lu_quick = self._space.mesh.dimension < 3 or matrix.shape[0] < _LU_BELOW[many]
        if self.is_direct(many) and (definite or is_lu_quick):
            return factorise(matrix, definite)
        if self._space.mesh.cell_type != "tetrahedron":
            return self._multigrid(matrix.__matmul__, shift, definite)
        from coldbridge.fem.linear.multigrid import two_level  # noqa: PLC0415 (PyAMG)

        symmetric = matrix if definite else self._boundary.among_free(self._matrices.shifted(shift))
        return Iterative(matrix.__matmul__, matrix.diagonal(), two_level(symmetric, *self._linear_level), definite)

    def _multiply(self, shift: complex, free_values: Floats) -> Floats:
        """Return (K + shift·C)·T at the free nodes, without assembling K."""
        field, has_fixed_nodes = free_values, len(self._boundary.fixed) > 0
        if has_fixed_nodes:
            field = np.zeros(self._space.size, free_values.dtype)
            field[self._boundary.free] = free_values
        flows = self._matrices.operator @ field
        if shift:
            flows = flows + shift * (self._matrices.capacity @ field)
        return np.asarray(flows[self._boundary.free] if has_fixed_nodes else flows)

    def _multigrid(self, product: LinearMap, shift: float, definite: bool) -> Solver:
        from coldbridge.fem.linear.multigrid import v_cycle  # noqa: PLC0415 (PyAMG)

        low_order = self._boundary.among_free(self._matrices.low_order(shift))
        return Iterative(product, low_order.diagonal(), v_cycle(low_order), definite)

    @cached_property
    def _linear_level(self) -> tuple[csr_array, Integers]:
        """Return the interpolation from the free vertices of tetrahedra to the free nodes, and those in flat cells."""
        space, free = self._space, self._boundary.free
        cell, node = np.divmod(np.unique(space.nodes, return_index=True)[1], space.nodes.shape[1])
        weights = reference_cell((3,), 1).values(space.cell.nodes)[node]
        arrays = weights.ravel(), space.nodes[cell, :4].ravel(), 4 * np.arange(space.size + 1)
        vertices = np.intersect1d(space.nodes[:, :4], free)
        in_flat_cells = np.flatnonzero(np.isin(free, space.nodes[_is_flat(space.mesh)]))
        return csr_array(arrays, shape=(space.size, space.size))[free][:, vertices], in_flat_cells
