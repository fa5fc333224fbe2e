"""Text that is safe to draw, and its size before it is drawn."""

import re
import threading
from functools import cache
from typing import Any

import matplotlib
from matplotlib.ft2font import FT2Font

from coldbridge.i18n import format_quantity
from coldbridge.output.palette import INK

FONT = "DejaVu Sans"
"""This font comes with matplotlib, and has Latin, Greek and Cyrillic letters."""
SMALL = 8.0
"""The usual size of text, pt."""


def style(size: float = SMALL, colour: str = INK, **keywords: Any) -> dict[str, Any]:
    """Return matplotlib's keywords for any text. Mathematics is off, so a dollar sign in a name stays as it is."""
    return {"fontsize": size, "color": colour, "family": FONT, "parse_math": False, "usetex": False} | keywords


def true_minus(text: str) -> str:
    """Give the negative numbers in a text a true minus sign in place of the hyphen."""
    return re.sub(r"-(?=\d)", "−", text)


def number(value: float, decimals: int | None = None, unit: str = "") -> str:
    """Write a number and its unit, with a true minus sign. Without `decimals`, only its round-off is dropped."""
    form = ".8g" if decimals is None else f".{decimals}f"
    return true_minus(format_quantity(round(value, 9), f"{form} {unit}"))


def text_width(text: str, size: float = SMALL) -> float:
    """Return the width, in inches, of a text whose size is in pt."""
    return sum(_character_width(character) or 0.0 for character in text) * size / 72


def fit_text(text: str, width: float = 2.2, size: float = SMALL) -> str:
    """Fit a text on one line of at most `width` inches. A character that the font lacks becomes a box."""
    line = " ".join(text[:400].split())
    line = "".join("□" if _character_width(character) is None else character for character in line)
    if text_width(line, size) <= width:
        return line
    while line and text_width(f"{line}…", size) > width:
        line = line[:-1]
    return f"{line.rstrip()}…"


@cache
def _character_width(character: str) -> float | None:
    """Return the advance width as a fraction of the font's size, or None if the font lacks the character."""
    font = _measuring_font(threading.get_ident())
    if not font.get_char_index(ord(character)):
        return None
    # The font measures only ink, in 64ths of a pixel. Two bars make the space beside the character count too.
    font.set_text(f"|{character}|")
    width_with_bars = font.get_width_height()[0]
    font.set_text("||")
    return float(width_with_bars - font.get_width_height()[0]) / 6400


@cache
def _measuring_font(thread: int) -> FT2Font:
    """Open the font at 100 pt, once for each thread, since a font object must not be shared between threads."""
    font = FT2Font(f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSans.ttf")
    font.set_size(100, 72)
    return font
