"""Where cells are not perfectly joined: contact resistances, and contacts in a point or along an edge."""

from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.meshing.mesh import Mesh, components

GAP = 1e-5
"""m. Round a contact with no thickness, the heat that passes through a third material grows without bound as the log
of the gap. So the faces that meet there get the resistance of this much of that material, half of it on each."""
_CLOSED, _APART = 1e-3, 1e3
_FAR_BETTER = 40
"""From this contrast on, so much of a point contact's resistance lies within microns that refinement cannot settle."""


def with_seams(mesh: Mesh, conductivities: Floats, resistances: Floats) -> tuple[Mesh, Floats]:
    """For each part a conductivity, and for each pair of them a contact resistance.

    Also gives the corners, m, at which two conductors meet with nothing as good between them. No heat passes there.
    """
    cells, sides = np.nonzero(mesh.neighbours >= 0)
    here, beyond = mesh.parts[cells], mesh.parts[mesh.neighbours[cells, sides]]
    contacts = resistances[here, beyond]
    peak, valley = pinches(mesh, conductivities[mesh.parts])
    pinched = peak > _FAR_BETTER * valley
    if mesh.shear:  # there a pointed end is a side that has all but closed
        widest = mesh.stretches.max(axis=1)
        is_tip = mesh.areas(cells, sides) < _CLOSED * mesh.facets(cells, sides)[2]
        is_tip &= np.maximum(widest[cells], widest[mesh.neighbours[cells, sides]]) > _CLOSED
        is_tip &= np.minimum(conductivities[here], conductivities[beyond]) > _FAR_BETTER * conductivities.min()
        pinched |= mesh.touching(cells[is_tip], sides[is_tip])
        contacts = np.where(is_tip, _APART, contacts)
    if not (pinched.any() or contacts.any()):
        return mesh, np.empty((0, mesh.dimension))
    at_a_rim = mesh.sides_at(pinched | mesh.touching(cells[contacts > 0], sides[contacts > 0]))[cells, sides]
    of_the_gap = GAP / 2 / np.minimum(conductivities[here], conductivities[beyond])
    seams = np.zeros(mesh.tags.shape)
    seams[cells, sides] = np.where((contacts == 0) & at_a_rim & (here != beyond), of_the_gap, contacts)
    return replace(mesh, seams=seams), mesh.corner_points(np.flatnonzero(pinched))


def pinches(mesh: Mesh, values: Floats) -> tuple[Floats, Floats]:
    """At each corner, from the cells' conductivities: the lesser of two peaks round it, and the valley between them.

    The peak is 0 where there is only one, and the valley is 0 where it is empty.
    """
    peak = _second_peaks(mesh, values)
    valley = np.full(len(peak), np.inf)
    np.minimum.at(valley, mesh.corners.ravel(), np.repeat(values, mesh.corners.shape[1]))
    return peak, np.where(valley < peak, valley, 0)


def _second_peaks(mesh: Mesh, values: Floats) -> Floats:
    """At each corner, the second highest of the conductivities that have no better neighbour round it; or 0."""
    corners, per_cell = mesh.corners, mesh.corners.shape[1]
    # A wedge is one cell at one of its corners. Join wedges of one conductivity, and see which groups are beaten.
    links, beaten = [], np.zeros(corners.size, bool)
    for side in range(len(mesh.sides)):
        cells = np.flatnonzero(mesh.neighbours[:, side] >= 0)
        beyond, on_side = mesh.neighbours[cells, side], mesh.corners_of(side)
        wedges = cells[:, None] * per_cell + on_side
        beaten[wedges[values[beyond] > values[cells]]] = True
        same = values[beyond] == values[cells]
        match = (corners[beyond[same], None, :] == corners[cells[same]][:, on_side, None]).argmax(axis=2)
        links.append([wedges[same].ravel(), (beyond[same, None] * per_cell + match).ravel()])
    group = components(corners.size, *np.hstack(links))
    peaks = np.unique(group, return_index=True)[1][np.bincount(group, beaten) == 0]
    corner, height = corners.ravel()[peaks], values[peaks // per_cell]
    highest_first = np.lexsort((-height, corner))
    lesser = highest_first[1:][np.diff(corner[highest_first]) == 0]
    found = np.zeros(corners.max() + 1)
    np.maximum.at(found, corner[lesser], height[lesser])
    return found
