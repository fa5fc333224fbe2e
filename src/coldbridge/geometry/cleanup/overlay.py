"""Overlaps settled: regions that share an axis become flat faces, slabs along the axis, and a fill for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.cleanup.snapping import DIGITS
from coldbridge.geometry.regions.region import NEAR, Line, Region, bounds_of, owners

_ON_A_BORDER = 1e-5


@dataclass(frozen=True)
class Overlay:
    """Faces that meet corner to corner, and within each of which no fill changes."""

    faces: list[shapely.Polygon]
    """Those with a solid anywhere along the axis."""
    lines: list[shapely.LineString]
    """The borders between fills, each running from one junction to the next."""
    own_corners: Floats | None = None
    """Those that the borders had before any cuts, if there are cuts."""


def levels(regions: Sequence[Region], axis: int, lines: Sequence[Line] = ()) -> Floats:
    """The coordinates along an axis at which something starts or ends, within the solids' extent."""
    low, high = bounds_of(regions)[:, axis]
    found = np.unique(np.clip([region.bounds[:, axis] for region in regions], low, high))
    for end in (end for line in lines for end in line.ends[:, axis] if low < end < high):
        found = found if np.abs(found - end).min() <= NEAR / 5 else np.sort(np.append(found, end))
    return found


def overlay(regions: Sequence[Region], cuts: Sequence[shapely.Geometry] = ()) -> Overlay:
    """The regions are 2D, or all extruded along one axis. `cuts` are more lines to follow, and points on borders."""
    faces = _faces(_noded([region.outline for region in regions]))
    columns = _columns(regions, faces)
    # Borders that no slab needs, such as those of a painted-over region, would only cost elements.
    _, kinds = np.unique(columns, axis=0, return_inverse=True)
    merged = [shapely.union_all(faces[kinds.ravel() == kind]) for kind in range(kinds.max() + 1)]
    lines = shapely.simplify(shapely.get_parts(shapely.line_merge(_noded(merged))), 2 * 10.0**-DIGITS)
    own_corners = shapely.get_coordinates(lines) if len(cuts) else None
    if len(cuts):
        lines = _with_cuts(shapely.multilinestrings(lines), cuts)
    faces = _faces(shapely.multilinestrings(lines))
    return Overlay(list(faces[(_columns(regions, faces) > 0).any(axis=1)]), list(lines), own_corners)


def _with_cuts(borders: shapely.MultiLineString, cuts: Sequence[shapely.Geometry]) -> np.ndarray:
    """A point goes to the nearest border, unless a corner is there already."""
    lines, points = [cut for cut in cuts if cut.length], [cut for cut in cuts if not cut.length]
    ends = shapely.get_coordinates(lines).tolist()
    corners = shapely.extract_unique_points(borders)
    for foot in shapely.get_point(shapely.shortest_line(borders, shapely.get_parts(points)), 0):
        if not foot.dwithin(corners, NEAR / 5):
            ends.append(foot.coords[0])
            corners = corners.union(foot)
    borders = shapely.snap(borders, shapely.multipoints(np.reshape(ends, (-1, 2))), _ON_A_BORDER)
    return np.asarray(shapely.get_parts(shapely.union_all([borders, borders, *lines], grid_size=10.0**-DIGITS)))


def _noded(shapes: Sequence[shapely.Geometry]) -> shapely.Geometry:
    # With one shape alone shapely would skip the rounding.
    return shapely.union_all([*shapely.boundary(shapes), shapes[0].boundary], grid_size=10.0**-DIGITS)


def _faces(lines: shapely.Geometry) -> np.ndarray:
    return np.asarray(shapely.get_parts(shapely.polygonize(shapely.get_parts(lines))))


def _columns(regions: Sequence[Region], faces: np.ndarray) -> np.ndarray:
    """A number for the fill of each face in each slab: positive for solids, 0 for nothing."""
    points = shapely.get_coordinates(shapely.point_on_surface(faces))
    if regions[0].span:
        axis = regions[0].axis
        ends = levels(regions, axis)
        # One more slab at each end holds the environments that meet the end faces.
        middles = np.concatenate([[ends[0] - 1e-5], (ends[1:] + ends[:-1]) / 2, [ends[-1] + 1e-5]])
        points = np.insert(np.repeat(points, len(middles), axis=0), axis, np.tile(middles, len(faces)), axis=1)
    numbers = {fill: number for number, fill in enumerate(dict.fromkeys(region.fill for region in regions), 1)}
    signed = [numbers[region.fill] * (1 if region.fill.solid else -1) for region in regions]
    return np.array([*signed, 0])[owners(regions, points)].reshape(len(faces), -1)


def painted_over(regions: Sequence[Region]) -> Iterator[Region]:
    """The regions of which later ones leave nothing."""
    for axis in {region.axis for region in regions}:
        alike = [region.along(axis) for region in regions if region.axis == axis or region.is_box]
        tree = shapely.STRtree([region.outline for region in alike])
        for index, region in enumerate(alike):
            low, high = region.span or (0, 0)
            later = [alike[other] for other in tree.query(region.outline) if other > index]
            covers = [
                other.outline for other in later if not other.span or other.span[0] <= low < high <= other.span[1]
            ]
            enough = shapely.area(covers).sum() >= region.outline.area * (1 - 1e-9)
            if enough and region.outline.difference(shapely.union_all(covers)).area < 1e-9:
                yield region
