"""What the commands `sweep` and `size` do."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from coldbridge.case.loading import in_language
from coldbridge.cli.display import console, literal, progress_display, warn, warn_all
from coldbridge.cli.tables import print_json, print_section, print_verdict
from coldbridge.i18n import use_language
from coldbridge.output.summary.parts import Section, Table
from coldbridge.studies.sizing.cost import read_prices
from coldbridge.studies.sizing.question import Question, read_question
from coldbridge.studies.sizing.report import verdict_of, write_sizing
from coldbridge.studies.sizing.run import run_sizing
from coldbridge.studies.sweep.run import run_sweep
from coldbridge.studies.sweep.study import load_plan

__all__ = ["read_prices", "read_question", "size", "sweep"]

_MOST_ROWS, _MOST_WARNINGS = 16, 5


def sweep(
    case: Path, folder: Path, vary: Sequence[str], jobs: int | None, scheduler: str | None, language: str | None
) -> bool:
    """Tells whether any variant was solved."""
    plan = load_plan(case, vary)
    plan = replace(plan, case=in_language(plan.case, language))
    for warning in plan.warnings:
        warn(warning)
    with progress_display() as progress:
        summary, reused = run_sweep(plan, folder, jobs, scheduler, progress)
    print_verdict(plan.title, summary.verdict.headline, summary.verdict)
    for sheet in summary.sheets:
        if sheet is summary.least or len(sheet.rows) <= _MOST_ROWS:
            table = Table(sheet.header, sheet.rows, range(sheet.labels, len(sheet.header)))
            print_section(Section("details", sheet.title, tables=[table], notes=sheet.notes))
    kept = f" {reused:,} of the rows were kept from an earlier sweep." if reused else ""
    console.print(literal(f"Wrote sweep.csv and report.html to {folder}.{kept}"))
    for warning in summary.warnings[:_MOST_WARNINGS]:
        warn(warning)
    if len(summary.warnings) > _MOST_WARNINGS:
        warn("sweep.csv has more warnings")
    if summary.failed:
        warn(f"{summary.failed:,} of {len(plan):,} variants could not be solved; sweep.csv gives each reason")
    return summary.failed < len(plan)


def size(question: Question, as_json: bool, out: Path | None, language: str | None) -> None:
    question = replace(question, case=in_language(question.case, language))
    with progress_display() as progress:
        sizing = run_sizing(question, progress, whole_range=out is not None)
        with use_language(question.case.output.language):
            verdict = verdict_of(sizing)
            if out is not None:
                write_sizing(sizing, out)
    warn_all(sizing.warnings, question.case.output.language)
    if as_json:
        print_json(sizing.figures())
        return
    print_verdict(question.title, verdict.headline, verdict)
    if out is not None:
        console.print(literal(f"Wrote sizing.json, sizing.png and report.html to {out}."))
