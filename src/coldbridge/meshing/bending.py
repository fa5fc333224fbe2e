"""A mesh of straight cells is bent on to the arcs that its chords stand for. Each edge becomes a parabola."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.geometry.regions.arcs import arc_offsets, chord_lengths, match_chords, sagittas, shares_along
from coldbridge.geometry.regions.cylinder import Cylinder
from coldbridge.meshing.flanks import steps_to_flanks
from coldbridge.meshing.mapping import cofactors_and_determinant
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.simplices import Simplices, find_edges
from coldbridge.meshing.tagging import JUST_OFF

_LEAST_JACOBIAN = 0.05
"""The least det F that is allowed. A cell that is squeezed further loses accuracy, and at 0 it turns inside out."""
_MOST_HALVINGS, _LEAST_TO_HALVE = 3, 0.2
"""A squeezed cell is bisected three times at most. Then its bend is halved while above this fraction, and then dropped.
Both limit the work; what is left undone enters the error estimate as a misfit."""


def bend_to_arcs(mesh: Mesh, arcs: Mapping[int, Floats], rods: Sequence[Cylinder] = ()) -> Mesh:
    """Bend a mesh on to arcs, which are given by the axis of their extrusion, and on to inclined rods."""
    if not arcs and not rods:
        return mesh
    for halving in range(_MOST_HALVINGS + 1):
        straight = mesh.factors[0]
        moves, midside_offsets, arc_errors, is_secant = _measure_arcs(straight, arcs)
        if rods:
            edges, (rod_moves, offsets, errors, secants) = straight.number_edges()[1], steps_to_flanks(mesh, rods)
            moves, midside_offsets = moves + rod_moves / 1000, midside_offsets + offsets[edges] / 1000
            arc_errors, is_secant = arc_errors + errors[edges].max(axis=1) / 1000, is_secant | secants[edges]
        is_squeezed = _is_squeezed(straight, moves, midside_offsets)
        if not is_squeezed.any() or halving == _MOST_HALVINGS:
            break
        # A cell with two sides on one curve goes flat where they meet, so it is split at the edge between them.
        mesh = mesh.refined([is_squeezed if straight.dimension == 2 else is_squeezed[:, None] & is_secant])
    return mesh.with_factor(0, _bend_safely(straight, moves, midside_offsets, arc_errors), mesh.cells[:, 0])


def bend_by_offsets(straight: Simplices, edges: Integers, midside_offsets: Floats) -> Simplices:
    """Bend some [edge, end] by the midside offsets of a second-order mesh, m. Each parabola stands for an arc."""
    ends = straight.cells[:, straight.pairs]
    rows = find_edges(edges, ends)
    in_cells = midside_offsets[rows] * (rows >= 0)[..., None]
    arc_errors = (np.linalg.norm(in_cells, axis=2) ** 3 / straight.edge_lengths(ends) ** 2).max(axis=1)
    return _bend_safely(straight, np.zeros_like(straight.points), in_cells, arc_errors)


def _bend_safely(straight: Simplices, moves: Floats, midside_offsets: Floats, arc_errors: Floats) -> Simplices:
    """Move the vertices and bend the edges as far as the cells bear it, and record the misfits. Lengths are in m."""
    ends, edges = straight.number_edges()
    vertex_fractions, edge_fractions = np.ones((len(moves), 1)), np.ones((len(ends), 1))
    while (flat := _is_squeezed(straight, moves * vertex_fractions, midside_offsets * edge_fractions[edges])).any():
        for fractions, rows in ((vertex_fractions, straight.cells[flat]), (edge_fractions, edges[flat])):
            fractions[rows] = np.where(fractions[rows] > _LEAST_TO_HALVE, fractions[rows] / 2, 0)
    undone = ((1 - vertex_fractions[:, 0]) * np.linalg.norm(moves, axis=1))[straight.cells].max(axis=1)
    undone += ((1 - edge_fractions[edges, 0]) * np.linalg.norm(midside_offsets, axis=2)).max(axis=1)
    points = straight.points + moves * vertex_fractions
    misfits = np.minimum((undone + arc_errors) / straight.heights, 1)
    return replace(straight, points=points, midside_offsets=midside_offsets * edge_fractions[edges], misfits=misfits)


def _measure_arcs(straight: Simplices, arcs: Mapping[int, Floats]) -> tuple[Floats, Floats, Floats, Booleans]:
    """Return the moves of the vertices, the midside offsets, and how far each cell's parabolas are off the arcs, m.

    Also tell for each [cell, edge] whether it is a secant, which leaves a curve and comes back to it.
    A parabola of height s on a chord L is off its arc by about s³/L².
    """
    ends, edges = straight.number_edges()
    moves, midside_offsets = np.zeros_like(straight.points), np.zeros((len(ends), straight.dimension))
    arc_errors, is_secant = np.zeros(len(ends)), np.zeros(len(ends), bool)
    for axis, table in arcs.items():
        plane = np.flatnonzero(np.not_equal(straight.axes, axis))
        in_plane = 1000 * straight.points[:, plane][ends]
        rows, arc_rows = match_chords(in_plane.reshape(-1, 4), table, JUST_OFF)
        chords = table[arc_rows]
        start, end = (shares_along(chords, in_plane[rows, tip]) for tip in (0, 1))
        at_start, at_middle, at_end = (arc_offsets(chords, shares) / 1000 for shares in (start, (start + end) / 2, end))
        is_secant |= np.isin(ends, ends[rows]).all(axis=1) & ~np.isin(np.arange(len(ends)), rows)
        moves_in_plane = np.zeros((len(moves), 2))
        moves_in_plane[ends[rows, 0]], moves_in_plane[ends[rows, 1]] = at_start, at_end
        moves[:, plane] += moves_in_plane
        # A parabola through an arc's middle holds less area than the arc, by the fraction 4/5·(s/L)². So it is raised.
        area_ratios = 1 + 0.8 * (sagittas(chords) / chord_lengths(chords) * (end - start)) ** 2
        midside_offsets[rows[:, None], plane] += (at_middle - (at_start + at_end) / 2) * area_ratios[:, None]
        arc_errors[rows] += sagittas(chords) ** 3 / chord_lengths(chords) ** 2 * (end - start) ** 4 / 1000
    return moves, midside_offsets[edges], arc_errors[edges].max(axis=1), is_secant[edges]


def _is_squeezed(straight: Simplices, moves: Floats, midside_offsets: Floats) -> Booleans:
    """Tell which cells would shrink too far at any node of a cubic element."""
    bent = replace(straight, points=straight.points + moves, midside_offsets=midside_offsets)
    before, after = (np.linalg.det(np.diff(cells.points[cells.cells], axis=1)) for cells in (straight, bent))
    thirds = np.array([steps for steps in np.ndindex((4,) * (bent.dimension + 1)) if sum(steps) == 3]) / 3
    curved, jacobians = np.flatnonzero(bent.is_curved), after / before
    gradients = np.eye(bent.dimension)[..., None, None] + bent.bend_gradients(curved, thirds)
    jacobians[curved] = (jacobians[curved, None] * cofactors_and_determinant(gradients)[1]).min(axis=1)
    return np.asarray(jacobians < _LEAST_JACOBIAN)
