"""The figures of a transient and of a periodic response."""

from typing import Annotated

from coldbridge.results.group import Group, Numbers, about
from coldbridge.results.steady import Tolerances
from coldbridge.results.verdicts import FlagKind


class SurfaceSeries(Group):
    """One environment through time."""

    temperature: Annotated[Numbers | None, about("°C", "of the air")] = None
    heat_flow: Annotated[tuple[float | None, ...], about("*flow*", "at that time")]
    heat: Annotated[tuple[float | None, ...], about("*heat*", "since the start")]
    min_surface_temperature: Annotated[Numbers, about("°C", "of the surface")]
    max_surface_temperature: Annotated[Numbers, about("°C", "likewise")]
    mean_surface_temperature: Annotated[Numbers, about("°C", "likewise")]


class Series(Group):
    """Lists with one entry for each time."""

    times: Annotated[Numbers, about("s", "of the lists that follow: `report_at`, or else every recorded time")]
    environments: dict[str, SurfaceSeries]
    probes: Annotated[dict[str, Numbers], about("°C", "at each probe")]
    stored_heat: Annotated[Numbers, about("*heat*", "gained by the solid since the start")]


class Totals(Group):
    """One environment over the whole run."""

    heat: Annotated[float | None, about("*heat*", "from each environment over the whole run")]
    min_surface_temperature: Annotated[float, about("°C", "at the coldest moment")]
    coldest_time: Annotated[float, about("s", "that moment")]
    coldest_date: Annotated[str | None, about("", "its date, if a file gives one")] = None
    max_surface_temperature: Annotated[float | None, about("°C", "at the hottest moment")] = None
    hottest_time: Annotated[float | None, about("s", "that moment")] = None
    hottest_date: Annotated[str | None, about("", "its date, if a file gives one")] = None
    dew_hours: Annotated[
        float | None, about("h", "with the face's coldest point under the dew point, at 0 °C or more")
    ] = None
    frost_hours: Annotated[float | None, about("h", "the same below 0 °C; both need a humidity")] = None
    loss_by_month: Annotated[
        dict[str, float] | None,
        about("*heat*", "from that air into the solid, by `2024-01`; in a dated run of 28 days or more"),
    ] = None
    gain_by_month: Annotated[dict[str, float] | None, about("*heat*", "from the solid to that air, likewise")] = None


class SkinDifference(Group):
    """What bows a panel."""

    temperature: Annotated[float, about("K", "the outer face's mean less the inner's, where they differ most")]
    time: Annotated[float, about("s", "that moment")]
    date: Annotated[str | None, about("", "its date, if a file gives one")] = None


class Bow(Group):
    """Of a panel with a `span`."""

    greatest: Annotated[float, about("mm", "at mid-span when it is greatest either way, positive outward")]
    time: Annotated[float, about("s", "that moment")]
    date: Annotated[str | None, about("", "its date, if a file gives one")] = None


class Spell(Group):
    """When a flag holds."""

    kind: Annotated[FlagKind, about("", "of each flag that holds at some time")]
    environment: Annotated[str, about("", "the side")]
    first_time: Annotated[float, about("s", "when it first holds")]
    hours: Annotated[float, about("h", "for how long in all")]


class StartUp(Group):
    """The first moments of a fire or of melting, which decide no figure and are not refined for."""

    until: Annotated[float, about("s", "the errors above hold from then on")]
    heat_flow: Annotated[float, about("relative", "the greatest error before")]
    temperature: Annotated[float, about("K", "likewise")]


class TransientError(Group):
    """The error from the mesh."""

    heat_flow: Annotated[float | None, about("relative", "from the mesh; that of a named scheme's steps is extra")]
    temperature: Annotated[float | None, about("K", "likewise")]
    converged: Annotated[bool | None, about("", "whether the tolerances hold")]
    projection: Annotated[float | None, about("K", "from the projection")] = None
    tolerances: Tolerances | None = None
    start_up: StartUp | None = None


class TransientRun(Group):
    """What is not a series."""

    method: Annotated[str, about("", "the named scheme, `projection` or `tr-bdf2`")]
    time_step: Annotated[float | None, about("s", "of a named scheme; else `null`")]
    duration: Annotated[float, about("s", "as run")]
    start: Annotated[str | None, about("", "the date of t = 0, if a file gives one")]
    time_to_steady: Annotated[float | None, about("s", "when all is within `steady_within` of the steady field")]
    frost_depth: Annotated[
        float | None, about("mm", "under a floor on the ground: the deepest 0 °C below the soil's top")
    ] = None
    reach: Annotated[
        dict[str, float | None] | None,
        about("s", "when each limit of `transient.reach` is first reached; `null` if never"),
    ] = None
    totals: dict[str, Totals]
    skin_difference: SkinDifference | None = None
    bow: Bow | None = None
    flags: tuple[Spell, ...]
    error: TransientError
    unknowns: Annotated[int, about("", "of the transient's own mesh")]


class Transient(Series, TransientRun):
    """Transient"""


class PeriodicError(Group):
    """The error from the mesh."""

    heat_flow: Annotated[float | None, about("relative", "the estimated discretisation error")]
    converged: Annotated[bool | None, about("", "whether the tolerance holds")]


class Periodic(Group):
    """Periodic response

    Moduli by ISO 13786, per m².
    """

    period: Annotated[float, about("s", "of the cycle")]
    area: Annotated[float, about("*area*", "by which the figures are divided")]
    transmittance: Annotated[float, about("W/(m²·K)", "periodic")]
    decrement_factor: Annotated[float | None, about("", "that over the steady U")]
    time_shift: Annotated[float, about("s", "the lag of the inner heat flow behind the outer air")]
    admittance: Annotated[dict[str, float], about("W/(m²·K)", "of each side")]
    heat_capacity: Annotated[dict[str, float], about("J/(m²·K)", "of each side")]
    error: PeriodicError
