"""A figure that is filled from the top down. Positions are in inches from its top left corner."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D

from coldbridge.arrays import Floats
from coldbridge.output.palette import INK, MUTED
from coldbridge.output.pictures.lettering import fit_text, number, style, text_width
from coldbridge.output.pictures.png import encode_png
from coldbridge.output.pictures.ticks import Ticks

LEFT, RIGHT = 0.7, 9.7
"""The edges of the drawing on a canvas of full width. They leave room for the numbers on an axis."""
WIDTH = RIGHT - LEFT
DOTS_PER_INCH = 150
REMARK_SEPARATOR = "   ·   "
"""This stands between the remarks under a title."""


class Box(NamedTuple):
    """A rectangle on the canvas."""

    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def size(self) -> Floats:
        return np.array([self.width, self.height])


class Key(NamedTuple):
    """An entry of a legend."""

    label: str
    colour: str
    line: dict[str, Any] | None = None
    """matplotlib's keywords for a sample line. Without them the entry shows a swatch of the colour."""


class Canvas:
    """Everything is placed by arithmetic, so the figure is drawn once, with no layout pass."""

    def __init__(self, width: float = 10.0, top: float = 0.2, bottom_margin: float = 0.0) -> None:
        self.width = width
        self.top = top
        """The free part of the canvas begins here. Whatever draws on the canvas moves this down."""
        self._bottom_margin = bottom_margin
        self._figure = _Figure(dpi=DOTS_PER_INCH, facecolor="white", layout="none")  # type: ignore[arg-type]
        # The height is not known until the end, so `figure` fills in this transform and places the axes.
        self._inches_to_fractions = Affine2D()
        self._inches = self._inches_to_fractions + self._figure.transFigure
        self._boxes: dict[Axes, Box] = {}

    @classmethod
    def with_heading(cls, title: str, remark: str, bottom_margin: float = 0.1) -> Self:
        """Start a picture of full width, with a title and a remark under it."""
        canvas = cls(bottom_margin=bottom_margin)
        canvas.text(LEFT, canvas.top + 0.2, fit_text(title, WIDTH / 1.15, 13), size=13, weight="bold")
        canvas.text(LEFT, canvas.top + 0.44, fit_text(remark, WIDTH, 9), size=9, colour=MUTED)
        canvas.top += 0.65
        return canvas

    def text(self, left: float, baseline: float, text: str, **keywords: Any) -> None:
        """Write text, with the keywords that `style` takes."""
        self._figure.text(left, baseline, text, transform=self._inches, **style(**keywords))

    def caption(self, box: Box, text: str, room: float | None = None) -> None:
        """Write a caption above a box. It is shortened to the width of the box, or to `room` inches."""
        self.text(box.left, box.top - 0.08, fit_text(text, room or box.width + 0.2, 9), size=9)

    def next_box(self, gap: float, height: float, column: int | None = None) -> Box:
        """Return a box that starts `gap` below what is drawn. It takes the full width, or column 0 or 1 of two."""
        if column is None:
            return Box(LEFT, self.top + gap, WIDTH, height)
        return Box(LEFT + column * (WIDTH + 0.2) / 2, self.top + gap, (WIDTH - 0.2) / 2, height)

    def axes(self, box: Box, x_label: str = "", y_label: str = "", grid: bool = False, divisor: float = 1) -> Axes:
        """Add axes that fill a box. The numbers at their ticks are divided by `divisor`."""
        axes = self._figure.add_axes((0, 0, 1, 1), facecolor="white")
        self._boxes[axes] = box
        for axis, tick_count in ((axes.xaxis, box.width / 0.55), (axes.yaxis, box.height / 0.26)):
            axis.set_major_locator(MaxNLocator(int(np.clip(tick_count, 2, 11)), steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(value / divisor)))
            axis.set_visible(False)
        axes.add_artist(Ticks(axes, grid))
        axes.spines[:].set(color=MUTED, linewidth=0.6)
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_title("", y=1.0)  # A fixed position spares matplotlib from measuring the axes.
        if x_label:
            self.text(box.left + box.width / 2, box.bottom + 0.33, x_label, colour=MUTED, ha="center")
        if y_label:
            middle = box.top + box.height / 2
            self.text(box.left - 0.47, middle, y_label, colour=MUTED, rotation=90, ha="center", va="center")
        return axes

    def legend(self, keys: Iterable[Key]) -> None:
        """Write a legend in as many rows as it needs."""
        left = RIGHT  # so that the first entry starts a new row
        for key in keys:
            label = fit_text(key.label, WIDTH - 0.4)
            if left + 0.32 + text_width(label) > RIGHT:
                left = LEFT
                self.top += 0.2
            middle = self.top - 0.1
            sample = _legend_sample(key, left, middle)
            sample.set_transform(self._inches)
            self._figure.add_artist(sample)
            self.text(left + 0.32, middle + 0.04, label)
            left += 0.55 + text_width(label)

    def figure(self) -> "_Figure":
        """Return the matplotlib figure, cut off below what has been drawn."""
        width, height = self.width, self.top + self._bottom_margin
        self._figure.set_size_inches(width, height)
        self._inches_to_fractions.clear().scale(1 / width, -1 / height).translate(0, 1)
        for axes, box in self._boxes.items():
            axes.set_position((box.left / width, 1 - box.bottom / height, box.width / width, box.height / height))
        return self._figure

    def png(self) -> bytes:
        """Return the finished picture as PNG data."""
        return self.figure()._repr_png_()


def _legend_sample(key: Key, left: float, middle: float) -> Rectangle | Line2D:
    if key.line is None:
        return Rectangle((left, middle - 0.055), 0.25, 0.11, facecolor=key.colour, edgecolor=INK, linewidth=0.3)
    return Line2D(left + np.array([0, 0.125, 0.25]), [middle] * 3, color=key.colour, markevery=[1], **key.line)


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Render the figure. A notebook looks for this method, so it shows the figure even without pyplot."""
        backend = FigureCanvasAgg(self)
        backend.draw()  # type: ignore[no-untyped-call]
        pixels = np.asarray(backend.buffer_rgba())  # type: ignore[no-untyped-call]
        return encode_png(pixels, DOTS_PER_INCH)
