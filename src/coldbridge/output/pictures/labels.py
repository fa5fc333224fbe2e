"""Labels that are placed so that none covers another or leaves its axes."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from coldbridge.arrays import Floats, Integers, enumerate_groups
from coldbridge.output.palette import INK
from coldbridge.output.pictures.canvas import Box
from coldbridge.output.pictures.lettering import SMALL, style, text_width

_CELL = 0.02
"""Inches. Space is booked on a grid of square cells of this size."""
_LEADER_ANGLES = np.radians([35, 145, -35, -145, 90, -90, 0, 180])
"""A leader is the line from a point to its label. These directions are tried in turn."""
_LEADER_DIRECTIONS = np.column_stack([np.cos(_LEADER_ANGLES), np.sin(_LEADER_ANGLES)])
_LEADER_LENGTHS = (0.1, 0.2, 0.35, 0.55)
"""Inches."""


class Labels:
    """The labels of axes whose limits are final. Points are in the units of the axes."""

    def __init__(self, axes: Axes, box: Box) -> None:
        self.axes = axes
        self._origin, far_corner = np.transpose([axes.get_xlim(), axes.get_ylim()])
        self._size = box.size
        self._scale = self._size / (far_corner - self._origin)
        self._is_taken = np.zeros(np.ceil(self._size / _CELL).astype(int) + 1, bool)
        self._has_line = np.zeros_like(self._is_taken)

    def to_inches(self, points: Floats) -> Floats:
        """Convert points to inches from the lower left corner."""
        return np.asarray((points - self._origin) * self._scale)

    def visible(self, points: Floats) -> Floats:
        """Select the points that lie within the axes."""
        inches = self.to_inches(points)
        return np.asarray(points[((inches >= 0) & (inches <= self._size)).all(axis=1)])

    def sample(self, segments: Floats, step: float = _CELL) -> Floats:
        """Return visible points about `step` inches apart on segments, which are [segment, end, axis]."""
        spans = segments[:, 1] - segments[:, 0]
        counts = np.clip(np.linalg.norm(spans * self._scale, axis=1) / step, 0, 2000).astype(int) + 1
        segment, position = enumerate_groups(counts)
        fractions = (position + 0.5) / counts[segment]
        return self.visible(segments[segment, 0] + fractions[:, None] * spans[segment])

    def avoid(self, segments: Floats) -> None:
        """Keep labels off these segments wherever there is another place."""
        self._has_line[tuple(self._cells_under(segments).T)] = True

    def avoid_curve(self, x: Floats, y: Floats) -> None:
        """Keep labels off a curve in the same way. NaN marks a gap in it."""
        points = np.column_stack([x, y])
        segments = np.stack([points[:-1], points[1:]], axis=1)
        self.avoid(segments[np.isfinite(segments).all(axis=(1, 2))])

    def reserve(self, point: Floats) -> None:
        """Keep labels off the marker at a point."""
        if cells := self._cells_in_rectangle(self.to_inches(point), np.full(2, 0.05)):
            self._is_taken[cells] = True

    def put_on(self, text: str, places: Floats, over_lines: bool = False, size: float = SMALL, **keywords: Any) -> bool:
        """Centre a label on the first of the places that is free, and tell whether there was one."""
        half_size = _half_size(text, size)
        for place in places:
            if self._claim(self.to_inches(place), half_size, over_lines):
                self._write(text, place, size=size, **keywords)
                return True
        return False

    def insist_on(self, text: str, places: Floats, **keywords: Any) -> None:
        """Centre a label on one of the places, and cover a line with it if there is no other way."""
        if not self.put_on(text, places, **keywords):
            self.put_on(text, places, over_lines=True, **keywords)

    def put_beside(self, text: str, point: Floats, leftward: bool = False, gap: float = 0.1, **keywords: Any) -> bool:
        """Put a label at least `gap` inches from a point, with a leader to it. Tell whether there was room."""
        half_size = _half_size(text, SMALL)
        lengths = [length for length in _LEADER_LENGTHS if length >= gap]
        directions = -_LEADER_DIRECTIONS if leftward else _LEADER_DIRECTIONS
        for over_lines, length, direction in product((False, True), lengths, directions):
            end = self.to_inches(point) + length * direction
            centre = end + np.sign(direction.round(6)) * half_size * (1, 0.6)
            leader = np.array([point, self._origin + (end + 0.03 * direction) / self._scale])
            cells = self._cells_under(leader[None])
            # The first few cells lie under the marker of the point itself.
            if not self._is_taken[tuple(cells[5:].T)].any() and self._claim(centre, half_size, over_lines):
                self.axes.plot(*leader.T, color=INK, linewidth=0.6, marker="o", markersize=2, markevery=[0], zorder=7)
                self._is_taken[tuple(cells.T)] = True
                self._write(text, self._origin + centre / self._scale, **keywords)
                return True
        return False

    def _cells_under(self, segments: Floats) -> Integers:
        return (self.to_inches(self.sample(segments)) / _CELL).astype(int)

    def _cells_in_rectangle(self, centre: Floats, half_size: Floats) -> tuple[slice, ...] | None:
        """Return the cells of a rectangle that is given in inches, or None if it leaves the axes."""
        low, high = centre - half_size, centre + half_size
        if low[0] < 0 or low[1] < 0 or high[0] > self._size[0] or high[1] > self._size[1]:
            return None
        return tuple(slice(int(low[axis] / _CELL), int(high[axis] / _CELL) + 1) for axis in (0, 1))

    def _claim(self, centre: Floats, half_size: Floats, over_lines: bool) -> bool:
        """Book a rectangle if it is free, and tell whether it was."""
        cells = self._cells_in_rectangle(centre, half_size)
        if cells is None or self._is_taken[cells].any() or (not over_lines and self._has_line[cells].any()):
            return False
        self._is_taken[cells] = True
        return True

    def _write(self, text: str, place: Floats, **keywords: Any) -> None:
        backing = {"boxstyle": "round,pad=0.13", "facecolor": "white", "edgecolor": "none", "alpha": 0.94}
        self.axes.text(place[0], place[1], text, **style(ha="center", va="center", bbox=backing, zorder=8, **keywords))


def _half_size(text: str, size: float) -> Floats:
    """Return half the width and half the height of a label, in inches."""
    return np.array([text_width(text, size) / 2 + 0.035, 0.62 * size / 72])
