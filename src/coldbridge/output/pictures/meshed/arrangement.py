"""The layout of views of different shapes on a canvas. Sizes are in inches."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.i18n import format_number, translate
from coldbridge.output.pictures.canvas import LEFT, RIGHT, WIDTH, Box, Canvas
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.view import View, band_margin

ABOVE, BELOW, BETWEEN = 0.3, 0.42, 0.75
"""The room for a caption above a view, for the numbers under it, and for those between two views."""
_THINNEST = 0.7
"""A view that would be much thinner than this is stretched to it, and its caption says so."""
_CAPTION_WIDTH = 2.35
"""Even a narrow view takes this much of a row, for its caption."""
_MAIN_HEIGHT, _ROW_HEIGHT = 5.4, 3.9

Painter = Callable[[View], None]


class Inset(NamedTuple):
    """A view that has no place on the canvas yet."""

    caption: str
    cut: Cut
    window: Floats
    paint: Painter

    def fit(self, width: float, height: float) -> tuple[float, float]:
        """Return the greatest size at which the view fits in this room."""
        extent, margins = np.ptp(self.window, axis=0)[self.cut.order], 2 * band_margin(self.cut)
        to_scale = extent * ((np.array([width, height]) - margins) / extent).min()
        size = np.where(to_scale < 0.7 * _THINNEST, _THINNEST, to_scale) + margins
        return float(size[0]), float(size[1])

    def draw(self, canvas: Canvas, box: Box, caption_width: float) -> None:
        """Draw the view in a box, under its caption."""
        scales = (box.size[self.cut.order] - 2 * band_margin(self.cut)) / np.ptp(self.window, axis=0)
        caption = self.caption
        if (stretch := scales.max() / scales.min()) > 1.05:
            axis = "xyz"[self.cut.axes[scales.argmax()]]
            factor = format_number(stretch, ".1f" if stretch < 10 else ".0f")
            caption = translate("{caption} ({axis} stretched ×{factor})", caption=caption, axis=axis, factor=factor)
        canvas.caption(box, caption, caption_width)
        self.paint(View(canvas, box, self.cut, self.window))


def draw_main(canvas: Canvas, main: Inset, others: Sequence[Inset]) -> tuple[Box, Sequence[Inset]]:
    """Draw one view as large as it can be, and others in any room beside it. Return its box and those left over."""
    width, height = main.fit(WIDTH, _MAIN_HEIGHT)
    if others and height > 4.2:
        width, height = main.fit(WIDTH - BETWEEN - 2.7, _MAIN_HEIGHT)
    slot = max(width, _CAPTION_WIDTH)
    room = WIDTH - slot - BETWEEN
    most_beside = 2 if height > 4 and room < 5 else 1
    beside = others[:most_beside] if room > 2.6 else []
    box = Box(LEFT if beside else LEFT + (WIDTH - width) / 2, canvas.top + ABOVE, width, height)
    main.draw(canvas, box, slot + BETWEEN - 0.1 if beside else RIGHT - box.left)
    top = box.top
    for inset in beside:
        size = inset.fit(room, (height + ABOVE + BELOW) / len(beside) - ABOVE - BELOW)
        inset.draw(canvas, Box(RIGHT - room, top, *size), room + 0.2)
        top += size[1] + ABOVE + BELOW
    canvas.top = box.bottom + BELOW
    return box, others[len(beside) :]


def draw_rows(canvas: Canvas, insets: Sequence[Inset]) -> None:
    """Draw views in rows of up to three. Each row takes the greatest height at which its views fit side by side."""
    per_row = 2 if len(insets) == 4 else 3
    for start in range(0, len(insets), per_row):
        row = insets[start : start + per_row]
        for height in np.arange(_ROW_HEIGHT if len(row) > 1 else 2.7, 0.9, -0.05):
            sizes = [inset.fit(min(WIDTH, 1.05 * WIDTH / len(row)), height) for inset in row]
            slots = [max(width, _CAPTION_WIDTH) for width, _ in sizes]
            if (spare := WIDTH - sum(slots) - BETWEEN * (len(row) - 1)) >= 0:
                break
        left = LEFT + spare / 2 if len(row) == 1 else LEFT
        for inset, size, slot in zip(row, sizes, slots, strict=True):
            step = slot + BETWEEN + spare / max(len(row) - 1, 1)
            inset.draw(canvas, Box(left, canvas.top + ABOVE, *size), min(step - 0.15, RIGHT + 0.2 - left))
            left += step
        canvas.top += ABOVE + max(height for _, height in sizes) + BELOW
