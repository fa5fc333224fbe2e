"""The rows of a solved sweep, and the file `sweep.csv`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from coldbridge.case.dotted_keys import walk_values
from coldbridge.i18n import Notice, retranslate, translatable, use_language
from coldbridge.output.csv_file import csv_row
from coldbridge.results.figures import flag_kinds
from coldbridge.solved import Results
from coldbridge.studies.keys import is_number
from coldbridge.studies.running.journal import Journal
from coldbridge.studies.running.task import Record
from coldbridge.studies.sweep.plan import Plan, Point, merge_changes
from coldbridge.studies.touching import TouchCheck
from coldbridge.studies.wording import UNUSED_MATERIAL

_SECTIONS = ("steady", "declared", "layered", "block", "heat_paths", "heat_loss", "transient", "periodic")
"""The sections of the results whose numbers become columns."""
_FIRST_COLUMNS = ("steady.resistance", "steady.u_value", "steady.psi", "steady.chi")
_NUMERICAL = ("steady.mesh", "steady.error.tolerances", "steady.error.iso_10211", "transient.error.tolerances")
_TOO_DETAILED = (".weighting_factors", "sensitivity.coldest_point")
"""The tables whose keys end like one of these two lists get no columns."""


@dataclass(frozen=True)
class Rows:
    """The point and the record of each variant. Records are read from the journal one at a time, to save memory."""

    plan: Plan
    keys: list[str]
    journal: Journal

    def __iter__(self) -> Iterator[tuple[Point, Record]]:
        return zip(self.plan.points(), map(self.journal.__getitem__, self.keys), strict=True)

    @cached_property
    def rearranged(self) -> dict[Point, Notice]:
        """Return the warning of each solved variant in which other parts touch than in the case."""
        warnings = ((point, self.touch_warning(point, {})) for point, record in self if record.figures)
        return {point: warning for point, warning in warnings if warning}

    def touch_warning(self, point: Point, further: Mapping[str, Any]) -> Notice | None:
        """Check which parts touch at a point of the grid, with further changes."""
        changes = merge_changes(self.plan.changes(point), further)
        return self._touch_check.warning_after(changes, self.plan.redrawing(point))

    @cached_property
    def _touch_check(self) -> TouchCheck:
        return TouchCheck(self.plan.case)

    def checks(self, point: Point, record: Record) -> str:
        """Return the entry of the column `checks`. A variant in which other parts touch never passes."""
        status = checks_status(record.results)
        return "not judged" if status == "passed" and point in self.rearranged else status

    def warnings(self, record: Record) -> list[str]:
        """Return a variant's warnings, but none about an unused material that another variant uses."""
        results = record.results
        coded = zip(results.warning_codes, results.warnings, strict=True) if results else ()
        return [warning for code, warning in coded if code != UNUSED_MATERIAL or warning in self._common_warnings]

    @cached_property
    def _common_warnings(self) -> set[str]:
        """Return the warnings that every solved variant has.

        The journal keeps no key of a warning, so repeats are found by equality, which holds for any wording.
        """
        return reduce(set.intersection, (set(record.results.warnings) for _, record in self if record.results))

    @cached_property
    def columns(self) -> list[str]:
        """Return the dotted keys of the numbers that any variant has."""
        return list(dict.fromkeys(key for _, record in self for key in _collect_numbers(record)))

    def table(self) -> Iterator[dict[str, Any]]:
        """Yield the rows of `sweep.csv`: the varied values, then the results, then the verdicts."""
        varied = [axis.key for axis in self.plan.axes]
        ordered = dict.fromkeys([*_FIRST_COLUMNS, *self.columns])
        # A result may have the name of a varied key, as `transient.duration` has.
        columns = [key for key in ordered if key in self.columns and key not in varied]
        for point, record in self:
            numbers = _collect_numbers(record)
            with use_language("en"):
                warnings = [retranslate(self.rearranged[point])] if point in self.rearranged else []
            warnings += self.warnings(record)
            yield {
                **{axis.key: axis.values[index] for axis, index in zip(self.plan.axes, point, strict=True)},
                **{key: numbers.get(key) for key in columns},
                "flags": " ".join(flag_kinds(record.results)) if record.results else "",
                "checks": self.checks(point, record),
                "status": "solved" if record.results else "failed",
                "reason": record.reason,
                "warnings": " | ".join(warnings).replace("\n", " "),  # one line for each variant
            }

    def write_csv(self, path: Path) -> None:
        names = [*self.columns, *(name for axis in self.plan.axes for name in (axis.key, *axis.values))]
        # Excel needs a byte-order mark to read names outside ASCII, but to a plain script it spoils the first key.
        encoding = "utf-8" if all(str(name).isascii() for name in names) else "utf-8-sig"
        with path.open("w", encoding=encoding, errors="replace", newline="") as file:
            for index, row in enumerate(self.table()):
                header = csv_row(row.keys()) if index == 0 else ""
                file.write(header + csv_row(row.values()))


def _collect_numbers(record: Record) -> dict[str, float]:
    """Return each single number of the results, and the value of each check, by dotted key."""
    if not (record.figures and record.results):
        return {}
    values = walk_values({name: record.figures.get(name) for name in _SECTIONS})
    kept = ((key, value) for key, value in values if not any(f"{name}." in key for name in _NUMERICAL + _TOO_DETAILED))
    numbers = {key: value for key, value in kept if is_number(value)}
    return numbers | {f"checks.{index}.value": check.value for index, check in enumerate(record.results.checks)}


def checks_status(results: Results | None) -> str:
    """Return the entry of the column `checks`, which is empty for a variant without checks."""
    if not (results and (results.checks or results.checks_not_judged)):
        return ""
    if not all(check.passed for check in results.checks):
        return translatable("failed")
    return translatable("not judged") if results.checks_not_judged else translatable("passed")
