"""A plane of triangles through a model: the whole of a 2D model, or a slice of a 3D one.

Lengths are in mm. A window is a rectangle, given as [lower left or upper right corner, axis].
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats, Integers, bounding_box
from coldbridge.case.presentation import Up
from coldbridge.output.upright import turning

PLANE_AXES = {0: (2, 1), 1: (0, 2), 2: (0, 1)}
"""The model's axes that run across and up in a plane that is not turned, by the axis that is normal to the plane."""
JUNCTION_SIZE = 2000.0
"""mm. The largest close-up of a junction, which is enough to show a foundation."""
_SLENDER = 2.5
"""A cut with a greater ratio of length to breadth is taken for a piece of wall. A judgement."""


@dataclass(frozen=True, eq=False)
class Cut:
    """The triangles share their points across materials, so that contours run on unbroken."""

    points: Floats
    triangles: Integers
    materials: Integers
    """For each triangle, an index into `material_names`."""
    material_names: list[str]
    values: dict[str, Floats]
    """The fields that are known at the points: `temperature`, °C, and `stream`, the stream function in W/m."""
    normal: int = 2
    """The model's axis that is normal to the plane."""
    offset: float | None = None
    """The position of a slice along its normal. A 2D model has none."""
    bands: dict[str, Floats] = field(default_factory=dict)
    """The segments of surface to mark with each colour, as [segment, end, axis]."""
    bands_overlap: bool = True
    """Whether several bands may mark the same surface, so that they must lie side by side."""
    liners: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    """The window of each liner. A liner of the core's own material would not show otherwise."""
    adiabatic: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    """The segments of surface that meet no environment."""
    period: float = 0.0
    """The width of the panel, if the edge of its neighbour is shown to the left of x = 0."""
    up: Up | None = None
    """The direction that a view of the cut turns upward."""

    @property
    def axes(self) -> list[int]:
        """Return the model's axes that lie in the plane. `point[cut.axes]` projects a point onto the cut."""
        return list(PLANE_AXES[self.normal])

    @cached_property
    def turning(self) -> Floats:
        """Return the directions to the right and upward in a view, as rows, along the cut's axes."""
        return turning(self.up, PLANE_AXES[self.normal])

    @property
    def order(self) -> list[int]:
        """Return which of the cut's axes runs across a view, and which up. `point[cut.order]` is a place in a view."""
        return [0, 1] if self.turning[0, 0] else [1, 0]

    def as_shown(self) -> "Cut":
        """Return the cut with its coordinates in the order of a view: across, then up. Only a view may use it."""
        if self.order == [0, 1]:
            return self
        return replace(
            self,
            points=self.points[:, ::-1],
            bands={colour: segments[..., ::-1] for colour, segments in self.bands.items()},
            liners=self.liners[..., ::-1],
            adiabatic=self.adiabatic[..., ::-1],
        )

    @cached_property
    def bounds(self) -> Floats:
        """Return the window that just holds the cut."""
        return bounding_box(self.points)

    @property
    def size(self) -> Floats:
        return np.asarray(np.ptp(self.bounds, axis=0))

    @property
    def is_slender(self) -> bool:
        return bool(self.size.max() > _SLENDER * self.size.min())

    @property
    def close_up_size(self) -> float:
        """Return the side of a close-up: a wall's thickness, or a third of a squarer model, which may be soil."""
        short, long = np.sort(self.size)
        return float(max(1.15 * short, long / 25) if self.is_slender else min(long / 3, JUNCTION_SIZE))

    @cached_property
    def areas(self) -> Floats:
        first, second = (self.points[self.triangles[:, end]] - self.points[self.triangles[:, 0]] for end in (1, 2))
        return np.asarray(np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2)

    @cached_property
    def outlines(self) -> Floats:
        """Return the segments at which a material or a liner ends, except along the line where two panels meet."""
        corners = self.liners[:, [[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]]
        liner_sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 2)
        segments = np.vstack([self.points[boundary_edges(self.triangles, self.materials)[0]], liner_sides])
        return segments[np.abs(segments[:, :, 0]).max(axis=1) > 1e-6] if self.period else segments

    def window_around(self, point: Floats, size: Floats | float | None = None) -> Floats:
        """Return a window, by default a close-up, that is shifted and trimmed to stay within the cut."""
        size = np.minimum(self.close_up_size if size is None else size, self.size)
        low = np.clip(point - size / 2, self.bounds[0], self.bounds[1] - size)
        return np.array([low, low + size])

    def within(self, window: Floats) -> "Cut":
        """Keep only the triangles that reach into a window."""
        if (window[0] <= self.bounds[0]).all() and (window[1] >= self.bounds[1]).all():
            return self
        # Cohen and Sutherland's test: a triangle is outside if all its corners lie beyond the same side.
        outcodes = np.packbits(np.hstack([self.points < window[0], self.points > window[1]]), axis=1)[:, 0]
        kept = np.bitwise_and.reduce(outcodes[self.triangles], axis=1) == 0
        used, renumbered = np.unique(self.triangles[kept], return_inverse=True)
        points, triangles = self.points[used], renumbered.reshape(-1, 3)
        values = {name: nodal[used] for name, nodal in self.values.items()}
        return replace(self, points=points, triangles=triangles, materials=self.materials[kept], values=values)

    def across_the_joint(self, reach: float) -> "Cut":
        """Return what lies within `reach` of x = 0, with the far edge of the neighbouring panel on the left."""
        shift = np.array([self.size[0], 0])
        window = np.array([[-reach, -np.inf], [reach, np.inf]])
        right, left = self.within(window), self.within(window + shift)
        continuous = self.values.keys() - {"stream"}  # the stream function jumps from one panel to the next
        return replace(
            self,
            points=np.vstack([right.points, left.points - shift]),
            triangles=np.vstack([right.triangles, left.triangles + len(right.points)]),
            materials=np.concatenate([right.materials, left.materials]),
            values={name: np.concatenate([right.values[name], left.values[name]]) for name in continuous},
            bands={colour: np.vstack([segments, segments - shift]) for colour, segments in self.bands.items()},
            liners=np.vstack([self.liners, self.liners - shift]),
            adiabatic=np.vstack([self.adiabatic, self.adiabatic - shift]),
            period=float(shift[0]),
        )


