"""Run a sweep: solve what the folder's journal lacks, and replace the folder's outputs."""

import hashlib
import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from coldbridge.deferred import Deferred
from coldbridge.errors import CaseError
from coldbridge.i18n import use_language
from coldbridge.output.folder import replace_outputs
from coldbridge.solving.model import Progress
from coldbridge.studies.keys import variant_of
from coldbridge.studies.running.cluster import cluster_solver
from coldbridge.studies.running.copies import Copies
from coldbridge.studies.running.journal import Journal, open_journal
from coldbridge.studies.running.processes import Solver, local_solver
from coldbridge.studies.running.task import Record, Task, reason_of, task_of
from coldbridge.studies.sweep.least import find_least
from coldbridge.studies.sweep.plan import Plan
from coldbridge.studies.sweep.rows import Rows
from coldbridge.studies.wording import StudyTable, Summary

if TYPE_CHECKING:
    from coldbridge.studies.sweep import report
else:
    report = Deferred("coldbridge.studies.sweep.report")  # loads matplotlib, and the workers should start at once


@dataclass(frozen=True)
class Swept:
    """The rows can be read while the sweep's folder is held."""

    rows: Rows
    least: StudyTable | None
    reused: int
    """How many rows an earlier sweep had solved."""


@contextmanager
def swept(
    plan: Plan, folder: Path, solving: AbstractContextManager[Solver], progress: Progress, pictures: bool
) -> Iterator[Swept]:
    progress("Starting", None)
    with (
        open_journal(folder) as journal,
        use_language(plan.case.output.language),
        TemporaryDirectory(prefix="coldbridge-", ignore_cleanup_errors=True) as scratch,
    ):
        with solving as solver:
            batches = _Batches(plan, journal, solver, progress, Copies(Path(scratch)))
            changes = map(plan.changes, plan.points())
            rows = Rows(plan, batches.solve(changes, len(plan), pictures and plan.has_gallery), journal)
            reused = batches.reused
            if all(record.status == "refused" for _, record in rows):
                raise CaseError(f"no variant can be solved; the first: {journal[rows.keys[0]].reason}")
            least = find_least(rows, lambda changes: batches.solve(changes, len(changes), False))
        for path in batches.copies.outdated():
            message = "%s was changed during the sweep, which solved it as it was before; run the sweep again."
            logging.getLogger("coldbridge").warning(message, path.name)
        yield Swept(rows, least, reused)


def write_outputs(sweep: Swept, folder: Path) -> Summary:
    with replace_outputs(folder, sweep.rows.plan.case._files().values(), "sweep") as staging:
        return report.write_sweep(sweep.rows, sweep.least, staging)


def run_sweep(
    plan: Plan, folder: Path, jobs: int | None, scheduler: str | None, progress: Progress
) -> tuple[Summary, int]:
    """Also gives the number of rows that an earlier sweep had solved."""
    solving = local_solver(jobs) if scheduler is None else cluster_solver(scheduler, jobs)
    with swept(plan, folder, solving, progress, pictures=True) as sweep:
        progress("Writing the outputs", None)
        return write_outputs(sweep, folder), sweep.reused


@dataclass
class _Batches:
    plan: Plan
    journal: Journal
    solver: Solver
    progress: Progress
    copies: Copies
    reused: int = 0
    _sent: set[str] = field(default_factory=set)

    def solve(self, variants: Iterable[Mapping[str, Any]], count: int, pictures: bool) -> list[str]:
        """Bring a record of each variant into the journal, and give their keys in order."""
        keys: list[str] = []
        unanswered = 0

        def tasks() -> Iterator[Task]:
            nonlocal unanswered
            for changes in variants:
                self.progress(f"Solving {count:,} variants", (len(keys) - unanswered) / count)
                key, task = self._task(changes, pictures)
                keys.append(key)
                if task:
                    unanswered += 1
                    yield task

        for record in self.solver(tasks()):
            self.journal.add(record)
            unanswered -= 1
            self.progress(f"Solving {count:,} variants", (len(keys) - unanswered) / count)
        return keys

    def _task(self, changes: Mapping[str, Any], picture: bool) -> tuple[str, Task | None]:
        """The variant's key, and a task unless its record is there or on its way."""
        try:
            task = task_of(variant_of(self.plan.case, changes), picture, self.copies)
        except CaseError as error:
            key = hashlib.sha256(ascii(reason_of(error)).encode()).hexdigest()
            if self.journal.get(key) is None:
                self.journal.add(Record(key, "refused", reason_of(error)))
            return key, None
        if task.key in self._sent:
            return task.key, None
        if (record := self.journal.get(task.key)) and record.answers(task):
            self.reused += 1
            return task.key, None
        self._sent.add(task.key)
        return task.key, task
