"""Which isotherms to draw."""

import math
from itertools import count

import numpy as np

from coldbridge.arrays import Floats

MOST_LEVELS = 100
_ROUND_OFF = 1e-6
"""K; a level this near an extreme would trace the noise on a surface of fixed temperature."""


def isotherm_levels(asked: float | tuple[float, ...], low: float, high: float, most: int = MOST_LEVELS) -> Floats:
    """Those between two temperatures, °C. A step that gives more than `most` is widened 2, 5, 10… times."""
    if isinstance(asked, tuple):
        levels = np.unique(np.array(asked, float))
    else:
        steps = (asked * factor * 10.0**power for power in count() for factor in (1, 2, 5))
        step = next(candidate for candidate in steps if high - low <= most * candidate)
        levels = np.round(step * np.arange(math.floor(low / step), math.ceil(high / step) + 1), 9) + 0.0
    return levels[(levels > low + _ROUND_OFF) & (levels < high - _ROUND_OFF)]


def departure(asked: float | tuple[float, ...], low: float, high: float) -> str:
    """Why the isotherms drawn are not those asked for; empty if they are."""
    if not isinstance(asked, tuple):
        is_too_fine = high - low > MOST_LEVELS * asked
        return f"{asked:g} K makes over {MOST_LEVELS}, so the step is widened" if is_too_fine else ""
    absent = ", ".join(f"{level:g}" for level in asked if not low <= level <= high)
    return absent and f"{absent} °C is not in the steady field, which runs from {low:.1f} to {high:.1f} °C"
