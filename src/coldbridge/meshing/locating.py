"""The search for the cells that hold many points at once."""

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers
from coldbridge.meshing.mesh import Mesh

_POINTS_AT_ONCE = 5_000
"""The size of a batch. It limits the memory for pairs of a point and a cell, and changes no result."""


def locate_all(mesh: Mesh, points: Floats, slack: float) -> tuple[Integers, list[Floats]]:
    """Return each point's cell, or −1 beyond `slack` from the solid, m, and each factor's barycentric coordinates."""
    corners, margin = mesh.corner_points[mesh.corners], slack + mesh.mapping.overhangs[:, None]
    low, high = corners.min(axis=1) - margin, corners.max(axis=1) + margin
    # A tree of boxes in the two longest directions leaves a few cells to try for each point.
    plane = np.resize(np.argsort(-np.ptp(mesh.bounds(), axis=0)), 2)
    tree = shapely.STRtree(shapely.box(*low[:, plane].T, *high[:, plane].T))
    nearest_cells = np.full(len(points), -1)
    for batch in np.array_split(np.arange(len(points)), 1 + len(points) // _POINTS_AT_ONCE):
        rows, cells = tree.query(shapely.points(points[batch][:, plane]))
        in_box = ((low[cells] <= points[batch[rows]]) & (points[batch[rows]] <= high[cells])).all(axis=1)
        rows, cells = batch[rows[in_box]], cells[in_box]
        distances = mesh.mapping.nearest(cells, points[rows])[1]
        nearest_last = np.argsort(-distances)[np.sort(-distances) >= -slack]
        nearest_cells[rows[nearest_last]] = cells[nearest_last]
    return nearest_cells, mesh.mapping.nearest(nearest_cells, points)[0]
