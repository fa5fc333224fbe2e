"""The reference cell of a product mesh: its nodes, sides, quadrature and linear pieces."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce

import numpy as np
from scipy.spatial import Delaunay

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.bases import EXTRA_DEGREE
from coldbridge.fem.discretisation.elements import element, lattice
from coldbridge.meshing.mapping import Barycentric, simplex_quadrature

_SAMPLES = {0: 1, 1: 64, 2: 24}
"""By a side's dimension: the steps along each edge in the search for an extreme between the nodes.

The sample misses the extreme of a parabola by 1/steps² of its range, which is far below any tolerance.
"""


def kronecker(matrices: Sequence[Floats]) -> Floats:
    return np.asarray(reduce(np.kron, matrices))


def lumped(mass: Floats) -> Floats:
    """Lump a mass matrix by scaling its diagonal, which stays positive where row sums do not."""
    return np.diag(np.diag(mass) / np.trace(mass))


@dataclass(frozen=True, eq=False)
class Side:
    """One side of the reference cell."""

    nodes: Integers
    """The cell's nodes that lie on the side."""
    mass: Floats
    """The mass matrix of those nodes, for unit area."""
    samples: Floats
    """[point, node]: the interpolation to a fine lattice of points on the side."""
    pieces: Integers
    """[piece, vertex]: the points, segments or triangles between its nodes."""


