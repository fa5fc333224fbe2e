"""The cut planes of a 2D model, and the layers that each shows. Lengths are in mm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.geometry.regions.region import Fill
from coldbridge.meshing.hull import Hull
from coldbridge.meshing.mesh import Mesh

_PARALLEL = 2e-3
"""The sine of an angle that counts as none. About 0.1° allows for rounded coordinates."""
_ON_THE_CUT = 1e-3
"""mm. An edge that comes no farther from a cut plane than this is part of the cut plane."""
_WIDEST_STUD = 100.0
"""mm. Edges closer than this, and than the element is thick, are judged to bound the same stud."""


@dataclass(frozen=True, eq=False)
class CutPlane:
    """A straight adiabatic face, where the model is cut off from the rest of the building."""

    ends: Floats
    inward: Floats
    """The unit vector into the model."""
    layers: tuple[tuple[str, float], ...]
    """Each material with its thickness, from the first end to the second."""
    airs: tuple[Fill | None, Fill | None]
    """The air on the face at each end, if that face is at right angles to the cut."""
    face_lengths: tuple[float, float]
    """How far each of those faces runs straight on."""
    uniform_length: float
    """How far the layers run on unchanged."""
    changes: Floats
    """[change, start or end]: the distances between which something lies within the layers, such as a stud."""
    window_length: float
    """How far from the cut the faces of a window reach."""

    @property
    def thickness(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def is_window(self) -> bool:
        return any(air and air.is_window for air in self.airs)

    def reversed(self) -> "CutPlane":
        lengths = self.face_lengths[::-1]
        return replace(self, ends=self.ends[::-1], layers=self.layers[::-1], airs=self.airs[::-1], face_lengths=lengths)


def cut_planes(mesh: Mesh) -> list[CutPlane]:
    """Return each cut plane that an air reaches, once from each end. A 3D mesh gives none."""
    cuts = list(_one_way(mesh)) if mesh.dimension == 2 else []
    return cuts + [cut.reversed() for cut in cuts]


def _one_way(mesh: Mesh) -> Iterator[CutPlane]:
    # The edges are the facets that bound a part: [edge, end, axis].
    parts_beyond = np.where(mesh.neighbours < 0, -1, mesh.parts[mesh.neighbours])
    centres, normals, measures = mesh.facets(*np.nonzero(parts_beyond != mesh.parts[:, None]))
    halves = measures[:, None] / 2 * normals[:, ::-1] * (-1, 1)
    edges = 1000 * np.stack([centres - halves, centres + halves], axis=1)

    hull = Hull(mesh)
    faces = hull.flat_faces()
    is_window = np.array([*(fill.is_window for fill in mesh.surfaces), False])[hull.tags]
    for face in np.unique(faces[hull.is_bare]):
        facets = np.flatnonzero(faces == face)
        inward = -hull.normals[facets[0]]
        along = inward[::-1] * (-1, 1)
        facets = facets[np.argsort(hull.centres[facets] @ along)]
        ends = 1000 * (hull.centres[facets[[0, -1]]] + np.outer(hull.measures[facets[[0, -1]]] * (-0.5, 0.5), along))
        distances = (1000 * hull.centres - ends[0]) @ inward
        first_air, first_length = _adjoining_face(hull, faces, facets[0], -along, distances)
        second_air, second_length = _adjoining_face(hull, faces, facets[-1], along, distances)
        if not (first_air or second_air):
            continue

        thickness = float(np.linalg.norm(ends[1] - ends[0]))
        depths = (edges - ends[0]) @ inward
        offsets = (edges.mean(axis=1) - ends[0]) @ along
        crosses_layers = (np.abs(normals @ inward) > _PARALLEL) & (offsets > 0) & (offsets < thickness)
        spans = np.sort(depths[crosses_layers & (depths.max(axis=1) > _ON_THE_CUT)], axis=1)
        changes = _merge_spans(spans, min(_WIDEST_STUD, thickness))
        far_ends = distances + 500 * hull.measures * np.abs(hull.normals @ along)
        runs = groupby(facets, lambda facet: mesh.materials[mesh.parts[hull.cells[facet]]])
        yield CutPlane(
            ends,
            inward,
            tuple((material, round(1000 * float(hull.measures[list(run)].sum()), 6)) for material, run in runs),
            (first_air, second_air),
            (first_length, second_length),
            float(changes[:1, 0].min(initial=min(first_length, second_length))),
            changes,
            float(far_ends[is_window].max(initial=0)),
        )


def _merge_spans(spans: Floats, gap: float) -> Floats:
    """Merge the intervals, [interval, start or end], that lie no more than `gap` apart."""
    spans = spans[spans[:, 0].argsort()]
    farthest = np.maximum.accumulate(spans[:, 1])
    is_first = spans[:, 0] > np.append(-np.inf, farthest[:-1]) + gap
    return np.column_stack([spans[is_first, 0], farthest[np.roll(is_first, -1)]])


def _adjoining_face(
    hull: Hull, faces: Integers, facet: int, outward: Floats, distances: Floats
) -> tuple[Fill | None, float]:
    """Return the air on the face that adjoins a cut's last facet at right angles, and the length of that face.

    `distances` are those of the hull's facets from the cut. Without such a face there is no air, and no end.
    """
    for neighbour in hull.beside(facet):
        if not hull.is_bare[neighbour] and hull.normals[neighbour] @ outward > 1 - _PARALLEL**2:
            length = (distances + 500 * hull.measures)[faces == faces[neighbour]].max()
            return hull.mesh.surfaces[hull.tags[neighbour]], float(length)
    return None, np.inf
