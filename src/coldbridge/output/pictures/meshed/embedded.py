"""The bars and other parts that lie within concrete, masonry or timber, where a picture would not show them."""

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.meshing.mesh import ADIABATIC, Mesh, components

_LEAST_FLANK = 50e-6
"""m². A part is embedded if it is covered on flanks of this area, as a 6 mm bar is 8 mm deep. A judgement."""


def embedded_cells(mesh: Mesh, is_solid: Booleans, is_host: Booleans) -> Booleans:
    """Tell which of the `is_solid` cells belong to a part that runs into another material, of the `is_host` cells.

    A part is a connected piece of one material. It runs into a bulkier material if that covers it from both sides
    along two axes. So a bracket on a wall is not embedded, and neither is a slab between two storeys of brick.
    """
    _, numbers = np.unique(mesh.materials, return_inverse=True)
    materials, neighbours = numbers[mesh.parts], mesh.neighbours.clip(-1)
    is_alike = np.append(materials, -1)[neighbours] == materials[:, None]
    cells, sides = np.nonzero(is_solid[:, None] & ~is_alike & np.append(is_host, False)[neighbours])
    if not len(cells):
        return np.zeros_like(is_solid)
    inner_cells, inner_sides = np.nonzero(is_solid[:, None] & is_alike)
    parts = components(len(materials), inner_cells, neighbours[inner_cells, inner_sides])
    pairs = np.column_stack([parts[cells], materials[neighbours[cells, sides]]])
    contacts, contact = np.unique(pairs, axis=0, return_inverse=True)
    part, host = contacts.T
    covered = _projected_areas(mesh, cells, sides, contact.ravel(), len(contacts))
    # A bar that a plane of symmetry halves is covered beyond that plane as it is on this side.
    cells, sides = np.nonzero(is_solid[:, None] & (neighbours < 0) & (mesh.tags == ADIABATIC))
    mirrored = _projected_areas(mesh, cells, sides, parts[cells], parts.max() + 1)[part]
    covered += np.minimum(mirrored, covered[:, ::-1])
    is_surrounded = np.median(covered.min(axis=1), axis=1) > _LEAST_FLANK
    is_smaller = np.bincount(parts, mesh.measures)[part] < np.bincount(materials, mesh.measures)[host]
    return np.isin(parts, part[is_surrounded & is_smaller])


def _projected_areas(mesh: Mesh, cells: Integers, sides: Integers, groups: Integers, count: int) -> Floats:
    """Sum the areas, m², that groups of facets show to each direction, as [group, forward or backward, axis]."""
    sums = np.zeros((count, 2, 3))
    if len(cells):
        _, normals, areas = mesh.facets(cells, sides)
        np.add.at(sums, groups, areas[:, None, None] * np.stack([normals, -normals], axis=1).clip(0))
    return sums
