"""Geometrically graded grids in mm, for both sides' fixed meshes."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, log

import numpy as np
from numpy.typing import NDArray

from benchmarks.models import Model

Floats = NDArray[np.float64]


def breaks(model: Model, solids_only: bool = False) -> list[Floats]:
    """Where a box starts or ends, along each axis."""
    boxes = [box for name, box in model.regions if name in model.materials or not solids_only]
    return [np.unique(spans) for spans in zip(*boxes, strict=True)]


@dataclass(frozen=True)
class Grid:
    """Quadrilaterals or hexahedra, at most `first` mm wide at the focus and widening by `growth` at most.

    A span of `whole` mm or less between two of the model's edges stays one cell.
    """

    first: tuple[float, ...]
    growth: float
    whole: float = 0

    def axes(self, model: Model, solids_only: bool = False) -> list[Floats]:
        return [self._lines(*each) for each in zip(breaks(model, solids_only), model.focus, self.first, strict=True)]

    def _lines(self, edges: Floats, focus: tuple[float, ...], first: float) -> Floats:
        lines = list(edges)
        for low, high in pairwise(edges):
            ends = [(end, sign) for end, sign in ((low, 1), (high, -1)) if end in focus]
            if not ends or high - low <= max(first, self.whole):
                continue
            reach = (high - low) / len(ends)
            count = max(1, ceil(log(reach / first) / log(self.growth)) + 1)
            distances = np.geomspace(first, reach, count)[:-1]
            lines += [end + sign * distance for end, sign in ends for distance in distances]
            if len(ends) == 2:
                lines.append(low + reach)
        return np.sort(lines)
