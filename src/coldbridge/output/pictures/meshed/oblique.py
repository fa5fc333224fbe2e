"""Surfaces seen at a slant in parallel projection, with the hidden parts left out. Lengths are in mm."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from coldbridge.arrays import Floats, Integers, triangle_normals
from coldbridge.case.presentation import Up
from coldbridge.fem.discretisation.space import Facets, Space
from coldbridge.output.palette import MUTED
from coldbridge.output.pictures.canvas import DOTS_PER_INCH, Box, Canvas
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import style
from coldbridge.output.pictures.meshed.cut import boundary_edges, contour_segments
from coldbridge.output.pictures.meshed.depth import DepthBuffer
from coldbridge.output.pictures.meshed.view import draw_segments
from coldbridge.output.pictures.notes import COLDEST_MARKER
from coldbridge.output.pictures.scale import Scale
from coldbridge.output.upright import up_vector

_CREASE_COSINE = 0.8
"""The edge between two triangles is drawn if they meet at more than this angle, about 37°."""
_BARELY_HIDDEN = 8.0
"""mm. A point no further than this behind the surface counts as visible, such as one on the flank of a screw."""
_LIGHT = np.array([-0.35, 0.6, 0.72])
"""The direction toward the light, which is at the upper left as the eye sees it."""


def camera_for(normal: Floats, points: Floats, up: Up | None = None, grazing: bool = False) -> Floats:
    """Choose how to look at a surface with this mean outward normal, at a flat angle if `grazing` is set.

    Return the unit vectors to the right, upward and toward the eye, as rows.
    Without `up`, z is up, unless the model is so long in z that it fits better lying down.
    """
    weights = np.abs(normal) / max(float(np.abs(normal).max()), 1e-12)
    least_weights = (0.9, 0.6, 0.75) if grazing else (0.55, 0.45, 0.5)
    extent = np.ptp(points, axis=0)
    lies_down = extent[2] > 1.9 * extent[:2].max() and weights[1] == 1
    upward = up_vector(up or ("x" if lies_down else "z"))
    # The eye is above the model, unless the surface faces down.
    signs = np.where(np.abs(normal) > 1e-9, np.sign(normal), np.where(upward < 0, -1, 1))
    toward = signs * np.maximum(weights, least_weights) * (1, 0.85, 0.9)
    toward /= np.linalg.norm(toward)
    right = np.cross(upward, toward)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(toward, right), toward])


def outward_triangles(space: Space, groups: Sequence[Facets]) -> tuple[Integers, Integers]:
    """Split facets into triangles that run anticlockwise from outside. Return their nodes, and the cell of each."""
    triangles = np.vstack([facets.nodes[:, facets.side.pieces].reshape(-1, 3) for facets in groups])
    cells = np.concatenate([facets.cells.repeat(len(facets.side.pieces)) for facets in groups])
    corners = space.points[triangles]
    outward = corners[:, 0] - space.points[space.nodes[cells]].mean(axis=1)
    is_inward = (triangle_normals(corners) * outward).sum(axis=1) < 0
    return np.where(is_inward[:, None], triangles[:, ::-1], triangles), cells


def feature_edges(points: Floats, triangles: Integers, parts: Integers | None = None) -> Floats:
    """Return a surface's boundary, its sharp edges and those between different `parts`, as [edge, end, axis]."""
    normals = triangle_normals(points[triangles])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    edges, owners = boundary_edges(triangles, np.arange(len(triangles)))
    keys = edges.astype(np.int64) @ (len(points), 1)
    _, first_copies, distinct, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    partners = owners[first_copies[distinct]]
    is_drawn = (counts[distinct] == 1) | (np.abs((normals[owners] * normals[partners]).sum(axis=1)) < _CREASE_COSINE)
    if parts is not None:
        is_drawn |= parts[owners] != parts[partners]
    return np.asarray(points[edges[is_drawn]])


