"""The tagged mesh: a product of simplex meshes, of which the solid cells are kept.

One factor gives intervals, triangles or tetrahedra; triangles × intervals give prisms; three factors of
intervals give bricks. Everything downstream is written once, for any such product.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from coldbridge.arrays import Booleans, Floats, Integers, numbered
from coldbridge.geometry.regions.region import Fill
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.strategies.shearing import Shear

ADIABATIC = -1
Place = tuple[int, list[Floats]]
"""A point, by its cell and its barycentric coordinates in each factor."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """A cell's sides are those of its first factor, then those of the next."""

    factors: tuple[Simplices, ...]
    cells: Integers
    """[cell, factor]: the simplex of that factor."""
    parts: Integers
    """For each cell, an index into `materials`."""
    materials: tuple[str, ...]
    tags: Integers
    """[cell, side]: an index into `surfaces`, or ADIABATIC."""
    surfaces: tuple[Fill, ...]
    seams: Floats | None = None
    """[cell, side]: the resistance to the cell beyond, m²·K/W. With it, cells are joined by their sides alone."""
    film_shares: Floats | None = None
    """[cell, side]: the true area over the meshed one, where a square stands for a circle."""
    shear: Shear | None = None
    """Of prisms: moves their corners along their axis. Centres and facets here are those before it."""

    @property
    def dimension(self) -> int:
        return sum(factor.dimension for factor in self.factors)

    @property
    def cell_type(self) -> str:
        types = {(1,): "interval", (2,): "triangle", (3,): "tetrahedron", (2, 1): "prism", (1, 1, 1): "brick"}
        return types[tuple(factor.dimension for factor in self.factors)]

    @property
    def sides(self) -> list[tuple[int, int]]:
        """Each side's factor, and its number within that factor."""
        return [(index, side) for index, factor in enumerate(self.factors) for side in range(factor.dimension + 1)]

    def _by_factor(self) -> list[tuple[Simplices, Integers]]:
        return list(zip(self.factors, self.cells.T, strict=True))

    @cached_property
    def measures(self) -> Floats:
        """Each straight cell's length, area or volume, in m to the dimension."""
        return np.asarray(np.prod([factor.measures[cells] for factor, cells in self._by_factor()], axis=0))

    @property
    def true_measures(self) -> Floats:
        """With the shear, and the bulges, which only the first factor may have."""
        measures = np.asarray(self.measures * self.factors[0].swell[self.cells[:, 0], -1])
        return measures * self.stretches.mean(axis=1) if self.shear else measures

    @cached_property
    def moves(self) -> Floats:
        """[prism, vertex of its triangle, end]: how far the shear moves each corner, m."""
        assert self.shear
        points = self.product_points(self._vertices[0], [factor.points for factor in self.factors])
        return np.asarray(self.shear.at(1000 * points)[self.corners].reshape(-1, 3, 2) / 1000)

    @cached_property
    def stretches(self) -> Floats:
        """[prism, vertex of its triangle]: the length of that edge after the shear, over that before."""
        return np.asarray(1 + (self.moves @ self.factors[1].gradients[self.cells[:, 1]])[..., 0])

    @cached_property
    def slopes(self) -> Floats:
        """[prism, end, axis of its triangle]: the gradient of the shear."""
        return np.asarray(self.moves.transpose(0, 2, 1) @ self.factors[0].gradients[self.cells[:, 0]])

    def areas(self, cells: Integers, sides: Integers) -> Floats:
        """The true measures of these sides of these cells."""
        columns = np.minimum(sides, self.factors[0].dimension + 1)
        areas = np.asarray(self.facets(cells, sides)[2] * self.factors[0].swell[self.cells[cells, 0], columns])
        if self.shear:
            stretches, tilts = self.stretches[cells], np.sqrt(1 + (self.slopes[cells, ::-1] ** 2).sum(axis=2))
            of_sides = np.hstack([(stretches.sum(axis=1, keepdims=True) - stretches) / 2, tilts])
            areas *= of_sides[np.arange(len(cells)), sides]
        return areas if self.film_shares is None else areas * self.film_shares[cells, sides]

    @cached_property
    def centres(self) -> Floats:
        centres = np.empty((len(self.cells), self.dimension))
        for factor, cells in self._by_factor():
            centres[:, factor.axes] = factor.centres[cells]
        return centres

    @cached_property
    def _vertices(self) -> tuple[Integers, Integers]:
        counts = [len(factor.points) for factor in self.factors]
        return combine([factor.cells[cells] for factor, cells in self._by_factor()], counts)

    @property
    def corners(self) -> Integers:
        """[cell, corner]: a number that is the same in all the cells that share the corner."""
        return self._vertices[1]

    def corner_points(self, corners: Integers) -> Floats:
        """The coordinates of such corners, m."""
        points = self.product_points(self._vertices[0][corners.ravel()], [factor.points for factor in self.factors])
        if self.shear:
            points[:, self.shear.axis] += self.shear.at(1000 * points) / 1000
        return points

    def product_points(self, flat: Integers, points: Sequence[Floats]) -> Floats:
        """The coordinates of nodes, by their flat index in the product of each factor's `points`."""
        found = np.empty((len(flat), self.dimension))
        indices = np.unravel_index(flat, [len(own) for own in points])
        for factor, own, index in zip(self.factors, points, indices, strict=True):
            found[:, factor.axes] = own[index]
        return found

    def corners_of(self, side: int) -> Integers:
        """Which of a cell's corners lie on a side."""
        index, opposite = self.sides[side]
        shape = [factor.dimension + 1 for factor in self.factors]
        return np.flatnonzero(np.indices(shape)[index].ravel() != opposite)

    def touching(self, cells: Integers, sides: Integers) -> Booleans:
        """[corner]: whether it lies on any of these sides of these cells."""
        found = np.zeros(self.corners.max() + 1, bool)
        for side in np.unique(sides):
            found[self.corners[cells[sides == side]][:, self.corners_of(side)]] = True
        return found

    def sides_at(self, corners: Booleans) -> Booleans:
        """[cell, side]: whether it has any of these corners."""
        held = corners[self.corners]
        return np.transpose([held[:, self.corners_of(side)].any(axis=1) for side in range(len(self.sides))])

    @cached_property
    def neighbours(self) -> Integers:
        """[cell, side]: the cell beyond, or −1."""
        # One more entry along each factor answers for the index −1.
        lookup = np.full([len(factor.cells) + 1 for factor in self.factors], -1, np.int32)
        lookup[tuple(self.cells.T)] = np.arange(len(self.cells))
        found = np.empty((len(self.cells), len(self.sides)), np.int32)
        for side, (index, own) in enumerate(self.sides):
            beyond = list(self.cells.T)
            beyond[index] = self.factors[index].neighbours[beyond[index], own]
            found[:, side] = lookup[tuple(beyond)]
        return found

    def facets(self, cells: Integers, sides: Integers) -> tuple[Floats, Floats, Floats]:
        """The centres, outward unit normals and measures of these sides of these cells, taken as straight."""
        centres, normals, measures = (self.centres[cells], np.zeros((len(cells), self.dimension)), self.measures[cells])
        for side, (index, own) in enumerate(self.sides):
            rows, factor = np.flatnonzero(sides == side), self.factors[index]
            simplices, columns = self.cells[cells[rows], index], np.ix_(rows, np.array(factor.axes))
            inward = factor.gradients[simplices, own]
            steepness = np.linalg.norm(inward, axis=1)
            normals[columns] = -inward / steepness[:, None]
            measures[rows] *= factor.dimension * steepness
            centres[columns] += (centres[columns] - factor.points[factor.cells[simplices, own]]) / factor.dimension
        return centres, normals, measures

    def bounds(self, cells: Integers | slice = slice(None)) -> Floats:
        """The least and the greatest corner of some cells, m."""
        bounds = np.empty((2, self.dimension))
        for factor, simplices in self._by_factor():
            points = factor.points[factor.cells[simplices[cells]].ravel()]
            bounds[:, factor.axes] = points.min(axis=0), points.max(axis=0)
        return bounds

    def pieces(self, labels: Integers) -> Integers:
        """A number for each cell, shared by cells of one label that are joined through their sides."""
        cells, sides = np.nonzero(self.neighbours >= 0)
        beyond = self.neighbours[cells, sides]
        alike = labels[cells] == labels[beyond]
        return components(len(self.cells), cells[alike], beyond[alike])

    def nearest(self, cells: Integers, points: Floats) -> tuple[list[Floats], Floats]:
        """For each point, about the nearest one of its cell: each factor's [point, vertex], and the distance, m."""
        coordinates: list[Floats] = []
        squares = np.zeros(len(cells))
        for factor, simplices in zip(self.factors, self.cells[cells].T, strict=True):
            own = points[..., factor.axes]
            if self.shear and coordinates:
                ends = factor.points[factor.cells[simplices], 0]
                moved = ends + np.einsum("cv,cve->ce", coordinates[0], self.moves[cells])
                own = ends[:, :1] + (own - moved[:, :1]) * np.diff(ends) / np.diff(moved)
            inside = np.maximum(factor.barycentric(simplices, own), 0)
            coordinates.append(inside / inside.sum(axis=1, keepdims=True))
            nearest = factor.places(simplices, coordinates[-1][:, None])[:, 0]
            squares += ((nearest - own) ** 2).sum(axis=1)
        return coordinates, np.sqrt(squares)

    def locate(self, point: Floats) -> tuple[Place, float]:
        """The place in the mesh that is nearest to a point, and its distance, m."""
        coordinates, distances = self.nearest(np.arange(len(self.cells)), point)
        cell = int(distances.argmin())
        return (cell, [in_factor[cell] for in_factor in coordinates]), float(distances[cell])

    def refined(self, marks: Sequence[Booleans]) -> "Mesh":
        """Halve the marked simplices of each factor."""
        mesh = self
        for index, marked in enumerate(marks):
            if marked.any():
                mesh = mesh._bisected(index, marked)
        return mesh

    def _bisected(self, index: int, marked: Booleans) -> "Mesh":
        factor, parents, parent_sides = self.factors[index].bisected(marked)
        family_sizes = np.bincount(parents)
        source, sibling = numbered(family_sizes[self.cells[:, index]])
        cells = self.cells[source]
        cells[:, index] = (np.cumsum(family_sizes) - family_sizes)[cells[:, index]] + sibling
        own = [side for side, (owner, _) in enumerate(self.sides) if owner == index]
        within = parent_sides[cells[:, index]]

        def inherited(of_sides: Any, on_new_sides: float) -> Any:
            found = of_sides[source]
            found[:, own] = np.where(within >= 0, np.take_along_axis(found[:, own], within, axis=1), on_new_sides)
            return found

        factors = (*self.factors[:index], factor, *self.factors[index + 1 :])
        of_sides = {"tags": ADIABATIC, "seams": 0, "film_shares": 1}
        kept = {name: inherited(old, new) for name, new in of_sides.items() if (old := getattr(self, name)) is not None}
        return replace(self, factors=factors, cells=cells, parts=self.parts[source], **kept)


def combine(numbers: Sequence[Integers], counts: Sequence[int]) -> tuple[Integers, Integers]:
    """Number the nodes of product cells, given each factor's [cell, node] numbers and how many it has.

    Gives the flat index of each node in the full product, and the new [cell, node] numbers.
    """
    flat = np.zeros((len(numbers[0]), 1), np.int64)
    for own, count in zip(numbers, counts, strict=True):
        flat = (flat[:, :, None] * count + own[:, None, :]).reshape(len(own), -1)
    used = np.zeros(np.prod(counts), bool)
    used[flat] = True
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[flat]


def components(count: int, first: Integers, second: Integers) -> Integers:
    """A number for each of `count` things, shared by those that the pairs join."""
    graph = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def groups(labels: Integers) -> list[Integers]:
    """The indices that have each label, in the labels' order."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(labels) else []
