"""Parts that cross a model's main extrusion become boxes, so that it can be meshed as prisms. Lengths are in mm.

Thin sheets make flat tetrahedra, which lock and are slow to solve; prisms do not mind them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from coldbridge.geometry.cleanup.snapping import snapped
from coldbridge.geometry.regions.arcs import NO_ARCS, edges_of
from coldbridge.geometry.regions.region import Line, Region, bounds_of, owners, polygons_in, rectangle
from coldbridge.geometry.tolerances import DIGITS
from coldbridge.meshing.mapping import Shear
from coldbridge.meshing.strategies.shearing import straightened

_THIN_ROD = 1 / 6
"""Of the model's size across it. A thicker one holds so much of the field that its shape matters."""
_STOUT = 20
"""A shear is exact but costs time, so it is preferred only to square bars that are wider than this."""
_SAMPLES = 400


@dataclass(frozen=True)
class Boxed:
    regions: Sequence[Region]
    lines: Sequence[Line]
    shear: Shear | None = None
    """What makes the sloping parts out of their boxes."""
    sloping: Sequence[Region] = ()
    """With a shear: the regions as the sheared mesh has them."""

    @property
    def as_meshed(self) -> Sequence[Region]:
        """Return the regions in the true shape of the mesh: sloping where they slope, and with square bars for rods."""
        return self.sloping or self.regions

    def can_follow(self, line: Line) -> bool:
        """Tell whether the mesh can have sides on a line through the solid. A shear would move those that cross it."""
        return self.shear is None or line.axis == self.shear.axis


def boxed(regions: Sequence[Region], lines: Sequence[Line], snap: float) -> Boxed:
    """About the axis that needs the least change. If none will do, the regions stay as they are."""
    axes = {region.axis for region in regions if not region.is_box}
    if len(axes) < 2:
        return Boxed(regions, lines)
    found = [own for axis in sorted(axes, reverse=True) if (own := _about(regions, lines, axis, snap))]

    def change(own: Boxed) -> tuple[int, bool, int, int]:
        rods = [math.sqrt(region.outline.area) for region in own.regions if region.rod_axis is not None]
        return sum(side > _STOUT for side in rods), own.shear is not None, len(rods), len(own.regions)

    return min(found, key=change, default=Boxed(regions, lines))


def _about(regions: Sequence[Region], lines: Sequence[Line], axis: int, snap: float) -> Boxed | None:
    size = np.ptp(bounds_of(regions), axis=0)

    def crosses(region: Region) -> bool:
        return region.axis != axis and not region.is_box

    def is_thin_rod(region: Region) -> bool:
        return crosses(region) and 0 < _diameter(region) < _THIN_ROD * size[region.plane].max()

    if rods := [region for region in regions if is_thin_rod(region)]:
        others = [region for region in regions if not is_thin_rod(region)]
        if any(_grazes(rod, others) for rod in rods):
            return None
        regions = snapped([_square_bar(region) if is_thin_rod(region) else region for region in regions], snap)
    shear, unsheared = None, regions
    if sloping := [region for region in regions if crosses(region) and not _is_square_cornered(region.outline)]:
        if not (found := straightened(regions, lines, sloping, axis)):
            return None
        regions, kinks, shear = found
        lines = [*lines, *kinks]
    boxes = [box for region in regions for box in (_boxes(region) if crosses(region) else [region])]
    return Boxed(boxes, lines, shear, unsheared if shear else ())


def _grazes(rod: Region, others: Sequence[Region]) -> bool:
    """Whether a long rod runs along something that it does not pierce. A square would touch that differently."""
    (low, high), radius = rod.bounds[:, rod.axis], _diameter(rod) / 2
    if high - low < 6 * radius:
        return False
    centres = np.tile(rod.bounds.mean(axis=0), (_SAMPLES, 1))
    centres[:, rod.axis] = np.linspace(low, high, _SAMPLES + 2)[1:-1]
    ways = np.insert([(math.cos(turn), math.sin(turn)) for turn in np.arange(8) * math.pi / 4], rod.axis, 0, axis=1)
    within, around = (
        owners(others, (centres[:, None] + reach * radius * ways).reshape(-1, 3)) for reach in (0.5, 1.25)
    )
    # A sheet that it pierces at a slant may show in a few samples only.
    lengths = np.bincount(around + 1) * (high - low) / _SAMPLES
    return bool(np.setdiff1d(np.flatnonzero(lengths > 3 * radius) - 1, within).size)


def _square_bar(rod: Region) -> Region:
    """Of the same area, so that it conducts and stores as much."""
    half = _diameter(rod) * math.sqrt(math.pi) / 4
    x, y = np.add.outer(rod.outline.envelope.centroid.coords[0], [-half, half]).round(DIGITS).tolist()
    return replace(rod, outline=rectangle(x, y), arcs=NO_ARCS, rod_axis=rod.axis)


def _is_square_cornered(outline: shapely.Polygon) -> bool:
    edges = edges_of([outline])
    return bool((np.abs(edges[:, 2:] - edges[:, :2]).min(axis=1) < 1e-6).all())


def _boxes(region: Region) -> list[Region]:
    left, _, right, _ = region.outline.bounds
    levels = np.unique(shapely.get_coordinates(region.outline)[:, 1])
    pieces = (piece for y in pairwise(levels) for piece in polygons_in(region.outline & rectangle((left, right), y)))
    return [replace(region, outline=piece.envelope) for piece in pieces]


def _diameter(region: Region) -> float:
    """0 unless it is a whole circle."""
    curvatures = np.abs(region.arcs[:, 4])
    if len(curvatures) < len(edges_of([region.outline])) or np.ptp(curvatures) > 1e-6 * curvatures[0]:
        return 0
    return float(2 / curvatures[0]) if not region.outline.interiors else 0
