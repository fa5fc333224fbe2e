"""The choice of the isotherms to draw."""

import math
from itertools import count

import numpy as np

from coldbridge.arrays import Floats

MOST_LEVELS = 100
"""More isotherms than this would merge in a picture and swell the files. This is a judgement."""
_ROUND_OFF = 1e-6
"""K. A level this near an extreme would trace the noise on a surface of fixed temperature."""


def isotherm_levels(asked: float | tuple[float, ...], low: float, high: float, most: int = MOST_LEVELS) -> Floats:
    """Return the levels between two temperatures, °C.

    `asked` is a list of levels, °C, or a step, K. A step that gives more than `most` is widened 2, 5, 10… times.
    """
    if isinstance(asked, tuple):
        levels = np.unique(np.array(asked, float))
    else:
        steps = (asked * factor * 10.0**power for power in count() for factor in (1, 2, 5))
        step = next(candidate for candidate in steps if high - low <= most * candidate)
        # Adding zero turns -0.0 into 0.0.
        levels = np.round(step * np.arange(math.floor(low / step), math.ceil(high / step) + 1), 9) + 0.0
    return levels[(levels > low + _ROUND_OFF) & (levels < high - _ROUND_OFF)]


def explain_missing_levels(asked: float | tuple[float, ...], low: float, high: float) -> str:
    """Say why the isotherms that are drawn differ from those asked for. Return "" if they do not."""
    if not isinstance(asked, tuple):
        is_too_fine = high - low > MOST_LEVELS * asked
        return f"A step of {asked:g} K gives over {MOST_LEVELS} isotherms, so it is widened." if is_too_fine else ""
    if absent := ", ".join(f"{level:g}" for level in asked if not low <= level <= high):
        return f"{absent} °C is not in the steady field ({low:.1f} to {high:.1f} °C), so it gets no isotherm."
    return ""
