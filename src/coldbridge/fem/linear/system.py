"""The linear model on one space: C·Ṫ + K·T = F·u, with T = G·u at the fixed nodes, for the load cases' inputs u."""

from functools import cached_property
from typing import Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.discretisation.assembly import capacity_matrix
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.boundary import BoundaryConditions
from coldbridge.fem.linear.choice import Solvers, prefers_direct
from coldbridge.fem.linear.matrices import Matrices
from coldbridge.fem.linear.solvers import TOLERANCE
from coldbridge.fem.problem import LoadCase, Physics

_ROUND_OFF = 1e-9
"""The relative error of a heat flow that is a small difference of the large flows through thin steel."""
_LEAST_DIFFERENCE = 1e-3
"""K. The flow that a smaller difference drives across the films is too small to judge an iteration by."""
_DEPENDENT = 1e-10
"""A combination of unit solutions with less relative energy is round-off, as of an air and a flux on one face."""


class Loads:
    """The terms that each load case adds for an input of 1. Each array has a column for each load case."""

    def __init__(self, load_cases: list[LoadCase], space: Space, boundary: BoundaryConditions) -> None:
        self.nodal = np.zeros((space.size, len(load_cases)))
        """F: the heat that each node gets, W."""
        self.fixed_values = np.zeros((len(boundary.fixed), len(load_cases)))
        """G: the temperature of each fixed node."""
        self.supplies = np.zeros((len(boundary.faces), len(load_cases)))
        """The heat flow from each environment into a solid at 0 °C, W."""
        for column, case in enumerate(load_cases):
            if case.environment is None:
                assert case.sources is not None
                # The shape functions sum to 1, so ∫ q v is a row sum of ∫ q u v.
                self.nodal[:, column] = capacity_matrix(space, case.sources[space.mesh.parts]).sum(axis=1)
                continue
            if case.is_temperature:
                self.nodal[:, column] = boundary.film_weights[case.environment]
                self.fixed_values[:, column] = boundary.shares[case.environment]
            else:
                self.nodal[:, column] = boundary.faces[case.environment].weights
            self.supplies[case.environment, column] = self.nodal[:, column].sum()
        self.supplies -= boundary.sum_fixed(self.nodal)


class System:
    """The boundary conditions, matrices, solvers and loads of one space. `nonlinear` adds what they leave out."""

    def __init__(self, space: Space, physics: Physics) -> None:
        self.space, self.physics = space, physics
        self.boundary = BoundaryConditions(space, physics)
        self.matrices = self._new_matrices()
        self.solvers = Solvers(self.matrices)
        self.loads = Loads(physics.load_cases, space, self.boundary)
        self._unit_solutions: Floats | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the problem: factorisations cannot be pickled, and matrices are quick to assemble again."""
        return System, (self.space, self.physics)

    def _new_matrices(self) -> Matrices:
        mesh = self.space.mesh
        matrix_free = mesh.cell_type == "prism" and not prefers_direct(mesh, len(self.boundary.free))
        return Matrices(self.space, self.physics, self.boundary, matrix_free)

    def free_memory(self) -> None:
        """Drop the matrices and solvers. They are made again if they are needed."""
        self.matrices = self._new_matrices()
        self.solvers = Solvers(self.matrices)
        self.space.deformed.free_memory()

    @cached_property
    def flow_rows(self) -> Floats:
        """Return how a field adds to each heat flow, through films and reactions, as [environment, node]."""
        return np.asarray(self.boundary.shares @ self.matrices.fixed_rows - self.boundary.film_weights)

    @property
    def negligible_flow(self) -> float:
        """Return the round-off in a heat flow, W/K: what a model shows at one temperature, or between loose parts."""
        return _ROUND_OFF * float(np.abs(self.flow_rows).sum())

    @property
    def noise_floor(self) -> float:
        """Return the least heat flow against which iterations and time steps are judged, W. It allows for 100 K."""
        return 100 * self.negligible_flow + _LEAST_DIFFERENCE * float(self.boundary.film_weights.sum())

    def heat_flows(self, fields: Floats, inputs: Floats) -> Floats:
        """Return the heat flow from each environment into the solid, less what the fixed nodes store, W."""
        return self.loads.supplies @ inputs + self.flow_rows @ fields

    def solve(
        self, shift: complex, load: Floats, fixed_values: Floats, guess: Floats | None = None, many: bool = False
    ) -> Floats:
        """Solve (K + shift·C)·T = load at the free nodes, with these values at the fixed nodes."""
        field, fixed, free = np.zeros(self.space.size, type(shift + 0.0)), self.boundary.fixed, self.boundary.free
        if len(fixed):
            field[fixed] = fixed_values
            load = load - self.matrices.fixed_rows.T @ fixed_values
            if shift:
                load = load - shift * (self.matrices.capacity @ field)
        if len(free):
            start = None if guess is None else guess[free]
            field[free] = self.solvers.for_shift(shift, many)(load[free].astype(field.dtype), start)
        return field

    def solve_homogeneous(self, load: Floats, tolerance: float, shift: float = 0) -> Floats:
        """Solve (K + shift·C)·T = load to a relative tolerance, with T = 0 at the fixed nodes."""
        field, free = np.zeros(self.space.size), self.boundary.free
        field[free] = self.solvers.for_shift(shift, many=bool(shift))(load[free], tolerance=tolerance)
        return field

    def unit_solutions(self, guesses: Floats | None = None, tolerance: float = TOLERANCE) -> Floats:
        """Return the steady field of each load case at 1 and the others at 0, as [node, load case]. Solve it once.

        If no surface is fixed, an iteration stops when it has reduced the error of the guesses by `tolerance`.
        """
        if self._unit_solutions is not None:
            return self._unit_solutions
        solutions, last_air = np.zeros_like(self.loads.nodal), len(self.physics.airs) - 1
        stops_early = tolerance > TOLERANCE and not self.solvers.is_direct() and not len(self.boundary.fixed)
        for case in np.delete(np.arange(solutions.shape[1]), last_air):
            guess, load = None if guesses is None else guesses[:, case], self.loads.nodal[:, case]
            if not stops_early:
                solutions[:, case] = self.solve(0, load, self.loads.fixed_values[:, case], guess)
                continue
            if guess is not None:
                solutions[:, case], load = guess, load - self.matrices.operator @ guess
            solutions[:, case] += self.solvers.for_shift()(load, None, tolerance)
        # All air at 1 holds the solid at 1, which saves one solve.
        solutions[:, last_air] = 1 - solutions[:, :last_air].sum(axis=1)
        self._unit_solutions = self._galerkin_corrected(solutions) if stops_early else solutions
        return self._unit_solutions

    def _galerkin_corrected(self, solutions: Floats) -> Floats:
        """Apply a Galerkin correction in the span of the unit solutions.

        Heat then balances, and the error of a heat flow is the square of the field's error.
        """
        conducted = self.matrices.operator @ solutions
        energies = solutions.T @ conducted
        scale = 1 / np.sqrt(np.maximum(energies.diagonal(), np.finfo(float).tiny))[:, None]
        residuals = scale * (solutions.T @ (self.loads.nodal - conducted))
        corrections = scale * np.linalg.lstsq(scale * energies * scale.T, residuals, rcond=_DEPENDENT)[0]
        return np.asarray(solutions + solutions @ corrections)
