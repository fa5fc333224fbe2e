"""The stream function of a 2D steady state. Its contours are heat-flow lines, with equal heat between each two.

Where the heat flux q has no divergence, there is a function s with q = curl s = (∂s/∂y, −∂s/∂x).
"""

import numpy as np
from scipy.sparse import coo_array

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.grid import Grid
from coldbridge.fem.linear.solvers import SparseLU
from coldbridge.fem.steady import Steady
from coldbridge.meshing.mesh import components
from coldbridge.output.pictures.meshed.cut import boundary_edges

_MOST_NODES = 40_000
"""With more nodes than this, the corners of the cells alone lie close enough together for a picture."""


def stream_function(steady: Steady, grid: Grid) -> Floats | None:
    """Return the stream function at the nodes, W/m.

    Return None if no heat flows, or if there is no such function because heat enters within the solid or in a hole.
    """
    system, space = steady.system, steady.system.space
    if any(medium.source for medium in system.physics.media) or np.ptp(steady.field) < 1e-6:
        return None
    if corners_only := space.size > _MOST_NODES:
        triangles = space.nodes[:, :3]
        exposed = [facets.nodes[:, :2] for facets in space.boundary]  # a facet lists its two ends first
    else:
        triangles = grid.nodes[grid.cells[1]]
        exposed = [face.pieces for face in system.boundary.faces]
    temperatures = steady.field[triangles]
    # The temperature jumps across a contact resistance, but the stream function does not.
    triangles = space.joined[triangles]
    edges, _ = boundary_edges(triangles, np.zeros(len(triangles), int))
    exposed_edges = np.sort(space.joined[np.vstack(exposed)]).astype(np.int64)
    is_exposed = np.isin(edges @ (space.size, 1), exposed_edges @ (space.size, 1))
    bodies = components(space.size, triangles[:, [0, 0]].ravel(), triangles[:, 1:].ravel())
    boundary_loops = components(space.size, *edges.T)
    exposed_nodes = edges[is_exposed, 0]
    if len(np.unique(boundary_loops[exposed_nodes])) > len(np.unique(bodies[exposed_nodes])):
        return None

    conductivity = system.matrices.conductivity.copy()
    for part, medium in enumerate(system.physics.media):
        if curve := medium.conductivity_curve:
            cells = space.mesh.parts == part
            conductivity[cells] = curve.at(steady.field[space.nodes[cells]].mean(axis=1))[:, None]
    conductivity = conductivity.repeat(len(triangles) // len(conductivity), axis=0)
    # No heat crosses an adiabatic part of the boundary, so all its nodes share one unknown.
    unknowns = components(space.size, *edges[~is_exposed].T)[triangles]
    # The function is known only up to a constant, so one unknown of each body is set to zero.
    _, first_triangles = np.unique(bodies[triangles[:, 0]], return_index=True)
    at_corners = _fit(space.points[triangles], temperatures, conductivity, unknowns, unknowns[first_triangles, 0])
    at_nodes = np.zeros(space.size)
    at_nodes[triangles] = at_corners
    at_nodes = at_nodes[space.joined]
    if corners_only:
        at_nodes[space.nodes] = at_corners @ space.factors[0].element.barycentric.T
    return at_nodes


def _fit(corners: Floats, temperatures: Floats, conductivity: Floats, unknowns: Integers, fixed: Integers) -> Floats:
    """Return the piecewise linear s, as [triangle, corner], whose curl is nearest to the heat flux q = −λ∇T.

    The least-squares fit is weighted by the resistivity: ∫ curl v · λ⁻¹ curl s = −∫ curl v · ∇T for every v.
    """
    opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)  # the side that faces each corner
    determinants = opposite[:, 0, 0] * opposite[:, 1, 1] - opposite[:, 0, 1] * opposite[:, 1, 0]
    areas = np.abs(determinants) / 2
    curls = opposite / determinants[:, None, None]
    gradients = np.einsum("tc,tca->ta", temperatures, curls[:, :, ::-1] * (-1, 1))
    element_matrices = np.einsum("tia,tja,ta->tij", curls, curls, areas[:, None] / conductivity)
    loads = np.bincount(unknowns.ravel(), -np.einsum("tca,ta,t->tc", curls, gradients, areas).ravel())
    rows, columns = unknowns.repeat(3, axis=1).ravel(), np.tile(unknowns, 3).ravel()
    matrix = coo_array((element_matrices.ravel(), (rows, columns))).tocsr()
    free = np.setdiff1d(unknowns, fixed)
    solution = np.zeros(len(loads))
    solution[free] = SparseLU(matrix[free][:, free])(loads[free])
    return solution[unknowns]
