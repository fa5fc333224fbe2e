"""Planes of symmetry: a mesh is folded to the part that must be solved, and unfolded to the whole again."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from coldbridge.arrays import Floats
from coldbridge.meshing.mesh import ADIABATIC, Mesh
from coldbridge.meshing.simplices import Simplices

_SAME = 2e-9
"""m; coordinates are rounded to half of this."""


class Mirror(NamedTuple):
    """A plane normal to an axis of the model, m. The part below it is kept."""

    axis: int
    position: float

    def images(self, points: Floats, axes: tuple[int, ...]) -> Floats:
        return np.where(np.equal(axes, self.axis), 2 * self.position - points, points)


@dataclass(frozen=True)
class SymmetryReduction:
    mirrors: tuple[Mirror, ...] = ()

    @property
    def copies(self) -> int:
        return int(2 ** len(self.mirrors))

    def folded(self, point: Floats) -> Floats:
        for mirror in self.mirrors:
            point = np.minimum(point, mirror.images(point, tuple(range(len(point)))))
        return point

    def unfolded(self, mesh: Mesh) -> Mesh:
        """Its cells are the part's, once for each copy, and each has its nodes in the same order."""
        for mirror in self.mirrors:
            index = _factor_along(mesh, mirror.axis)
            half, simplices = mesh.factors[index], mesh.cells[:, index]
            twice = mesh.take(np.tile(np.arange(len(simplices)), 2))
            mesh = twice.with_factor(index, with_image(half, mirror), np.append(simplices, simplices + len(half.cells)))
        return mesh


def with_image(half: Simplices, mirror: Mirror) -> Simplices:
    """Each vertex is numbered just before its image, so that a cell's image has its vertices in rising order too."""
    images = mirror.images(half.points, half.axes)
    is_off = np.abs(images - half.points).max(axis=1) > _SAME
    used, cells = np.unique(np.vstack([2 * half.cells, 2 * half.cells + is_off[half.cells]]), return_inverse=True)
    points = np.stack([half.points, images], axis=1).reshape(-1, half.dimension)[used]
    whole = Simplices(points, cells.reshape(-1, half.dimension + 1), half.axes)
    if half.midside_offsets is None or half.misfits is None:
        return whole
    bulges = np.vstack([half.midside_offsets, mirror._replace(position=0).images(half.midside_offsets, half.axes)])
    return replace(whole, midside_offsets=bulges, misfits=np.tile(half.misfits, 2))


def reduce_by_symmetry(mesh: Mesh) -> tuple[Mesh, SymmetryReduction]:
    """About each middle plane that no cell crosses, and beyond which lie the same cells, parts and surfaces."""
    mirrors = []
    for axis, position in enumerate(mesh.bounds().mean(axis=0)) if mesh.contacts is None else ():
        if _is_symmetric(mesh, mirror := Mirror(axis, float(position))):
            index = _factor_along(mesh, axis)
            mesh = mesh.take(np.flatnonzero(mesh.centres[:, axis] < position))
            kept, simplices = np.unique(mesh.cells[:, index], return_inverse=True)
            mesh = mesh.with_factor(index, mesh.factors[index].part(kept), simplices)
            mirrors.append(mirror)
    return mesh, SymmetryReduction(tuple(mirrors))


def _factor_along(mesh: Mesh, axis: int) -> int:
    return next(index for index, factor in enumerate(mesh.factors) if axis in factor.axes)


def _is_symmetric(mesh: Mesh, mirror: Mirror) -> bool:
    factor = mesh.factors[_factor_along(mesh, mirror.axis)]
    if mesh.dimension == 1 or abs(mesh.centres[:, mirror.axis].mean() - mirror.position) > _SAME:
        return False
    beyond = factor.points[factor.cells, factor.axes.index(mirror.axis)] - mirror.position
    if ((beyond.min(axis=1) < -_SAME) & (beyond.max(axis=1) > _SAME)).any():
        return False
    is_tagged = mesh.tags != ADIABATIC
    facets = mesh.facets(*np.nonzero(is_tagged))
    samples = [(mesh.centres, mesh.parts, mesh.measures), (facets.centres, mesh.tags[is_tagged], facets.areas)]
    if mesh.mapping.is_deformed.any():
        # Deformed cells may differ in shape though their centres match. The image is built from straight cells.
        corners = np.zeros(len(mesh.corner_points))
        samples += [(mesh.corner_points, corners, corners), (replace(mesh, shear=None).centres, *samples[0][1:])]
    for points, labels, sizes in samples:
        images = mirror.images(points, tuple(range(mesh.dimension)))
        distances, twins = KDTree(points).query(images, distance_upper_bound=10 * _SAME)
        if np.isinf(distances).any() or (labels[twins] != labels).any():
            return False
        if not np.allclose(sizes[twins], sizes, rtol=1e-4, atol=0):
            return False
    return True
