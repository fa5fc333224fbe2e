"""A colour scale of temperature, with the isotherms that go on it."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator

from coldbridge.arrays import Floats
from coldbridge.case.presentation import Output
from coldbridge.i18n import translate
from coldbridge.output.levels import isotherm_levels
from coldbridge.output.palette import COLOUR_MAP, FREEZING, INK
from coldbridge.output.pictures.canvas import LEFT, Box, Canvas, Key
from coldbridge.output.pictures.lettering import number

_MOST_ISOTHERMS = 30
"""More lines than this are judged too crowded to read, so their step is widened."""
_LEAST_SPAN = 0.02
"""K. Smaller differences are the error of the mesh, so such a field is shown as uniform."""
ISOTHERM_WIDTH, ZERO_ISOTHERM_WIDTH = 0.5, 1.8
"""pt"""


@dataclass(frozen=True, eq=False)
class Scale:
    """Bands of colour and levels of isotherms. Temperatures are in °C."""

    edges: Floats
    """The temperatures at which the bands begin and end."""
    isotherms: Floats
    colour_map: str = COLOUR_MAP

    @classmethod
    def covering(cls, temperatures: Floats, output: Output | None = None, colour_map: str = COLOUR_MAP) -> "Scale":
        """Make a scale with the isotherms that `output` asks for. If it names none, choose a handful at least."""
        low, high = temperatures.min(), temperatures.max()
        levels = isotherm_levels(output.isotherms, low, high, _MOST_ISOTHERMS) if output else np.empty(0)
        if len(levels) < 3 and not (output and output.given("isotherms")):
            levels = round_levels(low, high, 10) if high - low > _LEAST_SPAN else np.empty(0)
        if high - low < _LEAST_SPAN:
            low, high = low - 0.52, high + 0.52
        edges = MaxNLocator(55, steps=[1, 2, 5, 10]).tick_values(low, high)
        return cls(np.asarray(edges), levels, colour_map)

    def colours(self, temperatures: Floats) -> Floats:
        """Return colours as […, RGBA]. The darkest ends of the map are left out, so that lines show everywhere."""
        fractions = np.clip((temperatures - self.edges[0]) / np.ptp(self.edges), 0, 1)
        return np.asarray(colormaps[self.colour_map](0.08 + 0.84 * fractions))

    @property
    def band_colours(self) -> Floats:
        return self.colours((self.edges[1:] + self.edges[:-1]) / 2)

    def draw(self, canvas: Canvas, label: str, other_keys: list[Key]) -> None:
        """Draw the colour bar, and under it a legend of the isotherms and of `other_keys`."""
        box = Box(LEFT, canvas.top, 6.0, 0.12)
        axes = canvas.axes(box)
        extent = (self.edges[0], self.edges[-1], 0, 1)
        axes.imshow(self.band_colours[None], extent=extent, aspect="auto", interpolation="nearest")
        axes.set_yticks([])
        axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10]))
        axes.spines[:].set_visible(False)
        canvas.text(box.left + box.width + 0.2, box.bottom - 0.02, label)
        canvas.top += 0.36
        keys = [Key(self._describe_isotherms(), INK, {"linewidth": ISOTHERM_WIDTH})] if self.isotherms.any() else []
        if 0 in self.isotherms:
            keys.append(Key(number(0, unit="°C"), FREEZING, {"linewidth": ZERO_ISOTHERM_WIDTH}))
        canvas.legend(keys + other_keys)

    def _describe_isotherms(self) -> str:
        steps = np.diff(self.isotherms)
        if len(steps) and np.ptp(steps) < 1e-6:
            return translate("isotherms, {step:.8g K} apart", step=steps[0])
        return translate("isotherms, {unit:°C}")


def round_levels(low: float, high: float, most: int) -> Floats:
    """Return at most `most` round numbers, evenly spaced and strictly between two values."""
    return isotherm_levels(1e-6, low, high, most)
