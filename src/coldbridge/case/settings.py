"""The schema of what to compute, judge and write."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import Field, Tag

from coldbridge import limits
from coldbridge.case.shapes import Layer
from coldbridge.case.table import EnvironmentName, MaterialName, Table, by_form, word_or_value
from coldbridge.reading.units import (
    MILLIMETRES,
    Area,
    Duration,
    Fraction,
    Kelvins,
    Length,
    LinearTransmittance,
    Moment,
    Number,
    Percent,
    Positive,
    Resistance,
    Temperature,
    Transmittance,
    Unit,
)


class Transient(Table):
    """A run through time."""

    initial_temperature: Annotated[
        Annotated[Temperature, Tag("<value>")] | Annotated[Literal["steady"], Tag("<word>")],
        by_form('a temperature or "steady"', word_or_value),
    ] = Field(description="Uniform, or the steady field of the conditions at t = 0.")
    duration: Annotated[
        Annotated[Duration, Tag("<value>")] | Annotated[Literal["until-steady"], Tag("<word>")],
        by_form('a time or "until-steady"', word_or_value),
    ] = Field(description="How long to run.")
    report_at: tuple[Moment, ...] | None = Field(
        None, min_length=1, max_length=limits.FRAMES, description="The times of the lists in `results.json`."
    )
    reach: dict[str, Temperature] = Field(
        {},
        description="Limits by the name of a probe or an environment: when does it, or its surface, first reach that?",
    )
    scheme: Literal["backward-euler", "crank-nicolson"] | None = Field(
        None, description="Runs just this scheme. Without it, method and steps are chosen to hold the accuracy."
    )
    time_step: Duration | None = Field(None, description="Of the named scheme.")
    steady_within: Kelvins = Field(0.1, description="How near the steady field counts as steady.")
    field_every: Duration | None = Field(
        None, description="The time between fields in `transient.pvd`; by default 24 fields in all."
    )

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.scheme and self.time_step is None:
            yield "scheme", "needs time_step; or leave both out, and the steps are chosen for you"
        if self.scheme is None:
            yield from self.without_effect("without scheme", "time_step")
        if self.report_at and list(self.report_at) != sorted(set(self.report_at)):
            yield "report_at", "must rise from each entry to the next"
        if self.duration == "until-steady":
            return
        if self.report_at and max(self.report_at) > self.duration * (1 + 1e-12):
            yield "report_at", f"{max(self.report_at):g} s lies past the duration, {self.duration:g} s"
        if self.time_step and self.time_step > self.duration:
            yield "time_step", f"{self.time_step:g} s must not exceed the duration, {self.duration:g} s"
        for key, limit in (("time_step", limits.STEPS), ("field_every", limits.FRAMES)):
            if (interval := getattr(self, key)) and self.duration / interval > limit:
                least = self.duration / limit
                yield (key, f"{interval:g} s is past the limit of {limit:,} in a run; use at least {least:.4g} s")


class Periodic(Table):
    """The response to a sinusoidal swing, by ISO 13786."""

    period: Duration = Field(description="The time of one cycle.")


class Accuracy(Table):
    """When the mesh is fine enough."""

    heat_flow: Annotated[float, Field(ge=1e-7, le=0.2), Unit("", {"%": 0.01})] | None = Field(
        None, description="Relative tolerance; by default 0.001, in 3D 0.005."
    )
    temperature: Annotated[float, Field(ge=1e-5), Unit("K")] | None = Field(
        None, description="On reported temperatures; by default 0.02, in 3D 0.05, growing with spans above 50 K."
    )
    estimate: bool = Field(True, description="If false: one solve on the first mesh, with no error estimate.")
    max_unknowns: int = Field(600_000, ge=100, le=limits.UNKNOWNS, description="Refinement stops here, with a warning.")
    max_time: Duration | None = Field(
        None, description="Refinement stops before the run would take longer, with a warning."
    )
    snap: Annotated[float, Field(ge=1e-4, le=10), MILLIMETRES] = Field(
        0.01, description="Corners and edges of regions this near are joined."
    )

    def tolerances(self, dimension: int, span: float = 0) -> tuple[float, float]:
        """On heat flow, relative, and on temperature, K. `span` is that of the case's temperatures, K."""
        heat_flow, temperature = (0.005, 0.05) if dimension == 3 else (0.001, 0.02)
        return self.heat_flow or heat_flow, self.temperature or float(f"{temperature * max(1, span / 50):.2g}")

    def closer(self) -> "Accuracy":
        """For a plainer model that is subtracted, and is cheap enough to solve more closely."""
        return self.model_copy(update={"heat_flow": self.tolerances(2)[0] / 2})


