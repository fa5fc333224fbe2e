"""The command `remedies`."""

from collections.abc import Sequence
from pathlib import Path

from coldbridge.cli import display, tables
from coldbridge.cli.cases import list_written, prepare
from coldbridge.i18n import use_language
from coldbridge.studies.remedies import report
from coldbridge.studies.remedies.run import find_remedies


def run(file: Path, out: Path, until: Sequence[str], liner: str | None, as_json: bool, language: str | None) -> None:
    """Find a panel's remedies, write their files, and print the tables."""
    case = prepare(file, out, language)
    with use_language(case.output.language):
        with display.progress_bar() as progress:
            study = find_remedies(case, until, liner, progress)
            written = report.write_remedies(study, out)
        display.print_warnings(report.remedies_warnings(study), case.output.language)
        if as_json:
            tables.print_json(report.remedies_figures(study))
            return
        tables.print_verdict(case.title, report.remedies_verdict(study))
        for section in report.remedies_sections(study):
            tables.print_section(section)
    display.console.print()
    list_written(out, written, case.output.language)
