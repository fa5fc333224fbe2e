"""The region: the one form that every geometry takes on its way to the mesher. Lengths are in mm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers
from coldbridge.case.library import library
from coldbridge.case.table import find_name
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.arcs import NO_ARCS, circle_arcs

NEAR = 0.25
"""mm. A smaller gap is more likely a slip than a design."""
NOTHING = -1
"""The owner of a point that no region covers."""
Range = tuple[float, float]


@dataclass(frozen=True)
class Fill:
    """A material, or an environment that may have its own surface resistance, m²·K/W."""

    name: str
    solid: bool = True
    resistance: float | None = None
    is_window: bool = False


CUT_OUT = Fill("", solid=False)
"""Where there is neither a solid nor an air."""


@dataclass(frozen=True)
class Names:
    """What the layers of a drawing, or the groups of a mesh, may be named after."""

    mapped: Mapping[str, str]
    environments: tuple[str, ...]
    materials: tuple[str, ...]

    def fill(self, name: str) -> Fill | None:
        name = self.mapped.get(find_name(name, self.mapped) or "", name)
        if environment := find_name(name, self.environments):
            return Fill(environment, solid=False)
        material = find_name(name, [*self.materials, *library(), "air"])
        return Fill(material) if material else None


@dataclass(frozen=True)
class Region:
    """An outline and, in 3D, its extrusion over `span` along `axis`. The outline's axes are the other two."""

    fill: Fill
    outline: shapely.Polygon
    key: str
    """Where in the case it comes from."""
    span: Range | None = None
    axis: int = 2
    arcs: Floats = field(default_factory=lambda: NO_ARCS, compare=False)
    """Those of its edges that stand for arcs."""
    rod_axis: int | None = None
    """If it is a square bar that stands for a round one of the same area: along which axis."""

    @property
    def plane(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.axis]

    @property
    def bounds(self) -> Floats:
        """The least and the greatest corner."""
        flat = np.reshape(self.outline.bounds, (2, 2))
        return flat if self.span is None else np.insert(flat, self.axis, self.span, axis=1)

    @property
    def is_box(self) -> bool:
        left, bottom, right, top = self.outline.bounds
        return bool(self.outline.area >= (right - left) * (top - bottom) * (1 - 1e-12))

    @property
    def thinness(self) -> float:
        """About its least dimension."""
        if self.is_box:
            return float(np.ptp(self.bounds, axis=0).min())
        across = float(2 * self.outline.area / self.outline.length)
        if len(self.arcs) and self.outline.convex_hull.area < 1.001 * self.outline.area:
            across = min(2 * across, float(np.ptp(self.bounds[:, self.plane], axis=0).min()))  # a disc's diameter
        return min(across, self.span[1] - self.span[0]) if self.span else across

    def along(self, axis: int) -> "Region":
        """A box as an extrusion along another axis."""
        if axis == self.axis:
            return self
        bounds = self.bounds
        outline = shapely.box(*np.delete(bounds, axis, axis=1).ravel())
        return replace(self, outline=outline, span=(bounds[0, axis], bounds[1, axis]), axis=axis)


@dataclass(frozen=True)
class Line:
    """A path whose open faces meet an environment, or which divides a material. In 3D it is extruded."""

    fill: Fill
    path: shapely.LineString
    key: str
    span: Range | None = None
    axis: int = 2

    @property
    def plane(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.axis]

    @property
    def bounds(self) -> Floats:
        return np.array([self.ends.min(axis=0), self.ends.max(axis=0)])

    @property
    def ends(self) -> Floats:
        """[point, axis]: where its environment may stop in the middle of a face."""
        corners = shapely.get_coordinates(self.path.simplify(0.02 * self.path.length / len(self.path.coords)))
        return np.vstack([np.insert(corners, self.axis, end, axis=1) for end in self.span]) if self.span else corners


def no_solid_left() -> CaseError:
    return CaseError(Problem("later environments cover every material; paint them first", "regions"))


def rectangle(x: Range, y: Range) -> shapely.Polygon:
    return shapely.box(min(x), min(y), max(x), max(y))


def disc(fill: Fill, centre: Range, diameter: float, chords: int, key: str) -> Region:
    arcs = circle_arcs(centre, diameter, chords)
    return Region(fill, shapely.Polygon(arcs[:, :2]), key, arcs=arcs)


def arcs_of(regions: Sequence[Region]) -> dict[int, Floats]:
    """By the axis of the regions that have them."""
    axes = sorted({region.axis for region in regions if len(region.arcs)})
    return {axis: np.vstack([region.arcs for region in regions if region.axis == axis]) for axis in axes}


def polygons_in(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The pieces that have an area."""
    pieces = shapely.get_parts(shapely.get_parts(shape))
    return [piece for piece in pieces if isinstance(piece, shapely.Polygon) and piece.area > 1e-12]


def bounds_of(regions: Sequence[Region]) -> Floats:
    """The least and the greatest corner of all the solids."""
    corners = np.concatenate([region.bounds for region in regions if region.fill.solid])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def owners(regions: Sequence[Region], points: Floats) -> Integers:
    """For each point, the index of the last region that covers it.

    A region's rim counts as its own: a cell's centre may lie on the seam between two of one material.
    """
    owner = np.full(len(points), NOTHING)
    if not len(points):
        return owner
    # Sorted along their longest axis, each region need look only at its own stretch of the points.
    longest = int(np.ptp(points, axis=0).argmax())
    order = np.argsort(points[:, longest], kind="stable")
    sorted_along = points[order, longest]
    for index, region in enumerate(regions):
        low, high = region.bounds
        near = order[sorted_along.searchsorted(low[longest]) : sorted_along.searchsorted(high[longest], "right")]
        near = near[((points[near] >= low) & (points[near] <= high)).all(axis=1)]
        if not region.is_box:
            near = near[shapely.intersects_xy(region.outline, points[near][:, region.plane])]
        owner[near] = index
    return owner
