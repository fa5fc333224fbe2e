"""A mesh of intervals or triangles as scikit-fem's bases, with our numbers of the nodes and our cell mapping."""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import skfem
from skfem.generic_utils import OrientedBoundary

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.meshing.mesh import ADIABATIC, JOINED, Mesh
from coldbridge.meshing.simplices import Simplices

MESH_TYPES = {1: skfem.MeshLine1, 2: skfem.MeshTri1, 3: skfem.MeshTet1}
EXTRA_DEGREE = 2
"""Added to the quadrature of u·v in a deformed cell, where the mapping raises the degree of the integrand."""
_SKFEM_MESHES: WeakKeyDictionary[Simplices, Any] = WeakKeyDictionary()
"""Both orders use one mesh of scikit-fem, so that it finds its facets only once."""


def skfem_mesh(simplices: Simplices, cells: Integers | slice = slice(None)) -> Any:
    """Return some straight simplices as a mesh of scikit-fem."""
    arrays = np.ascontiguousarray(simplices.points.T), np.ascontiguousarray(simplices.cells[cells].T)
    mesh = MESH_TYPES[simplices.dimension](*arrays, validate=False)
    is_whole = simplices.dimension == 2 and np.array_equal(arrays[1].T, simplices.cells)
    return _SKFEM_MESHES.setdefault(simplices, mesh) if is_whole else mesh


class Bases:
    """The bases of one element over the cells, the surfaces and the contacts of a whole mesh."""

    def __init__(self, mesh: Mesh, element: Any, nodes: Integers) -> None:
        self._mesh, self._element = mesh, element
        self._straight = skfem_mesh(mesh.factors[0], mesh.cells[:, 0])
        # At a contact each side has nodes of its own, which scikit-fem's numbering cannot give.
        dofs = skfem.Dofs(self._straight, element)
        dofs.element_dofs, dofs.N = np.ascontiguousarray(nodes.T), int(nodes.max()) + 1
        self._options = {"dofs": dofs, "disable_doflocs": True}

    def for_gradients(self) -> Any:
        """Return a basis over the cells that integrates ∇u·∇v."""
        return self._over_cells(self._element.gradient_quadrature)

    def for_values(self) -> Any:
        """Return a basis over the cells that integrates u·v."""
        return self._over_cells(self._element.value_quadrature)

    def _over_cells(self, quadrature: tuple[Floats, Floats]) -> Any:
        if not self._mesh.is_curved:
            return skfem.CellBasis(self._straight, self._element, quadrature=quadrature, **self._options)
        mapping, degree = _CurvedMapping(self._straight, self._mesh), 2 * self._element.maxdeg + EXTRA_DEGREE
        return skfem.CellBasis(self._straight, self._element, mapping, degree, **self._options)

    @cached_property
    def on_surfaces(self) -> tuple[Any, Integers]:
        """Return a basis over the facets that meet an environment, and the tag of each."""
        is_tagged = self._mesh.tags != ADIABATIC
        return self._over_facets(is_tagged, beyond=False), self._mesh.tags[is_tagged]

    @cached_property
    def on_contacts(self) -> tuple[list[Any], Integers]:
        """Return the bases on the two sides of the facets with a contact resistance, and the contact of each."""
        mesh = self._mesh
        assert mesh.contacts is not None
        is_contact = (mesh.contacts != JOINED) & (mesh.neighbours > np.arange(len(mesh.cells))[:, None])
        return [self._over_facets(is_contact, beyond) for beyond in (False, True)], mesh.contacts[is_contact]

    def _over_facets(self, chosen: Booleans, beyond: bool) -> Any:
        """Return a basis over the chosen [cell, side], with the functions of those cells or of the cells beyond."""
        straight, (cells, sides) = self._straight, np.nonzero(chosen)
        opposite_vertices = [sum(range(straight.dim() + 1)) - sum(facet) for facet in straight.refdom.facets]
        facets = straight.t2f[np.argsort(opposite_vertices)[sides], cells]
        is_second = (straight.f2t[0, facets] != cells) ^ beyond
        degree = 2 * self._element.maxdeg + EXTRA_DEGREE
        oriented = OrientedBoundary(facets, is_second.astype(int))
        basis = skfem.FacetBasis(straight, self._element, intorder=degree, facets=oriented, **self._options)
        for side in np.unique(sides) if self._mesh.is_curved else ():
            barycentric = np.insert(_barycentric(basis.X), side, 0, axis=1)
            vector_areas = self._mesh.mapping.vector_areas(cells[sides == side], side, [barycentric])
            basis.dx[sides == side] *= np.linalg.norm(vector_areas, axis=0)
        return basis


class _CurvedMapping(skfem.MappingAffine):  # type: ignore[misc]
    """scikit-fem's mapping to the straight cells, followed by ours to the true ones. It serves one quadrature."""

    def __init__(self, straight: Any, mesh: Mesh) -> None:
        super().__init__(straight)
        self._mesh = mesh
        self._jacobians: tuple[Floats, Floats] | None = None

    def _inverse_and_determinant(self, points: Floats) -> tuple[Floats, Floats]:
        if self._jacobians is None:
            cofactors, ratios = self._mesh.mapping.deformation(np.arange(len(self._mesh.cells)), [_barycentric(points)])
            self._jacobians = np.einsum("rbc,abcp->racp", self.invA, cofactors / ratios), self.detA[:, None] * ratios
        return self._jacobians

    def invDF(self, points: Floats, tind: None = None) -> Floats:  # noqa: N802
        return self._inverse_and_determinant(points)[0]

    def detDF(self, points: Floats, tind: None = None) -> Floats:  # noqa: N802
        return self._inverse_and_determinant(points)[1]


def _barycentric(points: Floats) -> Floats:
    """Convert scikit-fem's reference points, as [axis, point], to [point, vertex]."""
    return np.column_stack([1 - points.sum(axis=0), points.T])
