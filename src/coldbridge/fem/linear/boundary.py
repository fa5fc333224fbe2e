"""The boundary conditions on one space: surface films (Robin) and fixed surface temperatures (Dirichlet)."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.assembly import facet_matrix
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.surface_terms import Radiation, SurfaceTerm, VaryingFilm
from coldbridge.fem.problem import Physics


class BoundaryConditions:
    """Radiation enters as a film, which is linearised about typical temperatures."""

    def __init__(self, space: Space, physics: Physics) -> None:
        self._space, self._conditions = space, physics.conditions
        self.environments: Integers = np.array([film.environment for film in physics.films])
        """The environment that each of the mesh's surfaces meets."""
        convection = np.array([film.coefficient for film in physics.films])
        self._is_fixed = np.isinf(convection)
        self._varies = np.array([film.varies for film in physics.films])
        self.radiation: Floats = np.array([condition.radiative_coefficient for condition in physics.conditions])
        """For each environment, the film that stands for radiation, W/(m²·K)."""
        self.films: Floats = np.where(self._is_fixed, 0, convection + self.radiation[self.environments])
        """The coefficient h of each of the mesh's surfaces, W/(m²·K)."""
        self.faces = [Face.of(space, self.environments == index) for index in range(len(physics.conditions))]
        self.film_weights = np.zeros((len(self.faces), space.size))
        """[environment, node]: ∮ h v."""
        is_held = np.zeros(self.film_weights.shape, bool)
        for facets in space.boundary:
            places = self.environments[facets.tags, None], facets.nodes
            np.add.at(self.film_weights, places, self.films[facets.tags, None] * facets.weights)
            np.logical_or.at(is_held, places, self._is_fixed[facets.tags, None])
        self.fixed, self.free = np.flatnonzero(is_held.any(axis=0)), np.flatnonzero(~is_held.any(axis=0))
        self.shares = is_held[:, self.fixed] / is_held[:, self.fixed].sum(axis=0)
        """[environment, fixed node]: a node where two fixed surfaces meet belongs half to each."""

    @cached_property
    def dirichlet_conflicts(self) -> Integers:
        """Return the nodes at which the fixed surfaces of two environments meet."""
        return np.asarray(self.fixed[(self.shares > 0).sum(axis=0) > 1])

    @property
    def is_in_conflict(self) -> Booleans:
        """Tell for each environment whether it holds any of those nodes."""
        return np.asarray(self.shares[:, np.isin(self.fixed, self.dirichlet_conflicts)].any(axis=1))

    @cached_property
    def readable_faces(self) -> list[Face]:
        """Return the faces without the conflicts. Such a node has a mean temperature, which is true of neither."""
        conflicts = self.dirichlet_conflicts
        return [face.away_from(conflicts) for face in self.faces] if len(conflicts) else self.faces

    @cached_property
    def surface_terms(self) -> list[SurfaceTerm]:
        """List what the constant films leave out."""
        terms: list[SurfaceTerm] = []
        for index, condition in enumerate(self._conditions):
            if not (condition.emissivity or condition.varying_coefficient):
                continue
            nodes, has_film = self.faces[index].nodes, (self.environments == index) & ~self._is_fixed
            if condition.emissivity:
                terms.append(Radiation(index, condition, nodes, facet_matrix(self._space, 1.0 * has_film)[:, nodes]))
            if (varies := has_film & self._varies).any():
                terms.append(VaryingFilm(index, condition, nodes, facet_matrix(self._space, 1.0 * varies)[:, nodes]))
        return terms

    def sum_fixed(self, values: Floats) -> Floats:
        """Sum values, which have a row for each node, over the fixed nodes of each environment."""
        return np.asarray(self.shares @ values[self.fixed])

    def among_free(self, matrix: csr_array) -> csr_array:
        """Return the rows and columns of the free nodes."""
        return matrix[self.free][:, self.free] if len(self.fixed) else matrix
