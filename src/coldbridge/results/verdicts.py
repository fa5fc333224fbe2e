"""The results of flags, of checks against building codes, and of interstitial condensation."""

from typing import Annotated, Literal, get_args

from coldbridge.results.group import ByName, Group, Numbers, Text, about

FlagKind = Literal["sub-zero-surface", "condensation", "mould", "cold-bridge"]
FLAG_KINDS: tuple[FlagKind, ...] = get_args(FlagKind)
"""All kinds of flag, the most serious first."""
ComparedWith = Literal["clear-section", "flanking-element", "warmest-point"]
Quantity = Literal[
    "resistance",
    "temperature_difference",
    "temperature_factor",
    "surface_humidity",
    "surface_temperature",
    "element_resistance",
    "monthly_surface_humidity",
    "interstitial_peak",
    "interstitial_left",
    "mean_resistance",
]

Part = Literal[
    "dew-point",
    "element-resistance",
    "windows",
    "worst-month",
    "interstitial",
    "drying",
    "the-rest",
    "not-heated",
    "resistance",
    "mean-resistance",
    "ground",
]


class Flag(Group):
    """Flags

    A flag marks one connected patch of a surface that is too cold in the steady state. A patch is flagged only where it
    is colder than its own air.
    """

    kind: Annotated[FlagKind, about("", "`sub-zero-surface`, `condensation`, `mould` or `cold-bridge`")]
    environment: Annotated[str, about("", "the environment that the patch faces")]
    at: Annotated[Numbers, about("mm", "the position of its coldest point")]
    extent: Annotated[float | None, about("mm in 2D, mm² in 3D", "its size along the surface; `null` for layers")]
    temperature: Annotated[float, about("°C", "the temperature at its coldest point")]
    threshold: Annotated[float, about("°C", "the surface temperature below which the flag is raised")]
    bounds: Annotated[tuple[Numbers, ...], about("mm", "the lowest and the highest corner of its bounding box")]
    compared_with: Annotated[
        ComparedWith | None, about("", "for a cold bridge: `clear-section`, `flanking-element` or `warmest-point`")
    ] = None


class Check(Group):
    """Checks

    Each entry compares one quantity with its limit. One `[[checks]]` table of the case may give several entries.
    """

    code: Annotated[str, about("", "the building code, as the case names it")]
    check: Annotated[int | None, about("", "the index of its `[[checks]]` table in the case, from 0")] = None
    environment: Annotated[str, about("", "the environment whose side is checked")]
    surface_resistance: Annotated[float | None, about("m²·K/W", "the R_si that a moisture check prescribes")] = None
    surface_temperature: Annotated[float | None, about("°C", "the lowest surface temperature with that R_si")] = None
    quantity: Annotated[Quantity, about("", ", ".join(f"`{name}`" for name in get_args(Quantity)))]
    value: Annotated[float, about("as `unit` says", "the calculated value of the quantity")]
    bound: Annotated[Literal["min", "max"], about("", "whether the limit is a `min` or a `max`")]
    limit: Annotated[float, about("as `unit` says", "the limit of the code, or the one that the case sets")]
    unit: Annotated[str, about("", "the unit of `value` and `limit`")]
    passed: Annotated[bool, about("", "whether the value keeps to the limit")]
    source: Annotated[Text, about("", "where the limit comes from")]
    confirmed: Annotated[bool, about("", "false if no second source confirms the limit")]
    max_room_humidity: Annotated[float | None, about("%", "ISO 13788: the highest room humidity that passes")] = None
    month: Annotated[int | None, about("", "the critical month; January is 1")] = None
    limit_from_memory: Annotated[bool, about("", "true if the limit is quoted from memory, with no source")] = False
    conditions: Annotated[Text | None, about("", "the conditions under which the value was found, in words")] = None
    temperatures: Annotated[ByName | None, about("°C", "the air temperatures at which a surface was judged")] = None
    temperatures_from_memory: Annotated[
        tuple[str, ...] | None, about("", "the environments whose prescribed temperature is quoted from memory")
    ] = None
    section: Annotated[Text | None, about("", "the layers that were judged, with their thicknesses in mm")] = None


class Unjudged(Group):
    """What the checks leave out

    Each entry names a part of a building code that was not checked.
    """

    code: Annotated[str, about("", "the building code, as the case names it")]
    part: Annotated[Part, about("", ", ".join(f"`{name}`" for name in get_args(Part)))]
    needs: Annotated[tuple[str, ...], about("", "the keys that the case would need for this part to be checked")] = ()
    environments: Annotated[tuple[str, ...], about("", "for `not-heated`: those whose surfaces are not judged")] = ()


class Plane(Group):
    """A plane in which condensate collects."""

    depth: Annotated[float, about("mm", "the depth of a plane of condensation, from the face of the first layer")]
    accumulated: Annotated[Numbers, about("kg/m²", "the condensate in this plane at each month's end, from January")]


class Interstitial(Group):
    """Interstitial condensation

    The Glaser method of ISO 13788 is applied to each plain section. These are the figures of the wettest one.
    """

    section: Annotated[Text, about("", "the layers of that section, with their thicknesses in mm")]
    accumulated: Annotated[Numbers, about("kg/m²", "the condensate in all planes at each month's end, from January")]
    peak: Annotated[float, about("kg/m²", "the greatest amount of condensate in the year")]
    left: Annotated[float, about("kg/m²", "the condensate that remains a year after condensation began, if it gathers")]
    planes: tuple[Plane, ...]
    sealed: Annotated[bool, about("", "whether vapour-tight layers seal a core, which then counts as dry")] = False
