"""The rows of a solved sweep, read from the journal one at a time, and `sweep.csv`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from coldbridge.output.csv_file import csv_row
from coldbridge.studies.conditions import Figures, flag_kinds
from coldbridge.studies.journal import Journal
from coldbridge.studies.keys import is_number
from coldbridge.studies.plan import Plan, Point
from coldbridge.studies.task import Record

_SECTIONS = ("steady", "layered", "block", "heat_paths", "heat_loss", "transient", "periodic")
_FIRST = ("steady.resistance", "steady.u_value", "steady.psi", "steady.chi")
_LEFT_OUT = ("steady.mesh", "steady.error.tolerances", "steady.error.iso_10211", ".weighting_factors")


@dataclass(frozen=True)
class Rows:
    plan: Plan
    keys: list[str]
    journal: Journal

    def __iter__(self) -> Iterator[tuple[Point, Record]]:
        return zip(self.plan.points(), map(self.journal.__getitem__, self.keys), strict=True)

    def warnings(self, record: Record) -> list[str]:
        """Without those about a material that this variant leaves unused, but another uses."""
        return [each for each in _warnings(record) if not _is_unused_material(each) or each in self._shared_warnings]

    @cached_property
    def _shared_warnings(self) -> set[str]:
        return reduce(set.intersection, (set(_warnings(record)) for _, record in self if record.figures))

    def key_at(self, point: Point) -> str:
        shape = self.plan.shape
        return self.keys[sum(index * math.prod(shape[place + 1 :]) for place, index in enumerate(point))]


def _warnings(record: Record) -> list[str]:
    return record.figures["warnings"] if record.figures else []


def _is_unused_material(warning: str) -> bool:
    return warning.startswith("materials.") and ": has no effect" in warning


def numbers_of(figures: Figures | None) -> dict[str, float]:
    """Each single number of the results, and the value of each check, by dotted key."""
    if figures is None:
        return {}
    found = {key: value for section in _SECTIONS for key, value in _leaves(figures.get(section), section)}
    return found | {f"checks.{index}.value": check["value"] for index, check in enumerate(figures["checks"])}


def _leaves(node: Any, key: str) -> Iterator[tuple[str, float]]:
    if is_number(node):
        yield key, node
    elif isinstance(node, dict) and not key.endswith(_LEFT_OUT):
        for name, child in node.items():
            yield from _leaves(child, f"{key}.{name}")


def checks_word(figures: Figures) -> str:
    if not figures["checks"]:
        return ""
    return "passed" if all(check["passed"] for check in figures["checks"]) else "failed"


def write_table(rows: Rows, path: Path) -> None:
    """The varied keys, the results that any variant has, and the verdicts."""
    found = dict.fromkeys(key for _, record in rows for key in numbers_of(record.figures))
    results = [*(key for key in _FIRST if key in found), *(key for key in found if key not in _FIRST)]
    axes = rows.plan.axes
    header = [*(axis.key for axis in axes), *results, "flags", "checks", "status", "reason", "warnings"]
    # Excel needs a byte-order mark to read such names, but to a plain script it spoils the first key.
    is_ascii = all(str(name).isascii() for names in (header, *(axis.values for axis in axes)) for name in names)
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", errors="replace", newline="") as file:
        file.write(csv_row(header))
        for point, record in rows:
            numbers = numbers_of(record.figures)
            cells = [axis.values[index] for axis, index in zip(axes, point, strict=True)]
            cells += [numbers.get(key) for key in results]
            if figures := record.figures:
                cells += [" ".join(flag_kinds(figures)), checks_word(figures), "solved", ""]
                cells.append(" | ".join(rows.warnings(record)))
            else:
                cells += ["", "", "failed", record.reason, ""]
            file.write(csv_row(cells))
