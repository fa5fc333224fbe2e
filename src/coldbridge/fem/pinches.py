"""Corners at which two good conductors touch and nothing as good lies between them.

The field there behaves like r^α with α far below ½, so that raising the order gains little, and the
difference between two orders says too little about what remains.
"""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.margins import GREATEST_AMPLIFICATION, ORDER_RATIO
from coldbridge.meshing.mesh import Mesh, components


def amplification(mesh: Mesh, conductivity: Floats) -> Floats:
    """For each cell, by how much to multiply the energy of the difference; 1 away from such corners.

    Kellogg's exponent for a chequerboard is α = (4/π)·arctan √(λ_low/λ_high), and q/(1 − q) is as in `margins`.
    """
    corners = mesh.corners
    values = conductivity[:, : mesh.dimension].prod(axis=1) ** (1 / mesh.dimension)
    peak = _second_peaks(mesh, values)
    valley = np.full(len(peak), np.inf)
    np.minimum.at(valley, corners.ravel(), np.repeat(values, corners.shape[1]))
    valley[valley >= peak] = 0  # then the gap is empty
    exponent = 4 / np.pi * np.arctan2(np.sqrt(valley), np.sqrt(peak))
    left = 1 / np.maximum(ORDER_RATIO ** (4 * exponent) - 1, 1 / GREATEST_AMPLIFICATION)
    return np.asarray(np.where(peak > 0, np.maximum(left, 1), 1)[corners].max(axis=1))


def _second_peaks(mesh: Mesh, values: Floats) -> Floats:
    """At each corner, the second highest of the conductivities that have no better neighbour round it; or 0."""
    corners, per_cell = mesh.corners, mesh.corners.shape[1]
    # A wedge is one cell at one of its corners. Join wedges of one conductivity, and see which groups are beaten.
    links, beaten = [], np.zeros(corners.size, bool)
    for side in range(len(mesh.sides)):
        cells = np.flatnonzero(mesh.neighbours[:, side] >= 0)
        beyond, on_side = mesh.neighbours[cells, side], mesh.corners_of(side)
        wedges = cells[:, None] * per_cell + on_side
        beaten[wedges[values[beyond] > values[cells]]] = True
        same = values[beyond] == values[cells]
        match = (corners[beyond[same], None, :] == corners[cells[same]][:, on_side, None]).argmax(axis=2)
        links.append([wedges[same].ravel(), (beyond[same, None] * per_cell + match).ravel()])
    group = components(corners.size, *np.hstack(links))
    peaks = np.unique(group, return_index=True)[1][np.bincount(group, beaten) == 0]
    corner, height = corners.ravel()[peaks], values[peaks // per_cell]
    highest_first = np.lexsort((-height, corner))
    lesser = highest_first[1:][np.diff(corner[highest_first]) == 0]
    found = np.zeros(corners.max() + 1)
    np.maximum.at(found, corner[lesser], height[lesser])
    return found
