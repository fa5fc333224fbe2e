"""The tagged mesh: a product of simplex meshes, of which the solid cells are kept.

One factor gives intervals, triangles or tetrahedra. Triangles × intervals give prisms, and three factors of
intervals give bricks. Everything downstream is written once, for any such product.
Points, normals and measures are the true ones, from the `CellMapping`. `bounds` looks at the corners alone,
so a bent edge may reach beyond it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from coldbridge.arrays import Booleans, Floats, Integers, enumerate_groups
from coldbridge.geometry.regions.region import Fill
from coldbridge.meshing.mapping import CellMapping, FacetGeometry, Shear, product_points
from coldbridge.meshing.simplices import Simplices, find_edges

ADIABATIC = JOINED = -1
"""The tag of a side that meets no environment, and the contact number of one with perfect contact."""
Place = tuple[int, list[Floats]]
"""A point, given by its cell and its barycentric coordinates in each factor."""

_CELL_TYPES = {(1,): "interval", (2,): "triangle", (3,): "tetrahedron", (2, 1): "prism", (1, 1, 1): "brick"}
_ON_NEW_SIDES = {"tags": ADIABATIC, "contacts": JOINED, "perimeter_ratios": 1}
"""The fields that hold a value for each side, and the value of a side that refinement makes within a cell."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh in m. A cell's sides are those of its first factor, then those of the next."""

    factors: tuple[Simplices, ...]
    cells: Integers
    """[cell, factor]: the simplex of that factor."""
    parts: Integers
    """For each cell, an index into `materials`."""
    materials: tuple[str, ...]
    tags: Integers
    """[cell, side]: an index into `surfaces`, or ADIABATIC."""
    surfaces: tuple[Fill, ...]
    contacts: Integers | None = None
    """[cell, side]: the number of the contact across which a field may jump, or JOINED."""
    shear: Shear | None = None
    perimeter_ratios: Floats | None = None
    """[cell, side]: the true area over the meshed one, where a square bar stands for a round rod."""

    @cached_property
    def mapping(self) -> CellMapping:
        return CellMapping(self.factors, self.cells, self.shear, self.perimeter_ratios)

    @property
    def dimension(self) -> int:
        return self.mapping.dimension

    @property
    def cell_type(self) -> str:
        return _CELL_TYPES[tuple(factor.dimension for factor in self.factors)]

    @property
    def sides(self) -> list[tuple[int, int]]:
        return self.mapping.sides

    @property
    def is_curved(self) -> bool:
        """Tell whether any edge is bent, so that the corners alone do not give the shape."""
        return bool(self.factors[0].is_curved.any())

    @property
    def measures(self) -> Floats:
        """Return each cell's length, area or volume."""
        return self.mapping.measures

    @cached_property
    def centres(self) -> Floats:
        return self.mapping.points(slice(None), self.mapping.middle())[:, 0]

    def facets(self, cells: Integers, sides: Integers) -> FacetGeometry:
        """Return the centres, outward unit normals and areas of one side of each of these cells."""
        return self.mapping.facets(cells, sides)

    @cached_property
    def corners(self) -> Integers:
        """Number the corners, as [cell, corner]. Cells that share a corner give it the same number."""
        vertices = [factor.cells[cells] for factor, cells in zip(self.factors, self.cells.T, strict=True)]
        return number_product_nodes(vertices, [len(factor.points) for factor in self.factors])

    @cached_property
    def corner_points(self) -> Floats:
        """Return the coordinates of the numbered corners, as [corner, axis]."""
        vertices = product_points([np.eye(factor.dimension + 1) for factor in self.factors])
        points = np.empty((self.corners.max() + 1, self.dimension))
        points[self.corners] = self.mapping.points(slice(None), vertices)
        return points

    def bounds(self, cells: Integers | None = None) -> Floats:
        """Return the least and the greatest coordinates of the corners of some cells, or of all."""
        points = self.corner_points if cells is None else self.corner_points[self.corners[cells].ravel()]
        return np.array([points.min(axis=0), points.max(axis=0)])

    def locate(self, point: Floats) -> tuple[Place, float]:
        """Return the place in the mesh that is nearest to a point, and its distance."""
        barycentric, distances = self.mapping.nearest(np.arange(len(self.cells)), point)
        cell = int(distances.argmin())
        return (cell, [coordinates[cell] for coordinates in barycentric]), float(distances[cell])

    def corners_of(self, side: int) -> Integers:
        """Return those of a cell's corners that lie on a side."""
        index, opposite = self.sides[side]
        shape = [factor.dimension + 1 for factor in self.factors]
        return np.flatnonzero(np.indices(shape)[index].ravel() != opposite)

    def corners_on(self, cells: Integers, sides: Integers) -> Booleans:
        """Tell for each numbered corner whether it lies on any of these sides of these cells."""
        is_on = np.zeros(self.corners.max() + 1, bool)
        for side in np.unique(sides):
            is_on[self.corners[cells[sides == side]][:, self.corners_of(side)]] = True
        return is_on

    def sides_at(self, corners: Booleans) -> Booleans:
        """Tell for each [cell, side] whether it has any of the chosen corners."""
        is_chosen = corners[self.corners]
        return np.transpose([is_chosen[:, self.corners_of(side)].any(axis=1) for side in range(len(self.sides))])

    @cached_property
    def neighbours(self) -> Integers:
        """Return the cell beyond each [cell, side], or −1."""
        # One more entry along each factor answers for the index −1.
        cell_at = np.full([len(factor.cells) + 1 for factor in self.factors], -1, np.int32)
        cell_at[tuple(self.cells.T)] = np.arange(len(self.cells))
        neighbours = np.empty((len(self.cells), len(self.sides)), np.int32)
        for side, (index, opposite) in enumerate(self.sides):
            beyond = list(self.cells.T)
            beyond[index] = self.factors[index].neighbours[beyond[index], opposite]
            neighbours[:, side] = cell_at[tuple(beyond)]
        return neighbours

    def pieces(self, labels: Integers | None = None) -> Integers:
        """Number the connected pieces, in which cells are joined through their sides: all, or those of one label."""
        cells, sides = np.nonzero(self.neighbours >= 0)
        beyond = self.neighbours[cells, sides]
        is_alike = slice(None) if labels is None else labels[cells] == labels[beyond]
        return components(len(self.cells), cells[is_alike], beyond[is_alike])

    def take(self, cells: Integers) -> "Mesh":
        """Return the mesh of these cells alone. A cell may be taken twice."""
        on_sides: dict[str, Any] = {name: getattr(self, name) for name in _ON_NEW_SIDES}
        on_sides = {name: values[cells] for name, values in on_sides.items() if values is not None}
        return replace(self, cells=self.cells[cells], parts=self.parts[cells], **on_sides)

    def with_factor(self, index: int, factor: Simplices, simplices: Integers) -> "Mesh":
        """Return the mesh with another factor in one place, and with each cell's simplex in that factor."""
        cells = self.cells.copy()
        cells[:, index] = simplices
        return replace(self, factors=(*self.factors[:index], factor, *self.factors[index + 1 :]), cells=cells)

    def refined(self, marks: Sequence[Booleans]) -> "Mesh":
        """Bisect the marked simplices of each factor."""
        mesh = self
        for index, marked in enumerate(marks):
            if marked.any():
                mesh = mesh._divided(index, *mesh.factors[index].bisect(marked))
        return mesh

    def graded(self, index: int, ends: Integers, halvings: Integers) -> "Mesh":
        """Halve each [edge, end] of one factor some times. After the first time, only the half at its first end is."""
        mesh = self
        while (is_due := halvings > 0).any():
            ends, halvings, factor = ends[is_due], halvings[is_due] - 1, mesh.factors[index]
            cut = factor.without_caps(ends)
            mesh = mesh._divided(index, *factor.halve(cut))
            ends = np.column_stack([ends[:, 0], len(factor.points) + find_edges(cut, ends)])
        return mesh

    def split(self, normal: Floats, offset: float) -> "Mesh":
        """Divide the cells of a 2D mesh that cross the line of the points x with normal·x = offset."""
        return self._divided(0, *self.factors[0].split(normal, offset))

    def compact(self) -> "Mesh":
        """Drop the simplices of the first factor that no cell uses."""
        kept, simplices = np.unique(self.cells[:, 0], return_inverse=True)
        return self.with_factor(0, self.factors[0].part(kept), simplices)

    def _divided(self, index: int, factor: Simplices, parents: Integers, parent_sides: Integers) -> "Mesh":
        family_sizes = np.bincount(parents)
        parent_cells, sibling = enumerate_groups(family_sizes[self.cells[:, index]])
        children = (np.cumsum(family_sizes) - family_sizes)[self.cells[parent_cells, index]] + sibling
        finer = self.take(parent_cells).with_factor(index, factor, children)
        sides = [side for side, (owner, _) in enumerate(self.sides) if owner == index]
        for name, on_new_side in _ON_NEW_SIDES.items():
            if (values := getattr(finer, name)) is not None:
                inherited = np.take_along_axis(values[:, sides], parent_sides[children], axis=1)
                values[:, sides] = np.where(parent_sides[children] >= 0, inherited, on_new_side)
        return finer


def number_product_nodes(numbers: Sequence[Integers], counts: Sequence[int]) -> Integers:
    """Number the nodes of product cells, as [cell, node], from each factor's [cell, node] and its count of nodes."""
    flat = np.zeros((len(numbers[0]), 1), np.int64)
    for factor_numbers, count in zip(numbers, counts, strict=True):
        flat = (flat[:, :, None] * count + factor_numbers[:, None, :]).reshape(len(flat), -1)
    is_used = np.zeros(np.prod(counts), bool)
    is_used[flat] = True
    return np.asarray((np.cumsum(is_used, dtype=np.int32) - 1)[flat])


def components(count: int, first: Integers, second: Integers) -> Integers:
    """Number the connected components of `count` things, which the pairs of `first` and `second` join."""
    graph = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def groups(labels: Integers) -> list[Integers]:
    """Return the indices that have each label, in the order of the labels."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(labels) else []
