"""Corners at which two good conductors touch and nothing as good lies between them.

The field there behaves like r^α with α far below ½, so that raising the order gains little, and the
difference between two orders says too little about what remains.
"""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.meshing.mesh import Mesh, components

_GREATEST = 40.0


def amplification(mesh: Mesh, conductivity: Floats) -> Floats:
    """For each cell, by how much to multiply the energy of the difference; 1 away from such corners."""
    values, corners = conductivity[:, : mesh.dimension].prod(axis=1) ** (1 / mesh.dimension), mesh.corners
    count, each = len(values), corners.shape[1]
    # Within the star of a corner, join cells of one conductivity, and see which groups have a better neighbour.
    links, beaten = [], np.zeros(count * each, bool)
    for side in range(len(mesh.sides)):
        cells = np.flatnonzero(mesh.neighbours[:, side] >= 0)
        beyond, own = mesh.neighbours[cells, side], mesh.corners_of(side)
        here = cells[:, None] * each + own
        beaten[here[values[beyond] > values[cells]]] = True
        same = values[beyond] == values[cells]
        match = (corners[beyond[same], None, :] == corners[cells[same]][:, own, None]).argmax(axis=2)
        links.append([here[same].ravel(), (beyond[same, None] * each + match).ravel()])
    group = components(count * each, *np.hstack(links))
    member = np.unique(group, return_index=True)[1]
    peaks = member[np.bincount(group, beaten) == 0]
    vertex, height = corners.ravel()[peaks], values[peaks // each]
    order = np.lexsort((-height, vertex))
    second = order[1:][np.diff(vertex[order]) == 0]
    if not len(second):
        return np.ones(count)
    lesser_peak, valley = np.zeros(corners.max() + 1), np.full(corners.max() + 1, np.inf)
    np.maximum.at(lesser_peak, vertex[second], height[second])
    np.minimum.at(valley, corners.ravel(), np.repeat(values, each))
    valley[valley >= lesser_peak] = 0  # then the gap is empty
    # Kellogg's exponent for a chequerboard, and the error that is left after a step from order 2 to 3.
    exponent = 4 / np.pi * np.arctan2(np.sqrt(valley), np.sqrt(lesser_peak))
    left = np.where(lesser_peak > 0, 1 / np.maximum(1.4 ** (4 * exponent) - 1, 1 / _GREATEST), 1)
    return np.asarray(np.maximum(left, 1)[corners].max(axis=1))
