"""The parts that a summary is made of. All text is plain: it is neither escaped nor wrapped."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from coldbridge.i18n import format_number, translate, unit_symbol

Tone = Literal["good", "caution", "bad"]
Topic = Literal["headline", "checks", "history", "surfaces", "flanking", "details", "accuracy"]
Row = tuple[str, str]
"""A label and its value."""


class Mark(str):
    """The text of a table cell that gives a verdict. Its tone sets its colour."""

    tone: Tone


def mark(passed: bool, text: str = "") -> Mark:
    """Return the cell for a verdict. It reads "pass" or "FAIL", unless another text is given."""
    cell = Mark(text or (translate("pass") if passed else translate("FAIL")))
    cell.tone = "good" if passed else "bad"
    return cell


@dataclass(frozen=True)
class Table:
    """Rows of text under column headings."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int] = ()
    """The columns that are aligned to the right."""


class Column(NamedTuple):
    """One column of a table. A cell is text, a number, None, or a pair of numbers that bound a range."""

    heading: str
    cells: Iterable[Any]
    specification: str = ""
    """The format and the unit of the numbers, such as ".3r W/m²". Use ">" to align text like numbers."""


def tabulate(*columns: Column) -> Table:
    """Build a table. Each heading gets the unit of its column, and numbers are aligned to the right."""
    headings = [add_unit(column.heading, column.specification.partition(" ")[2]) for column in columns]
    cells = [[format_cell(cell, column.specification) for cell in column.cells] for column in columns]
    numeric = [index for index, column in enumerate(columns) if column.specification]
    return Table(headings, list(zip(*cells, strict=True)), numeric)


def format_cell(cell: Any, specification: str) -> str:
    """Write a cell of a `Column`, without its unit."""
    if isinstance(cell, tuple):
        low, high = (format_number(end, specification) for end in cell)
        return translate("{low} to {high}", low=low, high=high)
    return cell if isinstance(cell, str) else format_number(cell, specification)


def add_unit(heading: str, unit: str) -> str:
    """Add a unit, if there is one, to a heading: "Length, mm"."""
    return f"{heading}, {unit_symbol(unit)}" if unit else heading


@dataclass(frozen=True)
class Section:
    """A titled part of a summary. It shows its tables first, then its rows, and then its notes."""

    topic: Topic
    title: str
    rows: Sequence[Row] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    only_in: Literal["report", "terminal"] | None = None
    """A terminal has less room, so it gets a short form of some sections."""


@dataclass(frozen=True)
class Verdict:
    """A one-line conclusion, and the findings behind it with the worst first."""

    tone: Tone
    headline: str
    findings: Sequence[str] = ()


@dataclass(frozen=True)
class Summary:
    """A verdict and its sections, in the order in which a terminal shows them."""

    title: str
    verdict: Verdict
    sections: Sequence[Section]

    def report_sections(self, topic: Topic) -> list[Section]:
        """Return the sections that a report shows on one topic."""
        return [section for section in self.sections if section.topic == topic and section.only_in != "terminal"]
