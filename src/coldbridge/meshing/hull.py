"""The open sides of a mesh, and how they join into faces."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from coldbridge.arrays import Booleans, Floats, Integers, bounding_box
from coldbridge.meshing.mesh import ADIABATIC, Mesh, components, groups

_COPLANAR_COSINE, _SMOOTH_COSINE = 1 - 1e-6, np.cos(np.radians(35))
"""Two sides lie in one plane if their normals differ by rounding alone. Below 35° they are judged to be on a curve."""
_INNER_EDGE_SINE = np.sin(np.radians(1))
"""An edge is an inner one if the next side rises from a side's plane by over 1°. Snapping may tilt a side by less."""
_ROUNDING, _ROUNDING_SINE = 1.5e-4, np.sin(np.radians(20))
"""Corners that were rounded to 0.1 mm may raise the next side by this much more, m, or tilt the end of a thin skin."""


class Hull:
    """A list of the sides that have no neighbour. A bare side is one that meets no environment."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.cells, self._sides = np.nonzero(mesh.neighbours < 0)
        self.centres, self.normals, self.measures = mesh.facets(self.cells, self._sides)
        self.tags = mesh.tags[self.cells, self._sides]
        self.is_bare = self.tags == ADIABATIC

    @cached_property
    def _incidence(self) -> csr_array:
        """Return the matrix [side, corner], which is 1 where the side has the corner."""
        corners = np.arange(self.mesh.corners.shape[1])
        is_on_side = np.array([np.isin(corners, self.mesh.corners_of(side)) for side in range(len(self.mesh.sides))])
        rows, columns = np.nonzero(is_on_side[self._sides])
        return coo_array((np.ones(len(rows)), (rows, self.mesh.corners[self.cells[rows], columns]))).tocsr()

    @cached_property
    def _pairs(self) -> Integers:
        """Return the sides of one solid that share an edge, or in 2D a corner, as [2, pair] and in both orders."""
        shared = (self._incidence @ self._incidence.T).tocoo()
        pieces = self.mesh.pieces()[self.cells]
        is_pair = (shared.data >= self.mesh.dimension - 1) & (shared.row != shared.col)
        return np.array(shared.coords)[:, is_pair & (pieces[shared.row] == pieces[shared.col])]

    def _join(self, is_link: Booleans | slice) -> Integers:
        """Number the groups of sides that some of the pairs link."""
        return components(len(self.measures), *self._pairs[:, is_link])

    def bounds(self, sides: Integers) -> Floats:
        """Return the least and the greatest corner of some sides, mm."""
        return bounding_box(1000 * self.mesh.corner_points[self._incidence[sides].indices])

    def beside(self, sides: Integers | int) -> Integers:
        """Return the sides that border on any of these."""
        return self._pairs[1, np.isin(self._pairs[0], sides)]

    def flat_faces(self) -> Integers:
        """Number the faces. The sides of a face lie in one plane, and are all bare or all meet one environment."""
        names = np.array([*(fill.name for fill in self.mesh.surfaces), ""])[self.tags[self._pairs]]
        return self._join((np.vecdot(*self.normals[self._pairs]) > _COPLANAR_COSINE) & (names[0] == names[1]))

    def voids(self) -> list[Integers]:
        """Return the closed shells of bare sides round a void. By the divergence theorem, ∮ x·n dA < 0 on those."""
        fluxes = np.vecdot(self.centres - self.centres[0], self.normals) * self.measures
        shells = groups(self._join(slice(None)))
        return [sides for sides in shells if fluxes[sides].sum() < 0 and self.is_bare[sides].all()]

    def unlike_cut_planes(self, is_chosen: Booleans) -> list[Integers]:
        """Return the patches of the chosen bare sides that no plane could have cut, the largest first.

        A cut leaves a face that ends in an outer edge all round. These run on into an air, or into an inner edge.
        """
        side, neighbour = self._pairs
        is_smooth = np.vecdot(self.normals[side], self.normals[neighbour]) > _SMOOTH_COSINE
        steps = self.centres[neighbour] - self.centres[side]
        distances = np.linalg.norm(steps, axis=1)
        slack = _INNER_EDGE_SINE * distances + np.minimum(_ROUNDING, _ROUNDING_SINE * distances)
        is_inner_edge = np.vecdot(steps, self.normals[side]) > slack
        are_chosen, meets_air = is_chosen[side] & is_chosen[neighbour], ~self.is_bare[neighbour]
        runs_on = (is_chosen[side] & meets_air & (is_smooth | is_inner_edge)) | (are_chosen & is_inner_edge)
        faces = self._join(are_chosen & is_smooth)
        uncut = np.flatnonzero(np.isin(faces, faces[side[runs_on]]))
        patches = [uncut[rows] for rows in groups(self._join(are_chosen)[uncut])]
        return sorted(patches, key=lambda sides: -self.measures[sides].sum())
