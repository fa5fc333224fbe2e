"""The figures of a run, with the units and the precision that go with them."""

from coldbridge.i18n import WithError, environment_name, format_quantity, translate
from coldbridge.results.figures import Figures, is_fire, judged_sides
from coldbridge.results.steady import Steady

_TENTHS_FROM = 8
"""K. Temperatures that span this much are shown to 0.1 K, which is then about 1 % of the span or less."""
_HUNDREDTHS_FROM = 1.5
"""K. Temperatures that span this much are shown to 0.01 K, and those of a smaller span to 0.001 K. A convention."""
_UNIFORM_BELOW = 1e-6
"""K. A smaller span is round-off in a uniform field, where more decimals would show nothing."""


class ResultView:
    """The figures of a run, and the choices of presentation that all sections of its summary share."""

    def __init__(self, figures: Figures) -> None:
        self.figures = figures
        self.steady = _without_u_value(figures.steady) if figures.steady.bridge else figures.steady
        self.dimension = figures.dimension
        self.bridge_symbol = "ψ" if self.dimension == 2 else "χ"
        """The figure that a junction is solved for."""
        self.is_fire = is_fire(figures)
        self.judged = judged_sides(figures)
        """The sides whose surfaces were assessed for flags."""
        self.shown = self.judged or list(self.steady.environments)
        """The sides that the summary is about."""
        self.per_size = ("/m²", "/m", "")[self.dimension - 1]
        """The end of the unit of a total: layers give it per m², and a 2D section per m of length."""
        self.heat_flow_format = f".3r4 W{self.per_size}"
        self.coupling_format = ".4r " + ("W/(m²·K)", "W/(m·K)", "W/K")[self.dimension - 1]
        self.decimals = _temperature_decimals(figures)
        self.temperature_format = f".{self.decimals}f °C"

    def label_side(self, label: str, side: str) -> str:
        """Add the name of a side to a label, if several sides are judged."""
        return f"{label}, {environment_name(side)}" if len(self.judged) > 1 else label

    def temperature(self, value: float) -> str:
        """Write a temperature, °C, with its unit."""
        return format_quantity(value, self.temperature_format)

    def flow(self, value: float | None, specification: str) -> str:
        """Write a heat flow or a coupling coefficient. None stands for an unbounded one."""
        return translate("no finite value") if value is None else format_quantity(value, specification)

    def psi(self, value: float | None) -> str:
        """Write a value of ψ with its estimated error. None gives an empty string."""
        return "" if value is None else format_quantity(WithError(value, self.steady.error.psi), "g W/(m·K)")

    @property
    def chi(self) -> str:
        """Write χ with its estimated error, or an empty string if there is none."""
        chi = self.steady.chi
        return "" if chi is None else format_quantity(WithError(chi, self.steady.error.chi), "g W/K")


def _without_u_value(steady: Steady) -> Steady:
    """Leave out the U and the R of a junction, which hold only for the size at which it was drawn."""
    ranges = steady.ranges and steady.ranges.model_copy(update={"u_value": None})
    return steady.model_copy(update={"u_value": None, "resistance": None, "ranges": ranges})


def _temperature_decimals(figures: Figures) -> int:
    """Choose the decimals of all temperatures: one, unless the whole case spans only a few kelvins."""
    temperatures = list(figures.steady.probes.values())
    for surface in figures.steady.environments.values():
        temperatures += surface.min_surface_temperature, surface.max_surface_temperature
    for series in figures.transient.environments.values() if figures.transient else ():
        temperatures += series.min_surface_temperature + series.max_surface_temperature
    span = max(temperatures) - min(temperatures)
    if span >= _TENTHS_FROM or span < _UNIFORM_BELOW:
        return 1
    return 2 if span >= _HUNDREDTHS_FROM else 3
