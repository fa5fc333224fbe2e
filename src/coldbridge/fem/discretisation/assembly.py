"""The global matrices of a space.

On intervals and triangles scikit-fem assembles them from the weak forms. In 3D that would take longer than the solve,
so there `kronecker` gives the same matrices from scikit-fem's integrals on one reference cell.
"""

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Floats
from coldbridge.fem.discretisation import forms, kronecker
from coldbridge.fem.discretisation.space import Space

_NO_CONTACTS = np.empty(0)


def conduction_matrix(space: Space, conductivity: Floats) -> csr_array:
    """Assemble ∫ λ∇u·∇v, for λ as [cell, axis]."""
    if space.mesh.dimension == 3:
        return kronecker.conduction_matrix(space, conductivity)
    return forms.conduction_matrix(space.bases, conductivity)


def capacity_matrix(space: Space, capacity: Floats) -> csr_array:
    """Assemble ∫ ρc u v, for ρc of each cell."""
    if space.mesh.dimension == 3:
        return kronecker.capacity_matrix(space, capacity)
    return forms.capacity_matrix(space.bases, capacity)


def facet_matrix(space: Space, films: Floats, resistances: Floats = _NO_CONTACTS) -> csr_array:
    """Assemble ∮ h u v for h of each of the mesh's surfaces, and add ∮ [u][v]/R if R of each contact is given."""
    if space.mesh.dimension == 3:
        return kronecker.facet_matrix(space, films, resistances)
    matrix = forms.film_matrix(space.bases, films)
    return matrix + forms.contact_matrix(space.bases, resistances) if len(resistances) else matrix
