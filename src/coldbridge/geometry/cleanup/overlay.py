"""Overlapping regions that share an axis become plane faces that do not overlap, and slabs along the axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.region import NEAR_MISS, Line, Region, owners, solid_bounds
from coldbridge.geometry.tolerances import COINCIDENT, GRID

_LEAST_SPACING = NEAR_MISS / 5
"""The end of a line gets no level or corner of its own this near to another, mm, since that would leave a sliver."""


@dataclass(frozen=True)
class Overlay:
    """Faces that meet corner to corner. Within a face and a slab the fill does not change."""

    faces: list[shapely.Polygon]
    """The faces that have a solid anywhere along the axis."""
    lines: list[shapely.LineString]
    """The borders between fills, each running from one junction to the next."""
    uncut_corners: Floats | None = None
    """The corners that the borders had before the cuts were added, if there are cuts."""


def slab_levels(regions: Sequence[Region], axis: int, lines: Sequence[Line] = ()) -> Floats:
    """Return the coordinates along an axis at which a region or a line starts or ends, mm, within the solids."""
    low, high = solid_bounds(regions)[:, axis]
    coordinates = np.unique(np.clip([region.bounds[:, axis] for region in regions], low, high))
    for end in (end for line in lines for end in line.corners[:, axis]):
        if low < end < high and np.abs(coordinates - end).min() > _LEAST_SPACING:
            coordinates = np.union1d(coordinates, end)
    return coordinates


def overlay(regions: Sequence[Region], cuts: Sequence[shapely.Geometry] = ()) -> Overlay:
    """Overlay regions that are 2D, or all extruded along one axis. `cuts` are more lines, and points on borders."""
    faces = _faces_between(_node_boundaries([region.outline for region in regions]))
    # Faces with the same fills in every slab are merged: a border between them would only cost cells.
    _, kinds = np.unique(_fill_numbers(regions, faces), axis=0, return_inverse=True)
    merged = [shapely.union_all(faces[kinds.ravel() == kind]) for kind in range(kinds.max() + 1)]
    lines = shapely.simplify(shapely.get_parts(shapely.line_merge(_node_boundaries(merged))), 2 * GRID)
    uncut_corners = None
    if len(cuts):
        uncut_corners = shapely.get_coordinates(lines)
        lines = _add_cuts(shapely.multilinestrings(lines), cuts)
    faces = _faces_between(shapely.multilinestrings(lines))
    return Overlay(list(faces[(_fill_numbers(regions, faces) > 0).any(axis=1)]), list(lines), uncut_corners)


def _add_cuts(borders: shapely.MultiLineString, cuts: Sequence[shapely.Geometry]) -> np.ndarray:
    """Add lines and points to the borders. A point goes to the nearest border, unless a corner is there already."""
    lines, points = [cut for cut in cuts if cut.length], [cut for cut in cuts if not cut.length]
    new_corners = shapely.get_coordinates(lines).tolist()
    corners = shapely.extract_unique_points(borders)
    for foot in shapely.get_point(shapely.shortest_line(borders, shapely.get_parts(points)), 0):
        if not foot.dwithin(corners, _LEAST_SPACING):
            new_corners.append(foot.coords[0])
            corners |= foot
    borders = shapely.snap(borders, shapely.multipoints(np.reshape(new_corners, (-1, 2))), COINCIDENT)
    # The borders are given twice for the same reason as in `_node_boundaries`.
    return np.asarray(shapely.get_parts(shapely.union_all([borders, borders, *lines], grid_size=GRID)))


def _node_boundaries(shapes: Sequence[shapely.Geometry]) -> shapely.Geometry:
    """Return the boundaries of the shapes on the grid, split wherever they meet."""
    # One is given twice, since with a single shape shapely would skip the rounding.
    return shapely.union_all([*shapely.boundary(shapes), shapes[0].boundary], grid_size=GRID)


def _faces_between(lines: shapely.Geometry) -> np.ndarray:
    return np.asarray(shapely.get_parts(shapely.polygonize(shapely.get_parts(lines))))


def _fill_numbers(regions: Sequence[Region], faces: np.ndarray) -> np.ndarray:
    """Number the fills, as [face, slab]: positive for a solid, negative for an air, and 0 for nothing."""
    points = shapely.get_coordinates(shapely.point_on_surface(faces))
    if regions[0].span:
        axis = regions[0].axis
        ends = slab_levels(regions, axis)
        # One more slab at each end holds the environments that meet the end faces.
        middles = np.concatenate([[ends[0] - COINCIDENT], (ends[1:] + ends[:-1]) / 2, [ends[-1] + COINCIDENT]])
        points = np.insert(np.repeat(points, len(middles), axis=0), axis, np.tile(middles, len(faces)), axis=1)
    numbers = {fill: number for number, fill in enumerate(dict.fromkeys(region.fill for region in regions), 1)}
    signed = [numbers[region.fill] * (1 if region.fill.solid else -1) for region in regions]
    return np.array([*signed, 0])[owners(regions, points)].reshape(len(faces), -1)
