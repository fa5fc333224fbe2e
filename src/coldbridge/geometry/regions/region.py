"""Regions and lines, and the simplest questions about them. Lengths are in mm.

A list of regions is in painting order: where two overlap, the later one counts.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely.affinity import translate

from coldbridge.arrays import Floats, Integers, bounding_box
from coldbridge.case.library import library
from coldbridge.case.table import find_name
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.arcs import NO_ARCS, circle_arcs
from coldbridge.geometry.regions.cylinder import Cylinder
from coldbridge.geometry.tolerances import COINCIDENT

NEAR_MISS = 0.25
"""A gap below this is more likely a mistake in the drawing than a part of the design, mm."""
NO_OWNER = -1
"""The owner of a point that no region covers."""
_LEAST_AREA = 1e-12
"""One square of the grid, mm². A smaller piece is round-off."""
_BOX_FULLNESS, _CONVEX_HULL_RATIO = 1 - 1e-12, 1.001
"""A box fills its bounds but for round-off. A convex outline's hull exceeds its area by no more than snapping dents."""
_CORNER_OFFSET = 0.02
"""A point of a line is a corner if it stands this share of the mean step off the straight. Curves bend by less."""

Range = tuple[float, float]


@dataclass(frozen=True)
class Fill:
    """What a region holds: a material, or the air of an environment."""

    name: str
    solid: bool = True
    resistance: float | None = None
    """A surface resistance that replaces the environment's, m²·K/W."""
    is_window: bool = False


CUT_OUT = Fill("", solid=False)
"""The fill of a place that holds neither a solid nor an air. Faces beside it are adiabatic."""


@dataclass(frozen=True)
class FillNames:
    """The names that a drawing's layers, or a mesh's groups, may have."""

    mapped: Mapping[str, str]
    """The material or environment that the case gives to a layer or group."""
    environments: tuple[str, ...]
    materials: tuple[str, ...]

    def fill(self, name: str) -> Fill | None:
        """Return the fill that a name stands for. An environment takes precedence over a material."""
        name = self.mapped.get(find_name(name, self.mapped) or "", name)
        if environment := find_name(name, self.environments):
            return Fill(environment, solid=False)
        material = find_name(name, [*self.materials, *library(), "air"])
        return Fill(material) if material else None


class _Extrusion:
    """A flat shape, which in 3D is extruded along an axis."""

    axis: int

    @property
    def plane(self) -> list[int]:
        """Return the two axes in which the shape lies."""
        return [axis for axis in range(3) if axis != self.axis]


@dataclass(frozen=True)
class Region(_Extrusion):
    """A filled outline. In 3D it is extruded over `span` along `axis`, and the outline lies in the other two axes."""

    fill: Fill
    outline: shapely.Polygon
    key: str
    """The dotted key of the case that the region comes from."""
    span: Range | None = None
    axis: int = 2
    arcs: Floats = field(default_factory=lambda: NO_ARCS, compare=False)
    """The edges of the outline that are chords of arcs. See `arcs`."""
    rod_axis: int | None = None
    """The axis of the round bar that this region stands for, if it is a square bar of the same area."""
    cylinder: Cylinder | None = None
    """An inclined rod. The region is then the part of it within the box that `outline` and `span` give."""

    @property
    def bounds(self) -> Floats:
        """Return the least and the greatest corner."""
        corners = np.reshape(self.outline.bounds, (2, 2))
        return corners if self.span is None else np.insert(corners, self.axis, self.span, axis=1)

    @property
    def is_box(self) -> bool:
        """Tell whether the outline is a rectangle along the axes."""
        left, bottom, right, top = self.outline.bounds
        return not self.cylinder and bool(self.outline.area >= (right - left) * (top - bottom) * _BOX_FULLNESS)

    @property
    def least_size(self) -> float:
        """Return the least dimension, estimated as 2·area/perimeter for a strip and as 4·area/perimeter for a disc."""
        if self.cylinder:
            return min(self.cylinder.diameter, self.cylinder.length)
        extents = np.ptp(self.bounds, axis=0)
        if self.is_box:
            return float(extents.min())
        width = float(2 * self.outline.area / self.outline.length)
        if len(self.arcs) and self.outline.convex_hull.area < _CONVEX_HULL_RATIO * self.outline.area:
            width = min(2 * width, float(extents[self.plane].min()))
        return min(width, self.span[1] - self.span[0]) if self.span else width

    def turn_to(self, axis: int) -> "Region":
        """Return a box as an extrusion along another axis."""
        if axis == self.axis:
            return self
        bounds = self.bounds
        outline = shapely.box(*np.delete(bounds, axis, axis=1).ravel())
        return replace(self, outline=outline, span=(bounds[0, axis], bounds[1, axis]), axis=axis)

    def with_outlines(self, shape: shapely.Geometry) -> list["Region"]:
        """Return a copy for each piece of a shape, with that piece as its outline."""
        return [replace(self, outline=piece) for piece in polygons_in(shape)]

    def shift(self, step: Floats) -> "Region":
        """Return a copy that is moved by a step (x, y, z)."""
        x, y = step[self.plane]
        span = self.span and tuple(step[self.axis] + self.span)
        outline, arcs = translate(self.outline, x, y), np.add(self.arcs, (x, y, x, y, 0))
        return replace(
            self, outline=outline, span=span, arcs=arcs, cylinder=self.cylinder and self.cylinder.shift(step)
        )


