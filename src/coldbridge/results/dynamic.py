"""The results of a transient and of a periodic response."""

from typing import Annotated

from coldbridge.results.group import ByName, Group, Numbers, about
from coldbridge.results.steady import Tolerances
from coldbridge.results.verdicts import ComparedWith, FlagKind


class SurfaceSeries(Group):
    """The time series of one environment and its surfaces."""

    temperature: Annotated[Numbers | None, about("°C", "the air temperature")] = None
    heat_flow: Annotated[tuple[float | None, ...], about("*flow*", "the heat flow into the solid")]
    heat: Annotated[tuple[float | None, ...], about("*heat*", "the heat that has entered the solid since the start")]
    min_surface_temperature: Annotated[Numbers, about("°C", "the lowest surface temperature")]
    max_surface_temperature: Annotated[Numbers, about("°C", "the highest surface temperature")]
    mean_surface_temperature: Annotated[Numbers, about("°C", "the mean surface temperature, weighted by area")]


class Series(Group):
    """The results that are lists, with one entry for each time."""

    times: Annotated[Numbers, about("s", "the times of the lists below: `report_at`, or else every recorded time")]
    environments: dict[str, SurfaceSeries]
    probes: Annotated[dict[str, Numbers], about("°C", "the temperature at each probe")]
    stored_heat: Annotated[Numbers, about("*heat*", "the heat that the solid has gained since the start")]


class Totals(Group):
    """The totals and extremes of one environment over the whole run."""

    heat: Annotated[float | None, about("*heat*", "the heat that entered the solid over the whole run")]
    min_surface_temperature: Annotated[float, about("°C", "the lowest surface temperature of the run")]
    coldest_time: Annotated[float, about("s", "the time of that lowest temperature")]
    coldest_date: Annotated[str | None, about("", "its date, if the run has dates")] = None
    max_surface_temperature: Annotated[float | None, about("°C", "the highest surface temperature of the run")] = None
    hottest_time: Annotated[float | None, about("s", "the time of that highest temperature")] = None
    hottest_date: Annotated[str | None, about("", "its date, if the run has dates")] = None
    dew_hours: Annotated[float | None, about("h", "the time below the dew point, at 0 °C or more")] = None
    frost_hours: Annotated[float | None, about("h", "the time below both the dew point and 0 °C")] = None
    loss_by_month: Annotated[ByName | None, about("*heat*", "the heat from this air into the solid")] = None
    gain_by_month: Annotated[ByName | None, about("*heat*", "the heat from the solid into this air")] = None


class ProbeExtremes(Group):
    """The extremes of one probe over the whole run."""

    min_temperature: Annotated[float, about("°C", "the lowest temperature of the probe")]
    coldest_time: Annotated[float, about("s", "the time of that lowest temperature")]
    coldest_date: Annotated[str | None, about("", "its date, if the run has dates")] = None
    max_temperature: Annotated[float, about("°C", "the highest temperature of the probe")]
    hottest_time: Annotated[float, about("s", "the time of that highest temperature")]
    hottest_date: Annotated[str | None, about("", "its date, if the run has dates")] = None


class SkinDifference(Group):
    """The greatest temperature difference between the two faces, which makes a panel bow."""

    temperature: Annotated[float, about("K", "the outer face's mean temperature minus the inner's, at its extreme")]
    time: Annotated[float, about("s", "the time of that extreme")]
    date: Annotated[str | None, about("", "its date, if the run has dates")] = None


class Bow(Group):
    """The thermal bow of a panel that has a `span`."""

    greatest: Annotated[float, about("mm", "the greatest bow at mid-span in either direction, positive outward")]
    time: Annotated[float, about("s", "the time of the greatest bow")]
    date: Annotated[str | None, about("", "its date, if the run has dates")] = None


class Spell(Group):
    """The time during which a flag is raised."""

    kind: Annotated[FlagKind, about("", "the kind of a flag that is raised at some time")]
    environment: Annotated[str, about("", "the environment whose surface raises it")]
    first_time: Annotated[float, about("s", "the time at which it is first raised")]
    hours: Annotated[float, about("h", "the total time for which it is raised")]
    compared_with: Annotated[
        ComparedWith | None, about("", "for a cold bridge: `clear-section`, `flanking-element` or `warmest-point`")
    ] = None


