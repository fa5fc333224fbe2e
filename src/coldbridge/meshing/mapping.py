"""The cell mapping: where the points of a cell really are.

A mesh is built from straight cells. Three corrections give it the shape that was drawn:
edges are bent on to arcs, prisms are sheared along their axis, and a square bar gets the perimeter of its round rod.
Every point, normal, area and volume comes from here, so that no feature can miss a correction.

With X a point of the straight cell and x its true place, F = ∂x/∂X is the deformation gradient. Volumes grow by
det F. With the cofactor matrix C = det F · F⁻ᵀ, a vector area N·dA becomes C·N·dA (Nanson's formula), and a gradient
∇u becomes C·∇u / det F.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine, RefPoint, RefTet, RefTri

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.meshing.simplices import Simplices

REFERENCE_SIMPLICES = (RefPoint, RefLine, RefTri, RefTet)
"""scikit-fem's, by dimension."""
Barycentric = Sequence[Floats]
"""Points in cells: for each factor their coordinates, as [point, vertex] or as [cell, point, vertex]."""

_MEASURING_DEGREE = 4
"""Of the quadrature for volumes and areas. It is exact for the volume of any cell with parabolic edges."""
_ROUND_OFF = 1e-12
"""m. A displacement that is smaller deforms nothing."""
_UNBENDING_STEPS = 25
"""Of the fixed-point iteration that finds a point in a bent cell. Each step shrinks the error by the bend's slope."""
_NEAR_A_CELL = -0.5
"""A point with a smaller barycentric coordinate is too far away for a bent edge to bring it into the cell."""


@dataclass(frozen=True, eq=False)
class Shear:
    """A displacement along `axis`, which is bilinear between heights on `height_axis` and planes on `axis`, mm."""

    axis: int
    height_axis: int
    heights: Floats
    planes: Floats
    displacements: Floats
    """[height, plane]"""

    def at(self, points: Floats) -> Floats:
        """Return the displacement of points that are given as […, axis], mm."""
        rows, upward = _interval_of(self.heights, points[..., self.height_axis])
        columns, onward = _interval_of(self.planes, points[..., self.axis])
        table = self.displacements
        low, high = ((1 - onward) * table[row, columns] + onward * table[row, columns + 1] for row in (rows, rows + 1))
        return np.asarray((1 - upward) * low + upward * high)


def _interval_of(knots: Floats, values: Floats) -> tuple[Integers, Floats]:
    """Return the interval between two knots that holds each value, and the fraction of it that lies before."""
    position = np.interp(values, knots, np.arange(len(knots)))
    interval = np.minimum(position.astype(int), len(knots) - 2)
    return interval, position - interval


class FacetGeometry(NamedTuple):
    """The centres, m, outward unit normals and areas of some facets. In 2D an area is a length."""

    centres: Floats
    normals: Floats
    areas: Floats


