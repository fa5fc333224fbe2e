"""How each element ends: at a cut, in the open air, or against another element. Lengths are in mm."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.case.elements import Element
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.region import Range, polygons_in
from coldbridge.geometry.regions.strip import Strip

_SAME_POINT = 1.0
"""Buildings are drawn to the millimetre."""
_KINK = 0.26
"""The sine of 15°. At a smaller angle the faces of two elements may cross far away, so the joint halves the angle."""
PARALLEL = 0.02
"""The sine of about 1°. An element at a smaller angle to another cannot end on its face."""


class Plane(NamedTuple):
    """The line at which an element stops, by its distances along the element at the inner and the outer face."""

    inner: float
    outer: float


@dataclass(frozen=True)
class End:
    """One end of an element."""

    kind: Literal["cut", "exposed", "joined"]
    plane: Plane
    """Where the element itself stops."""
    filled_to: Plane | None = None
    """Where the filling of its gap stops."""
    fill: str | None = None


@dataclass(frozen=True, eq=False)
class Joined:
    """An element with its first and its last end."""

    table: Element
    strip: Strip
    ends: tuple[End, End]

    def between(self, first: Plane, last: Plane, across: Range | None = None) -> shapely.Geometry:
        """Return what lies between two planes, in the element's own axes. By default it reaches from face to face."""
        thickness = self.strip.thickness
        depths = [0, thickness] if across is None else [across[0], 0, thickness, across[1]]
        sides = [[(np.interp(depth, (0, thickness), plane), depth) for depth in depths] for plane in (first, last)]
        return shapely.make_valid(shapely.Polygon(sides[0] + sides[1][::-1]))

    @property
    def outline(self) -> shapely.Geometry:
        """Return the element with the filling of its gaps, in the model's axes."""
        first, last = (end.filled_to or end.plane for end in self.ends)
        return self.strip.place(self.between(first, last))


class _Tip(NamedTuple):
    """The first end of an element's line, 0, or the last, 1."""

    table: Element
    strip: Strip
    end: int

    @property
    def point(self) -> Floats:
        return self.strip.point(self.strip.ends[self.end], self.strip.thickness * (self.table.face == "outer"))

    @property
    def inward(self) -> Floats:
        return self.strip.inward(self.end)

    @property
    def is_overhang(self) -> bool:
        return self.end == 0 and self.table.overhang > 0

    def plane_through(self, point: Floats, normal: Floats, gap: float = 0) -> Plane:
        """Return where the element meets a line, or a line that is moved towards the element by a gap."""
        normal = normal / np.linalg.norm(normal) * np.sign(normal @ self.inward)
        offsets = [(point - self.strip.point(0, depth)) @ normal + gap for depth in (0, self.strip.thickness)]
        return Plane(*(float(offset / (self.strip.along @ normal)) for offset in offsets))

    def plane_on(self, other: Strip, far: bool = False, gap: float = 0) -> Plane:
        """Return where the element meets the nearer or the farther face of another."""
        depth = other.thickness * ((self.inward @ other.across > 0) != far)
        return self.plane_through(other.point(0, depth), other.across, gap)

    def square(self, plane: Plane, longest: bool = False, gap: float = 0) -> Plane:
        """Return the square cut that stays just within a plane, or just takes it in."""
        distance = (max if (self.end == 0) != longest else min)(plane) + (-gap if self.end else gap)
        return Plane(distance, distance)


def join_ends(strips: Sequence[Strip], tables: Sequence[Element]) -> list[Joined]:
    """Find what each end meets, and cut it to fit."""
    tips = [_Tip(table, strip, end) for table, strip in zip(tables, strips, strict=True) for end in (0, 1)]
    ends: dict[tuple[Strip, int], End] = {}
    for first, second in combinations((tip for tip in tips if not tip.is_overhang), 2):
        if first.strip is not second.strip and np.linalg.norm(first.point - second.point) < _SAME_POINT:
            if (first.strip, first.end) in ends or (second.strip, second.end) in ends:
                message = "is the third element to end at one point; let one run through, and the others end on it"
                raise CaseError(Problem(message, second.strip.key))
            ends[first.strip, first.end], ends[second.strip, second.end] = _corner(first, second)
    lone = [tip for tip in tips if (tip.strip, tip.end) not in ends]
    ends |= {(tip.strip, tip.end): _lone_end(tip, lone, strips) for tip in lone}
    joined = [Joined(tip.table, tip.strip, (ends[tip.strip, 0], ends[tip.strip, 1])) for tip in tips[::2]]
    if problems := list(_mistakes(joined)):
        raise CaseError(*problems)
    return joined


def _corner(first: _Tip, second: _Tip) -> tuple[End, End]:
    """Join two elements whose lines end at one point. Either of them may describe the joint."""
    described = [tip.table for tip in (first, second) if tip.table.given("joint", "gap")] or [first.table]
    kind, gap, fill = described[0].joint, described[0].gap, described[0].fill
    if any(
        table.joint == "butt" or (table.joint, table.gap, table.fill) != (kind, gap, fill) for table in described[1:]
    ):
        message = f"describes its joint with {first.strip.key}, as that does too; keep joint, gap and fill on one"
        raise CaseError(Problem(message, second.strip.key))
    is_kink = first.strip.sine_to(second.strip) < _KINK
    if is_kink and first.inward @ second.inward > 0:
        message = f"runs back along {first.strip.key}; the angle between two elements must be 15° or more"
        raise CaseError(Problem(message, second.strip.key))
    if kind == "butt" and not is_kink:
        if described[0] is first.table:
            return _butt(first, second)
        return _butt(second, first)[::-1]
    point, normal = (first.point, first.inward - second.inward) if is_kink else _mitre(first, second)
    ends = []
    for tip in (first, second):
        whole, short = tip.plane_through(point, normal), tip.plane_through(point, normal, gap / 2)
        ends.append(End("joined", tip.square(short) if kind == "square" else short, whole, fill))
    return ends[0], ends[1]


