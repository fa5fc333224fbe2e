"""The reference cell of a product mesh: its nodes, sides and linear pieces."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce

import numpy as np
from scipy.spatial import Delaunay

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.elements import element, lattice

_SAMPLES = {0: 1, 1: 64, 2: 24}
"""Along each edge of a side of that dimension, in the search for an extreme between the nodes."""


def kronecker(matrices: Sequence[Floats]) -> Floats:
    return np.asarray(reduce(np.kron, matrices))


def lumped(mass: Floats) -> Floats:
    """The scaled diagonal, which stays positive where row sums do not."""
    return np.diag(np.diag(mass) / np.trace(mass))


@dataclass(frozen=True, eq=False)
class Side:
    """One side of the reference cell."""

    nodes: Integers
    """The cell's nodes that lie on it."""
    mass: Floats
    """Among those nodes, for unit measure."""
    samples: Floats
    """[point, node]: interpolates to a fine lattice of points on the side."""
    pieces: Integers
    """[piece, vertex]: points, segments or triangles between its nodes."""


class Cell:
    """The product of one Lagrange element for each factor. The last factor's node runs fastest."""

    def __init__(self, dimensions: tuple[int, ...], order: int) -> None:
        self.order = order
        self.elements = [element(dimension, order) for dimension in dimensions]
        self.shape = [len(part.steps) for part in self.elements]
        self.mass = kronecker([part.mass for part in self.elements])

    def values(self, barycentric: Sequence[Floats]) -> Floats:
        """[point, node], at the product of each factor's points."""
        pairs = zip(self.elements, barycentric, strict=True)
        return kronecker([part.values(np.atleast_2d(points)[:, 1:]) for part, points in pairs])

    def to(self, other: "Cell") -> Floats:
        """Interpolates to another cell's nodes."""
        return self.values([part.barycentric for part in other.elements])

    def along(self, factor: int, matrix: Floats) -> Floats:
        """A matrix that acts on one factor's nodes alone."""
        return kronecker([matrix if index == factor else np.eye(count) for index, count in enumerate(self.shape)])

    @cached_property
    def sides(self) -> list[Side]:
        """In the mesh's order."""
        return [self._side(index, own) for index, part in enumerate(self.elements) for own in range(part.dimension + 1)]

    def _side(self, factor: int, opposite: int) -> Side:
        dimension = sum(part.dimension for part in self.elements) - 1
        count = _SAMPLES[dimension]
        points = [lattice(part.dimension, count) / count for part in self.elements]
        points[factor] = points[factor][points[factor][:, opposite] == 0]
        masses = [part.mass for part in self.elements]
        masses[factor] = self.elements[factor].side_mass(opposite)
        own = np.indices(self.shape).reshape(len(self.shape), -1)
        nodes = np.flatnonzero(self.elements[factor].steps[own[factor], opposite] == 0)
        steps = [part.steps[index[nodes]] for part, index in zip(self.elements, own, strict=True)]
        steps[factor] = np.delete(steps[factor], opposite, axis=1)
        return Side(
            nodes,
            kronecker(masses),
            self.values(points)[:, nodes],
            _joined(np.hstack([own_steps[:, 1:] for own_steps in steps])),
        )

    @cached_property
    def pieces(self) -> Integers:
        """[piece, corner]: the linear cells between the nodes, with corners ordered like a mesh cell's."""
        found = np.zeros((1, 1), int)
        for part, count in zip(self.elements, self.shape, strict=True):
            found = found[:, None, :, None] * count + part.pieces[None, :, None, :]
            found = found.reshape(found.shape[0] * found.shape[1], -1)
        return found


def _joined(points: Integers) -> Integers:
    """Simplices between lattice points in 0, 1 or 2 dimensions."""
    if points.shape[1] == 2:
        return np.asarray(Delaunay(points).simplices)
    if points.shape[1] == 0:
        return np.zeros((1, 1), int)
    return np.lib.stride_tricks.sliding_window_view(np.argsort(points[:, 0]), 2)


@cache
def reference_cell(dimensions: tuple[int, ...], order: int) -> Cell:
    return Cell(dimensions, order)
