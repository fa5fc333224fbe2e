"""The open sides of a mesh, and how they join into faces."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.meshing.mesh import ADIABATIC, Mesh, components, groups

_SMOOTH = np.cos(np.radians(35))
_FLAT = np.sin(np.radians(1))


class Hull:
    """Every side that has no neighbour, in a list."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.cells, self._sides = np.nonzero(mesh.neighbours < 0)
        self.centres, self.normals, self.measures = mesh.facets(self.cells, self._sides)
        self.tags = mesh.tags[self.cells, self._sides]
        self.is_bare = self.tags == ADIABATIC

    @cached_property
    def _corners(self) -> csr_array:
        """[side, corner]: 1 where it has that corner."""
        on_side = np.zeros((len(self.mesh.sides), self.mesh.corners.shape[1]), bool)
        for side, row in enumerate(on_side):
            row[self.mesh.corners_of(side)] = True
        rows, columns = np.nonzero(on_side[self._sides])
        return coo_array((np.ones(len(rows)), (rows, self.mesh.corners[self.cells[rows], columns]))).tocsr()

    @cached_property
    def _pairs(self) -> tuple[Integers, Integers]:
        """The sides of one solid that share an edge, or in 2D a corner; both ways round."""
        shared = (self._corners @ self._corners.T).tocoo()
        pieces = self.mesh.pieces(np.zeros(len(self.mesh.cells), int))[self.cells]
        is_pair = (shared.data >= self.mesh.dimension - 1) & (shared.row != shared.col)
        is_pair &= pieces[shared.row] == pieces[shared.col]
        return shared.row[is_pair], shared.col[is_pair]

    def bounds(self, sides: Integers) -> Floats:
        """The least and the greatest corner, mm."""
        points = 1000 * self.mesh.corner_points[self._corners[sides].indices]
        return np.array([points.min(axis=0), points.max(axis=0)])

    def _joined(self, links: Booleans) -> Integers:
        return components(len(self.measures), self._pairs[0][links], self._pairs[1][links])

    def beside(self, sides: Integers | int) -> Integers:
        return self._pairs[1][np.isin(self._pairs[0], sides)]

    def flat_faces(self) -> Integers:
        """A number for each side, shared by those in one plane that are all bare or all meet one environment."""
        (one, other), names = self._pairs, np.array([*(fill.name for fill in self.mesh.surfaces), ""])[self.tags]
        return self._joined(
            ((self.normals[one] * self.normals[other]).sum(axis=1) > 1 - 1e-6) & (names[one] == names[other])
        )

    def voids(self) -> list[Integers]:
        """The closed shells of bare sides whose normals point inward."""
        outward = ((self.centres - self.centres[0]) * self.normals).sum(axis=1) * self.measures
        shells = groups(components(len(self.measures), *self._pairs))
        return [sides for sides in shells if outward[sides].sum() < 0 and self.is_bare[sides].all()]

    def no_cut_planes(self, chosen: Booleans) -> list[Integers]:
        """Stretches of the chosen bare sides that no plane could have cut, the largest first.

        A cut leaves a face that ends in an outer edge all round. This one runs on into an air, or into an inner edge.
        """
        one, other = self._pairs
        is_smooth = (self.normals[one] * self.normals[other]).sum(axis=1) > _SMOOTH
        step = self.centres[other] - self.centres[one]
        is_inner_edge = (step * self.normals[one]).sum(axis=1) > _FLAT * np.linalg.norm(step, axis=1)
        runs_on = is_smooth & ~self.is_bare[other]
        both = chosen[one] & chosen[other]
        faces, stretches = self._joined(both & is_smooth), self._joined(both)
        is_odd = np.isin(faces, faces[one[chosen[one] & (runs_on | (is_inner_edge & (both | ~self.is_bare[other])))]])
        odd = np.flatnonzero(is_odd)
        return sorted((odd[rows] for rows in groups(stretches[odd])), key=lambda sides: -self.measures[sides].sum())
