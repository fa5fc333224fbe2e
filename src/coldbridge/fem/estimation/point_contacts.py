"""Corners at which two good conductors touch and nothing as good lies between them.

The field there behaves like r^α with α far below ½, so that raising the order gains little, and the
difference between two orders says too little about what remains.
"""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.margins import GREATEST_AMPLIFICATION, ORDER_RATIO
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.seams import pinches


def amplification(mesh: Mesh, conductivity: Floats) -> Floats:
    """For each cell, by how much to multiply the energy of the difference; 1 away from such corners.

    Kellogg's exponent for a chequerboard is α = (4/π)·arctan √(λ_low/λ_high), and q/(1 − q) is as in `margins`.
    """
    peak, valley = pinches(mesh, conductivity[:, : mesh.dimension].prod(axis=1) ** (1 / mesh.dimension))
    if mesh.seams is not None:  # there the two conductors are apart
        peak[mesh.touching(*np.nonzero(mesh.seams)) | (valley == 0)] = 0
    exponent = 4 / np.pi * np.arctan2(np.sqrt(valley), np.sqrt(peak))
    left = 1 / np.maximum(ORDER_RATIO ** (4 * exponent) - 1, 1 / GREATEST_AMPLIFICATION)
    return np.asarray(np.where(peak > 0, np.maximum(left, 1), 1)[mesh.corners].max(axis=1))