@dataclass(frozen=True)
class Line(_Extrusion):
    """A path that gives an environment to the open faces along it, or divides a material. In 3D it is extruded."""

    fill: Fill
    path: shapely.LineString
    key: str
    span: Range | None = None
    axis: int = 2

    @property
    def bounds(self) -> Floats:
        """Return the least and the greatest corner."""
        return bounding_box(self.corners)

    @property
    def corners(self) -> Floats:
        """Return the ends and the corners, as [point, axis]. There the environment may stop in the middle of a face."""
        corners = shapely.get_coordinates(self.path.simplify(_CORNER_OFFSET * self.path.length / len(self.path.coords)))
        return np.vstack([np.insert(corners, self.axis, end, axis=1) for end in self.span]) if self.span else corners

    def shift(self, step: Floats) -> "Line":
        """Return a copy that is moved by a step (x, y, z)."""
        span = self.span and tuple(step[self.axis] + self.span)
        return replace(self, path=translate(self.path, *step[self.plane]), span=span)


def no_solid_error() -> CaseError:
    """Return the error for a model in which the airs hide every solid."""
    return CaseError(Problem("later environments cover every material; list the environments first", "regions"))


def rectangle(x: Range, y: Range) -> shapely.Polygon:
    """Return the rectangle over two ranges, each of which may run either way."""
    return shapely.box(min(x), min(y), max(x), max(y))


def disc(fill: Fill, centre: Range, diameter: float, chords: int, key: str) -> Region:
    """Return a round region, whose outline has so many chords."""
    arcs = circle_arcs(centre, diameter, chords)
    return Region(fill, shapely.Polygon(arcs[:, :2]), key, arcs=arcs)


def rod(fill: Fill, start: Sequence[float], end: Sequence[float], diameter: float, chords: int, key: str) -> Region:
    """Return a round bar between two points. One along an axis is an extruded circle."""
    runs = np.abs(np.subtract(end, start))
    axis = int(runs.argmax())
    if np.delete(runs, axis).max() > COINCIDENT:
        return inclined_rod(fill, Cylinder(tuple(start), tuple(end), diameter, chords), key)
    first, second = np.delete(start, axis).tolist()
    span = min(start[axis], end[axis]), max(start[axis], end[axis])
    return replace(disc(fill, (first, second), diameter, chords, key), span=span, axis=axis)


def inclined_rod(fill: Fill, cylinder: Cylinder, key: str, window: Floats | None = None) -> Region:
    """Return a cylinder as a region, or the part of it between the least and the greatest corner of a window."""
    x, y, z = map(tuple, (cylinder.bounds if window is None else cylinder.bounds.clip(*window)).T.tolist())
    return Region(fill, rectangle(x, y), key, z, cylinder=cylinder)


def solids_in(regions: Iterable[Region]) -> list[Region]:
    """Return the regions that hold a material."""
    return [region for region in regions if region.fill.solid]


def aligned_with(regions: Sequence[Region], axis: int) -> dict[int, Region]:
    """Return the regions that are extruded along an axis, with every box turned to that axis, by their index."""
    return {
        index: region.turn_to(axis)
        for index, region in enumerate(regions)
        if region.is_box or (region.axis == axis and not region.cylinder)
    }


def arcs_of(regions: Sequence[Region]) -> dict[int, Floats]:
    """Gather the arcs of the regions, by their axis of extrusion."""
    axes = sorted({region.axis for region in regions if len(region.arcs)})
    return {axis: np.vstack([region.arcs for region in regions if region.axis == axis]) for axis in axes}


def polygons_in(shape: shapely.Geometry, least_area: float = _LEAST_AREA) -> list[shapely.Polygon]:
    """Return the pieces of a shape that have more than a least area, mm². Points and lines are dropped."""
    pieces = shapely.get_parts(shapely.get_parts(shape))
    return [piece for piece in pieces if isinstance(piece, shapely.Polygon) and piece.area > least_area]


def solid_bounds(regions: Sequence[Region]) -> Floats:
    """Return the least and the greatest corner of all the solids."""
    return bounding_box(np.concatenate([region.bounds for region in solids_in(regions)]))


def owners(regions: Sequence[Region], points: Floats) -> Integers:
    """Return for each point the index of the last region that covers it, or `NO_OWNER`.

    A region covers its own boundary, since a cell's centre may lie on the border between two of one material.
    """
    owner = np.full(len(points), NO_OWNER)
    if not len(points):
        return owner
    # With the points sorted along their longest axis, each region need test only a slice of them.
    longest = int(np.ptp(points, axis=0).argmax())
    order = np.argsort(points[:, longest], kind="stable")
    coordinates = points[order, longest]
    for index, region in enumerate(regions):
        low, high = region.bounds
        covered = order[coordinates.searchsorted(low[longest]) : coordinates.searchsorted(high[longest], "right")]
        covered = covered[((points[covered] >= low) & (points[covered] <= high)).all(axis=1)]
        if region.cylinder:
            covered = covered[region.cylinder.covers(points[covered])]
        elif not region.is_box:
            covered = covered[shapely.intersects_xy(region.outline, points[covered][:, region.plane])]
        owner[covered] = index
    return owner
