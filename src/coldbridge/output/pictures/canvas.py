"""A figure that is filled from the top down. Positions are in inches from its top left corner."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D

from coldbridge.output.palette import FAINT, INK, MUTED
from coldbridge.output.pictures.lettering import FONT, SMALL, fitted, number, style, width_of

LEFT, RIGHT = 0.7, 9.7
"""The edges of what is drawn on a full sheet, which leave room for the numbers on an axis."""
WIDTH = RIGHT - LEFT
DOTS_PER_INCH = 150


@dataclass(frozen=True)
class Box:
    """A rectangle on the sheet."""

    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height


@dataclass(frozen=True)
class Key:
    """An entry of a legend: a swatch of colour, or with `line` a sample drawn with those keywords."""

    words: str
    colour: str
    line: dict[str, Any] | None = None


class Canvas:
    """Everything is placed by arithmetic, so the figure is drawn once, with no layout pass."""

    def __init__(self, width: float = 10.0, top: float = 0.2) -> None:
        self.width = width
        self.top = top
        """Where the free part of the sheet begins."""
        self._figure = _Figure(dpi=DOTS_PER_INCH, facecolor="white")
        self._figure.set_layout_engine("none")
        self._from_top = Affine2D()
        self._inches = self._from_top + self._figure.transFigure
        self._placed: list[tuple[Axes, Box]] = []

    def heading(self, title: str, remark: str) -> None:
        self.text(LEFT, self.top + 0.2, fitted(title, WIDTH / 1.15, 13), size=13, weight="bold")
        self.text(LEFT, self.top + 0.44, fitted(remark, WIDTH, 9), size=9, colour=MUTED)
        self.top += 0.65

    def text(self, left: float, baseline: float, words: str, **keywords: Any) -> None:
        self._figure.text(left, baseline, words, transform=self._inches, **style(**keywords))

    def caption(self, box: Box, words: str, room: float | None = None) -> None:
        """Above a box, no wider than it or than `room`."""
        self.text(box.left, box.top - 0.08, fitted(words, room or box.width + 0.2, 9), size=9)

    def axes(self, box: Box, across: str = "", up: str = "", grid: bool = False, per: float = 1) -> Axes:
        """With the names of its two axes, whose numbers are divided by `per`."""
        axes = self._figure.add_axes((0, 0, 1, 1), facecolor="white")
        self._placed.append((axes, box))
        for axis, length in ((axes.xaxis, box.width / 0.55), (axes.yaxis, box.height / 0.26)):
            axis.set_major_locator(MaxNLocator(int(np.clip(length, 2, 11)), steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(value / per)))
        axes.tick_params(labelsize=SMALL, colors=MUTED, length=2.5, width=0.6, pad=2, labelfontfamily=FONT)
        axes.spines[:].set(color=MUTED, linewidth=0.6)
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
        axes.grid(**({"visible": True, "color": FAINT, "linewidth": 0.5} if grid else {"visible": False}))
        # Fixed positions spare matplotlib from measuring every tick.
        axes.set_title("", y=1.0)
        axes.xaxis.set_label_coords(0.5, 0)
        axes.yaxis.set_label_coords(0, 0.5)
        if across:
            self.text(box.left + box.width / 2, box.bottom + 0.33, across, colour=MUTED, ha="center")
        if up:
            self.text(
                box.left - 0.47, box.top + box.height / 2, up, colour=MUTED, rotation=90, ha="center", va="center"
            )
        return axes

    def legend(self, keys: Iterable[Key]) -> None:
        """In as many rows as it takes."""
        left = None
        for key in keys:
            words = fitted(key.words, WIDTH - 0.4)
            if left is None or left + 0.32 + width_of(words) > RIGHT:
                left, self.top = LEFT, self.top + 0.2
            middle = self.top - 0.1
            if key.line is None:
                swatch = Rectangle(
                    (left, middle - 0.055), 0.25, 0.11, facecolor=key.colour, edgecolor=INK, linewidth=0.3
                )
                swatch.set_transform(self._inches)
                self._figure.add_artist(swatch)
            else:
                sample = Line2D(left + np.array([0, 0.125, 0.25]), [middle] * 3, color=key.colour, **key.line)
                sample.set(transform=self._inches, markevery=[1])
                self._figure.add_artist(sample)
            self.text(left + 0.32, middle + 0.04, words)
            left += 0.55 + width_of(words)

    def figure(self) -> Figure:
        """Cut off below what has been drawn."""
        height = self.top
        self._figure.set_size_inches(self.width, height)
        self._from_top.clear().scale(1 / self.width, -1 / height).translate(0, 1)
        for axes, box in self._placed:
            axes.set_position(
                (box.left / self.width, 1 - box.bottom / height, box.width / self.width, box.height / height)
            )
        return self._figure

    def png(self) -> bytes:
        self.figure()
        return self._figure._repr_png_()


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Under this name a notebook shows it, even where pyplot was never imported."""
        canvas, file = FigureCanvasAgg(self), io.BytesIO()
        canvas.draw()  # type: ignore[no-untyped-call]
        pixels = np.asarray(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        imsave(file, pixels, format="png", origin="upper", dpi=DOTS_PER_INCH, pil_kwargs={"compress_level": 3})
        return file.getvalue()


def joined(parts: Sequence[str | None]) -> str:
    """The remarks under a title."""
    return "   ·   ".join(part for part in parts if part)
