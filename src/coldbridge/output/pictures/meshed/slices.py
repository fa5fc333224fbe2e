"""Plane cuts through a 3D model."""

from typing import TYPE_CHECKING

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.deferred import Deferred
from coldbridge.fem.grid import Grid
from coldbridge.output.pictures.meshed.cut import Cut, level_line, liners_of
from coldbridge.solving.on_mesh import Meshed

if TYPE_CHECKING:
    from coldbridge.output.fields import contours
else:
    contours = Deferred("coldbridge.output.fields.contours")  # loads VTK, which 2D pictures do without

PLANES = {0: (2, 1), 1: (0, 2), 2: (0, 1)}
"""By the axis that a plane is normal to: the axes that run across and up in its picture."""
_NUDGE = 1e-3 * np.pi
"""mm; a plane that lies in the faces of cells would cut both neighbours or neither."""


def slice_through(
    meshed: Meshed, grid: Grid, point: Floats, normal: int, values: dict[str, Floats], patches: dict[str, Floats]
) -> Cut:
    """`values` are at the nodes of the grid's space, and `patches` are [triangle, corner, axis] by colour, mm."""
    points, plane, origin = 1000 * grid.space.points, list(PLANES[normal]), _nudged(meshed, point, normal)
    kind, cells = grid.cells
    beyond = (grid.points[:, normal] > origin[normal])[cells]
    crossed = beyond.any(axis=1) & ~beyond.all(axis=1)
    solid = contours.unstructured(kind, grid.nodes[cells[crossed]], points)
    solid.cell_data["material"] = grid.materials[crossed]
    solid.point_data.update(values)
    found = solid.slice(normal=np.eye(3)[normal], origin=origin, generate_triangles=True)

    def segments(shapes: Floats) -> Floats:
        corners = shapes.reshape(-1, 3)
        triangles = np.arange(len(corners)).reshape(-1, 3)
        return level_line(corners[:, plane], triangles, corners[:, normal], origin[normal])[0]

    liners = liners_of(meshed)
    is_cut = (liners[:, 0, normal] < origin[normal]) & (origin[normal] < liners[:, 1, normal])
    return Cut(
        np.array(found.points[:, plane], float),
        np.array(found.regular_faces),
        np.array(found.cell_data["material"]),
        grid.material_names,
        {name: np.array(found.point_data[name]) for name in values},
        PLANES[normal],
        {colour: segments(shapes) for colour, shapes in patches.items()},
        liners=liners[is_cut][:, :, plane],
        adiabatic=segments(grid.adiabatic),
        at=float(point[normal]),
    )


def _nudged(meshed: Meshed, point: Floats, normal: int) -> Floats:
    """A little along the normal: into the solid, and there into the better conductor, which is the bridge."""

    def merit(place: Floats) -> tuple[bool, float]:
        (cell, _), distance = meshed.mesh.locate(place / 1000)
        return 1000 * distance < _NUDGE / 2, meshed.physics.media[meshed.mesh.parts[cell]].conductivity[1]

    step = _NUDGE * np.eye(3)[normal]
    return np.asarray(max(point + step, point - step, key=merit))
