"""A measured series, and the repairs that weather and logger files both need."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Literal

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.i18n import Notice, translate, translate_plural
from coldbridge.reading.text import excerpt, file_error
from coldbridge.reading.units import describe_duration

Quantity = Literal[
    "temperature", "humidity", "irradiance", "heat-flux", "wind-speed", "film-coefficient", "heat-source"
]
UnitOrigin = Literal["case", "file", "format", "assumed"]
"""Where a unit comes from: the key `unit`, the file's own words, the rules of its format, or none of these."""

_CONFLICTING_SHARE = 1 / 3
"""If more rows than this contradict an earlier one, it is no accident: two sensors in one column make it a half."""
_STEP_JITTER = 0.1
"""A step that differs from the usual one by less than this share is regular. A judgement."""
_REGULAR_SHARE = 0.5
"""A log is regular if at least this share of its steps are. With fewer, the usual step is not the rule."""
_GAP_IN_REGULAR_LOG, _GAP_IN_UNEVEN_LOG = 1.5, 10
"""A step is a gap if it is longer than so many usual steps.

One lost row of a regular log makes a step of 2. An uneven table is meant that way, so only a far longer step counts.
"""


@dataclass(frozen=True, eq=False)
class Record:
    """Finite values at rising times, to be taken as linear in between."""

    times: Floats
    """The times in s."""
    values: Floats
    """The values in °C, %, W/m², m/s, W/(m²·K) or W/m³."""
    start: datetime | None = None
    """The calendar moment of t = 0 on the file's own clock, if the file has dates."""
    warnings: tuple[Notice, ...] = ()
    column: str = ""
    """The name of the column or sensor that was read."""
    quantity: Quantity | None = None
    """What a file's values were read as, such as "irradiance"."""
    file_unit: str = ""
    """The unit in which the file's numbers were taken, such as "0.1 °C"."""
    unit_origin: UnitOrigin = "format"
    is_weather: bool = False
    """Whether the values are those of a typical year, which fits any year."""
    is_from_wind: bool = False
    """Whether the values are a film coefficient that was derived from the file's wind speed."""
    has_held_ends: bool = False
    """Whether the first and the last point are no rows, but carry the means of intervals to the ends of the file."""
    stated_means: Floats | None = None
    """The monthly means from January on, if the file's rows are such means."""
    zone: float | None = None
    """How far the clock of `start` is ahead of UTC, in s, if the file says so."""
    is_off_local_time: bool = False
    """Whether that clock is UTC or changes within the file, so that it may not be the clock of a schedule."""
    first_clock: float | None = None
    """The time of day of the first row, in s, if the file has such times but no dates."""


def film_in_wind(wind: Record) -> Record:
    """Return the convective coefficient h = 4 + 4v of ISO 6946, in W/(m²·K), for a wind speed v in m/s."""
    return replace(wind, values=4 + 4 * wind.values, quantity="film-coefficient", is_from_wind=True, stated_means=None)


def usual_step(times: Floats) -> float:
    """Return the median of the steps forward, in s, or 0 if there is none."""
    steps = np.diff(times)
    steps = steps[steps > 0]
    return float(np.quantile(steps, 0.5, method="lower")) if steps.size else 0.0


def is_regular(times: Floats) -> bool:
    """Say whether most of the steps between rising times are the usual one."""
    step = usual_step(times)
    return bool(np.mean(np.abs(np.diff(times) - step) < _STEP_JITTER * step) >= _REGULAR_SHARE)


def name_lines(lines: Sequence[int] | Integers) -> str:
    """List the first few line numbers, as in "line 7" or "lines 7, 8, 9 and 40 more"."""
    listed = ", ".join(map(str, lines[:3]))
    if len(lines) > 3:
        return translate("lines {lines} and {count} more", lines=listed, count=len(lines) - 3)
    return translate_plural("line {lines}", "lines {lines}", len(lines), lines=listed)


def name_file(path: Path, warnings: Sequence[Notice]) -> tuple[Notice, ...]:
    """Put the name of the file before each warning."""
    return tuple(warning.within("{file}: {warning}", file=path.name) for warning in warnings)


