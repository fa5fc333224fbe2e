"""Linear solvers: a factorisation where that is cheap, and else preconditioned Krylov iteration."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg, gmres, splu

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError

TOLERANCE = 1e-9
"""On the residual of an iteration, relative to the load and scaled by the diagonal."""
MOST_ITERATIONS = 1000

Preconditioner = Callable[[Floats], Floats]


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


class Iterative:
    """Conjugate gradients, or GMRES for a matrix that is complex or not symmetric."""

    def __init__(self, matrix: csr_array, preconditioner: Preconditioner, definite: bool = True) -> None:
        self.iterations = 0
        # Scaled so, a residual in foam weighs about as much as one in steel that errs by as many kelvins.
        self._scale = scale = np.sqrt(np.abs(matrix.diagonal()))

        def precondition(residual: Floats) -> Any:
            if np.iscomplexobj(residual):
                return precondition(residual.real) + 1j * precondition(residual.imag)
            return scale * preconditioner(scale * residual)

        self._matrix = LinearOperator(matrix.shape, lambda field: matrix @ (field / scale) / scale, dtype=matrix.dtype)
        self._preconditioner = LinearOperator(matrix.shape, precondition, dtype=matrix.dtype)
        self._definite = definite

    def __call__(self, load: Floats, guess: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        steps: list[None] = []
        start = None if guess is None else guess * self._scale
        options = {"rtol": tolerance, "M": self._preconditioner, "callback": lambda _: steps.append(None)}
        if self._definite:
            field, failed = cg(self._matrix, load / self._scale, start, maxiter=MOST_ITERATIONS, **options)
        else:
            options |= {"restart": 50, "maxiter": MOST_ITERATIONS // 50, "callback_type": "pr_norm"}
            field, failed = gmres(self._matrix, load / self._scale, start, **options)
        self.iterations = max(self.iterations, len(steps))
        if failed or not np.isfinite(field).all():
            raise SolveError(
                f"the iterative solver did not converge in {len(steps)} iterations; "
                "look for very flat cells or extreme conductivities"
            )
        return np.asarray(field / self._scale)
