"""The schema of `[environments]`, and of values that change with time."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, TypeAlias, TypeVar

from pydantic import BaseModel, Field, Tag

from coldbridge.case.table import Table, by_form, folded
from coldbridge.reading.units import (
    Duration,
    Fraction,
    HeatFlux,
    Moment,
    Percent,
    Resistance,
    Temperature,
    Transmittance,
    Unit,
)

Value = TypeVar("Value")


class ByTime(Table, Generic[Value]):
    """A value that is linear between points in time, and held beyond both ends."""

    times: tuple[Moment, ...] = Field(min_length=1, description="Rising times.")
    values: tuple[Value, ...] = Field(description="The value at each of them.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if len(self.values) != len(self.times):
            yield "values", f"has {len(self.values)} entries for {len(self.times)} times"
        if any(later <= earlier for earlier, later in pairwise(self.times)):
            yield ("times", "must rise from each entry to the next; for a sudden change put two times 1 s apart")


class Sine(Table, Generic[Value]):
    """mean + amplitude · sin(2πt / period)."""

    mean: Value = Field(description="The mean value.")
    amplitude: Annotated[float, Unit("", {"K": 1, "°C": 1, "%": 1, "W/m²": 1})] = Field(
        description="Half the swing, in the unit of the mean."
    )
    period: Duration = Field(description="The time of one cycle.")


class ByMonth(Table, Generic[Value]):
    """Monthly means. In time the value is linear between the middles of the months of one year."""

    months: tuple[Value, ...] = Field(min_length=12, max_length=12, description="From January to December.")


class SeriesFile(Table):
    """A value from an EPW weather file or a logger's CSV file."""

    file: Path = Field(description="Relative to the case file.")
    column: str | None = Field(None, description="The column of values, where there is a choice.")
    time_column: str | None = Field(None, description="CSV: the column of dates or times.")
    date_order: Literal["day-first", "month-first", "year-first"] | None = Field(
        None, description="CSV: how to read 01/02/03."
    )
    time_unit: Literal["s", "min", "h", "d"] | None = Field(None, description="CSV: the unit of bare times.")
    encoding: str | None = Field(None, description="CSV: the code page, such as `cp1251`.")
    azimuth: Annotated[float, Field(ge=0, le=360), Unit("°")] | None = Field(
        None, description="EPW: turns the sun onto a plane that faces this way. North is 0, east 90, south 180."
    )
    tilt: Annotated[float, Field(ge=0, le=180), Unit("°")] | None = Field(
        None, description="EPW: of that plane; 90 by default, which is a wall. For the `sky` it is 0 by default."
    )

    @property
    def is_weather(self) -> bool:
        return self.file.suffix.casefold() == ".epw"

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.is_weather:
            yield from self.without_effect("on an EPW file", "time_column", "date_order", "time_unit", "encoding")
        else:
            yield from self.without_effect("on a CSV file, whose values are read as they stand", "azimuth", "tilt")


def _series_form(value: Any) -> str:
    if isinstance(value, BaseModel):
        value = type(value).model_fields
    if not isinstance(value, Mapping):
        return "<word>" if isinstance(value, str) and value.strip().casefold().startswith("iso") else "<value>"
    keys = set(map(folded, value))
    if keys & {"file", "column"}:
        return "<file>"
    if "months" in keys:
        return "<months>"
    return "<sine>" if keys & {"mean", "amplitude", "period"} else "<table>"


if TYPE_CHECKING:
    Varying: TypeAlias = Value | ByTime[Value] | ByMonth[Value] | Sine[Value] | SeriesFile | Literal["iso-834"]
else:

    class Varying:
        """Every form of a quantity that may change with time. An alias would not pass it on to pydantic's classes."""

        def __class_getitem__(cls, quantity: Any) -> Any:
            forms = (
                Annotated[quantity, Tag("<value>")]
                | Annotated[ByTime[quantity], Tag("<table>")]
                | Annotated[ByMonth[quantity], Tag("<months>")]
                | Annotated[Sine[quantity], Tag("<sine>")]
                | Annotated[SeriesFile, Tag("<file>")]
            )
            if quantity is Temperature:
                forms |= Annotated[Literal["iso-834"], Tag("<word>")]
            return Annotated[forms, by_form("a number or a table", _series_form)]


class Sun(Table):
    """Sunshine on an environment's surfaces."""

    absorptance: Fraction = Field(description="The share that the surface absorbs.")
    irradiance: Varying[HeatFlux] = Field(
        description="On the surface's own plane; from an EPW file, give its `azimuth`."
    )


class Environment(Table):
    """The air, or whatever else, that the solid's faces meet."""

    temperature: Varying[Temperature] | None = Field(None, description='Of the air. `"iso-834"` is the standard fire.')
    heat_transfer_coefficient: Transmittance | None = Field(None, description="Of the film on the surface.")
    surface_resistance: Resistance | None = Field(
        None, description="The film as a resistance; 0 fixes the surface temperature."
    )
    relative_humidity: Varying[Percent] | None = Field(
        None, description="Gives the dew point, and the condensation and mould flags."
    )
    humidity_class: Literal[1, 2, 3, 4, 5] | None = Field(
        None, description="ISO 13788's, in place of a room's relative_humidity: 1 is a store, 2 a dwelling, 5 a pool."
    )
    kind: Literal["room", "outdoor", "other"] | None = Field(
        None,
        description="By default `outside`, or else the coldest, is outdoor, and the rest are rooms. "
        "The faces of `other`, such as water, deep soil or a fire, are never flagged.",
    )
    heat_flux: Varying[HeatFlux] | None = Field(None, description="Into the solid, with or without a film.")
    sun: Sun | None = Field(None, description="Adds absorptance × irradiance to the flux.")
    emissivity: Fraction | None = Field(
        None, description="Adds radiation, εσ(T⁴ − T_surface⁴); the film is then convection alone."
    )
    radiant_temperature: Varying[Temperature] | None = Field(
        None, description="Of the surroundings that the surface sees; by default the air's."
    )

    @property
    def film_coefficient(self) -> float:
        """W/(m²·K); infinite where the surface temperature is fixed."""
        if self.surface_resistance is not None:
            return coefficient_of(self.surface_resistance)
        return self.heat_transfer_coefficient or 0.0

    def conflicts(self) -> Iterable[tuple[str, str]]:
        film = ("heat_transfer_coefficient", "surface_resistance")
        if self.temperature is None:
            if self.heat_flux is None:
                yield "", "needs a temperature, or a heat_flux"
            else:
                yield from self.without_effect(
                    "without a temperature", *film, "relative_humidity", "humidity_class", "emissivity"
                )
            return
        yield from self.exactly_one(*film)
        if self.humidity_class:
            yield from self.without_effect("beside a humidity_class", "relative_humidity")
        if self.surface_resistance == 0:
            yield from self.without_effect("on a surface of fixed temperature", "heat_flux", "sun", "emissivity")
        if self.heat_transfer_coefficient == 0 and self.emissivity is None:
            yield (film[0], "must be above 0 unless the surface radiates; an adiabatic face needs no environment")
        if self.emissivity is None:
            yield from self.without_effect("without emissivity", "radiant_temperature")


def coefficient_of(resistance: float) -> float:
    """The film coefficient, W/(m²·K), of a surface resistance, m²·K/W."""
    return 1 / resistance if resistance > 1e-12 else float("inf")
