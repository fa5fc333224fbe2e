"""The errors that the product raises on purpose."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeVar

Item = TypeVar("Item")
Output = TypeVar("Output")

LISTED_NAMES = 14
"""A message offers at most so many names, so that it stays within a line or two."""


@dataclass(frozen=True)
class Problem:
    """One mistake in the input: what is wrong, what would be right, and where it stands."""

    message: str
    key: str = ""
    """The dotted path in the case, such as `panel.reinforcement.0.thickness`."""
    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.key, self.message) if part)


class UnknownKey(Problem):
    """A key that its table does not have."""


class ColdbridgeError(Exception):
    """The base of every error that carries a message for the user."""


class CaseError(ColdbridgeError):
    """The input is wrong. `problems` lists every mistake that was found."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(problem) if isinstance(problem, str) else problem for problem in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SolveError(ColdbridgeError):
    """The input is valid, but meshing or solving failed."""


class OutputError(ColdbridgeError):
    """The results could not be written. Earlier results are intact."""


def map_collecting_errors(function: Callable[[Item], Output], items: Iterable[Item]) -> list[Output]:
    """Apply a function to every item, and raise the mistakes of all the items in one `CaseError`."""
    outputs: list[Output] = []
    problems: list[Problem] = []
    for item in items:
        try:
            outputs.append(function(item))
        except CaseError as error:
            problems += error.problems
    if problems:
        raise CaseError(*dict.fromkeys(problems))
    return outputs


def suggest_name(wrong: str, valid: Iterable[str]) -> str:
    """Say what would be right: the nearest valid name, or else the first few of them."""
    names = {name.casefold(): name for name in valid}
    for folded, name in names.items():
        if _to_latin(name) == _to_latin(wrong) and folded != wrong.casefold():
            letter = next(typed for typed, meant in zip(wrong.casefold(), folded, strict=True) if typed != meant)
            script, other_script = ("Latin", "Cyrillic") if letter.isascii() else ("Cyrillic", "Latin")
            return f'its "{letter}" is a {script} letter that looks like a {other_script} one; did you mean "{name}"?'
    if nearest := get_close_matches(wrong.casefold(), names, n=1):
        return f'did you mean "{names[nearest[0]]}"?'
    listed = ", ".join(list(names.values())[:LISTED_NAMES]) + (", …" if len(names) > LISTED_NAMES else "")
    return f"choose from: {listed}" if names else "none is defined"


def _to_latin(name: str) -> str:
    """Replace each Cyrillic letter that looks like a Latin one, in upper or lower case, by that letter."""
    return name.casefold().translate(str.maketrans("авекмнорстухіѕј", "abekmhopctyxisj"))
