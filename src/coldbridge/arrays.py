"""Names for the kinds of array that pass between the stages, and two ways to index them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]


def evenly(count: int, most: int) -> Integers:
    """Of so many places, at most `most`, evenly spread from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def numbered(counts: Integers) -> tuple[Integers, Integers]:
    """For groups of these sizes: the group of each member, and its number within it."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]
