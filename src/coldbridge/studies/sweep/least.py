"""A study's table of least values: the least value on one axis that meets each requirement.

A *line* is a line of the grid along that axis. It is identified by its point with the index 0 on that axis.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from coldbridge.errors import CaseError
from coldbridge.i18n import format_number, format_quantity, translate
from coldbridge.studies.conditions import Checks, LeftOutError
from coldbridge.studies.running.task import Record
from coldbridge.studies.sweep.plan import Least, Point, merge_changes
from coldbridge.studies.sweep.rows import Rows
from coldbridge.studies.wording import StudyTable, describe_limit


class _Answer(NamedTuple):
    """The least value that meets one requirement on one line, or None if no value that was tried does."""

    value: float | None = None
    is_doubtful: bool = False
    """Whether a smaller value could not be solved."""
    has_skipped: bool = False
    """Whether a value met the requirement, but with other parts in touch than in the case."""


def find_least(rows: Rows, least: Least, solve: Callable[[Sequence[Mapping[str, Any]], int], list[str]]) -> StudyTable:
    """Make the table. `solve` takes the changes of further variants and their count, and returns their keys."""
    search = _Search(rows, least)
    variants = []
    for point, key in zip(rows.plan.points(), rows.keys, strict=True):
        line = (*point[: least.axis], 0, *point[least.axis + 1 :])
        variants.append((line, search.axis.values[point[least.axis]], key, point in rows.rearranged))
    for line, value, key, is_rearranged in sorted(variants):
        search.judge(line, value, rows.journal[key], is_rearranged)
    # If only some variants lack a result, they just fail its requirement. If all lack it, its key is mistyped.
    for error in filter(None, search.errors.values()):
        raise error
    warnings: list[str] = []
    for value, change in zip(least.beyond.values, least.beyond.changes, strict=True):
        unmet = [line for line in search.answers if search.unmet_requirements(line)]
        keys = solve([merge_changes(rows.plan.changes(line), change) for line in unmet], len(unmet))
        for line, key in zip(unmet, keys, strict=True):
            warning = rows.touch_warning(line, change)
            search.judge(line, value, rows.journal[key], bool(warning))
            warnings += [warning] if warning else []
    # Values beyond the grid have no row, so their warnings stand below the table.
    return search.table([warning for warning in dict.fromkeys(warnings) if warning not in rows.rearranged.values()])


class _Search:
    """The answers that have been found so far."""

    def __init__(self, rows: Rows, least: Least) -> None:
        self.least = least
        self.axis = rows.plan.axes[least.axis]
        self.other_axes = {position: axis for position, axis in enumerate(rows.plan.axes) if position != least.axis}
        self.answers: dict[Point, dict[str, _Answer]] = {}
        self.limits: dict[str, dict[str, None]] = {name: {} for name in least.requirements}
        """The texts of the limits that each requirement was judged by, as an ordered set."""
        self.errors: dict[str, CaseError | None] = {}
        """The first error in judging each requirement, or None once any variant could be judged by it."""

    def unmet_requirements(self, line: Point) -> list[str]:
        return [name for name, answer in self.answers[line].items() if answer.value is None]

    def judge(self, line: Point, value: float, record: Record, is_rearranged: bool) -> None:
        """Judge the next value of a line. The values must come in rising order."""
        answers = self.answers.setdefault(line, dict.fromkeys(self.least.requirements, _Answer()))
        for name in self.unmet_requirements(line):
            if record.results is None:
                answers[name] = answers[name]._replace(is_doubtful=True)
                continue
            try:
                verdicts = [condition.holds(record.results) for condition in self.least.requirements[name]]
            except CaseError as error:
                self.errors.setdefault(name, error)
                if isinstance(error, LeftOutError):
                    answers[name] = answers[name]._replace(is_doubtful=True)
                continue
            self.errors[name] = None
            if all(verdicts) and is_rearranged:
                answers[name] = answers[name]._replace(has_skipped=True)
            elif all(verdicts):
                answers[name] = answers[name]._replace(value=value)
            for condition in self.least.requirements[name]:
                checks = condition.entries(record.results) if isinstance(condition, Checks) else []
                limits = [describe_limit(check, record.localise(check.source)) for check in checks]
                self.limits[name] |= dict.fromkeys(limits or [condition.text])

    def table(self, warnings: Sequence[str]) -> StudyTable:
        header = [*(axis.name for axis in self.other_axes.values()), *self.least.requirements]
        rows = []
        for line, answers in self.answers.items():
            labels = [axis.label(line[position]) for position, axis in self.other_axes.items()]
            rows.append([*labels, *map(self._format_answer, answers.values())])
        sources = [f"{name}: {'; '.join(limits)}." for name, limits in self.limits.items() if limits]
        title = translate("Least {heading}", heading=self.axis.heading)
        return StudyTable(title, header, rows, len(self.other_axes), [*self._notes(), *warnings], sources)

    def _format_answer(self, answer: _Answer) -> str:
        text = translate("none") if answer.value is None else format_number(answer.value, f"g {self.axis.unit}")
        if answer.value in self.least.beyond.values:
            text = f"({text})"
        return text + "?" * answer.is_doubtful + "*" * answer.has_skipped

    def _notes(self) -> list[str]:
        """Explain each sign that occurs in the table."""
        answers = [answer for line in self.answers.values() for answer in line.values()]
        notes = []
        if any(answer.value in self.least.beyond.values for answer in answers):
            notes.append(translate("A value in brackets lies beyond those listed: none of them is enough."))
        if any(answer.value is None for answer in answers):
            largest = format_quantity(max(self.axis.values + self.least.beyond.values), f"g {self.axis.unit}")
            notes.append(translate("none: no value that was tried, up to {largest}, is enough.", largest=largest))
        if any(answer.is_doubtful for answer in answers):
            notes.append(translate("?: a smaller value could not be solved, and might be enough."))
        if any(answer.has_skipped for answer in answers):
            notes.append(translate("*: values were left out, since other parts touch there than in the case."))
        return notes
