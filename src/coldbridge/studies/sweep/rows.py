"""The rows of a solved sweep, read from the journal one at a time, and `sweep.csv`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from coldbridge.i18n import translatable
from coldbridge.output.csv_file import csv_row
from coldbridge.results.figures import flag_kinds
from coldbridge.solved import Results
from coldbridge.studies.keys import is_number
from coldbridge.studies.running.journal import Journal
from coldbridge.studies.running.task import Record
from coldbridge.studies.sweep.plan import Plan, Point

_SECTIONS = ("steady", "declared", "layered", "block", "heat_paths", "heat_loss", "transient", "periodic")
_FIRST = ("steady.resistance", "steady.u_value", "steady.psi", "steady.chi")
_LEFT_OUT = (
    "steady.mesh",
    "steady.error.tolerances",
    "steady.error.iso_10211",
    ".weighting_factors",
    "transient.error.tolerances",
    "sensitivity.coldest_point",
)


@dataclass(frozen=True)
class Rows:
    plan: Plan
    keys: list[str]
    journal: Journal

    def __iter__(self) -> Iterator[tuple[Point, Record]]:
        return zip(self.plan.points(), map(self.journal.__getitem__, self.keys), strict=True)

    def warnings(self, results: Results | None) -> list[str]:
        """Without those about a material that this variant leaves unused, but another uses."""
        own = results.warnings if results else ()
        return [warning for warning in own if not _is_unused_material(warning) or warning in self._shared_warnings]

    @cached_property
    def _shared_warnings(self) -> set[str]:
        return reduce(set.intersection, (set(record.results.warnings) for _, record in self if record.results))

    @cached_property
    def columns(self) -> list[str]:
        """The dotted keys of the numbers that any variant has."""
        return list(dict.fromkeys(key for _, record in self for key in _numbers_of(record)))

    def key_at(self, point: Point) -> str:
        shape = self.plan.shape
        return self.keys[sum(index * math.prod(shape[place + 1 :]) for place, index in enumerate(point))]


def _is_unused_material(warning: str) -> bool:
    return warning.startswith("materials.") and ": has no effect" in warning


def _numbers_of(record: Record) -> dict[str, float]:
    """Each single number of the results, and the value of each check, by dotted key."""
    tree = record.figures or {}
    found = {key: value for section in _SECTIONS for key, value in _leaves(tree.get(section), section)}
    checks = record.results.checks if record.results else ()
    return found | {f"checks.{index}.value": check.value for index, check in enumerate(checks)}


def _leaves(node: Any, key: str) -> Iterator[tuple[str, float]]:
    if is_number(node):
        yield key, node
    elif isinstance(node, dict) and not key.endswith(_LEFT_OUT):
        for name, child in node.items():
            yield from _leaves(child, f"{key}.{name}")


def checks_word(results: Results) -> str:
    if not results.checks:
        return ""
    return translatable("passed") if all(check.passed for check in results.checks) else translatable("failed")


def table_of(rows: Rows) -> Iterator[dict[str, Any]]:
    """For each variant: the varied keys, the results that any variant has, and the verdicts."""
    varied = [axis.key for axis in rows.plan.axes]  # a result may have such a name too: `transient.duration`
    columns = [key for key in dict.fromkeys([*_FIRST, *rows.columns]) if key in rows.columns and key not in varied]
    for point, record in rows:
        numbers, results = _numbers_of(record), record.results
        yield {
            **{axis.key: axis.values[index] for axis, index in zip(rows.plan.axes, point, strict=True)},
            **{key: numbers.get(key) for key in columns},
            "flags": " ".join(flag_kinds(results)) if results else "",
            "checks": checks_word(results) if results else "",
            "status": "solved" if results else "failed",
            "reason": record.reason,
            "warnings": " | ".join(rows.warnings(results)),
        }


def write_table(rows: Rows, path: Path) -> None:
    names = [*rows.columns, *(name for axis in rows.plan.axes for name in (axis.key, *axis.values))]
    # Excel needs a byte-order mark to read such names, but to a plain script it spoils the first key.
    encoding = "utf-8" if all(str(name).isascii() for name in names) else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        for number, row in enumerate(table_of(rows)):
            file.write(("" if number else csv_row(row)) + csv_row(row.values()))