@dataclass(frozen=True, eq=False)
class CellMapping:
    """The geometry of a product mesh, in m. Only the first factor may be bent, and only prisms sheared."""

    factors: tuple[Simplices, ...]
    cells: Integers
    shear: Shear | None = None
    perimeter_ratios: Floats | None = None

    @property
    def dimension(self) -> int:
        return sum(factor.dimension for factor in self.factors)

    @property
    def sides(self) -> list[tuple[int, int]]:
        """List each side's factor, and the vertex of that factor which lies opposite it."""
        return [(index, side) for index, factor in enumerate(self.factors) for side in range(factor.dimension + 1)]

    @cached_property
    def straight_measures(self) -> Floats:
        """Return the length, area or volume of each straight cell, on which the Kronecker products are built."""
        measures = [factor.measures[cells] for factor, cells in zip(self.factors, self.cells.T, strict=True)]
        return np.asarray(np.prod(measures, axis=0))

    def straight_gradients(self, cells: Integers | slice, factor: int) -> Floats:
        """Return the gradients of a factor's barycentric coordinates in straight cells, as [cell, vertex, axis]."""
        simplices = self.factors[factor]
        return np.asarray(simplices.gradients[self.cells[cells, factor]] @ np.eye(self.dimension)[list(simplices.axes)])

    def reference_gradients(self, cells: Integers | slice) -> Floats:
        """Return the gradients of the reference cell's coordinates in straight cells, as [cell, coordinate, axis]."""
        return np.hstack([self.straight_gradients(cells, factor)[:, 1:] for factor in range(len(self.factors))])

    @cached_property
    def _corner_displacements(self) -> Floats:
        """Return how far the shear moves each corner, as [prism, vertex of its triangle, end]."""
        assert self.shear
        corners = CellMapping(self.factors, self.cells).points(slice(None), product_points([np.eye(3), np.eye(2)]))
        return self.shear.at(1000 * corners).reshape(-1, 3, 2) / 1000

    @cached_property
    def is_deformed(self) -> Booleans:
        """Tell for each cell whether it is bent or sheared."""
        is_deformed = self.factors[0].is_curved[self.cells[:, 0]]
        if self.shear:
            is_deformed |= np.ptp(self._corner_displacements, axis=(1, 2)) > _ROUND_OFF
        return is_deformed

    def points(self, cells: Integers | slice, barycentric: Barycentric) -> Floats:
        """Return the true places x of points in cells, as [cell, point, axis]."""
        simplices = self.cells[cells].T
        points = np.empty((simplices.shape[1], barycentric[0].shape[-2], self.dimension))
        for factor, factor_cells, coordinates in zip(self.factors, simplices, barycentric, strict=True):
            points[..., factor.axes] = factor.points_at(factor_cells, coordinates)
        if self.shear:
            at_both_ends = barycentric[0] @ self._corner_displacements[cells]
            points[..., self.shear.axis] += (at_both_ends * barycentric[1]).sum(axis=-1)
        return points

    def deformation(self, cells: Integers, barycentric: Barycentric) -> tuple[Floats, Floats]:
        """Return the cofactors of F, as [axis, axis, cell, point], and det F, as [cell, point]."""
        section, size = self.factors[0], self.dimension
        gradient = np.zeros((size, size, len(cells), len(barycentric[0])))
        gradient[range(size), range(size)] = 1
        if section.midside_offsets is not None:
            gradient[np.ix_(section.axes, section.axes)] += section.bend_gradients(self.cells[cells, 0], barycentric[0])
        if self.shear:
            displacements = self._corner_displacements[cells]
            by_coordinate = displacements @ barycentric[1].T, (barycentric[0] @ displacements).transpose(0, 2, 1)
            for factor, slopes in enumerate(by_coordinate):
                gradient[self.shear.axis] += np.einsum("cvp,cva->acp", slopes, self.straight_gradients(cells, factor))
        return cofactors_and_determinant(gradient)

    @cached_property
    def measures(self) -> Floats:
        """Return the true length, area or volume of each cell."""
        measures, cells = self.straight_measures.copy(), np.flatnonzero(self.is_deformed)
        if len(cells):
            barycentric, weights = self._measuring_rule(side=None)
            measures[cells] *= self.deformation(cells, barycentric)[1] @ weights
        return measures

    def vector_areas(self, cells: Integers, side: int, barycentric: Barycentric) -> Floats:
        """Return C·N on one side of some cells, as [axis, cell, point].

        Its direction is the true outward normal, and its length is the true area over the straight one.
        """
        factor, opposite = self.sides[side]
        inward = self.straight_gradients(cells, factor)[:, opposite].T
        normals = -inward / np.linalg.norm(inward, axis=0)
        return np.asarray(np.einsum("abcp,bc->acp", self.deformation(cells, barycentric)[0], normals))

    def facets(self, cells: Integers, sides: Integers) -> FacetGeometry:
        """Return the true geometry of one side of each of these cells. The normal of a curved side is its mean."""
        shape = len(cells), self.dimension
        facets = FacetGeometry(np.empty(shape), np.empty(shape), np.empty(len(cells)))
        for side, (factor, opposite) in enumerate(self.sides):
            rows = np.flatnonzero(sides == side)
            inward = self.straight_gradients(cells[rows], factor)[:, opposite]
            heights = 1 / np.linalg.norm(inward, axis=1)
            facets.centres[rows] = self.points(cells[rows], self.middle(side))[:, 0]
            facets.normals[rows] = -inward * heights[:, None]
            facets.areas[rows] = self.factors[factor].dimension * self.straight_measures[cells[rows]] / heights
            rows = rows[self.is_deformed[cells[rows]]]
            if len(rows):
                barycentric, weights = self._measuring_rule(side)
                vector_areas = self.vector_areas(cells[rows], side, barycentric)
                mean = vector_areas @ weights
                facets.normals[rows] = (mean / np.linalg.norm(mean, axis=0)).T
                facets.areas[rows] *= np.linalg.norm(vector_areas, axis=0) @ weights
        if self.perimeter_ratios is not None:
            facets.areas[:] *= self.perimeter_ratios[cells, sides]
        return facets

    def is_round(self, cells: Integers, sides: Integers) -> Booleans:
        """Tell whether one side of each of these cells has an edge that is bent out of the side's plane."""
        section = self.factors[0]
        if section.midside_offsets is None:
            return np.zeros(len(cells), bool)
        is_on_side = (section.pairs != sides[:, None, None]).all(axis=2) & (sides <= section.dimension)[:, None]
        offsets = section.midside_offsets[self.cells[cells, 0]] * is_on_side[..., None]
        across = (offsets * self.facets(cells, sides).normals[:, None, section.axes]).sum(axis=2)
        return np.asarray((np.abs(across) > _ROUND_OFF).any(axis=1))

    def middle(self, side: int | None = None) -> Barycentric:
        """Return the middle point of a cell, or of one of its sides."""
        vertices = [np.ones((1, factor.dimension + 1)) for factor in self.factors]
        if side is not None:
            factor, opposite = self.sides[side]
            vertices[factor][0, opposite] = 0
        return [counted / counted.sum() for counted in vertices]

    def _measuring_rule(self, side: int | None) -> tuple[Barycentric, Floats]:
        """Return a quadrature in a cell or on a side. Along a prism's axis no measure changes, so one point serves."""
        dimension = self.factors[0].dimension
        opposite = side if side is not None and side <= dimension else None
        points, weights = simplex_quadrature(dimension, _MEASURING_DEGREE, opposite)
        return product_points([points, *self.middle(side)[1:]]), weights

    def nearest(self, cells: Integers, points: Floats) -> tuple[list[Floats], Floats]:
        """Invert the mapping: find about the nearest point of each cell to its point.

        Return each factor's barycentric coordinates, as [point, vertex], and the distances.
        """
        barycentric = [_nearest_in(self.factors[0], self.cells[cells, 0], points[..., self.factors[0].axes])]
        for line, intervals in zip(self.factors[1:], self.cells[cells, 1:].T, strict=True):
            ends = line.points[line.cells[intervals], 0]
            if self.shear:
                ends = ends + np.einsum("cv,cve->ce", barycentric[0], self._corner_displacements[cells])
            fraction = np.clip((points[..., line.axes[0]] - ends[:, 0]) / (ends[:, 1] - ends[:, 0]), 0, 1)
            barycentric.append(np.column_stack([1 - fraction, fraction]))
        nearest = self.points(cells, [coordinates[:, None] for coordinates in barycentric])[:, 0]
        return barycentric, np.linalg.norm(nearest - points, axis=1)

    @property
    def overhangs(self) -> Floats:
        """Return how far each cell may reach beyond the hull of its corners."""
        offsets = self.factors[0].midside_offsets
        if offsets is None:
            return np.zeros(len(self.cells))
        # The weights 4·λᵢ·λⱼ of a tetrahedron's edges add up to no more than 1.5.
        return np.asarray(1.5 * np.abs(offsets).max(axis=(1, 2))[self.cells[:, 0]])

    @property
    def misfits(self) -> tuple[Floats, Floats]:
        """Return how far each cell is still off the drawn curves: as a fraction of its height, and in m."""
        section, simplices = self.factors[0], self.cells[:, 0]
        if section.misfits is None:
            return np.zeros(len(simplices)), np.zeros(len(simplices))
        return section.misfits[simplices], (section.misfits * section.heights)[simplices]


