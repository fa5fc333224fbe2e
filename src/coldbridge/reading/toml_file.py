"""A TOML file as data, with the line of each key."""

import hashlib
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import Notice
from coldbridge.limits import CASE_FILE_BYTES
from coldbridge.reading.text import excerpt, read_text
from coldbridge.reading.toml_scanner import TYPOGRAPHIC_QUOTES, Places, Scanner

_REPORTED_MISTAKES = 1000
"""A file with more mistakes than this is hardly TOML at all, and listing them would help nobody."""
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
"""Each row has a pattern for `tomllib`'s reason, one for the text of the line, and the advice if both are found."""


@dataclass(frozen=True)
class Document:
    """A parsed TOML file."""

    path: Path
    data: dict[str, Any]
    warnings: tuple[Notice, ...]
    sha256: str
    """The hash of the decoded text, which is the same for every encoding and kind of line end."""
    _places: Places = field(default_factory=dict, repr=False, compare=False)
    text: str = field(default="", repr=False, compare=False)
    """The text with its comments, as valid TOML."""

    def line_of(self, key: str) -> int | None:
        """Return the line of a dotted key such as `regions.3.x`, in any letter case, or of its nearest parent."""
        place, line = 0, None
        for part in key.casefold().split("."):
            if (place, part) not in self._places:
                break
            place, line = self._places[place, part]
        return line


def read_toml(path: Path) -> Document:
    """Parse the file, or raise `CaseError` with every mistake that was found in it."""
    text, warnings = read_text(path, CASE_FILE_BYTES)
    lines = text.split("\n")
    scanner = Scanner(text)
    mistakes = scanner.mistakes
    try:
        data = tomllib.loads(scanner.repaired_text)
    except (ValueError, RecursionError) as error:
        line, message = _explain_syntax_error(str(error), lines)
        if not scanner.is_too_deep and line not in dict(mistakes):
            mistakes = sorted([*mistakes, (line, message)])
    if mistakes:
        quoted = ((line, f"{text} (in: {excerpt(lines[line - 1])})") for line, text in mistakes[:_REPORTED_MISTAKES])
        raise CaseError(*(Problem(message, file=str(path), line=line) for line, message in quoted))
    for line in dict.fromkeys(scanner.doubtful_lists):
        warning = Notice(
            "decimal-comma-in-list",
            "Every comma in a list starts a new item, so 0,5 is read as 0 and 5. If it is a decimal comma, write 0.5.",
        )
        warnings += (warning.within("{file}, line {line}: {warning}", file=path.name, line=line),)
    sha256 = hashlib.sha256(text.encode()).hexdigest()
    return Document(path, data, warnings, sha256, scanner.places, scanner.repaired_text)


def _explain_syntax_error(error: str, lines: list[str]) -> tuple[int, str]:
    """Turn `tomllib`'s message into a line and advice. An error at the end belongs to the last line with text."""
    reason, _, position = error.rpartition(" (at ")
    match = re.match(r"line (\d+)", position)
    line = int(match[1]) if match else "\n".join(lines).rstrip().count("\n") + 1
    text = lines[line - 1][:500]
    hint = next(hint for cause, symptom, hint in _HINTS if re.search(cause, reason) and re.search(symptom, text))
    return line, f"{excerpt(reason or error, 120)}; {hint}"
