"""A measured series, and the mending that weather and logger files both need."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.i18n import translatable, translate, translate_plural
from coldbridge.reading.text import excerpt, file_error
from coldbridge.reading.units import time_in_words

_BRIDGED = translatable('{0} of {1} values of "{2}" are missing or out of range ({3}; {4}) and were bridged linearly')
_HELD = translatable(
    '{0} of {1} values of "{2}" are missing or out of range ({3}; {4}) and were bridged linearly, or held at the ends'
)


@dataclass(frozen=True, eq=False)
class Record:
    """Finite values at rising times, to be taken as linear in between."""

    times: Floats
    """s."""
    values: Floats
    """°C, % or W/m²."""
    start: datetime | None
    """The calendar moment of t = 0 on the file's own clock, if the file has dates."""
    warnings: tuple[str, ...]
    column: str
    """The name of the column or sensor that was read."""


def usual_step(times: Floats) -> float:
    """The median of the steps forward, in s; 0 if there is none."""
    steps = np.diff(times)
    steps = steps[steps > 0]
    return float(np.quantile(steps, 0.5, method="lower")) if steps.size else 0.0


def name_lines(lines: Sequence[int] | Integers) -> str:
    """Such as "line 7" or "lines 7, 8, 9 and 40 more"."""
    listed = ", ".join(map(str, lines[:3]))
    if len(lines) > 3:
        return translate("lines {0} and {1} more", listed, len(lines) - 3)
    return translate_plural("line {1}", "lines {1}", len(lines), listed)


def mend(
    path: Path, column: str, times: Floats, values: Floats, cells: Sequence[str], lines: Integers
) -> tuple[Floats, Floats, list[str]]:
    """Sort rows, drop repeats and bridge NaN. Return the times in s, the values and warnings.

    `cells` is the text of each value and `lines` its line in the file.
    """
    if np.isnan(values).all():
        message = f'column "{column}" holds no usable value: "{excerpt(cells[0])}" is missing or out of range'
        raise file_error(path, message, int(lines[0]))
    warnings = []
    # Of rows with one time, the first that has a value is kept.
    order = np.lexsort((lines, np.isnan(values), times))
    first = np.diff(times[order], prepend=-np.inf) > 0
    kept, repeated = order[first], order[~first]
    if repeated.size:
        twins = kept[np.cumsum(first) - 1][~first]
        conflicts = repeated[np.abs(values[repeated] - values[twins]) > 0]
        if conflicts.size > max(2, times.size / 3):
            message = (
                f"{conflicts.size} rows repeat a time with another value; keep one sensor to a column, "
                "and save the times in full, with their seconds"
            )
            raise file_error(path, message, int(lines[conflicts].min()))
        warnings.append(translate("rows that repeat a time were dropped ({0})", name_lines(np.sort(lines[repeated]))))
    if (early := kept[:-1][np.diff(kept) < 0]).size:
        warnings.append(translate("rows out of order were sorted by time ({0})", name_lines(np.sort(lines[early]))))
    if kept.size < 2:
        raise file_error(path, "the file holds only one moment; a series needs two or more", int(lines[0]))

    times, values, lines = times[kept], values[kept], lines[kept]
    if (missing := np.isnan(values)).any():
        codes = dict.fromkeys(cells[row].strip() for row in kept[missing][:1000])
        shown = ", ".join(f'"{excerpt(code, 20)}"' if code else "empty" for code in list(codes)[:4])
        message = _HELD if missing[0] or missing[-1] else _BRIDGED
        warnings.append(translate(message, missing.sum(), missing.size, column, shown, name_lines(lines[missing])))
        values[missing] = np.interp(times[missing], times[~missing], values[~missing])
    warnings += _gaps(times, lines)
    return times, values, warnings


def sentences(path: Path, warnings: Sequence[str]) -> tuple[str, ...]:
    """Warnings with the name of the file that they are about."""
    return tuple(translate("{0}: {1}.", path.name, warning) for warning in warnings)


def _gaps(times: Floats, lines: Integers) -> list[str]:
    steps, step = np.diff(times), usual_step(times)
    # A table with uneven times is meant that way, so only a far longer step is a gap in it.
    regular = np.mean(np.abs(steps - step) < 0.1 * step) >= 0.5
    gaps = np.flatnonzero(steps > (1.5 if regular else 10) * step)
    if not gaps.size:
        return []
    longest = steps.argmax()
    return [
        translate_plural(
            "a gap was bridged linearly; it is {1}, before line {2}, where the usual step is {3}",
            "{0} gaps were bridged linearly; the longest is {1}, before line {2}, where the usual step is {3}",
            gaps.size,
            time_in_words(steps[longest]),
            lines[longest + 1],
            time_in_words(step),
        )
    ]