def repair(
    path: Path, column: str, times: Floats, values: Floats, cells: Sequence[str], lines: Integers
) -> tuple[Floats, Floats, list[Notice]]:
    """Sort the rows, drop repeated times and interpolate over NaN. Return the times in s, the values and warnings.

    `cells` holds the text of each value, and `lines` its line in the file.
    """
    if np.isnan(values).all():
        message = f'column "{column}" holds no usable value: "{excerpt(cells[0])}" is missing or out of range'
        message += "; check the column and its unit"
        raise file_error(path, message, int(lines[0]))
    kept, repeated = _sort_rows(path, times, values, lines)
    warnings = [*_order_warnings(kept, repeated, lines)]
    times, values, lines = times[kept], values[kept], lines[kept]
    missing = np.isnan(values)
    if missing.any():
        examples = list(dict.fromkeys(cells[row].strip() for row in kept[missing][:1000]))[:4]
        warning = Notice(
            "missing-values",
            '{count} of {total} values of "{column}" are missing or out of range ({examples}; {lines}). '
            "They were bridged linearly, or held at the ends of the series. Fill them in if that is too rough.",
            count=missing.sum(),
            total=missing.size,
            column=column,
            examples=", ".join(f'"{excerpt(cell, 20)}"' if cell else "empty" for cell in examples),
            lines=name_lines(lines[missing]),
        )
        warnings.append(warning)
        values[missing] = np.interp(times[missing], times[~missing], values[~missing])
    return times, values, [*warnings, *_gap_warnings(times, lines)]


def _sort_rows(path: Path, times: Floats, values: Floats, lines: Integers) -> tuple[Integers, Integers]:
    """Return the rows to keep, in order of time, and those to drop. Of rows with one time, the first value is kept."""
    order = np.lexsort((lines, np.isnan(values), times))
    is_first = np.diff(times[order], prepend=-np.inf) > 0
    kept, repeated = order[is_first], order[~is_first]
    originals = kept[np.cumsum(is_first) - 1][~is_first]
    conflicts = repeated[np.abs(values[repeated] - values[originals]) > 0]
    if conflicts.size > max(2, _CONFLICTING_SHARE * times.size):
        advice = (
            "keep one sensor to a column, and save the times in full, with their seconds; "
            "if they stand in several columns, name these year, month, day, hour and minute"
        )
        message = f"{conflicts.size} rows repeat a time with another value; {advice}"
        raise file_error(path, message, int(lines[conflicts].min()))
    if kept.size < 2:
        raise file_error(path, "the file holds only one moment; a series needs two or more", int(lines[0]))
    return kept, repeated


def _order_warnings(kept: Integers, repeated: Integers, lines: Integers) -> Iterator[Notice]:
    if repeated.size:
        yield Notice(
            "repeated-times",
            "Rows that repeat a time were dropped ({lines}). Correct their times, or delete them from the file.",
            lines=name_lines(np.sort(lines[repeated])),
        )
    misplaced = kept[:-1][np.diff(kept) < 0]
    if misplaced.size:
        yield Notice(
            "unsorted-times",
            "Some rows were out of order, and were sorted by time ({lines}). Check that their times are right.",
            lines=name_lines(np.sort(lines[misplaced])),
        )


def _gap_warnings(times: Floats, lines: Integers) -> Iterator[Notice]:
    """Warn of steps that are much longer than the usual one."""
    steps, step = np.diff(times), usual_step(times)
    gap_count = np.sum(steps > (_GAP_IN_REGULAR_LOG if is_regular(times) else _GAP_IN_UNEVEN_LOG) * step)
    if gap_count:
        yield Notice(
            "gap-in-series",
            "Gaps between rows were bridged linearly ({count} in all). The longest is {gap}, before line {line}, "
            "where the usual step is {step}. Add the missing rows if that is too rough.",
            count=gap_count,
            gap=describe_duration(steps.max()),
            line=lines[steps.argmax() + 1],
            step=describe_duration(step),
        )
