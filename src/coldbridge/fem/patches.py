"""The connected patches of a face on which a field lies below a threshold."""

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.readings import Patch
from coldbridge.meshing.mesh import components, groups


def patches_below(faces: dict[str, Face], points: Floats, field: Floats, name: str, threshold: float) -> list[Patch]:
    """Their rims are linear between the nodes. `points` are in mm."""
    face = faces[name]
    values, coldest = field.copy(), face.lowest(field)
    if coldest.read(field) >= threshold:
        return []
    # A dip between the nodes must still make its patch.
    nearest = coldest.nodes[coldest.weights.argmax()]
    values[nearest] = min(values[nearest], coldest.read(field))
    pieces = np.take_along_axis(face.pieces, np.argsort(values[face.pieces], axis=1), axis=1)
    pieces = pieces[values[pieces[:, 0]] < threshold]
    below = values[pieces] < threshold
    labels = components(len(field), np.broadcast_to(pieces[:, :1], pieces.shape)[below], pieces[below])
    found = []
    for rows in groups(labels[pieces[:, 0]]):
        shapes = _clipped(pieces[rows], points, values - threshold)
        spot = face.near(pieces[rows, :1][[values[pieces[rows, 0]].argmin()], 0]).lowest(field)
        spot = coldest if nearest in pieces[rows][below[rows]] else spot
        found.append(Patch(float(spot.read(field)), spot.read(points), _extent(shapes), shapes))
    return sorted(found, key=lambda patch: tuple(patch.at.round(3)))


def _clipped(pieces: Integers, points: Floats, excess: Floats) -> Floats:
    """[shape, vertex, axis]: the parts of simplices, with vertices sorted by value, where `excess` is negative."""
    count, corners = (excess[pieces] < 0).sum(axis=1), points[pieces]

    def crossing(rows: np.ndarray, inner: int, outer: int) -> Floats:
        low, high = excess[pieces[rows, inner], None], excess[pieces[rows, outer], None]
        return np.asarray((high * corners[rows, inner] - low * corners[rows, outer]) / (high - low))

    size = pieces.shape[1]
    shapes = [corners[count == size]]
    if size > 1:
        tip = count == 1
        shapes.append(np.stack([corners[tip, 0], *(crossing(tip, 0, other) for other in range(1, size))], axis=1))
    if size == 3:
        base = count == 2
        shapes.append(np.stack([corners[base, 0], corners[base, 1], crossing(base, 1, 2)], axis=1))
        shapes.append(np.stack([corners[base, 0], crossing(base, 1, 2), crossing(base, 0, 2)], axis=1))
    return np.concatenate(shapes)


def _extent(shapes: Floats) -> float | None:
    edges = shapes[:, 1:] - shapes[:, :1]
    if shapes.shape[1] == 1:
        return None
    sizes = edges[:, 0] if shapes.shape[1] == 2 else np.cross(edges[:, 0], edges[:, 1]) / 2
    return float(np.linalg.norm(sizes, axis=1).sum())
