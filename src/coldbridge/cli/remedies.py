"""What the command `remedies` does."""

from collections.abc import Sequence
from pathlib import Path

from coldbridge.case.loading import in_language, load_case
from coldbridge.cli.cases import list_written, usable_folder
from coldbridge.cli.display import console, progress_display, warn
from coldbridge.cli.tables import print_json, print_section, print_verdict
from coldbridge.i18n import retranslate, use_language
from coldbridge.studies.remedies.report import figures_of, sections_of, verdict_of, warnings_of, write_remedies
from coldbridge.studies.remedies.run import find_remedies


def remedies(
    file: Path, out: Path, until: Sequence[str], liner: str | None, as_json: bool, language: str | None
) -> None:
    case, folder = in_language(load_case(file), language), usable_folder(out)
    with use_language(case.output.language):
        with progress_display() as progress:
            cure = find_remedies(case, until, liner, progress)
            written = write_remedies(cure, folder)
        for warning in warnings_of(cure):
            warn(retranslate(warning))
        if as_json:
            print_json(figures_of(cure))
            return
        print_verdict(case.title, (verdict := verdict_of(cure)).headline, verdict)
        for section in sections_of(cure):
            print_section(section)
    console.print()
    list_written(folder, written)
