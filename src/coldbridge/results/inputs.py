"""The materials and boundary conditions, as the run used them."""

from typing import Annotated

from coldbridge.results.group import Group, Numbers, Text, about


class Curve(Group):
    """A property that is given as a table of temperature."""

    temperatures: Annotated[Numbers, about("°C", "the temperatures, if the property is a table")]
    values: Annotated[Numbers, about("as above", "the value of the property at each temperature")]


class RelativeConductance(Group):
    """The conductance of expanded metal, relative to that of solid sheet."""

    across: Annotated[float, about("", "the conductance of expanded metal relative to solid sheet, from skin to skin")]
    along: Annotated[float, about("", "the same ratio along the panel")]


class SeriesRead(Group):
    """A time series that was read from a file."""

    file: Annotated[str, about("", "the file from which a time series was read")]
    column: Annotated[Text, about("", "the column or the sensor that was read")]
    duration: Annotated[float, about("s", "the time from its first value to its last")]
    mean: Annotated[float, about("", "its mean over that time; for the sun, before absorption")]
    unit: Annotated[str, about("", "the unit of the mean")]
    file_unit: Annotated[str | None, about("", "the unit in which the file's numbers were taken, as `0.1 °C`")] = None
    unit_origin: Annotated[str | None, about("", "what gave that unit: `case`, `file`, `format` or `assumed`")] = None
    from_wind: Annotated[bool | None, about("", "whether the series is the film 4 + 4v of the file's wind")] = None


class Material(Group):
    """Materials

    These are the properties that were used. One that neither the case nor the library gives is left out.
    """

    conductivity: Annotated[float | Numbers | Curve | None, about("W/(m·K)", "λ: one value, or one per axis")] = None
    density: Annotated[float | None, about("kg/m³", "the density ρ")] = None
    specific_heat: Annotated[float | Curve | None, about("J/(kg·K)", "the specific heat capacity c")] = None
    heat_absorption: Annotated[float | None, about("W/(m²·K)", "the heat absorption coefficient s")] = None
    vapour_resistance_factor: Annotated[float | None, about("", "the water vapour resistance factor μ")] = None
    absorbs_water: Annotated[bool | None, about("", "whether it takes up condensate, if the case says so")] = None
    conductivity_tolerance: Annotated[float | None, about("%", "the uncertainty of λ, up and down")] = None
    thermal_expansion: Annotated[float | None, about("1/K", "the coefficient of linear expansion α")] = None
    compressive_strength: Annotated[float | None, about("MPa", "the compressive strength")] = None
    heat_source: Annotated[float | None, about("W/m³", "the heat released per volume; its mean, if it varies")] = None
    varies: Annotated[bool | None, about("", "whether that source changes with time")] = None
    files: Annotated[dict[str, str] | None, about("", "the SHA-256 of the file of its heat source")] = None
    series: tuple[SeriesRead, ...] | None = None
    cavity: Annotated[str | None, about("", "the model of an air cavity")] = None
    emissivity: Annotated[float | Numbers | None, about("", "the emissivity of a cavity's walls")] = None
    slightly_ventilated: Annotated[bool | None, about("", "whether a cavity is slightly ventilated")] = None
    depth_axis: Annotated[str | None, about("", "the axis along which heat crosses a cavity")] = None
    design_temperature: Annotated[float | None, about("°C", "the fixed temperature of a cavity's walls")] = None
    heat_flow: Annotated[str | None, about("", "the direction of heat flow through a cavity, as built")] = None
    origin: Annotated[str, about("", "`case`, `library, …`, `ISO 6946`, `heat paths` or `unit-cell solve`")]
    solid_fraction: Annotated[float | None, about("", "the share of expanded metal that is metal")] = None
    relative_conductance: RelativeConductance | None = None


class Environment(Group):
    """Boundary conditions"""

    kind: Annotated[str | None, about("", "the role of the environment: `room`, `outdoor` or `other`")] = None
    temperature: Annotated[float | None, about("°C", "the air temperature")] = None
    surface_resistance: Annotated[float | None, about("m²·K/W", "1/h; 0 fixes the surface temperature")] = None
    relative_humidity: Annotated[float | None, about("%", "the relative humidity of the air")] = None
    heat_flux: Annotated[float | None, about("W/m²", "the imposed heat flux, absorbed sun included")] = None
    emissivity: Annotated[float | None, about("", "the emissivity of the surfaces, if they radiate")] = None
    radiant_temperature: Annotated[float | None, about("°C", "the temperature of the radiant surroundings")] = None
    varies: Annotated[bool, about("", "whether anything changes with time; the figures above are then means")]
    files: Annotated[dict[str, str] | None, about("", "the SHA-256 of each weather or logger file")] = None
    series: tuple[SeriesRead, ...] | None = None
