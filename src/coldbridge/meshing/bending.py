"""A mesh of straight cells is bent on to the curves that its chords stand for."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.geometry.regions.arcs import lengths_of, offsets, on_chords, sagittas, shares_along
from coldbridge.meshing.mapping import cofactors_and_determinant
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.simplices import Simplices, edge_keys

_ON_A_CHORD = 2e-5
"""mm"""
_LEAST_JACOBIAN = 0.05
"""Of the straight cell's. A cell that is squeezed further loses accuracy, and at 0 it turns inside out."""
_MOST_HALVINGS = 3


def bent(mesh: Mesh, arcs: Mapping[int, Floats]) -> Mesh:
    """`arcs` are by the axis of their extrusion."""
    if not arcs:
        return mesh
    for halving in range(_MOST_HALVINGS + 1):
        moves, bulges, strays, secants = _displacements(mesh.factors[0], arcs)
        squeezed = _is_squeezed(mesh.factors[0], moves, bulges)
        if not squeezed.any() or halving == _MOST_HALVINGS:
            break
        # A cell with two sides on one curve goes flat where they meet, so it is split at the edge between them.
        mesh = mesh.refined([squeezed if mesh.factors[0].dimension == 2 else squeezed[:, None] & secants])
    return replace(mesh, factors=(_soundly(mesh.factors[0], moves, bulges, strays), *mesh.factors[1:]))


def with_bulges(straight: Simplices, edges: Integers, bulges: Floats) -> Simplices:
    """As a second-order mesh gives them for some [edge, end], m. Each parabola is taken to stand for an arc."""
    keys, first = np.unique(edge_keys(edges), return_index=True)
    ends = straight.cells[:, straight.pairs]
    found = np.minimum(np.searchsorted(keys, edge_keys(ends)), len(keys) - 1)
    own = bulges[first[found]] * (keys[found] == edge_keys(ends))[..., None]
    squares = ((straight.points[ends[..., 0]] - straight.points[ends[..., 1]]) ** 2).sum(axis=2)
    strays = (np.linalg.norm(own, axis=2) ** 3 / squares).max(axis=1)
    return _soundly(straight, np.zeros_like(straight.points), own, strays)


def _soundly(straight: Simplices, moves: Floats, bulges: Floats, strays: Floats) -> Simplices:
    """With its vertices moved and its edges bent, but for cells that would not bear it. Lengths are in m."""
    edges = np.unique(edge_keys(straight.cells[:, straight.pairs]), return_inverse=True)[1].reshape(bulges.shape[:2])
    of_vertices, of_edges = np.ones(len(moves)), np.ones(edges.max() + 1)
    while (squeezed := _is_squeezed(straight, moves * of_vertices[:, None], bulges * of_edges[edges, None])).any():
        for shares, own in ((of_vertices, straight.cells[squeezed]), (of_edges, edges[squeezed])):
            shares[own] = np.where(shares[own] > 0.2, shares[own] / 2, 0)
    left = ((1 - of_vertices) * np.linalg.norm(moves, axis=1))[straight.cells].max(axis=1)
    left += ((1 - of_edges[edges]) * np.linalg.norm(bulges, axis=2)).max(axis=1)
    points = straight.points + moves * of_vertices[:, None]
    misfits = np.minimum((left + strays) / straight.heights, 1)
    return replace(straight, points=points, midside_offsets=bulges * of_edges[edges, None], misfits=misfits)


def _displacements(factor: Simplices, arcs: Mapping[int, Floats]) -> tuple[Floats, Floats, Floats, Booleans]:
    """The moves of the vertices, the bulges of the edges, and how far each cell's parabolas stray from the arcs, m.

    Also the [cell, edge] that leave a curve and come back to it.
    """
    ends = factor.cells[:, factor.pairs]
    _, first, edges = np.unique(edge_keys(ends), return_index=True, return_inverse=True)
    ends = ends.reshape(-1, 2)[first]
    moves, bulges, strays = np.zeros_like(factor.points), np.zeros((len(ends), factor.dimension)), np.zeros(len(ends))
    secants = np.zeros(len(ends), bool)
    for axis, own in arcs.items():
        plane = [column for column, other in enumerate(factor.axes) if other != axis]
        flat = 1000 * factor.points[:, plane][ends]
        rows, chords = on_chords(flat.reshape(-1, 4), own, _ON_A_CHORD)
        start, end = (shares_along(own[chords], flat[rows, side]) for side in (0, 1))
        at_start, at_middle, at_end = (
            offsets(own[chords], shares) / 1000 for shares in (start, (start + end) / 2, end)
        )
        secants |= np.isin(ends, ends[rows]).all(axis=1) & ~np.isin(np.arange(len(ends)), rows)
        moved = np.zeros((len(moves), 2))
        moved[ends[rows, 0]], moved[ends[rows, 1]] = at_start, at_end
        moves[:, plane] += moved
        # A parabola through an arc's middle holds a little less than the arc: by 4/5 of (height/chord)².
        flatness = sagittas(own)[chords] / lengths_of(own)[chords] * (end - start)
        bulges[rows[:, None], plane] += (at_middle - (at_start + at_end) / 2) * (1 + 0.8 * flatness**2)[:, None]
        strays[rows] += (sagittas(own) ** 3 / lengths_of(own) ** 2)[chords] * (end - start) ** 4 / 1000
    edges = edges.reshape(len(factor.cells), -1)
    return moves, bulges[edges], strays[edges].max(axis=1), secants[edges]


def _is_squeezed(straight: Simplices, moves: Floats, bulges: Floats) -> Booleans:
    """Tell which cells would shrink too far at any point of a cubic lattice."""
    moved, size = replace(straight, points=straight.points + moves, midside_offsets=bulges), straight.dimension
    before, after = (np.linalg.det(np.diff(cells.points[cells.cells], axis=1)) for cells in (straight, moved))
    steps = np.indices([4] * (size + 1)).reshape(size + 1, -1).T
    curved, ratios = np.flatnonzero(moved.is_curved), after / before
    gradients = np.eye(size)[..., None, None] + moved.bend_gradients(curved, steps[steps.sum(axis=1) == 3] / 3)
    ratios[curved] = (ratios[curved, None] * cofactors_and_determinant(gradients)[1]).min(axis=1)
    return np.asarray(ratios < _LEAST_JACOBIAN)
