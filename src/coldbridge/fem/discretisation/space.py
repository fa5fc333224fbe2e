"""The finite-element space: continuous polynomials on a mesh, their nodes and facets, and what is read off a field."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy.sparse import csr_array

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation import elements
from coldbridge.fem.discretisation.bases import Bases, skfem_mesh
from coldbridge.fem.discretisation.deformed import DeformedCells
from coldbridge.fem.discretisation.reference import Side, kronecker, reference_cell
from coldbridge.meshing.locating import locate_all
from coldbridge.meshing.mapping import product_points
from coldbridge.meshing.mesh import ADIABATIC, JOINED, Mesh, Place, components, number_product_nodes
from coldbridge.meshing.simplices import Simplices


class Factor:
    """The nodes and the local stiffness matrices on one factor of a mesh.

    Nodes are numbered along the factor's longest axis, which keeps neighbours near each other in memory.
    """

    def __init__(self, simplices: Simplices, order: int) -> None:
        self._simplices = simplices
        self.element = elements.element(simplices.dimension, order)
        places = simplices.points_at(np.arange(len(simplices.cells)), self.element.barycentric)
        if simplices.dimension == 1:
            labels = places[:, :, 0]  # On a line, a node is known by its coordinate.
        else:
            labels = skfem.Dofs(skfem_mesh(simplices), self.element).element_dofs.T
        _, first, nodes = np.unique(labels, return_index=True, return_inverse=True)
        points = places.reshape(-1, simplices.dimension)[first]
        ranking = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
        self.size = len(points)
        self.nodes: Integers = np.argsort(ranking)[nodes].reshape(labels.shape)
        """[cell, node]"""
        self._stiffness: dict[tuple[int | None, bool], Floats] = {}

    def stiffness(self, axis: int | None, low_order: bool = False) -> Floats:
        """Return ∫ ∇u·∇v in each straight simplex, as [cell, node, node]: along one axis, or with None along all."""
        if (axis, low_order) not in self._stiffness:
            parts = self.element.low_order_stiffness_parts if low_order else self.element.stiffness_parts
            gradients = self._simplices.gradients[:, 1:, slice(None) if axis is None else [axis]]
            metrics = gradients @ gradients.transpose(0, 2, 1) * self._simplices.measures[:, None, None]
            self._stiffness[axis, low_order] = np.tensordot(metrics, parts)
        return self._stiffness[axis, low_order]


@dataclass(frozen=True, eq=False)
class Facets:
    """Facets that are the same side of their cells."""

    side: Side
    cells: Integers
    nodes: Integers
    """[facet, node]"""
    areas: Floats
    tags: Integers
    """The surface of each facet, or its contact."""
    mass: Floats
    """The mass matrix for unit area: the side's own, or [facet, node, node] if some cells are deformed."""

    @property
    def weights(self) -> Floats:
        """Return ∮ v, as [facet, node]."""
        return np.asarray(self.areas[:, None] * self.mass.sum(axis=-1))

    def products(self, first: Floats, second: Floats) -> Floats:
        """Return ∮ u v on each facet, summed over pairs of fields that are given as [facet, node, field]."""
        return np.asarray(self.areas * ((self.mass @ first) * second).sum(axis=(1, 2)))

    def __getitem__(self, rows: Booleans) -> "Facets":
        mass = self.mass[rows] if self.mass.ndim == 3 else self.mass
        return Facets(self.side, self.cells[rows], self.nodes[rows], self.areas[rows], self.tags[rows], mass)


