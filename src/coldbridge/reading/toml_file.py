"""A TOML file as data, with the line of each key."""

import hashlib
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import translatable, translate
from coldbridge.limits import CASE_FILE_BYTES
from coldbridge.reading.text import excerpt, read_text
from coldbridge.reading.toml_scanner import TYPOGRAPHIC_QUOTES, Places, Scanner

_REPORTED_SLIPS = 1000
_DOUBTFUL_LIST = translatable(
    "{0}, line {1}: every comma in a list starts a new item, so 0,5 is read as 0 and 5; "
    "if it is a decimal comma, write 0.5."
)
# Patterns for `tomllib`'s reason and for the line's text, and the advice where both are found.
_HINTS = (
    ("overwrite|twice|Duplicate|redefine|mutate", "", "give each key once; a list of tables uses [[name]]"),
    ("", f"[{TYPOGRAPHIC_QUOTES}]", 'write straight quotes (") in place of typographic ones'),
    ("Unescaped|hex value|Illegal", r"\\", "put a path with backslashes in single quotes, or use /"),
    ("Illegal character '.n'|Unterminated|Expected \"'", "", "close the quotes"),
    ("", r"^\s*(;|//)", "start a comment with #"),
    ("", r"^[^{}]*\{[^}]*$", "close { } on the line where it opens"),
    ("", r",\s*\}", "drop the comma before }"),
    ("Unclosed", "", "put a comma between items, and close each bracket"),
    ("Expected '='", "", "write name = value, and put a name with spaces in quotes"),
    ("Expected ']", "", "write [name] or [[name]], and put a name with spaces in quotes"),
    ("Invalid value", r"=\s*(#|$)", "give a value after ="),
    ("", "", "a line holds name = value, a [table] or a # comment"),
)


@dataclass(frozen=True)
class Document:
    """A parsed TOML file."""

    path: Path
    data: dict[str, Any]
    warnings: tuple[str, ...]
    sha256: str
    """Of the decoded text, so the same for every encoding and kind of line end."""
    _places: Places = field(default_factory=dict, repr=False, compare=False)

    def line_of(self, key: str) -> int | None:
        """The line of a dotted key such as `regions.3.x`, in any letter case, or of its nearest parent."""
        parent, line = 0, None
        for part in key.casefold().split("."):
            if (parent, part) not in self._places:
                break
            parent, line = self._places[parent, part]
        return line


def read_toml(path: Path) -> Document:
    """Parse the file, or raise `CaseError` with every slip that was found in it."""
    text, warnings = read_text(path, CASE_FILE_BYTES)
    scanner = Scanner(text)
    slips, data = scanner.slips, {}
    lines = text.split("\n")
    try:
        data = tomllib.loads(scanner.mended)
    except (ValueError, RecursionError) as error:
        line, message = _syntax_error(str(error), lines)
        if not scanner.too_deep and all(line != known for known, _ in slips):
            slips = sorted([*slips, (line, message)])
    if slips:
        raise CaseError(
            *(
                Problem(f"{message} (in: {excerpt(lines[line - 1])})", file=str(path), line=line)
                for line, message in slips[:_REPORTED_SLIPS]
            )
        )
    warnings += tuple(translate(_DOUBTFUL_LIST, path.name, line) for line in dict.fromkeys(scanner.doubtful_lists))
    return Document(path, data, warnings, hashlib.sha256(text.encode()).hexdigest(), scanner.places)


def _syntax_error(error: str, lines: list[str]) -> tuple[int, str]:
    """Turn `tomllib`'s message into a line and advice."""
    reason, _, where = error.rpartition(" (at ")
    if match := re.match(r"line (\d+)", where):
        line = int(match[1])
    else:
        line = max((number for number, text in enumerate(lines, 1) if text.strip()), default=1)
    text = lines[line - 1][:500]
    hint = next(hint for cause, sign, hint in _HINTS if re.search(cause, reason) and re.search(sign, text))
    return line, f"{excerpt(reason or error, 120)}; {hint}"
