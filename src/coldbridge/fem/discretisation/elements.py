"""Lagrange elements of any order on intervals, triangles and tetrahedra, for scikit-fem."""

from functools import cache, cached_property
from itertools import permutations, product
from typing import Any

import numpy as np
import skfem
from numpy.polynomial.legendre import Legendre
from skfem.helpers import dot
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine, RefTet, RefTri

from coldbridge.arrays import Floats, Integers

MESH_TYPES = {1: skfem.MeshLine1, 2: skfem.MeshTri1, 3: skfem.MeshTet1}


@skfem.BilinearForm  # type: ignore[untyped-decorator]
def mass(u: Any, v: Any, _: Any) -> Any:
    return u * v


@skfem.BilinearForm  # type: ignore[untyped-decorator]
def conduction(u: Any, v: Any, _: Any) -> Any:
    return dot(u.grad, v.grad)


@skfem.BilinearForm  # type: ignore[untyped-decorator]
def conduction_along(u: Any, v: Any, w: Any) -> Any:
    return u.grad[w.axis] * v.grad[w.axis]


@skfem.BilinearForm  # type: ignore[untyped-decorator]
def conduction_between(u: Any, v: Any, w: Any) -> Any:
    return u.grad[w.one] * v.grad[w.other]


def lattice(dimension: int, order: int) -> Integers:
    """All rows of dimension + 1 whole numbers that sum to `order`."""
    rest = np.indices([order + 1] * dimension).reshape(dimension, (order + 1) ** dimension).T
    rest = rest[rest.sum(axis=1) <= order]
    return np.column_stack([order - rest.sum(axis=1), rest])


