"""The errors that the product raises on purpose."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeVar

Item = TypeVar("Item")
Made = TypeVar("Made")


@dataclass(frozen=True)
class Problem:
    """One mistake in the input: what is wrong, what would be right, and where it stands."""

    message: str
    key: str = ""
    """Dotted path in the case, such as `panel.reinforcement.0.thickness`."""
    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.key, self.message) if part)


class ColdbridgeError(Exception):
    """Base of every error that carries a message for the user."""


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


def map_all(work: Callable[[Item], Made], items: Iterable[Item]) -> list[Made]:
    """Do the work on every item, and raise the mistakes of all of them together."""
    made: list[Made] = []
    problems: list[Problem] = []
    for item in items:
        try:
            made.append(work(item))
        except CaseError as error:
            problems += error.problems
    if problems:
        raise CaseError(*dict.fromkeys(problems))
    return made


def suggestion(wrong: str, valid: Iterable[str]) -> str:
    """Say what would be right: the nearest valid name, or else the first few of them."""
    names = {name.casefold(): name for name in valid}
    for name in names.values():
        if _in_latin(name) == _in_latin(wrong) and name.casefold() != wrong.casefold():
            letters = next(pair for pair in zip(wrong.casefold(), name.casefold(), strict=True) if len(set(pair)) > 1)
            here, there = ("Latin", "Cyrillic") if letters[0].isascii() else ("Cyrillic", "Latin")
            return f'its "{letters[0]}" is a {here} letter that looks like a {there} one; did you mean "{name}"?'
    if nearest := get_close_matches(wrong.casefold(), names, n=1):
        return f'did you mean "{names[nearest[0]]}"?'
    listed = ", ".join(list(names.values())[:14]) + (", …" if len(names) > 14 else "")
    return f"choose from: {listed}" if names else "none is defined"


def _in_latin(name: str) -> str:
    """With each Cyrillic letter that has a Latin look-alike, in either case, replaced by it."""
    return name.casefold().translate(str.maketrans("авекмнорстухіѕј", "abekmhopctyxisj"))
