"""A study's table of least values: along one axis, the first value that meets each requirement."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from coldbridge.errors import CaseError
from coldbridge.i18n import format_quantity, translate
from coldbridge.studies.conditions import Checks
from coldbridge.studies.running.task import Record
from coldbridge.studies.sweep.plan import Point, merged
from coldbridge.studies.sweep.rows import Rows
from coldbridge.studies.wording import StudyTable, limit_in_words


def find_least(rows: Rows, solve: Callable[[Sequence[Mapping[str, Any]]], list[str]]) -> StudyTable | None:
    """`solve` takes the changes of more variants, and gives the keys of their records."""
    plan, least = rows.plan, rows.plan.least
    if least is None:
        return None
    axis, search = plan.axes[least.axis], _Search(rows)
    ranges = [range(1 if place == least.axis else count) for place, count in enumerate(plan.shape)]
    lines = list(itertools.product(*ranges))
    for line in lines:
        for index in sorted(range(len(axis.values)), key=axis.values.__getitem__):
            point = (*line[: least.axis], index, *line[least.axis + 1 :])
            search.judge(line, format_quantity(axis.values[index]), rows.journal[rows.key_at(point)])
    search.refuse_unknown_results()
    for value, change in zip(least.beyond.values, least.beyond.changes, strict=True):
        short = [line for line in lines if len(search.found[line]) < len(least.requirements)]
        keys = solve([merged(plan.changes(line), change) for line in short])
        for line, key in zip(short, keys, strict=True):
            search.judge(line, f"({format_quantity(value)})", rows.journal[key])
    return _sheet(rows, search)


class _Search:
    def __init__(self, rows: Rows) -> None:
        assert rows.plan.least
        self.requirements = rows.plan.least.requirements
        self.found: dict[Point, dict[str, str]] = {}
        self.limits: dict[str, dict[str, None]] = {name: {} for name in self.requirements}
        self._gaps: set[Point] = set()
        self._errors: dict[str, CaseError | None] = {}

    def judge(self, line: Point, value: str, record: Record) -> None:
        """Values come in rising order."""
        found = self.found.setdefault(line, {})
        if record.results is None:
            self._gaps.add(line)
            return
        for name, conditions in self.requirements.items():
            if name in found:
                continue
            try:
                verdicts = [condition.holds(record.results) for condition in conditions]
            except CaseError as error:
                self._errors.setdefault(name, error)
                continue
            self._errors[name] = None
            if all(verdicts):
                found[name] = value + self.doubt(line)
            for condition in conditions:
                checks = condition.entries(record.results) if isinstance(condition, Checks) else []
                words = [limit_in_words(own.model_copy(update={"source": record.said(own.source)})) for own in checks]
                self.limits[name] |= dict.fromkeys(words or [condition.text])

    def doubt(self, line: Point) -> str:
        return "?" if line in self._gaps else ""

    def refuse_unknown_results(self) -> None:
        """A result that some variants lack is just not met by them; one that all lack is a slip."""
        for error in filter(None, self._errors.values()):
            raise error


def _sheet(rows: Rows, search: _Search) -> StudyTable:
    plan, least = rows.plan, rows.plan.least
    assert least
    axis = plan.axes[least.axis]
    others = [(place, other) for place, other in enumerate(plan.axes) if place != least.axis]
    table = [
        [other.label(line[place]) for place, other in others]
        + [found.get(name, translate("none") + search.doubt(line)) for name in least.requirements]
        for line, found in search.found.items()
    ]
    cells = {cell for row in table for cell in row[len(others) :]}
    largest = format_quantity(max(axis.values + least.beyond.values), f"g {axis.unit}")
    legend = {
        "(": translate("A value in brackets lies beyond those listed: none of them is enough."),
        translate("none"): translate("none: no value that was tried, up to {0}, is enough.", largest),
        "?": translate("?: a smaller value could not be solved, and might be enough."),
    }
    return StudyTable(
        translate("Least {0}", axis.heading),
        [*(other.name for _, other in others), *least.requirements],
        table,
        len(others),
        [note for sign, note in legend.items() if any(sign in cell for cell in cells)],
        [f"{name}: {'; '.join(limits)}." for name, limits in search.limits.items() if limits],
    )
