"""The look that the charts of all studies share."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from coldbridge.i18n import localise_number

COLOURS = ("#1f4e79", "#d1670f", "#2a8a57", "#8e4a9e", "#3f9fd0", "#8c6239", "#d05c8f", "#6b7280", "#a39a12", "#111")
LIMIT_COLOUR = "#b3261e"
_STYLE = {
    "text.parse_math": False,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e3e6ea",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}


@contextmanager
def chart_style() -> Iterator[None]:
    """The same look whatever the user's settings, and names as plain text."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


class _Ticks(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return localise_number(super().__call__(x, pos))


def png_of(figure: Figure) -> bytes:
    file = io.BytesIO()
    for axis in (own for plot in figure.axes for own in (plot.xaxis, plot.yaxis)):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_Ticks())
    figure.savefig(file, format="png", dpi=140, metadata={"Software": None})
    return file.getvalue()


def upright(words: str) -> str:
    """For the name of a vertical axis, which has little room."""
    return textwrap.fill(short(words, 64), 32)


def short(words: str, width: int = 40) -> str:
    return words if len(words) <= width else f"{words[: width - 1]}…"
