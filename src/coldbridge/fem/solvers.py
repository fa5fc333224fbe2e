"""Linear solvers: a factorisation where that is cheap, and else preconditioned Krylov iteration."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg, gmres, splu

from coldbridge.arrays import Floats, Integers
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
                matrix.tocsc(),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0,
                options={"SymmetricMode": True},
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


def _for_pyamg(matrix: csr_array) -> csr_array:
    """PyAMG takes 32-bit indices only."""
    indices, starts = matrix.indices.astype(np.int32, copy=False), matrix.indptr.astype(np.int32, copy=False)
    return csr_array((matrix.data, indices, starts), shape=matrix.shape)


def multigrid(matrix: csr_array) -> Preconditioner:
    """One V-cycle of classical algebraic multigrid, which follows stretched cells and has no random part."""
    from pyamg import ruge_stuben_solver  # slow to import, and not needed in 2D
    from pyamg.relaxation.relaxation import gauss_seidel

    # Without the second pass the iterations grow fourfold on strongly graded bricks.
    options = {"strength": ("classical", {"theta": 0.5, "norm": "min"}), "CF": ("RS", {"second_pass": True})}
    levels = ruge_stuben_solver(_for_pyamg(matrix), interpolation="direct", max_coarse=600, **options).levels
    coarsest = Direct(levels[-1].A)

    def cycle(residual: Floats, depth: int = 0) -> Floats:
        if depth == len(levels) - 1:
            return coarsest(residual)
        level, field = levels[depth], np.zeros_like(residual)
        gauss_seidel(level.A, field, residual, sweep="forward")
        field += level.P @ cycle(level.R @ (residual - level.A @ field), depth + 1)
        gauss_seidel(level.A, field, residual, sweep="backward")
        return field

    return cycle


def two_level(matrix: csr_array, from_linear: csr_array, stiff: Integers) -> Preconditioner:
    """Gauss–Seidel on the high-order level and a coarse solve on the linear one.

    Neither reaches the errors of flat cells, so the `stiff` nodes of those are solved for directly.
    """
    from pyamg.relaxation.relaxation import gauss_seidel

    matrix = _for_pyamg(matrix)
    linear = csr_array(from_linear.T @ matrix @ from_linear)
    coarse = Direct(linear) if linear.shape[0] < 15_000 else multigrid(linear)
    rows = matrix[stiff]
    flat = Direct(rows[:, stiff]) if len(stiff) else None

    def cycle(residual: Floats) -> Floats:
        field = np.zeros_like(residual)
        gauss_seidel(matrix, field, residual, sweep="forward")
        if flat:
            field[stiff] += flat(residual[stiff] - rows @ field)
        field += from_linear @ coarse(from_linear.T @ (residual - matrix @ field))
        if flat:
            field[stiff] += flat(residual[stiff] - rows @ field)
        gauss_seidel(matrix, field, residual, sweep="backward")
        return field

    return cycle
