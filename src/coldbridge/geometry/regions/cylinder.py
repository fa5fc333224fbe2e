"""A round rod that runs along no axis. Lengths are in mm.

Like a circle it is meshed on its chords, as a prism with flat facets, and the mesh is then bent on to the true flank.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from coldbridge.arrays import Booleans, Floats
from coldbridge.geometry.tolerances import DIGITS, ROUND_OFF


@dataclass(frozen=True)
class Cylinder:
    """A cylinder with square ends, between two points (x, y, z)."""

    start: tuple[float, ...]
    end: tuple[float, ...]
    diameter: float
    chords: int

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @cached_property
    def frame(self) -> Floats:
        """Return three unit vectors as rows: two across the axis, and one along it.

        The first is the nearest to an axis of the model, so that the facets have every symmetry that the rod has.
        """
        along = np.subtract(self.end, self.start) / self.length
        nearest = np.eye(3)[np.abs(along).round(DIGITS).argmin()]
        across = nearest - (nearest @ along) * along
        across /= np.linalg.norm(across)
        return np.array([across, np.cross(along, across), along])

    @property
    def bounds(self) -> Floats:
        """Return the least and the greatest corner of the box round the true shape."""
        reach = self.diameter / 2 * np.linalg.norm(self.frame[:2], axis=0)
        return np.array([np.minimum(self.start, self.end) - reach, np.maximum(self.start, self.end) + reach])

    @property
    def corners(self) -> Floats:
        """Return the corners of the facets, as [end, corner, axis]."""
        angles = math.tau / self.chords * np.arange(self.chords)
        spokes = self.diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)]) @ self.frame[:2]
        return np.array([self.start + spokes, self.end + spokes])

    def local(self, points: Floats) -> Floats:
        """Return points in the rod's own frame, whose origin is its start."""
        return np.asarray((points - self.start) @ self.frame.T)

    def facet_normals(self, points: Floats) -> Floats:
        """Return the outward normal of the facet that each point lies behind or before."""
        local, step = self.local(points), math.tau / self.chords
        angles = (np.floor(np.arctan2(local[:, 1], local[:, 0]) / step) + 0.5) * step
        return np.asarray(np.column_stack([np.cos(angles), np.sin(angles)]) @ self.frame[:2])

    def heights(self, points: Floats) -> Floats:
        """Return how far each point lies outside the facets, which are taken to have no ends."""
        apothem = self.diameter / 2 * math.cos(math.pi / self.chords)
        return np.asarray(np.vecdot(points - self.start, self.facet_normals(points)) - apothem)

    def is_between_ends(self, points: Floats, slack: float = ROUND_OFF) -> Booleans:
        """Tell for each point whether it lies between the planes of the two ends."""
        return np.asarray(np.abs(self.local(points)[:, 2] - self.length / 2) <= self.length / 2 + slack)

    def covers(self, points: Floats) -> Booleans:
        """Tell for each point whether it lies within the facets or on them."""
        return self.is_between_ends(points) & (self.heights(points) <= ROUND_OFF)

    def shift(self, step: Floats) -> "Cylinder":
        """Return a copy that is moved by a step (x, y, z)."""
        return replace(self, start=tuple((step + self.start).tolist()), end=tuple((step + self.end).tolist()))

    def section(self, axis: int, position: float, chords: int) -> shapely.Geometry:
        """Return the cut by a plane normal to an axis, in the other two axes, with so many chords to the circle."""
        corners = replace(self, chords=chords).corners
        onward = np.roll(corners, 1, axis=1)
        starts, ends = np.vstack([corners[0], *corners]), np.vstack([corners[1], *onward])
        low, high = starts[:, axis] - position, ends[:, axis] - position
        is_cut = (low * high <= 0) & (low != high)
        points = starts[is_cut] + (low[is_cut] / (low - high)[is_cut])[:, None] * (ends - starts)[is_cut]
        return shapely.multipoints(np.delete(points, axis, axis=1).round(DIGITS)).convex_hull