class StartUp(Group):
    """The first rows of a fire, a phase change or a named scheme. They decide no result, so may have larger errors."""

    until: Annotated[float, about("s", "the end of the start-up phase; the errors above hold from then on")]
    heat_flow: Annotated[float, about("relative", "the greatest error of the heat flows during start-up")]
    temperature: Annotated[float, about("K", "the greatest error of the temperatures during start-up")]


class TransientError(Group):
    """The estimated errors of a transient, from the mesh and from the method in time together."""

    heat_flow: Annotated[float | None, about("relative", "the estimated error of the heat flows, and of the heat")]
    temperature: Annotated[float | None, about("K", "the estimated error of the temperatures, extremes included")]
    converged: Annotated[bool | None, about("", "whether the errors are within both tolerances")]
    projection: Annotated[float | None, about("K", "the part of that error from model order reduction")] = None
    time_step: Annotated[float | None, about("K", "the part of that error from the steps of the case's `scheme`")] = (
        None
    )
    reach: Annotated[ByName | None, about("s", "the error of each time in `reach`")] = None
    hours: Annotated[float | None, about("h", "the greatest error of any hours of dew, frost or a flag")] = None
    first_time: Annotated[float | None, about("s", "the greatest error of the first time of a flag")] = None
    time_to_steady: Annotated[float | None, about("s", "the error of the time to the steady state")] = None
    frost_depth: Annotated[float | None, about("mm", "the error of the depth of frost")] = None
    tolerances: Tolerances | None = None
    start_up: StartUp | None = None


class TransientRun(Group):
    """The results of a transient that are not time series."""

    method: Annotated[str, about("", "the case's `scheme`, `projection` (model order reduction) or `tr-bdf2`")]
    time_step: Annotated[float | None, about("s", "the time step of the case's `scheme`; otherwise `null`")]
    duration: Annotated[float, about("s", "the time that was simulated")]
    start: Annotated[str | None, about("", "the date of t = 0, if the run has dates")]
    time_to_steady: Annotated[float | None, about("s", "the time until the whole field is within `steady_within`")]
    frost_depth: Annotated[float | None, about("mm", "the greatest depth that 0 °C ever reaches")] = None
    reach: Annotated[dict[str, float | None] | None, about("s", "when each limit is reached; `null` if never")] = None
    totals: dict[str, Totals]
    probe_extremes: dict[str, ProbeExtremes] | None = None
    skin_difference: SkinDifference | None = None
    bow: Bow | None = None
    flags: tuple[Spell, ...]
    bridges_not_assessed: Annotated[
        tuple[str, ...] | None, about("", "the sides that are heated or cooled from within, with no plain element")
    ] = None
    error: TransientError
    unknowns: Annotated[int, about("", "the number of unknowns on the mesh of the transient")]


class Transient(Series, TransientRun):
    """Transient

    Extremes, hours and times come from the continuous solution, and not from the times of the lists.
    `dew_hours` and `frost_hours` are those of the coldest point of a surface, and need a humidity. `loss_by_month` and
    `gain_by_month` have keys such as `2024-01`, and need a run of 28 days or more with dates. `reach` is given for the
    limits that the case sets in `transient.reach`.

    `frost_depth` is measured from the top of the soil for a floor on the ground. For layers it is measured from the
    face that gets colder, and given if that face freezes.
    """


class PeriodicError(Group):
    """The estimated discretisation error of a periodic response."""

    heat_flow: Annotated[float | None, about("relative", "the estimated discretisation error of the heat flows")]
    converged: Annotated[bool | None, about("", "whether that error is within the tolerance")]


class Periodic(Group):
    """Periodic response

    These are the dynamic thermal characteristics of ISO 13786, per m². Of each complex quantity, the modulus is given.
    """

    period: Annotated[float, about("s", "the duration of one cycle")]
    area: Annotated[float, about("*area*", "the area by which the figures are divided")]
    transmittance: Annotated[float, about("W/(m²·K)", "the periodic thermal transmittance")]
    decrement_factor: Annotated[float | None, about("", "the periodic transmittance divided by the steady U")]
    time_shift: Annotated[float, about("s", "the delay of the inner heat flow after the outer air temperature")]
    admittance: Annotated[ByName, about("W/(m²·K)", "the thermal admittance of each side")]
    heat_capacity: Annotated[ByName, about("J/(m²·K)", "the areal heat capacity of each side")]
    error: PeriodicError