class ObliqueView:
    """A view of triangles that run anticlockwise from outside. It is scaled so that the points of `frame` fit."""

    def __init__(self, canvas: Canvas, box: Box, points: Floats, triangles: Integers, camera: Floats, frame: Floats):
        self._points, self._camera = points, camera
        framed = frame @ camera[:2].T
        size = (DOTS_PER_INCH * box.size).round().astype(int)
        self._pixels_per_mm = float(((size - 0.25 * DOTS_PER_INCH) / np.maximum(np.ptp(framed, axis=0), 1e-9)).min())
        self._origin = (framed.min(axis=0) + framed.max(axis=0)) / 2 - size / 2 / self._pixels_per_mm
        self.axes = canvas.axes(box)
        self.axes.set(xlim=(-0.5, size[0] - 0.5), ylim=(-0.5, size[1] - 0.5))
        self.axes.set_axis_off()
        self.labels = Labels(self.axes, box)
        normals = triangle_normals(points[triangles] @ camera.T)
        lengths = np.linalg.norm(normals, axis=1)
        self._faces_eye = normals[:, 2] > 1e-6 * lengths
        self._triangles = triangles[self._faces_eye]
        self._illumination = (normals[self._faces_eye] @ _LIGHT / lengths[self._faces_eye]).clip(0, 1)
        self._buffer = DepthBuffer(self._project(points)[self._triangles], (size[1], size[0]))

    def _project(self, points: Floats) -> Floats:
        """Convert points to pixels right and up, and mm toward the eye."""
        scale = (self._pixels_per_mm, self._pixels_per_mm, 1)
        return np.asarray((points @ self._camera.T - (*self._origin, 0)) * scale)

    def _paint(self, palette: Floats, indices: Integers) -> None:
        """Show an image, from each pixel's index into a palette of RGBA colours. An index of −1 leaves it clear."""
        image = (255 * np.vstack([palette, np.zeros(4)])).astype(np.uint8)[indices]
        self.axes.imshow(image, origin="lower", interpolation="nearest", aspect="auto", zorder=1)

    def paint_triangles(self, colours: Floats) -> None:
        """Paint each triangle in its RGBA colour, shaded by Lambert's cosine law."""
        shaded = colours[self._faces_eye]
        shaded[:, :3] *= 0.72 + 0.28 * self._illumination[:, None]
        self._paint(shaded, self._buffer.front)

    def paint_glass(self, triangles: Integers, colours: Floats, opacity: float) -> None:
        """Tint the view with the nearest of some more triangles, in their RGBA colours. They hide nothing."""
        corners = self._project(self._points)[triangles]
        normals = triangle_normals(self._points[triangles] @ self._camera.T)
        lengths = np.linalg.norm(normals, axis=1)
        faces_eye = normals[:, 2] > 1e-6 * lengths
        glass = DepthBuffer(corners[faces_eye], self._buffer.front.shape)
        shaded = colours[faces_eye]
        shaded[:, :3] *= 0.72 + 0.28 * (normals[faces_eye] @ _LIGHT / lengths[faces_eye]).clip(0, 1)[:, None]
        shaded[:, 3] = opacity
        self._paint(shaded, np.where(glass.depths > self._buffer.depths, glass.front, -1))

    def paint_temperatures(self, temperatures: Floats, scale: Scale) -> None:
        """Paint the temperatures at the points, °C, without shading, so that equal temperatures look alike."""
        bands = np.full(self._buffer.front.shape, -1)
        shown = self._buffer.interpolate(temperatures[self._triangles])
        bands[self._buffer.front >= 0] = np.searchsorted(scale.edges[1:-1], shown)
        self._paint(scale.band_colours, bands)

    def draw_lines(self, segments: Floats, colour: str, linewidth: float, **keywords: Any) -> None:
        """Draw the visible parts of segments, which are [segment, end, axis]."""
        visible = self._buffer.visible_parts(self._project(segments))
        draw_segments(self.axes, visible[:, :, :2], colour, linewidth, zorder=3, **keywords)

    def draw_contour(self, temperatures: Floats, level: float, colour: str, linewidth: float) -> None:
        self.draw_lines(contour_segments(self._points, self._triangles, temperatures, level), colour, linewidth)

    def label_point(self, point: Floats, label: str, is_coldest: bool = False) -> None:
        """Label a point if it is visible. The coldest point also gets a marker, which is hollow if it is hidden."""
        projected = self._project(point[None])
        is_visible = self._buffer.is_visible(projected + np.array([0, 0, _BARELY_HIDDEN]))[0]
        for place in self.labels.visible(projected[:, :2]):
            if is_coldest:
                self.axes.plot(*place, color="white" if is_visible else "none", zorder=7.5, **COLDEST_MARKER)
                self.labels.reserve(place)
            if is_coldest or is_visible:
                self.labels.put_beside(label, place)

    def draw_triad(self) -> None:
        """Show the directions of x, y and z in the lower left corner."""
        origin = np.full(2, 0.3 * DOTS_PER_INCH)
        for name, direction in zip("xyz", self._camera[:2].T * 0.22 * DOTS_PER_INCH, strict=True):
            line = np.array([origin, origin + direction])
            self.axes.plot(*line.T, color=MUTED, linewidth=0.8, clip_on=False, zorder=6)
            x, y = origin + 1.35 * direction
            self.axes.text(x, y, name, **style(colour=MUTED, ha="center", va="center"))
