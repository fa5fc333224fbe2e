"""Many points at once, each in its cell."""

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers
from coldbridge.meshing.mesh import Mesh

_POINTS_AT_ONCE = 5_000


def locate_all(mesh: Mesh, points: Floats, slack: float) -> tuple[Integers, list[Floats]]:
    """The cell of each point, m, or −1 beyond `slack` from the solid; and for each factor [point, vertex] in it."""
    corners, margin = mesh.corner_points[mesh.corners], slack + mesh.mapping.bulges[:, None]
    low, high = corners.min(axis=1) - margin, corners.max(axis=1) + margin
    # A tree of boxes in the two longest directions leaves a few cells to try for each point.
    plane = np.resize(np.argsort(-np.ptp(mesh.bounds(), axis=0)), 2)
    tree = shapely.STRtree(shapely.box(*low[:, plane].T, *high[:, plane].T))
    found = np.full(len(points), -1)
    for batch in np.array_split(np.arange(len(points)), 1 + len(points) // _POINTS_AT_ONCE):
        rows, cells = tree.query(shapely.points(points[batch][:, plane]))
        in_box = ((low[cells] <= points[batch[rows]]) & (points[batch[rows]] <= high[cells])).all(axis=1)
        rows, cells = batch[rows[in_box]], cells[in_box]
        distances = mesh.mapping.nearest(cells, points[rows])[1]
        nearest_last = np.argsort(-distances)[np.sort(-distances) >= -slack]
        found[rows[nearest_last]] = cells[nearest_last]
    return found, mesh.mapping.nearest(found, points)[0]
