"""The limbs of a 2D detail: its elements, and the floors and partitions that end at them. Lengths are in mm."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.bridges.outline import ROUNDING, Frame, Layers, Position, same_layers
from coldbridge.bridges.repeats import Run
from coldbridge.geometry.regions.region import Fill
from coldbridge.geometry.regions.strip import Strip
from coldbridge.meshing.mesh import Mesh

PARALLEL = 0.02
"""The sine of about 1°. Faces that meet at a smaller angle count as parallel."""
FULL_LENGTH, LEAST_LENGTH = 3, 1000.0
"""ISO 10211 asks of a flanking element three times its thickness, and at least this many mm."""
LEAST_ELEMENT = 300.0
"""A shorter stretch with layers of its own, such as a lintel or an upstand, is judged to be part of the junction."""


def sine(first: Floats, second: Floats) -> float:
    """Return the sine of the angle from one unit vector to another."""
    return float(first[0] * second[1] - first[1] * second[0])


@dataclass(frozen=True, eq=False)
class Limb:
    """A straight piece of construction. Its frame starts on the warmer face, and at its cut plane if it has one."""

    kind: Literal["element", "window", "ground", "partition"]
    """A partition has the same air on both faces, or is a half whose second face is a plane of symmetry."""
    frame: Frame
    layers: Layers
    """The layers from the warmer face: between the studs, or through a window's glazing."""
    airs: tuple[Fill, Fill | None]
    thickness: float
    """The distance between its faces. For a floor on the ground it is that down to ground level."""
    positions: tuple[Position, Position | None]
    """A point on each face."""
    run: Run
    is_at_cut: bool = False
    window: Mesh | None = field(default=None, repr=False)
    """The frame and the glazing alone."""
    twin: "Limb | None" = None
    """The limb that this one continues beyond a window, and whose studs it shares."""
    soil_size: float = 0.0
    """How far the soil reaches outward and down: the lesser of the two."""
    declared: Strip | None = None
    """The element of the case that this limb is, or is a part of."""

    @property
    def between(self) -> tuple[str, str]:
        return self.airs[0].name, self.airs[1].name if self.airs[1] else ""

    @property
    def full_length(self) -> float:
        """Return the length that ISO 10211 asks for."""
        return max(LEAST_LENGTH, FULL_LENGTH * self.thickness)

    @property
    def middle(self) -> Floats:
        """Return the point at which the limb is named: in its cut plane, or else in its middle."""
        return self.frame.point(0 if self.is_at_cut else self.run.length / 2, self.thickness / 2).round(1)

    def stretch(self, start: float, end: float, side: int) -> Floats:
        """Return the points at two distances along one of its faces, as [end, axis]."""
        return np.array([self.frame.point(along, side * self.thickness) for along in (start, end)]).round(3)

    def holds(self, points: Floats, margin: float = ROUNDING) -> np.ndarray:
        """Tell which points lie within the regular run, and no more than a margin outside the faces."""
        along, across = self.frame.local(points).T
        is_along = (along > -ROUNDING) & (along < self.run.length + ROUNDING)
        return np.asarray(is_along & (across > -margin) & (across < self.thickness + margin))

    def lies_in(self, strip: Strip) -> bool:
        """Tell whether the limb runs along a declared element, and takes in the middle of its thickness."""
        start, end = np.sort(strip.local(self.stretch(0, self.run.length, 0))[:, 0])
        depth = self.frame.local(strip.point((start + end) / 2, strip.thickness / 2))[1]
        shared = min(end, strip.ends[1]) - max(start, strip.ends[0])
        is_parallel = abs(sine(self.frame.along, strip.along)) < PARALLEL
        return bool(is_parallel and 0 < depth < self.thickness and shared > min(end - start, np.ptp(strip.ends)) / 2)

    def is_in_line_with(self, other: "Limb") -> bool:
        """Tell whether two limbs are parallel, and overlap across their thickness."""
        faces = self.frame.local(np.array([other.frame.point(0, 0), other.frame.point(0, other.thickness)]))[:, 1]
        is_parallel = abs(sine(self.frame.along, other.frame.along)) < PARALLEL
        return bool(is_parallel and faces.min() < self.thickness + ROUNDING and faces.max() > -ROUNDING)

    def step_to(self, other: "Limb") -> float:
        """Return how far both faces of a parallel limb are set off from this one's, and 0 for any other limb."""
        faces = self.frame.local(np.array([other.frame.point(0, 0), other.frame.point(0, other.thickness)]))[:, 1]
        offsets = np.sort(faces) - (0, self.thickness)
        is_step = abs(sine(self.frame.along, other.frame.along)) < PARALLEL and offsets.prod() > 0
        return float(np.abs(offsets).min() * is_step)

    def has_layers_of(self, other: "Limb") -> bool:
        return self.between == other.between and same_layers(self.layers, other.layers)
