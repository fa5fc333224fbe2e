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
            images = mesh.cells + len(mesh.factors[index].cells) * (np.arange(len(mesh.factors)) == index)
            factors = tuple(with_image(own, mirror) if own is mesh.factors[index] else own for own in mesh.factors)
            mesh = replace(
                _rows(mesh, np.tile(np.arange(len(images)), 2)), factors=factors, cells=np.vstack([mesh.cells, images])
            )
        return mesh


def with_image(half: Simplices, mirror: Mirror) -> Simplices:
    """Each vertex is numbered just before its image, so that a cell's image has its vertices in rising order too."""
    images = mirror.images(half.points, half.axes)
    is_off = np.abs(images - half.points).max(axis=1) > _SAME
    used, cells = np.unique(np.vstack([2 * half.cells, 2 * half.cells + is_off[half.cells]]), return_inverse=True)
    points = np.stack([half.points, images], axis=1).reshape(-1, half.dimension)[used]
    whole = Simplices(points, cells.reshape(-1, half.dimension + 1), half.axes)
    if half.bulges is None or half.misfits is None:
        return whole
    bulges = np.vstack([half.bulges, mirror._replace(position=0).images(half.bulges, half.axes)])
    return replace(whole, bulges=bulges, misfits=np.tile(half.misfits, 2))


def reduce_by_symmetry(mesh: Mesh) -> tuple[Mesh, SymmetryReduction]:
    """About each middle plane that no cell crosses, and beyond which lie the same cells, parts and surfaces."""
    mirrors = []
    for axis, position in enumerate(mesh.bounds().mean(axis=0)) if mesh.seams is None else ():
        if _is_symmetric(mesh, mirror := Mirror(axis, float(position))):
            index = _factor_along(mesh, axis)
            factor, mesh = mesh.factors[index], _rows(mesh, np.flatnonzero(mesh.centres[:, axis] < position))
            kept, mesh.cells[:, index] = np.unique(mesh.cells[:, index], return_inverse=True)
            mesh = replace(mesh, factors=tuple(factor.part(kept) if own is factor else own for own in mesh.factors))
            mirrors.append(mirror)
    return mesh, SymmetryReduction(tuple(mirrors))


def _factor_along(mesh: Mesh, axis: int) -> int:
    return next(index for index, factor in enumerate(mesh.factors) if axis in factor.axes)


def _rows(mesh: Mesh, rows: np.ndarray) -> Mesh:
    shares = None if mesh.film_shares is None else mesh.film_shares[rows]
    return replace(mesh, cells=mesh.cells[rows], parts=mesh.parts[rows], tags=mesh.tags[rows], film_shares=shares)


def _is_symmetric(mesh: Mesh, mirror: Mirror) -> bool:
    factor, axes = mesh.factors[_factor_along(mesh, mirror.axis)], tuple(range(mesh.dimension))
    if mesh.dimension == 1 or abs(mesh.centres[:, mirror.axis].mean() - mirror.position) > _SAME:
        return False
    beyond = factor.points[factor.cells, factor.axes.index(mirror.axis)] - mirror.position
    if ((beyond.min(axis=1) < -_SAME) & (beyond.max(axis=1) > _SAME)).any():
        return False
    cells, sides = np.nonzero(mesh.tags != ADIABATIC)
    corners = mesh.corner_points(np.arange(mesh.corners.max() + 1)) if mesh.shear else mesh.centres[:0]
    if len(corners) and KDTree(corners).query(mirror.images(corners, axes))[0].max() > 10 * _SAME:
        return False
    for centres, labels, sizes in (
        (mesh.centres, mesh.parts, mesh.true_measures),
        (mesh.facets(cells, sides)[0], mesh.tags[cells, sides], mesh.areas(cells, sides)),
    ):
        distances, twins = KDTree(centres).query(mirror.images(centres, axes), distance_upper_bound=2 * _SAME)
        if (
            np.isinf(distances).any()
            or (labels[twins] != labels).any()
            or not np.allclose(sizes[twins], sizes, 1e-4, 0)
        ):
            return False
    return True
