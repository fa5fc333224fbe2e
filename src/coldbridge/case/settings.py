"""The schema of the tables that say what to calculate, and how accurately."""

from typing import Annotated, Literal

from pydantic import Field

from coldbridge import limits
from coldbridge.case.environments import Date
from coldbridge.case.forms import AsValue, AsWord, by_word
from coldbridge.case.shapes import Layer, Point
from coldbridge.case.table import Conflicts, EnvironmentName, MaterialName, Table, optional, required
from coldbridge.reading import units

_TOLERANCES_2D, _TOLERANCES_3D = (0.001, 0.02), (0.005, 0.05)
"""The default tolerances on heat flow, relative, and on temperature, K. Refinement in 3D costs far more."""
_USUAL_SPAN = 50
"""The range of temperature in a building, K. Beyond it, the default tolerance on temperature grows in proportion."""

_Start = Annotated[
    AsValue[units.Temperature] | AsWord[Literal["steady", "cycle"]], by_word('a temperature, "steady" or "cycle"')
]
_RunTime = Annotated[AsValue[units.Duration] | AsWord[Literal["until-steady"]], by_word('a time or "until-steady"')]
_RelativeTolerance = Annotated[float, Field(ge=1e-7, le=0.2), units.Unit("", {"%": 0.01})]
_TemperatureTolerance = Annotated[float, Field(ge=1e-5), units.Unit("K")]
_SnapDistance = Annotated[float, Field(ge=1e-4, le=10), units.MILLIMETRES]


class Transient(Table):
    """A transient (time-dependent) calculation."""

    initial_temperature: _Start = required(
        "A uniform temperature, the `steady` state of the conditions at t = 0, "
        "or the `cycle`: the state to which the model settles if the run is repeated for ever."
    )
    duration: _RunTime = required("The time to simulate. `until-steady` ends the run at the steady state.")
    start: Date | None = optional(
        'The date of t = 0, for files and monthly means: `"07-14"`, `"07-14 06:00"` or `"2024-07-14"`. '
        "By default it is the start of the files, or else 1 January."
    )
    report_at: tuple[units.Moment, ...] | None = optional(
        "The times at which `results.json` lists the results.", min_length=1, max_length=limits.FRAMES
    )
    reach: dict[str, units.Temperature] = optional(
        "Temperature limits, by probe or environment. The results say when the probe or surface first reaches each.", {}
    )
    scheme: Literal["backward-euler", "crank-nicolson"] | None = optional(
        "A time-stepping scheme with a fixed step. By default, method and steps are chosen to meet the tolerances."
    )
    time_step: units.Duration | None = optional("The time step of `scheme`.")
    steady_within: units.Kelvins = optional("The largest difference from the steady state that counts as steady.", 0.1)
    field_every: units.Duration | None = optional("The time between fields in `transient.pvd`. By default 24 are kept.")

    def conflicts(self) -> Conflicts:
        if self.scheme and self.time_step is None:
            yield "scheme", "needs time_step; or leave both out, and the steps are chosen for you"
        if self.scheme is None:
            yield from self.without_effect("without scheme", "time_step")
        if self.report_at and list(self.report_at) != sorted(set(self.report_at)):
            yield "report_at", "must rise from each entry to the next"
        if self.duration == "until-steady":
            if self.initial_temperature == "cycle":
                yield "duration", 'must be the length of the cycle, such as "24 h", since the run starts from "cycle"'
            return
        if self.report_at and max(self.report_at) > self.duration * (1 + 1e-12):  # units convert with round-off
            yield "report_at", f"{max(self.report_at):g} s lies past the duration, {self.duration:g} s"
        if self.time_step and self.time_step > self.duration:
            yield "time_step", f"{self.time_step:g} s must not exceed the duration, {self.duration:g} s"
        for key, limit in (("time_step", limits.STEPS), ("field_every", limits.FRAMES)):
            interval = getattr(self, key)
            if interval and self.duration / interval > limit:
                least = self.duration / limit
                yield key, f"{interval:g} s exceeds the limit of {limit:,} intervals; use at least {least:.4g} s"


class Periodic(Table):
    """The response to a sinusoidal change of temperature: the dynamic thermal characteristics of ISO 13786."""

    period: units.Duration = required("The duration of one cycle.")


