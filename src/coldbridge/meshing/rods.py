"""Square bars that stand for round rods of the same area."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Booleans
from coldbridge.geometry.regions.region import Region, owners
from coldbridge.meshing.mesh import ADIABATIC, Mesh


def with_true_perimeters(mesh: Mesh, regions: Sequence[Region]) -> Mesh:
    """Where a rod meets an air, its film has the circle's perimeter, √π/2 of the square's."""
    axes = np.array([*(-1 if region.rod_axis is None else region.rod_axis for region in regions), -1])
    if axes.max() < 0:
        return mesh
    cells, sides = np.nonzero(mesh.tags != ADIABATIC)
    centres, normals, _ = mesh.facets(cells, sides)
    shares = np.ones(mesh.tags.shape)
    for way in (-1, 1):  # a rod of air is a bore
        own = owners(regions, 1000 * centres + way * 1e-4 * normals)
        is_round = (axes[own] >= 0) & (np.abs(normals[np.arange(len(own)), axes[own]]) < 0.01)
        shares[cells[is_round], sides[is_round]] = math.sqrt(math.pi) / 2
    return replace(mesh, perimeter_ratios=shares)


def round_the_rods(mesh: Mesh, regions: Sequence[Region], axis: int) -> Booleans:
    """The cells within e times the radius of any rod along an axis."""
    found, centres = np.zeros(len(mesh.cells), bool), 1000 * mesh.centres
    for rod in (region for region in regions if region.rod_axis == axis):
        half = np.ptp(rod.bounds, axis=0) / 2
        reach = half + (math.e - 1) * np.delete(half, axis).max()
        found |= (np.abs(centres - rod.bounds.mean(axis=0)) < reach).all(axis=1)
    return found
