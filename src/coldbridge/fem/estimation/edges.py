"""Anisotropic refinement of prisms and bricks: which edges of the factors to halve, how often, and towards which end.

Every new triangle or interval runs through the whole model, so each cut must count. An edge across which the field is
steep is cut alone, and again towards the singularity. That grades the mesh as several rounds of bisection would.
"""

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.elements import Lagrange
from coldbridge.fem.discretisation.space import Space
from coldbridge.meshing.mesh import Mesh

MOST_HALVINGS = 3
"""The halvings of one edge in one round. With four, the meshes of real details overshot their tolerances."""
_LEFT_BY_HALVING = 0.35
"""The share of an edge's error that one halving leaves: 2^(−2α), between a right-angled corner's α = 2/3 and 1."""
_THIRD_DIFFERENCE = np.array([1, -3, 3, -1])
"""The weights of four equally spaced values that give 0 for any quadratic."""
_TINY = 1e-100
"""Added to the parts of a sum, so that they share equally where all are 0."""


class Edges:
    """The edges of a cubic space's factors, numbered through all of them. Indicators are given as [cell, factor]."""

    def __init__(self, space: Space, difference: Floats) -> None:
        """Share each cell's error among its edges, by the cubic part along each of the difference, [node, field]."""
        self._space, local = space, space.in_cells(difference)
        self._ends, numbers, shares = list[Integers](), [], []
        for index, factor in enumerate(space.mesh.factors):
            ends, edges = factor.number_edges()
            numbers.append(sum(map(len, self._ends)) + edges[space.mesh.cells[:, index]])
            self._ends.append(ends)
            cubic_parts = space.along(local, index) @ _third_differences(space.cell.elements[index], factor.pairs)
            squares = (cubic_parts**2).sum(axis=1) + _TINY
            shares.append(squares / squares.sum(axis=1, keepdims=True))
        self._numbers, self._shares = np.hstack(numbers), np.hstack(shares)
        self._factors = np.repeat(np.arange(len(shares)), [edges.shape[1] for edges in numbers])
        self.count = sum(map(len, self._ends))

    def _sum(self, indicators: Floats, weights: Floats | float = 1) -> Floats:
        """Sum each edge's share of the indicators over its cells, with a weight for each [cell, edge]."""
        values = indicators[:, self._factors] * self._shares * weights
        return np.asarray(np.bincount(self._numbers.ravel(), values.ravel(), self.count), float)

    def halvings(self, indicators: Floats, left: float, given: Integers) -> Integers:
        """Add to the given halvings of each edge the cheapest that should leave the share `left` of the error."""
        errors, steps = self._sum(indicators), np.arange(MOST_HALVINGS)
        gains = np.outer(errors, (1 - _LEFT_BY_HALVING) * _LEFT_BY_HALVING**steps)
        new_cells = np.maximum(np.bincount(self._numbers.ravel(), minlength=self.count), 1)
        worths = np.where(steps < given[:, None], np.inf, gains / new_cells[:, None])
        ranked = np.argsort(-worths.ravel(), kind="stable")
        taken = ranked[: np.searchsorted(np.cumsum(gains.ravel()[ranked]), (1 - left) * errors.sum()) + 1]
        return np.maximum(given, np.bincount(taken // MOST_HALVINGS, minlength=self.count))

    def graded(self, halvings: Integers, field: Floats, indicators: Floats) -> Mesh:
        """Halve the edges, each towards the end at which the field's gradient departs most from its cell's mean."""
        space, mesh, rises = self._space, self._space.mesh, []
        gradients = space.gradients(field)
        departures = ((gradients - gradients.mean(axis=1, keepdims=True)) ** 2).sum(axis=2) + _TINY
        departures /= departures.sum(axis=1, keepdims=True)
        for index, factor in enumerate(mesh.factors):
            at_nodes = space.along(departures[:, None], index).sum(axis=1)  # The vertices are the first nodes.
            rises.append(at_nodes[:, factor.pairs[:, 1]] - at_nodes[:, factor.pairs[:, 0]])
        is_rising, start = self._sum(indicators, np.hstack(rises)) > 0, 0
        for index, ends in enumerate(self._ends):
            rows = slice(start, start + len(ends))
            mesh = mesh.graded(index, np.where(is_rising[rows, None], ends[:, ::-1], ends), halvings[rows])
            start = rows.stop
        return mesh


def _third_differences(element: Lagrange, pairs: Integers) -> Floats:
    """Return the weights of the third difference along each edge of a cubic element, as [node, edge]."""
    places = np.linspace(0, 1, len(_THIRD_DIFFERENCE))[:, None]
    ends = np.eye(element.dimension + 1)[pairs][..., 1:]
    return np.transpose([_THIRD_DIFFERENCE @ element.values(start + places * (end - start)) for start, end in ends])
