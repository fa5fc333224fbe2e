"""Try each remedy, size it to the least that passes, and rank the remedies."""

import gc
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coldbridge.analysis import run
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError, Problem, SolveError
from coldbridge.i18n import Notice, translate
from coldbridge.output.pictures.meshed.gallery import render_thumbnail
from coldbridge.results.figures import flag_kinds, judged_sides
from coldbridge.solved import Results
from coldbridge.solving.model import Progress
from coldbridge.studies.conditions import Condition, NoFlags, read_condition
from coldbridge.studies.remedies.catalogue import Remedy, Size, list_remedies
from coldbridge.studies.running.task import describe_error
from coldbridge.studies.touching import TouchCheck

_MASS_DECIMALS = 6
"""Masses in kg/m² are ranked to so many decimals, so that round-off does not decide between equal ones."""


@dataclass(frozen=True)
class Attempt:
    """A remedy at the least size that passes, or else at the greatest that can be built."""

    remedy: Remedy
    size: Size
    results: Results | None
    works: bool
    reason: str = ""
    """The reason why it cannot be built or solved, if it has no results."""
    picture: bytes = b""
    rearranged: Notice | None = None
    """The warning that other parts touch than in the case, at this size or at greater ones, which do not count."""
    clears: tuple[str, ...] = ()
    """The kinds of flag that it clears, although it does not work."""

    @property
    def label(self) -> str:
        return f"{self.remedy.title}, {self.size.label}"

    @property
    def file_name(self) -> str:
        return f"{self.remedy.name}.toml"


@dataclass(frozen=True)
class RemedyStudy:
    """A panel, its results as it is, and the remedies that were tried on it."""

    case: Case
    conditions: Sequence[Condition]
    before: Results
    attempts: Sequence[Attempt]
    """Those that work come first, by added mass and then by U. There are none only if the panel passes as it is."""

    @property
    def working(self) -> list[Attempt]:
        return [attempt for attempt in self.attempts if attempt.works]


def find_remedies(case: Case, until: Sequence[str], liner: str | None, progress: Progress) -> RemedyStudy:
    """Find the remedies that make a panel meet the conditions `until`: by default, no flags and no failed checks."""
    if case.panel is None:
        raise case._locate(CaseError(Problem("remedies are for a [panel]; on any other case, vary a key with size")))
    default = ["no-flags", "checks"] if case.checks else ["no-flags"]
    conditions = [read_condition(text, case, "--until") for text in until or default]
    liner_material = _resolve_material(case, liner) if liner else None
    progress("Solving the panel as it is", None)
    before = run(case)
    if all(_holds(condition, before) for condition in conditions):
        return RemedyStudy(case, conditions, before, [])
    remedies = list_remedies(case, liner_material)
    search = _Search(case, conditions, progress, before, TouchCheck(case))
    attempts = [search.least_size(remedy) for remedy in remedies]
    if not any(attempt.works for attempt in attempts):
        attempts += search.combine_with_core(remedies[:-1], remedies[-1].sizes)
    return RemedyStudy(case, conditions, before, sorted(attempts, key=_rank))


def coldest_point(results: Results) -> float:
    """Return the lowest surface temperature, °C, on the first warm side."""
    side = next(iter(judged_sides(results)), "inside")
    return results.steady.environments[side].min_surface_temperature


def raised_flags(conditions: Sequence[Condition], results: Results) -> list[str]:
    """List the kinds of flag that are raised, also under strands, and that a condition forbids."""
    forbidden = {kind for condition in conditions if isinstance(condition, NoFlags) for kind in condition.kinds}
    raised = dict.fromkeys((*flag_kinds(results), *(results.flags_at_strands or ())))
    return [kind for kind in raised if kind in forbidden]


def _rank(attempt: Attempt) -> tuple[float, float]:
    mass = round(attempt.size.mass, _MASS_DECIMALS) if attempt.works else math.inf
    u_value = attempt.results.steady.u_value if attempt.results else None
    return mass, u_value or math.inf


def _holds(condition: Condition, results: Results) -> bool:
    """Judge a condition. Expanded metal must also raise no flag under its strands."""
    if isinstance(condition, NoFlags) and set(condition.kinds) & set(results.flags_at_strands or ()):
        return False
    return condition.holds(results)