def _nearest_in(simplices: Simplices, cells: Integers, points: Floats) -> Floats:
    """Return the barycentric coordinates of a point in each cell. A point outside is moved to the boundary."""
    straight = simplices.straight_barycentric(cells, points[..., None, :])[:, 0]
    barycentric = straight.copy()
    bent = np.flatnonzero(simplices.is_curved[cells] & (straight.min(axis=1) > _NEAR_A_CELL))
    for _ in range(_UNBENDING_STEPS if len(bent) else 0):
        offsets = simplices.bend(cells[bent], np.clip(barycentric[bent], 0, 1)[:, None])[:, 0]
        barycentric[bent] = straight[bent] - np.einsum("cva,ca->cv", simplices.gradients[cells[bent]], offsets)
    inside = np.maximum(barycentric, 0)
    return np.asarray(inside / inside.sum(axis=1, keepdims=True))


def cofactors_and_determinant(matrices: Floats) -> tuple[Floats, Floats]:
    """Return the cofactor matrices and the determinants of 2 × 2 or 3 × 3 matrices, given as [row, column, …]."""
    cofactors = np.empty_like(matrices)
    for row, column in np.ndindex(matrices.shape[:2]):
        if len(matrices) == 2:
            cofactors[row, column] = (-1) ** (row + column) * matrices[1 - row, 1 - column]
        else:  # Negative indices go round the matrix, which gives each minor its sign.
            upper, lower = matrices[row - 2], matrices[row - 1]
            cofactors[row, column] = upper[column - 2] * lower[column - 1] - upper[column - 1] * lower[column - 2]
    return cofactors, (matrices[0] * cofactors[0]).sum(axis=0)


def simplex_quadrature(dimension: int, degree: int, opposite: int | None = None) -> tuple[Floats, Floats]:
    """Return Gauss points, as [point, vertex], in a simplex or on the side opposite a vertex; the weights sum to 1."""
    vertices = [vertex for vertex in range(dimension + 1) if vertex != opposite]
    points, weights = get_quadrature(REFERENCE_SIMPLICES[len(vertices) - 1], degree)
    barycentric = np.zeros((len(weights), dimension + 1))
    barycentric[:, vertices] = np.column_stack([1 - points.sum(axis=0), points.T])
    return barycentric, weights / weights.sum()


def product_points(barycentric: Barycentric) -> Barycentric:
    """Return every combination of one point from each factor. The last factor's point runs fastest."""
    choices = np.indices([len(points) for points in barycentric]).reshape(len(barycentric), -1)
    return [points[chosen] for points, chosen in zip(barycentric, choices, strict=True)]
