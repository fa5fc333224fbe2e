"""Flags and checks."""

from typing import Annotated, Literal, get_args

from coldbridge.results.group import Group, Numbers, Said, about

FlagKind = Literal["sub-zero-surface", "condensation", "mould", "cold-bridge"]
FLAG_KINDS: tuple[FlagKind, ...] = get_args(FlagKind)
"""The gravest first."""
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
]

Part = Literal["dew-point", "element-resistance", "windows", "worst-month", "interstitial", "drying", "the-rest"]


class Flag(Group):
    """Flags

    One for each connected patch of a face that is colder than its own air, in the steady state.
    """

    kind: Annotated[FlagKind, about("", "`sub-zero-surface`, `condensation`, `mould` or `cold-bridge`")]
    environment: Annotated[str, about("", "the side")]
    at: Annotated[Numbers, about("mm", "its coldest point")]
    extent: Annotated[float | None, about("mm in 2D, mm² in 3D", "along the surface; `null` for layers")]
    temperature: Annotated[float, about("°C", "at that point")]
    threshold: Annotated[float, about("°C", "below which the flag holds")]
    bounds: Annotated[tuple[Numbers, ...], about("mm", "the lowest and the highest corner of its bounding box")]


class Check(Group):
    """Checks"""

    code: Annotated[str, about("", "as in the case")]
    check: Annotated[int | None, about("", "which of the case's `[[checks]]` it belongs to, from 0")] = None
    environment: Annotated[str, about("", "the side that is judged")]
    surface_resistance: Annotated[float | None, about("m²·K/W", "of a moisture check: its prescribed film")] = None
    surface_temperature: Annotated[float | None, about("°C", "the coldest point with that film")] = None
    quantity: Annotated[Quantity, about("", ", ".join(f"`{name}`" for name in get_args(Quantity)))]
    value: Annotated[float, about("as `unit` says", "the figure")]
    bound: Annotated[Literal["min", "max"], about("", "whether the limit is a `min` or a `max`")]
    limit: Annotated[float, about("as `unit` says", "the code's, or the case's own")]
    unit: Annotated[str, about("", "of both")]
    passed: Annotated[bool, about("", "the verdict")]
    source: Annotated[Said, about("", "of the limit")]
    confirmed: Annotated[bool, about("", "false where no second source bears the limit out")]
    max_room_humidity: Annotated[float | None, about("%", "ISO 13788: the highest of the air that passes")] = None
    month: Annotated[int | None, about("", "the one that governs, from 1 for January")] = None


class Unjudged(Group):
    """What the checks leave out"""

    code: Annotated[str, about("", "as in the case")]
    part: Annotated[Part, about("", ", ".join(f"`{name}`" for name in get_args(Part)))]
    needs: Annotated[tuple[str, ...], about("", "a list of the keys that the case lacks for it")] = ()


class Plane(Group):
    """A plane in which water gathers."""

    depth: Annotated[float, about("mm", "from the first layer's face")]
    accumulated: Annotated[Numbers, about("kg/m²", "in this plane, at the end of each month from January")]


class Interstitial(Group):
    """Interstitial condensation

    By ISO 13788, in the plain section that holds the most.
    """

    section: Annotated[Said, about("", "its layers")]
    accumulated: Annotated[Numbers, about("kg/m²", "in all planes, at the end of each month from January")]
    peak: Annotated[float, about("kg/m²", "the greatest of those")]
    left: Annotated[float, about("kg/m²", "a year after it began")]
    planes: tuple[Plane, ...]
