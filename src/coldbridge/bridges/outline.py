"""The outline of a 2D mesh: the edges of its materials, its faces in order, and the layers along any line.

Lengths are in mm. Everything is read off the mesh, so regions, drawings and mesh files are treated alike.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers
from coldbridge.geometry.regions.region import Fill
from coldbridge.meshing.mesh import ADIABATIC, Mesh, groups

ROUNDING = 0.3
"""mm. Two corners that were rounded to 0.1 mm, each in x and y, can be this far from where they should be."""
_CURVE_STEPS = 8
"""The chords for one curved side. They then stay within a small part of `ROUNDING` from its curve."""

Layers = tuple[tuple[str, float], ...]
"""Each material with its thickness."""


class Frame(NamedTuple):
    """Local axes: `along` an element, and `across` it."""

    origin: Floats
    along: Floats
    across: Floats

    @classmethod
    def of(cls, origin: Floats, along: Floats) -> "Frame":
        return cls(origin, along, np.array([-along[1], along[0]]))

    def local(self, points: Floats) -> Floats:
        """Return points, given as […, axis], as […, along and across]."""
        return np.asarray((points - self.origin) @ np.array([self.along, self.across]).T)

    def point(self, along: float, across: float) -> Floats:
        return np.asarray(self.origin + along * self.along + across * self.across)


class Position(NamedTuple):
    """A point of the boundary: its closed loop, and the distance along that loop, which has the solid on its left."""

    loop: int
    distance: float


@dataclass(frozen=True, eq=False)
class Face:
    """A straight part of the boundary. Its air is None if it is adiabatic."""

    air: Fill | None
    ends: Floats
    position: Position
    """Of its first end."""

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def frame(self) -> Frame:
        """Return axes at its first end, with `across` pointing into the solid."""
        return Frame.of(self.ends[0], (self.ends[1] - self.ends[0]) / self.length)

    def position_of(self, point: Floats) -> Position:
        along = float(np.clip(self.frame.local(point)[0], 0, self.length))
        return Position(self.position.loop, self.position.distance + along)


@dataclass(frozen=True)
class CrossSection:
    """What a straight line meets from one face of the solid to the other."""

    layers: Layers
    airs: tuple[Fill | None, Fill | None]
    depths: tuple[float, float]
    """The coordinates across of its two faces."""

    @property
    def thickness(self) -> float:
        return self.depths[1] - self.depths[0]

    def is_like(self, other: "CrossSection | None") -> bool:
        return other is not None and self.airs == other.airs and same_layers(self.layers, other.layers)


def same_layers(first: Layers, second: Layers) -> bool:
    """Tell whether two lists of layers differ by no more than rounding."""
    pairs = zip(first, second, strict=False)
    return len(first) == len(second) and all(a == b and abs(size - other) < ROUNDING for (a, size), (b, other) in pairs)


class Outline:
    """Each edge has one material on its left. An edge between two materials is listed once for each."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self._names, of_parts = np.unique(mesh.materials, return_inverse=True)
        self.materials: Integers = of_parts[mesh.parts]
        """A number for each cell, which is the same for all cells of one material."""
        beyond = np.where(mesh.neighbours < 0, -2 - mesh.tags, self.materials[mesh.neighbours])
        cells, sides = np.nonzero(beyond != self.materials[:, None])
        corners, paths = _directed_sides(mesh, cells, sides)
        pairs, labels = np.unique(np.c_[self.materials[cells], beyond[cells, sides]], axis=0, return_inverse=True)
        edges = [_merge(paths[rows]) for rows in groups(labels.ravel())]
        self.edges: Floats = np.concatenate(edges)
        """[edge, end, axis]"""
        self.labels: Integers = np.repeat(np.arange(len(pairs)), [len(ends) for ends in edges])
        """A number for each edge, which stands for what lies on its two sides."""
        self._within, self._beyond = pairs[self.labels].T
        self.is_adiabatic = self._beyond == -2 - ADIABATIC
        is_open = mesh.neighbours[cells, sides] < 0
        airs = [self._air(code) for code in beyond[cells, sides][is_open]]
        self.loops = [
            list(_straight_faces(number, paths[is_open][order], [airs[side] for side in order]))
            for number, order in enumerate(_loops(corners[is_open]))
        ]
        self.faces = [face for loop in self.loops for face in loop]
        self._face_tree = shapely.STRtree(shapely.linestrings([face.ends for face in self.faces]))

    def _air(self, beyond: int) -> Fill | None:
        tag = -2 - beyond
        return None if tag == ADIABATIC else self.mesh.surfaces[tag]

    def beside(self, face: Face) -> tuple[Face, Face]:
        """Return the faces before and after one."""
        loop = self.loops[face.position.loop]
        index = loop.index(face)
        return loop[index - 1], loop[(index + 1) % len(loop)]

    def position_of(self, point: Floats, air: Fill | None) -> Position:
        """Return the position of a point on a face that meets this air."""
        near = self._face_tree.query(shapely.Point(point), "dwithin", 2 * ROUNDING)
        distances = shapely.distance(self._face_tree.geometries[near], shapely.Point(point))
        face = min(zip(near, distances, strict=True), key=lambda pair: (self.faces[pair[0]].air != air, pair[1]))[0]
        return self.faces[int(face)].position_of(point)

    def crossings(self, frame: Frame, along: float) -> tuple[Integers, Floats]:
        """Return the edges that the line at this distance along a frame crosses, and how far across it does."""
        ends = frame.local(self.edges)
        crossed = np.flatnonzero((ends[:, 0, 0] <= along) != (ends[:, 1, 0] <= along))
        (start, low), (end, high) = ends[crossed].transpose(1, 2, 0)
        return crossed, low + (along - start) / (end - start) * (high - low)

    def cross_section(self, frame: Frame, along: float = 0) -> CrossSection | None:
        """Return the layers on the line at this distance along a frame, in the solid nearest to the frame's axis."""
        crossed, depths = self.crossings(frame, along)
        is_forward = (self.edges[crossed, 1] - self.edges[crossed, 0]) @ frame.along > 0
        is_entry = is_forward == (Frame.of(frame.origin, frame.along).across @ frame.across > 0)
        order = np.argsort(depths)
        entries, exits = order[is_entry[order]], order[~is_entry[order]]
        if not len(entries) or len(entries) != len(exits):
            return None
        first = last = int(np.maximum(depths[entries], -depths[exits]).argmin())
        while first and self._beyond[crossed[entries[first]]] >= 0:
            first -= 1
        while last < len(exits) - 1 and self._beyond[crossed[exits[last]]] >= 0:
            last += 1
        names, thicknesses = self._names[self._within[crossed[entries]]], depths[exits] - depths[entries]
        layers = tuple((str(names[layer]), round(float(thicknesses[layer]), 6)) for layer in range(first, last + 1))
        airs = self._air(self._beyond[crossed[entries[first]]]), self._air(self._beyond[crossed[exits[last]]])
        return CrossSection(layers, airs, (float(depths[entries[first]]), float(depths[exits[last]])))


