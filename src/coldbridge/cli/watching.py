"""The command `watch`."""

import gc
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from coldbridge import analysis
from coldbridge.case.loading import load_case, with_language
from coldbridge.cli.cases import check_writable
from coldbridge.cli.display import console, literal, print_line, print_message, print_warnings
from coldbridge.cli.tables import print_verdict
from coldbridge.errors import CaseError, ColdbridgeError, Problem
from coldbridge.i18n import translate, use_language
from coldbridge.output.live import LivePage, describe_changes
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Verdict
from coldbridge.solved import Results
from coldbridge.studies.running.task import describe_error

_POLL_INTERVAL = 0.04
"""The time, s, between two looks at the files. An editor that saves in two steps should finish within it."""

Stamps = dict[Path, tuple[int, ...] | None]
"""The modification time, the size and the inode of each file, or None for a file that is missing."""


def watch(file: Path, folder: Path, language: str | None) -> None:
    """Solve a case after each save, until Ctrl-C."""
    if not file.is_file():
        load_case(file)  # This raises the error that says what is wrong with the path.
    check_writable(folder)
    watcher = _Watcher(file, LivePage(folder), language)
    print_line(f"Watching {file}; open {watcher.page.path.absolute().as_uri()}, and stop with Ctrl-C.")
    with suppress(KeyboardInterrupt):
        while True:
            stamps = watcher.run()
            gc.collect()
            while _read_stamps(stamps) == stamps:  # Wait for a save to begin,
                time.sleep(_POLL_INTERVAL)
            while (latest := _read_stamps(stamps)) != stamps:  # and then for it to end.
                stamps = latest
                time.sleep(_POLL_INTERVAL)
    with use_language(watcher.language):
        watcher.page.close()


def _read_stamps(files: Iterable[Path]) -> Stamps:
    stamps: Stamps = dict.fromkeys(files)
    for file in stamps:
        with suppress(OSError):
            status = file.stat()
            stamps[file] = status.st_mtime_ns, status.st_size, status.st_ino
    return stamps


class _Watcher:
    """The state that lasts from one run of a watched case to the next."""

    def __init__(self, file: Path, page: LivePage, language_option: str | None) -> None:
        self.page = page
        self.language = "en"
        """The language of the last case that could be read."""
        self._file = file
        self._language_option = language_option
        self._last_results: Results | None = None

    def run(self) -> Stamps:
        """Run the case once. Return its files' stamps from before they were read, so no save is missed."""
        stamps = _read_stamps([self._file])
        console.print(literal(time.strftime("%H:%M:%S"), "dim"), end=" ")
        try:
            case = with_language(load_case(self._file), self._language_option)
            stamps |= _read_stamps(case._files().values())
            self.language = case.output.language
            with use_language(self.language):
                self.page.show(Verdict("caution", translate("Solving…")))
            self._show_results(analysis.run(case))
        except CaseError as error:
            if error.problems[0].key == "--language":  # No edit of the file can mend the option.
                raise
            self._show_problems(error.problems)
        except Exception as error:
            self._show_problems([Problem(describe_error(error))])
        return stamps

    def _show_results(self, results: Results) -> None:
        self.page.write(results._require_outcome("watch"))
        with use_language(self.language):
            verdict = summarise(results).verdict
            headline = translate("Verdict: {headline}", headline=verdict.headline)
            state = Verdict(verdict.tone, headline, list(describe_changes(self._last_results, results)))
        self.page.show(state)
        self._last_results = Results._from_figures(results)
        print_verdict("", state)
        print_warnings(results.warnings, self.language)

    def _show_problems(self, problems: Sequence[Problem]) -> None:
        console.print()
        for problem in problems:
            print_message("error", str(problem))
        with use_language(self.language), suppress(ColdbridgeError):  # The folder itself may be what failed.
            headline = translate("The case cannot be solved; this page shows the last good result")
            self.page.show(Verdict("bad", headline, [self._quote(problem) for problem in problems]))

    def _quote(self, problem: Problem) -> str:
        """Write a problem, followed by the line of the case file that it is about."""
        with suppress(OSError, IndexError):
            if problem.line and problem.file == str(self._file):
                line = self._file.read_text("utf-8-sig", "replace").splitlines()[problem.line - 1]
                return f"{problem}\n    {line.strip()[:200]}"
        return str(problem)
