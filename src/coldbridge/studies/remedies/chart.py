"""`remedies.png`: the coldest point under each remedy, against the limits."""

from collections.abc import Sequence
from typing import NamedTuple

from coldbridge.i18n import translate
from coldbridge.output.palette import FLAG_COLOURS, FLAG_WORDS, INK, MUTED
from coldbridge.output.pictures.canvas import LEFT, RIGHT, Box, Canvas, Key
from coldbridge.output.pictures.lettering import fitted, number, style
from coldbridge.results.figures import Figures

_COLOURS = {None: INK, True: "#1d6b3a", False: "#a0a5ad"}
_LABELS, _ROW = 4.0, 0.3
"""Inches."""


class Bar(NamedTuple):
    label: str
    coldest: float
    """°C"""
    works: bool | None
    """None for the panel as it is."""


def remedies_chart(title: str, bars: Sequence[Bar], before: Figures) -> bytes:
    sheet, limits = Canvas(), {flag.kind: flag.threshold for flag in reversed(before.flags)}
    sheet.heading(title, translate("Each remedy at the least size that works, or else at its greatest"))
    dashed = {"linewidth": 1.2, "linestyle": (0, (4, 2))}
    keys = [Key(translate("works"), _COLOURS[True]), Key(translate("cannot work"), _COLOURS[False])]
    keys += [
        Key(translate("{0} below, as it is", translate(FLAG_WORDS[kind])), FLAG_COLOURS[kind], dashed)
        for kind in limits
    ]
    sheet.legend(keys)
    box = Box(LEFT + _LABELS, sheet.top + 0.1, RIGHT - LEFT - _LABELS, _ROW * len(bars))
    axes = sheet.axes(box, translate("Coldest point, °C"), grid=True)
    for row, bar in enumerate(bars):
        axes.plot([bars[0].coldest, bar.coldest], [row, row], color=_COLOURS[bar.works], linewidth=3)
        axes.plot(bar.coldest, row, marker="o", color=_COLOURS[bar.works], markersize=7, zorder=4)
        axes.annotate(
            number(bar.coldest, 1),
            (bar.coldest, row),
            (7, -3),
            textcoords="offset points",
            **style(),
            bbox={"color": "white", "pad": 0.5},
        )
        colour = MUTED if bar.works is False else INK
        sheet.text(
            LEFT, box.top + _ROW * (row + 0.5) + 0.04, fitted(bar.label, _LABELS - 0.1, 9), size=9, colour=colour
        )
    for kind, limit in limits.items():
        axes.axvline(limit, color=FLAG_COLOURS[kind], linewidth=1.2, linestyle=(0, (4, 2)))
    axes.margins(x=0.1)
    axes.set(ylim=(len(bars) - 0.5, -0.5), yticks=[])
    sheet.top = box.bottom + 0.5
    return sheet.png()
