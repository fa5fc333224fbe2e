"""A mesh of intervals, triangles or tetrahedra, and its refinement."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers

_CAP_COSINE = math.cos(math.radians(150))
_CAP_PASSES = 4


def row_numbers(rows: Integers) -> Integers:
    """The same number for equal rows, counting from 0. Much faster than `np.unique` along an axis."""
    numbers = rows[:, 0].astype(np.int64)
    for column in rows.T[1:]:
        numbers = np.unique(numbers * (int(column.max(initial=0)) + 1) + column, return_inverse=True)[1]
    return numbers


@dataclass(frozen=True, eq=False)
class Simplices:
    """Side i of a cell lies opposite its vertex i."""

    points: Floats
    """One row a vertex, m."""
    cells: Integers
    """One row a cell, its vertices in rising order, so that neighbours agree on the direction of an edge."""
    axes: tuple[int, ...]
    """The axes of the model along which the columns of `points` run."""

    @classmethod
    def from_millimetres(cls, points: Floats, cells: Integers, axes: tuple[int, ...]) -> "Simplices":
        """Here, and nowhere else, the geometry's mm become m."""
        used, renumbered = np.unique(cells, return_inverse=True)
        return cls(points[used] / 1000, np.sort(renumbered.reshape(cells.shape), axis=1), axes)

    @classmethod
    def line(cls, coordinates: Floats, axis: int) -> "Simplices":
        """Between rising coordinates, mm."""
        cells = np.add.outer(np.arange(len(coordinates) - 1), np.arange(2))
        return cls.from_millimetres(coordinates[:, None], cells, (axis,))

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @cached_property
    def _edges(self) -> Floats:
        return np.asarray(self.points[self.cells[:, 1:]] - self.points[self.cells[:, :1]])

    @cached_property
    def measures(self) -> Floats:
        """Length, area or volume."""
        return np.asarray(np.abs(np.linalg.det(self._edges)) / math.factorial(self.dimension))

    @cached_property
    def centres(self) -> Floats:
        return np.asarray(self.points[self.cells].mean(axis=1))

    @cached_property
    def diameters(self) -> Floats:
        """Within a factor of two of the longest edge."""
        return np.asarray(np.linalg.norm(self._edges, axis=2).max(axis=1))

    @cached_property
    def gradients(self) -> Floats:
        """[cell, vertex, axis]: of each barycentric coordinate. It points inward, and is 1 / height long."""
        rest = np.linalg.inv(self._edges).transpose(0, 2, 1)
        return np.concatenate([-rest.sum(axis=1, keepdims=True), rest], axis=1)

    @cached_property
    def neighbours(self) -> Integers:
        """[cell, side]: the cell beyond, or −1."""
        count = self.dimension + 1
        facets = np.stack([np.delete(self.cells, side, axis=1) for side in range(count)], axis=1)
        numbers = row_numbers(facets.reshape(-1, self.dimension))
        order = np.argsort(numbers, kind="stable")
        pairs = np.flatnonzero(np.diff(numbers[order]) == 0)
        beyond = np.full(len(numbers), -1)
        beyond[order[pairs]], beyond[order[pairs + 1]] = order[pairs + 1] // count, order[pairs] // count
        return beyond.reshape(-1, count)

    def barycentric(self, cells: Integers, points: Floats) -> Floats:
        """[cell, vertex]: of one point in each of these cells."""
        from_centre = np.einsum("cva,ca->cv", self.gradients[cells], points - self.centres[cells])
        return np.asarray(1 / (self.dimension + 1) + from_centre)

    @cached_property
    def _pairs(self) -> Integers:
        """The two vertices of each edge of a cell."""
        return np.array(list(combinations(range(self.dimension + 1), 2)))

    def bisected(self, marked: Booleans) -> tuple["Simplices", Integers, Integers]:
        """Halve the marked cells' edges, and enough others to keep the cells in shape.

        Also gives each new cell's parent, in rising order, and for each of its sides the parent's side
        that it lies in, or −1.
        """
        ends = self.cells[:, self._pairs]
        _, first, edges = np.unique(_keys(ends), return_index=True, return_inverse=True)
        lengths = np.linalg.norm(self.points[ends[..., 0]] - self.points[ends[..., 1]], axis=2)
        edges, relative = edges.reshape(lengths.shape), lengths / lengths.max(axis=1, keepdims=True)
        # Cutting just one long edge of a needle in a thin skin would leave an angle near 180°.
        is_needle = (relative.min(axis=1, keepdims=True) < 0.2) & (self.dimension == 2)
        leading = np.where(is_needle, relative > 0.9, np.arange(len(self._pairs)) == relative.argmax(axis=1)[:, None])
        cut = np.zeros(len(first), bool)
        cut[edges[marked[:, None] & (relative > (0.8 if self.dimension == 3 else 0.45))]] = True
        while not cut[needed := edges[cut[edges].any(axis=1, keepdims=True) & leading]].all():
            cut[needed] = True
        chosen = ends.reshape(-1, 2)[first[cut]]
        return self._cut(chosen, self.points[chosen].mean(axis=1))

    def without_caps(self) -> "Simplices":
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
            first = np.unique(_keys(bases), return_index=True)[1]
            apex, (start, end) = mesh.points[mesh.cells[caps, apexes][first]], mesh.points[bases[first].T]
            along = ((apex - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1)
            mesh = mesh._cut(bases[first], start + along[:, None] * (end - start))[0]
        return mesh

    def _cut(self, ends: Integers, new_points: Floats) -> tuple["Simplices", Integers, Integers]:
        """Cut edges, in rising order of their ends. All cells cut the longest first, so that neighbours conform."""
        keys, lengths = _keys(ends), np.linalg.norm(self.points[ends[:, 0]] - self.points[ends[:, 1]], axis=1)
        rank = np.argsort(np.argsort(lengths, kind="stable"))
        cells, parents = self.cells.astype(np.int64), np.arange(len(self.cells))
        sides = np.tile(np.arange(self.dimension + 1), (len(cells), 1))
        while len(keys):
            own = _keys(cells[:, self._pairs])
            found = np.minimum(np.searchsorted(keys, own), len(keys) - 1)
            urgency = np.where(keys[found] == own, rank[found], -1)
            if not len(cut := np.flatnonzero(urgency.max(axis=1) >= 0)):
                break
            edge, rows = urgency[cut].argmax(axis=1), np.arange(len(cut))
            (first, second), middle = self._pairs[edge].T, len(self.points) + found[cut, edge]
            twins, twin_sides = cells[cut], sides[cut]
            cells[cut, first], sides[cut, second] = middle, -1
            twins[rows, second], twin_sides[rows, first] = middle, -1
            cells, sides = np.vstack([cells, twins]), np.vstack([sides, twin_sides])
            parents = np.concatenate([parents, parents[cut]])
        family, rising = np.argsort(parents, kind="stable"), np.argsort(cells, axis=1)
        cells, sides = (np.take_along_axis(table, rising, axis=1)[family] for table in (cells, sides))
        return Simplices(np.vstack([self.points, new_points]), cells, self.axes), parents[family], sides


def _keys(ends: Integers) -> Integers:
    """One number for each pair of vertices, in either order."""
    return np.asarray(ends.min(axis=-1).astype(np.int64) * 2**31 + ends.max(axis=-1))