class Cell:
    """The product of one Lagrange element for each factor. The last factor's node runs fastest.

    Its methods take points as one list for each factor, and work on every combination of them.
    """

    def __init__(self, dimensions: tuple[int, ...], order: int) -> None:
        self.order = order
        self.elements = [element(dimension, order) for dimension in dimensions]
        self.shape = [len(part.steps) for part in self.elements]
        self.nodes: Barycentric = [part.barycentric for part in self.elements]
        self.mass = kronecker([part.mass for part in self.elements])
        self._sides = [(index, side) for index, dimension in enumerate(dimensions) for side in range(dimension + 1)]

    def values(self, points: Barycentric) -> Floats:
        """Return the shape functions, as [point, node]."""
        return kronecker(self._factor_values(points))

    def _factor_values(self, points: Barycentric) -> list[Floats]:
        return [part.values(np.atleast_2d(at)[:, 1:]) for part, at in zip(self.elements, points, strict=True)]

    def slopes(self, points: Barycentric) -> Floats:
        """Return the shape functions' derivatives by each reference coordinate, as [coordinate, point, node]."""
        return np.array([kronecker(matrices) for matrices in self._factor_slopes(points)])

    def _factor_slopes(self, points: Barycentric) -> list[list[Floats]]:
        """Return, for each reference coordinate, the matrices whose Kronecker product is the derivative by it."""
        values = self._factor_values(points)
        return [
            [*values[:index], slopes, *values[index + 1 :]]
            for index, part in enumerate(self.elements)
            for slopes in part.slopes(points[index][:, 1:])
        ]

    def along(self, factor: int, matrix: Floats) -> Floats:
        """Return the matrix that acts like this one on one factor's nodes, and leaves the others alone."""
        return kronecker([matrix if index == factor else np.eye(count) for index, count in enumerate(self.shape)])

    def quadrature(self, side: int | None = None) -> tuple[Barycentric, Floats]:
        """Return the points and weights for a deformed cell, or for one of its sides. The weights sum to 1.

        An interval is integrated at its nodes, as it is in a straight cell.
        """
        points, weights = [], []
        for index, part in enumerate(self.elements):
            opposite = self._sides[side][1] if side is not None and self._sides[side][0] == index else None
            rule = simplex_quadrature(part.dimension, 2 * self.order + EXTRA_DEGREE, opposite)
            if part.dimension == 1 and opposite is None:
                rule = part.barycentric, np.diag(part.mass)
            points.append(rule[0])
            weights.append(rule[1])
        return points, kronecker(weights)

    def mass_from(self, weights: Floats, side: int | None = None) -> Floats:
        """Return Σ w·u·v as [cell, node, node], for a weight at each [cell, quadrature point] of the cell or a side."""
        values = self.values(self.quadrature(side)[0])
        if side is not None:
            values = values[:, self.sides[side].nodes]
        return np.asarray(np.tensordot(weights, values[:, :, None] * values[:, None], 1))

    def conduction_from(self, metrics: Floats) -> Floats:
        """Return Σ ∂u/∂ξᵣ·Dᵣₛ·∂v/∂ξₛ as [cell, node, node], for D as [cell, r, s, quadrature point].

        The sum is taken over the points of the first factor and then over those of the axis (sum factorisation).
        """
        in_section, along_axis = self._slope_products
        count, pairs, section_points, levels = len(metrics), *in_section.shape[:2], len(along_axis) // len(in_section)
        metrics = metrics.reshape(count, pairs, section_points, levels).transpose(1, 3, 0, 2)
        sections = metrics.reshape(pairs, -1, section_points) @ in_section
        matrices = sections.reshape(pairs * levels, -1).T @ along_axis
        by_factor = matrices.reshape(count, self.shape[0], self.shape[0], levels, levels)
        return np.asarray(by_factor.transpose(0, 1, 3, 2, 4).reshape(count, *self.mass.shape))

    @cached_property
    def _slope_products(self) -> tuple[Floats, Floats]:
        """Return the two factors of ∂u/∂ξᵣ·∂v/∂ξₛ: as [r and s, point, u and v] and as [r, s and point, u and v]."""
        matrices = self._factor_slopes(self.quadrature()[0])
        section = np.array([first for first, *_ in matrices])
        axis = np.array([kronecker([np.ones((1, 1)), *rest]) for _, *rest in matrices])
        in_section, along_axis = (np.einsum("rpi,spj->rspij", slopes, slopes) for slopes in (section, axis))
        return in_section.reshape(len(matrices) ** 2, section.shape[1], -1), along_axis.reshape(-1, axis.shape[2] ** 2)

    @cached_property
    def sides(self) -> list[Side]:
        """Return the sides, in the order that a mesh has them."""
        return [self._side(*side) for side in self._sides]

    def _side(self, factor: int, opposite: int) -> Side:
        count = _SAMPLES[sum(part.dimension for part in self.elements) - 1]
        points = [lattice(part.dimension, count) / count for part in self.elements]
        points[factor] = points[factor][points[factor][:, opposite] == 0]
        masses = [part.mass for part in self.elements]
        masses[factor] = self.elements[factor].side_mass(opposite)
        factor_nodes = np.indices(self.shape).reshape(len(self.shape), -1)
        nodes = np.flatnonzero(self.elements[factor].steps[factor_nodes[factor], opposite] == 0)
        steps = [part.steps[index[nodes]] for part, index in zip(self.elements, factor_nodes, strict=True)]
        steps[factor] = np.delete(steps[factor], opposite, axis=1)
        pieces = _simplices_between(np.hstack([factor_steps[:, 1:] for factor_steps in steps]))
        return Side(nodes, kronecker(masses), self.values(points)[:, nodes], pieces)

    @cached_property
    def pieces(self) -> Integers:
        """Return the linear cells between the nodes, as [piece, corner], with corners ordered like a mesh cell's."""
        pieces = np.zeros((1, 1), int)
        for part, count in zip(self.elements, self.shape, strict=True):
            pieces = pieces[:, None, :, None] * count + part.pieces[None, :, None, :]
            pieces = pieces.reshape(pieces.shape[0] * pieces.shape[1], -1)
        return pieces


def _simplices_between(points: Integers) -> Integers:
    """Join lattice points in 0, 1 or 2 dimensions into simplices."""
    if points.shape[1] == 2:
        return np.asarray(Delaunay(points).simplices)
    if points.shape[1] == 0:
        return np.zeros((1, 1), int)
    return np.lib.stride_tricks.sliding_window_view(np.argsort(points[:, 0]), 2)


@cache
def reference_cell(dimensions: tuple[int, ...], order: int) -> Cell:
    return Cell(dimensions, order)
