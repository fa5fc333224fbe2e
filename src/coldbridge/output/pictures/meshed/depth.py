"""Hidden-surface removal with a depth buffer (z-buffer), which needs no display and no OpenGL."""

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers, enumerate_groups

_DEPTH_TOLERANCE = 0.02
"""mm. A point this little behind a triangle lies on it. Any real sheet is thicker."""
_PIXELS_PER_BATCH = 2_000_000
"""This bounds the memory that drawing takes."""


class DepthBuffer:
    """Positions are in pixels, whose centres lie at whole numbers. Depth is in mm, and grows toward the eye."""

    def __init__(self, corners: Floats, shape: tuple[int, ...]) -> None:
        """Draw anticlockwise triangles, [triangle, corner, right or up or depth], into (rows, columns) pixels."""
        self._corners = corners
        self._depth_planes = self._fit_planes(corners[:, :, 2])
        self.front = np.full(shape, -1)
        """The triangle that shows in each pixel, or −1 for none."""
        self.depths = np.full(shape, -np.inf)
        """The depth of that triangle in each pixel."""
        nearest = self.depths.ravel()
        triangles, rows, starts, counts = _scan_lines(corners[:, :, :2], shape)
        for batch in np.array_split(np.arange(len(rows)), 1 + counts.sum() // _PIXELS_PER_BATCH):
            run, offset = enumerate_groups(counts[batch])
            triangle, row, column = triangles[batch][run], rows[batch][run], starts[batch][run] + offset
            depths = _evaluate(self._depth_planes, triangle, column, row)
            pixels = row * shape[1] + column
            np.maximum.at(nearest, pixels, depths)
            is_nearest = depths == nearest[pixels]
            self.front.ravel()[pixels[is_nearest]] = triangle[is_nearest]

    def _fit_planes(self, values: Floats) -> Floats:
        """Return a, b and c, as rows, of the a·x + b·y + c that takes these values at each triangle's corners."""
        dx, dy = (self._corners[:, 1:, :2] - self._corners[:, :1, :2]).T
        rise = (values[:, 1:] - values[:, :1]).T
        determinants = dx[0] * dy[1] - dx[1] * dy[0]
        slopes = np.array([rise[0] * dy[1] - rise[1] * dy[0], rise[1] * dx[0] - rise[0] * dx[1]]) / determinants
        return np.vstack([slopes, values[:, 0] - (slopes.T * self._corners[:, 0, :2]).sum(axis=1)])

    def interpolate(self, values: Floats) -> Floats:
        """Interpolate values at the corners, [triangle, corner], to each pixel that shows a triangle."""
        rows, columns = np.nonzero(self.front >= 0)
        return _evaluate(self._fit_planes(values), self.front[rows, columns], columns, rows)

    def is_visible(self, points: Floats) -> Booleans:
        """Test each point against the exact planes in the four pixels around it, so that even a thin sheet hides it."""
        x, y, depth = points.T
        in_front = np.zeros(len(points), bool)
        last_pixel = np.array(self.front.shape[::-1]) - 1
        for shift in ((0, 0), (0, 1), (1, 0), (1, 1)):
            column, row = np.clip(np.floor(points[:, :2]).astype(int) + shift, 0, last_pixel).T
            triangle = self.front[row, column]
            in_front |= (triangle < 0) | (depth >= _evaluate(self._depth_planes, triangle, x, y) - _DEPTH_TOLERANCE)
        return np.asarray(in_front & ((points[:, :2] >= -0.5) & (points[:, :2] <= last_pixel + 0.5)).all(axis=1))

    def visible_parts(self, segments: Floats) -> Floats:
        """Return the visible parts of segments, [segment, end, axis]. Each is tested about every second pixel."""
        spans = segments[:, 1] - segments[:, 0]
        counts = np.clip(np.abs(spans[:, :2]).max(axis=1, initial=0) / 2, 0, 3000).astype(int) + 1
        segment, step = enumerate_groups(counts)
        shows = self.is_visible(segments[segment, 0] + ((step + 0.5) / counts[segment])[:, None] * spans[segment])
        firsts = np.flatnonzero(shows & ((step == 0) | ~np.roll(shows, 1)))
        lasts = np.flatnonzero(shows & ((step == counts[segment] - 1) | ~np.roll(shows, -1)))
        parents = segment[firsts]
        fractions = np.column_stack([step[firsts], step[lasts] + 1]) / counts[parents, None]
        return np.asarray(segments[parents, :1] + fractions[:, :, None] * spans[parents, None])


def _evaluate(planes: Floats, triangles: Integers, x: Floats | Integers, y: Floats | Integers) -> Floats:
    return np.asarray(planes[0][triangles] * x + planes[1][triangles] * y + planes[2][triangles])


def _scan_lines(corners: Floats, shape: tuple[int, ...]) -> tuple[Integers, Integers, Integers, Integers]:
    """Return the triangle, the row, the first column and the length of each run of pixels that a triangle covers."""
    row_count, column_count = shape
    bottom = np.ceil(corners[:, :, 1].min(axis=1)).clip(0, row_count).astype(int)
    top = np.floor(corners[:, :, 1].max(axis=1)).clip(-1, row_count - 1).astype(int)
    triangles, rows = enumerate_groups((top - bottom + 1).clip(0))
    rows += bottom[triangles]
    x, y = corners[triangles].transpose(2, 0, 1)
    dx, dy = (np.roll(corners, -1, axis=1) - corners)[triangles].transpose(2, 0, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = x + (rows[:, None] - y) * dx / dy
    # In an anticlockwise triangle, a side that runs down is the bound on the left.
    left = np.ceil(np.where(dy < 0, crossings, -np.inf).max(axis=1) - 1e-7).clip(0, column_count).astype(int)
    right = np.floor(np.where(dy > 0, crossings, np.inf).min(axis=1) + 1e-7).clip(-1, column_count - 1).astype(int)
    return triangles, rows, left, (right - left + 1).clip(0)
