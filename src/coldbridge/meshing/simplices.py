"""A mesh of intervals, triangles or tetrahedra, and its refinement."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine, RefTet, RefTri

from coldbridge.arrays import Booleans, Floats, Integers

_CAP_COSINE = math.cos(math.radians(150))
_CAP_PASSES = 4
_UNBENDING_STEPS = 25
_REFERENCE = {1: RefLine, 2: RefTri, 3: RefTet}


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
    bulges: Floats | None = None
    """[cell, edge, axis]: from the middle of each edge to that of the parabola which it really is, m.

    Measures, centres and gradients here are those of the straight cells.
    """
    misfits: Floats | None = None
    """With bulges: how far each cell is still off its true curve, over its height when it was bent."""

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

    def part(self, cells: Integers) -> "Simplices":
        used, renumbered = np.unique(self.cells[cells], return_inverse=True)
        bulges, misfits = (None if own is None else own[cells] for own in (self.bulges, self.misfits))
        return Simplices(self.points[used], renumbered.reshape(len(cells), -1), self.axes, bulges, misfits)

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

    @property
    def heights(self) -> Floats:
        """The least of each cell's."""
        return np.asarray(1 / np.linalg.norm(self.gradients, axis=2).max(axis=1))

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
        found = np.asarray(1 / (self.dimension + 1) + from_centre)
        near = np.flatnonzero(np.isin(cells, self.curved) & (found.min(axis=1) > -0.5))
        straight = found[near]
        for _ in range(_UNBENDING_STEPS if len(near) else 0):
            bent = self._bend(cells[near], np.clip(found[near], 0, 1)[:, None])[:, 0]
            found[near] = straight - np.einsum("cva,ca->cv", self.gradients[cells[near]], bent)
        return found

    @cached_property
    def curved(self) -> Integers:
        """The cells that have a bulge."""
        return np.flatnonzero(() if self.bulges is None else self.bulges.any(axis=(1, 2)))

    def _bend(self, cells: Integers, barycentric: Floats) -> Floats:
        """Σ 4·λᵢ·λⱼ·bᵢⱼ over the edges."""
        assert self.bulges is not None
        return np.asarray(4 * barycentric[..., self.pairs].prod(axis=-1) @ self.bulges[cells])

    def places(self, cells: Integers, barycentric: Floats) -> Floats:
        """[cell, point, axis], for the same [point, vertex] in each cell or for [cell, point, vertex]."""
        straight = barycentric @ self.points[self.cells[cells]]
        return straight if self.bulges is None else straight + self._bend(cells, barycentric)

    def tangents(self, barycentric: Floats) -> Floats:
        """[curved cell, point, vertex, axis]: ∂x/∂λ at each [point, vertex]. Only their differences mean anything."""
        assert self.bulges is not None
        found = np.repeat(self.points[self.cells[self.curved]][:, None], len(barycentric), axis=1)
        for edge, (one, other) in enumerate(self.pairs):
            bulges = 4 * self.bulges[self.curved, None, edge]
            found[:, :, one] += barycentric[:, other, None] * bulges
            found[:, :, other] += barycentric[:, one, None] * bulges
        return found

    def quadrature(self, side: int, degree: int) -> tuple[Floats, Floats]:
        """[point, vertex] on a side, or within the cell if that is past the last; and [curved cell, point] weights.

        The weights add up to the true measure over the straight one.
        """
        vertices = [vertex for vertex in range(self.dimension + 1) if vertex != side]
        points, weights = get_quadrature(_REFERENCE[len(vertices) - 1], degree)
        barycentric = np.zeros((len(weights), self.dimension + 1))
        barycentric[:, vertices] = np.column_stack([1 - points.sum(axis=0), points.T])
        true, straight = self.tangents(barycentric), self.points[self.cells[self.curved]]
        stretch = _spanned(true[:, :, vertices]) / _spanned(straight[:, vertices])[:, None]
        return barycentric, stretch * weights / weights.sum()

    @cached_property
    def swell(self) -> Floats:
        """[cell, each side and then the cell itself]: the true measure over the straight one."""
        swell = np.ones((len(self.cells), self.dimension + 2))
        for side in range(self.dimension + 2) if len(self.curved) else ():
            swell[self.curved, side] = self.quadrature(side, 4)[1].sum(axis=1)
        return swell

    @cached_property
    def pairs(self) -> Integers:
        """The two vertices of each edge of a cell."""
        return np.array(list(combinations(range(self.dimension + 1), 2)))

    def bisected(self, marked: Booleans) -> tuple["Simplices", Integers, Integers]:
        """Halve the marked cells' edges, and enough others to keep the cells in shape; or just the marked [cell, edge].

        Also gives each new cell's parent, in rising order, and for each of its sides the parent's side
        that it lies in, or −1.
        """
        ends = self.cells[:, self.pairs]
        _, first, edges = np.unique(edge_keys(ends), return_index=True, return_inverse=True)
        lengths = np.linalg.norm(self.points[ends[..., 0]] - self.points[ends[..., 1]], axis=2)
        edges, relative = edges.reshape(lengths.shape), lengths / lengths.max(axis=1, keepdims=True)
        # Cutting just one long edge of a needle in a thin skin would leave an angle near 180°.
        is_needle = (relative.min(axis=1, keepdims=True) < 0.2) & (self.dimension == 2)
        leading = np.where(is_needle, relative > 0.9, np.arange(len(self.pairs)) == relative.argmax(axis=1)[:, None])
        cut = np.zeros(len(first), bool)
        cut[
            edges[marked if marked.ndim == 2 else marked[:, None] & (relative > (0.8 if self.dimension == 3 else 0.45))]
        ] = True
        while marked.ndim == 1 and not cut[needed := edges[cut[edges].any(axis=1, keepdims=True) & leading]].all():
            cut[needed] = True
        chosen = ends.reshape(-1, 2)[first[cut]]
        finer, parents, sides = self._cut(chosen, self.points[chosen].mean(axis=1))
        return finer if self.bulges is None else self._bent_alike(finer, parents), parents, sides

    def _bent_alike(self, finer: "Simplices", parents: Integers) -> "Simplices":
        """Each new cell is the image of its straight self under its parent's map, so the shape stays just as it is."""
        own = np.flatnonzero(np.isin(parents, self.curved))
        corners, from_centre = finer.cells[own], finer.points[finer.cells[own]] - self.centres[parents[own], None]
        within = 1 / (self.dimension + 1) + np.einsum("cva,cpa->cpv", self.gradients[parents[own]], from_centre)
        within = np.round(2 * within) / 2  # a corner or the middle of an edge, without the round-off
        at_corners = self._bend(parents[own], within)
        at_middles = self._bend(parents[own], within[:, self.pairs].mean(axis=2))
        points, bulges = finer.points.copy(), np.zeros((len(finer.cells), len(self.pairs), self.dimension))
        points[corners] = finer.points[corners] + at_corners
        bulges[own] = at_middles - at_corners[:, self.pairs].mean(axis=2)
        return Simplices(
            points, finer.cells, self.axes, bulges, None if self.misfits is None else self.misfits[parents]
        )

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
            first = np.unique(edge_keys(bases), return_index=True)[1]
            apex, (start, end) = mesh.points[mesh.cells[caps, apexes][first]], mesh.points[bases[first].T]
            along = ((apex - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1)
            mesh = mesh._cut(bases[first], start + along[:, None] * (end - start))[0]
        return mesh

    def _cut(self, ends: Integers, new_points: Floats) -> tuple["Simplices", Integers, Integers]:
        """Cut edges, in rising order of their ends. All cells cut the longest first, so that neighbours conform."""
        keys, lengths = edge_keys(ends), np.linalg.norm(self.points[ends[:, 0]] - self.points[ends[:, 1]], axis=1)
        rank = np.argsort(np.argsort(lengths, kind="stable"))
        cells, parents = self.cells.astype(np.int64), np.arange(len(self.cells))
        sides = np.tile(np.arange(self.dimension + 1), (len(cells), 1))
        while len(keys):
            own = edge_keys(cells[:, self.pairs])
            found = np.minimum(np.searchsorted(keys, own), len(keys) - 1)
            urgency = np.where(keys[found] == own, rank[found], -1)
            if not len(cut := np.flatnonzero(urgency.max(axis=1) >= 0)):
                break
            edge, rows = urgency[cut].argmax(axis=1), np.arange(len(cut))
            (first, second), middle = self.pairs[edge].T, len(self.points) + found[cut, edge]
            twins, twin_sides = cells[cut], sides[cut]
            cells[cut, first], sides[cut, second] = middle, -1
            twins[rows, second], twin_sides[rows, first] = middle, -1
            cells, sides = np.vstack([cells, twins]), np.vstack([sides, twin_sides])
            parents = np.concatenate([parents, parents[cut]])
        family, rising = np.argsort(parents, kind="stable"), np.argsort(cells, axis=1)
        cells, sides = (np.take_along_axis(table, rising, axis=1)[family] for table in (cells, sides))
        return Simplices(np.vstack([self.points, new_points]), cells, self.axes), parents[family], sides


def _spanned(corners: Floats) -> Floats:
    """In proportion to the measure of simplices, given as […, vertex, axis]."""
    edges = corners[..., 1:, :] - corners[..., :1, :]
    if edges.shape[-1] == edges.shape[-2]:
        return np.asarray(np.abs(np.linalg.det(edges)))
    return np.asarray(
        np.linalg.norm(
            edges[..., 0, :] if edges.shape[-2] == 1 else np.cross(edges[..., 0, :], edges[..., 1, :]), axis=-1
        )
    )


def edge_keys(ends: Integers) -> Integers:
    """One number for each pair of vertices, in either order."""
    return np.asarray(ends.min(axis=-1).astype(np.int64) * 2**31 + ends.max(axis=-1))
