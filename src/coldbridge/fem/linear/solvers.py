"""Linear solvers: a factorisation where that is cheap, and else preconditioned Krylov iteration."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import cvxopt
import numpy as np
from cvxopt import cholmod
from scipy.linalg.lapack import dgbtrf, dgbtrs
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, gmres, splu

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import SolveError

TOLERANCE = 1e-9
"""On the error of an iteration, relative to the field, in the norm of their energies."""
_LAST_STEPS = 2
MOST_ITERATIONS = 1000
_CHOLESKY_FROM = 500

Preconditioner = Callable[[Floats], Floats]
Product = Callable[[Floats], Floats]


class Solver(Protocol):
    """Solves for one load after another."""

    iterations: int
    """The most that any solve has taken."""

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats: ...


class Direct:
    """SuperLU, ordered for a symmetric pattern. A dominant diagonal needs no pivoting."""

    iterations = 0

    def __init__(self, matrix: csr_array) -> None:
        try:
            self._factors = splu(
                matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        except RuntimeError as error:
            raise SolveError(f"the equations could not be solved: {error}") from None

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        return np.asarray(self._factors.solve(load))


class Banded:
    """LAPACK's factorisation of a band, which spares a 1D model the set-up of a sparse one."""

    iterations = 0

    def __init__(self, rows: Integers, columns: Integers, values: Floats) -> None:
        self._width = width = int((rows - columns).max())
        band = np.zeros((3 * width + 1, columns.max() + 1), order="F")
        band[2 * width + rows - columns, columns] = values
        self._factors, self._pivots, _ = dgbtrf(band, width, width, overwrite_ab=True)

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        return np.asarray(dgbtrs(self._factors, self._width, self._width, load, self._pivots)[0])


class Cholesky:
    """CHOLMOD's supernodal factorisation, for a symmetric and definite matrix. In 3D it is far quicker than SuperLU."""

    iterations = 0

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


def factorised(matrix: csr_array, definite: bool = True) -> Solver:
    """Round-off can make a definite matrix with extreme contrasts fail Cholesky's method."""
    if definite and matrix.shape[0] > _CHOLESKY_FROM:
        with suppress(ArithmeticError):
            return Cholesky(matrix)
    return Direct(matrix)


class Iterative:
    """Conjugate gradients, or GMRES for a matrix that is complex or not symmetric."""

    def __init__(
        self, product: Product, diagonal: Floats, preconditioner: Preconditioner, definite: bool = True
    ) -> None:
        self.iterations = 0
        self._product, self._diagonal, self._preconditioner, self._definite = (
            product,
            diagonal,
            preconditioner,
            definite,
        )

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        field, steps = (self._conjugate_gradients if self._definite else self._gmres)(load, guess, tolerance)
        self.iterations = max(self.iterations, steps)
        if steps >= MOST_ITERATIONS or not np.isfinite(field).all():
            raise SolveError(
                f"the iterative solver did not converge in {steps} iterations; "
                "look for very flat cells or extreme conductivities"
            )
        return field

    def _conjugate_gradients(self, load: Floats, guess: Floats | None, tolerance: float) -> tuple[Floats, int]:
        """Stops on the energy of the error, which the last few steps' gains estimate (Hestenes and Stiefel, 1952).

        SciPy's stops on the residual, which between steel and foam says little about the error.
        """
        field = np.zeros_like(load) if guess is None else guess.copy()
        residual = load.copy() if guess is None else load - self._product(guess)
        direction, before, gains = np.zeros_like(load), 1.0, [abs(float(field @ load))]
        while len(gains) <= _LAST_STEPS or sum(gains[-_LAST_STEPS:]) > tolerance**2 * sum(gains):
            search = self._preconditioner(residual)
            if not (size := float(residual @ search)) > 0 or len(gains) > MOST_ITERATIONS:
                break
            direction, before = search + size / before * direction, size
            conducted = self._product(direction)
            step = size / float(direction @ conducted)
            field += step * direction
            residual -= step * conducted
            gains.append(step * size)
        return field, len(gains) - 1

    def _gmres(self, load: Floats, guess: Floats | None, tolerance: float) -> tuple[Floats, int]:
        # Scaled so, a residual in foam weighs about as much as one in steel that errs by as many kelvins.
        scale, steps = np.sqrt(np.abs(self._diagonal)), list[None]()

        def precondition(residual: Floats) -> Any:
            if np.iscomplexobj(residual):
                return precondition(residual.real) + 1j * precondition(residual.imag)
            return scale * self._preconditioner(scale * residual)

        shape = (len(load),) * 2
        field, failed = gmres(
            LinearOperator(shape, lambda field: self._product(field / scale) / scale, dtype=load.dtype),
            load / scale,
            None if guess is None else guess * scale,
            rtol=tolerance,
            M=LinearOperator(shape, precondition, dtype=load.dtype),
            restart=50,
            maxiter=MOST_ITERATIONS // 50,
            callback=lambda _: steps.append(None),
            callback_type="pr_norm",
        )
        return field / scale, MOST_ITERATIONS if failed else len(steps)
