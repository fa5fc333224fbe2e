"""A plane of triangles through a model: all of a 2D one, or a slice of a 3D one. Lengths are in mm."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.grid import Grid
from coldbridge.solving.on_mesh import Meshed


@dataclass(frozen=True, eq=False)
class Cut:
    """Triangles share their points across materials, so that contours run on."""

    points: Floats
    triangles: Integers
    materials: Integers
    """For each triangle, an index into `names`."""
    names: list[str]
    values: dict[str, Floats] = field(default_factory=dict)
    """At each point: `temperature`, °C, and `stream`, W/m, where they are known."""
    axes: tuple[int, int] = (0, 1)
    """The model's axes that run across and up."""
    bands: dict[str, Floats] = field(default_factory=dict)
    """By colour, the [segment, end, axis] of surface to mark with it."""
    stacked: bool = True
    """Whether bands may cover the same surface, and so must lie side by side."""
    period: float = 0.0
    """The panel's width, where its far edge is shown to the left of x = 0."""
    liners: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    """[liner, least or greatest corner, axis]. One of the core's own material would not show otherwise."""
    adiabatic: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    """[segment, end, axis] of the faces that meet no environment."""
    at: float | None = None
    """Of a slice: its place along its normal."""

    @cached_property
    def bounds(self) -> Floats:
        """The least and the greatest corner."""
        return np.array([self.points.min(axis=0), self.points.max(axis=0)])

    @cached_property
    def areas(self) -> Floats:
        first, second = (self.points[self.triangles[:, end]] - self.points[self.triangles[:, 0]] for end in (1, 2))
        return np.asarray(np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2)

    @cached_property
    def outlines(self) -> Floats:
        """[segment, end, axis]: where each material or liner ends."""
        corners = self.liners[:, [[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]]
        sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 2)
        segments = np.vstack([self.points[rims(self.triangles, self.materials)[0]], sides])
        return segments[np.abs(segments[:, :, 0]).max(axis=1) > 1e-6] if self.period else segments

    def within(self, window: Floats) -> "Cut":
        """The triangles that reach into a rectangle."""
        if (window[0] <= self.bounds[0]).all() and (window[1] >= self.bounds[1]).all():
            return self
        beyond = np.packbits(np.hstack([self.points < window[0], self.points > window[1]]), axis=1)[:, 0]
        kept = np.bitwise_and.reduce(beyond[self.triangles], axis=1) == 0
        used, triangles = np.unique(self.triangles[kept], return_inverse=True)
        return replace(
            self,
            points=self.points[used],
            triangles=triangles.reshape(-1, 3),
            materials=self.materials[kept],
            values={name: nodal[used] for name, nodal in self.values.items()},
        )

    def across_the_edge(self, reach: float) -> "Cut":
        """Round x = 0, with the far edge of the neighbouring panel on the left."""
        shift = np.array([np.ptp(self.bounds[:, 0]), 0])
        window = np.array([[-reach, -np.inf], [reach, np.inf]])
        right, left = self.within(window), self.within(window + shift)
        return replace(
            self,
            points=np.vstack([right.points, left.points - shift]),
            triangles=np.vstack([right.triangles, left.triangles + len(right.points)]),
            materials=np.concatenate([right.materials, left.materials]),
            values={"temperature": np.concatenate([right.values["temperature"], left.values["temperature"]])}
            if self.values
            else {},
            bands={colour: np.vstack([segments, segments - shift]) for colour, segments in self.bands.items()},
            period=float(shift[0]),
            liners=np.vstack([self.liners, self.liners - shift]),
            adiabatic=np.vstack([self.adiabatic, self.adiabatic - shift]),
        )


def whole(meshed: Meshed, grid: Grid, values: dict[str, Floats], bands: dict[str, Floats]) -> Cut:
    """Of a 2D model; `values` are at the nodes of its space."""
    triangles = grid.nodes[grid.cells[1]]
    points = 1000 * grid.space.points
    return Cut(
        points,
        triangles,
        grid.materials,
        grid.material_names,
        values,
        bands=bands,
        liners=liners_of(meshed),
        adiabatic=grid.adiabatic,
    )


def liners_of(meshed: Meshed) -> Floats:
    """[liner, least or greatest corner, axis]."""
    boxes = [region.bounds for region in meshed.regions if region.key.endswith(".liner")]
    return np.reshape(boxes, (-1, 2, meshed.mesh.dimension)).astype(float)


def rims(triangles: Integers, labels: Integers) -> tuple[Integers, Integers]:
    """[edge, end]: the edges where the triangles of one label end; and the triangle of each."""
    count = int(triangles.max(initial=0)) + 1
    ahead = np.roll(triangles, 1, axis=1)
    low, high = np.minimum(triangles, ahead), np.maximum(triangles, ahead)
    keys = ((labels.astype(np.int64)[:, None] * count + low) * count + high).ravel()
    order = np.argsort(keys)
    differs = np.diff(keys[order], prepend=-1, append=-1) != 0
    single = order[differs[1:] & differs[:-1]]
    return np.column_stack([low.ravel()[single], high.ravel()[single]]), single // 3


def level_line(points: Floats, triangles: Integers, values: Floats, level: float) -> tuple[Floats, Integers]:
    """[segment, end, axis]: where values at the points take a level; and the triangle of each segment."""
    above = (values > level).view(np.int8)
    counts = above[triangles[:, 0]] + above[triangles[:, 1]] + above[triangles[:, 2]]
    crossed = np.flatnonzero((counts == 1) | (counts == 2))
    starts, ends = triangles[crossed], np.roll(triangles[crossed], 1, axis=1)
    changes = above[starts] != above[ends]
    starts, ends = starts[changes], ends[changes]
    shares = (level - values[starts]) / (values[ends] - values[starts])
    crossings = points[starts] + shares[:, None] * (points[ends] - points[starts])
    return crossings.reshape(-1, 2, points.shape[1]), crossed
