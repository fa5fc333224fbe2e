"""Try each remedy, size it to the least that passes, and rank them."""

import gc
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coldbridge.analysis import run
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError, Problem, SolveError
from coldbridge.i18n import translate
from coldbridge.output.pictures.meshed.gallery import thumbnail
from coldbridge.solved import Results
from coldbridge.solving.model import Progress
from coldbridge.studies.conditions import Condition, NoFlags, read_condition
from coldbridge.studies.remedies.catalogue import CORE, Remedy, Size, remedies_for
from coldbridge.studies.running.task import reason_of


@dataclass(frozen=True)
class Attempt:
    """A remedy at the least size that passes, or else at the greatest that can be built."""

    remedy: Remedy
    size: Size
    results: Results | None
    works: bool
    reason: str = ""
    """Why it cannot be built or solved."""
    picture: bytes = b""


@dataclass(frozen=True)
class Cure:
    case: Case
    conditions: Sequence[Condition]
    before: Results
    attempts: Sequence[Attempt]
    """Those that work first, by the mass that they add and then by U. Empty if the case passes as it is."""
    is_needed: bool


def find_remedies(case: Case, until: Sequence[str], liner: str | None, progress: Progress) -> Cure:
    if case.panel is None:
        raise case._located(CaseError(Problem("remedies are for a [panel]; on any other case, vary a key with size")))
    conditions = [
        read_condition(own, case, "--until") for own in until or ["no-flags", *["checks"] * bool(case.checks)]
    ]
    if liner:
        liner = _known(case, liner)
    progress("Solving the panel as it is", None)
    before = run(case)
    if all(holds(own, before) for own in conditions):
        return Cure(case, conditions, before, [], is_needed=False)
    remedies = remedies_for(case, liner)
    attempts = [_least(case, remedy, conditions, progress) for remedy in remedies]
    if not any(attempt.works for attempt in attempts):
        attempts += _with_a_thicker_core(case, remedies, conditions, progress)

    def rank(attempt: Attempt) -> tuple[bool, float, float]:
        u_value = attempt.results and attempt.results.steady.u_value
        return not attempt.works, attempt.works * round(attempt.size.mass, 6), u_value or 1e9

    return Cure(case, conditions, before, sorted(attempts, key=rank), is_needed=True)


def holds(condition: Condition, results: Results) -> bool:
    """A lattice must pass under its strands too."""
    is_doubtful = isinstance(condition, NoFlags) and set(condition.kinds) & set(results.flags_at_strands or ())
    return condition.holds(results) and not is_doubtful


def _known(case: Case, liner: str) -> str:
    try:
        panel = case.with_values({"panel.core.material": liner}).panel
    except CaseError as error:
        raise CaseError(Problem(error.problems[0].message, "--liner")) from None
    assert panel
    return panel.core.materials[0]


def _least(case: Case, remedy: Remedy, conditions: Sequence[Condition], progress: Progress) -> Attempt:
    """More of a remedy is taken to be no worse, so the greatest size decides whether it can work at all."""

    def attempt(index: int) -> Attempt:
        size = remedy.sizes[index]
        progress(f"{remedy.title}: {size.words}", None)
        if case.panel and case.panel.length:
            gc.collect()  # the last 3D solve holds on to itself
        try:
            return Attempt(remedy, size, *_judged(case, size.changes, conditions))
        except (CaseError, SolveError) as error:
            return Attempt(remedy, size, None, False, reason_of(error))

    failing, passing = -1, len(remedy.sizes) - 1
    while (best := attempt(passing)).results is None and passing:
        passing -= 1
    while best.works and passing - failing > 1:
        if (tried := attempt(middle := (failing + passing) // 2)).works:
            best, passing = tried, middle
        else:
            failing = middle
    if best.results is None:
        return best
    # Without the fields, which would fill the memory.
    picture = thumbnail(best.results._solved("thumbnail")) if best.works else b""
    return replace(best, results=Results._of(best.results), picture=picture)


def _judged(case: Case, changes: dict[str, Any], conditions: Sequence[Condition]) -> tuple[Results, bool]:
    """A flag in the steady state settles it, and spares the run through time."""
    if case.transient or case.periodic:
        steady = run(case.with_values(changes | {"transient": None, "periodic": None})) if _is_constant(case) else None
        if steady and any(isinstance(own, NoFlags) and not holds(own, steady) for own in conditions):
            return steady, False
    results = run(case.with_values(changes))
    return results, all(holds(own, results) for own in conditions)


def _is_constant(case: Case) -> bool:
    """The standard fire has no meaning without its transient."""
    return all(own.temperature != "iso-834" for own in case.environments.values())


def _with_a_thicker_core(
    case: Case, remedies: Sequence[Remedy], conditions: Sequence[Condition], progress: Progress
) -> Iterator[Attempt]:
    """Where no remedy does alone: the least core that will do beside each, and then the least of that remedy."""

    def together(one: Size, core: Size) -> Size:
        return Size(f"{one.words}; {core.words}", one.changes | core.changes, one.mass + core.mass)

    cores = next(own for own in remedies if own.name == CORE).sizes
    for remedy in (own for own in remedies if own.name != CORE):
        both = replace(remedy, name=f"{remedy.name}-and-core", title=translate("{0}, and a thicker core", remedy.title))
        sizes = [together(remedy.sizes[-1], core) for core in cores]
        if (first := _least(case, replace(both, sizes=sizes), conditions, progress)).works:
            core = cores[sizes.index(first.size)]
            yield _least(case, replace(both, sizes=[together(own, core) for own in remedy.sizes]), conditions, progress)
