"""What the command `watch` does."""

import gc
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from coldbridge import analysis
from coldbridge.case.loading import in_language, load_case
from coldbridge.cli.cases import usable_folder
from coldbridge.cli.display import complain, console, literal, warn_all
from coldbridge.cli.tables import print_verdict
from coldbridge.errors import CaseError, ColdbridgeError, Problem
from coldbridge.i18n import translate, use_language
from coldbridge.output.live import LivePage, changes
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Verdict
from coldbridge.solved import Results
from coldbridge.studies.running.task import reason_of

_PAUSE = 0.04
"""s, between two looks at the files. An editor that saves in two steps is done within it."""

Versions = dict[Path, tuple[int, ...] | None]


def watch(file: Path, out: Path, language: str | None) -> None:
    """Until Ctrl-C."""
    if not file.is_file():
        load_case(file)  # which says what is wrong with it
    watcher = _Watcher(file, LivePage(usable_folder(out)), language)
    console.print(literal(f"Watching {file}; open {watcher.page.path.absolute().as_uri()}, and stop with Ctrl-C."))
    with suppress(KeyboardInterrupt):
        while True:
            seen = watcher.run()
            gc.collect()
            while _versions(seen) == seen:
                time.sleep(_PAUSE)
            while (now := _versions(seen)) != seen:
                seen = now
                time.sleep(_PAUSE)
    with use_language(watcher.spoken):
        watcher.page.close()


def _versions(files: Iterable[Path]) -> Versions:
    found: Versions = dict.fromkeys(files)
    for file in found:
        with suppress(OSError):
            status = file.stat()
            found[file] = status.st_mtime_ns, status.st_size, status.st_ino
    return found


class _Watcher:
    def __init__(self, file: Path, page: LivePage, language: str | None) -> None:
        self.page, self.spoken = page, "en"
        self._file, self._language = file, language
        self._last: Results | None = None

    def run(self) -> Versions:
        """Once. Gives each file as it was before it was read, so that a save during the run is not missed."""
        seen = _versions([self._file])
        console.print(literal(time.strftime("%H:%M:%S"), "dim"), end=" ")
        try:
            case = in_language(load_case(self._file), self._language)
            seen, self.spoken = seen | _versions(case._files().values()), case.output.language
            with use_language(self.spoken):
                self.page.show(Verdict("caution", translate("Solving…")))
            self._report(analysis.run(case))
        except Exception as error:
            if isinstance(error, CaseError) and error.problems[0].key == "--language":
                raise
            self._complain(error.problems if isinstance(error, CaseError) else [Problem(reason_of(error))])
        return seen

    def _report(self, results: Results) -> None:
        self.page.write(results._solved("watch"))
        with use_language(self.spoken):
            verdict = summarise(results).verdict
            state = Verdict(
                verdict.tone, translate("Verdict: {0}", verdict.headline), list(changes(self._last, results))
            )
        self.page.show(state)
        self._last = Results._of(results)
        print_verdict("", state.headline, state)
        warn_all(results.warnings, self.spoken)

    def _complain(self, problems: Iterable[Problem]) -> None:
        console.print()
        lines = []
        for problem in problems:
            complain(str(problem))
            lines.append(str(problem) + self._quoted(problem))
        with use_language(self.spoken), suppress(ColdbridgeError):  # the folder itself may be what failed
            self.page.show(
                Verdict("bad", translate("The case cannot be solved; this page shows the last good result"), lines)
            )

    def _quoted(self, problem: Problem) -> str:
        """The line of the case that it is about."""
        with suppress(OSError, IndexError):
            if problem.line and problem.file == str(self._file):
                return (
                    "\n    " + self._file.read_text("utf-8-sig", "replace").splitlines()[problem.line - 1].strip()[:200]
                )
        return ""
