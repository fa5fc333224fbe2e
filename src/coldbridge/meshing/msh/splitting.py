"""Split quadrilaterals, hexahedra, wedges and pyramids into simplices that meet face to face.

A quadrilateral's diagonal depends on that quadrilateral alone, so neighbouring cells and boundary facets
agree on it. A solid is then the cone from one point over the triangles of its faces.
"""

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers

# Corners in Gmsh's order; seen from outside, every face turns the same way.
_FACES: dict[str, list[tuple[int, ...]]] = {
    "hexahedron": [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
    "wedge": [(0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "pyramid": [(0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
}
_FLAT = 1e-12
"""A simplex is flat below this share of its extent squared or cubed: round-off, far below any thin skin."""


def quadrilaterals_of(shape: str) -> list[tuple[int, ...]]:
    return [(0, 1, 2, 3)] if shape == "quad" else [face for face in _FACES.get(shape, ()) if len(face) == 4]


def split_cells(points: Floats, shape: str, cells: Integers) -> tuple[Floats, Integers, Integers]:
    """Split cells of one shape, named as in meshio, whose points have three coordinates.

    Returns the points (a few may be appended), the simplices, and for each simplex the row of its cell.
    A flat or twisted cell gives no simplex.
    """
    if shape in _FACES:
        return _split_solids(points, _FACES[shape], cells)
    rows = np.arange(len(cells))
    if shape == "quad":
        halves, _ = _split_quadrilaterals(points, cells)
        first, second = _normals(points[halves[:, 0]]), _normals(points[halves[:, 1]])
        sound = (_dot(first, second) > 0) & ~_are_flat(points[halves]).any(axis=1)
        return points, halves[sound].reshape(-1, 3), rows[sound].repeat(2)
    sound = ~_are_flat(points[cells])
    return points, cells[sound], rows[sound]


def _split_quadrilaterals(points: Floats, quadrilaterals: Integers) -> tuple[Integers, Booleans]:
    """Cut through the corner that points inward, or else the lowest-numbered; tell which are not convex."""
    corners = points[quadrilaterals]
    normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    edges = np.roll(corners, -1, axis=1) - corners
    turns = _dot(np.cross(np.roll(edges, 1, axis=1), edges), normal[:, None])
    dented = turns.min(axis=1) < 1e-6 * _dot(normal, normal)
    start = np.where(dented, turns.argmin(axis=1), quadrilaterals.argmin(axis=1))
    turned = np.take_along_axis(quadrilaterals, (start[:, None] + np.arange(4)) % 4, axis=1)
    return turned[:, [[0, 1, 2], [0, 2, 3]]], dented


def _split_solids(points: Floats, faces: list[tuple[int, ...]], cells: Integers) -> tuple[Floats, Integers, Integers]:
    surface, weights = [], np.full(cells.shape, 1e-6)
    for face in faces:
        if len(face) == 3:
            surface.append(cells[:, None, face])
        else:
            halves, dented = _split_quadrilaterals(points, cells[:, face])
            surface.append(halves)
            weights += dented[:, None] * ((cells == halves[:, 0, :1]) | (cells == halves[:, 0, 2:]))
    triangles = np.concatenate(surface, axis=1)

    tetrahedra, parents = [], []
    left = np.ones(len(cells), dtype=bool)

    def add_cones(rows: Integers, bases: Integers, tips: Integers) -> None:
        cones = np.concatenate([bases, np.broadcast_to(tips[:, None, None], (*bases.shape[:2], 1))], axis=2)
        corners = points[cones]
        positive = _volumes(corners) > 0
        sound = (positive == positive[:, :1]).all(axis=1) & ~_are_flat(corners).any(axis=1)
        tetrahedra.append(cones[sound].reshape(-1, 4))
        parents.append(rows[sound].repeat(bases.shape[1]))
        left[rows[sound]] = False

    for corner in range(cells.shape[1]):
        # A corner can be the tip only if the diagonals of all its faces run through it.
        far = sum(len(face) - 2 for face in faces if corner not in face)
        away = (triangles != cells[:, corner, None, None]).all(axis=2)
        rows = np.flatnonzero(left & (away.sum(axis=1) == far))
        add_cones(rows, triangles[rows][away[rows]].reshape(-1, far, 3), cells[rows, corner])

    # The rest get a new point: their centre, or the middle of the diagonals of their dented faces.
    rows = np.flatnonzero(left)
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
    measure = np.linalg.norm(_normals(corners), axis=-1) if dimension == 2 else abs(_volumes(corners))
    return np.asarray(measure <= _FLAT * size**dimension)


def _normals(corners: Floats) -> Floats:
    return np.cross(corners[..., 1, :] - corners[..., 0, :], corners[..., 2, :] - corners[..., 0, :])


def _volumes(corners: Floats) -> Floats:
    return _dot(_normals(corners), corners[..., 3, :] - corners[..., 0, :]) / 6


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray((first * second).sum(axis=-1))
