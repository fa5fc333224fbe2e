"""Point contacts: corners at which two good conductors touch, with nothing as good between them.

The field there behaves like r^α with α far below ½. Raising the order then gains little, and the difference between
two orders says too little about the error that remains.
"""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.margins import GREATEST_AMPLIFICATION, ORDER_RATIO
from coldbridge.meshing.mesh import JOINED, Mesh, components


def point_contacts(mesh: Mesh, conductivities: Floats) -> tuple[Floats, Floats]:
    """Go round each corner, and return the lesser of two peaks of conductivity and the valley between them.

    The peak is 0 where there is only one. The valley is 0 where no solid lies between the two.
    """
    peaks = _second_peaks(mesh, conductivities)
    valleys = np.full(len(peaks), np.inf)
    np.minimum.at(valleys, mesh.corners.ravel(), np.repeat(conductivities, mesh.corners.shape[1]))
    return peaks, np.where(valleys < peaks, valleys, 0)


def _second_peaks(mesh: Mesh, conductivities: Floats) -> Floats:
    """Return at each corner the second highest of the conductivities that have no better neighbour round it, or 0."""
    corners, per_cell = mesh.corners, mesh.corners.shape[1]
    # A wedge is one cell at one of its corners. Join wedges of one conductivity, and see which groups are beaten.
    links, is_beaten = [], np.zeros(corners.size, bool)
    for side in range(len(mesh.sides)):
        cells = np.flatnonzero(mesh.neighbours[:, side] >= 0)
        beyond, on_side = mesh.neighbours[cells, side], mesh.corners_of(side)
        wedges = cells[:, None] * per_cell + on_side
        is_beaten[wedges[conductivities[beyond] > conductivities[cells]]] = True
        same = conductivities[beyond] == conductivities[cells]
        twins = (corners[beyond[same], None, :] == corners[cells[same]][:, on_side, None]).argmax(axis=2)
        links.append([wedges[same].ravel(), (beyond[same, None] * per_cell + twins).ravel()])
    group = components(corners.size, *np.hstack(links))
    peaks = np.unique(group, return_index=True)[1][np.bincount(group, is_beaten) == 0]
    corner, height = corners.ravel()[peaks], conductivities[peaks // per_cell]
    highest_first = np.lexsort((-height, corner))
    lesser = highest_first[1:][np.diff(corner[highest_first]) == 0]
    second_peaks = np.zeros(corners.max() + 1)
    np.maximum.at(second_peaks, corner[lesser], height[lesser])
    return second_peaks


def amplification(mesh: Mesh, conductivity: Floats) -> Floats:
    """Return the factor on each cell's energy of the difference between two orders. It is 1 away from point contacts.

    Kellogg's exponent for a chequerboard is α = (4/π)·arctan √(λ_low/λ_high), and q/(1 − q) is as in `margins`.
    """
    peaks, valleys = point_contacts(mesh, conductivity.prod(axis=1) ** (1 / mesh.dimension))
    if mesh.contacts is not None:  # There the two conductors have been parted.
        peaks[mesh.corners_on(*np.nonzero(mesh.contacts != JOINED)) | (valleys == 0)] = 0
    exponent = 4 / np.pi * np.arctan2(np.sqrt(valleys), np.sqrt(peaks))
    remainder = 1 / np.maximum(ORDER_RATIO ** (4 * exponent) - 1, 1 / GREATEST_AMPLIFICATION)
    return np.asarray(np.where(peaks > 0, np.maximum(remainder, 1), 1)[mesh.corners].max(axis=1))