def _resolve_material(case: Case, name: str) -> str:
    """Return the case's spelling of the material given by `--liner`, by letting the schema read it as the core's."""
    try:
        panel = case.with_values({"panel.core.material": name}).panel
    except CaseError as error:
        raise CaseError(Problem(error.problems[0].message, "--liner")) from None
    assert panel
    return panel.core.materials[0]


@dataclass(frozen=True)
class _Search:
    """The search among the sizes of remedies for one panel."""

    case: Case
    conditions: Sequence[Condition]
    progress: Progress
    before: Results
    touch_check: TouchCheck

    def least_size(self, remedy: Remedy) -> Attempt:
        """Bisect the sizes. More of a remedy is assumed to be no worse, so the greatest decides whether it can work."""
        rearranged = None
        for passing in reversed(range(len(remedy.sizes))):
            best = self._attempt(remedy, remedy.sizes[passing])
            rearranged = best.rearranged or rearranged
            if best.results:
                break
        failing = -1
        while best.works and passing - failing > 1:
            middle = (failing + passing) // 2
            attempt = self._attempt(remedy, remedy.sizes[middle])
            if attempt.works:
                best, passing = attempt, middle
            else:
                failing = middle
                rearranged = attempt.rearranged or rearranged
        best = replace(best, rearranged=rearranged)
        if best.results is None:
            return best
        if not best.works:
            best = replace(best, clears=self._cleared_flags(best.size, best.results))
        assert best.results
        # Only the figures and a picture are kept, since the fields would fill the memory.
        picture = render_thumbnail(best.results._require_outcome("thumbnail")) if best.works else b""
        return replace(best, results=Results._from_figures(best.results), picture=picture)

    def _cleared_flags(self, size: Size, results: Results) -> tuple[str, ...]:
        """List the flags of the panel as it is that a size clears. A run in time that was skipped must confirm it."""
        left = raised_flags(self.conditions, results)
        cleared = [kind for kind in raised_flags(self.conditions, self.before) if kind not in left]
        if cleared and (self.case.transient or self.case.periodic) and not (results.transient or results.periodic):
            try:
                left = raised_flags(self.conditions, run(self.case.with_values(size.changes)))
            except (CaseError, SolveError):
                return ()
        return tuple(kind for kind in cleared if kind not in left)

    def combine_with_core(self, remedies: Sequence[Remedy], cores: Sequence[Size]) -> Iterator[Attempt]:
        """Find the thinnest core that passes with the most of each remedy, and then the least of that remedy."""
        for remedy in remedies:
            title = translate("{remedy}, and a thicker core", remedy=remedy.title)
            sizes = [_combine(remedy.sizes[-1], core) for core in cores]
            combined = Remedy(f"{remedy.name}-and-core", title, sizes, remedy.weakens)
            thinnest = self.least_size(combined)
            if thinnest.works:
                core = cores[sizes.index(thinnest.size)]
                yield self.least_size(replace(combined, sizes=[_combine(size, core) for size in remedy.sizes]))

    def _attempt(self, remedy: Remedy, size: Size) -> Attempt:
        self.progress(f"{remedy.title}: {size.label}", None)
        if self.case.panel and self.case.panel.length:
            gc.collect()  # The last 3D solve is large, and reference cycles keep it alive.
        if warning := self.touch_check.warning_after(size.changes, {}):
            return Attempt(remedy, size, None, False, "it changes which parts touch", rearranged=warning)
        try:
            return Attempt(remedy, size, *self._judge(size.changes))
        except (CaseError, SolveError) as error:
            return Attempt(remedy, size, None, False, describe_error(error))

    def _judge(self, changes: dict[str, Any]) -> tuple[Results, bool]:
        """Solve the changed panel and tell whether it passes. A steady flag decides that without a run in time."""
        # The standard fire has no meaning without its transient.
        has_fire = any(environment.temperature == "iso-834" for environment in self.case.environments.values())
        if (self.case.transient or self.case.periodic) and not has_fire:
            steady = run(self.case.with_values(changes | {"transient": None, "periodic": None}))
            if not all(_holds(condition, steady) for condition in self.conditions if isinstance(condition, NoFlags)):
                return steady, False
        results = run(self.case.with_values(changes))
        return results, all(_holds(condition, results) for condition in self.conditions)


def _combine(size: Size, core: Size) -> Size:
    return Size(f"{size.label}; {core.label}", size.changes | core.changes, size.mass + core.mass)
