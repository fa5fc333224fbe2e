"""What a summary is made of. All text is plain, and neither escaped nor wrapped."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Tone = Literal["good", "caution", "bad"]
Topic = Literal["headline", "checks", "history", "surfaces", "details", "accuracy"]
Row = tuple[str, str]
"""A label and its value."""

PASS, FAIL = "pass", "FAIL"


@dataclass(frozen=True)
class Table:
    """Columns under heads."""

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int] = ()
    """The columns that are aligned to the right."""
    judged: int | None = None
    """The column that holds `PASS` or `FAIL`."""

    def tone(self, column: int, cell: str) -> Tone | None:
        tones: dict[str, Tone] = {PASS: "good", FAIL: "bad"}
        return tones.get(cell) if column == self.judged else None


@dataclass(frozen=True)
class Section:
    """Tables, then rows, then notes."""

    topic: Topic
    title: str
    rows: Sequence[Row] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    only_in: Literal["report", "terminal"] | None = None
    """A terminal has less room, so it gets a short form of some sections."""


@dataclass(frozen=True)
class Verdict:
    """One line, and the findings behind it with the worst first."""

    tone: Tone
    headline: str
    findings: Sequence[str]


@dataclass(frozen=True)
class Summary:
    """The sections stand in the order of a terminal."""

    title: str
    verdict: Verdict
    sections: Sequence[Section]

    def about(self, topic: Topic) -> list[Section]:
        """For a report."""
        return [each for each in self.sections if each.topic == topic and each.only_in != "terminal"]
