"""The stream function of a 2D steady state. Its contours are heat-flow lines, with equal heat between them."""

import numpy as np
from scipy.sparse import coo_array

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.grid import Grid
from coldbridge.fem.linear.solvers import Direct
from coldbridge.fem.steady import Steady
from coldbridge.meshing.mesh import components
from coldbridge.output.pictures.meshed.cut import rims

_MOST_NODES = 40_000
"""Past this the mesh's own corners are close enough together for a picture."""


def stream_function(steady: Steady, grid: Grid) -> Floats | None:
    """At the nodes, W/m. None where heat appears within the solid or in a hole, or where none flows."""
    system, space = steady.system, steady.system.space
    if any(medium.source for medium in system.physics.media) or np.ptp(steady.field) < 1e-6:
        return None
    coarse = space.size > _MOST_NODES
    triangles = space.nodes[:, :3] if coarse else grid.nodes[grid.cells[1]]
    # The temperature jumps across a contact resistance, but the stream function does not.
    temperatures, triangles = steady.field[triangles], space.joined[triangles]
    pieces = components(space.size, triangles[:, [0, 0]].ravel(), triangles[:, 1:].ravel())
    edges = rims(triangles, np.zeros(len(triangles), int))[0]
    # Facets list their two ends first.
    open_edges = (
        [own.nodes[:, :2] for own in space.boundary] if coarse else [own.pieces for own in system.boundary.faces]
    )
    is_open = np.isin(
        edges @ (space.size, 1), np.sort(space.joined[np.vstack(open_edges)]).astype(np.int64) @ (space.size, 1)
    )
    loops, touched = components(space.size, *edges.T), edges[is_open, 0]
    if len(np.unique(loops[touched])) > len(np.unique(pieces[touched])):
        return None

    conductivity = system.matrices.conductivity.copy()
    for part, medium in enumerate(system.physics.media):
        if curve := medium.conductivity_curve:
            cells = space.mesh.parts == part
            conductivity[cells] = curve.at(steady.field[space.nodes[cells]].mean(axis=1))[:, None]
    conductivity = conductivity.repeat(len(triangles) // len(conductivity), axis=0)
    # No heat crosses an adiabatic stretch of the rim, so all its nodes share one value.
    unknowns = components(space.size, *edges[~is_open].T)
    anchors = unknowns[triangles[np.unique(pieces[triangles[:, 0]], return_index=True)[1], 0]]
    stream = _fitted(space.points[triangles], temperatures, conductivity, unknowns[triangles], anchors)
    found = np.zeros(space.size)
    found[triangles] = stream
    found = found[space.joined]
    if coarse:
        found[space.nodes] = stream @ space.factors[0].element.barycentric.T
    return found


def _fitted(
    corners: Floats, temperatures: Floats, conductivity: Floats, unknowns: Integers, anchors: Integers
) -> Floats:
    """[triangle, corner]: ψ whose curl is nearest the heat flux, in the norm weighted by resistivity."""
    sides = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    doubled = sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]
    curls, areas = sides / doubled[:, None, None], np.abs(doubled) / 2
    gradients = np.einsum("tc,tca->ta", temperatures, curls[:, :, ::-1] * (-1, 1))
    local = np.einsum("tia,tja,ta->tij", curls, curls, areas[:, None] / conductivity)
    loads = np.bincount(unknowns.ravel(), -np.einsum("tca,ta,t->tc", curls, gradients, areas).ravel())
    rows, columns = unknowns.repeat(3, axis=1).ravel(), np.tile(unknowns, 3).ravel()
    matrix = coo_array((local.ravel(), (rows, columns))).tocsr()
    free, solution = np.setdiff1d(unknowns, anchors), np.zeros(len(loads))
    solution[free] = Direct(matrix[free][:, free])(loads[free])
    return solution[unknowns]
