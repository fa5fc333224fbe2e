"""The variants of a sweep: every named variant at every point of a grid."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from coldbridge.case.loading import anchored
from coldbridge.case.schema import Case
from coldbridge.i18n import format_quantity
from coldbridge.studies.conditions import Condition
from coldbridge.studies.keys import is_number, unit_of, whole
from coldbridge.studies.wording import name_of

VARIANT = "variant"
_LARGEST_GALLERY = 100
Point = tuple[int, ...]
"""An index into each axis of the plan."""


@dataclass(frozen=True)
class Axis:
    """One direction of the grid: a key and its values, or the named variants."""

    key: str
    values: tuple[Any, ...]
    """As the tables show them: a quantity is a number in the key's default unit."""
    changes: tuple[Mapping[str, Any], ...]
    """What each value does to the case."""
    unit: str = ""
    families: tuple[int, ...] = ()
    """For each named variant, the index of the first one that it is based on, or its own."""

    @property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.values))

    @property
    def name(self) -> str:
        return name_of(self.key)

    @property
    def heading(self) -> str:
        return f"{self.name}, {self.unit}" if self.unit else self.name

    def label(self, index: int) -> str:
        value = self.values[index]
        return format_quantity(value, f".10g {self.unit}") if is_number(value) else str(value)


@dataclass(frozen=True)
class Least:
    """Asks for the least value on one axis that meets each of some requirements."""

    axis: int
    beyond: Axis
    """Larger values, solved only where no listed value will do."""
    requirements: Mapping[str, tuple[Condition, ...]]


@dataclass(frozen=True)
class Plan:
    """A sweep that is checked and not yet solved."""

    title: str
    case: Case
    axes: tuple[Axis, ...]
    least: Least | None = None
    note: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def has_gallery(self) -> bool:
        return len(self) <= _LARGEST_GALLERY and not self.case.layers

    def points(self) -> Iterator[Point]:
        """In the order of the rows: the last axis changes fastest."""
        return itertools.product(*map(range, self.shape))

    def changes(self, point: Point) -> dict[str, Any]:
        return merged(*(axis.changes[index] for axis, index in zip(self.axes, point, strict=True)))

    def label(self, point: Point) -> str:
        return label_of(self.axes, point)


def label_of(axes: Sequence[Axis], point: Point) -> str:
    """Numbers are named where there are several."""
    several = sum(bool(axis.unit) or axis.is_numeric for axis in axes) > 1
    return ", ".join(
        f"{axis.name} {axis.label(index)}" if several and is_number(axis.values[index]) else axis.label(index)
        for axis, index in zip(axes, point, strict=True)
    )


def merged(*changes: Mapping[str, Any]) -> dict[str, Any]:
    """One after another. A key that comes again moves to the end, since changes are made in order."""
    result: dict[str, Any] = {}
    for key, value in itertools.chain.from_iterable(change.items() for change in changes):
        result.pop(key, None)
        result[key] = value
    return result


def axis_of(key: str, values: list[Any], folder: Path, example: Case | None = None) -> Axis:
    """File names are taken from `folder`. `example`, a variant that has the key, gives its unit."""
    changes = tuple(anchored({key: value}, folder) for value in values)
    unit = example and unit_of(example, key)

    def shown(value: Any) -> Any:
        if unit and isinstance(value, str):
            with suppress(ValueError):
                value = unit.read(value)
        if is_number(value) and math.isfinite(value):
            return whole(float(f"{value:.12g}"))
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)

    return Axis(key, tuple(map(shown, values)), changes, unit.name if unit else "")
