"""What a shear adds to the matrices of prisms.

With z = ζ + s(x, y, ζ), a stretch j = 1 + ∂s/∂ζ and a slope g = ∇s, the form of conduction is
∫ λ j (∇u − g u′/j)·(∇v − g v′/j) + λ u′v′/j over the straight prism, where ′ is ∂/∂ζ.
"""

import numpy as np
from skfem.quadrature import get_quadrature

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.reference import Cell
from coldbridge.meshing.mesh import Mesh

_CELLS_AT_ONCE = 500


def sheared_cells(mesh: Mesh) -> Integers:
    if not mesh.shear:
        return np.empty(0, int)
    return np.flatnonzero(
        (np.abs(mesh.stretches - 1).max(axis=1) > 1e-9) | (np.abs(mesh.slopes).max(axis=(1, 2)) > 1e-9)
    )


def likeness(mesh: Mesh, conductivity: Floats) -> Floats:
    """[cell, axis]: with which the straight prisms conduct about as the sheared ones do."""
    if not mesh.shear:
        return conductivity
    stretch, is_axial = mesh.stretches.mean(axis=1, keepdims=True), np.arange(3) == mesh.shear.axis
    steepness = 1 + (mesh.slopes**2).sum(axis=2).mean(axis=1, keepdims=True)
    return np.asarray(conductivity * np.where(is_axial, steepness / stretch, stretch))


def added_stiffness(mesh: Mesh, cell: Cell, cells: Integers, conductivity: Floats) -> Floats:
    """[cell, node, node]; `conductivity` is [cell, axis] of these cells."""
    (triangle, line), (section, axis) = cell.elements, mesh.factors
    points, weights = get_quadrature(triangle.refdom, 2 * cell.order)
    values, slopes = triangle.values(points.T), triangle.slopes(points.T)
    along, lumps = line.slopes(line.doflocs)[0], np.diag(line.mass)
    found = np.empty((len(cells), *cell.mass.shape))
    for rows in np.array_split(np.arange(len(cells)), 1 + len(cells) // _CELLS_AT_ONCE):
        own = cells[rows]
        scale = 2 * mesh.measures[own, None] * weights  # [cell, point]
        stretch = mesh.stretches[own] @ np.vstack([1 - points.sum(axis=0), points])
        across, slope = conductivity[rows][:, section.axes], line.barycentric @ mesh.slopes[own]  # [cell, level, axis]
        lengths = 1 / axis.gradients[mesh.cells[own, 1], 1:]  # negative where an interval runs backward
        gradients = np.einsum("rqi,cra->caqi", slopes, section.gradients[mesh.cells[own, 0], 1:], optimize=True)
        weighted = gradients * (across[:, :, None] * (scale * (stretch - 1))[:, None])[..., None]
        local = np.kron((weighted.transpose(0, 1, 3, 2) @ gradients).sum(axis=1), line.mass)
        # Each level's u′ meets the in-plane gradient on that level alone.
        mixed = np.einsum(
            "caqi,cq,qj,cka->ckij", gradients, scale, values, slope * across[:, None] / lengths, optimize=True
        )
        mixed = np.einsum("ckij,kl->cikjl", mixed, lumps[:, None] * along).reshape(local.shape)
        axial = conductivity[rows][:, axis.axes, None]
        steep = (axial + (slope**2 * across[:, None]).sum(axis=2, keepdims=True)) / stretch[:, None] - axial
        masses = (steep * scale[:, None] / lengths**2) @ np.einsum("qi,qj->qij", values, values).reshape(
            len(weights), -1
        )
        masses = masses.reshape(len(own), len(lumps), *triangle.mass.shape)
        upright = np.einsum("ckij,klm->ciljm", masses, np.einsum("k,kl,km->klm", lumps, along, along), optimize=True)
        found[rows] = local - mixed - mixed.transpose(0, 2, 1) + upright.reshape(local.shape)
    return found


def stretched_mass(mesh: Mesh, cell: Cell, cells: Integers, side: int = 3) -> Floats:
    """[cell, node, node] over the straight measure: in the prisms, or on one of their three long sides."""
    (triangle, line), vertices = cell.elements, [vertex for vertex in range(3) if vertex != side]
    points, weights = get_quadrature((line if side < 3 else triangle).refdom, 2 * cell.order + 1)
    barycentric = np.zeros((len(weights), 3))
    barycentric[:, vertices] = np.column_stack([1 - points.sum(axis=0), points.T])
    values = triangle.values(barycentric[:, 1:])[:, triangle.steps[:, side] == 0 if side < 3 else slice(None)]
    of_vertices = np.einsum("q,qv,qi,qj->vij", weights / weights.sum(), barycentric, values, values)
    return np.asarray(np.tensordot(mesh.stretches[cells], np.kron(of_vertices, line.mass), 1))
