"""The schema of the geometries other than a panel: layers, regions, a block, a mesh and a drawing."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, Tag

from coldbridge.case.table import EnvironmentName, MaterialName, Name, Table, by_form, word_or_value
from coldbridge.reading.units import Coordinate, Count, Length, MassFlow, Resistance, Temperature, Unit

SIDES = ("inside", "outside")
"""The environments that the faces of a panel, a layered wall or a block meet."""

Pair = tuple[Coordinate, Coordinate]
Point = Annotated[tuple[Coordinate, ...], Field(min_length=1, max_length=3)]
_OUTLINES = ("polygon", "circle", "sheet", "line")
LengthUnit = Literal["mm", "cm", "m", "in", "ft"]


class AirFlow(Table):
    """Air driven along an air layer."""

    mass_flow: MassFlow = Field(description="Per metre of the wall's width.")
    height: Length = Field(description="From inlet to outlet.")
    inlet_temperature: Temperature | None = Field(None, description="By default that of the outside air.")


class Layer(Table):
    """One layer of a wall. An air layer is one whose material is a cavity."""

    material: MaterialName = Field(description="Its material.")
    thickness: Length = Field(description="Its thickness.")
    ventilation: (
        Annotated[
            Annotated[Literal["unventilated", "slightly", "well"], Tag("<word>")]
            | Annotated[float, Field(ge=0), Unit("mm²/m"), Tag("<value>")],
            by_form("a word or the area of the openings", word_or_value),
        ]
        | None
    ) = Field(None, description="Of an air layer, by ISO 6946: a word, or the area of its openings.")
    air_flow: AirFlow | None = Field(None, description="Makes an air layer a moving-air layer.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.air_flow:
            yield from self.without_effect("beside air_flow", "ventilation")


class Circle(Table):
    """A circle; with a range along one axis, a cylinder."""

    centre: Pair = Field(description="Its centre.")
    diameter: Length = Field(description="Its diameter.")


class Sheet(Table):
    """A folded sheet, with square ends."""

    path: tuple[Pair, ...] = Field(min_length=2, description="Its centre line, with sharp corners.")
    thickness: Length = Field(description="Its thickness.")
    bend_radius: Length | None = Field(None, description="On the inside of each fold. Without it they are mitred.")


class Repeat(Table):
    """Copies at equal steps."""

    count: Count = Field(description="How many there are, the first included.")
    step: Point = Field(description="The shift from each to the next, one value for each axis.")


class Region(Table):
    """A material or an environment, painted over all earlier regions.

    It covers ranges of x and y (and z), or an outline. With one range an outline is extruded along that axis,
    and its own coordinates are the other two, in the order x, y, z.
    """

    material: MaterialName | None = Field(None, description="The solid or cavity that fills it.")
    environment: EnvironmentName | None = Field(None, description="The environment that fills it.")
    surface_resistance: Resistance | None = Field(None, description="In place of the environment's own film.")
    x: Pair | None = Field(None, description="From and to.")
    y: Pair | None = Field(None, description="From and to.")
    z: Pair | None = Field(None, description="From and to.")
    polygon: tuple[Pair, ...] | None = Field(None, min_length=3, description="Corners, in either winding.")
    circle: Circle | None = Field(None, description="A round outline.")
    sheet: Sheet | None = Field(None, description="The outline of a folded sheet.")
    line: tuple[Pair, ...] | None = Field(
        None, min_length=2, description="In place of an outline: the open faces along this path meet the environment."
    )
    window: bool = Field(False, description="Its faces keep their film in a moisture check, and are not judged by it.")
    under: bool = Field(False, description="Paints it beneath the other solids, so that it fills only what they leave.")
    cut_out: bool = Field(
        False, description="Removes the solids there, a drawing's too. Without an environment the cut is adiabatic."
    )
    repeat: Annotated[
        Annotated[Repeat, Tag("<table>")] | Annotated[tuple[Repeat, ...], Tag("<list>")],
        by_form("a table with count and step, or a list of them"),
    ] = Field((), description="A row of copies; a list of rows makes a grid.")

    @property
    def repeats(self) -> tuple[Repeat, ...]:
        return self.repeat if isinstance(self.repeat, tuple) else (self.repeat,)

    @property
    def dimension(self) -> int:
        return len(self.given("x", "y", "z")) + 2 * len(self.given(*_OUTLINES))

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.cut_out:
            yield from self.without_effect("on a cut_out", "material", "line", *["under"] * self.under)
        else:
            yield from self.exactly_one("material", "environment")
        if self.environment is None:
            yield from self.without_effect("without an environment", "surface_resistance", *["window"] * self.window)
        if self.line and self.material:
            yield "line", "has no thickness, so it takes an environment; for a thin solid use sheet"
        if self.line and len(set(self.line)) < 2:
            yield "line", "has no length; give two or more different points"
        if self.line and self.under:
            yield from self.without_effect("on a line", "under")
        ranges = self.given("x", "y", "z")
        if self.given(*_OUTLINES):
            yield from self.exactly_one(*_OUTLINES)
            if len(ranges) > 1:
                yield ranges[0], "an outline takes at most one range, along which it is extruded"
        elif ranges[:2] != ["x", "y"]:
            yield "", "needs x and y, or one of polygon, circle, sheet, line"
        for axis in ranges:
            if len(set(getattr(self, axis))) == 1:
                yield axis, f"starts and ends at {getattr(self, axis)[0]:g}; give two different values"
        for repeat in self.repeats:
            if len(repeat.step) != self.dimension:
                yield ("repeat", f"its step has {len(repeat.step)} values; give one for each of {self.dimension} axes")


class Voids(Table):
    """A block's voids, spread so that the webs in each direction are equally thick."""

    size: tuple[Length, Length] | None = Field(None, description="Of a rectangular void: along x and along y.")
    diameter: Length | None = Field(None, description="Of a round void.")
    rows: Count = Field(description="How many rows lie behind each other, from inside to outside.")
    per_row: Count = Field(description="How many voids lie side by side.")
    staggered: bool = Field(False, description="Shifts every second row by half a pitch.")
    material: MaterialName = Field("air", description="A cavity, or insulation.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        yield from self.exactly_one("size", "diameter")
        if self.staggered and min(self.rows, self.per_row) < 2:
            yield "staggered", "needs at least two rows of two voids"


class Block(Table):
    """A hollow block in plan, between `inside` at y = 0 and `outside`."""

    width: Length = Field(description="Along the wall, x.")
    depth: Length = Field(description="Through the wall, y.")
    material: MaterialName = Field(description="Of shell and webs.")
    voids: Voids = Field(description="Its voids.")


class MeshImport(Table):
    """A Gmsh mesh."""

    file: Path = Field(description="Relative to the case file.")
    unit: LengthUnit = Field("mm", description="Of its coordinates.")
    groups: dict[str, Name] = Field({}, description="The material or environment of groups named otherwise.")


class Crop(Table):
    """The part of a drawing to keep, in mm. Its cut edges are adiabatic."""

    x: Pair | None = Field(None, description="From and to; by default all.")
    y: Pair | None = Field(None, description="From and to; by default all.")


class DrawingImport(Table):
    """A DXF drawing."""

    file: Path = Field(description="Relative to the case file.")
    unit: LengthUnit | None = Field(None, description="In place of the drawing's own unit.")
    layers: dict[str, Name] = Field({}, description="The material or environment of layers named otherwise.")
    crop: Crop | None = Field(None, description="Keeps only a window of it.")
    voids: MaterialName | None = Field(None, description="Fills each enclosed void, as a rule with a cavity.")
