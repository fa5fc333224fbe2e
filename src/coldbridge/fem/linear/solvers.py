"""Linear solvers: a factorisation where that is cheap, and else preconditioned Krylov iteration."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

import cvxopt
import numpy as np
from cvxopt import cholmod
from scipy.linalg.lapack import dgbtrf, dgbtrs
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import LinearOperator, gmres, splu

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import SolveError

TOLERANCE = 1e-9
"""The error of an iteration relative to the field, in the energy norm. It is far below any discretisation error."""
MOST_ITERATIONS = 1000
"""The preconditioners need some dozens. An iteration that takes this many has failed."""
_LAST_STEPS = 2
"""The steps whose gains estimate the error of conjugate gradients. One alone may gain little by chance."""
_RESTART = 50
"""The steps after which GMRES restarts. It keeps a vector for each, and few solves need more."""
_CHOLESKY_FROM = 500
"""The unknowns from which CHOLMOD's speed pays for converting the matrix to its format."""
_SUPERNODE = 4
"""The columns that SuperLU takes together in 2D. Its default is made for more fill-in, and takes half as long again."""

LinearMap = Callable[[Floats], Floats]
"""The product with a matrix, or a preconditioner."""


class Solver(Protocol):
    """A solver of one matrix, for one load after another."""

    iterations: int = 0
    """The most iterations that any solve has taken."""

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats: ...


def _superlu(matrix: csc_array, ordering: str, **tuning: int) -> Any:
    try:
        return splu(matrix, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True}, **tuning)
    except RuntimeError as error:
        raise SolveError(f"the equations could not be solved: {error}") from None


class SparseLU(Solver):
    """SuperLU, ordered for a symmetric pattern. A dominant diagonal needs no pivoting."""

    def __init__(self, matrix: csr_array) -> None:
        self._factors = _superlu(matrix.tocsc(), "MMD_AT_PLUS_A")

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        return np.asarray(self._factors.solve(load))


class SamePattern:
    """Factorises one matrix after another, all with one symmetric pattern, which is ordered only once."""

    def __init__(self, first: csr_array) -> None:
        self._places = _superlu(first.tocsc(), "MMD_AT_PLUS_A").perm_c
        self._order = np.argsort(self._places)
        numbered = csr_array((np.arange(1, first.nnz + 1), first.indices, first.indptr), first.shape)
        self._pattern = numbered[self._order][:, self._order].sorted_indices()
        self._entries = self._pattern.data - 1

    def factorise(self, values: Floats) -> Solver:
        """Factorise the transpose of the matrix with these entries. SuperLU solves quicker from that side."""
        indices, starts = self._pattern.indices.astype(np.intc), self._pattern.indptr.astype(np.intc)
        transpose = csc_array((values[self._entries], indices, starts), self._pattern.shape)
        factors = _superlu(transpose, "NATURAL", relax=_SUPERNODE, panel_size=_SUPERNODE)
        return _Direct(lambda load: factors.solve(load[self._order], "T")[self._places])


@dataclass
class _Direct(Solver):
    solve: LinearMap

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        return self.solve(load)


class Banded(Solver):
    """LAPACK's factorisation of a band, which spares a 1D model the set-up of a sparse one."""

    def __init__(self, rows: Integers, columns: Integers, values: Floats) -> None:
        self._width = width = int((rows - columns).max())
        band = np.zeros((3 * width + 1, columns.max() + 1), order="F")
        band[2 * width + rows - columns, columns] = values
        self._factors, self._pivots, _ = dgbtrf(band, width, width, overwrite_ab=True)

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        return np.asarray(dgbtrs(self._factors, self._width, self._width, load, self._pivots)[0])


class Cholesky(Solver):
    """CHOLMOD's supernodal factorisation, for a symmetric and definite matrix. In 3D it is far quicker than SuperLU."""

    def __init__(self, matrix: csr_array) -> None:
        # By symmetry the upper triangle by rows is the lower one by columns, in the order that cvxopt stores.
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        is_upper = matrix.indices >= rows
        entries = matrix.data[is_upper], matrix.indices[is_upper].astype(np.int64), rows[is_upper]
        lower = cvxopt.spmatrix(*entries, matrix.shape)
        self._factor = cholmod.symbolic(lower)
        cholmod.numeric(lower, self._factor)

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        field = cvxopt.matrix(np.asarray(load, float))
        cholmod.solve(self._factor, field)
        return np.asarray(field).reshape(load.shape)


def factorise(matrix: csr_array, definite: bool = True) -> Solver:
    """Factorise a matrix. LU takes over where round-off, at extreme contrasts, makes Cholesky's method fail."""
    if definite and matrix.shape[0] > _CHOLESKY_FROM:
        with suppress(ArithmeticError):
            return Cholesky(matrix)
    return SparseLU(matrix)


@dataclass
class Iterative(Solver):
    """Preconditioned conjugate gradients, or GMRES for a matrix that is complex or not symmetric."""

    product: LinearMap
    diagonal: Floats
    preconditioner: LinearMap
    definite: bool

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        field, steps = (self._conjugate_gradients if self.definite else self._gmres)(load, guess, tolerance)
        self.iterations = max(self.iterations, steps)
        if steps >= MOST_ITERATIONS or not np.isfinite(field).all():
            advice = "look for very flat cells or extreme conductivities"
            raise SolveError(f"the iterative solver did not converge in {steps} iterations; {advice}")
        return field

    def _conjugate_gradients(self, load: Floats, guess: Floats | None, tolerance: float) -> tuple[Floats, int]:
        """Iterate until the error's energy is small. The last steps' gains estimate it (Hestenes and Stiefel, 1952).

        SciPy's method stops on the residual, which between steel and foam says little about the error.
        """
        field = np.zeros_like(load) if guess is None else guess.copy()
        residual = load.copy() if guess is None else load - self.product(guess)
        direction, last_size, gains = np.zeros_like(load), 1.0, [abs(float(field @ load))]
        while len(gains) <= _LAST_STEPS or sum(gains[-_LAST_STEPS:]) > tolerance**2 * sum(gains):
            search = self.preconditioner(residual)
            size = float(residual @ search)
            if not size > 0 or len(gains) > MOST_ITERATIONS:
                break
            direction, last_size = search + size / last_size * direction, size
            conducted = self.product(direction)
            step = size / float(direction @ conducted)
            field += step * direction
            residual -= step * conducted
            gains.append(step * size)
        return field, len(gains) - 1

    def _gmres(self, load: Floats, guess: Floats | None, tolerance: float) -> tuple[Floats, int]:
        """Iterate on the diagonally scaled system, where errors in foam and in steel weigh more nearly alike."""
        scale, steps = np.sqrt(np.abs(self.diagonal)), list[float]()

        def precondition(residual: Floats) -> Any:
            if np.iscomplexobj(residual):
                return precondition(residual.real) + 1j * precondition(residual.imag)
            return scale * self.preconditioner(scale * residual)

        shape = (len(load),) * 2
        field, failed = gmres(
            LinearOperator(shape, lambda field: self.product(field / scale) / scale, dtype=load.dtype),
            load / scale,
            None if guess is None else guess * scale,
            rtol=tolerance,
            M=LinearOperator(shape, precondition, dtype=load.dtype),
            restart=_RESTART,
            maxiter=MOST_ITERATIONS // _RESTART,
            callback=steps.append,
            callback_type="pr_norm",
        )
        return field / scale, MOST_ITERATIONS if failed else len(steps)