class Lagrange(skfem.ElementH1):  # type: ignore[misc]
    """On an interval the nodes are the Gauss–Lobatto points, and elsewhere equally spaced."""

    def __init__(self, dimension: int, order: int) -> None:
        self.refdom = {1: RefLine, 2: RefTri, 3: RefTet}[dimension]
        self.dimension, self.maxdeg = dimension, order
        entities = {
            "nodal": [[vertex] for vertex in range(dimension + 1)],
            "edge": self.refdom.edges if dimension == 3 else [],
            "facet": self.refdom.facets if dimension > 1 else [],
            "interior": [list(range(dimension + 1))],
        }
        rows, nodes = lattice(dimension, order), []
        for kind, members in entities.items():
            for vertices in members:
                inside = [
                    row for row in sorted(rows.tolist(), reverse=True) if np.flatnonzero(row).tolist() == vertices
                ]
                setattr(self, f"{kind}_dofs", len(inside))
                nodes += inside
        self.steps: Integers = np.array(nodes)
        """Each node's place on the lattice."""
        self.barycentric: Floats = self.steps / order
        if dimension == 1:
            inner = np.sort(Legendre.basis(order).deriv().roots().real + 1) / 2
            self.barycentric = np.concatenate([[0], inner, [1]])[self.steps]
        self.doflocs = self.barycentric[:, 1:]
        self.dofnames = ["u"] * len(nodes)
        self._powers = rows[:, 1:]
        self._coefficients = np.linalg.inv(self._monomials(self.doflocs, self._powers))

    @staticmethod
    def _monomials(points: Floats, powers: Integers) -> Floats:
        return np.asarray(np.prod(points[:, None, :] ** powers, axis=2))

    def values(self, points: Floats) -> Floats:
        """[point, node], at points of the reference cell."""
        return self._monomials(points, self._powers) @ self._coefficients

    def slopes(self, points: Floats) -> Floats:
        """[axis, point, node]"""
        lowered = [np.maximum(self._powers - step, 0) for step in np.eye(self.dimension, dtype=int)]
        terms = [
            self._monomials(points, exponents) * power for exponents, power in zip(lowered, self._powers.T, strict=True)
        ]
        return np.asarray(np.array(terms) @ self._coefficients)

    def lbasis(self, points: Floats, node: int) -> tuple[Floats, Floats]:
        if points.ndim > 2:  # scikit-fem gives each facet its own points; only single facets are asked for
            values, slopes = self.lbasis(points[:, 0], node)
            return values[None], slopes[:, None]
        values, slopes = _tabulated(self, points.tobytes())
        return values[:, node], slopes[:, :, node]

    @cached_property
    def pieces(self) -> Integers:
        """[piece, vertex]: the nodes of the small simplices that fill the cell, by Freudenthal's rule."""
        node_at = {tuple(np.cumsum(row[:0:-1])): node for node, row in enumerate(self.steps)}
        found = []
        for start, turns in product(node_at, permutations(np.eye(self.dimension, dtype=int))):
            path = [tuple(point) for point in np.cumsum([start, *turns], axis=0)]
            if all(point in node_at for point in path):
                found.append([node_at[point] for point in path])
        return np.array(found)

    @cached_property
    def _cell(self) -> Any:
        return MESH_TYPES[self.dimension](self.refdom.p, self.refdom.t)

    @cached_property
    def mass(self) -> Floats:
        """Of a cell of unit measure.

        On an interval Gauss–Lobatto quadrature makes it diagonal at no loss of order, and with that
        the stiffness matrix of cubic bricks is ten times sparser.
        """
        exact = mass.elemental(skfem.Basis(self._cell, self)).tolocal()[0]
        return np.asarray((np.diag(exact.sum(axis=1)) if self.dimension == 1 else exact) / exact.sum())

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """The lowest that is exact for conduction."""
        points, weights = get_quadrature(self.refdom, max(1, 2 * self.maxdeg - 2))
        return points, weights

    @cached_property
    def stiffness(self) -> Floats:
        """Of the reference cell. That of any interval is this, divided by its length."""
        return np.asarray(conduction.elemental(skfem.Basis(self._cell, self, quadrature=self.quadrature)).tolocal()[0])

    @cached_property
    def stiffness_parts(self) -> Floats:
        """[axis, axis, node, node] for unit measure. A straight cell's stiffness is their sum by its metric."""
        basis, axes = skfem.Basis(self._cell, self, quadrature=self.quadrature), range(self.dimension)
        parts = [
            [conduction_between.elemental(basis, one=one, other=other).tolocal()[0] for other in axes] for one in axes
        ]
        found = np.array(parts) / basis.dx.sum()
        return np.where(np.abs(found) > 1e-12, found, 0)

    def side_mass(self, opposite: int) -> Floats:
        """Of a side of unit measure, among the nodes on it."""
        if self.dimension == 1:
            return np.ones((1, 1))
        facet = np.flatnonzero((self._cell.facets != opposite).all(axis=0))
        exact = mass.elemental(skfem.FacetBasis(self._cell, self, facets=facet)).tolocal()[0]
        on_side = self.steps[:, opposite] == 0
        return np.asarray(exact[np.ix_(on_side, on_side)] / exact.sum())


class Piecewise(Lagrange):
    """The same nodes, joined linearly on the pieces. Its stiffness is like the element's, and far sparser."""

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """One point in each piece."""
        corners = self.doflocs[self.pieces]
        sizes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
        return corners.mean(axis=1).T, sizes / np.prod(np.arange(1, self.dimension + 1))

    @cached_property
    def _hats(self) -> Floats:
        """[piece, value then each slope, node]"""
        corners = self.doflocs[self.pieces]
        centred = np.insert(corners - corners.mean(axis=1, keepdims=True), 0, 1, axis=2)
        return np.asarray(np.linalg.inv(centred) @ np.eye(len(self.steps))[self.pieces])

    def lbasis(self, points: Floats, node: int) -> tuple[Floats, Floats]:
        return self._hats[:, 0, node], self._hats[:, 1:, node].T


@cache
def _tabulated(element: Lagrange, points: bytes) -> tuple[Floats, Floats]:
    at = np.frombuffer(points).reshape(element.dimension, -1).T
    return element.values(at), element.slopes(at)


@cache
def element(dimension: int, order: int, kind: type[Lagrange] = Lagrange) -> Lagrange:
    """Elements are shared, with what they have cached."""
    return kind(dimension, order)
