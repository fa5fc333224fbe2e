"""Text that is safe to draw, and its size before it is drawn."""

from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.ft2font import FT2Font

from coldbridge.i18n import environment_name, localise_number
from coldbridge.output.palette import INK

FONT = "DejaVu Sans"
"""It comes with matplotlib, and has Latin, Greek and Cyrillic."""
SMALL = 8.0
"""pt"""


def style(size: float = SMALL, colour: str = INK, **others: Any) -> dict[str, Any]:
    """The keywords of any text. A dollar sign in a name stays a dollar sign."""
    return {"fontsize": size, "color": colour, "family": FONT, "parse_math": False, "usetex": False} | others


def number(value: float, digits: int | None = None) -> str:
    """With a true minus sign, and no sign on zero."""
    text = f"{round(value, 9) + 0.0:.8g}" if digits is None else f"{round(value, digits) + 0.0:.{digits}f}"
    return localise_number(text).replace("-", "−")


def width_of(text: str, size: float = SMALL) -> float:
    """Inches."""
    return sum(_advance(character) or 0.0 for character in text) * size / 72


def fitted(text: str, width: float = 2.2, size: float = SMALL) -> str:
    """On one line of at most `width` inches, with a box for each character that the font lacks."""
    text = "".join(
        "□" if _advance(letter) is None else letter for letter in " ".join(environment_name(text)[:400].split())
    )
    if width_of(text, size) <= width:
        return text
    while text and width_of(f"{text}…", size) > width:
        text = text[:-1]
    return f"{text.rstrip()}…"


@cache
def _advance(character: str) -> float | None:
    """As a share of the font's size; None where the font lacks the character."""
    # A font object must not be shared between threads.
    font = FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    if not font.get_char_index(ord(character)):
        return None
    font.set_size(100, 72)
    font.set_text(f"|{character}|")
    between = font.get_width_height()[0]
    font.set_text("||")
    return float(between - font.get_width_height()[0]) / 6400
