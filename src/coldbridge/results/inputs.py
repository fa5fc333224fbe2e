"""What was solved: materials and conditions."""

from typing import Annotated

from coldbridge.results.group import Group, Numbers, Said, about


class Curve(Group):
    """Where the property is a table."""

    temperatures: Annotated[Numbers, about("°C", "rising")]
    values: Annotated[Numbers, about("as above", "at each of them")]


class RelativeConductance(Group):
    """Of expanded metal, against solid sheet."""

    across: Annotated[float, about("", "of expanded metal against solid sheet, from skin to skin")]
    along: Annotated[float, about("", "likewise, along the panel")]


class Material(Group):
    """Materials"""

    conductivity: Annotated[float | Numbers | Curve | None, about("W/(m·K)", "a number, or one for each axis")] = None
    density: Annotated[float | None, about("kg/m³", "where known")] = None
    specific_heat: Annotated[float | Curve | None, about("J/(kg·K)", "where known")] = None
    heat_absorption: Annotated[float | None, about("W/(m²·K)", "where the case sets it")] = None
    vapour_resistance_factor: Annotated[float | None, about("", "μ, where known")] = None
    conductivity_tolerance: Annotated[float | None, about("%", "where the case sets it")] = None
    thermal_expansion: Annotated[float | None, about("1/K", "where known")] = None
    compressive_strength: Annotated[float | None, about("MPa", "where the case sets it")] = None
    heat_source: Annotated[float | None, about("W/m³", "released in the material; its mean, if it varies")] = None
    cavity: Annotated[str | None, about("", "the model of an air cavity")] = None
    emissivity: Annotated[float | Numbers | None, about("", "of a cavity's walls")] = None
    slightly_ventilated: Annotated[bool | None, about("", "of a cavity")] = None
    depth_axis: Annotated[str | None, about("", "along which heat crosses a cavity")] = None
    design_temperature: Annotated[float | None, about("°C", "of a cavity's walls")] = None
    heat_flow: Annotated[str | None, about("", "its direction in the building, for a cavity")] = None
    origin: Annotated[str, about("", "`case`, `library, …`, `ISO 6946`, `heat paths` or `unit-cell solve`")]
    solid_fraction: Annotated[float | None, about("", "of expanded metal: the share that is metal")] = None
    relative_conductance: RelativeConductance | None = None


class SeriesRead(Group):
    """What a file gave."""

    file: Annotated[str, about("", "of each series that was read")]
    column: Annotated[Said, about("", "or sensor")]
    duration: Annotated[float, about("s", "from its first time to its last")]
    mean: Annotated[float, about("", "over that time; of sun, before any is absorbed")]
    unit: Annotated[str, about("", "of the mean")]


class Environment(Group):
    """Conditions"""

    kind: Annotated[str | None, about("", "`room`, `outdoor` or `other`")] = None
    temperature: Annotated[float | None, about("°C", "of the air")] = None
    surface_resistance: Annotated[float | None, about("m²·K/W", "0 fixes the surface temperature")] = None
    relative_humidity: Annotated[float | None, about("%", "of the air")] = None
    heat_flux: Annotated[float | None, about("W/m²", "imposed, absorbed sun included")] = None
    emissivity: Annotated[float | None, about("", "of a radiating surface")] = None
    radiant_temperature: Annotated[float | None, about("°C", "of what the surface radiates to")] = None
    varies: Annotated[bool, about("", "whether anything changes with time; the figures above are then means")]
    files: Annotated[dict[str, str] | None, about("", "SHA-256 of each weather or logger file")] = None
    series: tuple[SeriesRead, ...] | None = None
