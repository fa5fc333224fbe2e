"""The plan of a sweep, which has every named variant at every point of a grid."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from coldbridge.case.loading import resolve_paths
from coldbridge.case.schema import Case
from coldbridge.i18n import Notice
from coldbridge.reading.units import Unit
from coldbridge.studies.conditions import Condition
from coldbridge.studies.keys import drop_round_off, int_if_whole, is_number
from coldbridge.studies.wording import VariedKey

VARIANT = "variant"
"""The key of the axis of named variants."""
_LARGEST_GALLERY = 100
"""A sweep with more variants draws no isotherms. They are slow to draw, and nobody would compare so many by eye."""
Point = tuple[int, ...]
"""A point of the grid, as an index into each axis."""


@dataclass(frozen=True)
class Axis(VariedKey):
    """One direction of the grid: a key with its values, or the named variants."""

    values: tuple[Any, ...]
    """The values as tables show them. A quantity is a number in the key's default unit."""
    changes: tuple[Mapping[str, Any], ...]
    """The changes that each value makes to the case."""
    families: tuple[int, ...] = ()
    """The index of each named variant's first ancestor through `based_on`, or else its own index."""

    @property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.values))

    def label(self, index: int) -> str:
        """Write one value with its unit."""
        value = self.values[index]
        return self.quantity(value) if is_number(value) else str(value)


@dataclass(frozen=True)
class Least:
    """A request for the least value on one axis that meets each of some named requirements."""

    axis: int
    beyond: Axis
    """Larger values, which are solved only where no value of the axis is enough."""
    requirements: Mapping[str, tuple[Condition, ...]]


@dataclass(frozen=True)
class Plan:
    """A sweep that has been checked, but not yet solved."""

    title: str
    case: Case
    axes: tuple[Axis, ...]
    least: Least | None = None
    note: str = ""
    warnings: tuple[Notice, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def has_gallery(self) -> bool:
        return len(self) <= _LARGEST_GALLERY and not self.case.layers

    def points(self) -> Iterator[Point]:
        """Yield the points in the order of the rows, in which the last axis changes fastest."""
        return itertools.product(*map(range, self.shape))

    def changes(self, point: Point) -> dict[str, Any]:
        return merge_changes(*(axis.changes[index] for axis, index in zip(self.axes, point, strict=True)))

    def redrawing(self, point: Point) -> dict[str, Any]:
        """Return the changes at a point that are no mere numbers, and so may bring new parts."""
        pairs = zip(self.axes, point, strict=True)
        return merge_changes(*(axis.changes[index] for axis, index in pairs if not axis.is_numeric))


def point_labels(axes: Sequence[Axis], point: Point) -> list[str]:
    """Write the value on each axis at a point, for the first cells of a table's row."""
    return [axis.label(index) for axis, index in zip(axes, point, strict=True)]


def describe_point(axes: Sequence[Axis], point: Point) -> str:
    """Name a point on one line. If several axes have numbers, each number follows the name of its axis."""
    needs_names = sum(bool(axis.unit) or axis.is_numeric for axis in axes) > 1
    return ", ".join(
        f"{axis.name} {axis.label(index)}" if needs_names and is_number(axis.values[index]) else axis.label(index)
        for axis, index in zip(axes, point, strict=True)
    )


def merge_changes(*changes: Mapping[str, Any]) -> dict[str, Any]:
    """Join sets of changes. A key that comes again moves to the end, since changes are made in order."""
    merged: dict[str, Any] = {}
    for later in changes:
        merged = {key: value for key, value in merged.items() if key not in later} | dict(later)
    return merged


def build_axis(key: str, values: Sequence[Any], folder: Path, unit: Unit | None = None) -> Axis:
    """Make the axis of a key, whose default unit is `unit`. File names among the values are relative to `folder`."""
    changes = tuple(resolve_paths({key: value}, folder) for value in values)
    return Axis(key, unit.name if unit else "", tuple(_table_value(value, unit) for value in values), changes)


def _table_value(value: Any, unit: Unit | None) -> Any:
    """Convert a quantity to a number in the default unit, and any other value to text."""
    if unit and isinstance(value, str):
        with suppress(ValueError):
            value = unit.read(value)
    if is_number(value) and math.isfinite(value):
        return int_if_whole(drop_round_off(value))
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