def boundary_edges(triangles: Integers, labels: Integers) -> tuple[Integers, Integers]:
    """Return the edges, [edge, end], at which the triangles of one label end, and the triangle of each edge."""
    point_count = int(triangles.max(initial=0)) + 1
    previous = np.roll(triangles, 1, axis=1)
    low, high = np.minimum(triangles, previous), np.maximum(triangles, previous)
    keys = ((labels.astype(np.int64)[:, None] * point_count + low) * point_count + high).ravel()
    order = np.argsort(keys)
    differs = np.diff(keys[order], prepend=-1, append=-1) != 0
    unpaired = order[differs[1:] & differs[:-1]]
    return np.column_stack([low.ravel()[unpaired], high.ravel()[unpaired]]), unpaired // 3


def contour_segments(points: Floats, triangles: Integers, values: Floats, level: float) -> Floats:
    """Return the contour of a field that is linear in each triangle, as [segment, end, axis] (marching triangles)."""
    is_above = (values > level).view(np.int8)
    corners_above = is_above[triangles[:, 0]] + is_above[triangles[:, 1]] + is_above[triangles[:, 2]]
    starts = triangles[(corners_above == 1) | (corners_above == 2)]
    ends = np.roll(starts, 1, axis=1)
    is_crossed = is_above[starts] != is_above[ends]
    starts, ends = starts[is_crossed], ends[is_crossed]
    fractions = (level - values[starts]) / (values[ends] - values[starts])
    crossings = points[starts] + fractions[:, None] * (points[ends] - points[starts])
    return np.asarray(crossings.reshape(-1, 2, points.shape[1]))
