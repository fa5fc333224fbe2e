"""The place of a wall, a roof or a floor that a case declares. Lengths are in mm."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.affinity import affine_transform

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.region import Fill, Range, rectangle


@dataclass(frozen=True, eq=False)
class Strip:
    """The band between an element's two faces. Its own axes start on the inner face, and `across` points outward."""

    key: str
    name: str | None
    origin: Floats
    along: Floats
    across: Floats
    ends: Range
    """The distances along it at which its line begins and ends."""
    thickness: float
    airs: tuple[Fill, Fill]
    """The inner and the outer air."""
    axis: int = 2
    """The axis along which it is extruded in 3D."""

    def point(self, along: float, across: float) -> Floats:
        return np.asarray(self.origin + along * self.along + across * self.across)

    def local(self, points: Floats) -> Floats:
        """Return points, given as […, axis], as […, along and across]."""
        return np.asarray((points - self.origin) @ np.array([self.along, self.across]).T)

    def place(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Move a shape from the strip's own axes into the model's."""
        return affine_transform(shape, [*np.transpose([self.along, self.across]).ravel(), *self.origin])

    def box(self, along: Range, across: Range | None = None) -> shapely.Polygon:
        """Return a rectangle in the model's axes. By default it reaches from face to face."""
        return self.place(rectangle(along, across or (0, self.thickness)))

    def end_face(self, end: int) -> shapely.LineString:
        """Return the square cut at the first end of its line, 0, or at the last, 1."""
        return shapely.LineString([self.point(self.ends[end], depth) for depth in (0, self.thickness)])

    def inward(self, end: int) -> Floats:
        """Return the direction from one of its ends into it."""
        return -self.along if end else self.along

    def sine_to(self, other: "Strip") -> float:
        """Return the sine of the angle between two strips, without a sign."""
        return abs(float(self.along @ other.across))
