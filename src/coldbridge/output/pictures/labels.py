"""Labels placed so that none covers another or leaves its axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from coldbridge.arrays import Floats, numbered
from coldbridge.output.palette import INK
from coldbridge.output.pictures.canvas import Box
from coldbridge.output.pictures.lettering import SMALL, style, width_of

_CELL = 0.02
"""Inches; the resolution at which space is booked."""
_TURNS = np.radians([35, 145, -35, -145, 90, -90, 0, 180])
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])


class Labels:
    """For axes whose limits are final. Points are in the axes' own units."""

    def __init__(self, axes: Axes, box: Box) -> None:
        self.axes = axes
        limits = np.transpose([axes.get_xlim(), axes.get_ylim()])
        self._origin, self._size = limits[0], np.array([box.width, box.height])
        self._scale = self._size / (limits[1] - limits[0])
        shape = np.ceil(self._size / _CELL).astype(int) + 1
        self._taken, self._lines = np.zeros(shape, bool), np.zeros(shape, bool)

    def inches(self, points: Floats) -> Floats:
        """From the lower left corner."""
        return np.asarray((points - self._origin) * self._scale)

    def visible(self, points: Floats) -> Floats:
        inches = self.inches(points)
        return np.asarray(points[((inches >= 0) & (inches <= self._size)).all(axis=1)])

    def along(self, segments: Floats, step: float = _CELL) -> Floats:
        """The visible ones of points about `step` inches apart on [segment, end, axis]."""
        spans = segments[:, 1] - segments[:, 0]
        counts = np.clip(np.linalg.norm(spans * self._scale, axis=1) / step, 0, 2000).astype(int) + 1
        rows, numbers = numbered(counts)
        shares = (numbers + 0.5) / counts[rows]
        return self.visible(segments[rows, 0] + shares[:, None] * spans[rows])

    def avoid(self, segments: Floats) -> None:
        """Keep labels off these lines wherever there is another place."""
        self._lines[tuple((self.inches(self.along(segments)) / _CELL).astype(int).T)] = True

    def reserve(self, point: Floats, radius: float = 0.05) -> None:
        """Keep labels off a marker."""
        if (cells := self._cells(self.inches(point), np.array([radius, radius]))) is not None:
            self._taken[cells] = True

    def on(self, words: str, places: Floats, *, over_lines: bool = False, size: float = SMALL, **keywords: Any) -> bool:
        """Centre a label on the first of some places that is free, and tell whether one was."""
        half = _half_size(words, size)
        for place in places:
            if self._claim(self.inches(place), half, over_lines):
                self._write(words, place, size, keywords)
                return True
        return False

    def beside(
        self,
        words: str,
        point: Floats,
        *,
        leftward: bool = False,
        least: float = 0.1,
        size: float = SMALL,
        **keywords: Any,
    ) -> bool:
        """Put a label near a point with a line to it, and tell whether there was room. `least` is in inches."""
        half, start = _half_size(words, size), self.inches(point)
        for over_lines in (False, True):
            for reach in (own for own in (0.1, 0.2, 0.35, 0.55) if own >= least):
                for direction in _DIRECTIONS * (-1 if leftward else 1):
                    end = start + reach * direction
                    centre = end + np.sign(direction.round(6)) * half * (1, 0.6)
                    line = np.array([point, self._origin + (end + 0.03 * direction) / self._scale])
                    way = (self.inches(self.along(line[None])) / _CELL).astype(int)
                    # The first few cells lie under the point's own marker.
                    if not self._taken[tuple(way[5:].T)].any() and self._claim(centre, half, over_lines):
                        self.axes.plot(
                            *line.T, color=INK, linewidth=0.6, marker="o", markersize=2, markevery=[0], zorder=7
                        )
                        self._taken[tuple(way.T)] = True
                        self._write(words, self._origin + centre / self._scale, size, keywords)
                        return True
        return False

    def _cells(self, centre: Floats, half: Floats) -> tuple[slice, slice] | None:
        low, high = centre - half, centre + half
        if low[0] < 0 or low[1] < 0 or high[0] > self._size[0] or high[1] > self._size[1]:
            return None
        return slice(int(low[0] / _CELL), int(high[0] / _CELL) + 1), slice(
            int(low[1] / _CELL), int(high[1] / _CELL) + 1
        )

    def _claim(self, centre: Floats, half: Floats, over_lines: bool) -> bool:
        cells = self._cells(centre, half)
        if cells is None or self._taken[cells].any() or (not over_lines and self._lines[cells].any()):
            return False
        self._taken[cells] = True
        return True

    def _write(self, words: str, place: Floats, size: float, keywords: dict[str, Any]) -> None:
        backing = {"boxstyle": "round,pad=0.13", "facecolor": "white", "edgecolor": "none", "alpha": 0.94}
        self.axes.text(
            place[0], place[1], words, **style(size, ha="center", va="center", bbox=backing, zorder=8, **keywords)
        )


def _half_size(words: str, size: float) -> Floats:
    return np.array([width_of(words, size) / 2 + 0.035, 0.62 * size / 72])
