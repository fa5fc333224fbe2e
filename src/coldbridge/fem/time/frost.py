"""The greatest depth to which a solid ever freezes, from the lowest temperature that each node reaches."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.space import Space

_POINTS_ON_A_LINE = 33
"""The points between two nodes at which the field is read. Linear interpolation between them errs by 1/1000 of what
it would between the nodes."""


@dataclass(frozen=True)
class Frost:
    """The lowest temperatures of a run in some cells."""

    space: Space
    cells: Integers
    lowest: Floats
    """The lowest temperature that each node of those cells ever has, °C. It is infinite at all other nodes."""
    down: Floats
    """The direction in which the depth is measured, from the first point of the cells."""

    def depth(self, threshold: float = 0.0) -> float:
        """Return the greatest depth of a point that was ever colder than the threshold, m."""
        nodes = self.space.nodes[self.cells]
        depths = self.space.points[nodes] @ self.down
        depths, values = depths - depths.min(), self.lowest[nodes] - threshold
        deepest = float(depths[values < 0].max(initial=0))
        is_crossed = (values < 0).any(axis=1) & (depths.max(axis=1) > deepest)
        for line in self._lines() if is_crossed.any() else ():
            along, at = values[is_crossed] @ line.T, depths[is_crossed] @ line.T
            cell, point = np.nonzero(np.diff(along < 0))
            shares = along[cell, point] / (along[cell, point] - along[cell, point + 1])
            deepest = (at[cell, point] + shares * (at[cell, point + 1] - at[cell, point])).max(initial=deepest)
        return float(deepest)

    def front_cells(self) -> Integers:
        """Return the cells in which the frost ends at its greatest depth."""
        nodes = self.space.nodes[self.cells]
        depths, is_frozen = self.space.points[nodes] @ self.down, self.lowest[nodes] < 0
        is_deepest = depths.max(axis=1) - depths.min() >= self.depth()
        return np.asarray(self.cells[is_frozen.any(axis=1) & ~is_frozen.all(axis=1) & is_deepest])

    def _lines(self) -> list[Floats]:
        """Return the interpolation to points along the line between each two nodes of a cell, as [point, node]."""
        cell, shares = self.space.cell, np.linspace(0, 1, _POINTS_ON_A_LINE)[:, None]
        lines: list[Floats] = []
        for first, second in combinations(np.ndindex(*cell.shape), 2):
            line = np.ones((len(shares), 1))
            for part, start, end in zip(cell.elements, first, second, strict=True):
                points = (1 - shares) * part.barycentric[start] + shares * part.barycentric[end]
                line = (line[:, :, None] * part.values(points[:, 1:])[:, None]).reshape(len(shares), -1)
            lines.append(line)
        return lines
