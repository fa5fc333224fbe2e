"""The schema of `[materials]`."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Generic, Literal, TypeVar

from pydantic import Field, Tag

from coldbridge.case.environments import SeriesFile, Varying
from coldbridge.case.table import MaterialName, Table, by_form
from coldbridge.reading.units import (
    Conductivity,
    Density,
    Fraction,
    HeatSource,
    Positive,
    Resistance,
    SpecificHeat,
    Temperature,
    Unit,
)

METAL_FROM = 5.0
"""W/(m·K)"""
Value = TypeVar("Value")


class ByTemperature(Table, Generic[Value]):
    """A property that depends on temperature: linear between the points, and held beyond both ends."""

    temperatures: tuple[Temperature, ...] = Field(min_length=2, description="Rising temperatures.")
    values: tuple[Value, ...] = Field(description="The property at each of them.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if len(self.values) != len(self.temperatures):
            yield "values", f"has {len(self.values)} entries for {len(self.temperatures)} temperatures"
        if any(later <= earlier for earlier, later in pairwise(self.temperatures)):
            yield "temperatures", "must rise from each entry to the next"


AnyConductivity = Annotated[
    Annotated[Conductivity, Tag("<value>")]
    | Annotated[tuple[Conductivity, ...], Field(min_length=2, max_length=3), Tag("<list>")]
    | Annotated[ByTemperature[Conductivity], Tag("<table>")],
    by_form("a number, a list or a table"),
]
AnySpecificHeat = Annotated[
    Annotated[SpecificHeat, Tag("<value>")] | Annotated[ByTemperature[SpecificHeat], Tag("<table>")],
    by_form("a number, or a table of temperatures and values"),
]
Emissivities = Annotated[
    Annotated[Fraction, Tag("<value>")] | Annotated[tuple[Fraction, Fraction], Tag("<list>")],
    by_form("a number or a pair of numbers"),
]


class Material(Table):
    """A solid, or an air cavity. With neither `conductivity` nor `cavity` it adds to the library's of its name."""

    conductivity: AnyConductivity | None = Field(
        None, description="One value, one for each axis, or a table of temperature."
    )
    density: Density | None = Field(None, description="Needed by transient and periodic runs, and for D.")
    specific_heat: AnySpecificHeat | None = Field(
        None, description="One value, or a table of temperature. Needed where density is."
    )
    heat_absorption: Positive | None = Field(
        None, description="The coefficient s for D, in W/(m²·K), in place of √(2πλρc/86400)."
    )
    vapour_resistance_factor: Annotated[float, Field(ge=1), Unit("")] | None = Field(
        None, description="μ, for interstitial condensation."
    )
    conductivity_tolerance: Annotated[float, Field(gt=0, le=50), Unit("%")] | None = Field(
        None, description="By how much λ may be higher or lower. U, ψ and the coldest point then get a range."
    )
    thermal_expansion: Annotated[float, Field(ge=0, le=1e-3), Unit("1/K", {"µm/(m·K)": 1e-6})] | None = Field(
        None, description="Of a skin, for the bow."
    )
    compressive_strength: Annotated[float, Field(gt=0, le=5000), Unit("MPa", {"N/mm²": 1, "kPa": 1e-3})] | None = Field(
        None, description="Of a block's material, for the estimate of the block's."
    )
    heat_source: Varying[HeatSource] = Field(0.0, description="Heat released in the material; not from a file.")
    cavity: Literal["iso-6946", "iso-10077-2", "grashof"] | None = Field(
        None, description="Makes it an air cavity, with this model."
    )
    emissivity: Emissivities = Field(0.9, description="Of a cavity's walls: one value, or one for each wall.")
    slightly_ventilated: bool = Field(False, description="Doubles a cavity's conductivity.")
    depth_axis: Literal["x", "y", "z"] | None = Field(
        None, description="The axis along which heat crosses a cavity; by default it is found from the field."
    )
    design_temperature: Temperature | None = Field(
        None, description="Takes both walls of an ISO cavity at this temperature, not at their own."
    )
    heat_flow: Literal["horizontal", "up", "down"] = Field(
        "horizontal", description="Its direction in the building, for an `iso-6946` cavity."
    )

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.given("conductivity", "cavity"):  # else the case sees whether the library has it
            yield from self.exactly_one("conductivity", "cavity")
        if self.cavity is None:
            yield from self.without_effect("in a solid", "emissivity", "slightly_ventilated", "depth_axis")
        else:
            yield from self.without_effect("in a cavity", "heat_absorption", "heat_source", "conductivity_tolerance")
        if isinstance(self.heat_source, SeriesFile):
            yield "heat_source", "cannot come from a file; write { times = […], values = […] }"
        if self.cavity in (None, "grashof"):
            yield from self.without_effect("except in an ISO cavity", "design_temperature")
        if self.cavity != "iso-6946":
            yield from self.without_effect('unless cavity = "iso-6946"', "heat_flow")


class Contact(Table):
    """An imperfect contact, wherever two materials touch."""

    between: tuple[MaterialName, MaterialName] = Field(description="The two materials.")
    resistance: Resistance = Field(description="Of the contact.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.between[0] == self.between[1]:
            yield "between", "names one material twice; give one of the two parts a material with a name of its own"
