"""What the cut planes of a 2D model show. Lengths are in mm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.geometry.regions.region import Fill
from coldbridge.meshing.hull import Hull
from coldbridge.meshing.mesh import Mesh

_PARALLEL = 2e-3
"""The sine of an angle that counts as none."""


@dataclass(frozen=True, eq=False)
class CutPlane:
    """A straight adiabatic face, from its first end to its second."""

    ends: Floats
    inward: Floats
    layers: tuple[tuple[str, float], ...]
    """Each material with its thickness."""
    airs: tuple[Fill | None, Fill | None]
    """What the faces at its two ends meet, if they run square to it."""
    runs: tuple[float, float]
    """How far each of those faces runs straight on."""
    plain: float
    """How far the section stays as it is."""
    changes: Floats
    """[change, start or end]: the stretches over which something lies within it, such as studs."""
    window: float
    """How far the faces of a window reach from it."""

    @property
    def thickness(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    def reversed(self) -> "CutPlane":
        return replace(self, ends=self.ends[::-1], layers=self.layers[::-1], airs=self.airs[::-1], runs=self.runs[::-1])


def cut_planes(mesh: Mesh) -> Iterator[CutPlane]:
    if mesh.dimension != 2:
        return
    hull = Hull(mesh)
    cells, sides = np.nonzero(np.where(mesh.neighbours < 0, -1, mesh.parts[mesh.neighbours]) != mesh.parts[:, None])
    centres, normals, measures = mesh.facets(cells, sides)
    borders = 1000 * (
        centres[:, None] + np.outer([-0.5, 0.5], measures).T[..., None] * (normals[:, None, ::-1] * (-1, 1))
    )
    faces, is_window = hull.flat_faces(), np.array([*(fill.is_window for fill in mesh.surfaces), False])[hull.tags]
    for face in np.unique(faces[hull.is_bare]):
        own = np.flatnonzero(faces == face)
        inward = -hull.normals[own[0]]
        along = inward[::-1] * (-1, 1)
        own = own[np.argsort(hull.centres[own] @ along)]
        ends = 1000 * (hull.centres[own[[0, -1]]] + np.outer(hull.measures[own[[0, -1]]] * (-0.5, 0.5), along))
        beside = [
            _beside(hull, faces, side, way * along, ends[0], inward) for side, way in ((own[0], -1), (own[-1], 1))
        ]
        if not any(air for air, _ in beside):
            continue
        depths, places = (borders - ends[0]) @ inward, (borders.mean(axis=1) - ends[0]) @ along
        crosses = (np.abs(normals @ inward) > _PARALLEL) & (places > 0) & (places < (ends[1] - ends[0]) @ along)
        spans = np.sort(depths[crosses & (depths.max(axis=1) > 1e-3)], axis=1)
        changes = _clustered(spans, min(100, float(np.linalg.norm(ends[1] - ends[0]))))
        plain = changes[:1, 0].min(initial=np.inf)
        reaches = (1000 * hull.centres - ends[0]) @ inward + 500 * hull.measures * np.abs(hull.normals @ along)
        names = (mesh.materials[part] for part in mesh.parts[hull.cells[own]])
        layers = groupby(zip(names, 1000 * hull.measures[own], strict=True), lambda pair: pair[0])
        (first, first_run), (second, second_run) = beside
        yield CutPlane(
            ends,
            inward,
            tuple((name, round(float(sum(size for _, size in pieces)), 6)) for name, pieces in layers),
            (first, second),
            (first_run, second_run),
            float(min(plain, *(run if air else np.inf for air, run in beside))),
            changes,
            float(reaches[is_window].max(initial=0)),
        )


def _clustered(spans: Floats, gap: float) -> Floats:
    spans = spans[spans[:, 0].argsort()]
    reach = np.maximum.accumulate(spans[:, 1])
    is_first = spans[:, 0] > np.append(-np.inf, reach[:-1]) + gap
    return np.column_stack([spans[is_first, 0], reach[np.roll(is_first, -1)]])


def _beside(
    hull: Hull, faces: Integers, side: int, outward: Floats, origin: Floats, inward: Floats
) -> tuple[Fill | None, float]:
    for other in hull.beside(side):
        if not hull.is_bare[other] and hull.normals[other] @ outward > 1 - _PARALLEL**2:
            own = faces == faces[other]
            run = ((1000 * hull.centres[own] - origin) @ inward + 500 * hull.measures[own]).max()
            return hull.mesh.surfaces[hull.tags[other]], float(run)
    return None, 0.0
