"""A surface that is not plane, seen at a slant from its own air. Far triangles are painted first."""

from collections.abc import Mapping

import numpy as np
from matplotlib.collections import TriMesh
from matplotlib.colors import to_rgba
from matplotlib.tri import Triangulation

from coldbridge.arrays import Floats, Integers
from coldbridge.output.palette import INK, MUTED
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import style
from coldbridge.output.pictures.meshed.cut import level_line, rims
from coldbridge.output.pictures.scale import Scale
from coldbridge.output.pictures.sheet import Box, Sheet

_ENLARGEMENT = 4
_CREASE = 0.9
"""The cosine of the angle between two triangles from which their edge is drawn."""


def eye_for(facing: Floats) -> Floats:
    """[right, up, toward the eye; axis] for a surface whose outward normals add up to `facing`."""
    size = np.abs(facing) / max(float(np.abs(facing).max()), 1e-12)
    toward = np.where(facing < -1e-9, -1, 1) * np.maximum(size, (0.55, 0.45, 0.5)) * (1, 0.85, 0.9)
    toward /= np.linalg.norm(toward)
    right = np.cross((0, 0, 1), toward)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(toward, right), toward])


def draw_oblique(
    sheet: Sheet,
    box: Box,
    surface: tuple[Floats, Integers, Floats],
    eye: Floats,
    scale: Scale,
    contours: Mapping[float, str],
    centre: Floats | None = None,
) -> Labels:
    """`surface` is its points, mm, triangles and temperatures, °C; `contours` are colours by temperature.

    With `centre`, a point as the eye sees it, only its surroundings are shown.
    """
    points, triangles, temperatures = surface
    seen = points @ eye.T
    low, high = seen[:, :2].min(axis=0), seen[:, :2].max(axis=0)
    size = np.array([box.width, box.height])
    per_inch = ((high - low) / (size - (0.7, 0.2))).max()
    axes, is_whole = sheet.axes(box), centre is None
    centre, per_inch = (
        ((low + high) / 2 - (0.3 * per_inch, 0), per_inch) if centre is None else (centre, per_inch / _ENLARGEMENT)
    )
    window = centre + np.outer([-0.5, 0.5], size * per_inch)
    axes.set(xlim=window[:, 0], ylim=window[:, 1])
    axes.set_axis_off()

    first, second = (seen[triangles[:, end]] - seen[triangles[:, 0]] for end in (1, 2))
    triangles = triangles[np.cross(first, second)[:, 2] > 0]
    depths = seen[triangles, 2].mean(axis=1)
    nearest = np.full(len(points), -np.inf)
    np.maximum.at(nearest, triangles, depths[:, None])
    edges, owners = _creases(points, triangles)
    lines: list[tuple[Floats, Integers, str, float]] = [(seen[edges, :2], owners, INK, 0.011)]
    for level, colour, width in [(isotherm, INK, 0.005) for isotherm in scale.isotherms] + [
        (level, colour, 0.025) for level, colour in contours.items()
    ]:
        lines.append((*level_line(seen[:, :2], triangles, temperatures, level), colour, width))
    # Lines become thin triangles, so that they are hidden by whatever lies before them.
    corners: list[Floats] = [seen[triangles, :2]]
    colours, order = [scale.colours(temperatures)[triangles]], [depths]
    for segments, owners, colour, width in lines:
        corners.append(_strokes(segments, width * per_inch))
        colours.append(np.broadcast_to(to_rgba(colour), (2 * len(segments), 3, 4)))
        order.append(nearest[triangles[owners]].max(axis=1).repeat(2))
    far_first = np.argsort(np.concatenate(order), kind="stable")
    flat = np.concatenate(corners)[far_first].reshape(-1, 2)
    mesh = TriMesh(Triangulation(flat[:, 0], flat[:, 1], np.arange(len(flat)).reshape(-1, 3)))
    mesh.set_facecolor(np.concatenate(colours)[far_first].reshape(-1, 4))  # type: ignore[arg-type]
    axes.add_collection(mesh, autolim=False)

    origin = window[0] + 0.3 * per_inch
    for name, direction in zip("xyz" * is_whole, eye[:2].T * 0.3 * per_inch, strict=False):
        axes.plot(*np.transpose([origin, origin + direction]), color=MUTED, linewidth=0.8, clip_on=False)
        tip = origin + 1.3 * direction
        axes.text(tip[0], tip[1], name, **style(colour=MUTED, ha="center", va="center"))
    return Labels(axes, box)


def _creases(points: Floats, triangles: Integers) -> tuple[Integers, Integers]:
    """[edge, end]: the surface's rim and its sharp edges; and a triangle at each."""
    corners = points[triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    edges, owners = rims(triangles, np.arange(len(triangles)))
    _, first, same, counts = np.unique(
        edges.astype(np.int64) @ (len(points), 1), return_index=True, return_inverse=True, return_counts=True
    )
    sharp = (counts[same] == 1) | (np.abs((normals[owners] * normals[owners[first[same]]]).sum(axis=1)) < _CREASE)
    return edges[sharp], owners[sharp]


def _strokes(segments: Floats, width: float) -> Floats:
    """[triangle, corner, axis]: two for each segment."""
    starts, ends = segments[:, 0], segments[:, 1]
    sideways = (ends - starts)[:, ::-1] * (-1, 1)
    sideways *= width / 2 / np.maximum(np.linalg.norm(sideways, axis=1, keepdims=True), 1e-12)
    outline = np.stack([starts - sideways, starts + sideways, ends + sideways, ends - sideways], axis=1)
    return np.asarray(outline[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 2))
