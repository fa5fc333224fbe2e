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
_LEAST_SPAN = 0.02
"""K; differences below this are the error of the mesh."""
ISOTHERM = {"color": INK, "linewidth": 0.5}
ZERO_ISOTHERM = {"color": FREEZING, "linewidth": 1.8}


@dataclass(frozen=True, eq=False)
class Scale:
    """Temperatures are in °C."""

    edges: Floats
    """Between the bands of colour."""
    isotherms: Floats
    colour_map: str = COLOUR_MAP

    @classmethod
    def between(cls, low: float, high: float, output: Output | None = None, colour_map: str = COLOUR_MAP) -> "Scale":
        """With the isotherms that the case asks for; if it names none, with a handful at least."""
        levels = isotherm_levels(output.isotherms, low, high, _MOST_ISOTHERMS) if output else np.empty(0)
        if len(levels) < 3 and not (output and output.given("isotherms")):
            levels = round_levels(low, high, 10) if high - low > _LEAST_SPAN else np.empty(0)
        if high - low < _LEAST_SPAN:
            low, high = low - 0.52, high + 0.52
        edges = MaxNLocator(55, steps=[1, 2, 5, 10]).tick_values(low, high)
        return cls(np.asarray(edges), levels, colour_map)

    def colours(self, temperatures: Floats) -> Floats:
        """[…, RGBA]. The darkest ends of the map are left out, so that lines show everywhere."""
        shares = np.clip((temperatures - self.edges[0]) / np.ptp(self.edges), 0, 1)
        return np.asarray(colormaps[self.colour_map](0.08 + 0.84 * shares))

    @property
    def band_colours(self) -> Floats:
        return self.colours((self.edges[1:] + self.edges[:-1]) / 2)

    def keys(self) -> list[Key]:
        steps = np.diff(self.isotherms)
        is_even = len(steps) and np.ptp(steps) < 1e-6
        words = translate("isotherms, {0} K apart", number(steps[0])) if is_even else translate("isotherms, °C")
        found = [Key(words, INK, {"linewidth": ISOTHERM["linewidth"]})] * bool(self.isotherms.any())
        return found + [Key("0 °C", FREEZING, {"linewidth": ZERO_ISOTHERM["linewidth"]})] * (0 in self.isotherms)

    def draw_bar(self, sheet: Canvas, words: str) -> None:
        box = Box(LEFT, sheet.top, 6.0, 0.12)
        axes = sheet.axes(box)
        axes.imshow(
            self.band_colours[None],
            extent=(self.edges[0], self.edges[-1], 0, 1),
            aspect="auto",
            interpolation="nearest",
        )
        axes.set_yticks([])
        axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10]))
        axes.spines[:].set_visible(False)
        sheet.text(box.left + box.width + 0.2, box.bottom - 0.02, words)
        sheet.top += 0.36


def round_levels(low: float, high: float, most: int) -> Floats:
    """Round numbers, evenly spaced, strictly between two values."""
    return isotherm_levels(1e-6, low, high, most)
