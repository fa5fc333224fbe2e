"""Continuous polynomials on a mesh, and the matrices of conduction, storage and films.

scikit-fem numbers the nodes and integrates the weak forms on each factor of the mesh.
The matrix of a product cell is the Kronecker product of its factors' matrices.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import skfem
from scipy.sparse import coo_array, csr_array

from coldbridge.arrays import Floats, Integers
from coldbridge.fem import elements
from coldbridge.fem.reference import Side, kronecker, lumped, reference_cell
from coldbridge.meshing.mesh import ADIABATIC, Mesh, Place, combine
from coldbridge.meshing.simplices import Simplices

_CELLS_AT_ONCE = 1500
"""So that scikit-fem's arrays stay in the processor's cache."""
_ENTRIES_AT_ONCE = 12_000_000

Entries = tuple[Integers, Integers, Floats]
"""Rows, columns and values, each as [cell, entry]."""


class Factor:
    """The elements on one factor of a mesh."""

    def __init__(self, simplices: Simplices, order: int) -> None:
        self.simplices = simplices
        self.element = elements.element(simplices.dimension, order)
        arrays = np.ascontiguousarray(simplices.points.T), np.ascontiguousarray(simplices.cells.T)
        self._mesh = elements.MESH_TYPES[simplices.dimension](*arrays, validate=False)
        self._dofs = skfem.Dofs(self._mesh, self.element)
        self.nodes: Integers = self._dofs.element_dofs.T
        self.points = np.empty((self._dofs.N, simplices.dimension))
        self.points[self.nodes] = self.element.barycentric @ simplices.points[simplices.cells]
        self._stiffness: dict[tuple[int | None, bool], Floats] = {}

    def stiffness(self, axis: int | None, rough: bool = False) -> Floats:
        """[cell, node, node] for unit conductivity along one of the factor's axes, or along all of them."""
        if (axis, rough) not in self._stiffness:
            element, rule = self.element, {"intorder": max(1, 2 * self.element.maxdeg - 2)}
            if rough:
                element = elements.element(element.dimension, element.maxdeg, elements.Piecewise)
                rule = {"quadrature": element.quadrature}
            form, extra = (
                (elements.conduction, {}) if axis is None else (elements.conduction_along, {"axis": axis})
            )
            local = np.empty((len(self.nodes), *self.element.mass.shape))
            for start in range(0, len(local), _CELLS_AT_ONCE):
                cells = np.arange(start, min(start + _CELLS_AT_ONCE, len(local)))
                basis = skfem.Basis(
                    self._mesh, element, elements=cells, dofs=self._dofs, disable_doflocs=True, **rule
                )
                local[cells] = form.elemental(basis, **extra).tolocal()
            self._stiffness[axis, rough] = local
        return self._stiffness[axis, rough]


@dataclass(frozen=True, eq=False)
class Facets:
    """Facets that are the same side of their cells."""

    side: Side
    cells: Integers
    nodes: Integers
    """[facet, node]"""
    measures: Floats
    tags: Integers

    def __getitem__(self, rows: np.ndarray) -> "Facets":
        return Facets(self.side, self.cells[rows], self.nodes[rows], self.measures[rows], self.tags[rows])


