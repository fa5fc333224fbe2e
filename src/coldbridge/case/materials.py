"""The schema of `[materials]` and `[[contacts]]`."""

from itertools import pairwise
from typing import Annotated, Generic, Literal

from pydantic import Field

from coldbridge.case.environments import Varying
from coldbridge.case.forms import AsList, AsTable, AsValue, Value, by_form
from coldbridge.case.table import Conflicts, MaterialName, Table, optional, required
from coldbridge.reading import units

METAL_CONDUCTIVITY = 5.0
"""The conductivity from which a material counts as a metal, W/(m·K). It lies between stone and stainless steel."""


class ByTemperature(Table, Generic[Value]):
    """A property that is linear between given temperatures, and constant below the first and above the last."""

    temperatures: tuple[units.Temperature, ...] = required("The temperatures, in rising order.", min_length=2)
    values: tuple[Value, ...] = required("The value of the property at each temperature.")

    def conflicts(self) -> Conflicts:
        if len(self.values) != len(self.temperatures):
            yield "values", f"has {len(self.values)} entries for {len(self.temperatures)} temperatures"
        if any(later <= earlier for earlier, later in pairwise(self.temperatures)):
            yield "temperatures", "must rise from each entry to the next"


_ByAxis = Annotated[tuple[units.Conductivity, ...], Field(min_length=2, max_length=3)]
_Conductivity = Annotated[
    AsValue[units.Conductivity] | AsList[_ByAxis] | AsTable[ByTemperature[units.Conductivity]],
    by_form("a number, a list or a table"),
]
_SpecificHeat = Annotated[
    AsValue[units.SpecificHeat] | AsTable[ByTemperature[units.SpecificHeat]],
    by_form("a number, or a table of temperatures and values"),
]
_Emissivity = Annotated[
    AsValue[units.Fraction] | AsList[tuple[units.Fraction, units.Fraction]], by_form("a number or a pair of numbers")
]
_VapourFactor = Annotated[float, Field(ge=1), units.Unit("")]
_Tolerance = Annotated[float, Field(gt=0, le=50), units.Unit("%")]
_Expansion = Annotated[float, Field(ge=0, le=1e-3), units.Unit("1/K", {"µm/(m·K)": 1e-6})]
_Strength = Annotated[float, Field(gt=0, le=5000), units.Unit("MPa", {"N/mm²": 1, "kPa": 1e-3})]
_CavityModel = Literal["iso-6946", "iso-10077-2", "grashof"]
_Direction = Literal["horizontal", "up", "down"]


class Material(Table):
    """A solid, which has a `conductivity`, or an air cavity, which has a `cavity` model.

    An entry with neither adds its properties to the library material of the same name.
    Transient and periodic calculations, and the thermal inertia D, need `density` and `specific_heat`.
    D = Σ R·s takes s = √(2πλρc/86400), unless the material gives `heat_absorption`.
    """

    conductivity: _Conductivity | None = optional("Thermal conductivity λ: one value, one for each axis, or a table.")
    density: units.Density | None = optional("The density ρ.")
    specific_heat: _SpecificHeat | None = optional("The specific heat capacity c. A peak in a table is a phase change.")
    heat_absorption: units.Positive | None = optional("The heat absorption coefficient s, in W/(m²·K).")
    vapour_resistance_factor: _VapourFactor | None = optional("The factor μ, for interstitial condensation.")
    absorbs_water: bool | None = optional(
        "Whether it takes up condensate. By default metals, foils and insulants other than plant fibres do not."
    )
    conductivity_tolerance: _Tolerance | None = optional("The uncertainty (±) of λ. The results then give ranges.")
    thermal_expansion: _Expansion | None = optional("The coefficient of linear expansion α, for the bow of a panel.")
    compressive_strength: _Strength | None = optional("The material's strength, to estimate that of a hollow block.")
    heat_source: Varying[units.HeatSource] = optional("The heat released per volume.", 0.0)
    cavity: _CavityModel | None = optional("Makes the material an air cavity, calculated by this model.")
    emissivity: _Emissivity = optional("The emissivity of a cavity's walls: one value, or one for each wall.", 0.9)
    slightly_ventilated: bool = optional("Marks a cavity as slightly ventilated: its conductivity is doubled.", False)
    depth_axis: Literal["x", "y", "z"] | None = optional("The axis along which heat crosses a cavity, if it is known.")
    design_temperature: units.Temperature | None = optional(
        "A fixed temperature for both walls of an ISO cavity. By default their calculated temperatures are used."
    )
    heat_flow: _Direction = optional("The direction of heat flow through an `iso-6946` cavity, as built.", "horizontal")

    @property
    def is_complete(self) -> bool:
        """Tell whether this defines a material, and does not only add to one of the library."""
        return bool(self.given("conductivity", "cavity"))

    def conflicts(self) -> Conflicts:
        if self.is_complete:  # otherwise the case checks that the library has the name
            yield from self.exactly_one("conductivity", "cavity")
        if self.cavity is None:
            yield from self.without_effect("in a solid", "emissivity", "slightly_ventilated", "depth_axis")
        else:
            yield from self.without_effect("in a cavity", "heat_absorption", "heat_source", "conductivity_tolerance")
        if self.cavity in (None, "grashof"):
            yield from self.without_effect("except in an ISO cavity", "design_temperature")
        if self.cavity != "iso-6946":
            yield from self.without_effect('unless cavity = "iso-6946"', "heat_flow")


class Contact(Table):
    """A thermal contact resistance, which applies wherever two materials touch."""

    between: tuple[MaterialName, MaterialName] = required("The names of the two materials.")
    resistance: units.Resistance = required("The thermal resistance of the contact.")

    def conflicts(self) -> Conflicts:
        if self.between[0] == self.between[1]:
            yield "between", "names one material twice; give one of the two parts a material with a name of its own"
