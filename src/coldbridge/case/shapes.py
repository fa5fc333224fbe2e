"""The schema of the geometries other than a panel: layers, regions, a block, a mesh and a drawing."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, create_model

from coldbridge.case.forms import AsList, AsTable, AsValue, AsWord, by_form, by_word
from coldbridge.case.table import Conflicts, EnvironmentName, MaterialName, Name, Table, optional, required
from coldbridge.reading.units import Coordinate, Count, Length, MassFlow, Resistance, Temperature, Unit

SIDES = ("inside", "outside")
"""The environments on the two faces of a panel, a layered wall or a block."""
_OUTLINES = ("polygon", "circle", "sheet", "section", "line")

Pair = tuple[Coordinate, Coordinate]
Point = Annotated[tuple[Coordinate, ...], Field(min_length=1, max_length=3)]
Angle = Annotated[float, Field(ge=-360, le=360), Unit("°", {"deg": 1})]
LengthUnit = Literal["mm", "cm", "m", "in", "ft"]
_Ventilation = Annotated[
    AsWord[Literal["unventilated", "slightly", "well"]] | AsValue[Annotated[float, Field(ge=0), Unit("mm²/m")]],
    by_word("a word or the area of the openings"),
]


class AirFlow(Table):
    """A forced flow of air along an air layer."""

    mass_flow: MassFlow = required("The mass flow of air per metre of the wall's width.")
    height: Length = required("The distance from the inlet to the outlet.")
    inlet_temperature: Temperature | None = optional("The air temperature at the inlet. By default, that outside.")


class Layer(Table):
    """One layer of a wall. It is an air layer if its material is a cavity."""

    material: MaterialName = required("The material of the layer.")
    thickness: Length = required("The thickness of the layer.")
    ventilation: _Ventilation | None = optional("An air layer's ventilation by ISO 6946, or the area of its openings.")
    air_flow: AirFlow | None = optional("A forced flow of air along an air layer.")

    def conflicts(self) -> Conflicts:
        if self.air_flow:
            yield from self.without_effect("together with air_flow", "ventilation")


class Circle(Table):
    """A circle. With a range along one axis it is a cylinder."""

    centre: Pair = required("The centre of the circle.")
    diameter: Length = required("The diameter of the circle.")


_Triple = tuple[Coordinate, Coordinate, Coordinate]
if TYPE_CHECKING:
    _RodStart = Table
else:  # `from` is a keyword of Python, so no class statement can declare it
    _RodStart = create_model(
        "_RodStart", __base__=Table, **{"from": (_Triple, required("The centre of one end: [x, y, z]."))}
    )


class Rod(_RodStart):
    """A round bar with square ends, in any direction. An end that lies on a cut plane is trimmed to that plane."""

    to: _Triple = required("The centre of the other end: [x, y, z].")
    diameter: Length = required("The diameter of the rod.")

    @property
    def ends(self) -> tuple[_Triple, _Triple]:
        return getattr(self, "from"), self.to

    def conflicts(self) -> Conflicts:
        if self.ends[0] == self.to:
            yield "to", "is the same point as from; give the centres of the rod's two ends"


class Sheet(Table):
    """A folded sheet of constant thickness, with square ends."""

    path: tuple[Pair, ...] = required("The points of the centre line, drawn with sharp corners.", min_length=2)
    thickness: Length = required("The thickness of the sheet.")
    bend_radius: Length | None = optional("The inner radius of each bend. Without it, the corners are mitred.")


_Anchor = Literal["centre", "top", "bottom", "left", "right", "top-left", "top-right", "bottom-left", "bottom-right"]


class Section(Table):
    """A rolled or folded section with sharp corners, by its outer dimensions.

    Before it is turned, its web is upright. A channel opens to the right, the top flange of a Z points right,
    an angle stands as an L, and a top hat stands on its brims.
    """

    shape: Literal["i-beam", "channel", "z", "angle", "top-hat", "box"] = required("The kind of section.")
    depth: Length = required("The overall size along the web.")
    width: Length = required("The width of one flange with the web, of a box, or of the crown of a top hat.")
    thickness: Length = required("The thickness of the web and the lips.")
    flange_thickness: Length | None = optional("The thickness of the flanges, if it is not that of the web.")
    lip: Length | None = optional("The length of the lips of a channel or a Z, from the outside of the flange.")
    brim: Length | None = optional("The width of each brim of a top hat, with its web.")
    at: Pair = required("The point on which the `anchor` lies.")
    anchor: _Anchor = optional("A point of the rectangle round the section, before it is turned.", "centre")
    angle: Angle = optional("Turns the section anticlockwise about `at`.", 0.0)
    mirrored: bool = optional("Swaps left and right, before the section is placed and turned.", False)

    def conflicts(self) -> Conflicts:
        if self.shape not in ("channel", "z"):
            yield from self.without_effect("except on a channel or a Z", "lip")
        if self.shape != "top-hat":
            yield from self.without_effect("except on a top hat", "brim")
        elif self.brim is None:
            yield "", "needs brim, since its shape is top-hat"
        flange = self.flange_thickness or self.thickness
        webs = 2 if self.shape in ("top-hat", "box") or self.lip else 1
        least = {"depth": flange * (1 if self.shape == "angle" else 2), "width": webs * self.thickness}
        for key, size in (least | {"lip": flange, "brim": self.thickness}).items():
            if self.given(key) and getattr(self, key) <= size:
                yield key, f"{getattr(self, key):g} must exceed {size:g} mm, which the section's own walls take"
        if self.lip and self.shape == "channel" and 2 * self.lip >= self.depth:
            yield "lip", f"{self.lip:g} closes the channel; it must be below half the depth, or the shape box"
        elif self.lip and self.lip > self.depth:
            yield "lip", f"{self.lip:g} must not exceed the depth, {self.depth:g} mm"


class Repeat(Table):
    """A row of copies of a region, at equal distances."""

    count: Count = required("The number of copies, the original included.")
    step: Point = required("The shift from one copy to the next, with one value for each axis.")


_RepeatForms = AsTable[Repeat] | AsList[tuple[Repeat, ...]]
_Repeats = Annotated[_RepeatForms, by_form("a table with count and step, or a list of them")]


class Region(Table):
    """A shape that is filled with a material or an environment. It is painted over all earlier regions.

    Give the shape as ranges of x and y (and z in 3D), or as an outline: `polygon`, `circle`, `sheet` or `section`.
    In 3D, an outline is extruded over one range. Its own coordinates are then the other two axes, in the order x, y, z.
    A `rod` is a 3D shape by itself, and takes no range.
    """

    material: MaterialName | None = optional("The solid or the cavity that fills the region.")
    environment: EnvironmentName | None = optional("The environment that fills the region.")
    surface_resistance: Resistance | None = optional("Replaces the environment's surface resistance in this region.")
    x: Pair | None = optional("The range of x: [from, to].")
    y: Pair | None = optional("The range of y: [from, to].")
    z: Pair | None = optional("The range of z: [from, to].")
    polygon: tuple[Pair, ...] | None = optional("The corners of a polygon, clockwise or anticlockwise.", min_length=3)
    circle: Circle | None = optional("A circular outline.")
    sheet: Sheet | None = optional("The outline of a folded sheet.")
    section: Section | None = optional("The outline of a rolled or folded section, such as a purlin.")
    rod: Rod | None = optional("A round bar between two points in 3D. With an environment it is a pipe.")
    line: tuple[Pair, ...] | None = optional("A path along which exposed surfaces get the environment.", min_length=2)
    window: bool = optional("Exempts these surfaces from moisture checks. They keep their surface resistance.", False)
    under: bool = optional("Paints the region beneath the other solids, so that it fills only what they leave.", False)
    cut_out: bool = optional("Removes all solids here, also a drawing's. With no environment it is adiabatic.", False)
    repeat: _Repeats = optional("Repeats the region in a row. A list of rows makes a grid.", ())

    @property
    def repeats(self) -> tuple[Repeat, ...]:
        return self.repeat if isinstance(self.repeat, tuple) else (self.repeat,)

    @property
    def dimension(self) -> int:
        return 3 if self.rod else len(self.given("x", "y", "z")) + 2 * len(self.given(*_OUTLINES))

    def conflicts(self) -> Conflicts:
        # A switch that is set to false conflicts with nothing.
        under = ["under"] if self.under else []
        window = ["window"] if self.window else []
        if self.cut_out:
            yield from self.without_effect("on a cut_out", "material", "line", *under)
        else:
            yield from self.exactly_one("material", "environment")
        if self.environment is None:
            yield from self.without_effect("without an environment", "surface_resistance", *window)
        if self.line and self.material:
            yield "line", "has no thickness, so it takes an environment; for a thin solid use sheet"
        if self.line and len(set(self.line)) < 2:
            yield "line", "has no length; give two or more different points"
        if self.line:
            yield from self.without_effect("on a line", *under)
        ranges = self.given("x", "y", "z")
        if self.rod:
            yield from self.without_effect("together with rod", *ranges, *_OUTLINES)
        elif self.given(*_OUTLINES):
            yield from self.exactly_one(*_OUTLINES)
            if len(ranges) > 1:
                yield ranges[0], "an outline takes at most one range, along which it is extruded"
        elif ranges[:2] != ["x", "y"]:
            yield "", "needs x and y, or one of polygon, circle, sheet, section, rod, line"
        for axis in ranges:
            if len(set(getattr(self, axis))) == 1:
                yield axis, f"starts and ends at {getattr(self, axis)[0]:g}; give two different values"
        for repeat in self.repeats:
            if len(repeat.step) != self.dimension:
                yield "repeat", f"its step has {len(repeat.step)} values; give one for each of {self.dimension} axes"


class Voids(Table):
    """The voids of a block. They are spaced so that the webs in each direction are equally thick."""

    size: tuple[Length, Length] | None = optional("The size of a rectangular void, along x and along y.")
    diameter: Length | None = optional("The diameter of a round void, in place of `size`.")
    rows: Count = required("The number of rows, from inside to outside.")
    per_row: Count = required("The number of voids in each row.")
    staggered: bool = optional("Shifts every second row by half a pitch.", False)
    material: MaterialName = optional("The cavity or the insulation that fills the voids.", "air")

    def conflicts(self) -> Conflicts:
        yield from self.exactly_one("size", "diameter")
        if self.staggered and min(self.rows, self.per_row) < 2:
            yield "staggered", "needs at least two rows of two voids"


class Block(Table):
    """The horizontal section of a hollow block, between the environments `inside` at y = 0 and `outside`."""

    width: Length = required("The size along the wall, in x.")
    depth: Length = required("The size through the wall, in y.")
    material: MaterialName = required("The material of the shell and the webs.")
    voids: Voids = required("The size and the layout of the voids.")


class MeshImport(Table):
    """A Gmsh mesh."""

    file: Path = required("The path of the file, relative to the case file.")
    unit: LengthUnit = optional("The unit of the coordinates in the file.", "mm")
    groups: dict[str, Name] = optional("The material or environment of each physical group not named after one.", {})


class Crop(Table):
    """The part of a drawing to keep, in mm. Its cut edges are adiabatic."""

    x: Pair | None = optional("The range of x to keep: [from, to]. By default all is kept.")
    y: Pair | None = optional("The range of y to keep: [from, to]. By default all is kept.")


class DrawingImport(Table):
    """A DXF drawing."""

    file: Path = required("The path of the file, relative to the case file.")
    unit: LengthUnit | None = optional("The unit of the coordinates. It replaces the unit that the drawing states.")
    layers: dict[str, Name] = optional("The material or environment of each layer that is not named after one.", {})
    crop: Crop | None = optional("Keeps only a rectangular part of the drawing.")
    voids: MaterialName | None = optional("The material that fills every enclosed void, usually a cavity.")