class Space:
    """The fields of one polynomial order on a mesh. A field is an array with a row for each node."""

    def __init__(self, mesh: Mesh, order: int) -> None:
        self.mesh = mesh
        self.cell = reference_cell(tuple(factor.dimension for factor in mesh.factors), order)
        self.factors = [Factor(simplices, order) for simplices in mesh.factors]
        own_nodes = [factor.nodes[cells] for factor, cells in zip(self.factors, mesh.cells.T, strict=True)]
        self._flat, self.nodes = combine(own_nodes, [len(factor.points) for factor in self.factors])
        self.size = len(self._flat)

    @cached_property
    def points(self) -> Floats:
        """The nodes' coordinates, m."""
        return self.mesh.product_points(self._flat, [factor.points for factor in self.factors])

    @cached_property
    def boundary(self) -> list[Facets]:
        """The facets that meet an environment."""
        cells, sides = np.nonzero(self.mesh.tags != ADIABATIC)
        measures, tags = self.mesh.facets(cells, sides)[2], self.mesh.tags[cells, sides]
        found = []
        for number in np.unique(sides):
            side, rows = self.cell.sides[number], sides == number
            nodes = self.nodes[cells[rows]][:, side.nodes]
            found.append(Facets(side, cells[rows], nodes, measures[rows], tags[rows]))
        return found

    def _directions(self, conductivity: Floats) -> Iterator[tuple[int, int | None, Floats]]:
        """The terms of the conduction form: a factor, its axis (None for all), and each cell's coefficient."""
        for index, factor in enumerate(self.mesh.factors):
            own = conductivity[:, factor.axes]
            own = own * (self.mesh.measures / factor.measures[self.mesh.cells[:, index]])[:, None]
            if (own == own[:, :1]).all():
                yield index, None, own[:, 0]
            else:
                yield from ((index, axis, own[:, axis]) for axis in range(factor.dimension))

    def stiffness(self, conductivity: Floats, rough: bool = False) -> csr_array:
        """∫ λ ∇u·∇v for λ as [cell, axis]. A `rough` matrix is a sparse likeness, for a preconditioner."""
        terms = []
        for index, axis, coefficient in self._directions(conductivity):
            local = self.factors[index].stiffness(axis, rough)
            own = np.abs(local).max(axis=0) > 0
            masses = [lumped(each.mass) if rough else each.mass for each in self.cell.elements]
            weights = kronecker([own if each == index else mass for each, mass in enumerate(masses)])
            rows, columns = np.nonzero(weights)
            own_row, own_column = (np.unravel_index(each, self.cell.shape)[index] for each in (rows, columns))
            picks = own_row * len(own) + own_column
            terms.append(
                (
                    index,
                    local.reshape(len(local), -1),
                    coefficient,
                    rows,
                    columns,
                    picks,
                    weights[rows, columns],
                )
            )
        rows, columns = (np.concatenate([term[place] for term in terms]) for place in (3, 4))

        def entries(cells: Integers) -> Entries:
            values = [
                local[self.mesh.cells[cells, index]][:, picks] * weights * coefficient[cells, None]
                for index, local, coefficient, _, _, picks, weights in terms
            ]
            return self.nodes[cells][:, rows], self.nodes[cells][:, columns], np.hstack(values)

        return self._summed(map(entries, _batches(np.flatnonzero(conductivity.any(axis=1)), len(rows))))

    def mass(self, coefficient: Floats, rough: bool = False) -> csr_array:
        """∫ c u v for a coefficient in each cell."""
        local, scale = lumped(self.cell.mass) if rough else self.cell.mass, coefficient * self.mesh.measures
        batches = _batches(np.flatnonzero(coefficient), np.count_nonzero(local))
        return self._summed(_scaled(local, self.nodes[cells], scale[cells]) for cells in batches)

    def boundary_mass(self, coefficient: Floats, rough: bool = False) -> csr_array:
        """∮ h u v for a coefficient on each of the mesh's surfaces."""
        return self._summed(
            _scaled(
                lumped(each.side.mass) if rough else each.side.mass,
                each.nodes,
                each.measures * coefficient[each.tags],
            )
            for each in self.boundary
        )

    def load(self, coefficient: Floats) -> Floats:
        """∫ q v for a coefficient in each cell."""
        local = np.outer(coefficient * self.mesh.measures, self.cell.mass.sum(axis=1))
        return np.bincount(self.nodes.ravel(), local.ravel(), self.size)

    def _summed(self, batches: Iterable[Entries]) -> csr_array:
        shape = (self.size, self.size)
        parts = [
            coo_array((values.ravel(), (rows.ravel(), columns.ravel())), shape).tocsr()
            for rows, columns, values in batches
        ]
        while len(parts) > 1:
            parts.append(parts.pop(0) + parts.pop(0))
        return parts[0] if parts else csr_array(shape)

    def energies(self, local: Floats, conductivity: Floats) -> Floats:
        """∫ λ |∇u|² in each cell, summed over fields given as [cell, field, node]."""
        total = np.zeros(len(local))
        for index, axis, coefficient in self._directions(conductivity):
            masses = [
                np.eye(len(each.mass)) if own == index else each.mass
                for own, each in enumerate(self.cell.elements)
            ]
            left, right = (
                np.moveaxis(each.reshape(*local.shape[:2], *self.cell.shape), 2 + index, -1).reshape(
                    len(local), -1, self.cell.shape[index]
                )
                for each in (local, local @ kronecker(masses))
            )
            stiffness = self.factors[index].stiffness(axis)[self.mesh.cells[:, index]]
            total += coefficient * np.einsum("cij,cij->c", left @ stiffness, right)
        return np.maximum(total, 0)

    def gradients(self, field: Floats) -> Floats:
        """[cell, node, axis], K/m."""
        local, found = field[self.nodes], np.empty((*self.nodes.shape, self.mesh.dimension))
        for index, factor in enumerate(self.factors):
            slopes = factor.element.slopes(factor.element.doflocs)
            reference = np.stack([local @ self.cell.along(index, each).T for each in slopes], axis=2)
            found[:, :, factor.simplices.axes] = (
                reference @ factor.simplices.gradients[self.mesh.cells[:, index], 1:]
            )
        return found

    def sampler(self, places: Iterable[Place]) -> csr_array:
        """Interpolates a field to points."""
        found = [(self.nodes[cell], self.cell.values(coordinates)[0]) for cell, coordinates in places]
        nodes, weights = (np.array([each[part] for each in found]).ravel() for part in (0, 1))
        starts = self.nodes.shape[1] * np.arange(len(found) + 1)
        return csr_array((weights, nodes.astype(int), starts), shape=(len(found), self.size))


def _batches(cells: Integers, entries_each: int) -> list[Integers]:
    return np.array_split(cells, 1 + len(cells) * int(entries_each) // _ENTRIES_AT_ONCE)


def _scaled(local: Floats, nodes: Integers, scale: Floats) -> Entries:
    rows, columns = np.nonzero(local)
    return nodes[:, rows], nodes[:, columns], np.outer(scale, local[rows, columns])
