"""The style that the charts of sweeps and sizings share."""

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
    "text.parse_math": False,  # a name from the case may hold a dollar sign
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
    """Draw in the same style, whatever the user's own matplotlib settings are."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


class _LocalisedTicks(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return localise_number(super().__call__(x, pos))


def render_png(figure: Figure) -> bytes:
    """Render a figure, with the language's decimal sign on its numeric axes."""
    for plot in figure.axes:
        for axis in (plot.xaxis, plot.yaxis):
            if type(axis.get_major_formatter()) is ScalarFormatter:
                axis.set_major_formatter(_LocalisedTicks())
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=140, metadata={"Software": None})
    return file.getvalue()


def vertical_label(text: str) -> str:
    """Shorten and wrap the label of a vertical axis, which has little room."""
    return textwrap.fill(shorten(text, 64), 32)


def shorten(text: str, width: int = 40) -> str:
    return text if len(text) <= width else f"{text[: width - 1]}…"
