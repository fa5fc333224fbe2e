"""Planes of symmetry: a mesh is reduced to the part that must be solved, and mirrored to the whole again."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from coldbridge.arrays import Floats
from coldbridge.meshing.mesh import ADIABATIC, Mesh
from coldbridge.meshing.simplices import Simplices

_SAME, _SAME_IMAGE = 2e-9, 2e-8
"""m. Coordinates this close are equal: two steps of their rounding. An image is computed from several, so has more."""
_SAME_MEASURE = 1e-4
"""The relative slack on the measure of a cell or a side. Rounding changes that of a thin cell by so much."""


class Mirror(NamedTuple):
    """A plane normal to an axis of the model, m. The part below it is kept."""

    axis: int
    position: float

    def images(self, points: Floats, axes: tuple[int, ...]) -> Floats:
        """Return the images of points whose columns run along these axes."""
        return np.where(np.equal(axes, self.axis), 2 * self.position - points, points)


@dataclass(frozen=True)
class SymmetryReduction:
    """The planes at which a mesh was halved."""

    mirrors: tuple[Mirror, ...] = ()

    @property
    def copies(self) -> int:
        """Return how many copies of the reduced mesh make the whole."""
        return int(2 ** len(self.mirrors))

    def reduce_point(self, point: Floats) -> Floats:
        """Return the image of a point that lies in the reduced mesh."""
        for mirror in self.mirrors:
            point = np.minimum(point, mirror.images(point, tuple(range(len(point)))))
        return point

    def whole_mesh(self, mesh: Mesh) -> Mesh:
        """Return the whole mesh. It lists the reduced mesh's cells once for each copy, with their nodes in order."""
        for mirror in self.mirrors:
            index = _factor_along(mesh, mirror.axis)
            half, simplices = mesh.factors[index], mesh.cells[:, index]
            twice = mesh.take(np.tile(np.arange(len(simplices)), 2))
            mesh = twice.with_factor(index, add_image(half, mirror), np.append(simplices, simplices + len(half.cells)))
        return mesh


def add_image(half: Simplices, mirror: Mirror) -> Simplices:
    """Join a mesh to its image. Each vertex is numbered just before its own, so the cells' vertices still rise."""
    images = mirror.images(half.points, half.axes)
    is_off = np.abs(images - half.points).max(axis=1) > _SAME
    used, cells = np.unique(np.vstack([2 * half.cells, 2 * half.cells + is_off[half.cells]]), return_inverse=True)
    points = np.stack([half.points, images], axis=1).reshape(-1, half.dimension)[used]
    whole = Simplices(points, cells.reshape(-1, half.dimension + 1), half.axes)
    if half.midside_offsets is None or half.misfits is None:
        return whole
    offsets = np.vstack([half.midside_offsets, Mirror(mirror.axis, 0).images(half.midside_offsets, half.axes)])
    return replace(whole, midside_offsets=offsets, misfits=np.tile(half.misfits, 2))


def reduce_by_symmetry(mesh: Mesh) -> tuple[Mesh, SymmetryReduction]:
    """Halve a mesh at each middle plane of symmetry. A mesh with contacts stays whole."""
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
    """Tell whether no cell crosses a plane, and the same cells, parts and surfaces lie on both its sides."""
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
        zeros, unsheared = np.zeros(len(mesh.corner_points)), replace(mesh, shear=None)
        samples += [(mesh.corner_points, zeros, zeros), (unsheared.centres, mesh.parts, mesh.measures)]
    for points, labels, sizes in samples:
        images = mirror.images(points, tuple(range(mesh.dimension)))
        distances, twins = KDTree(points).query(images, distance_upper_bound=_SAME_IMAGE)
        if np.isinf(distances).any() or (labels[twins] != labels).any():
            return False
        if not np.allclose(sizes[twins], sizes, rtol=_SAME_MEASURE, atol=0):
            return False
    return True
