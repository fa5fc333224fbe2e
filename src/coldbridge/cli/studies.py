"""The commands `sweep` and `size`."""

from dataclasses import replace
from pathlib import Path

from coldbridge.case.loading import with_language
from coldbridge.cli import display, tables
from coldbridge.i18n import Notice, use_language
from coldbridge.output.summary.parts import Section, Table
from coldbridge.studies.running.cluster import cluster_solver
from coldbridge.studies.running.processes import local_solver
from coldbridge.studies.sizing.cost import read_prices
from coldbridge.studies.sizing.question import Question, read_question
from coldbridge.studies.sizing.report import sizing_verdict, write_sizing
from coldbridge.studies.sizing.run import run_sizing
from coldbridge.studies.sweep.plan import Plan
from coldbridge.studies.sweep.run import open_sweep, write_outputs
from coldbridge.studies.sweep.study import load_plan

__all__ = ["load_plan", "read_prices", "read_question", "size", "sweep"]
"""The readers of the arguments are here too, so that `commands` can load all of this with one deferred import."""

_MOST_ROWS, _MOST_WARNINGS = 16, 5
"""The longest table, and the most warnings, that a sweep prints. More would push its verdict off the screen."""


def sweep(plan: Plan, folder: Path, jobs: int | None, scheduler: str | None, language: str | None) -> bool:
    """Run a sweep and print its summary. Return whether any variant was solved."""
    plan = replace(plan, case=with_language(plan.case, language))
    display.print_warnings(plan.warnings, plan.case.output.language)
    workers = local_solver(jobs) if scheduler is None else cluster_solver(scheduler, jobs)
    with display.progress_bar() as progress, open_sweep(plan, folder, workers, progress, pictures=True) as solved:
        progress("Writing the outputs", None)
        summary = write_outputs(solved, folder)
    tables.print_verdict(plan.title, summary.verdict)
    short_tables = [table for table in summary.tables if len(table.rows) <= _MOST_ROWS]
    for table in filter(None, [*short_tables, solved.least]):
        columns = Table(table.header, table.rows, range(table.labels, len(table.header)))
        tables.print_section(Section("details", table.title, tables=[columns], notes=table.notes))
    reused = f" {solved.reused:,} of the rows were kept from an earlier sweep." if solved.reused else ""
    display.print_line(f"Wrote sweep.csv and report.html to {folder}.{reused}")
    warnings = summary.warnings[:_MOST_WARNINGS]
    if len(summary.warnings) > _MOST_WARNINGS:
        warnings.append(Notice("more-warnings", "There are more warnings. Read them in sweep.csv."))
    if summary.failed:
        warning = Notice(
            "failed-variants",
            "{failed:,} of {total:,} variants could not be solved. Read the reason for each in sweep.csv.",
            failed=summary.failed,
            total=len(plan),
        )
        warnings.append(warning)
    display.print_warnings(warnings, plan.case.output.language)
    return summary.failed < len(plan)


def size(question: Question, as_json: bool, out: Path | None, language: str | None) -> None:
    """Run a sizing and print its answer. Files are written only if there is a folder `out`."""
    question = replace(question, case=with_language(question.case, language))
    with display.progress_bar() as progress:
        sizing = run_sizing(question, progress, whole_range=out is not None)
        with use_language(question.case.output.language):
            verdict = sizing_verdict(sizing)
            if out is not None:
                write_sizing(sizing, out)
    display.print_warnings(sizing.warnings, question.case.output.language)
    if as_json:
        tables.print_json(sizing.figures())
        return
    tables.print_verdict(question.title, verdict)
    if out is not None:
        display.print_line(f"Wrote sizing.json, sizing.png and report.html to {out}.")
