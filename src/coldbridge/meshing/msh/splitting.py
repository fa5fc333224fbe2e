"""Quadrilaterals, hexahedra, wedges and pyramids are split into simplices that meet face to face.

A quadrilateral's diagonal depends on that quadrilateral alone, so neighbouring cells and boundary facets
agree on it. A solid is then the cone from one point, its tip, over the triangles of its faces.
"""

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers, triangle_normals

FACES: dict[str, list[tuple[int, ...]]] = {
    "quad": [(0, 1, 2, 3)],
    "hexahedron": [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
    "wedge": [(0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "pyramid": [(0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
}
"""The faces of each shape that must be split, by Gmsh's corner numbers. Seen from outside, all turn the same way."""
_FLAT = 1e-12
"""A simplex is flat below this share of its extent squared or cubed: round-off, far below any thin skin."""
_CONVEX = 1e-6
"""A share of a quadrilateral's area. A corner whose two edges span less is straight within round-off, or reflex."""


def split_cells(points: Floats, shape: str, cells: Integers) -> tuple[Floats, Integers, Integers]:
    """Split cells of one shape, named as in meshio, whose points have three coordinates.

    Return the points (a few may be appended), the simplices, and for each simplex the row of its cell.
    A flat or twisted cell gives no simplex.
    """
    if shape == "quad":
        halves, _ = _split_quadrilaterals(points, cells)
        first, second = triangle_normals(points[halves]).swapaxes(0, 1)
        valid = np.flatnonzero((np.vecdot(first, second) > 0) & ~_are_flat(points[halves]).any(axis=1))
        return points, halves[valid].reshape(-1, 3), valid.repeat(2)
    if shape in FACES:
        return _split_solids(points, FACES[shape], cells)
    valid = np.flatnonzero(~_are_flat(points[cells]))
    return points, cells[valid], valid


def _split_quadrilaterals(points: Floats, quadrilaterals: Integers) -> tuple[Integers, Booleans]:
    """Cut each through its reflex corner, or else its lowest-numbered one. Return the halves, and which are concave."""
    corners = points[quadrilaterals]
    normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    edges = np.roll(corners, -1, axis=1) - corners
    turns = np.vecdot(np.cross(np.roll(edges, 1, axis=1), edges), normal[:, None])
    is_concave = turns.min(axis=1) < _CONVEX * np.vecdot(normal, normal)
    start = np.where(is_concave, turns.argmin(axis=1), quadrilaterals.argmin(axis=1))
    rotated = np.take_along_axis(quadrilaterals, (start[:, None] + np.arange(4)) % 4, axis=1)
    return rotated[:, [[0, 1, 2], [0, 2, 3]]], is_concave


def _split_solids(points: Floats, faces: list[tuple[int, ...]], cells: Integers) -> tuple[Floats, Integers, Integers]:
    """Split each solid into a cone of tetrahedra, from one of its corners if possible, or else from a new point."""
    surface = []
    weights = np.full(cells.shape, 1e-6)  # of the corners in a new point; any concave face outweighs these
    for face in faces:
        if len(face) == 3:
            surface.append(cells[:, None, face])
        else:
            halves, is_concave = _split_quadrilaterals(points, cells[:, face])
            surface.append(halves)
            weights += is_concave[:, None] * ((cells == halves[:, 0, :1]) | (cells == halves[:, 0, 2:]))
    triangles = np.concatenate(surface, axis=1)

    tetrahedra, parents = [], []
    unsplit = np.ones(len(cells), dtype=bool)

    def add_cones(rows: Integers, bases: Integers, tips: Integers) -> None:
        """Keep the cones whose tetrahedra all have a volume, and all of one sign."""
        cones = np.concatenate([bases, np.broadcast_to(tips[:, None, None], (*bases.shape[:2], 1))], axis=2)
        positive = _volumes(points[cones]) > 0
        valid = (positive == positive[:, :1]).all(axis=1) & ~_are_flat(points[cones]).any(axis=1)
        tetrahedra.append(cones[valid].reshape(-1, 4))
        parents.append(rows[valid].repeat(bases.shape[1]))
        unsplit[rows[valid]] = False

    for corner in range(cells.shape[1]):
        # A corner can be the tip only if the diagonals of all its faces run through it.
        base_count = sum(len(face) - 2 for face in faces if corner not in face)
        is_base = (triangles != cells[:, corner, None, None]).all(axis=2)
        rows = np.flatnonzero(unsplit & (is_base.sum(axis=1) == base_count))
        add_cones(rows, triangles[rows][is_base[rows]].reshape(-1, base_count, 3), cells[rows, corner])

    # The rest get a new point: their centre, or the middle of the diagonals of their concave faces.
    rows = np.flatnonzero(unsplit)
    shares = weights[rows] / weights[rows].sum(axis=1, keepdims=True)
    tips = len(points) + np.arange(len(rows))
    points = np.vstack([points, (shares[:, :, None] * points[cells[rows]]).sum(axis=1)])
    add_cones(rows, triangles[rows], tips)
    return points, np.concatenate(tetrahedra), np.concatenate(parents)


def _are_flat(corners: Floats) -> Booleans:
    """Tell which lines, triangles or tetrahedra have no length, area or volume."""
    dimension = corners.shape[-2] - 1
    size = np.ptp(corners, axis=-2).max(axis=-1)
    if dimension == 1:
        return np.asarray(size == 0)
    measure = np.linalg.norm(triangle_normals(corners), axis=-1) if dimension == 2 else abs(_volumes(corners))
    return np.asarray(measure <= _FLAT * size**dimension)


def _volumes(corners: Floats) -> Floats:
    """Return the signed volumes of tetrahedra."""
    return np.asarray(np.vecdot(triangle_normals(corners), corners[..., 3, :] - corners[..., 0, :]) / 6)
