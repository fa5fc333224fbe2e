"""Run a sweep: solve the variants that the folder's journal lacks, and replace the folder's outputs."""

import hashlib
import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, NamedTuple

from coldbridge.errors import CaseError
from coldbridge.i18n import Notice, use_language
from coldbridge.output.folder import replace_outputs
from coldbridge.solving.model import Progress
from coldbridge.studies.keys import build_variant
from coldbridge.studies.running.journal import Journal, open_journal
from coldbridge.studies.running.processes import Solver
from coldbridge.studies.running.task import Copies, Record, Task, build_task, describe_error
from coldbridge.studies.sweep.least import find_least
from coldbridge.studies.sweep.plan import Plan
from coldbridge.studies.sweep.rows import Rows
from coldbridge.studies.wording import StudyTable

if TYPE_CHECKING:
    from coldbridge.studies.sweep.report import Summary


class Sweep(NamedTuple):
    """A solved sweep. Its rows can be read only while it is open."""

    rows: Rows
    least: StudyTable | None
    reused: int
    """The number of rows that an earlier sweep had solved."""


@contextmanager
def open_sweep(
    plan: Plan, folder: Path, workers: AbstractContextManager[Solver], progress: Progress, pictures: bool
) -> Iterator[Sweep]:
    """Solve a sweep. Its folder stays locked, and the case's language stays in use, until the block ends."""
    progress("Starting", None)
    with (
        use_language(plan.case.output.language),
        open_journal(folder) as journal,
        TemporaryDirectory(prefix="coldbridge-", ignore_cleanup_errors=True) as scratch,
    ):
        with workers as solver:
            dispatcher = _Dispatcher(plan, journal, solver, progress, Copies(Path(scratch)))
            keys = dispatcher.solve(map(plan.changes, plan.points()), len(plan), pictures and plan.has_gallery)
            rows = Rows(plan, keys, journal)
            reused = dispatcher.reused
            if all(record.status == "refused" for _, record in rows):
                raise CaseError(f"no variant can be solved; the reason for the first is: {journal[keys[0]].reason}")
            least = find_least(rows, plan.least, dispatcher.solve) if plan.least else None
        for path in dispatcher.copies.changed_files():
            warning = Notice(
                "file-changed-during-sweep",
                "{file} was changed during the sweep, and the results are for its old content. Run the sweep again.",
                file=path.name,
            )
            logging.getLogger("coldbridge").warning(warning)
        yield Sweep(rows, least, reused)


def write_outputs(sweep: Sweep, folder: Path) -> "Summary":
    """Replace the outputs of the folder's last sweep, whole or not at all."""
    from coldbridge.studies.sweep.report import write_sweep  # noqa: PLC0415 (matplotlib)

    with replace_outputs(folder, sweep.rows.plan.case._files().values(), "sweep") as staging:
        return write_sweep(sweep.rows, sweep.least, staging)


@dataclass
class _Dispatcher:
    """The link between the journal and the solver, which receives only the variants that have no record yet."""

    plan: Plan
    journal: Journal
    solver: Solver
    progress: Progress
    copies: Copies
    reused: int = 0
    _sent: set[str] = field(default_factory=set)

    def solve(self, variants: Iterable[Mapping[str, Any]], count: int, pictures: bool = False) -> list[str]:
        """Bring a record of each of `count` variants into the journal, and return their keys in order."""
        keys: list[str] = []
        pending: set[str] = set()

        def tasks() -> Iterator[Task]:
            for changes in variants:
                self.progress(f"Solving {count:,} variants", (len(keys) - len(pending)) / count)
                key, task = self._prepare(changes, pictures)
                keys.append(key)
                if task:
                    pending.add(key)
                    yield task

        for record in self.solver(tasks()):
            self.journal.add(record)
            pending.remove(record.key)
            self.progress(f"Solving {count:,} variants", (len(keys) - len(pending)) / count)
        return keys

    def _prepare(self, changes: Mapping[str, Any], wants_picture: bool) -> tuple[str, Task | None]:
        """Return a variant's key, and also its task unless its record is in the journal or on its way."""
        try:
            task = build_task(build_variant(self.plan.case, changes), wants_picture, self.copies)
        except CaseError as error:
            key = hashlib.sha256(ascii(describe_error(error)).encode()).hexdigest()
            if self.journal.get(key) is None:
                self.journal.add(Record(key, "refused", describe_error(error)))
            return key, None
        if task.key in self._sent:
            return task.key, None
        record = self.journal.get(task.key)
        if record and record.answers(task):
            self.reused += 1
            return task.key, None
        self._sent.add(task.key)
        return task.key, task
