"""A space as plain linear cells between its nodes, for pictures and files."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.steady import Steady
from coldbridge.meshing.mesh import ADIABATIC

_CELL_TYPES = {
    (1,): ("line", [0, 1], [1], [1, 0]),
    (2,): ("triangle", [0, 1, 2], [1, 2], [0, 2, 1]),
    (3,): ("tetra", [0, 1, 2, 3], [1, 2, 3], [0, 2, 1, 3]),
    (2, 1): ("wedge", [0, 2, 4, 1, 3, 5], [1, 2, 3], [3, 4, 5, 0, 1, 2]),
    (1, 1, 1): ("hexahedron", [0, 4, 6, 2, 1, 5, 7, 3], [1, 3, 4], [4, 5, 6, 7, 0, 1, 2, 3]),
}
"""By the factors' dimensions: meshio's name, its order of the corners, corner 0's neighbours, and the mirror image."""


def orient_cells(space: Space, corners: Integers) -> tuple[str, Integers]:
    """Reorder the nodes of cells from a mesh's order to Gmsh's, with positive volume. Return also meshio's name."""
    name, order, neighbours, mirrored = _CELL_TYPES[tuple(factor.dimension for factor in space.mesh.factors)]
    cells = corners[:, order]
    is_inverted = _is_inverted(space, cells, neighbours)
    cells[is_inverted] = cells[is_inverted][:, mirrored]
    return name, cells


def _is_inverted(space: Space, cells: Integers, neighbours: list[int]) -> Booleans:
    """Tell for each [cell, corner] whether the edges from corner 0 to its neighbours span a negative volume."""
    return np.asarray(np.linalg.det(space.points[cells[:, neighbours]] - space.points[cells[:, :1]]) < 0)


@dataclass(frozen=True, eq=False)
class Grid:
    """The linear cells. Each material has points of its own, since the heat flux jumps between materials."""

    space: Space

    @property
    def dimension(self) -> int:
        return self.space.mesh.dimension

    @cached_property
    def material_names(self) -> list[str]:
        return list(dict.fromkeys(self.space.mesh.materials))

    @cached_property
    def _cell_materials(self) -> Integers:
        """Return the index into `material_names` for each cell of the mesh."""
        return np.array([self.material_names.index(name) for name in self.space.mesh.materials])[self.space.mesh.parts]

    @cached_property
    def _keys(self) -> Integers:
        """Return one number for each point, which encodes its material and its node."""
        keys = np.sort(self._cell_materials[:, None] * self.space.size + self.space.nodes, axis=None)
        return keys[np.diff(keys, prepend=-1) > 0]  # `np.unique` hashes, which takes twenty times as long.

    def _point_numbers(self, materials: Integers, nodes: Integers) -> Integers:
        return np.searchsorted(self._keys, materials[:, None] * self.space.size + nodes).astype(np.int32)

    @cached_property
    def _cell_points(self) -> Integers:
        """Return the points of the mesh's cells, as [cell, node]."""
        return self._point_numbers(self._cell_materials, self.space.nodes)

    @cached_property
    def nodes(self) -> Integers:
        """Return the node of each point, so that `field[nodes]` is a field at the points."""
        return self._keys % self.space.size

    @cached_property
    def points(self) -> Floats:
        """Return the coordinates as [point, axis], mm."""
        return 1000 * self.space.points[self.nodes]

    @cached_property
    def materials(self) -> Integers:
        """Return the index into `material_names` for each linear cell."""
        return np.repeat(self._cell_materials, len(self.space.cell.pieces))

    @cached_property
    def cells(self) -> tuple[str, Integers]:
        """Return meshio's name for the cells' type, and their points as [cell, corner]."""
        space = self.space
        name, order, neighbours, mirrored = _CELL_TYPES[tuple(factor.dimension for factor in space.mesh.factors)]
        pieces = space.cell.pieces[:, order]
        # Turn the pieces to suit the first cell. Any other cell needs either the same, or the mirror image of each.
        is_inverted = _is_inverted(space, space.nodes[0, pieces], neighbours)
        pieces[is_inverted] = pieces[is_inverted][:, mirrored]
        is_mirrored = _is_inverted(space, space.nodes[:, pieces[0]], neighbours)
        cells = self._cell_points.take(pieces, axis=1)
        cells[is_mirrored] = self._cell_points[is_mirrored].take(pieces[:, mirrored], axis=1)
        return name, cells.reshape(-1, len(order))

    def surface(self, environment: str) -> Integers:
        """Return the points of the segments or triangles that meet an environment, as [piece, vertex]."""
        surfaces = np.array([fill.name == environment for fill in self.space.mesh.surfaces])
        groups = Face.of(self.space, surfaces).groups
        numbers = [self._point_numbers(self._cell_materials[facets.cells], facets.nodes) for facets in groups]
        pieces = [points[:, facets.side.pieces] for points, facets in zip(numbers, groups, strict=True)]
        return np.vstack([group.reshape(-1, self.dimension) for group in pieces])

    @cached_property
    def adiabatic(self) -> Floats:
        """Return the segments or triangles that meet no environment, as [piece, vertex, axis], mm."""
        mesh = self.space.mesh
        groups = self.space.facets((mesh.neighbours < 0) & (mesh.tags == ADIABATIC))
        pieces = Face(groups, self.space.size).pieces if groups else np.empty((0, self.dimension), int)
        return np.asarray(1000 * self.space.points[pieces])

    def heat_flux(self, field: Floats, conductivity: Floats) -> Floats:
        """Return q = −λ∇T as [point, axis], W/m²: the mean of the cells at each point. λ is [cell, node or 1, axis]."""
        flux = -conductivity * self.space.gradients(field)
        points = self._cell_points.ravel()
        sums = [np.bincount(points, flux[:, :, axis].ravel()) for axis in range(self.dimension)]
        return np.asarray(np.transpose(sums / np.bincount(points)))


@dataclass(frozen=True)
class Field:
    """A temperature field on linear cells."""

    grid: Grid
    temperature: Floats
    """The temperature of each point, °C."""
    heat_flux: Floats
    """[point, axis], W/m²."""


def build_field(steady: Steady) -> Field:
    """Return a steady state on linear cells. A conductivity that follows a table is taken at each node."""
    system, field = steady.system, steady.field
    grid, nodes = Grid(system.space), system.space.nodes
    conductivity = np.repeat(system.matrices.conductivity[:, None], nodes.shape[1], axis=1)
    for part, medium in enumerate(system.physics.media):
        if curve := medium.conductivity_curve:
            cells = system.space.mesh.parts == part
            conductivity[cells] = curve.at(field[nodes[cells]])[:, :, None]
    return Field(grid, field[grid.nodes], grid.heat_flux(field, conductivity))
