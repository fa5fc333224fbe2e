"""Quantities as people write them: a bare number in the default unit, or a string that carries its own."""

import math
import re
from dataclasses import dataclass, field
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from coldbridge.i18n import format_quantity

STEFAN_BOLTZMANN = 5.670374419e-8
"""The Stefan–Boltzmann constant σ, in W/(m²·K⁴)."""
ZERO_CELSIUS = 273.15
"""The temperature 0 °C, in K."""
LARGEST_VALUE = 1e12
"""No quantity of a building comes near this in its default unit, and products of such values cannot overflow."""
_TIME_UNITS = (("s", 1, 120), ("min", 60, 7200), ("h", 3600, 3 * 86400))
"""Each unit, its length in s, and the time in s below which it reads best. Longer times are given in days."""
_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def _normalise_unit(unit: str) -> str:
    """Drop what differs between spellings of one unit: W/(m²·K), W/m2K and w/m^2/k become the same."""
    return re.sub(r"[\s()/·*^°º.⋅]", "", unit.casefold()).translate(str.maketrans("²³μ", "23u"))


@dataclass(frozen=True)
class Unit:
    """A default unit, and how to convert other units to it: default = value × factor + offset."""

    name: str
    factors: dict[str, float] = field(default_factory=dict)
    offsets: dict[str, float] = field(default_factory=dict)

    def read(self, written: object) -> float:
        """Return the quantity in the default unit, or raise `ValueError`."""
        if isinstance(written, str):
            value = self._read_text(written)
        elif isinstance(written, Real) and not isinstance(written, bool):
            is_huge = isinstance(written, int) and abs(written) > LARGEST_VALUE  # `float` could overflow.
            value = math.inf if is_huge else float(written)
        else:
            raise ValueError(self._expected)
        if not abs(value) < LARGEST_VALUE:
            raise ValueError("must be a finite number, smaller than 1e12")
        return value

    def _read_text(self, written: str) -> float:
        match = _NUMBER_AND_UNIT.fullmatch(" ".join(written.replace("−", "-").split()))
        if not match:
            raise ValueError(self._expected)
        digits, unit = match.groups()
        if _THOUSANDS_OR_DECIMAL.fullmatch(digits):
            raise ValueError(f"is ambiguous: write {digits.replace(',', '')} or {digits.replace(',', '.')}")
        value = float(digits.replace(",", "."))
        for name, factor in {"": 1.0, self.name: 1.0, **self.factors}.items():
            if _normalise_unit(name) == _normalise_unit(unit):
                return value * factor + self.offsets.get(name, 0.0)
        if unit.startswith(":"):
            raise ValueError(f"is a clock time; {self._expected}")
        raise ValueError(f'has the unknown unit "{unit}"; {self._expected}')

    @property
    def _expected(self) -> str:
        """Say what a valid value looks like, with the units that are short and easy to type."""
        other_units = ", ".join(name for name in self.factors if name.isascii() and len(name) < 9)
        expected = f"must be a number in {self.name}" if self.name else "must be a number"
        return f"{expected}, or a string with a unit ({other_units})" if other_units else expected

    def __hash__(self) -> int:
        return hash(self.name)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        """Let `Annotated[float, unit]` read its value with this unit."""
        return BeforeValidator(self.read).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        described = WithJsonSchema({"type": ["number", "string"], "unit": self.name})
        return described.__get_pydantic_json_schema__(schema, handler)


MILLIMETRES = Unit("mm", {"m": 1e3, "cm": 10, "um": 1e-3, "in": 25.4, "ft": 304.8, "мм": 1, "см": 10, "м": 1e3})
SECONDS = Unit(
    "s",
    {"min": 60, "h": 3600, "d": 86400, "с": 1, "хв": 60, "год": 3600, "діб": 86400}
    | {"hours": 3600, "hour": 3600, "days": 86400, "day": 86400, "std": 3600, "tage": 86400},
)
CELSIUS = Unit("°C", {"K": 1, "F": 5 / 9, "°С": 1, "℃": 1}, {"K": -ZERO_CELSIUS, "F": -160 / 9})

Coordinate = Annotated[float, MILLIMETRES]
Length = Annotated[float, Field(gt=0), MILLIMETRES]
Moment = Annotated[float, Field(ge=0), SECONDS]
Duration = Annotated[float, Field(gt=0), SECONDS]
Temperature = Annotated[float, Field(gt=-ZERO_CELSIUS, le=10_000), CELSIUS]
Kelvins = Annotated[float, Field(gt=0), Unit("K")]
Percent = Annotated[float, Field(gt=0, le=100), Unit("%")]
Number = Annotated[float, Unit("")]
Positive = Annotated[float, Field(gt=0), Unit("")]
Fraction = Annotated[float, Field(gt=0, le=1), Unit("", {"%": 0.01})]
Area = Annotated[float, Field(gt=0), Unit("m²", {"mm2": 1e-6, "м²": 1})]
Conductivity = Annotated[float, Field(ge=1e-6, le=1e6), Unit("W/(m·K)", {"mW/(m·K)": 1e-3, "Вт/(м·К)": 1})]
LinearTransmittance = Annotated[float, Unit("W/(m·K)")]
Transmittance = Annotated[float, Field(ge=0), Unit("W/(m²·K)", {"Вт/(м²·К)": 1})]
Resistance = Annotated[float, Field(ge=0), Unit("m²·K/W", {"м²·К/Вт": 1})]
Density = Annotated[float, Field(gt=0), Unit("kg/m³", {"кг/м³": 1})]
SpecificHeat = Annotated[float, Field(gt=0), Unit("J/(kg·K)", {"kJ/(kg·K)": 1e3, "Дж/(кг·К)": 1, "кДж/(кг·К)": 1e3})]
HeatFlux = Annotated[float, Unit("W/m²", {"Вт/м²": 1})]
HeatSource = Annotated[float, Unit("W/m³", {"Вт/м³": 1})]
MassFlow = Annotated[float, Field(gt=0), Unit("kg/(s·m)")]
Count = Annotated[int, Field(ge=1, le=1_000_000, strict=True)]


def to_readable_time_unit(seconds: float) -> tuple[float, str]:
    """Return a time in the unit that reads best, and that unit."""
    for unit, length, limit in _TIME_UNITS:
        if seconds < limit:
            return seconds / length, unit
    return seconds / 86400, "d"


def describe_duration(seconds: float) -> str:
    """Write a time with the unit that reads best, such as "90 min"."""
    number, unit = to_readable_time_unit(seconds)
    return format_quantity(number, f".4g {unit}" if unit == "d" else f".3g {unit}")
