"""How large the triangles on an overlay should be."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from coldbridge.arrays import Floats, Integers
from coldbridge.geometry.cleanup.overlay import Overlay
from coldbridge.geometry.regions.arcs import edges_of
from coldbridge.geometry.regions.region import polygons_in

_GENTLE_TURN = np.cos(np.radians(25))


@dataclass(frozen=True)
class Plan:
    """The corners of an overlay's faces, and the element size at each, mm."""

    overlay: Overlay
    corners: Floats
    sizes: Floats
    largest: float

    @property
    def triangles(self) -> int:
        """About how many the mesh will have."""
        spacing = KDTree(self.corners).query(self.corners, k=[min(5, len(self.corners))])[0][:, 0]
        rings = np.log2(np.maximum(np.minimum(spacing, self.largest) / self.sizes, 1))
        return int((4 + 8 * rings).sum() + 2.5 * shapely.area(self.overlay.faces).sum() / self.largest**2)


def plan(overlay: Overlay, coarseness: float) -> Plan:
    """Elements are small where borders turn or meet, in proportion to the thinnest feature there."""
    corners = np.unique(shapely.get_coordinates(overlay.faces), axis=0)
    low, high = corners.min(axis=0), corners.max(axis=0)
    extent, tree = float((high - low).max()), KDTree(corners)
    largest = extent / 6
    points, line = shapely.get_coordinates(overlay.lines, return_index=True)
    segments = np.stack([points[:-1], points[1:]], axis=1)[np.diff(line) == 0]
    spacing = tree.query(corners, k=[2])[0][:, 0]
    shapes, spots = shapely.linestrings(segments), shapely.points(corners)
    corner, segment = shapely.STRtree(shapes).query(spots, "dwithin", spacing)
    distance = shapely.distance(spots[corner], shapes[segment])
    attached = distance < 1e-9
    clearance = spacing.copy()
    np.minimum.at(clearance, corner[~attached], distance[~attached])
    sizes = coarseness * np.minimum(2 * clearance, np.maximum(clearance / 5, extent / 500))
    # Along an arc the field is smooth, and on the model's bounding box a border ends at a plane of symmetry.
    chords = np.full(len(corners), np.inf)
    np.minimum.at(chords, corner[attached], shapely.length(shapes[segment[attached]]))
    sizes = np.where(_gentle(corners, corner[attached], segments[segment[attached]]), 2 * chords, sizes)
    sizes[((corners == low) | (corners == high)).any(axis=1)] = largest
    if overlay.own_corners is not None:  # nor is the field singular where a mere cut meets a border
        sizes[~np.isin(corners @ (1, 1j), overlay.own_corners @ (1, 1j))] = largest
    return Plan(overlay, corners, np.clip(sizes, extent * 1e-6, largest), largest)


def halved(whole: Plan, column: int) -> Plan | None:
    """Up to the middle along one of its two axes, if its faces are symmetric about that."""
    middle = round(float(whole.corners[:, column].min() + whole.corners[:, column].max()) / 2, 7)
    if abs(whole.corners[:, column].mean() - middle) > 1e-6:
        return None
    edges = edges_of(whole.overlay.faces)
    centres = (edges[:, :2] + edges[:, 2:]) / 2
    for points in (whole.corners, centres):
        if KDTree(points).query(np.where(np.arange(2) == column, 2 * middle - points, points))[0].max() > 2e-6:
            return None
    low, high = whole.corners.min(axis=0) - 1, np.where(np.arange(2) == column, middle, whole.corners.max(axis=0) + 1)
    halves = shapely.intersection(whole.overlay.faces, shapely.box(*low, *high), grid_size=1e-7)
    faces = [piece for half in halves for piece in polygons_in(half)]
    corners = np.unique(shapely.get_coordinates(faces), axis=0)
    distances, nearest = KDTree(whole.corners).query(corners)
    sizes = np.where(distances < 1e-6, whole.sizes[nearest], whole.largest)
    return Plan(replace(whole.overlay, faces=faces), corners, sizes, whole.largest)


def _gentle(corners: Floats, corner: Integers, segments: Floats) -> Any:
    """Whether just two segments meet at each corner, and nearly in line."""
    away = segments.sum(axis=1) - 2 * corners[corner]
    pull = np.zeros_like(corners)
    np.add.at(pull, corner, away / np.maximum(np.linalg.norm(away, axis=1, keepdims=True), 1e-12))
    return (np.bincount(corner, minlength=len(corners)) == 2) & ((pull**2).sum(axis=1) / 2 < 1 - _GENTLE_TURN)
