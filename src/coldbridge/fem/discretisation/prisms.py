"""The stiffness of prisms, applied cell by cell.

Its matrix has some 85 entries a row. To assemble that takes longer than all the iterations that follow.
"""

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Floats
from coldbridge.fem.discretisation.assembly import beside_the_products
from coldbridge.fem.discretisation.sheared import added_stiffness, sheared_cells
from coldbridge.fem.discretisation.space import Space


class PrismStiffness:
    """K ⊗ M + M ⊗ K in each cell, with the triangle's matrices first and the interval's second."""

    def __init__(self, space: Space, conductivity: Floats, films: Floats) -> None:
        mesh, (triangle, line) = space.mesh, space.cell.elements
        *in_plane, (_, _, axial) = space.directions(conductivity)
        terms = (space.factors[0].stiffness(axis)[mesh.cells[:, 0]] * own[:, None, None] for _, axis, own in in_plane)
        self._across, self._lumps = sum(terms), np.diag(line.mass)
        self._axial = (axial / mesh.factors[1].measures[mesh.cells[:, 1]])[:, None]
        self._along = np.kron(triangle.mass, line.stiffness)
        self._sheared = cells = sheared_cells(mesh)
        self._of_shear = added_stiffness(mesh, space.cell, cells, conductivity[cells]) if len(cells) else None
        self._rest = beside_the_products(space, conductivity, films)
        self._nodes, self._shape = space.nodes.astype(np.intp), (-1, *space.cell.shape)
        self.shape, self.dtype = self._rest.shape, self._rest.dtype

    def __matmul__(self, field: Floats) -> Floats:
        if field.ndim == 2:
            return np.transpose([self @ column for column in field.T])
        if np.iscomplexobj(field):
            return np.asarray(self @ field.real + 1j * (self @ field.imag))
        local = field.take(self._nodes)
        flows = local @ self._along
        flows *= self._axial
        across = self._across @ local.reshape(self._shape)
        flows += across.reshape(flows.shape) * np.tile(self._lumps, self._shape[1])
        if self._of_shear is not None:
            flows[self._sheared] += (self._of_shear @ local[self._sheared, :, None])[..., 0]
        return np.asarray(np.bincount(self._nodes.ravel(), flows.ravel(), len(field)) + self._rest @ field)


Stiffness = PrismStiffness | csr_array
