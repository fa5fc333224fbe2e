"""`mesh.msh`: the final mesh, in a form that a case can read again through `[mesh]`."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.grid import orient_cells
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.msh.file import Tagged, write_msh
from coldbridge.meshing.rods import has_corrected_film
from coldbridge.meshing.simplices import edge_keys
from coldbridge.output.outcome import Outcome

_FACETS = {2: ("line", [0, 1]), 3: ("triangle", [0, 1, 2]), 4: ("quad", [0, 1, 3, 2])}
"""The number of a facet's corners gives meshio's name for it, and the order of the corners around it."""
_EDGES = {
    "triangle": [[0, 1], [1, 2], [2, 0]],
    "tetra": [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
    "wedge": [[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5], [0, 4], [0, 5], [1, 5]],
}
"""Each second-order node lies between one of these pairs of corners. The order is the one meshio uses for Gmsh."""


def write_mesh(path: Path, outcome: Outcome) -> None:
    """Write the cells, in mm, in groups named by material and environment. Log what the file cannot hold."""
    mesh = replace(outcome.on_mesh.meshed.mesh, contacts=None)
    space = Space(mesh, 1)
    materials = list(dict.fromkeys(mesh.materials))
    parts = np.array([materials.index(name) for name in mesh.materials])[mesh.parts]
    surfaces = _surface_names(mesh)
    facets: list[Tagged] = []
    for group in space.boundary:
        shape, order = _FACETS[group.nodes.shape[1]]
        facets.append((shape, group.nodes[:, order], group.tags.astype(int)))
    points = space.points
    shape, cells = orient_cells(space, space.nodes)
    if mesh.is_curved:
        points, cells = _add_midside_nodes(space, shape, cells)
        shape += str(cells.shape[1])
    write_msh(path, 1000 * points, (shape, cells, parts), facets, (materials, surfaces))
    for advice in _rerun_advice(outcome, surfaces):
        logging.getLogger("coldbridge").warning("To run %s again, %s.", path.name, advice)


def _add_midside_nodes(space: Space, shape: str, cells: Integers) -> tuple[Floats, Integers]:
    """Return the points and the cells of second order, with a node in the middle of each edge."""
    quadratic = Space(space.mesh, 2)
    # Find on the first cell which quadratic node lies midway between each pair of corners.
    corners = space.points[space.nodes[0]]
    pairs = np.array(list(combinations(range(cells.shape[1]), 2)))
    straight = space.cell.values(quadratic.cell.nodes) @ corners
    midside = np.linalg.norm(straight - corners[pairs].mean(axis=1)[:, None], axis=2).argmin(axis=1)
    # Look up the edges of the oriented cells among those pairs, and number the nodes that they use.
    keys, first = np.unique(edge_keys(space.nodes[:, pairs]), return_index=True)
    edges = first[np.searchsorted(keys, edge_keys(cells[:, _EDGES[shape]]))]
    used, added = np.unique(quadratic.nodes[:, midside].ravel()[edges], return_inverse=True)
    return np.vstack([space.points, quadratic.points[used]]), np.hstack([cells, len(space.points) + added])


def _surface_names(mesh: Mesh) -> list[str]:
    """Name the group of each surface. A surface with its own resistance gets its own group."""
    return [fill.name if fill.resistance is None else f"{fill.name} R={fill.resistance:g}" for fill in mesh.surfaces]


def _rerun_advice(outcome: Outcome, surfaces: list[str]) -> Iterator[str]:
    """Yield what a case must add to give the same results from the saved mesh."""
    meshed, mesh = outcome.on_mesh.meshed, outcome.on_mesh.meshed.mesh
    for tag, (fill, group) in enumerate(zip(mesh.surfaces, surfaces, strict=True)):
        if fill.resistance is not None and (mesh.tags == tag).any():
            resistance = f"surface_resistance = {fill.resistance:g}"
            yield f'define the environment "{group}" like "{fill.name}", but with {resistance}'
    for name, sheet in meshed.sheets.items():
        values = ", ".join(f"{value:.6g}" for value in sheet.medium.conductivity[: mesh.dimension])
        keys = f"conductivity = [{values}]"
        if capacity := sheet.medium.capacity:
            keys += f", density = {capacity / 1000:.6g}, specific_heat = 1000"
        if source := sheet.medium.source:
            keys += f", heat_source = {source:.6g}"
        yield f'define the homogenised sheet under [materials]: "{name}" = {{ {keys} }}'
    if has_corrected_film(mesh):
        yield "note that round rods are saved as square bars, whose faces are 13 % larger at an air or a contact"
    if outcome.case.contacts:
        yield "keep the case's contacts"
    if outcome.solution.model.geometry.joint_alone and any(medium.cavity for medium in meshed.physics.media):
        yield "note that the mesh holds only half of a cavity at the panel's edge, so it counts at the half width"
