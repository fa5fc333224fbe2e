"""The headline results of a sweep, each as an array over the grid."""

from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.i18n import translate
from coldbridge.studies.keys import look_up
from coldbridge.studies.sweep.plan import VARIANT, Axis, point_labels
from coldbridge.studies.sweep.rows import Rows
from coldbridge.studies.wording import Result, StudyTable

_LEADING = ("steady.resistance", "steady.psi", "steady.chi")
_TRAILING = (
    "block.compressive_strength",
    "layered.thermal_inertia",
    "heat_loss.heat_flow",
    "periodic.decrement_factor",
    "transient.time_to_steady",
)
"""The headline results that come before and after the temperatures."""
_MOST_OF_A_KIND = 3
"""The most surfaces, and the most probes, that are compared. More charts would bury the rest of the report."""
_MOST_COLUMNS, _MOST_ROWS = 10, 40
"""The largest table that is judged to be readable on a page."""
_ROUND_OFF = 1e-7
"""Results count as equal if they differ by less than this times (1 + their size). No output shows so many digits."""
REARRANGED = "*"
"""The sign, in tables, of a variant in which other parts touch than in the case."""


def describe_rearranged() -> str:
    """Explain that sign."""
    return translate("*: other parts touch than in the case, so this is another detail. See the warnings.")


@dataclass(frozen=True)
class Comparison:
    """One result over the axes that it depends on."""

    result: Result
    axes: tuple[Axis, ...]
    values: Floats
    """The array has a dimension for each axis, and NaN where a variant lacks the result."""
    rearranged: Booleans
    """Where other parts touch than in the case, in the shape of `values`."""
    dew_point: float | None = None
    """The dew point, °C, beside a surface temperature, if it is the same in all variants."""

    @property
    def main_axis(self) -> int:
        """Return the axis along a chart and across a table: the longest of numbers, or else the longest of names."""
        _, _, position = max((axis.is_numeric, len(axis.values), position) for position, axis in enumerate(self.axes))
        return position

    def table(self) -> StudyTable | None:
        """Lay the values out as a table, or return None if it would be too large to read."""
        row_axes = list(self.axes)
        values = np.vectorize(self.result.figure, otypes=[object])(self.values)
        notes = []
        if self.rearranged.any():
            values[self.rearranged] += REARRANGED
            notes.append(describe_rearranged())
        main = self.axes[self.main_axis]
        if len(row_axes) > 1 and main.key != VARIANT and len(main.values) <= _MOST_COLUMNS:
            del row_axes[self.main_axis]
            title = translate("{result}, by {key}", result=self.result.heading, key=main.name)
            columns = [main.label(index) for index in range(len(main.values))]
            values = np.moveaxis(values, self.main_axis, -1)
        else:
            title = self.result.heading
            columns = [title]
            values = values[..., None]
        if values.size > _MOST_ROWS * len(columns):
            return None
        points = np.ndindex(values.shape[:-1])
        rows = [[*point_labels(row_axes, point), *values[point]] for point in points]
        return StudyTable(title, [*(axis.name for axis in row_axes), *columns], rows, len(row_axes), notes)


def headline_results(rows: Rows) -> list[Result]:
    """Choose, among the results that any variant has, those that a designer compares first."""
    columns = rows.columns
    warm_sides = [key.removesuffix(".temperature_factor") for key in columns if key.endswith(".temperature_factor")]
    surfaces = [f"{side}.min_surface_temperature" for side in warm_sides[:_MOST_OF_A_KIND]]
    surfaces += [key.replace("steady.environments", "transient.totals", 1) for key in surfaces]
    probes = [key for key in columns if key.startswith("steady.probes.")][:_MOST_OF_A_KIND]
    # The R of a junction depends on how much of each element was drawn.
    leading = _LEADING[1:] if any(key.startswith("steady.bridge.") for key in columns) else _LEADING
    keys = [key for key in (*leading, *surfaces, *probes, *_TRAILING) if key in columns]
    return [Result.at(key) for key in keys or columns[:1]]


def compare_results(rows: Rows, results: list[Result]) -> list[Comparison]:
    """Make a comparison of each result that differs between the variants."""
    axes = rows.plan.axes
    arrays = {result: np.full(rows.plan.shape, np.nan) for result in results}
    dew_points: dict[Result, set[float | None]] = {result: set() for result in results}
    for point, record in rows:
        for result in results if record.figures else ():
            if (value := look_up(record.figures, result.key)) is not None:
                arrays[result][point] = value
            surface, _, name = result.key.rpartition(".")
            if name == "min_surface_temperature" and len(dew_points[result]) < 2:
                dew_points[result].add(look_up(record.figures, f"{surface}.dew_point"))
    rearranged = np.zeros(rows.plan.shape, bool)
    for point in rows.rearranged:
        rearranged[point] = True
    comparisons = []
    for result, values in arrays.items():
        constant = tuple(position for position in range(len(axes)) if not _varies(values, position))
        if varying := tuple(axis for position, axis in enumerate(axes) if position not in constant):
            dew_point = dew_points[result].pop() if len(dew_points[result]) == 1 else None
            # fmax skips NaN, so any variant that has the result stands for all along a constant axis.
            reduced = np.fmax.reduce(values, constant)
            comparisons.append(Comparison(result, varying, reduced, np.asarray(rearranged.any(constant)), dew_point))
    return comparisons


def _varies(values: Floats, axis: int) -> bool:
    """Tell whether the values differ along an axis by more than round-off."""
    highest = np.fmax.reduce(values, axis)
    return bool(np.any(highest - np.fmin.reduce(values, axis) > _ROUND_OFF * (1 + np.abs(highest))))
