"""The commands `sweep` and `size`. Each imports what it needs when it runs, so that `--help` stays quick."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from coldbridge.cli.display import console, literal, progress_display, warn
from coldbridge.cli.encoding import ascii_json

if TYPE_CHECKING:
    from coldbridge.studies.wording import Sheet, Verdict

_COLOURS = {"good": "green", "caution": "yellow", "bad": "red"}
_MOST_ROWS, _MOST_WARNINGS = 16, 5


def sweep(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case file, or a study file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write to; by default NAME-sweep.")
    ] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B,C", help="A key and its values. Repeat it for a grid.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Variants solved at once; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask scheduler at this address.")
    ] = None,
) -> None:
    """Solve variants of a case and compare them.

    Writes sweep.csv, charts and report.html. Run again, it solves only what is missing or changed.
    """
    from coldbridge.studies.study import load_plan
    from coldbridge.studies.sweep import run_sweep

    plan = load_plan(case, vary or ())
    folder = out or Path(f"{case.stem}-sweep")
    for warning in plan.warnings:
        warn(warning)
    with progress_display() as progress:
        summary, reused = run_sweep(plan, folder, jobs, scheduler, progress)
    _show_verdict(plan.title, summary.verdict)
    for sheet in summary.sheets:
        if sheet is summary.least or len(sheet.rows) <= _MOST_ROWS:
            _show_sheet(sheet)
    kept = f" {reused:,} of the rows were kept from an earlier sweep." if reused else ""
    console.print(literal(f"Wrote sweep.csv and report.html to {folder}.{kept}"))
    for warning in summary.warnings[:_MOST_WARNINGS]:
        warn(warning)
    if len(summary.warnings) > _MOST_WARNINGS:
        warn("sweep.csv has more warnings")
    if summary.failed:
        warn(f"{summary.failed:,} of {len(plan):,} variants could not be solved; sweep.csv gives each reason")
    if summary.failed == len(plan):
        raise typer.Exit(1)


def size(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="The case file.")],
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=LOW:HIGH", help="The key and its range, or a catalogue: KEY=A,B,C.")
    ],
    until: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CONDITION",
            help="'RESULT>=X' (or <=, >, <), checks, checks.N, no-flags, or no-KIND such as no-condensation. "
            "Repeat it for several.",
        ),
    ] = None,
    step: Annotated[str | None, typer.Option(metavar="S", help="Try only multiples of S.")] = None,
    material_price: Annotated[
        float | None, typer.Option(metavar="PRICE", help="Cost optimum: of the varied layer, per m³.")
    ] = None,
    energy_price: Annotated[float | None, typer.Option(metavar="PRICE", help="Cost optimum: of heat, per kWh.")] = None,
    degree_days: Annotated[float | None, typer.Option(metavar="KD", help="Cost optimum: K·d in a year.")] = None,
    lifetime: Annotated[float | None, typer.Option(metavar="YEARS", help="Cost optimum: in years.")] = None,
    discount_rate: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Cost optimum: real, in % a year.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer alone, as JSON.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a chart and a report there.")] = None,
) -> None:
    """Find the least value that meets a condition.

    With the five cost options, find the thickness with the least cost over its life.
    """
    from coldbridge.output.json_file import json_text
    from coldbridge.studies import sizing_report
    from coldbridge.studies.cost import read_prices
    from coldbridge.studies.question import read_question
    from coldbridge.studies.sizing import run_sizing

    prices = read_prices(material_price, energy_price, degree_days, lifetime, discount_rate)
    question = read_question(case, vary, until or (), step, prices)
    with progress_display() as progress:
        sizing = run_sizing(question, progress, whole_range=out is not None)
        if out is not None:
            sizing_report.write_sizing(sizing, out)
    for warning in sizing.warnings:
        warn(warning)
    if as_json:
        print(ascii_json(json_text(sizing.figures())).rstrip())
        return
    _show_verdict(question.title, sizing_report.verdict_of(sizing))
    if out is not None:
        console.print(literal(f"Wrote sizing.json, sizing.png and report.html to {out}."))


def _show_verdict(title: str, verdict: "Verdict") -> None:
    console.print(literal(title, "bold"))
    console.print(literal(verdict.headline, f"bold {_COLOURS[verdict.tone]}"))
    for point in verdict.points:
        console.print(literal(f"  {point}"))


def _show_sheet(sheet: "Sheet") -> None:
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, padding=0, show_edge=False)
    for place, heading in enumerate(sheet.header):
        # Only headings wrap, so that a row stays one line.
        width = 1 + max(map(len, [*heading.split(), *(row[place] for row in sheet.rows)]))
        side: Literal["left", "right"] = "left" if place < sheet.labels else "right"
        table.add_column(literal(heading), justify=side, overflow="fold", width=width)
    for row in sheet.rows:
        table.add_row(*map(literal, row))
    console.print()
    console.print(literal(sheet.title, "bold"))
    console.print(table, soft_wrap=False)
    for note in sheet.notes:
        console.print(literal(note, "dim"))
