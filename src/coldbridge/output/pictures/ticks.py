"""The ticks, numbers and grid of axes. matplotlib builds five artists for each tick, which doubles a picture's time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from coldbridge.arrays import Floats
from coldbridge.output.palette import FAINT, MUTED
from coldbridge.output.pictures.lettering import style

_LENGTH, _GAP = 2.5, 2.0
"""The length of a tick, and the space between it and its number, pt."""
_ALIGNMENTS: tuple[dict[str, Any], ...] = ({"ha": "center", "va": "top"}, {"ha": "right", "va": "center_baseline"})


class Ticks(Artist):
    """It stands in for both hidden axes, and follows their locators, formatters and limits each time it is drawn."""

    zorder = 0.5

    def __init__(self, axes: Axes, has_grid: bool) -> None:
        super().__init__()
        self._owner, self._has_grid = axes, has_grid

    def draw(self, renderer: RendererBase) -> None:
        if not self._owner.axison:
            return
        point, box = self._owner.figure.dpi / 72, self._owner.bbox
        for axis, outward in enumerate(np.array([(0, -1), (-1, 0)])):
            label = Text(transform=IdentityTransform(), **style(colour=MUTED, **_ALIGNMENTS[axis]))
            label.set_figure(self._owner.figure)
            for foot, text in self._marks(axis):
                if self._has_grid:
                    _draw_line(renderer, foot, -outward * box.size, FAINT, 0.5)
                _draw_line(renderer, foot, outward * _LENGTH * point, MUTED, 0.6)
                label.set_position(tuple(foot + outward * (_LENGTH + _GAP) * point))
                label.set_text(text)
                label.draw(renderer)

    def _marks(self, axis: int) -> Iterator[tuple[Floats, str]]:
        """Yield the foot of each tick within the limits, in pixels, and its text."""
        ruler, box = (self._owner.xaxis, self._owner.yaxis)[axis], self._owner.bbox
        values, (start, end) = ruler.get_majorticklocs(), ruler.get_view_interval()
        for value, text in zip(values, ruler.get_major_formatter().format_ticks(list(values)), strict=True):
            if -1e-10 <= (fraction := (value - start) / (end - start)) <= 1 + 1e-10:
                yield box.p0 + fraction * box.size * np.eye(2)[axis], text


def _draw_line(renderer: RendererBase, start: Floats, span: Floats, colour: str, linewidth: float) -> None:
    pen = renderer.new_gc()
    pen.set_foreground(colour)
    pen.set_linewidth(linewidth)
    renderer.draw_path(pen, Path(np.array([start, start + span])), IdentityTransform())
    pen.restore()
