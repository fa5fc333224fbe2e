"""What a summary is made of. All text is plain, and neither escaped nor wrapped."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from coldbridge.i18n import translate

Tone = Literal["good", "caution", "bad"]
Topic = Literal["headline", "checks", "history", "surfaces", "details", "accuracy"]
Row = tuple[str, str]
"""A label and its value."""


def mark(passed: bool) -> str:
    return translate("pass") if passed else translate("FAIL")


@dataclass(frozen=True)
class Table:
    """Columns under heads."""

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int] = ()
    """The columns that are aligned to the right."""
    tones: Mapping[str, Tone] = field(default_factory=lambda: {mark(True): "good", mark(False): "bad"})
    """Of the verdicts, by their words."""
    judged: int | None = None
    """The column that holds them."""

    def tone(self, column: int, cell: str) -> Tone | None:
        return self.tones.get(cell) if column == self.judged else None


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
    findings: Sequence[str] = ()


@dataclass(frozen=True)
class Summary:
    """The sections stand in the order of a terminal."""

    title: str
    verdict: Verdict
    sections: Sequence[Section]

    def about(self, topic: Topic) -> list[Section]:
        """For a report."""
        return [section for section in self.sections if section.topic == topic and section.only_in != "terminal"]
