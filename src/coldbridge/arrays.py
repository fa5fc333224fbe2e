"""Names for the kinds of array that pass between the stages, and a few operations that NumPy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]


def evenly_spaced_indices(count: int, most: int) -> Integers:
    """Return up to `most` indices below `count`, evenly spread from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def bounding_box(points: Floats) -> Floats:
    """Return the least and the greatest corner of some points, which are given as [point, axis]."""
    return np.array([points.min(axis=0), points.max(axis=0)])


def triangle_normals(corners: Floats) -> Floats:
    """Return the normal of the first three of […, corner, axis]. Its length is twice their triangle's area."""
    return np.cross(corners[..., 1, :] - corners[..., 0, :], corners[..., 2, :] - corners[..., 0, :])


def enumerate_groups(counts: Integers) -> tuple[Integers, Integers]:
    """Return each member's group and its index in that group, for groups of these sizes.

    The sizes [2, 3] give [0, 0, 1, 1, 1] and [0, 1, 0, 1, 2].
    """
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]
