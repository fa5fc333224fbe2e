"""Each chamber of a cavity becomes a part of the mesh."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from coldbridge.arrays import Integers
from coldbridge.errors import Problem
from coldbridge.geometry.regions.chambers import THROAT, Chamber, borders, divided, is_bent_layer
from coldbridge.geometry.regions.region import Fill, Line, polygons_in
from coldbridge.i18n import translate
from coldbridge.meshing.diagnosis import place
from coldbridge.meshing.mesh import Mesh, groups


@dataclass(frozen=True)
class Division:
    """Of one connected cavity, seen along the axis on which it is extruded."""

    material: str
    chambers: list[Chamber]
    span: tuple[float, float] | None
    axis: int

    @property
    def lines(self) -> list[Line]:
        return [Line(Fill(self.material), path, "", self.span, self.axis) for path in borders(self.chambers)]


def _connected(mesh: Mesh, names: Collection[str]) -> list[Integers]:
    cells = np.flatnonzero(np.isin(mesh.materials, list(names))[mesh.parts])
    return [cells[rows] for rows in groups(mesh.pieces(mesh.parts)[cells])] if len(cells) else []


def divisions(mesh: Mesh, names: Collection[str]) -> tuple[list[Division], list[Problem]]:
    """Of the cavities of these materials that have several chambers; and warnings of any that cannot be divided."""
    found, warnings = [], []
    for cells in _connected(mesh, names):
        material, bounds = mesh.materials[mesh.parts[cells[0]]], 1000 * mesh.bounds(cells)
        volume = mesh.measures[cells].sum() * 1000**mesh.dimension
        if volume > 0.999 * np.ptp(bounds, axis=0).prod():
            continue
        views = dict(_views(mesh, cells))
        for axis, outline in views.items():
            span = (bounds[0, axis], bounds[1, axis]) if mesh.dimension == 3 else None
            if not span or volume > 0.999 * outline.area * (span[1] - span[0]):
                found.append(Division(material, divided(outline), span, axis))
                break
        else:
            if _has_bend_or_throat(mesh, cells, views.values()):
                message = translate(
                    "the cavity {0}, bends or narrows to {1:g} mm, but is taken as one box; "
                    "give each chamber a material of its own",
                    place(bounds),
                    THROAT,
                )
                warnings.append(Problem(message, f"materials.{material}"))
    return [division for division in found if len(division.chambers) > 1], warnings


def _views(mesh: Mesh, cells: Integers) -> Iterator[tuple[int, shapely.Polygon]]:
    """The shadow of some cells along each axis, mm."""
    corners = 1000 * mesh.corner_points[mesh.corners[cells]]
    for axis in (2, 1, 0)[: 2 * mesh.dimension - 3]:
        flat = np.unique(corners[..., [other for other in range(3) if other != axis]].round(6), axis=0)
        hulls = shapely.convex_hull(shapely.multipoints(flat))
        yield axis, max(polygons_in(shapely.union_all(hulls, grid_size=1e-6)), key=lambda piece: piece.area)


def _has_bend_or_throat(mesh: Mesh, cells: Integers, shadows: Collection[shapely.Polygon]) -> bool:
    """A cavity that is no extrusion is judged by its shadows, and by how little of its box it fills."""
    is_hollow = mesh.measures[cells].sum() < 0.3 * np.ptp(mesh.bounds(cells), axis=0).prod()
    return bool(is_hollow) or any(
        is_bent_layer(shadow) or len(polygons_in(shadow.buffer(-THROAT / 2))) > 1 for shadow in shadows
    )


def separated(mesh: Mesh, names: Collection[str], divided: Collection[Division]) -> tuple[Mesh, dict[int, float]]:
    """Also gives, for each part that is a run of a bent layer, that layer's length, m."""
    labels, lengths, count = mesh.parts.copy(), {}, len(mesh.materials)
    for cells in _connected(mesh, names):
        labels[cells], count = count, count + 1
    for division in divided:
        centres = 1000 * mesh.centres
        is_within = np.equal(mesh.materials, division.material)[mesh.parts]
        if division.span:
            is_within &= np.abs(centres[:, division.axis] - np.mean(division.span)) < np.ptp(division.span) / 2
        cells, plane = np.flatnonzero(is_within), [other for other in range(3) if other != division.axis]
        for chamber in division.chambers:
            labels[cells[shapely.intersects_xy(chamber.outline.buffer(1e-5), centres[cells][:, plane])]] = count
            lengths[count], count = chamber.layer_length, count + 1
    used, first, parts = np.unique(labels, return_index=True, return_inverse=True)
    mesh = replace(mesh, parts=parts, materials=tuple(mesh.materials[part] for part in mesh.parts[first]))
    return mesh, {part: length / 1000 for part, label in enumerate(used) if (length := lengths.get(label))}
