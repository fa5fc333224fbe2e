"""Each chamber of a cavity becomes a part of the mesh."""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely

from coldbridge.arrays import Integers
from coldbridge.geometry.regions.chambers import THROAT, Chamber, borders, divide_cavity, is_bent_layer
from coldbridge.geometry.regions.region import Fill, Line, Range, polygons_in
from coldbridge.geometry.tolerances import COINCIDENT, DIGITS, GRID
from coldbridge.i18n import Notice
from coldbridge.meshing.diagnosis import describe_place
from coldbridge.meshing.mesh import Mesh, groups

_FULL, _HOLLOW = 0.999, 0.3
"""Fractions of a volume. A cavity that fills more of a box or an extrusion is one, but for snapping. One that fills
less than the second of its bounding box is judged to be bent."""


class Division(NamedTuple):
    """The chambers of one connected cavity, seen along the axis on which it is extruded."""

    material: str
    chambers: list[Chamber]
    span: Range | None
    axis: int

    @property
    def lines(self) -> list[Line]:
        """Return the borders between the chambers."""
        return [Line(Fill(self.material), path, "", self.span, self.axis) for path in borders(self.chambers)]


def _connected_cavities(mesh: Mesh, materials: list[str]) -> list[Integers]:
    """Return the cells of each connected piece of these materials."""
    cells = np.flatnonzero(np.isin(mesh.materials, materials)[mesh.parts])
    return [cells[rows] for rows in groups(mesh.pieces(mesh.parts)[cells])] if len(cells) else []


def divide_cavities(mesh: Mesh, materials: list[str]) -> tuple[list[Division], list[Notice]]:
    """Find the cavities of these materials that have several chambers, and warn of any that cannot be divided."""
    divisions, warnings = [], []
    for cells in _connected_cavities(mesh, materials):
        material, bounds = mesh.materials[mesh.parts[cells[0]]], 1000 * mesh.bounds(cells)
        volume = mesh.measures[cells].sum() * 1000**mesh.dimension
        fullness = volume / np.ptp(bounds, axis=0).prod()
        if fullness > _FULL:
            continue
        shadows = {axis: _shadow(mesh, cells, axis) for axis in ((2, 1, 0) if mesh.dimension == 3 else (2,))}
        for axis, outline in shadows.items():
            span = (bounds[0, axis], bounds[1, axis]) if mesh.dimension == 3 else None
            if not span or volume > _FULL * outline.area * np.ptp(span):
                divisions.append(Division(material, divide_cavity(outline), span, axis))
                break
        else:  # it is no extrusion
            if fullness < _HOLLOW or any(map(_has_bend_or_throat, shadows.values())):
                warning = Notice(
                    "undivided-cavity",
                    "The cavity {place}, bends or narrows to {throat:g mm}, but is taken as one box. "
                    "Give each of its chambers a material of its own.",
                    place=describe_place(bounds),
                    throat=THROAT,
                )
                warnings.append(warning.at(f"materials.{material}"))
    return [division for division in divisions if len(division.chambers) > 1], warnings


def _shadow(mesh: Mesh, cells: Integers, axis: int) -> shapely.Polygon:
    """Return the outline of some cells as seen along an axis, mm."""
    corners = 1000 * mesh.corner_points[mesh.corners[cells]][..., np.delete(range(3), axis)]
    hulls = shapely.convex_hull(shapely.multipoints(np.unique(corners.round(DIGITS), axis=0)))
    return max(polygons_in(shapely.union_all(hulls, grid_size=GRID)), key=shapely.area)


def _has_bend_or_throat(outline: shapely.Polygon) -> bool:
    return is_bent_layer(outline) or len(polygons_in(outline.buffer(-THROAT / 2))) > 1


def separate_chambers(mesh: Mesh, materials: list[str], divisions: list[Division]) -> tuple[Mesh, dict[int, float]]:
    """Make a part of each cavity and chamber. For each straight run of a bent layer, give the layer's length, m."""
    labels, lengths, next_label = mesh.parts.copy(), {}, count(len(mesh.materials))
    for cells in _connected_cavities(mesh, materials):
        labels[cells] = next(next_label)
    for material, chambers, span, axis in divisions:
        centres = 1000 * mesh.centres
        is_within = np.equal(mesh.materials, material)[mesh.parts]
        if span:
            is_within &= (span[0] < centres[:, axis]) & (centres[:, axis] < span[1])
        cells, in_plane = np.flatnonzero(is_within), centres[is_within][:, np.delete(range(3), axis)]
        for chamber, label in zip(chambers, next_label, strict=False):
            labels[cells[shapely.intersects_xy(chamber.outline.buffer(COINCIDENT), in_plane)]] = label
            lengths[label] = chamber.layer_length
    used, first_cells, parts = np.unique(labels, return_index=True, return_inverse=True)
    mesh = replace(mesh, parts=parts, materials=tuple(mesh.materials[part] for part in mesh.parts[first_cells]))
    return mesh, {part: length / 1000 for part, label in enumerate(used) if (length := lengths.get(label))}
