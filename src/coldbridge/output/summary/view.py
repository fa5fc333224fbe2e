"""The figures of a run, with the units and precision that go with them."""

from dataclasses import dataclass
from functools import cached_property

from coldbridge.i18n import environment_name, translate
from coldbridge.output.summary.numbers import fixed, given, rounded, significant
from coldbridge.reading.units import in_best_unit
from coldbridge.results.dynamic import Spell
from coldbridge.results.figures import Figures, is_fire, judged_sides
from coldbridge.results.steady import Steady


@dataclass(frozen=True)
class View:
    """Of the figures alone, so that those of an earlier run can be shown too."""

    figures: Figures

    @property
    def steady(self) -> Steady:
        return self.figures.steady

    @property
    def dimension(self) -> int:
        return self.figures.dimension

    @property
    def judged(self) -> list[str]:
        return judged_sides(self.figures)

    @property
    def shown(self) -> list[str]:
        """The sides that the summary is about."""
        return self.judged or list(self.steady.environments)

    @property
    def is_fire(self) -> bool:
        return is_fire(self.figures)

    def of_side(self, label: str, side: str) -> str:
        """A label, with the side's name where several are judged."""
        return f"{label}, {environment_name(side)}" if len(self.judged) > 1 else label

    def per_size(self, unit: str) -> str:
        """The unit of an amount for the whole model: per m² of layers, per m of a section."""
        return unit + ("/m²", "/m", "")[self.dimension - 1]

    @property
    def coupling_unit(self) -> str:
        return ("W/(m²·K)", "W/(m·K)", "W/K")[self.dimension - 1]

    @cached_property
    def decimals(self) -> int:
        """Of temperatures: tenths, unless the whole case spans only a few kelvins."""
        values = list(self.steady.probes.values())
        for surface in self.steady.environments.values():
            values += surface.min_surface_temperature, surface.max_surface_temperature
        for series in self.figures.transient.environments.values() if self.figures.transient else ():
            values += series.min_surface_temperature + series.max_surface_temperature
        span = max(values) - min(values)
        return 1 if span >= 8 or span < 1e-6 else 2 if span >= 1.5 else 3

    def degrees(self, value: float | None) -> str:
        return fixed(value, self.decimals)

    def temperature(self, value: float) -> str:
        return f"{self.degrees(value)} °C"

    def heat_flow(self, value: float | None) -> str:
        return translate("no finite value") if value is None else f"{significant(value, most=4)} {self.per_size('W')}"


def time_span(seconds: float, digits: int = 2) -> str:
    """For a time that was computed, and so has fewer digits than one that was given."""
    number, unit = in_best_unit(seconds)
    return f"{given(rounded(number, 3 if unit in ('h', 'd') else digits))} {unit}"


def hours_of(spell: Spell) -> str:
    """Long spells stay in hours, as they are counted over a year."""
    return f"{significant(spell.hours)} h" if spell.hours >= 2 else time_span(3600 * spell.hours)
