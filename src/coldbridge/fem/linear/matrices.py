"""The stiffness matrix K and the capacity matrix C of one space. Each is assembled when it is first needed."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Floats
from coldbridge.fem.discretisation import kronecker
from coldbridge.fem.discretisation.assembly import capacity_matrix, conduction_matrix, facet_matrix
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.boundary import BoundaryConditions
from coldbridge.fem.problem import Physics


class Matrices:
    """A property that follows a table of temperature enters at its typical value."""

    def __init__(self, space: Space, physics: Physics, boundary: BoundaryConditions, matrix_free: bool) -> None:
        self.space, self.boundary, self._media, self.matrix_free = space, boundary, physics.media, matrix_free
        mesh = space.mesh
        self.conductivity = np.array([medium.conductivity[: mesh.dimension] for medium in physics.media])[mesh.parts]
        """[cell, axis], W/(m·K)"""
        self.resistances = np.array(physics.contact_resistances)

    @cached_property
    def _capacities(self) -> Floats:
        return np.array([medium.capacity for medium in self._media], float)[self.space.mesh.parts]

    @cached_property
    def _on_facets(self) -> csr_array:
        return facet_matrix(self.space, self.boundary.films, self.resistances)

    @cached_property
    def stiffness(self) -> csr_array:
        """Return K."""
        return conduction_matrix(self.space, self.conductivity) + self._on_facets

    @cached_property
    def capacity(self) -> csr_array:
        """Return C."""
        return capacity_matrix(self.space, self._capacities)

    def shifted(self, shift: complex) -> csr_array:
        """Return K + shift·C."""
        return self.stiffness + shift * self.capacity if shift else self.stiffness

    @cached_property
    def operator(self) -> kronecker.PrismStiffness | csr_array:
        """Return K in the form that is quickest to multiply by."""
        if self.matrix_free:
            return kronecker.PrismStiffness(self.space, self.conductivity, self._on_facets)
        return self.stiffness

    @cached_property
    def fixed_rows(self) -> csr_array:
        """Return the rows of K at the fixed nodes, which give the heat flows there."""
        fixed = self.boundary.fixed
        if not len(fixed):
            return csr_array((0, self.space.size))
        if not self.matrix_free:
            return self.stiffness[fixed]
        has_fixed_node = np.isin(self.space.nodes, fixed).any(axis=1, keepdims=True)
        return (conduction_matrix(self.space, self.conductivity * has_fixed_node) + self._on_facets)[fixed]

    def contact_products(self, first: Floats, second: Floats) -> Floats:
        """Return ∮ [u][v]/R on the contacts of each cell, summed over pairs of fields given as [node, field]."""
        products = np.zeros(len(self.space.nodes))
        for facets, beyond in self.space.contacts:
            jumps = (fields[facets.nodes] - fields[beyond] for fields in (first, second))
            products[facets.cells] += facets.products(*jumps) / self.resistances[facets.tags]
        return products

    def low_order(self, shift: float) -> csr_array:
        """Return a sparse matrix that is spectrally equivalent to K + shift·C, for a preconditioner."""
        return self._low_order_stiffness + shift * self._low_order_capacity if shift else self._low_order_stiffness

    @cached_property
    def _low_order_stiffness(self) -> csr_array:
        on_facets = kronecker.facet_matrix(self.space, self.boundary.films, self.resistances, low_order=True)
        return kronecker.conduction_matrix(self.space, self.conductivity, low_order=True) + on_facets

    @cached_property
    def _low_order_capacity(self) -> csr_array:
        return kronecker.capacity_matrix(self.space, self._capacities, low_order=True)
