"""The library's functions `sweep` and `size`."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from coldbridge.case.loading import as_case
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError, Problem
from coldbridge.solving.model import Progress, ignore_progress
from coldbridge.studies.running.processes import local_solver
from coldbridge.studies.sizing.question import build_question
from coldbridge.studies.sizing.run import Sizing, run_sizing
from coldbridge.studies.sweep.run import open_sweep, write_outputs
from coldbridge.studies.sweep.study import plan_grid


def sweep(
    case: Case | str | os.PathLike[str],
    vary: Mapping[str, Iterable[Any]],
    *,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    """Solve every combination of the values at the dotted keys of `vary`, and return the rows of `sweep.csv`.

    With `out`, the sweep's files are written to that folder, and the answers that it holds already are reused.
    `jobs` variants are solved at once; the default is one for each core.
    """
    plan = plan_grid(as_case(case), vary)
    if jobs is not None and jobs < 1:
        raise CaseError(Problem(f"{jobs} must be at least 1", "jobs"))
    with tempfile.TemporaryDirectory(prefix="coldbridge-") as scratch:
        folder, workers = Path(scratch if out is None else out), local_solver(jobs)
        with open_sweep(plan, folder, workers, progress or ignore_progress, pictures=out is not None) as solved:
            if out is not None:
                write_outputs(solved, folder)
            return list(solved.rows.table())


def size(
    case: Case | str | os.PathLike[str],
    key: str,
    low: float | str,
    high: float | str,
    until: str | Iterable[str],
    *,
    step: float | str | None = None,
    progress: Progress | None = None,
) -> Sizing:
    """Find the least value at a dotted key that meets one condition or several, such as "steady.resistance>=3.3".

    `low`, `high` and `step` are numbers in the key's default unit, or texts with a unit, such as "0.4 m".
    """
    conditions = list(until) if isinstance(until, Iterable) and not isinstance(until, str) else [until]
    if not conditions or not all(isinstance(condition, str) for condition in conditions):
        raise CaseError(Problem('must be a condition such as "steady.resistance>=3.3", or a list of them', "until"))
    question = build_question(as_case(case), key, (low, high), conditions, step, None)
    return run_sizing(question, progress or ignore_progress, whole_range=False)
