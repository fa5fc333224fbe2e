"""What is in front: triangles drawn into a depth buffer, with no display and no OpenGL."""

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers, numbered

_SAME = 0.02
"""mm: a point this little behind a triangle lies on it."""
_AT_ONCE = 2_000_000


class DepthBuffer:
    """Positions are in pixels, whose centres lie at whole numbers. Depth is in mm, toward the eye."""

    def __init__(self, corners: Floats, shape: tuple[int, int]) -> None:
        """`corners` is [triangle, corner, right or up or depth], each anticlockwise, and `shape` rows and columns."""
        self._corners = corners
        self._planes = self.planes(corners[:, :, 2])
        self.front = np.full(shape, -1)
        """The triangle that shows in each pixel; −1 for none."""
        nearest, front = np.full(self.front.size, -np.inf), self.front.ravel()
        triangles, rows, starts, counts = _spans(corners[:, :, :2], shape)
        for batch in np.array_split(np.arange(len(rows)), 1 + counts.sum() // _AT_ONCE):
            span, offset = numbered(counts[batch])
            own, row, column = triangles[batch][span], rows[batch][span], starts[batch][span] + offset
            depths, pixels = _at(self._planes, own, column, row), row * shape[1] + column
            np.maximum.at(nearest, pixels, depths)
            is_nearest = depths == nearest[pixels]
            front[pixels[is_nearest]] = own[is_nearest]

    def planes(self, values: Floats) -> Floats:
        """[right or up or 1, triangle]: the linear function with these values at each one's corners."""
        (x, y), rise = (self._corners[:, 1:, :2] - self._corners[:, :1, :2]).T, (values[:, 1:] - values[:, :1]).T
        slopes = np.array([rise[0] * y[1] - rise[1] * y[0], rise[1] * x[0] - rise[0] * x[1]]) / (
            x[0] * y[1] - x[1] * y[0]
        )
        return np.vstack([slopes, values[:, 0] - (slopes.T * self._corners[:, 0, :2]).sum(axis=1)])

    def image(self, values: Floats) -> Floats:
        """In each pixel that shows a triangle, from values at the corners."""
        rows, columns = np.nonzero(self.front >= 0)
        return _at(self.planes(values), self.front[rows, columns], columns, rows)

    def shows(self, points: Floats) -> Booleans:
        """Each is tested against the very planes in the pixels round it, so even a thin sheet hides what is behind."""
        shown = np.zeros(len(points), bool)
        last = np.array(self.front.shape[::-1]) - 1
        for shift in ((0, 0), (0, 1), (1, 0), (1, 1)):
            column, row = np.clip(np.floor(points[:, :2]).astype(int) + shift, 0, last).T
            own = self.front[row, column]
            shown |= (own < 0) | (points[:, 2] >= _at(self._planes, own, points[:, 0], points[:, 1]) - _SAME)
        return np.asarray(shown & ((points[:, :2] >= -0.5) & (points[:, :2] <= last + 0.5)).all(axis=1))

    def visible(self, segments: Floats) -> Floats:
        """[segment, end, axis]: the stretches of these that show."""
        spans = segments[:, 1] - segments[:, 0]
        counts = np.clip(np.abs(spans[:, :2]).max(axis=1, initial=0) / 2, 0, 3000).astype(int) + 1
        own, number = numbered(counts)
        shown = self.shows(segments[own, 0] + ((number + 0.5) / counts[own])[:, None] * spans[own])
        firsts = np.flatnonzero(shown & ((number == 0) | ~np.roll(shown, 1)))
        lasts = np.flatnonzero(shown & ((number == counts[own] - 1) | ~np.roll(shown, -1)))
        shares, own = np.column_stack([number[firsts], number[lasts] + 1]) / counts[own[firsts], None], own[firsts]
        return np.asarray(segments[own, :1] + shares[:, :, None] * spans[own, None])


def _at(planes: Floats, triangles: Integers, right: Floats | Integers, up: Floats | Integers) -> Floats:
    return np.asarray(planes[0][triangles] * right + planes[1][triangles] * up + planes[2][triangles])


def _spans(corners: Floats, shape: tuple[int, int]) -> tuple[Integers, Integers, Integers, Integers]:
    """Each run of pixels that a triangle covers: the triangle, the row, the first column, and how many."""
    lowest = np.ceil(corners[:, :, 1].min(axis=1)).clip(0, shape[0]).astype(int)
    triangles, rows = numbered(
        (np.floor(corners[:, :, 1].max(axis=1)).clip(-1, shape[0] - 1).astype(int) - lowest + 1).clip(0)
    )
    rows += lowest[triangles]
    starts, sides = corners[triangles], (np.roll(corners, -1, axis=1) - corners)[triangles]
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = starts[:, :, 0] + (rows[:, None] - starts[:, :, 1]) * sides[:, :, 0] / sides[:, :, 1]
    # Anticlockwise, a side that runs down bounds the triangle on the left.
    left = np.ceil(np.where(sides[:, :, 1] < 0, crossings, -np.inf).max(axis=1) - 1e-7).clip(0, shape[1]).astype(int)
    right = (
        np.floor(np.where(sides[:, :, 1] > 0, crossings, np.inf).min(axis=1) + 1e-7).clip(-1, shape[1] - 1).astype(int)
    )
    return triangles, rows, left, (right - left + 1).clip(0)
