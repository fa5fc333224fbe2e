"""The length over which each element's U-value applies, by each convention of ISO 13789. Lengths are in mm.

From a point on an element, walk along the faces of the air that it encloses, until the next limb or cut plane.
The element ends where its own face, drawn on in a straight line, meets a face of that neighbour.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.bridges.elements import Extent
from coldbridge.bridges.limbs import PARALLEL, Limb, sine
from coldbridge.bridges.outline import ROUNDING, Face, Frame, Outline, Position
from coldbridge.case.settings import Dimensions
from coldbridge.physics.conditions import Condition

_COLD_STORE = 0.0
"""°C. By convention, a room below freezing is a cold store that stands within the warmer room."""
_KINK = 0.26
"""The sine of 15°. At a smaller angle, the faces of two elements of different thickness may cross far away."""
_SQUARE = 0.1
"""The sine of 6°. A floor or a cut plane at a smaller angle to an element cannot end it."""


class End(NamedTuple):
    """Where an element ends, as a distance along it, and the limb or the adiabatic face that ends it."""

    distance: float
    neighbour: Limb | Face
    passed: tuple[Limb, ...] = ()
    """The floors and partitions that were met on the way."""


@dataclass(frozen=True, eq=False)
class _Stop:
    """A point on the boundary: on one of the two faces of a limb, or on an adiabatic face."""

    position: Position
    owner: Limb | Face
    side: int = 0


class Lengths:
    """The walk along the faces of one detail."""

    def __init__(self, outline: Outline, limbs: Sequence[Limb], conditions: Mapping[str, Condition]) -> None:
        self._outline, self._conditions = outline, conditions
        stops = [_Stop(at, limb, side) for limb in limbs for side, at in enumerate(limb.positions) if at]
        cuts = [face for face in outline.faces if face.air is None]
        stops += [_Stop(face.position_of(face.ends.mean(axis=0)), face) for face in cuts]
        self._stops = sorted(stops, key=lambda stop: stop.position)

    def inner_side(self, limb: Limb) -> int:
        """Return the side of the enclosed air: 0 for the warmer, or 1 for the colder one of a cold store."""
        if limb.kind == "ground" or limb.airs[1] is None:
            return 0
        warm, cold = (self._conditions[name] for name in limb.between)
        return int(cold.kind == "room" and (warm.kind == "outdoor" or cold.air < _COLD_STORE))

    def measured_side(self, limb: Limb, dimensions: Dimensions) -> int:
        return self.inner_side(limb) ^ (dimensions == "external")

    def ends(self, limb: Limb, dimensions: Dimensions) -> tuple[End | None, End | None]:
        """Return the first and the second end of an element. An end that no rule can place is None."""
        return self._end(limb, -1, dimensions), self._end(limb, 1, dimensions)

    def extents(self, limb: Limb) -> dict[Dimensions, Extent]:
        """Measure an element by each convention. Return nothing if an end cannot be placed."""
        extents = {}
        for dimensions in get_args(Dimensions):
            start, end = (end.distance if end else np.nan for end in self.ends(limb, dimensions))
            if limb.kind == "window":
                # A window keeps its own size, less any part that is sunk into a floor or a wall across it.
                start, end = float(np.fmax(start, 0)), float(np.fmin(end, limb.run.length))
            if not end > start:
                return {}
            extents[dimensions] = Extent(start, end, self.measured_side(limb, dimensions))
        return extents

    def _walk(self, limb: Limb, side: int, step: int) -> Iterator[_Stop]:
        """Yield the stops after a limb's own, once round its loop: forward for a step of 1, and backward for −1."""
        start = next(stop for stop in self._stops if stop.owner is limb and stop.side == side)
        loop = [stop for stop in self._stops if stop.position.loop == start.position.loop][::step]
        index = loop.index(start)
        yield from loop[index + 1 :] + loop[:index]

    def _end(self, limb: Limb, way: int, dimensions: Dimensions) -> End | None:
        side = self.inner_side(limb)
        step = way * _loop_direction(limb, side)
        depth = limb.thickness * self.measured_side(limb, dimensions)
        line = limb.frame._replace(origin=limb.frame.point(0, depth))
        stops, passed = self._walk(limb, side, step), list[Limb]()
        while stop := next(stops, None):
            other = stop.owner
            if isinstance(other, Face):
                if abs(sine(limb.frame.along, other.frame.along)) > _SQUARE:
                    return End(_crossing(line, other.frame, 0), other, tuple(passed))
                if not self._is_patch(limb, other):
                    return None
                continue
            if not self._divides(limb, other, stop.side):
                distance = self._meeting(limb, way, line, other, stop.side, step, dimensions, passed)
                return None if distance is None else End(distance, other, tuple(passed))
            if other in passed:
                return None
            is_across, is_half = abs(sine(limb.frame.along, other.frame.along)) > _SQUARE, other.airs[1] is None
            passed += [other] * (is_across or not is_half)
            if is_across and (dimensions == "internal" or is_half):
                face = stop.side if dimensions == "internal" else 1
                return End(_crossing(line, other.frame, face * other.thickness), other, tuple(passed))
            if not is_half:
                stops = self._walk(other, 1 - stop.side, step)
        return None

    def _is_patch(self, limb: Limb, face: Face) -> bool:
        """Tell whether an adiabatic face only interrupts the air on an element's own face."""
        before, after = self._outline.beside(face)
        is_on_face = (
            np.abs(limb.frame.local(face.ends)[:, 1] - limb.thickness / 2).max() < limb.thickness / 2 + ROUNDING
        )
        return bool(before.air and after.air and before.air.name == after.air.name and is_on_face)

    def _divides(self, limb: Limb, other: Limb, side: int) -> bool:
        """Tell whether a limb is, for this element, a floor or a partition between rooms."""
        if other.kind == "partition":
            return True
        joins_rooms = all(self._conditions[name].kind == "room" for name in other.between)
        return joins_rooms and other.between[1 - side] not in limb.between

    def _meeting(
        self, limb: Limb, way: int, line: Frame, other: Limb, side: int, step: int, dimensions: Dimensions,
        passed: Sequence[Limb],
    ) -> float | None:  # fmt: skip
        """Return where an element meets the next one, whose face on this `side` the walk has reached."""
        regular = limb.run.length * (way > 0)
        onward = step * _loop_direction(other, side)
        other_start = other.frame.point(other.run.length * (onward < 0), other.thickness / 2)
        angle, edge = abs(sine(limb.frame.along, other.frame.along)), float(line.local(other_start)[0])
        if limb.kind == "window" and (dimensions == "external" or angle < _KINK):
            return regular
        is_onward = way * onward * (limb.frame.along @ other.frame.along) > 0
        if angle > PARALLEL:
            # External dimensions reach the far face of the envelope. From a loft, that is the nearer face.
            face = 1 - self.inner_side(other) if dimensions == "external" else side
            depth = max(other.thickness, 0) if other.kind == "ground" else other.thickness
            crossing = _crossing(line, other.frame, face * depth)
            if other.kind == "window" and dimensions == "external":
                crossing = way * max(way * crossing, way * self._face_end(limb, line, way, crossing))
            if (
                angle > _KINK
                or not is_onward
                or abs(crossing - (regular + edge) / 2) < limb.thickness + other.thickness
            ):
                return crossing
        if not is_onward:
            return None
        if other.kind == "window":
            return edge
        floors = [floor for floor in passed if abs(sine(limb.frame.along, floor.frame.along)) > _SQUARE]
        middles = [_crossing(line, floor.frame, floor.thickness / 2) for floor in floors]
        return float(np.mean(middles or _declared_ends(limb, other, line, way) or [regular, edge]))

    def _face_end(self, limb: Limb, line: Frame, way: int, crossing: float) -> float:
        """Return the end of an element's outer face, if that stands out over a window by less than its thickness."""
        points = line.local(np.concatenate([face.ends for face in self._outline.faces]))
        beyond = way * (points[np.abs(points[:, 1]) < ROUNDING, 0] - crossing)
        return crossing + way * float(beyond[beyond < limb.thickness].max(initial=0))


def _declared_ends(limb: Limb, other: Limb, line: Frame, way: int) -> list[float]:
    """Return where the lines of two declared elements end towards each other, or nothing if they are not two such."""
    if limb.declared is None or other.declared is None or limb.declared is other.declared:
        return []
    own, next_one = (
        np.sort([line.local(strip.point(end, 0))[0] for end in strip.ends])[::way]
        for strip in (limb.declared, other.declared)
    )
    return [float(own[1]), float(next_one[0])]


def _loop_direction(limb: Limb, side: int) -> int:
    """Return 1 if the loop runs along one face of a limb in the direction of its frame, and −1 otherwise."""
    return int(np.sign(sine(limb.frame.along, limb.frame.across))) * (1 - 2 * side)


def _crossing(line: Frame, other: Frame, depth: float) -> float:
    """Return the distance along a line at which it crosses the line at this depth in another frame."""
    offset: Floats = other.point(0, depth) - line.origin
    return sine(offset, other.along) / sine(line.along, other.along)
