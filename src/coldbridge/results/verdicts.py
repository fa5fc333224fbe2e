"""Flags and checks."""

from typing import Annotated, Literal, get_args

from coldbridge.results.group import Group, Numbers, about

FlagKind = Literal["sub-zero-surface", "condensation", "mould", "cold-bridge"]
FLAG_KINDS: tuple[FlagKind, ...] = get_args(FlagKind)
"""The gravest first."""
Quantity = Literal["resistance", "temperature_difference", "temperature_factor", "surface_humidity"]


class Flag(Group):
    """Flags

    One for each connected patch of a warm side in the steady state.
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
    environment: Annotated[str, about("", "the side that is judged")]
    surface_resistance: Annotated[float | None, about("m²·K/W", "of a moisture check: its prescribed film")] = None
    surface_temperature: Annotated[float | None, about("°C", "the coldest point with that film")] = None
    quantity: Annotated[
        Quantity, about("", "`resistance`, `temperature_difference`, `temperature_factor` or `surface_humidity`")
    ]
    value: Annotated[float, about("as `unit` says", "the figure")]
    bound: Annotated[Literal["min", "max"], about("", "whether the limit is a `min` or a `max`")]
    limit: Annotated[float, about("as `unit` says", "the code's, or the case's own")]
    unit: Annotated[str, about("", "of both")]
    passed: Annotated[bool, about("", "the verdict")]
    source: Annotated[str, about("", "of the limit")]
    confirmed: Annotated[bool, about("", "false where no second source bears the limit out")]
    max_room_humidity: Annotated[float | None, about("%", "ISO 13788: the highest of the air that passes")] = None