def _mitre(first: _Tip, second: _Tip) -> tuple[Floats, Floats]:
    """Return a point and the normal of the line from the re-entrant corner of two elements to the salient one."""
    corners = []
    for far in (False, True):
        is_outer = bool(second.inward @ first.strip.across > 0) != far
        corners.append(first.strip.point(first.plane_on(second.strip, far)[is_outer], first.strip.thickness * is_outer))
    return corners[0], (corners[1] - corners[0])[::-1] * (1, -1)


def _butt(stopping: _Tip, through: _Tip) -> tuple[End, End]:
    """Stop one element at the face of the other, and cut that one square where it just covers the first."""
    end = _against(stopping, through.strip)
    assert end.filled_to
    contact = map(stopping.strip.point, end.filled_to, (0, stopping.strip.thickness))
    cover = Plane(*through.strip.local(np.array(list(contact)))[:, 0].tolist())
    return end, End("exposed", through.square(cover, longest=True))


def _against(tip: _Tip, other: Strip) -> End:
    return End("joined", tip.plane_on(other, gap=tip.table.gap), tip.plane_on(other), tip.table.fill)


def _lone_end(tip: _Tip, lone: Sequence[_Tip], strips: Sequence[Strip]) -> End:
    """Place an end that shares its point with no other."""
    distance = tip.strip.ends[tip.end]
    end = End("cut", Plane(distance, distance))
    if tip.is_overhang:
        return replace(end, kind="exposed")
    for other in (other for other in lone if other.strip is not tip.strip):
        is_met = _ends_on(other, tip.strip)
        # Where each of two elements ends on the other, the first of them runs through.
        is_through = is_met and _ends_on(tip, other.strip) and strips.index(tip.strip) < strips.index(other.strip)
        if is_through or ((is_met or _stops_short(other, tip.strip)) and _is_beyond(tip, other)):
            return replace(end, kind="exposed")
    others = [strip for strip in strips if strip is not tip.strip]
    if support := next((strip for strip in others if _ends_on(tip, strip)), None):
        return _against(tip, support)
    return replace(end, kind="exposed") if any(_stops_short(tip, strip) for strip in others) else end


def _stops_short(tip: _Tip, other: Strip) -> bool:
    """Tell whether an end stands within a thickness of another element. It stays so, and regions close the gap."""
    distance, reach = tip.strip.ends[tip.end], max(tip.strip.thickness, other.thickness)
    ahead = tip.strip.box((distance, distance + (reach if tip.end else -reach)), (-reach, 2 * reach))
    body = other.box(other.ends)
    return bool(tip.strip.end_face(tip.end).distance(body) < reach and (ahead & body).area > _SAME_POINT)


def _ends_on(tip: _Tip, other: Strip) -> bool:
    """Tell whether a line ends on or in another element, and comes from beyond one of its faces."""
    if tip.is_overhang or tip.strip.sine_to(other) < PARALLEL:
        return False
    along, across = other.local(tip.point)
    contact = other.local(np.array(list(map(tip.strip.point, tip.plane_on(other), (0, tip.strip.thickness)))))[:, 0]
    is_on = -_SAME_POINT < across < other.thickness + _SAME_POINT
    is_within = other.ends[0] - _SAME_POINT < along < other.ends[1] + _SAME_POINT
    return bool(is_on and is_within and other.ends[0] < contact.mean() < other.ends[1])


def _is_beyond(tip: _Tip, abutting: _Tip) -> bool:
    """Tell whether an element that ends on this one leaves the outer air on both faces here, as at a parapet."""
    inner, outer = abutting.table.environments
    is_on_inner_face = abutting.inward @ tip.strip.across < 0
    is_outward = tip.inward @ abutting.strip.across < 0
    return bool(is_on_inner_face and is_outward and inner != outer and outer == tip.table.environments[1])


def _mistakes(joined: Sequence[Joined]) -> Iterator[Problem]:
    for element in joined:
        first, last = element.ends
        if min(np.subtract(last.plane, first.plane)) <= 0:
            yield Problem(
                "is too short for its joints, which leave nothing of one face; lengthen it", element.strip.key
            )
            return
        if not any(end.filled_to for end in element.ends):
            for key in element.table.given("joint", "gap"):
                message = (
                    "has no effect, since the element ends on no other; let its line end on the other's, or remove this"
                )
                yield Problem(message, f"{element.strip.key}.{key}")
    for one, other in combinations(joined, 2):
        overlap = one.outline & other.outline
        if overlap.area > _SAME_POINT * overlap.length / 2:
            x, y = shapely.get_coordinates(polygons_in(overlap)[0].centroid)[0].round(1) + 0
            message = f"overlaps {one.strip.key} at ({x:g}, {y:g}) mm; end both lines at one point, or one on a face"
            yield Problem(message, other.strip.key)
