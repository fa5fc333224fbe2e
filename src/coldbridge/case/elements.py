"""The schema of `[[elements]]`."""

import math
from typing import Annotated, Literal

from pydantic import Field

from coldbridge.case.connections import LengthOrZero
from coldbridge.case.panel import Panel
from coldbridge.case.shapes import SIDES, Angle, Layer, Pair
from coldbridge.case.table import Conflicts, EnvironmentName, MaterialName, Table, optional, required
from coldbridge.reading.units import Coordinate, Length, Resistance

_DIRECTIONS = {"left": (-1, 0), "right": (1, 0), "above": (0, 1), "below": (0, -1)}
_LEAST_SINE = 0.01
"""The sine of 0.6°. A direction that is nearer to a line lies on neither side of it."""

_Layers = Annotated[tuple[Layer, ...], Field(min_length=1, max_length=100)]


class ElementPanel(Panel):
    """The panel of an element. Its width lies along the element's line, and is repeated as often as that needs."""

    width: Length = optional("The cover width, from joint to joint. A joint and members need it.", 1000.0)
    first_joint: Coordinate | None = optional(
        "The distance from the element's `start` to a panel's edge, x = 0. Default: 0, with a joint half the width."
    )

    def conflicts(self) -> Conflicts:
        if unused := list(self.without_effect("in an element", "length", "fastener", "support", "span")):
            yield from unused
            return
        yield from super().conflicts()
        if (self.joint or self.reinforcement) and not self.given("width"):
            yield "", "needs width, since it has a joint or members"
        if not (self.joint or self.reinforcement or self.ribs or len(self.core.materials) > 1):
            yield from self.without_effect("on a plain panel", "first_joint")
        for index, member in enumerate(self.reinforcement):
            for key in member.given("expanded_metal", "slots"):
                yield f"reinforcement.{index}.{key}", "is not possible in an element; use solid sheet, or [panel]"


class Element(Table):
    """A wall, a roof or a floor along a line, with the air on both its faces. Regions are painted over it.

    Elements whose lines end at one point are joined there. An element that ends on another is cut to that one's face.
    Every other end is a square, adiabatic cut. In 3D, all elements are extruded over the same range of one axis.
    """

    name: str | None = optional("The name of the element in the results.")
    start: Pair = required("The first point of its line.")
    end: Pair | None = optional("The last point of its line. Or give `angle` and `length`.")
    angle: Angle | None = optional("The direction of the line, anticlockwise from the x axis: 90 is up.")
    length: Length | None = optional("The length of the line.")
    face: Literal["inner", "outer"] = optional("The face that lies on the line. Ribs stand beyond it.", "inner")
    inside: Literal["left", "right", "above", "below"] = required(
        "Where the inner air is, on a drawing with x to the right and y up."
    )
    layers: _Layers | None = optional("The layers, from the inner face outward.")
    panel: ElementPanel | None = optional("A sandwich panel, in place of `layers`.")
    environments: tuple[EnvironmentName, EnvironmentName] = optional("The inner and the outer air.", SIDES)
    inner_surface_resistance: Resistance | None = optional("Replaces the inner air's surface resistance here.")
    outer_surface_resistance: Resistance | None = optional("Replaces the outer air's surface resistance here.")
    overhang: LengthOrZero = optional("How far it runs on before `start`, with air round that end.", 0.0)
    joint: Literal["mitre", "butt", "square"] | None = optional(
        "How it meets an element that ends at the same point. In a `mitre`, the default, the layers turn the corner. "
        "With `butt` it stops at the other, which runs through. With `square` both are cut square, round a wedge."
    )
    gap: LengthOrZero = optional("The width of the gap where it ends at another element.", 0.0)
    fill: MaterialName | None = optional("The material in the gap, and in the wedge of a `square` joint.")
    x: Pair | None = optional("3D: the range of x over which it is extruded. Its points are then [y, z].")
    y: Pair | None = optional("3D: the range of y over which it is extruded. Its points are then [x, z].")
    z: Pair | None = optional("3D: the range of z over which it is extruded.")

    @property
    def run(self) -> tuple[float, float]:
        """Return the step from the first point of the line to the last, mm."""
        if self.end:
            return self.end[0] - self.start[0], self.end[1] - self.start[1]
        angle, length = math.radians(self.angle or 0), self.length or 0
        return length * math.cos(angle), length * math.sin(angle)

    @property
    def inside_sine(self) -> float:
        """Return the sine of the angle from the line to the inner air's side. It is positive to the line's left."""
        (along_x, along_y), (x, y) = self.run, _DIRECTIONS[self.inside]
        return (along_x * y - along_y * x) / math.hypot(*self.run)

    @property
    def thickness(self) -> float:
        """Return the distance from face to face, without ribs, mm."""
        return self.panel.depth if self.panel else sum(layer.thickness for layer in self.layers or ())

    def conflicts(self) -> Conflicts:
        yield from self.exactly_one("layers", "panel")
        yield from self._line_conflicts()
        for index, layer in enumerate(self.layers or ()):
            for key in layer.given("ventilation", "air_flow"):
                yield f"layers.{index}.{key}", "is not possible in an element; leave out the layers beyond moving air"
        if self.fill is None and (self.gap or self.joint == "square"):
            yield "", "needs fill, the material in its " + ("gap" if self.gap else "square joint")
        if not self.given("gap") and self.joint != "square":
            yield from self.without_effect("without a gap or a square joint", "fill")
        for axis in self.given("x", "y", "z")[1:]:
            yield axis, "an element takes at most one range, along which it is extruded"
        for axis in self.given("x", "y", "z"):
            if len(set(getattr(self, axis))) == 1:
                yield axis, f"starts and ends at {getattr(self, axis)[0]:g}; give two different values"

    def _line_conflicts(self) -> Conflicts:
        if self.end:
            yield from self.without_effect("together with end", "angle", "length")
        if not self.end and (self.angle is None or self.length is None):
            yield "", "needs end, or both angle and length"
        elif self.end == self.start:
            yield "end", "is the same point as start; give two different points"
        elif abs(self.inside_sine) < _LEAST_SINE:
            sides = '"above" or "below"' if self.inside in ("left", "right") else '"left" or "right"'
            yield "inside", f'"{self.inside}" lies along the line; write {sides}'
