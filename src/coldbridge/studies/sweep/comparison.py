"""The headline results of a sweep as arrays over its grid, and how to lay each out."""

import itertools
from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.i18n import translate
from coldbridge.studies.keys import found_at
from coldbridge.studies.sweep.plan import VARIANT, Axis
from coldbridge.studies.sweep.rows import Rows
from coldbridge.studies.wording import Result, StudyTable, result_of

_BEFORE = ("steady.resistance", "steady.psi", "steady.chi")
_AFTER = (
    "block.compressive_strength",
    "layered.thermal_inertia",
    "heat_loss.heat_flow",
    "periodic.decrement_factor",
    "transient.time_to_steady",
)
_MOST_OF_A_KIND = 3
_MOST_COLUMNS, _MOST_ROWS = 10, 40


@dataclass(frozen=True)
class Comparison:
    """One result over the axes that it depends on."""

    result: Result
    axes: tuple[Axis, ...]
    values: Floats
    """NaN where a variant lacks the result."""
    dew_point: float | None = None
    """Beside a surface temperature, if all variants have the same, °C."""

    @property
    def across(self) -> int:
        """The axis for a chart's x and a table's columns: the longest of numbers, or else of names."""
        ranks = [(axis.is_numeric, len(axis.values), place) for place, axis in enumerate(self.axes)]
        return max(ranks)[2]

    def sheet(self) -> StudyTable | None:
        """None where it would be too large to read."""
        axes, values = list(self.axes), self.values
        if len(axes) > 1 and axes[self.across].key != VARIANT and values.shape[self.across] <= _MOST_COLUMNS:
            across, values = axes.pop(self.across), np.moveaxis(values, self.across, -1)
            title = translate("{0}, by {1}", self.result.heading, across.name)
            columns = [across.label(index) for index in range(len(across.values))]
        else:
            title, columns, values = self.result.heading, [self.result.heading], values[..., None]
        if values.size > _MOST_ROWS * len(columns):
            return None
        rows = [
            [
                *(axis.label(index) for axis, index in zip(axes, point, strict=True)),
                *map(self.result.figure, values[point]),
            ]
            for point in itertools.product(*map(range, values.shape[:-1]))
        ]
        return StudyTable(title, [*(axis.name for axis in axes), *columns], rows, len(axes))


def headline_results(rows: Rows) -> list[Result]:
    """Those that a designer compares first, as far as any variant has them."""
    found = rows.columns
    warm = [key.removesuffix("temperature_factor") for key in found if key.endswith(".temperature_factor")]
    surfaces = [f"{side}min_surface_temperature" for side in warm][:_MOST_OF_A_KIND]
    surfaces += [key.replace("steady.environments", "transient.totals", 1) for key in surfaces]
    probes = [key for key in found if key.startswith("steady.probes.")][:_MOST_OF_A_KIND]
    keys = [key for key in (*_BEFORE, *surfaces, *probes, *_AFTER) if key in found]
    return [result_of(key) for key in keys or found[:1]]


def comparisons_of(rows: Rows, results: list[Result]) -> list[Comparison]:
    """Of those results that differ between the variants."""
    shape = rows.plan.shape
    values = np.full((len(results), *shape), np.nan)
    dew_points: list[set[float | None]] = [set() for _ in results]
    for point, record in rows:
        for place, result in enumerate(results if record.figures else ()):
            if (value := found_at(record.figures, result.key)) is not None:
                values[place][point] = value
            if result.key.endswith(".min_surface_temperature") and len(dew_points[place]) < 2:
                dew_points[place].add(found_at(record.figures, f"{result.key.rpartition('.')[0]}.dew_point"))
    comparisons = []
    for result, array, dew in zip(results, values, dew_points, strict=True):
        kept = [place for place in range(len(shape)) if _depends(array, place)]
        if kept:
            array = np.fmax.reduce(array, tuple(set(range(len(shape))) - set(kept)))
            axes = tuple(rows.plan.axes[place] for place in kept)
            comparisons.append(Comparison(result, axes, array, dew.pop() if len(dew) == 1 else None))
    return comparisons


def _depends(values: Floats, axis: int) -> bool:
    """Whether the values differ along the axis by more than round-off."""
    highest, lowest = np.fmax.reduce(values, axis), np.fmin.reduce(values, axis)
    return bool(np.any(highest - lowest > 1e-7 * (1 + np.abs(highest))))