class Thresholds(Table):
    """When a patch of a warm side is flagged."""

    cold_bridge: Percent = Field(
        2.0, description="How much colder than the clear section, as a share of the air-to-air difference."
    )
    sub_zero_surface: Temperature = Field(0.0, description="The freezing point.")
    mould: Percent = Field(80.0, description="The surface humidity at which mould grows.")


class Ground(Table):
    """The soil under a floor, for ISO 13370's U of a slab on the ground."""

    material: MaterialName = Field(description="The soil.")
    breadth: Length = Field(description="B′: twice the floor's area over its exposed perimeter.")
    wall_thickness: Length = Field(description="Of the walls round the floor.")


class Flanking(Table):
    """A plain section beside a bridge, or in 3D a linear bridge that meets it."""

    name: str = Field(description="What to call it.")
    layers: tuple[Layer, ...] | None = Field(None, min_length=1, description="From the warm side outward.")
    ground: Ground | None = Field(None, description="Makes the layers a floor on this soil.")
    u_value: Transmittance | None = Field(None, description="In place of `layers`.")
    psi: LinearTransmittance | None = Field(None, description="Of a linear bridge in a 3D model.")
    length: Length | None = Field(None, description="Over which U applies in 2D, or ψ in 3D.")
    area: Area | None = Field(None, description="Over which U applies in 3D.")
    environment: EnvironmentName | None = Field(
        None, description="Whose film lies on the first layer; by default the warmest."
    )

    def conflicts(self) -> Iterable[tuple[str, str]]:
        yield from self.exactly_one("layers", "u_value", "psi")
        yield from self.exactly_one("length", "area")
        if self.layers is None:
            yield from self.without_effect("without layers", "environment", "ground")


class Bridge(Table):
    """ψ of a 2D detail or χ of a 3D one: its coupling, less that of the flanking sections."""

    dimensions: Literal["internal", "external"] = Field(description="How the lengths and areas were measured.")
    flanking: tuple[Flanking, ...] = Field(
        (), description="The sections to subtract; by default those that the cut planes show."
    )
    length: Length | None = Field(
        None, description="Of a 3D slice that repeats along a bridge: adds ψ, as χ per metre."
    )
    between: tuple[EnvironmentName, EnvironmentName] | None = Field(
        None, description="The warm and the cold environment; by default all others against the coldest."
    )


class HeatLoss(Table):
    """Q = F·Δt·(1 + β)·n / R for an area of the wall, with its bridges."""

    area: Area = Field(description="F.")
    add_ons: tuple[Number, ...] = Field((), description="The add-on factors, which sum to β.")
    position_factor: Positive = Field(1.0, description="n.")


class HeatPaths(Table):
    """Conductivities from a known resistance. Materials that the case does not define are the unknowns."""

    resistance: Resistance = Field(description="Air to air, along every path.")
    paths: tuple[dict[MaterialName, Length], ...] = Field(
        min_length=1, max_length=100, description="For each straight path, its length in each material."
    )


class Check(Table):
    """A check against a code. A limit that is given here replaces the code's."""

    code: Literal["dbn-v.2.6-31", "din-4108-2", "iso-13788"] = Field(description="The code.")
    edition: Literal[2016, 2021] = Field(2021, description="DBN: its edition.")
    zone: Literal["I", "II"] | None = Field(None, description="DBN: the temperature zone.")
    use: Literal["dwelling", "public", "industrial"] | None = Field(None, description="DBN: the building's use.")
    element: Literal["wall", "roof", "floor"] = Field("wall", description="DBN: a floor is one over outside air.")
    min_resistance: Resistance | None = Field(
        None, description="DBN: limit on R, bridges included. DIN 4108-2: on the element's own R."
    )
    max_temperature_difference: Kelvins | None = Field(
        None, description="DBN: limit on room air less mean surface temperature."
    )
    min_temperature_factor: Fraction | None = Field(None, description="DIN 4108-2: limit on f_Rsi.")
    max_surface_humidity: Percent | None = Field(None, description="ISO 13788: limit on surface humidity.")
    max_interstitial_peak: Positive | None = Field(None, description="ISO 13788: limit on the water held, in kg/m².")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        own_keys = {
            "dbn-v.2.6-31": ("edition", "zone", "use", "element", "min_resistance", "max_temperature_difference"),
            "din-4108-2": ("min_temperature_factor", "min_resistance"),
            "iso-13788": ("max_surface_humidity", "max_interstitial_peak"),
        }
        others = dict.fromkeys(key for keys in own_keys.values() for key in keys if key not in own_keys[self.code])
        yield from self.without_effect(f"on {self.code}", *others)
        if self.code == "dbn-v.2.6-31" and not (self.zone and self.use):
            yield "", 'needs zone ("I" or "II") and use ("dwelling", "public" or "industrial")'
