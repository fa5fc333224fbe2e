"""`mesh.msh`: the final mesh, in a form that runs again from `[mesh]`."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.grid import oriented
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.msh.file import write_msh
from coldbridge.meshing.simplices import edge_keys
from coldbridge.output.outcome import Outcome

_FACETS = {2: ("line", [0, 1]), 3: ("triangle", [0, 1, 2]), 4: ("quad", [0, 1, 3, 2])}
"""By the number of corners: meshio's name, and the way round."""
_EDGES = {
    "triangle": [[0, 1], [1, 2], [2, 0]],
    "tetra": [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
    "wedge": [[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5], [0, 4], [0, 5], [1, 5]],
}
"""The corners between which the second-order nodes lie, in the order that meshio takes for Gmsh."""


def write_mesh(path: Path, outcome: Outcome) -> None:
    """Cells in mm, in groups named by material and environment. Warns of what the file cannot hold."""
    mesh = replace(outcome.on_mesh.meshed.mesh, seams=None)
    space = Space(mesh, 1)
    materials = list(dict.fromkeys(mesh.materials))
    parts = np.array([materials.index(name) for name in mesh.materials])[mesh.parts]
    surfaces = _surface_names(mesh)
    facets: list[tuple[str, Integers, Integers]] = []
    for group in space.boundary:
        shape, order = _FACETS[group.nodes.shape[1]]
        facets.append((shape, group.nodes[:, order], group.tags.astype(int)))
    points, (shape, cells) = space.points, oriented(space, space.nodes)
    if len(mesh.factors[0].curved):
        points, cells = _of_second_order(space, shape, cells)
        shape += str(cells.shape[1])
    write_msh(path, 1000 * points, shape, cells, materials, parts, facets, surfaces)
    for advice in _advice(outcome, surfaces):
        logging.getLogger("coldbridge").warning("To run %s again, %s.", path.name, advice)


def _of_second_order(space: Space, shape: str, cells: Integers) -> tuple[Floats, Integers]:
    """The points and the cells, with a node in the middle of each edge."""
    quadratic = Space(space.mesh, 2)
    corners, ends = space.points[space.nodes[0]], np.array(list(combinations(range(cells.shape[1]), 2)))
    straight = space.cell.to(quadratic.cell) @ corners
    middles = np.linalg.norm(straight - corners[ends].mean(axis=1)[:, None], axis=2).argmin(axis=1)
    keys, first = np.unique(edge_keys(space.nodes[:, ends]), return_index=True)
    wanted = first[np.searchsorted(keys, edge_keys(cells[:, _EDGES[shape]]))]
    used, added = np.unique(quadratic.nodes[:, middles].ravel()[wanted], return_inverse=True)
    return np.vstack([space.points, quadratic.points[used]]), np.hstack([cells, len(space.points) + added])


def _surface_names(mesh: Mesh) -> list[str]:
    """A surface with a resistance of its own gets a group of its own."""
    return [fill.name if fill.resistance is None else f"{fill.name} R={fill.resistance:g}" for fill in mesh.surfaces]


def _advice(outcome: Outcome, surfaces: list[str]) -> Iterator[str]:
    meshed, mesh = outcome.on_mesh.meshed, outcome.on_mesh.meshed.mesh
    for tag, (fill, group) in enumerate(zip(mesh.surfaces, surfaces, strict=True)):
        if fill.resistance is not None and (mesh.tags == tag).any():
            yield (
                f'define the environment "{group}" like "{fill.name}", '
                f"but with surface_resistance = {fill.resistance:g}"
            )
    for name, sheet in meshed.sheets.items():
        values = ", ".join(f"{value:.6g}" for value in sheet.medium.conductivity[: mesh.dimension])
        keys = f"conductivity = [{values}]"
        if capacity := sheet.medium.capacity:
            keys += f", density = {capacity / 1000:.6g}, specific_heat = 1000"
        if source := sheet.medium.source:
            keys += f", heat_source = {source:.6g}"
        yield f'define the homogenised sheet under [materials]: "{name}" = {{ {keys} }}'
    if outcome.case.contacts:
        yield "keep the case's contacts"
    if outcome.solution.model.geometry.joint_alone and any(medium.cavity for medium in meshed.physics.media):
        yield "note that a cavity at the panel's edge then counts at the half width that the mesh holds"
