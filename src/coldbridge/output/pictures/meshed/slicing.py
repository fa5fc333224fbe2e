"""The triangles in which a plane meets the cells of a 3D space."""

from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.space import Space


class Slice(NamedTuple):
    """Each point of a slice lies on an edge between two nodes, and the cells around that edge share it."""

    edges: Integers
    """The two nodes of each point."""
    fractions: Floats
    """How far each point lies from its first node toward its second."""
    triangles: Integers
    cells: Integers
    """The cell of the mesh that each triangle lies in."""

    def interpolate(self, nodal: Floats) -> Floats:
        """Return the values at the points of the slice, from those at the nodes, [node, …]."""
        first, second = nodal[self.edges[:, 0]], nodal[self.edges[:, 1]]
        return np.asarray(first + (self.fractions * (second - first).T).T)


def slice_space(space: Space, normal: int, offset: float) -> Slice:
    """Cut the linear pieces of the cells by the plane at `offset`, m, along the axis `normal`."""
    heights = space.points[:, normal] - offset
    is_beyond = (heights > 0)[space.nodes]
    cells = np.flatnonzero(is_beyond.any(axis=1) & ~is_beyond.all(axis=1))
    ends = space.nodes[cells][:, space.cell.pieces[:, _corner_pairs(space)]]  # [cell, piece, edge, end]
    is_crossed = (heights[ends[..., 0]] > 0) != (heights[ends[..., 1]] > 0)
    keys, points = np.unique(np.sort(ends[is_crossed]).astype(np.int64) @ (space.size, 1), return_inverse=True)
    edges = np.column_stack(np.divmod(keys, space.size))
    fractions = heights[edges[:, 0]] / (heights[edges[:, 0]] - heights[edges[:, 1]])
    plane = Slice(edges, fractions, np.empty((0, 3), int), np.empty(0, int))
    pieces = np.flatnonzero(is_crossed) // is_crossed.shape[2]
    corners = _fans(np.delete(plane.interpolate(space.points), normal, axis=1)[points], pieces)
    return plane._replace(triangles=points[corners], cells=cells[pieces[corners[:, 0]] // is_crossed.shape[1]])


def _corner_pairs(space: Space) -> Integers:
    """Return the edges of a linear piece. It is a product of simplices, so their ends differ in just one factor."""
    vertices = np.array(list(np.ndindex(*(nodes.shape[1] for nodes in space.cell.nodes))))
    return np.argwhere(np.triu((vertices[:, None] != vertices).sum(axis=2) == 1))


def _fans(corners: Floats, polygons: Integers) -> Integers:
    """Split convex polygons into triangles. `polygons` is sorted, and holds the polygon of each corner."""
    _, firsts, polygon, counts = np.unique(polygons, return_index=True, return_inverse=True, return_counts=True)
    x, y = (along - (np.bincount(polygon, along) / counts)[polygon] for along in corners.T)
    around = np.lexsort((np.arctan2(y, x), polygon))
    lasts = np.flatnonzero(np.arange(len(polygon)) >= firsts[polygon] + 2)
    return np.asarray(around[np.column_stack([firsts[polygon[lasts]], lasts - 1, lasts])])
