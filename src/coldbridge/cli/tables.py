"""A summary, its tables, or JSON on standard output."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import BaseModel
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from coldbridge.cli.display import console, literal
from coldbridge.cli.encoding import ascii_json
from coldbridge.i18n import translate
from coldbridge.output.json_file import json_text
from coldbridge.output.summary.parts import Section, Summary, Table, Verdict

_STYLES = {"good": "bold green", "caution": "bold yellow", "bad": "bold red", None: ""}
_UNWRAPPED = 100_000
"""The width off a terminal, where a line is for `grep` and never broken."""
_GAP, _NARROWEST = 2, 12


def print_json(figures: BaseModel | Mapping[str, Any]) -> None:
    print(ascii_json(json_text(figures)), end="")


def print_summary(summary: Summary) -> None:
    print_verdict(summary.title, translate("Verdict: {0}", summary.verdict.headline), summary.verdict)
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
    grid, widths = Grid.grid(padding=(0, _GAP)), _widths(table, _room() - indent)
    for column, width in enumerate(widths):
        grid.add_column(justify="right" if column in table.numeric else "left", overflow="fold", width=width)
    grid.add_row(*(literal(head, "underline") for head in table.heads))
    for row in table.rows:
        grid.add_row(*(literal(cell, _STYLES[table.tone(column, cell)]) for column, cell in enumerate(row)))
    _print(grid, indent, sum(widths) + _GAP * len(widths) + indent)


def _widths(table: Table, room: int) -> list[int]:
    """Names and heads may wrap, the widest first, and a number never does, even if the line then runs over."""
    columns = [[literal(cell) for cell in column] for column in zip(table.heads, *table.rows, strict=False)]
    widths, least = [max(cell.cell_len for cell in column) for column in columns], []
    for index, (head, *cells) in enumerate(columns):
        whole = [cell.cell_len for cell in cells] if index in table.numeric else [min(widths[index], _NARROWEST)]
        least.append(max([*whole, *(min(len(word), _NARROWEST) for word in head.plain.split())], default=0))
    while sum(widths) + _GAP * (len(widths) - 1) > room and widths != least:
        widths[max(range(len(widths)), key=lambda index: widths[index] - least[index])] -= 1
    return widths


def _room() -> int:
    return console.width if console.is_terminal else _UNWRAPPED


def _pairs(rows: Iterable[Sequence[str]], gap: int) -> Grid:
    grid = Grid.grid(padding=(0, gap))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*map(literal, row))
    return grid


def _print(content: RenderableType, indent: int = 2, least: int = 0) -> None:
    options = console.options.update(width=max(_room(), least))
    for segments in console.render_lines(Padding.indent(content, indent), options, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line)
