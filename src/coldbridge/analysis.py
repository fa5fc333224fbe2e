"""The pipeline: case → setting → mesh → fields → figures → files."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from coldbridge.assessment.checks import require_checkable
from coldbridge.assessment.figures import figures_of, in_words
from coldbridge.assessment.flags import steady_flags
from coldbridge.assessment.warnings import input_warnings
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError, SolveError
from coldbridge.output.outcome import Outcome, Preview
from coldbridge.results import Results
from coldbridge.solving.driver import prepare, solve
from coldbridge.solving.setting import setting_of


def run(
    case: Case,
    out: str | os.PathLike[str] | None = None,
    *,
    progress: Callable[[str, float | None], None] | None = None,
) -> Results:
    """Solve a case and, if a folder is given, write its outputs there.

    `progress` is called with what is being done, and the share of that which is done if it is known.
    """
    with _in_users_terms(case):
        setting = setting_of(case, progress or _silent)
        require_checkable(setting)
        solution = solve(setting)
        flags = steady_flags(solution)
        results = Results(Outcome(solution, flags, figures_of(solution, flags)))
    if out is not None:
        setting.progress("Writing the outputs", None)
        results.write(out)
    return results


def preview(case: Case) -> Preview:
    """Read, mesh and check a case without solving it."""
    with _in_users_terms(case):
        setting = setting_of(case, _silent)
        require_checkable(setting)
        geometry, materials, warnings = prepare(setting)
        return Preview(case, geometry, in_words(setting, [*input_warnings(setting, materials), *warnings]))


def _silent(stage: str, done: float | None) -> None:
    pass


@contextmanager
def _in_users_terms(case: Case) -> Iterator[None]:
    try:
        yield
    except CaseError as error:
        raise case._located(error) from None
    except MemoryError:
        raise SolveError(
            "out of memory; lower accuracy.max_unknowns, or cut the model at its planes of symmetry"
        ) from None
