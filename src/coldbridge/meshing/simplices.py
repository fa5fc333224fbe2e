"""A mesh of intervals, triangles or tetrahedra, and its refinement by bisection."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers

_CAP_COSINE = math.cos(math.radians(150))
"""A triangle with a wider angle is a cap. The error of interpolation grows without bound as an angle nears 180°."""
_CAP_PASSES = 4
"""Splitting a cap can make a cap of its neighbour. A thin sheet is a few cells thick, so a few passes cross it."""
_NEEDLE = 0.2
"""A triangle is a needle if its shortest edge is below this fraction of its longest."""
_LONG_IN_A_NEEDLE = 0.9
"""Both long edges of a needle are cut together, since cutting one would leave an angle near 180°."""
_WORTH_CUTTING = {1: 0.45, 2: 0.45, 3: 0.8}
"""By dimension: a marked cell's edges are cut from this fraction of its longest, so that flat cells grow rounder.

A tetrahedron keeps more of its edges whole, since cutting all six would make eight cells of it.
"""
_ON_THE_PLANE = 1e-6
"""m. A vertex this near to a plane lies on it. To cut its edges would only make slivers."""


def row_numbers(rows: Integers) -> Integers:
    """Give equal rows the same number, counting from 0. This is much faster than `np.unique` along an axis."""
    numbers = rows[:, 0].astype(np.int64)
    for column in rows.T[1:]:
        numbers = np.unique(numbers * (int(column.max(initial=0)) + 1) + column, return_inverse=True)[1]
    return numbers


@dataclass(frozen=True, eq=False)
class Simplices:
    """One factor of a mesh. Side i of a cell lies opposite its vertex i.

    Its measures and gradients are those of the straight cells. They serve the cell mapping and the assembly;
    all else takes the true geometry from `Mesh`.
    """

    points: Floats
    """One row a vertex, m."""
    cells: Integers
    """One row a cell, its vertices in rising order, so that neighbours agree on the direction of an edge."""
    axes: tuple[int, ...]
    """The axes of the model along which the columns of `points` run."""
    midside_offsets: Floats | None = None
    """[cell, edge, axis]: from the middle of each straight edge to the middle of the parabola that it really is, m."""
    misfits: Floats | None = None
    """How far each bent cell is still off its true curve, as a fraction of its height when it was bent."""

    @classmethod
    def from_millimetres(cls, points: Floats, cells: Integers, axes: tuple[int, ...]) -> "Simplices":
        """Make a mesh of the points that the cells use. Here, and nowhere else, the geometry's mm become m."""
        used, renumbered = np.unique(cells, return_inverse=True)
        return cls(points[used] / 1000, np.sort(renumbered.reshape(cells.shape), axis=1), axes)

    @classmethod
    def line(cls, coordinates: Floats, axis: int) -> "Simplices":
        """Make the intervals between rising coordinates, mm."""
        assert (np.diff(coordinates) > 0).all(), "intervals would overlap"
        cells = np.add.outer(np.arange(len(coordinates) - 1), np.arange(2))
        return cls.from_millimetres(coordinates[:, None], cells, (axis,))

    def part(self, cells: Integers) -> "Simplices":
        """Return the mesh of these cells alone."""
        used, renumbered = np.unique(self.cells[cells], return_inverse=True)
        offsets, misfits = (None if rows is None else rows[cells] for rows in (self.midside_offsets, self.misfits))
        return Simplices(self.points[used], renumbered.reshape(len(cells), -1), self.axes, offsets, misfits)

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @cached_property
    def _spokes(self) -> Floats:
        """Return the vectors from each cell's first vertex to its others."""
        return np.asarray(self.points[self.cells[:, 1:]] - self.points[self.cells[:, :1]])

    @cached_property
    def measures(self) -> Floats:
        """Return the length, area or volume of each cell."""
        return np.asarray(np.abs(np.linalg.det(self._spokes)) / math.factorial(self.dimension))

    @cached_property
    def diameters(self) -> Floats:
        """Return the size of each cell, which is within a factor of two of its longest edge."""
        return np.asarray(np.linalg.norm(self._spokes, axis=2).max(axis=1))

    @cached_property
    def gradients(self) -> Floats:
        """Return the barycentric gradients, as [cell, vertex, axis]. Each is 1 / height long, inward."""
        rest = np.linalg.inv(self._spokes).transpose(0, 2, 1)
        return np.concatenate([-rest.sum(axis=1, keepdims=True), rest], axis=1)

    @property
    def heights(self) -> Floats:
        """Return the least height of each cell."""
        return np.asarray(1 / np.linalg.norm(self.gradients, axis=2).max(axis=1))

    @cached_property
    def neighbours(self) -> Integers:
        """Return the cell beyond each [cell, side], or −1."""
        count = self.dimension + 1
        facets = np.stack([np.delete(self.cells, side, axis=1) for side in range(count)], axis=1)
        numbers = row_numbers(facets.reshape(-1, self.dimension))
        order = np.argsort(numbers, kind="stable")
        pairs = np.flatnonzero(np.diff(numbers[order]) == 0)
        beyond = np.full(len(numbers), -1)
        beyond[order[pairs]], beyond[order[pairs + 1]] = order[pairs + 1] // count, order[pairs] // count
        return beyond.reshape(-1, count)

    def straight_barycentric(self, cells: Integers, points: Floats) -> Floats:
        """Return the coordinates, as [cell, point, vertex], of [cell, point, axis] in the straight cells."""
        from_centre = points - self.points[self.cells[cells]].mean(axis=1, keepdims=True)
        return np.asarray(1 / (self.dimension + 1) + from_centre @ self.gradients[cells].transpose(0, 2, 1))

    @cached_property
    def is_curved(self) -> Booleans:
        if self.midside_offsets is None:
            return np.zeros(len(self.cells), bool)
        return np.asarray(self.midside_offsets.any(axis=(1, 2)))

    def bend(self, cells: Integers, barycentric: Floats) -> Floats:
        """Return the displacement Σ 4·λᵢ·λⱼ·bᵢⱼ by the midside offsets b, as [cell, point, axis]."""
        assert self.midside_offsets is not None
        return np.asarray(4 * barycentric[..., self.pairs].prod(axis=-1) @ self.midside_offsets[cells])

    def bend_gradients(self, cells: Integers, barycentric: Floats) -> Floats:
        """Return the gradient of that displacement at [point, vertex], as [its axis, axis, cell, point]."""
        assert self.midside_offsets is not None
        # It is linear in each cell, and at vertex i it is Σⱼ 4·bᵢⱼ ⊗ ∇λⱼ.
        offsets = np.zeros((len(cells), self.dimension + 1, self.dimension + 1, self.dimension))
        first, second = self.pairs.T
        offsets[:, first, second] = offsets[:, second, first] = self.midside_offsets[cells]
        return np.asarray(4 * np.einsum("cija,cjb->abci", offsets, self.gradients[cells]) @ barycentric.T)

    def points_at(self, cells: Integers, barycentric: Floats) -> Floats:
        """Return [cell, point, axis] in the bent cells, for [point, vertex] or for [cell, point, vertex]."""
        straight = barycentric @ self.points[self.cells[cells]]
        return straight if self.midside_offsets is None else straight + self.bend(cells, barycentric)

    @cached_property
    def pairs(self) -> Integers:
        """Return the two vertices of each edge of a cell."""
        return np.array(list(combinations(range(self.dimension + 1), 2)))

    def number_edges(self) -> tuple[Integers, Integers]:
        """Return the two ends of each distinct edge, and the edges' numbers as [cell, edge]."""
        ends = self.cells[:, self.pairs].reshape(-1, 2)
        _, first, numbers = np.unique(edge_keys(ends), return_index=True, return_inverse=True)
        return ends[first], numbers.reshape(len(self.cells), -1)

    def edge_lengths(self, ends: Integers) -> Floats:
        """Return the lengths of straight edges that are given as […, end]."""
        return np.asarray(np.linalg.norm(self.points[ends[..., 0]] - self.points[ends[..., 1]], axis=-1))

    def bisect(self, marked: Booleans) -> tuple["Simplices", Integers, Integers]:
        """Halve the long edges of the marked cells, or just the marked [cell, edge].

        With marked cells, any cell that has a cut edge has its longest edge cut too, which keeps it in shape
        (Rivara's longest-edge bisection). Also return each new cell's parent, in rising order, and for each
        [cell, side] the parent's side that it lies in, or −1.
        """
        ends, edges = self.number_edges()
        lengths = self.edge_lengths(ends)[edges]
        relative = lengths / lengths.max(axis=1, keepdims=True)
        is_needle = (relative.min(axis=1, keepdims=True) < _NEEDLE) & (self.dimension == 2)
        is_longest = np.arange(len(self.pairs)) == relative.argmax(axis=1)[:, None]
        is_leading = np.where(is_needle, relative > _LONG_IN_A_NEEDLE, is_longest)
        is_cut = np.zeros(len(ends), bool)
        due = edges[marked if marked.ndim == 2 else marked[:, None] & (relative > _WORTH_CUTTING[self.dimension])]
        while not is_cut[due].all():
            is_cut[due] = True
            if marked.ndim == 1:
                due = edges[is_cut[edges].any(axis=1, keepdims=True) & is_leading]
        return self.halve(ends[is_cut])

    def halve(self, ends: Integers) -> tuple["Simplices", Integers, Integers]:
        """Halve just these [edge, end], and return what `bisect` does. Their middles become the last vertices."""
        finer, parents, sides = self._cut(ends, self.points[ends].mean(axis=1))
        return finer if self.midside_offsets is None else self._bend_children(finer, parents), parents, sides

    def without_caps(self, due: Integers) -> Integers:
        """Return these [edge, end], and those that must be halved with them so that no triangle becomes a cap.

        Halving an edge makes two angles at its middle. If one is too wide, the edge opposite it is halved as well.
        """
        if self.dimension == 1:
            return due
        ends, edges = self.number_edges()
        corners = self.points[self.cells]
        along = corners[:, self.pairs[:, 1]] - corners[:, self.pairs[:, 0]]
        medians = corners[:, ::-1] - corners[:, self.pairs].mean(axis=2)  # Edge i lies opposite vertex 2 − i.
        cosines = (along * medians).sum(axis=2) / np.linalg.norm(along, axis=2) / np.linalg.norm(medians, axis=2)
        is_wide = -np.abs(cosines) < _CAP_COSINE
        opposite = np.take_along_axis(edges, 2 - np.where(cosines > 0, self.pairs[:, 1], self.pairs[:, 0]), axis=1)
        is_cut, numbers = np.zeros(len(ends), bool), find_edges(ends, due)
        while not is_cut[numbers].all():
            is_cut[numbers] = True
            numbers = opposite[is_cut[edges] & is_wide]
        return np.asarray(ends[is_cut])

    def split(self, normal: Floats, offset: float) -> tuple["Simplices", Integers, Integers]:
        """Cut the edges that cross the plane normal·x = offset. Return what `bisect` does."""
        ends = self.number_edges()[0]
        heights = self.points[ends] @ normal - offset
        is_crossed = (heights.min(axis=1) < -_ON_THE_PLANE) & (heights.max(axis=1) > _ON_THE_PLANE)
        (start, end), (low, high) = self.points[ends[is_crossed].T], heights[is_crossed].T[..., None]
        finer, parents, sides = self._cut(ends[is_crossed], (high * start - low * end) / (high - low))
        return finer if self.midside_offsets is None else self._bend_children(finer, parents), parents, sides

    def _bend_children(self, finer: "Simplices", parents: Integers) -> "Simplices":
        """Map each new straight cell by the bend of its parent, so that the shape stays exactly as it is."""
        bent = np.flatnonzero(self.is_curved[parents])
        corners = finer.cells[bent]
        in_parent = self.straight_barycentric(parents[bent], finer.points[corners])
        in_parent = in_parent.round(9)  # so that a point on a straight edge is not bent by round-off
        at_corners = self.bend(parents[bent], in_parent)
        at_middles = self.bend(parents[bent], in_parent[:, self.pairs].mean(axis=2))
        points, offsets = finer.points.copy(), np.zeros((len(finer.cells), len(self.pairs), self.dimension))
        points[corners] = finer.points[corners] + at_corners
        offsets[bent] = at_middles - at_corners[:, self.pairs].mean(axis=2)
        misfits = None if self.misfits is None else self.misfits[parents]
        return Simplices(points, finer.cells, self.axes, offsets, misfits)

    def split_caps(self) -> "Simplices":
        """Split each triangle that has an angle near 180° at the foot of its height.

        Such caps arise where the nodes on the two faces of a thin sheet do not line up. They make the sheet
        too stiff and slow the multigrid solver fourfold; needles do neither.
        """
        mesh = self
        for _ in range(_CAP_PASSES):
            normals = mesh.gradients / np.linalg.norm(mesh.gradients, axis=2, keepdims=True)
            cosines = -(np.roll(normals, 1, axis=1) * np.roll(normals, 2, axis=1)).sum(axis=2)
            caps, apexes = np.nonzero(cosines < _CAP_COSINE)
            if not len(caps):
                break
            bases = np.sort(mesh.cells[caps[:, None], (apexes[:, None] + np.arange(1, 3)) % 3], axis=1)
            first = np.unique(edge_keys(bases), return_index=True)[1]
            start, end = mesh.points[bases[first].T]
            apex = mesh.points[mesh.cells[caps, apexes][first]]
            along = ((apex - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1)
            mesh = mesh._cut(bases[first], start + along[:, None] * (end - start))[0]
        return mesh

    def _cut(self, ends: Integers, new_points: Floats) -> tuple["Simplices", Integers, Integers]:
        """Cut edges at new points, and return what `bisect` does. Each cell cuts its longest first, so all conform."""
        ranks = np.append(np.argsort(np.argsort(self.edge_lengths(ends), kind="stable")), -1)
        cells, parents = self.cells.astype(np.int64), np.arange(len(self.cells))
        sides = np.tile(np.arange(self.dimension + 1), (len(cells), 1))
        while len(ends) and (cuts := find_edges(ends, cells[:, self.pairs])).max() >= 0:
            split = np.flatnonzero(cuts.max(axis=1) >= 0)
            edge, rows = ranks[cuts[split]].argmax(axis=1), np.arange(len(split))
            first, second = self.pairs[edge].T
            # The new point replaces one end of the edge in the cell, and the other end in its twin.
            twins, twin_sides = cells[split], sides[split]
            cells[split, first] = twins[rows, second] = len(self.points) + cuts[split, edge]
            sides[split, second] = twin_sides[rows, first] = -1
            cells, sides = np.vstack([cells, twins]), np.vstack([sides, twin_sides])
            parents = np.concatenate([parents, parents[split]])
        by_parent, rising = np.argsort(parents, kind="stable"), np.argsort(cells, axis=1)
        cells, sides = (np.take_along_axis(table, rising, axis=1)[by_parent] for table in (cells, sides))
        return Simplices(np.vstack([self.points, new_points]), cells, self.axes), parents[by_parent], sides


def edge_keys(ends: Integers) -> Integers:
    """Return one number for each pair of vertices, which is the same in either order."""
    return np.asarray(ends.min(axis=-1).astype(np.int64) * 2**31 + ends.max(axis=-1))


def find_edges(listed: Integers, wanted: Integers) -> Integers:
    """Return the first row of `listed` that holds each wanted edge, or −1. Edges are given as […, end]."""
    keys, rows = np.unique(edge_keys(listed), return_index=True)
    wanted_keys = edge_keys(wanted)
    positions = np.minimum(np.searchsorted(keys, wanted_keys), len(keys) - 1)
    return np.where(keys[positions] == wanted_keys, rows[positions], -1)
