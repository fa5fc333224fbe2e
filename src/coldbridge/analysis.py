"""The pipeline: case → model → mesh → fields → figures → files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from coldbridge.assessment.checks import require_checkable
from coldbridge.assessment.figures import figures_of
from coldbridge.assessment.flags import steady_flags
from coldbridge.assessment.warnings import in_words, input_warnings, result_warnings
from coldbridge.bridges.comparison import check_bridge, solve_and_compare
from coldbridge.case.loading import as_case
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError, SolveError
from coldbridge.i18n import use_language
from coldbridge.modelling import model_of
from coldbridge.output.outcome import Outcome, Preview
from coldbridge.solved import Results
from coldbridge.solving.driver import prepare
from coldbridge.solving.model import Progress, silent


def run(
    case: Case | str | os.PathLike[str], out: str | os.PathLike[str] | None = None, *, progress: Progress | None = None
) -> Results:
    """Solve a case, or a case file, and write its outputs if a folder is given.

    `progress` is called with what is being done, and the share of that which is done if it is known.
    """
    case, progress = as_case(case), progress or silent
    with _in_users_terms(case):
        model = model_of(case)
        require_checkable(case.checks, model.sides)
        solution = solve_and_compare(model, case.bridge, progress)
        flags = list(steady_flags(case.flags, solution))
        warnings = in_words(case, [*input_warnings(case, model, solution.start), *result_warnings(solution)])
        figures = figures_of(case, solution, flags, warnings)
    results = Results._of(figures, Outcome(case, solution, flags, warnings, figures))
    if out is not None:
        progress("Writing the outputs", None)
        results.write(out)
    return results


def preview(case: Case) -> Preview:
    """Read, mesh and check a case without solving it."""
    with _in_users_terms(case):
        model = model_of(case)
        require_checkable(case.checks, model.sides)
        start = prepare(model, silent)
        check_bridge(model, case.bridge, start)
        return Preview(case, model, start, in_words(case, input_warnings(case, model, start)))


@contextmanager
def _in_users_terms(case: Case) -> Iterator[None]:
    """And in English, as results are kept."""
    try:
        with use_language("en"):
            yield
    except CaseError as error:
        raise case._located(error) from None
    except MemoryError:
        raise SolveError(
            "out of memory; lower accuracy.max_unknowns, or cut the model at its planes of symmetry"
        ) from None
