"""The connected patches of a face on which a field lies below a threshold."""

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.readings import Patch
from coldbridge.meshing.mesh import components, groups


def patches_below(faces: dict[str, Face], points: Floats, field: Floats, name: str, threshold: float) -> list[Patch]:
    """Find the patches of the named face, for the nodes' `points` in mm. Their rims are linear between the nodes."""
    face = faces[name]
    values, coldest = field.copy(), face.lowest(field)
    if coldest.read(field) >= threshold:
        return []
    # A dip between the nodes must still make its patch.
    nearest = coldest.nodes[coldest.weights.argmax()]
    values[nearest] = min(values[nearest], coldest.read(field))
    pieces = np.take_along_axis(face.pieces, np.argsort(values[face.pieces], axis=1), axis=1)
    pieces = pieces[values[pieces[:, 0]] < threshold]
    is_below = values[pieces] < threshold
    labels = components(len(field), np.broadcast_to(pieces[:, :1], pieces.shape)[is_below], pieces[is_below])
    patches = []
    for rows in groups(labels[pieces[:, 0]]):
        shapes, lowest_nodes = _clip(pieces[rows], points, values - threshold), pieces[rows, 0]
        spot = coldest
        if nearest not in pieces[rows][is_below[rows]]:
            spot = face.near(lowest_nodes[[values[lowest_nodes].argmin()]]).lowest(field)
        patches.append(Patch(float(spot.read(field)), spot.read(points), _extent(shapes), shapes))
    return sorted(patches, key=lambda patch: tuple(patch.at.round(3)))


def _clip(pieces: Integers, points: Floats, excess: Floats) -> Floats:
    """Return the parts of simplices where `excess` is negative, as [shape, vertex, axis]. Vertices rise in `excess`."""
    count, corners = (excess[pieces] < 0).sum(axis=1), points[pieces]

    def crossing(rows: Booleans, inner: int, outer: int) -> Floats:
        low, high = excess[pieces[rows, inner], None], excess[pieces[rows, outer], None]
        return np.asarray((high * corners[rows, inner] - low * corners[rows, outer]) / (high - low))

    size = pieces.shape[1]
    shapes = [corners[count == size]]
    if size > 1:
        tip = count == 1
        shapes.append(np.stack([corners[tip, 0], *(crossing(tip, 0, outer) for outer in range(1, size))], axis=1))
    if size == 3:
        base = count == 2
        shapes.append(np.stack([corners[base, 0], corners[base, 1], crossing(base, 1, 2)], axis=1))
        shapes.append(np.stack([corners[base, 0], crossing(base, 1, 2), crossing(base, 0, 2)], axis=1))
    return np.concatenate(shapes)


def _extent(shapes: Floats) -> float | None:
    """Return the total length of segments, or the total area of triangles. Points have neither."""
    edges = shapes[:, 1:] - shapes[:, :1]
    if shapes.shape[1] == 1:
        return None
    sizes = edges[:, 0] if shapes.shape[1] == 2 else np.cross(edges[:, 0], edges[:, 1]) / 2
    return float(np.linalg.norm(sizes, axis=1).sum())