class Accuracy(Table):
    """The mesh is refined until the estimated errors are within these tolerances, or until it reaches a limit."""

    heat_flow: _RelativeTolerance | None = optional("The relative tolerance on heat flows. Default: 0.001, 3D 0.005.")
    temperature: _TemperatureTolerance | None = optional(
        "The tolerance on reported temperatures. Default: 0.02, 3D 0.05, and more if the case spans over 50 K."
    )
    estimate: bool = optional("If false, the first mesh is solved once, and the error is not estimated.", True)
    max_unknowns: int = optional(
        "The number of unknowns at which refinement stops, with a warning.", 600_000, ge=100, le=limits.UNKNOWNS
    )
    max_time: units.Duration | None = optional("A limit on computing time. Refinement stops before it, with a warning.")
    snap: _SnapDistance = optional("Corners and edges of regions that lie within this distance are joined.", 0.01)

    def tolerances(self, dimension: int, span: float = 0) -> tuple[float, float]:
        """Return the tolerance on heat flow, relative, and on temperature, K, for temperatures that span `span` K."""
        heat_flow, temperature = _TOLERANCES_3D if dimension == 3 else _TOLERANCES_2D
        return self.heat_flow or heat_flow, self.temperature or float(f"{temperature * max(1, span / _USUAL_SPAN):.2g}")

    def for_reference_model(self) -> "Accuracy":
        """Halve the tolerance on heat flow, for a reference model that is subtracted and is cheap to solve."""
        return self.model_copy(update={"heat_flow": self.tolerances(2)[0] / 2})


class Thresholds(Table):
    """The thresholds at which a part of a surface is flagged."""

    cold_bridge: units.Percent = optional(
        "How much colder than the clear section a thermal bridge is, as a share of the air-to-air difference.", 2.0
    )
    sub_zero_surface: units.Temperature = optional("The surface temperature below which frost is flagged.", 0.0)
    mould: units.Percent = optional("The relative humidity at the surface from which mould is flagged.", 80.0)


Dimensions = Literal["internal", "overall-internal", "external"]


class Ground(Table):
    """The soil under a floor, for the U-value of a slab on the ground by ISO 13370."""

    material: MaterialName = required("The material of the soil.")
    breadth: units.Length = required("The characteristic dimension B′: twice the floor area ÷ the exposed perimeter.")
    wall_thickness: units.Length = required("The thickness of the walls around the floor.")


class Flanking(Table):
    """A flanking element: a plain section beside a thermal bridge, or in 3D also a linear bridge that meets it.

    Give one of `at`, `layers`, `u_value` and `psi`, and one of `stretch`, `length` and `area`.
    """

    name: str = required("The name of the element in the results.")
    stretch: tuple[Point, Point] | None = optional("The two ends of its face. In 3D, two opposite corners.")
    at: Point | None = optional("A point in the element, where its U-value is read off the model.")
    pitch: units.Length | None = optional("The spacing of its studs or ribs. One period round `at` is then solved.")
    layers: tuple[Layer, ...] | None = optional("The element's layers, from the warm side outward.", min_length=1)
    ground: Ground | None = optional("Makes the layers a floor that lies on this soil.")
    u_value: units.Transmittance | None = optional("The thermal transmittance U, in place of `layers`.")
    psi: units.LinearTransmittance | None = optional("The linear thermal transmittance ψ of a bridge in a 3D model.")
    length: units.Length | None = optional("The length over which U applies in 2D, or ψ in 3D.")
    area: units.Area | None = optional("The area over which U applies in 3D.")
    environment: EnvironmentName | None = optional("The environment at the first layer. By default it is the warmest.")

    def conflicts(self) -> Conflicts:
        yield from self.exactly_one("layers", "u_value", "psi", "at")
        yield from self.exactly_one("length", "area", "stretch")
        if self.at is None:
            yield from self.without_effect("without at", "pitch")
        elif self.stretch is None:
            yield "at", "needs stretch, which gives the element's direction"
        if self.layers is None:
            yield from self.without_effect("without layers", "environment", "ground")


class Bridge(Table):
    """The linear thermal transmittance ψ of a 2D detail, or the point thermal transmittance χ of a 3D one.

    It is the thermal coupling coefficient of the whole detail, minus that of the flanking elements.
    """

    dimensions: Dimensions = required(
        "The faces along which lengths and areas are measured. Overall internal ones run through floors and partitions."
    )
    flanking: tuple[Flanking, ...] = optional("The elements to subtract. By default, those that the model shows.", ())
    length: units.Length | None = optional("The length of a 3D slice that repeats along a bridge. Adds ψ = χ ÷ length.")
    between: tuple[EnvironmentName, EnvironmentName] | None = optional(
        "The warm and the cold environment. By default the coldest is the cold side, and all others are the warm side."
    )


class HeatLoss(Table):
    """The heat loss Q = F·Δt·(1 + β)·n / R through an area of the wall.

    Δt is the difference between the air temperatures, and R is the thermal resistance, thermal bridges included.
    """

    area: units.Area = required("The area F.")
    add_ons: tuple[units.Number, ...] = optional("Additional losses as fractions: 0.1 is 10 %. Their sum is β.", ())
    position_factor: units.Positive = optional("The factor n for the element's position towards the outdoor air.", 1.0)


class HeatPaths(Table):
    """Conductivities that are derived from a known thermal resistance.

    The unknowns are the materials on the paths that the case does not define. Give one path for each unknown.
    """

    resistance: units.Resistance = required("The thermal resistance from air to air. It is the same along every path.")
    paths: tuple[dict[MaterialName, units.Length], ...] = required(
        "The straight paths through the wall, each as its length in each material.", min_length=1, max_length=100
    )
