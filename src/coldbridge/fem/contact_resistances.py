"""The sides across which cells are not in perfect contact, and the resistance of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.point_contacts import point_contacts
from coldbridge.meshing.mesh import JOINED, Mesh

_GAP = 1e-5
"""m. Round a contact with no thickness, the heat that passes through a third material grows without bound as the log
of the gap. So the faces that meet there get the resistance of this much of that material, half of it on each."""
_CLOSED = 1e-3
"""A side or a cell that the mapping shrinks below this fraction of its straight size stands for an edge."""
_APART = 1e3
"""m²·K/W. It parts two conductors that meet at such an edge."""
_FAR_BETTER = 40
"""From this contrast on, so much of a point contact's resistance lies within microns that refinement cannot settle."""


class Contacts(NamedTuple):
    """A mesh whose contacts are numbered, and their resistances, m²·K/W."""

    mesh: Mesh
    resistances: tuple[float, ...]
    points: Floats
    """The corners at which two conductors meet with nothing as good between them, m. No heat passes there."""


def find_contacts(mesh: Mesh, conductivities: Floats, resistances: Floats) -> Contacts:
    """Find the contacts, from each part's conductivity and the contact resistance of each pair of parts."""
    cells, sides = np.nonzero(mesh.neighbours >= 0)
    here, beyond = mesh.parts[cells], mesh.parts[mesh.neighbours[cells, sides]]
    poorer = np.minimum(conductivities[here], conductivities[beyond])
    is_tip = poorer > _FAR_BETTER * conductivities.min()
    is_tip[is_tip] = _is_closed(mesh, cells[is_tip], sides[is_tip])
    of_sides = np.where(is_tip, _APART, resistances[here, beyond])
    peaks, valleys = point_contacts(mesh, conductivities[mesh.parts])
    is_point = (peaks > _FAR_BETTER * valleys) | mesh.corners_on(cells[is_tip], sides[is_tip])
    if not (is_point.any() or of_sides.any()):
        return Contacts(mesh, (), np.empty((0, mesh.dimension)))
    is_at_a_rim = mesh.sides_at(is_point | mesh.corners_on(cells[of_sides > 0], sides[of_sides > 0]))[cells, sides]
    of_sides = np.where((of_sides == 0) & is_at_a_rim & (here != beyond), _GAP / 2 / poorer, of_sides)
    contacts, is_contact = np.full(mesh.tags.shape, JOINED), of_sides > 0
    distinct, contacts[cells[is_contact], sides[is_contact]] = np.unique(of_sides[is_contact], return_inverse=True)
    return Contacts(replace(mesh, contacts=contacts), tuple(distinct.tolist()), mesh.corner_points[is_point])


def _is_closed(mesh: Mesh, cells: Integers, sides: Integers) -> Booleans:
    """Tell which sides are the pointed end of a part: they have all but closed, and a cell beside them has not."""
    straight_areas = replace(mesh, shear=None).facets(cells, sides).areas
    is_open = mesh.measures > _CLOSED * mesh.mapping.straight_measures
    has_closed = mesh.facets(cells, sides).areas < _CLOSED * straight_areas
    return np.asarray(has_closed & (is_open[cells] | is_open[mesh.neighbours[cells, sides]]))
