"""The linear model on one space: C Ṫ + K T = F u, with T = G u at the fixed nodes, for the drives u."""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.deferred import Deferred
from coldbridge.fem.discretisation.assembly import boundary_mass, load_vector, mass_matrix, stiffness_matrix
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.discretisation.prisms import PrismStiffness, Stiffness
from coldbridge.fem.discretisation.reference import reference_cell
from coldbridge.fem.discretisation.sheared import likeness
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear import solvers
from coldbridge.fem.problem import LoadCase, Physics

if TYPE_CHECKING:
    from coldbridge.fem.linear import multigrid
else:
    multigrid = Deferred("coldbridge.fem.linear.multigrid")

_DIRECT_BELOW = {"brick": (3_000, 30_000), "prism": (3_000, 50_000), "tetrahedron": (30_000, 150_000)}
"""Unknowns up to which a factorisation is the quicker way to one solution, and to dozens."""
_WITH_FLAT_CELLS = 250_000
"""The same for tetrahedra of which many are flat, since those slow an iteration and leave a factor sparse."""
_FLAT = 12
"""The ratio of a tetrahedron's size to its least height above which it counts as flat."""


class System:
    """Tables and radiation enter at their typical values; `nonlinear` adds what that leaves out."""

    def __init__(self, space: Space, physics: Physics) -> None:
        self.space, self.physics = space, physics
        mesh, films = space.mesh, physics.films
        self.conductivity = np.array([medium.conductivity[: mesh.dimension] for medium in physics.media])[mesh.parts]
        self.radiation = np.array([condition.typical_radiation for condition in physics.conditions])
        """For each environment, the film that stands for radiation, W/(m²·K)."""
        is_fixed = np.array([film.is_fixed for film in films])
        environments = np.array([film.environment for film in films])
        self.films = np.where(is_fixed, 0, [film.coefficient for film in films] + self.radiation[environments])
        self.faces = [Face.of(space, environments == index) for index in range(len(physics.conditions))]
        self.film_weights = np.zeros((len(self.faces), space.size))
        """[environment, node]: ∮ h v."""
        held = np.zeros(self.film_weights.shape, bool)
        for facets in space.boundary:
            places = environments[facets.tags, None], facets.nodes
            np.add.at(self.film_weights, places, self.films[facets.tags, None] * facets.weights)
            np.logical_or.at(held, places, is_fixed[facets.tags, None])
        self.fixed, self.free = np.flatnonzero(held.any(axis=0)), np.flatnonzero(~held.any(axis=0))
        self.shares = held[:, self.fixed] / held[:, self.fixed].sum(axis=0)
        """[environment, fixed node]: a node where two fixed surfaces meet belongs half to each."""
        self._solvers: dict[complex, solvers.Solver] = {}
        self._units: Floats | None = None
        self._assemble_drives()

    def __reduce__(self) -> tuple[Any, ...]:
        """Factorisations cannot be pickled, and matrices are quicker to assemble again than to send."""
        return System, (self.space, self.physics)

    def forget(self) -> None:
        """Free the matrices and solvers. They are made again if they are needed."""
        self._solvers.clear()
        for name in ("stiffness", "conduction", "capacity", "_rough", "_rough_capacity", "_linear_level"):
            self.__dict__.pop(name, None)

    def carrying(self, drives: tuple[LoadCase, ...]) -> "System":
        """With further drives. It shares these matrices and solvers."""
        other = System.__new__(System)
        other.__dict__.update(self.__dict__, physics=replace(self.physics, carried=drives), _units=None)
        other._assemble_drives()
        return other

    @cached_property
    def radiating(self) -> dict[int, csr_array]:
        """∮ u v over the face of each environment that radiates."""
        films = self.physics.films
        return {
            index: boundary_mass(
                self.space, np.array([own.environment == index and not own.is_fixed for own in films], float)
            )
            for index, condition in enumerate(self.physics.conditions)
            if condition.emissivity
        }

    def _assemble_drives(self) -> None:
        drives, space = self.physics.drives, self.space
        self.loads = np.zeros((space.size, len(drives)))
        """F"""
        self.fixed_values = np.zeros((len(self.fixed), len(drives)))
        """G"""
        self._supplies = np.zeros((len(self.faces), len(drives)))
        for column, drive in enumerate(drives):
            if drive.environment is None:
                assert drive.sources is not None
                self.loads[:, column] = load_vector(space, drive.sources[space.mesh.parts])
                continue
            if drive.is_temperature:
                self.loads[:, column] = self.film_weights[drive.environment]
                self.fixed_values[:, column] = self.shares[drive.environment]
            else:
                self.loads[:, column] = self.faces[drive.environment].weights if drive.load is None else drive.load
            self._supplies[drive.environment, column] = self.loads[:, column].sum()
        self._supplies -= self.shares @ self.loads[self.fixed]

    @cached_property
    def stiffness(self) -> csr_array:
        """K"""
        return stiffness_matrix(self.space, self.conductivity, self.films)

    @cached_property
    def conduction(self) -> Stiffness:
        """K in whichever form is the quickest to multiply by."""
        if len(self.space.factors) == 2 and not self._is_direct(many=False):
            return PrismStiffness(self.space, self.conductivity, self.films)
        return self.stiffness

    @cached_property
    def fixed_rows(self) -> csr_array:
        if not len(self.fixed):
            return csr_array((0, self.space.size))
        if isinstance(self.conduction, csr_array):
            return self.conduction[self.fixed]
        is_near = np.isin(self.space.nodes, self.fixed).any(axis=1, keepdims=True)
        return stiffness_matrix(self.space, self.conductivity * is_near, self.films)[self.fixed]

    @cached_property
    def _capacities(self) -> Floats:
        return np.array([medium.capacity for medium in self.physics.media], float)[self.space.mesh.parts]

    @cached_property
    def capacity(self) -> csr_array:
        """C"""
        return mass_matrix(self.space, self._capacities)

    @cached_property
    def flow_rows(self) -> Floats:
        """[environment, node]: how a field adds to each heat flow, through films and reactions."""
        return np.asarray(self.shares @ self.fixed_rows - self.film_weights)

    @property
    def negligible_flow(self) -> float:
        """For each kelvin: the round-off of a model at one temperature, or between environments that are not joined."""
        return 1e-9 * float(np.abs(self.flow_rows).sum())

    @property
    def noise_floor(self) -> float:
        """The least flow against which iterations and time steps are judged: 0.001 K across the films."""
        return 100 * self.negligible_flow + 1e-3 * float(self.film_weights.sum())

    def heat_flows(self, fields: Floats, inputs: Floats) -> Floats:
        """From each environment into the solid, less what the fixed nodes store."""
        return self._supplies @ inputs + self.flow_rows @ fields

    @property
    def clashes(self) -> Integers:
        """The nodes at which two fixed surfaces meet."""
        return np.asarray(self.fixed[(self.shares > 0).sum(axis=0) > 1])

    @property
    def clashing(self) -> Booleans:
        """The environments that hold any of those nodes."""
        return np.asarray(self.shares[:, np.isin(self.fixed, self.clashes)].any(axis=1))

    @cached_property
    def readable_faces(self) -> list[Face]:
        """Clear of the clashes. Such a node has the mean of two temperatures, which is true of neither surface."""
        return [face.away_from(self.clashes) for face in self.faces] if len(self.clashes) else self.faces

    def shifted(self, shift: complex) -> csr_array:
        """K + shift·C"""
        return self.stiffness + shift * self.capacity if shift else self.stiffness

    def solver(self, shift: complex = 0, many: bool = False) -> solvers.Solver:
        """For K + shift·C among the free nodes. The last few are kept."""
        if shift not in self._solvers:
            if len(self._solvers) > 5:
                del self._solvers[next(kept for kept in self._solvers if kept)]
            if isinstance(self.conduction, PrismStiffness) and not self._is_direct(many):
                self._solvers[shift] = self._by_multigrid(partial(self._times, shift), abs(shift), not shift.imag)
            else:
                self._solvers[shift] = self.solver_for(
                    self._among_free(self.shifted(shift)), abs(shift), many, definite=not shift.imag
                )
        return self._solvers[shift]

    def _is_direct(self, many: bool) -> bool:
        mesh = self.space.mesh
        if mesh.dimension < 3 or len(self.free) < _DIRECT_BELOW[mesh.cell_type][many]:
            return True
        return len(mesh.factors) == 1 and len(self.free) < _WITH_FLAT_CELLS and bool(self._is_flat.mean() > 0.2)

    @property
    def _is_flat(self) -> Booleans:
        tetrahedra = self.space.mesh.factors[0]
        return np.asarray(tetrahedra.diameters > _FLAT * tetrahedra.heights)[self.space.mesh.cells[:, 0]]

    def _times(self, shift: complex, free: Floats) -> Floats:
        """(K + shift·C) T among the free nodes."""
        field = free
        if len(self.fixed):
            field = np.zeros(self.space.size, free.dtype)
            field[self.free] = free
        flows = self.conduction @ field + shift * (self.capacity @ field) if shift else self.conduction @ field
        return np.asarray(flows[self.free] if len(self.fixed) else flows)

    def _by_multigrid(self, product: solvers.Product, shift: float, definite: bool) -> solvers.Solver:
        rough = self._among_free(self._rough + shift * self._rough_capacity if shift else self._rough)
        return solvers.Iterative(product, rough.diagonal(), multigrid.v_cycle(rough), definite)

    def solver_for(self, matrix: csr_array, shift: float, many: bool, definite: bool) -> solvers.Solver:
        """For a matrix that is like K + shift·C among the free nodes. `many` says that dozens of solves will follow."""
        # SuperLU, which takes what is not definite, is far slower in 3D.
        if self._is_direct(many) and (
            definite or self.space.mesh.dimension < 3 or len(self.free) < 3_000 + 17_000 * many
        ):
            return solvers.factorised(matrix, definite)
        if len(self.space.factors) > 1:
            return self._by_multigrid(matrix.__matmul__, shift, definite)
        like = matrix if definite else self._among_free(self.shifted(shift))
        return solvers.Iterative(
            matrix.__matmul__, matrix.diagonal(), multigrid.two_level(like, *self._linear_level), definite
        )

    def _among_free(self, matrix: csr_array) -> csr_array:
        return matrix[self.free][:, self.free] if len(self.fixed) else matrix

    @cached_property
    def _rough(self) -> csr_array:
        return stiffness_matrix(self.space, likeness(self.space.mesh, self.conductivity), self.films, rough=True)

    @cached_property
    def _rough_capacity(self) -> csr_array:
        mesh = self.space.mesh
        return mass_matrix(self.space, self._capacities * mesh.true_measures / mesh.measures, rough=True)

    @cached_property
    def _linear_level(self) -> tuple[csr_array, Integers]:
        """Interpolation from the free vertices to the free nodes, and those nodes that lie in flat cells."""
        space = self.space
        cell, node = np.divmod(np.unique(space.nodes, return_index=True)[1], space.nodes.shape[1])
        weights = reference_cell((3,), 1).to(space.cell)[node]
        arrays = weights.ravel(), space.nodes[cell, :4].ravel(), 4 * np.arange(space.size + 1)
        vertices = np.intersect1d(space.nodes[:, :4], self.free)
        stiff = np.flatnonzero(np.isin(self.free, space.nodes[self._is_flat]))
        return csr_array(arrays, shape=(space.size,) * 2)[self.free][:, vertices], stiff

    def solve(
        self, shift: complex, load: Floats, fixed: Floats, guess: Floats | None = None, many: bool = False
    ) -> Floats:
        """The field with (K + shift·C) T = load at the free nodes and these values at the fixed ones."""
        field = np.zeros(self.space.size, type(shift + 0.0))
        if len(self.fixed):
            field[self.fixed] = fixed
            load = load - self.fixed_rows.T @ fixed - (shift * (self.capacity @ field) if shift else 0)
        if len(self.free):
            start = None if guess is None else guess[self.free]
            field[self.free] = self.solver(shift, many)(load[self.free].astype(field.dtype), start)
        return field

    def unit_fields(self, guesses: Floats | None = None, tolerance: float = solvers.TOLERANCE) -> Floats:
        """[node, drive]: the steady field of each drive at 1 and the others at 0. They are solved once.

        An iteration reduces the error of the guesses by `tolerance`, if no surface is fixed.
        """
        if self._units is None:
            units, airs = np.zeros_like(self.loads), len(self.physics.airs)
            is_rough = tolerance > solvers.TOLERANCE and not self._is_direct(many=False) and not len(self.fixed)
            for drive in (drive for drive in range(units.shape[1]) if drive != airs - 1):
                guess, load = None if guesses is None else guesses[:, drive], self.loads[:, drive]
                if not is_rough:
                    units[:, drive] = self.solve(0, load, self.fixed_values[:, drive], guess)
                elif guess is None:
                    units[:, drive] = self.solver()(load, None, tolerance)
                else:
                    units[:, drive] = guess + self.solver()(load - self.conduction @ guess, None, tolerance)
            # All air at 1 holds the solid at 1, which saves one solve.
            units[:, airs - 1] = 1 - units[:, :airs].sum(axis=1)
            self._units = self._balanced(units) if is_rough else units
        return self._units

    def _balanced(self, units: Floats) -> Floats:
        """The best in their own span. Then heat balances, and a flow's error is the square of the field's."""
        conducted = self.conduction @ units
        energies = units.T @ conducted
        scale = 1 / np.sqrt(np.maximum(energies.diagonal(), 1e-300))[:, None]
        lacking = scale * (units.T @ (self.loads - conducted))
        return np.asarray(
            units + units @ (scale * np.linalg.lstsq(scale * energies * scale.T, lacking, rcond=1e-10)[0])
        )
