"""A space as plain linear cells between its nodes, for pictures and files."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.steady import Steady
from coldbridge.meshing.mesh import ADIABATIC

_KINDS = {
    (1,): ("line", [0, 1], [1], [1, 0]),
    (2,): ("triangle", [0, 1, 2], [1, 2], [0, 2, 1]),
    (3,): ("tetra", [0, 1, 2, 3], [1, 2, 3], [0, 2, 1, 3]),
    (2, 1): ("wedge", [0, 2, 4, 1, 3, 5], [1, 2, 3], [3, 4, 5, 0, 1, 2]),
    (1, 1, 1): ("hexahedron", [0, 4, 6, 2, 1, 5, 7, 3], [1, 3, 4], [4, 5, 6, 7, 0, 1, 2, 3]),
}
"""For each product: meshio's name, its order of the corners, the neighbours of corner 0, and its mirror image."""


def oriented(space: Space, corners: Integers) -> tuple[str, Integers]:
    """Cells, given by nodes in the order of a mesh cell's corners, in Gmsh's order and with positive volume."""
    name, order, neighbours, mirrored = _KINDS[tuple(factor.dimension for factor in space.mesh.factors)]
    cells = corners[:, order]
    inverted = np.linalg.det(space.points[cells[:, neighbours]] - space.points[cells[:, :1]]) < 0
    cells[inverted] = cells[inverted][:, mirrored]
    return name, cells


@dataclass(frozen=True, eq=False)
class Grid:
    """Each material has points of its own, since the heat flux jumps between them."""

    space: Space

    @property
    def dimension(self) -> int:
        return self.space.mesh.dimension

    @cached_property
    def material_names(self) -> list[str]:
        return list(dict.fromkeys(self.space.mesh.materials))

    @cached_property
    def _materials(self) -> Integers:
        return np.array([self.material_names.index(name) for name in self.space.mesh.materials])[self.space.mesh.parts]

    @cached_property
    def _keys(self) -> Integers:
        return np.unique(self._materials[:, None] * self.space.size + self.space.nodes)

    def _points_of(self, materials: Integers, nodes: Integers) -> Integers:
        return np.searchsorted(self._keys, materials[:, None] * self.space.size + nodes).astype(np.int32)

    @cached_property
    def nodes(self) -> Integers:
        """For each point, its node: `field[nodes]` is a field at the points."""
        return self._keys % self.space.size

    @cached_property
    def points(self) -> Floats:
        """[point, axis], mm."""
        return 1000 * self.space.points[self.nodes]

    @cached_property
    def materials(self) -> Integers:
        """For each cell, an index into `material_names`."""
        return np.repeat(self._materials, len(self.space.cell.pieces))

    @cached_property
    def cells(self) -> tuple[str, Integers]:
        """meshio's name of their type, and [cell, corner] indices of points."""
        pieces = self.space.cell.pieces
        name, nodes = oriented(self.space, self.space.nodes[:, pieces].reshape(-1, pieces.shape[1]))
        return name, self._points_of(self.materials, nodes)

    def surface(self, environment: str) -> Integers:
        """[piece, vertex] indices of points: the segments or triangles that meet an environment."""
        surfaces = np.array([fill.name == environment for fill in self.space.mesh.surfaces])
        groups = Face.of(self.space, surfaces).groups
        pieces = [self._points_of(self._materials[own.cells], own.nodes)[:, own.side.pieces] for own in groups]
        return np.vstack([own.reshape(-1, self.dimension) for own in pieces])

    @cached_property
    def adiabatic(self) -> Floats:
        """[piece, vertex, axis], mm: the segments or triangles that meet no environment."""
        mesh = self.space.mesh
        groups = self.space.facets((mesh.neighbours < 0) & (mesh.tags == ADIABATIC))
        pieces = [own.nodes[:, own.side.pieces].reshape(-1, self.dimension) for own in groups]
        return np.asarray(1000 * self.space.points[np.vstack([np.empty((0, self.dimension), int), *pieces])])

    def heat_flux(self, field: Floats, conductivity: Floats) -> Floats:
        """[point, axis], W/m², averaged over the cells at each point. `conductivity` is [cell, node or 1, axis]."""
        flux = -conductivity * self.space.gradients(field)
        points = self._points_of(self._materials, self.space.nodes).ravel()
        sums = [np.bincount(points, flux[:, :, axis].ravel()) for axis in range(self.dimension)]
        return np.asarray(np.transpose(sums / np.bincount(points)))


@dataclass(frozen=True)
class Field:
    """A temperature field on linear cells."""

    grid: Grid
    temperature: Floats
    """At each point, °C."""
    heat_flux: Floats
    """[point, axis], W/m²."""


def field_of(steady: Steady) -> Field:
    system, field = steady.system, steady.field
    grid, nodes = Grid(system.space), system.space.nodes
    conductivity = np.repeat(system.matrices.conductivity[:, None], nodes.shape[1], axis=1)
    for part, medium in enumerate(system.physics.media):
        if curve := medium.conductivity_curve:
            cells = system.space.mesh.parts == part
            conductivity[cells] = curve.at(field[nodes[cells]])[:, :, None]
    return Field(grid, field[grid.nodes], grid.heat_flux(field, conductivity))