class Space:
    """The fields of one polynomial order on a mesh. A field is an array with a row for each node."""

    def __init__(self, mesh: Mesh, order: int) -> None:
        self.mesh = mesh
        self.cell = reference_cell(tuple(factor.dimension for factor in mesh.factors), order)
        self.factors = [Factor(simplices, order) for simplices in mesh.factors]
        factor_nodes = [factor.nodes[cells] for factor, cells in zip(self.factors, mesh.cells.T, strict=True)]
        self.nodes = number_product_nodes(factor_nodes, [factor.size for factor in self.factors])
        """[cell, node]"""
        places = np.arange(self.nodes.max() + 1)
        if mesh.contacts is not None:
            places, self.nodes = _split_at_contacts(self.nodes, mesh, [side.nodes for side in self.cell.sides])
        self.joined = np.searchsorted(places, places)
        """For each node, the first of those at its place. Only a contact puts several in one place."""
        self.size = len(places)
        self.deformed = DeformedCells(mesh.mapping, self.cell)

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.mesh, self.cell.order)

    @cached_property
    def bases(self) -> Bases:
        """Return scikit-fem's view of this space, on a mesh of one factor."""
        return Bases(self.mesh, self.cell.elements[0], self.nodes)

    @cached_property
    def points(self) -> Floats:
        """Return the coordinates of the nodes, m."""
        points = np.empty((self.size, self.mesh.dimension))
        points[self.nodes] = self.mesh.mapping.points(slice(None), product_points(self.cell.nodes))
        return points

    @cached_property
    def boundary(self) -> list[Facets]:
        """Return the facets that meet an environment."""
        return self.facets(self.mesh.tags != ADIABATIC)

    @cached_property
    def contacts(self) -> list[tuple[Facets, Integers]]:
        """Return the facets with a contact resistance, each once, with their [facet, node] on the far side."""
        mesh, contacts = self.mesh, []
        if mesh.contacts is None:
            return []
        is_contact = (mesh.contacts != JOINED) & (mesh.neighbours > np.arange(len(mesh.cells))[:, None])
        for facets in self.facets(is_contact, mesh.contacts):
            beyond = self.nodes[mesh.neighbours[facets.cells, self.cell.sides.index(facets.side)]]
            twins = (self.joined[facets.nodes][:, :, None] == self.joined[beyond][:, None]).argmax(axis=2)
            contacts.append((facets, np.take_along_axis(beyond, twins, axis=1)))
        return contacts

    def facets(self, chosen: Booleans, tags: Integers | None = None) -> list[Facets]:
        """Group the chosen [cell, side] by side. They carry the mesh's tags, unless others are given."""
        tags, groups = self.mesh.tags if tags is None else tags, []
        for number in np.flatnonzero(chosen.any(axis=0)).tolist():
            side, cells = self.cell.sides[number], np.flatnonzero(chosen[:, number])
            areas = self.mesh.facets(cells, np.full(len(cells), number)).areas
            nodes = self.nodes[cells][:, side.nodes]
            groups.append(Facets(side, cells, nodes, areas, tags[cells, number], self._side_mass(number, cells)))
        return groups

    def _side_mass(self, side: int, cells: Integers) -> Floats:
        """Return the mass for unit area. A deformed side is stretched unevenly; a film that ignored it would ripple."""
        straight, is_deformed = self.cell.sides[side].mass, self.mesh.mapping.is_deformed[cells]
        if not is_deformed.any():
            return straight
        points, weights = self.cell.quadrature(side)
        vector_areas = self.mesh.mapping.vector_areas(cells[is_deformed], side, product_points(points))
        weights = weights * np.linalg.norm(vector_areas, axis=0)
        masses = np.repeat(straight[None], len(cells), axis=0)
        masses[is_deformed] = self.cell.mass_from(weights / weights.sum(axis=1, keepdims=True), side)
        return masses

    def conduction_terms(self, conductivity: Floats) -> Iterator[tuple[int, int | None, Floats]]:
        """Yield the terms of conduction in straight cells: a factor, its axis or None for all, and the coefficients."""
        for index, factor in enumerate(self.mesh.factors):
            cross_sections = self.mesh.mapping.straight_measures / factor.measures[self.mesh.cells[:, index]]
            coefficients = conductivity[:, factor.axes] * cross_sections[:, None]
            if (coefficients == coefficients[:, :1]).all():
                yield index, None, coefficients[:, 0]
            else:
                yield from ((index, axis, coefficients[:, axis]) for axis in range(factor.dimension))

    def in_cells(self, fields: Floats) -> Floats:
        """Gather [node, field] to [cell, field, node], less each cell's first value.

        A constant has no gradient, but it would add round-off.
        """
        local = fields[self.nodes].transpose(0, 2, 1)
        return np.asarray(local - local[:, :, :1])

    def energies(self, local: Floats, conductivity: Floats) -> Floats:
        """Return ∫ λ|∇u|² in each cell, summed over fields that are given as [cell, field, node]."""
        return np.maximum(self.products(local, local, conductivity), 0)

    def products(self, first: Floats, second: Floats, conductivity: Floats) -> Floats:
        """Return ∫ λ∇u·∇v in each cell, summed over pairs of fields that are given as [cell, field, node]."""
        products = np.zeros(len(first))
        for index, axis, coefficient in self.conduction_terms(conductivity):
            masses = [element.mass for element in self.cell.elements]
            masses[index] = np.eye(self.cell.shape[index])
            left, right = self.along(first, index), self.along(second @ kronecker(masses), index)
            stiffness = self.factors[index].stiffness(axis)[self.mesh.cells[:, index]]
            products += coefficient * np.einsum("cij,cij->c", left @ stiffness, right)
        if len(self.deformed.cells):
            products[self.deformed.cells] = self.deformed.products(first, second, conductivity)
        return products

    def along(self, local: Floats, factor: int) -> Floats:
        """Reshape [cell, field, node] to [cell, field and the other factors' nodes, this factor's node]."""
        by_factor = local.reshape(*local.shape[:2], *self.cell.shape)
        return np.moveaxis(by_factor, 2 + factor, -1).reshape(len(local), -1, self.cell.shape[factor])

    def gradients(self, field: Floats) -> Floats:
        """Return the gradient at each cell's nodes, as [cell, node, axis], K/m."""
        mapping, cells = self.mesh.mapping, self.deformed.cells
        slopes = np.tensordot(field[self.nodes], self.cell.slopes(self.cell.nodes), (1, 2))
        gradients = slopes.transpose(0, 2, 1) @ mapping.reference_gradients(slice(None))
        if len(cells):
            cofactors, volume_ratios = mapping.deformation(cells, product_points(self.cell.nodes))
            gradients[cells] = np.einsum("abcn,cnb->cna", cofactors / volume_ratios, gradients[cells])
        return np.asarray(gradients)

    def interpolate(self, fields: Floats, target: "Space") -> Floats:
        """Return fields, as [node, field], on a space of another order on the same mesh."""
        interpolated = np.empty((target.size, fields.shape[1]))
        values = self.cell.values(target.cell.nodes).T
        for field, column in zip(fields.T, interpolated.T, strict=True):
            column[target.nodes] = field[self.nodes] @ values
        return interpolated

    def values_at(self, field: Floats, points: Floats, slack: float) -> Floats:
        """Return the field at points, m. It is NaN at those that lie more than `slack` outside the solid."""
        cells, coordinates = locate_all(self.mesh, points, slack)
        values = field[self.nodes[cells]].reshape(len(points), *self.cell.shape)
        for element, barycentric in zip(self.cell.elements, coordinates, strict=True):
            values = np.einsum("pn,pn...->p...", element.values(barycentric[:, 1:]), values)
        return np.where(cells < 0, np.nan, values)

    def sampler(self, places: Iterable[Place]) -> csr_array:
        """Return the matrix that interpolates a field to some places."""
        places = list(places)
        nodes = self.nodes[[cell for cell, _ in places]]
        weights = np.ravel([self.cell.values(barycentric) for _, barycentric in places])
        starts = nodes.shape[1] * np.arange(len(places) + 1)
        return csr_array((weights, nodes.ravel(), starts), shape=(len(places), self.size))


def _split_at_contacts(nodes: Integers, mesh: Mesh, side_nodes: list[Integers]) -> tuple[Integers, Integers]:
    """Number the nodes anew, so that cells share one only through a side with perfect contact.

    Return the old number of each new node, and the new [cell, node].
    """
    assert mesh.contacts is not None
    cell_numbers, count = np.arange(len(nodes)), int(nodes.max()) + 1
    keys = (cell_numbers[:, None] * count + nodes).ravel()
    order, links = np.argsort(keys), []
    for side, on_side in enumerate(side_nodes):
        cells = np.flatnonzero((mesh.neighbours[:, side] > cell_numbers) & (mesh.contacts[:, side] == JOINED))
        here = cells[:, None] * nodes.shape[1] + on_side
        keys_beyond = keys[here] + (mesh.neighbours[cells, side] - cells)[:, None] * count
        links.append([here.ravel(), order[np.searchsorted(keys[order], keys_beyond.ravel())]])
    groups = components(nodes.size, *np.hstack(links))
    distinct, numbers = np.unique(nodes.ravel().astype(np.int64) * nodes.size + groups, return_inverse=True)
    return distinct // nodes.size, numbers.reshape(nodes.shape).astype(np.int32)
