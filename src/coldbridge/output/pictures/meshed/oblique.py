"""Surfaces seen at a slant, with what is hidden left out."""

from typing import Any

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.output.palette import INK, MUTED
from coldbridge.output.pictures.canvas import DOTS_PER_INCH, Box, Canvas
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import style
from coldbridge.output.pictures.meshed.cut import level_line, rims
from coldbridge.output.pictures.meshed.depth import DepthBuffer
from coldbridge.output.pictures.meshed.view import COLDEST, draw_segments
from coldbridge.output.pictures.scale import Scale

_CREASE = 0.8
"""The cosine of the angle between two triangles from which their edge is drawn."""
_LIGHT = np.array([-0.35, 0.6, 0.72])
"""From the upper left, as the eye sees it."""


def eye_for(facing: Floats, extent: Floats, flat: bool = False) -> Floats:
    """[right, up, toward the eye; axis] for a surface whose outward normals add up to `facing`.

    z is up, unless the model is so long that way that it fits better lying down.
    """
    size = np.abs(facing) / max(float(np.abs(facing).max()), 1e-12)
    toward = (
        np.where(facing < -1e-9, -1, 1)
        * np.maximum(size, (0.9, 0.6, 0.75) if flat else (0.55, 0.45, 0.5))
        * (1, 0.85, 0.9)
    )
    toward /= np.linalg.norm(toward)
    right = np.cross((1, 0, 0) if extent[2] > 1.9 * extent[:2].max() and size[1] == 1 else (0, 0, 1), toward)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(toward, right), toward])


def outward(corners: Floats, triangles: Integers, within: Floats) -> Integers:
    """The triangles, each anticlockwise as seen from the side away from its point `within`."""
    first, second, third = corners.transpose(1, 0, 2)
    is_inward = (np.cross(second - first, third - first) * (first - within)).sum(axis=1) < 0
    return np.where(is_inward[:, None], triangles[:, ::-1], triangles)


def creases(points: Floats, triangles: Integers, labels: Integers | None = None) -> Floats:
    """[edge, end, axis]: the surface's rim, its sharp edges, and where its label changes."""
    corners = points[triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    edges, owners = rims(triangles, np.arange(len(triangles)))
    _, first, same, counts = np.unique(
        edges.astype(np.int64) @ (len(points), 1), return_index=True, return_inverse=True, return_counts=True
    )
    others = owners[first[same]]
    sharp = (counts[same] == 1) | (np.abs((normals[owners] * normals[others]).sum(axis=1)) < _CREASE)
    return np.asarray(points[edges[sharp if labels is None else sharp | (labels[owners] != labels[others])]])


class Oblique:
    """Triangles, anticlockwise from outside, on points in mm. It shows `frame`'s points, or else them all."""

    def __init__(
        self, sheet: Canvas, box: Box, points: Floats, triangles: Integers, eye: Floats, frame: Floats | None = None
    ) -> None:
        seen, self._eye = (points if frame is None else frame) @ eye[:2].T, eye
        size = (DOTS_PER_INCH * np.array([box.width, box.height])).round().astype(int)
        self._scale = float(((size - 0.25 * DOTS_PER_INCH) / np.maximum(np.ptp(seen, axis=0), 1e-9)).min())
        self._origin = (seen.min(axis=0) + seen.max(axis=0)) / 2 - size / 2 / self._scale
        self.axes = sheet.axes(box)
        self.axes.set(xlim=(-0.5, size[0] - 0.5), ylim=(-0.5, size[1] - 0.5))
        self.axes.set_axis_off()
        self.labels, self._points = Labels(self.axes, box), points
        corners = points[triangles] @ eye.T
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        lengths = np.linalg.norm(normals, axis=1)
        self._facing = np.flatnonzero(normals[:, 2] > 1e-6 * lengths)
        self._triangles = triangles[self._facing]
        self._lit = (normals[self._facing] @ _LIGHT / lengths[self._facing]).clip(0)
        self._buffer = DepthBuffer(self._projected(points)[self._triangles], (size[1], size[0]))

    def _projected(self, points: Floats) -> Floats:
        return np.asarray((points @ self._eye.T - (*self._origin, 0)) * (self._scale, self._scale, 1))

    def _paint(self, colours: Floats) -> None:
        image = np.zeros((*self._buffer.front.shape, 4), np.uint8)
        image[self._buffer.front >= 0] = 255 * colours
        self.axes.imshow(image, origin="lower", interpolation="nearest", aspect="auto", zorder=1)

    def paint_parts(self, colours: Floats) -> None:
        """[triangle, RGBA], shaded."""
        shaded = colours[self._facing]
        shaded[:, :3] = shaded[:, :3] * (0.72 + 0.28 * self._lit[:, None].clip(0, 1))
        self._paint(shaded[self._buffer.front[self._buffer.front >= 0]])

    def paint_temperatures(self, temperatures: Floats, scale: Scale) -> None:
        """Unshaded, so that like temperatures have like colours."""
        bands = np.searchsorted(scale.edges[1:-1], self._buffer.image(temperatures[self._triangles]))
        self._paint(scale.band_colours[bands])

    def draw(self, segments: Floats, colour: str = INK, hides: bool = True, **keywords: Any) -> None:
        """[segment, end, axis], mm."""
        shown = self._buffer.visible(self._projected(segments)) if hides else self._projected(segments)
        draw_segments(self.axes, shown[:, :, :2], colour, zorder=3, **keywords)

    def trace(self, temperatures: Floats, level: float, colour: str, width: float) -> None:
        self.draw(level_line(self._points, self._triangles, temperatures, level)[0], colour, linewidth=width)

    def mark(self, point: Floats, words: str, is_coldest: bool) -> None:
        """One that is hidden is marked only if it is the coldest, and then hollow."""
        place = self._projected(point[None])
        # A point on a screw's flank counts as seen.
        is_seen = self._buffer.shows(place + np.array([0, 0, 8]))[0]
        if len(self.labels.visible(place[:, :2])) and (is_coldest or is_seen):
            if is_coldest:
                self.axes.plot(*place[0, :2], color="white" if is_seen else "none", zorder=7.5, **COLDEST)
                self.labels.reserve(place[0, :2])
            self.labels.beside(words, place[0, :2])

    def draw_axes(self) -> None:
        origin = np.full(2, 0.3 * DOTS_PER_INCH)
        for name, direction in zip("xyz", self._eye[:2].T * 0.22 * DOTS_PER_INCH, strict=True):
            self.axes.plot(
                *np.transpose([origin, origin + direction]), color=MUTED, linewidth=0.8, clip_on=False, zorder=6
            )
            tip = origin + 1.35 * direction
            self.axes.text(tip[0], tip[1], name, **style(colour=MUTED, ha="center", va="center"))
