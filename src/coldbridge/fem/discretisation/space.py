"""Continuous polynomials on a mesh: their nodes, their facets, and what is read off a field."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.factor import Factor
from coldbridge.fem.discretisation.reference import Side, kronecker, reference_cell
from coldbridge.fem.discretisation.sheared import likeness, stretched_mass
from coldbridge.meshing.locating import locate_all
from coldbridge.meshing.mesh import ADIABATIC, Mesh, Place, combine, components


@dataclass(frozen=True, eq=False)
class Facets:
    """Facets that are the same side of their cells."""

    side: Side
    cells: Integers
    nodes: Integers
    """[facet, node]"""
    measures: Floats
    tags: Integers
    mass: Floats
    """For unit measure: the side's own, or [facet, node, node] if some are curved."""

    @property
    def weights(self) -> Floats:
        """[facet, node]: ∮ v."""
        return np.asarray(self.measures[:, None] * self.mass.sum(axis=-1))

    def __getitem__(self, rows: Booleans) -> "Facets":
        mass = self.mass[rows] if self.mass.ndim == 3 else self.mass
        return Facets(self.side, self.cells[rows], self.nodes[rows], self.measures[rows], self.tags[rows], mass)


class Space:
    """The fields of one polynomial order on a mesh. A field is an array with a row for each node."""

    def __init__(self, mesh: Mesh, order: int) -> None:
        self.mesh = mesh
        self.cell = reference_cell(tuple(factor.dimension for factor in mesh.factors), order)
        self.factors = [Factor(simplices, order) for simplices in mesh.factors]
        own_nodes = [factor.nodes[cells] for factor, cells in zip(self.factors, mesh.cells.T, strict=True)]
        self._flat, self.nodes = combine(own_nodes, [len(factor.points) for factor in self.factors])
        self.joined = np.arange(len(self._flat))
        """For each node, the first of those at its place. Only a seam puts several in one place."""
        if mesh.seams is not None:
            places, self.nodes = _parted(self.nodes, mesh, [side.nodes for side in self.cell.sides])
            self._flat, self.joined = self._flat[places], np.searchsorted(places, places)
        self.size = len(self._flat)

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.mesh, self.cell.order)

    @cached_property
    def points(self) -> Floats:
        """The nodes' coordinates, m."""
        points = self.mesh.product_points(self._flat, [factor.points for factor in self.factors])
        if shear := self.mesh.shear:
            moves = np.empty(self.size)
            moves[self.nodes] = self.mesh.moves.reshape(-1, 6) @ reference_cell((2, 1), 1).to(self.cell).T
            points[:, shear.axis] += moves
        return points

    @cached_property
    def boundary(self) -> list[Facets]:
        """The facets that meet an environment."""
        return self.facets(self.mesh.tags != ADIABATIC)

    @cached_property
    def seams(self) -> list[tuple[Facets, Integers, Floats]]:
        """The facets with a resistance, each once: with their [facet, node] on the far side, and their conductances."""
        if (resistances := self.mesh.seams) is None:
            return []
        found, neighbours = [], self.mesh.neighbours
        for facets in self.facets((resistances > 0) & (neighbours > np.arange(len(neighbours))[:, None])):
            side = self.cell.sides.index(facets.side)
            beyond = self.nodes[neighbours[facets.cells, side]]
            match = (self.joined[facets.nodes][:, :, None] == self.joined[beyond][:, None]).argmax(axis=2)
            found.append(
                (facets, np.take_along_axis(beyond, match, axis=1), facets.measures / resistances[facets.cells, side])
            )
        return found

    def facets(self, chosen: Booleans) -> list[Facets]:
        """Those that are chosen among all [cell, side]."""
        cells, sides = np.nonzero(chosen)
        measures, tags = self.mesh.areas(cells, sides), self.mesh.tags[cells, sides]
        found = []
        for number in np.unique(sides):
            side, rows = self.cell.sides[number], sides == number
            nodes = self.nodes[cells[rows]][:, side.nodes]
            found.append(
                Facets(side, cells[rows], nodes, measures[rows], tags[rows], self._side_mass(number, cells[rows]))
            )
        return found

    def _side_mass(self, side: int, cells: Integers) -> Floats:
        """A curved side is stretched unevenly, and a film that ignored this would ripple."""
        first, straight = self.factors[0], self.cell.sides[side].mass
        if self.mesh.shear and side < 3:
            straight = stretched_mass(self.mesh, self.cell, cells, side)
            straight /= straight.sum(axis=(1, 2), keepdims=True)
        if not len(bent := np.flatnonzero(np.isin(self.mesh.cells[cells, 0], first.simplices.curved))):
            return straight
        own = first.curved_mass(min(side, first.simplices.dimension + 1))
        own = own[np.searchsorted(first.simplices.curved, self.mesh.cells[cells[bent], 0])]
        masses = np.array(np.broadcast_to(straight, (len(cells), *straight.shape[-2:])))
        masses[bent] = own if own.shape[1] == straight.shape[-1] else np.kron(own, self.cell.elements[1].mass)
        return masses

    def directions(self, conductivity: Floats) -> Iterator[tuple[int, int | None, Floats]]:
        """The terms of the conduction form: a factor, its axis (None for all), and each cell's coefficient."""
        for index, factor in enumerate(self.mesh.factors):
            own = conductivity[:, factor.axes]
            own = own * (self.mesh.measures / factor.measures[self.mesh.cells[:, index]])[:, None]
            if (own == own[:, :1]).all():
                yield index, None, own[:, 0]
            else:
                yield from ((index, axis, own[:, axis]) for axis in range(factor.dimension))

    def energies(self, local: Floats, conductivity: Floats) -> Floats:
        """∫ λ |∇u|² in each cell, summed over fields given as [cell, field, node]. Under a shear, nearly so."""
        return np.maximum(self.products(local, local, conductivity), 0)

    def products(self, local: Floats, other: Floats, conductivity: Floats) -> Floats:
        """∫ λ ∇u·∇v, likewise."""
        total = np.zeros(len(local))
        for index, axis, coefficient in self.directions(likeness(self.mesh, conductivity)):
            masses = [element.mass for element in self.cell.elements]
            masses[index] = np.eye(self.cell.shape[index])
            left, right = self._lines(local, index), self._lines(other @ kronecker(masses), index)
            stiffness = self.factors[index].stiffness(axis)[self.mesh.cells[:, index]]
            total += coefficient * np.einsum("cij,cij->c", left @ stiffness, right)
        return total

    def _lines(self, local: Floats, factor: int) -> Floats:
        """[cell, field, node] as [cell, field and the other factors' nodes, this factor's node]."""
        by_factor = local.reshape(*local.shape[:2], *self.cell.shape)
        return np.moveaxis(by_factor, 2 + factor, -1).reshape(len(local), -1, self.cell.shape[factor])

    def gradients(self, field: Floats) -> Floats:
        """[cell, node, axis], K/m."""
        local, found = field[self.nodes], np.empty((*self.nodes.shape, self.mesh.dimension))
        for index, factor in enumerate(self.factors):
            slopes = factor.element.slopes(factor.element.doflocs)
            reference = np.stack([local @ self.cell.along(index, slope).T for slope in slopes], axis=2)
            simplices, own = factor.simplices, self.mesh.cells[:, index]
            along = reference @ simplices.gradients[own, 1:]
            if len(bent := np.flatnonzero(np.isin(own, simplices.curved))):
                tangents = simplices.tangents(factor.element.barycentric)[np.searchsorted(simplices.curved, own[bent])]
                jacobians = (tangents[:, :, 1:] - tangents[:, :, :1]).repeat(
                    local.shape[1] // tangents.shape[1], axis=1
                )
                along[bent] = np.linalg.solve(jacobians, reference[bent, :, :, None])[..., 0]
            found[:, :, simplices.axes] = along
        if shear := self.mesh.shear:
            (triangle, line), mesh = self.cell.elements, self.mesh
            found[:, :, shear.axis] /= (mesh.stretches @ triangle.barycentric.T).repeat(len(line.steps), axis=1)
            slopes = np.tile(line.barycentric @ mesh.slopes, (1, len(triangle.steps), 1))
            found[:, :, mesh.factors[0].axes] -= slopes * found[:, :, shear.axis, None]
        return found

    def values_at(self, field: Floats, points: Floats, slack: float) -> Floats:
        """At points, m; NaN at those that lie over `slack` outside the solid."""
        cells, coordinates = locate_all(self.mesh, points, slack)
        values = field[self.nodes[cells]].reshape(len(points), *self.cell.shape)
        for element, barycentric in zip(self.cell.elements, coordinates, strict=True):
            values = np.einsum("pn,pn...->p...", element.values(barycentric[:, 1:]), values)
        return np.where(cells < 0, np.nan, values)

    def sampler(self, places: Iterable[Place]) -> csr_array:
        """Interpolates a field to points."""
        found = [(self.nodes[cell], self.cell.values(coordinates)[0]) for cell, coordinates in places]
        nodes, weights = (np.array([entry[part] for entry in found]).ravel() for part in (0, 1))
        starts = self.nodes.shape[1] * np.arange(len(found) + 1)
        return csr_array((weights, nodes.astype(int), starts), shape=(len(found), self.size))


def _parted(nodes: Integers, mesh: Mesh, on_sides: list[Integers]) -> tuple[Integers, Integers]:
    """Number the nodes anew, so that cells share one only through a side with no seam; and give the old numbers."""
    assert mesh.seams is not None
    keys = (np.arange(len(nodes))[:, None] * (int(nodes.max()) + 1) + nodes).ravel()
    order, links = np.argsort(keys), []
    for side, on_side in enumerate(on_sides):
        cells = np.flatnonzero((mesh.neighbours[:, side] > np.arange(len(nodes))) & (mesh.seams[:, side] == 0))
        here = cells[:, None] * nodes.shape[1] + on_side
        beyond = keys[here] + (mesh.neighbours[cells, side] - cells)[:, None] * (int(nodes.max()) + 1)
        links.append([here.ravel(), order[np.searchsorted(keys[order], beyond.ravel())]])
    groups = components(nodes.size, *np.hstack(links))
    distinct, numbers = np.unique(nodes.ravel().astype(np.int64) * nodes.size + groups, return_inverse=True)
    return distinct // nodes.size, numbers.reshape(nodes.shape).astype(np.int32)
