"""Lagrange elements of any order on intervals, triangles and tetrahedra, for scikit-fem."""

from functools import cache, cached_property, lru_cache
from itertools import permutations, product

import numpy as np
import skfem
from numpy.polynomial.legendre import Legendre
from skfem.quadrature import get_quadrature

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation import forms
from coldbridge.fem.discretisation.bases import MESH_TYPES
from coldbridge.meshing.mapping import REFERENCE_SIMPLICES

_ROUND_OFF = 1e-12
"""The integrals on a reference cell are of order 1, so a smaller entry stands for 0."""


def lattice(dimension: int, order: int) -> Integers:
    """Return the lattice on a simplex: all rows of dimension + 1 whole numbers that sum to `order`."""
    rest = np.indices([order + 1] * dimension).reshape(dimension, (order + 1) ** dimension).T
    rest = rest[rest.sum(axis=1) <= order]
    return np.column_stack([order - rest.sum(axis=1), rest])


class Lagrange(skfem.ElementH1):  # type: ignore[misc]
    """The polynomials that are 1 at one node and 0 at the others, from the inverse of the Vandermonde matrix.

    The nodes of an interval are its Gauss–Lobatto points. Those of a triangle or a tetrahedron are equally spaced.
    """

    def __init__(self, dimension: int, order: int) -> None:
        self.refdom = REFERENCE_SIMPLICES[dimension]
        self.dimension, self.maxdeg = dimension, order
        self._cell = MESH_TYPES[dimension](self.refdom.p, self.refdom.t)
        entities = {
            "nodal": [[vertex] for vertex in range(dimension + 1)],
            "edge": self.refdom.edges if dimension == 3 else [],
            "facet": self.refdom.facets if dimension > 1 else [],
            "interior": [list(range(dimension + 1))],
        }
        # scikit-fem orders the nodes by the vertex, edge, facet or cell that they lie within.
        rows, nodes = lattice(dimension, order), []
        descending = sorted(rows.tolist(), reverse=True)
        for kind, members in entities.items():
            for vertices in members:
                within = [row for row in descending if np.flatnonzero(row).tolist() == vertices]
                setattr(self, f"{kind}_dofs", len(within))
                nodes += within
        self.steps: Integers = np.array(nodes)
        """Each node's place on the lattice."""
        self.barycentric: Floats = self.steps / order
        if dimension == 1:
            inner = np.sort(Legendre.basis(order).deriv().roots().real + 1) / 2
            self.barycentric = np.concatenate([[0], inner, [1]])[self.steps]
        self.doflocs = self.barycentric[:, 1:]
        self.dofnames = ["u"] * len(nodes)
        self._powers = rows[:, 1:]
        self._coefficients = np.linalg.inv(_monomials(self.doflocs, self._powers))

    def values(self, points: Floats) -> Floats:
        """Return the shape functions at points of the reference cell, as [point, node]."""
        return _monomials(points, self._powers) @ self._coefficients

    def slopes(self, points: Floats) -> Floats:
        """Return the derivatives of the shape functions, as [axis, point, node]."""
        lowered = np.maximum(self._powers - np.eye(self.dimension, dtype=int)[:, None], 0)
        terms = np.array([_monomials(points, powers) for powers in lowered]) * self._powers.T[:, None]
        return np.asarray(terms @ self._coefficients)

    def lbasis(self, points: Floats, node: int) -> tuple[Floats, Floats]:
        """Give scikit-fem one shape function and its gradient at [axis, …]."""
        values, slopes = _tabulated(self, points.tobytes())
        return values[:, node].reshape(points.shape[1:]), slopes[:, :, node].reshape(points.shape)

    @cached_property
    def pieces(self) -> Integers:
        """Return the nodes of the small simplices that fill the cell, as [piece, vertex] (Freudenthal's rule)."""
        node_at = {tuple(np.cumsum(row[:0:-1])): node for node, row in enumerate(self.steps)}
        pieces = []
        for start, turns in product(node_at, permutations(np.eye(self.dimension, dtype=int))):
            path = [tuple(point) for point in np.cumsum([start, *turns], axis=0)]
            if all(point in node_at for point in path):
                pieces.append([node_at[point] for point in path])
        return np.array(pieces)

    @cached_property
    def value_quadrature(self) -> tuple[Floats, Floats]:
        """Return the points and weights for ∫ u v in a straight cell.

        On an interval, Gauss–Lobatto quadrature makes the mass matrix diagonal at no loss of order. With that, the
        stiffness matrix of cubic bricks is ten times sparser.
        """
        # From order 5 on, scikit-fem's rules on tetrahedra are exact only to one degree less than their order.
        points, weights = get_quadrature(self.refdom, 2 * self.maxdeg + (self.dimension == 3 and self.maxdeg > 2))
        return (self.doflocs.T, weights @ self.values(points.T)) if self.dimension == 1 else (points, weights)

    @cached_property
    def gradient_quadrature(self) -> tuple[Floats, Floats]:
        """Return the fewest points, and their weights, that are exact for ∫ ∇u·∇v in a straight cell."""
        points, weights = get_quadrature(self.refdom, max(1, 2 * self.maxdeg - 2))
        return points, weights

    @cached_property
    def mass(self) -> Floats:
        """Return ∫ u v in a cell of unit measure."""
        basis = skfem.Basis(self._cell, self, quadrature=self.value_quadrature)
        return _without_round_off(forms.storage.elemental(basis, capacity=1).tolocal()[0] / basis.dx.sum())

    @cached_property
    def stiffness_parts(self) -> Floats:
        """Return ∫ ∂u/∂ξᵣ·∂v/∂ξₛ for unit measure, as [r, s, node, node]. A cell sums them by its metric."""
        basis = skfem.Basis(self._cell, self, quadrature=self.gradient_quadrature)
        slopes = np.array([function.grad[:, 0] for (function,) in basis.basis])
        return _without_round_off(np.einsum("irp,jsp,p->rsij", slopes, slopes, basis.dx[0] / basis.dx.sum()))

    @cached_property
    def low_order_stiffness_parts(self) -> Floats:
        """Return the same for shape functions that are linear on each piece (a low-order refined discretisation)."""
        edges = self.doflocs[self.pieces[:, 1:]] - self.doflocs[self.pieces[:, :1]]
        nodal_values = np.eye(len(self.steps))[self.pieces]
        slopes = np.linalg.solve(edges, nodal_values[:, 1:] - nodal_values[:, :1])
        return _without_round_off(np.einsum("pri,psj,p->rsij", slopes, slopes, np.abs(np.linalg.det(edges))))

    def side_mass(self, opposite: int) -> Floats:
        """Return ∮ u v among the nodes on the side opposite a vertex, for unit measure."""
        if self.dimension == 1:
            return np.ones((1, 1))
        facet = np.flatnonzero((self._cell.facets != opposite).all(axis=0))
        exact = forms.film.elemental(skfem.FacetBasis(self._cell, self, facets=facet), coefficient=1).tolocal()[0]
        on_side = self.steps[:, opposite] == 0
        return np.asarray(exact[np.ix_(on_side, on_side)] / exact.sum())


def _monomials(points: Floats, powers: Integers) -> Floats:
    """Return the monomials with these powers, as [point, monomial]."""
    return np.asarray(np.prod(points[:, None, :] ** powers, axis=2))


def _without_round_off(matrix: Floats) -> Floats:
    """Make entries that should be 0 exactly so, which keeps the assembled matrices sparse."""
    return np.where(np.abs(matrix) > _ROUND_OFF, matrix, 0)


@lru_cache(maxsize=16)
def _tabulated(element: Lagrange, points: bytes) -> tuple[Floats, Floats]:
    """Evaluate all shape functions at once, since scikit-fem asks for them one by one."""
    at = np.frombuffer(points).reshape(element.dimension, -1).T
    return element.values(at), element.slopes(at)


@cache
def element(dimension: int, order: int) -> Lagrange:
    """Return the one shared element of this kind, so that its integrals are computed once."""
    return Lagrange(dimension, order)
