"""A summary and its tables on standard output."""

from collections.abc import Iterable, Sequence

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from coldbridge.cli.display import console, literal
from coldbridge.output.summary.parts import Section, Summary, Table, Verdict
from coldbridge.words import say

_STYLES = {"good": "bold green", "caution": "bold yellow", "bad": "bold red", None: ""}
_UNWRAPPED = 100_000
"""The width off a terminal, where a line is for `grep` and never broken."""


def print_summary(summary: Summary) -> None:
    print_verdict(summary.title, say("Verdict: {0}", summary.verdict.headline), summary.verdict)
    for section in summary.sections:
        if section.only_in != "report":
            print_section(section)


def print_verdict(title: str, headline: str, verdict: Verdict) -> None:
    if title:
        _print(literal(title, "bold"), indent=0)
    _print(literal(headline, _STYLES[verdict.tone]), indent=0)
    if verdict.findings:
        _print(_pairs((("-", finding) for finding in verdict.findings), gap=1))


def print_section(section: Section) -> None:
    console.print()
    _print(literal(section.title, "bold"), indent=0)
    for table in section.tables:
        print_table(table)
    if section.rows:
        _print(_pairs(section.rows, gap=2))
    for note in section.notes:
        _print(literal(note))


def print_table(table: Table, indent: int = 2) -> None:
    grid = Grid.grid(padding=(0, 2))
    for column in range(len(table.heads)):
        # Names and heads may wrap, and a number never does.
        is_number, widest = column in table.numeric, max((len(row[column]) for row in table.rows), default=0)
        grid.add_column(justify="right" if is_number else "left", overflow="fold", min_width=widest * is_number)
    grid.add_row(*(literal(head, "underline") for head in table.heads))
    for row in table.rows:
        grid.add_row(*(literal(cell, _STYLES[table.tone(column, cell)]) for column, cell in enumerate(row)))
    _print(grid, indent)


def _pairs(rows: Iterable[Sequence[str]], gap: int) -> Grid:
    grid = Grid.grid(padding=(0, gap))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*map(literal, row))
    return grid


def _print(content: RenderableType, indent: int = 2) -> None:
    options = console.options.update(width=console.width if console.is_terminal else _UNWRAPPED)
    for segments in console.render_lines(Padding.indent(content, indent), options, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line)
