"""The figures of a run, with the units and precision that go with them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from coldbridge.assessment.steady import Figures
from coldbridge.case.units import time_in_words
from coldbridge.output.summary.numbers import fixed, given, significant


@dataclass(frozen=True)
class View:
    """Of `results.json`."""

    figures: Figures

    @property
    def steady(self) -> Any:
        return self.figures["steady"]

    @property
    def dimension(self) -> int:
        return int(self.figures["dimension"])

    @property
    def warm_sides(self) -> list[str]:
        return [name for name, each in self.steady["environments"].items() if "temperature_factor" in each]

    def per_size(self, unit: str) -> str:
        """The unit of an amount for the whole model: per m² of layers, per m of a section."""
        return unit + ("/m²", "/m", "")[self.dimension - 1]

    @property
    def coupling_unit(self) -> str:
        return ("W/(m²·K)", "W/(m·K)", "W/K")[self.dimension - 1]

    @cached_property
    def decimals(self) -> int:
        """Of temperatures: tenths, unless the whole case spans only a few kelvins."""
        keys = ("min_surface_temperature", "max_surface_temperature")
        values = [each[key] for each in self.steady["environments"].values() for key in keys]
        values += self.steady["probes"].values()
        for each in self.figures.get("transient", {}).get("environments", {}).values():
            values += [value for key in keys for value in each[key]]
        span = max(values) - min(values)
        return 1 if span >= 8 or span < 1e-6 else 2 if span >= 1.5 else 3

    def degrees(self, value: float | None) -> str:
        return fixed(value, self.decimals)

    def temperature(self, value: float) -> str:
        return f"{self.degrees(value)} °C"

    def heat_flow(self, value: float | None) -> str:
        return "no finite value" if value is None else f"{significant(value, most=4)} {self.per_size('W')}"


def since_start(seconds: float) -> str:
    return f"after {time_span(seconds)}" if seconds else "at the start"


def time_span(seconds: float) -> str:
    """For a time that was computed, and so has fewer digits than one that was given."""
    number, unit = time_in_words(seconds).split()
    return f"{given(float(significant(float(number), 3 if unit in ('h', 'd') else 2)))} {unit}"


def spell(flag: Figures) -> str:
    """How long a flag of a transient holds. Long spells stay in hours, as they are counted over a year."""
    hours, first = flag["hours"], flag["first_time"]
    total = f"{significant(hours)} h" if hours >= 2 else time_span(3600 * hours)
    return f"{total} in all, {f'first {since_start(first)}' if first else 'from the start'}"
