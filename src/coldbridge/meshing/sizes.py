"""How large the triangles of a section should be. Lengths are in mm.

The sizes are judgements that give a good start. The error estimate refines the mesh wherever they are too large.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.geometry.cleanup.overlay import Overlay
from coldbridge.geometry.regions.arcs import edges_of
from coldbridge.geometry.regions.region import polygons_in
from coldbridge.geometry.tolerances import DIGITS, GRID, ROUND_OFF

_FEWEST_ACROSS, _USUAL_ACROSS, _MOST_ACROSS = 6, 500, 1e6
"""The section's extent over the largest size, over the usual size at a corner, and over the least that gmsh bears."""
_LEAST_PER_CLEARANCE, _MOST_PER_CLEARANCE = 5, 2
"""The size at a corner is from a fifth of its clearance to twice that: the singularity reaches about so far."""
_GENTLE_TURN = np.cos(np.radians(25))
"""A border that turns by less is taken for a curve, which has no singularity at its corners."""
_NEIGHBOURS, _PER_CORNER, _PER_RING, _PER_SQUARE = 5, 4, 8, 2.5
"""The model of the count. Rings of triangles double in size from each corner out to its fifth nearest, itself included.
The others are the triangles of a corner, of a ring, and in a square of the largest size."""


@dataclass(frozen=True)
class Plan:
    """The faces of a section, their corners, the size of the triangles at each corner, and the largest size."""

    faces: list[shapely.Polygon]
    corners: Floats
    sizes: Floats
    largest: float

    @property
    def triangles(self) -> int:
        """Return the estimated number of triangles in the mesh."""
        spacing = KDTree(self.corners).query(self.corners, k=[min(_NEIGHBOURS, len(self.corners))])[0][:, 0]
        rings = np.log2(np.maximum(np.minimum(spacing, self.largest) / self.sizes, 1))
        far_from_corners = _PER_SQUARE * shapely.area(self.faces).sum() / self.largest**2
        return int((_PER_CORNER + _PER_RING * rings).sum() + far_from_corners)


def plan_sizes(overlay: Overlay, coarseness: float) -> Plan:
    """Make triangles small where borders turn or meet, in proportion to the clearance to the next border or corner."""
    corners = np.unique(shapely.get_coordinates(overlay.faces), axis=0)
    extent = float(np.ptp(corners, axis=0).max())
    largest = extent / _FEWEST_ACROSS
    vertices, line_numbers = shapely.get_coordinates(overlay.lines, return_index=True)
    ends = np.stack([vertices[:-1], vertices[1:]], axis=1)[np.diff(line_numbers) == 0]
    segments, points = shapely.linestrings(ends), shapely.points(corners)
    clearances = KDTree(corners).query(corners, k=[2])[0][:, 0]
    corner, segment = shapely.STRtree(segments).query(points, "dwithin", clearances)
    distances = shapely.distance(points[corner], segments[segment])
    is_attached = distances < ROUND_OFF
    np.minimum.at(clearances, corner[~is_attached], distances[~is_attached])
    sizes = np.clip(extent / _USUAL_ACROSS, clearances / _LEAST_PER_CLEARANCE, _MOST_PER_CLEARANCE * clearances)
    # The field is smooth along a curve, so there the chords alone set the size.
    corner, segment = corner[is_attached], segment[is_attached]
    chords = np.full(len(corners), np.inf)
    np.minimum.at(chords, corner, shapely.length(segments[segment]))
    sizes = np.where(_turns_gently(corners, corner, ends[segment]), 2 * chords, coarseness * sizes)
    # Nor is it singular on the bounding box, which is mostly planes of symmetry, or where a mere cut meets a border.
    sizes[((corners == corners.min(axis=0)) | (corners == corners.max(axis=0))).any(axis=1)] = largest
    if overlay.uncut_corners is not None:
        sizes[~np.isin(corners @ (1, 1j), overlay.uncut_corners @ (1, 1j))] = largest
    return Plan(overlay.faces, corners, np.clip(sizes, extent / _MOST_ACROSS, largest), largest)


def _turns_gently(corners: Floats, corner: Integers, segments: Floats) -> Booleans:
    """Tell whether just two segments meet at each corner, nearly in line. `corner` gives the corner of each segment.

    Their unit vectors away from the corner add up to a vector p, with |p|²/2 = 1 − cos(turn).
    """
    away = segments.sum(axis=1) - 2 * corners[corner]
    pull = np.zeros_like(corners)
    np.add.at(pull, corner, away / np.maximum(np.linalg.norm(away, axis=1, keepdims=True), ROUND_OFF))
    return np.asarray((np.bincount(corner, minlength=len(corners)) == 2) & ((pull**2).sum(1) / 2 < 1 - _GENTLE_TURN))


def halve_plan(whole: Plan, column: int) -> Plan | None:
    """Return the plan up to the middle along one of its two axes, or None if its faces are not symmetric about it."""
    low, high = whole.corners.min(axis=0), whole.corners.max(axis=0)
    middle = round(float(low[column] + high[column]) / 2, DIGITS + 1)  # it may lie between two steps of the grid
    if abs(whole.corners[:, column].mean() - middle) > GRID:
        return None
    is_mirrored = np.arange(2) == column
    for points in (whole.corners, edges_of(whole.faces).reshape(-1, 2, 2).mean(axis=1)):
        if KDTree(points).query(np.where(is_mirrored, 2 * middle - points, points))[0].max() > 2 * GRID:
            return None
    window = shapely.box(*low - 1, *np.where(is_mirrored, middle, high + 1))
    faces = polygons_in(shapely.intersection(whole.faces, window, grid_size=10.0 ** -(DIGITS + 1)))
    corners = np.unique(shapely.get_coordinates(faces), axis=0)
    distances, nearest = KDTree(whole.corners).query(corners)
    return Plan(faces, corners, np.where(distances < GRID, whole.sizes[nearest], whole.largest), whole.largest)
