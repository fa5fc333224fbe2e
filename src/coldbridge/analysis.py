"""The pipeline: case → model → mesh → fields → figures → files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from coldbridge.assessment.checks import require_checkable
from coldbridge.assessment.figures import figures_of
from coldbridge.assessment.flags import steady_flags
from coldbridge.assessment.plain import plain_surfaces_in_time
from coldbridge.assessment.warnings import input_warnings, result_warnings, with_lines
from coldbridge.bridges.comparison import check_bridge, solve_and_compare
from coldbridge.case.loading import as_case
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError, SolveError
from coldbridge.i18n import use_language
from coldbridge.modelling import model_of
from coldbridge.output.outcome import Outcome, Preview
from coldbridge.solved import Results
from coldbridge.solving.driver import prepare
from coldbridge.solving.model import Progress, ignore_progress


def run(
    case: Case | str | os.PathLike[str], out: str | os.PathLike[str] | None = None, *, progress: Progress | None = None
) -> Results:
    """Solve a case, or a case file, and write its outputs if a folder is given.

    `progress` is called with the current stage of the work, and the share of it that is done if that is known.
    """
    case = as_case(case)
    progress = progress or ignore_progress
    with _messages_for(case):
        model = model_of(case)
        require_checkable(case.checks, model.sides)
        solution = solve_and_compare(model, case.bridge, progress)
        flags = list(steady_flags(case.flags, solution))
        warnings = with_lines(case, [*input_warnings(case, model, solution.start), *result_warnings(solution)])
        plain_surfaces = plain_surfaces_in_time(case.flags, solution)
        figures = figures_of(case, solution, flags, warnings, plain_surfaces)
    results = Results._from_figures(figures, Outcome(case, solution, flags, warnings, figures, plain_surfaces))
    if out is not None:
        progress("Writing the outputs", None)
        results.write(out)
    return results


def preview(case: Case) -> Preview:
    """Read, mesh and check a case without solving it."""
    with _messages_for(case):
        model = model_of(case)
        require_checkable(case.checks, model.sides)
        start = prepare(model, ignore_progress)
        check_bridge(model, case.bridge, start)
        return Preview(case, model, start, with_lines(case, input_warnings(case, model, start)))


@contextmanager
def _messages_for(case: Case) -> Iterator[None]:
    """Add file and line to case errors, and keep messages in English, in which results are stored."""
    try:
        with use_language("en"):
            yield
    except CaseError as error:
        raise case._locate(error) from None
    except MemoryError:
        message = "out of memory; lower accuracy.max_unknowns, or cut the model at its planes of symmetry"
        raise SolveError(message) from None
