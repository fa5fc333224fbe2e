"""Print a summary, its tables, or JSON on standard output."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Column
from rich.table import Table as Grid
from rich.text import Text

from coldbridge.cli.display import console, literal
from coldbridge.cli.encoding import ascii_json
from coldbridge.i18n import translate
from coldbridge.output.json_file import json_text
from coldbridge.output.summary.parts import Section, Summary, Table, Verdict

_STYLES = {"good": "bold green", "caution": "bold yellow", "bad": "bold red", None: ""}
_UNLIMITED_WIDTH = 100_000
"""The width of output that goes to no terminal. Such lines are searched by tools, so they must not be broken."""
_GAP, _NARROWEST = 2, 12
"""The space between columns, and the least width to which text is wrapped, in characters."""


def print_json(figures: Mapping[str, Any]) -> None:
    print(ascii_json(json_text(figures)), end="")


def print_summary(summary: Summary) -> None:
    headline = translate("Verdict: {headline}", headline=summary.verdict.headline)
    print_verdict(summary.title, replace(summary.verdict, headline=headline))
    for section in summary.sections:
        if section.only_in != "report":
            print_section(section)


def print_verdict(title: str, verdict: Verdict) -> None:
    if title:
        _print(literal(title, "bold"), indent=0)
    _print(literal(verdict.headline, _STYLES[verdict.tone]), indent=0)
    if verdict.findings:
        _print(_two_columns((("-", finding) for finding in verdict.findings), gap=1))


def print_section(section: Section) -> None:
    console.print()
    _print(literal(section.title, "bold"), indent=0)
    for table in section.tables:
        print_table(table)
    if section.rows:
        _print(_two_columns(section.rows, _GAP))
    for note in section.notes:
        _print(literal(note))


def print_table(table: Table, indent: int = 2) -> None:
    widths = _column_widths(table, _line_width() - indent)
    grid = Grid.grid(padding=(0, _GAP))
    for column, width in enumerate(widths):
        grid.add_column(justify="right" if column in table.numeric else "left", overflow="fold", width=width)
    grid.add_row(*(literal(head, "underline") for head in table.headings))
    for row in table.rows:
        grid.add_row(*(literal(cell, _STYLES[getattr(cell, "tone", None)]) for cell in row))
    _print(grid, indent, least_width=sum(widths) + _GAP * len(widths) + indent)


def _column_widths(table: Table, available: int) -> list[int]:
    """Fit the columns by wrapping names and headings. A number never wraps, even if the line is then too long."""
    widths, minima = [], []
    for index, column in enumerate(zip(table.headings, *table.rows, strict=False)):
        head, *cells = map(literal, column)
        widths.append(max(cell.cell_len for cell in (head, *cells)))
        unbroken = [cell.cell_len for cell in cells] if index in table.numeric else [min(widths[-1], _NARROWEST)]
        minima.append(max([*unbroken, *(min(len(word), _NARROWEST) for word in head.plain.split())], default=0))
    while sum(widths) + _GAP * (len(widths) - 1) > available and widths != minima:
        loosest = max(range(len(widths)), key=lambda index: widths[index] - minima[index])
        widths[loosest] -= 1
    return widths


def _line_width() -> int:
    return console.width if console.is_terminal else _UNLIMITED_WIDTH


def _two_columns(rows: Iterable[Sequence[str]], gap: int) -> Grid:
    grid = Grid.grid(Column(overflow="fold"), Column(overflow="fold"), padding=(0, gap))
    for row in rows:
        grid.add_row(*map(literal, row))
    return grid


def _print(content: RenderableType, indent: int = 2, least_width: int = 0) -> None:
    """Print line by line, without the trailing spaces that rich would add."""
    options = console.options.update(width=max(_line_width(), least_width))
    for segments in console.render_lines(Padding.indent(content, indent), options, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line)
