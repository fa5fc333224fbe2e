"""Where views of different shapes go on a sheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.i18n import translate
from coldbridge.output.pictures.canvas import LEFT, RIGHT, WIDTH, Box, Canvas
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.view import View, margin_for

ABOVE, BELOW, BETWEEN = 0.3, 0.42, 0.75
"""Inches for a caption, for the numbers under an axis, and for those beside one."""
_LEAST = 0.7
"""Inches; a view that would be much thinner is stretched to this, and says so."""
_CAPTION = 2.35
"""Inches that a view takes at least, for its caption."""
_TALLEST, _ROW_HEIGHT = 5.4, 3.9


@dataclass(frozen=True, eq=False)
class Inset:
    """A view that waits for its place."""

    words: str
    cut: Cut
    window: Floats
    paint: Callable[[View], None]

    def size(self, width: float, height: float) -> tuple[float, float]:
        """The greatest that fits in so many inches."""
        extent, margins = np.ptp(self.window, axis=0), 2 * margin_for(self.cut)
        scale = ((np.array([width, height]) - margins) / extent).min()
        across, up = np.where(scale * extent < 0.7 * _LEAST, _LEAST, scale * extent) + margins
        return float(across), float(up)

    def draw(self, sheet: Canvas, box: Box, room: float) -> None:
        """`room` is the width that its caption may take."""
        scales = (np.array([box.width, box.height]) - 2 * margin_for(self.cut)) / np.ptp(self.window, axis=0)
        words, stretch = self.words, scales.max() / scales.min()
        if stretch > 1.05:
            axis, factor = "xyz"[self.cut.axes[scales.argmax()]], f"{stretch:.{int(stretch < 10)}f}"
            words = translate("{0} ({1} stretched ×{2})", words, axis, factor)
        sheet.caption(box, words, room)
        self.paint(View(sheet, box, self.cut, self.window))


def draw_main(sheet: Canvas, main: Inset, others: Sequence[Inset]) -> tuple[Box, Sequence[Inset]]:
    """As large as it can be. Close-ups fill any room beside it; gives its box and those that are left."""
    width, height = main.size(WIDTH, _TALLEST)
    if others and height > 4.2:
        width, height = main.size(WIDTH - BETWEEN - 2.7, _TALLEST)
    slot = max(width, _CAPTION)
    room = WIDTH - slot - BETWEEN
    beside = others[: 2 if height > 4 and room < 5 else 1] if room > 2.6 else []
    box = Box(LEFT if beside else LEFT + (WIDTH - width) / 2, sheet.top + ABOVE, width, height)
    main.draw(sheet, box, slot + BETWEEN - 0.1 if beside else RIGHT - box.left)
    top = box.top
    for inset in beside:
        size = inset.size(room, (height + ABOVE + BELOW) / len(beside) - ABOVE - BELOW)
        inset.draw(sheet, Box(RIGHT - room, top, *size), room + 0.2)
        top += size[1] + ABOVE + BELOW
    sheet.top = box.bottom + BELOW
    return box, others[len(beside) :]


def draw_rows(sheet: Canvas, insets: Sequence[Inset]) -> None:
    """Up to three in a row, all of one height."""
    count = 2 if len(insets) == 4 else 3
    for start in range(0, len(insets), count):
        row = insets[start : start + count]
        for height in np.arange(_ROW_HEIGHT if len(row) > 1 else 2.7, 0.9, -0.05):
            sizes = [inset.size(min(WIDTH, 1.05 * WIDTH / len(row)), height) for inset in row]
            slots = [max(width, _CAPTION) for width, _ in sizes]
            if (spare := WIDTH - sum(slots) - BETWEEN * (len(row) - 1)) >= 0:
                break
        left = LEFT + spare / 2 * (len(row) == 1)
        for inset, size, slot in zip(row, sizes, slots, strict=True):
            step = slot + BETWEEN + spare / max(len(row) - 1, 1)
            inset.draw(sheet, Box(left, sheet.top + ABOVE, *size), min(step - 0.15, RIGHT + 0.2 - left))
            left += step
        sheet.top += ABOVE + max(height for _, height in sizes) + BELOW
