"""Square bars that stand for round rods of the same area."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.geometry.regions.region import Region, owners
from coldbridge.meshing.mesh import ADIABATIC, JOINED, Mesh

_STEP_OFF, _SQUARE_TO_AXIS = 1e-4, 0.01
"""The step from a side to the region beside it, mm, which clears the rounding; and the largest component of a unit
normal along a bar, which tells the bar's flanks from its ends."""


def correct_perimeters(mesh: Mesh, regions: Sequence[Region]) -> Mesh:
    """Give the flanks of square bars the circle's perimeter, √π/2 of the square's, for their films and contacts."""
    rod_axes = np.array([*(-1 if region.rod_axis is None else region.rod_axis for region in regions), -1])
    if rod_axes.max() < 0:
        return mesh
    cells, sides = np.nonzero((mesh.neighbours < 0) | (mesh.parts[mesh.neighbours] != mesh.parts[:, None]))
    centres, normals, _ = mesh.facets(cells, sides)
    ratios = np.ones(mesh.tags.shape)
    for step in (-_STEP_OFF, _STEP_OFF):  # a rod of air is a bore, and lies outside the side
        axes = rod_axes[owners(regions, 1000 * centres + step * normals)]
        is_flank = (axes >= 0) & (np.abs(normals[np.arange(len(axes)), axes]) < _SQUARE_TO_AXIS)
        ratios[cells[is_flank], sides[is_flank]] = math.sqrt(math.pi) / 2
    return replace(mesh, perimeter_ratios=ratios)


def has_corrected_film(mesh: Mesh) -> bool:
    """Tell whether the flank of a square bar meets an air or a contact resistance."""
    has_film = (mesh.tags != ADIABATIC) | (mesh.contacts is not None and mesh.contacts != JOINED)
    return mesh.perimeter_ratios is not None and bool((mesh.perimeter_ratios[has_film] < 1).any())


def is_near_rod(points: Floats, rod: Region, axis: int, radii: float) -> Booleans:
    """Tell for each point, mm, whether it lies within so many radii of a rod's axis, or as far beyond its ends."""
    half_size = np.ptp(rod.bounds, axis=0) / 2
    reach = half_size + (radii - 1) * half_size[np.arange(3) != axis].max()
    return np.asarray((np.abs(points - rod.bounds.mean(axis=0)) < reach).all(axis=1))
