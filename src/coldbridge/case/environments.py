"""The schema of `[environments]`, and of values that change with time."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, TypeAlias

from pydantic import BaseModel, BeforeValidator, Tag

from coldbridge.case.forms import AsTable, AsValue, AsWord, Value, by_form
from coldbridge.case.series_file import SeriesFile
from coldbridge.case.table import Conflicts, Table, normalise_name, optional, required
from coldbridge.climate.written_date import YEAR, YEARLY, WrittenDate
from coldbridge.reading import units

FILM_KEYS = ("heat_transfer_coefficient", "surface_resistance")
"""The two ways to give the heat transfer between the air and a surface."""
_LEAST_RESISTANCE = 1e-12
"""A smaller surface resistance counts as zero, m²·K/W. It then fixes the surface temperature."""

_Amplitude = Annotated[float, units.Unit("", {"K": 1, "°C": 1, "%": 1, "W/m²": 1, "W/m³": 1, "W/(m²·K)": 1})]
Date = Annotated[str, BeforeValidator(lambda written: str(WrittenDate.read(written)))]
_TimeOrDate = Annotated[
    AsValue[units.Moment] | AsWord[Date],
    by_form("a time or a date", lambda value: "<word>" if re.match(r"\s*\d+-\d", str(value)) else "<value>"),
]


class ByTime(Table, Generic[Value]):
    """A value that is linear between given times, and constant beyond the first and the last unless it repeats."""

    times: tuple[units.Moment, ...] = required("The times, in rising order.", min_length=1)
    values: tuple[Value, ...] = required("The value at each time.")
    repeat: units.Duration | None = optional(
        'The time after which the table repeats, such as `"24 h"`. It is linear from its last point to the next first.'
    )

    def conflicts(self) -> Conflicts:
        if len(self.values) != len(self.times):
            yield "values", f"has {len(self.values)} entries for {len(self.times)} times"
        if any(later <= earlier for earlier, later in pairwise(self.times)):
            yield "times", "must rise from each entry to the next; for a sudden change put two times 1 s apart"
        if self.repeat and max(self.times) > self.repeat * (1 + 1e-12):  # units convert with round-off
            yield "repeat", f"{self.repeat:g} s is shorter than the table, which must end within one cycle"


class Sine(Table, Generic[Value]):
    """A value that oscillates as mean + amplitude · sin(2πt / period), or with its peak at a given time."""

    mean: Value = required("The mean value.")
    amplitude: _Amplitude = required("The greatest deviation from the mean, in the unit of the mean.")
    period: units.Duration = required("The duration of one cycle.")
    peak_at: _TimeOrDate | None = optional(
        'When the value is highest: a time such as `"15 h"`, or for a year a date such as `"07-20"`. '
        "By default it is after a quarter of the period."
    )

    def conflicts(self) -> Conflicts:
        if self.peak_at is not None and self.amplitude < 0:
            yield "amplitude", "must not be negative with peak_at, which is the time of the highest value"
        if isinstance(self.peak_at, str) and abs(self.period / YEAR - 1) > YEARLY:
            yield "peak_at", 'can be a date only if the period is a year; write a time, such as "15 h"'


class ByMonth(Table, Generic[Value]):
    """Twelve monthly means. In a transient, the value is linear between the middles of the months, in every year."""

    months: tuple[Value, ...] = required("The means from January to December.", min_length=12, max_length=12)


def _series_form(value: Any) -> str:
    """Tell by its keys which form of `Varying` a value is meant to have."""
    if isinstance(value, BaseModel):
        value = type(value).model_fields
    if not isinstance(value, Mapping):
        return "<word>" if isinstance(value, str) and value.strip().casefold().startswith("iso") else "<value>"
    keys = set(map(normalise_name, value))
    if keys & {"file", "column"}:
        return "<file>"
    if "months" in keys:
        return "<months>"
    return "<sine>" if keys & {"mean", "amplitude", "period", "peak_at"} else "<table>"


if TYPE_CHECKING:
    Varying: TypeAlias = Value | ByTime[Value] | ByMonth[Value] | Sine[Value] | SeriesFile | Literal["iso-834"]
else:

    class Varying:
        """Every form of a quantity that may change with time.

        This is a class, because a type alias would not pass the quantity on to pydantic's generic models.
        """

        def __class_getitem__(cls, quantity: Any) -> Any:
            forms = (
                AsValue[quantity]
                | AsTable[ByTime[quantity]]
                | Annotated[ByMonth[quantity], Tag("<months>")]
                | Annotated[Sine[quantity], Tag("<sine>")]
                | Annotated[SeriesFile, Tag("<file>")]
            )
            if quantity is units.Temperature:
                forms |= AsWord[Literal["iso-834"]]
            return Annotated[forms, by_form("a number or a table", _series_form)]


class Sun(Table):
    """Solar radiation on the surfaces of an environment."""

    absorptance: units.Fraction = required("The solar absorptance: the share of the radiation that is absorbed.")
    irradiance: Varying[units.HeatFlux] = required("The irradiance on the surface. With an EPW file, give `azimuth`.")


class Environment(Table):
    """The boundary condition on the surfaces that face one space, such as a room or the outdoor air.

    It needs a `temperature`, a `heat_flux`, or both.
    A temperature needs either a `heat_transfer_coefficient` or a `surface_resistance`.
    """

    temperature: Varying[units.Temperature] | None = optional('The air temperature. `"iso-834"` is the standard fire.')
    heat_transfer_coefficient: Varying[units.Transmittance] | None = optional(
        'The coefficient h between air and surface. With a file\'s `column = "wind"` it is 4 + 4v, convection alone.'
    )
    surface_resistance: units.Resistance | None = optional("The resistance 1/h. Zero fixes the surface temperature.")
    relative_humidity: Varying[units.Percent] | None = optional("The air's humidity, for dew point and mould risk.")
    humidity_class: Literal[1, 2, 3, 4, 5] | None = optional(
        "A room's class by ISO 13788, in place of `relative_humidity`: 1 is a store, 2 a dwelling, 5 a swimming pool."
    )
    kind: Literal["room", "outdoor", "other"] | None = optional(
        "The role of the environment. By default `outside`, or else the coldest one, is outdoor, and the rest are "
        "rooms. Use `other` for water, deep soil or a fire: its surfaces are never flagged."
    )
    heat_flux: Varying[units.HeatFlux] | None = optional("An imposed heat flux, positive into the solid.")
    sun: Sun | None = optional("Solar radiation, which adds absorptance × irradiance to the heat flux.")
    emissivity: units.Fraction | None = optional("Adds radiation, εσ(T_r⁴ − T_surface⁴). Then h is convection alone.")
    radiant_temperature: Varying[units.Temperature] | None = optional(
        "The temperature T_r of the surroundings to which the surface radiates. By default it is the air temperature."
    )

    @property
    def film_coefficient(self) -> float:
        """Return the heat transfer coefficient h, W/(m²·K). It is infinite where the surface temperature is fixed.

        It is 0 if there is none, or if it changes with time.
        """
        if self.surface_resistance is not None:
            return coefficient_from_resistance(self.surface_resistance)
        return self.heat_transfer_coefficient if isinstance(self.heat_transfer_coefficient, float) else 0.0

    def conflicts(self) -> Conflicts:
        if self.temperature is None:
            if self.heat_flux is None:
                yield "", "needs a temperature, or a heat_flux"
            else:
                air_keys = (*FILM_KEYS, "relative_humidity", "humidity_class", "emissivity")
                yield from self.without_effect("without a temperature", *air_keys)
            return
        yield from self.exactly_one(*FILM_KEYS)
        if self.humidity_class:
            yield from self.without_effect("together with humidity_class", "relative_humidity")
        if self.surface_resistance == 0:
            yield from self.without_effect("on a surface of fixed temperature", "heat_flux", "sun", "emissivity")
        if self.heat_transfer_coefficient == 0 and self.emissivity is None:
            yield FILM_KEYS[0], "must be above 0 unless the surface radiates; an adiabatic face needs no environment"
        if self.emissivity is None:
            yield from self.without_effect("without emissivity", "radiant_temperature")


def coefficient_from_resistance(resistance: float) -> float:
    """Convert a surface resistance, m²·K/W, to a heat transfer coefficient, W/(m²·K)."""
    return 1 / resistance if resistance > _LEAST_RESISTANCE else float("inf")
