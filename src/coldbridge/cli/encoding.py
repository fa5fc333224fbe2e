"""Make text that any console can show, with no escape sequences and no character that its code page lacks."""

import codecs
import io
import json
import re
import sys
import unicodedata

_HANDLER = "coldbridge-spell-out"
_SPELLINGS = {
    "°": "deg", "·": "*", "×": "x", "−": "-", "–": "-", "—": "-", "±": "+/-", "≥": ">=", "≤": "<=", "→": "->",
    "ψ": "psi", "χ": "chi", "λ": "lambda", "ρ": "rho", "ε": "eps", "β": "beta", "Δ": "d", "•": "-", "∞": "inf",
    "“": "'", "”": "'", "’": "'", "─": "-",
}  # fmt: skip
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
"""Control characters, line separators, and the marks that reverse the direction of writing."""


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Replace a character that cannot be encoded by its ASCII spelling, by its base letter, or by "?"."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(character) or unaccented or "?", error.start + 1


codecs.register_error(_HANDLER, _spell_out)


def make_streams_tolerant() -> None:
    """Let standard output and error spell out what they cannot encode, rather than raise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def printable(text: str, encoding: str = "utf-8") -> str:
    """Return text as the one line that will appear, so that the width of a column can be measured on it."""
    visible = _CONTROLS.sub(lambda match: " " if match[0].isspace() else ascii(match[0])[1:-1], text)
    return visible.encode(encoding, _HANDLER).decode(encoding)


def ascii_json(text: str) -> str:
    """Escape JSON to ASCII, which is read correctly whichever code page each end of a pipe assumes."""
    return re.sub("[^\x00-\x7e]+", lambda match: json.dumps(match[0])[1:-1], text)