def _directed_sides(mesh: Mesh, cells: Integers, sides: Integers) -> tuple[Integers, Floats]:
    """Return the two corners of each side, and points along it, in the direction that has its cell on the left."""
    vertices = np.array([[1, 2], [2, 0], [0, 1]])[sides]
    triangles = mesh.corner_points[mesh.corners[cells]]
    is_clockwise = np.linalg.det(triangles[:, 1:] - triangles[:, :1]) < 0
    vertices[is_clockwise] = vertices[is_clockwise, ::-1]
    fractions = np.linspace(0, 1, _CURVE_STEPS + 1 if mesh.is_curved else 2)
    barycentric = np.column_stack([1 - fractions, fractions]) @ np.eye(3)[vertices]
    return np.take_along_axis(mesh.corners[cells], vertices, axis=1), 1000 * mesh.mapping.points(cells, [barycentric])


def _merge(paths: Floats) -> Floats:
    """Join paths that run on in a straight line, and return their segments as [segment, end, axis]."""
    lines = shapely.line_merge(shapely.multilinestrings(paths.round(7)), directed=True)
    straightened = lines.simplify(ROUNDING / 30, preserve_topology=False)
    points, line = shapely.get_coordinates(shapely.get_parts(straightened), return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]])


def _loops(corners: Integers) -> Iterator[list[int]]:
    """Order directed sides, given by their two corners, into closed loops."""
    leaving: dict[int, list[int]] = {}
    for side, start in enumerate(corners[:, 0].tolist()):
        leaving.setdefault(start, []).append(side)
    for corner in leaving:
        loop = []
        while leaving[corner]:
            loop.append(leaving[corner].pop())
            corner = int(corners[loop[-1], 1])
        if loop:
            yield loop


def _straight_faces(loop: int, paths: Floats, airs: list[Fill | None]) -> Iterator[Face]:
    """Divide a loop into faces, where its air changes and where it bends by more than rounding explains."""
    start = next((side for side in range(len(airs)) if airs[side] != airs[side - 1]), 0)
    distance = 0.0
    for air, sides in groupby(np.roll(np.arange(len(airs)), -start), airs.__getitem__):
        run = paths[list(sides)]
        path = shapely.LineString(np.vstack([run[0, :1], run[:, 1:].reshape(-1, 2)]))
        for ends in pairwise(shapely.get_coordinates(path.simplify(ROUNDING, preserve_topology=False))):
            face = Face(air, np.array(ends), Position(loop, distance))
            distance += face.length
            if face.length:
                yield face
