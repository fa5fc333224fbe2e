"""Parts that cross a model's main extrusion become boxes, so that it can be meshed as prisms. Lengths are in mm.

Thin sheets make flat tetrahedra, which lock and are slow to solve. Prisms have no such trouble.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from coldbridge.geometry.cleanup.snapping import snap_regions
from coldbridge.geometry.regions.arcs import NO_ARCS, chord_vectors, edges_of
from coldbridge.geometry.regions.region import Region, owners, polygons_in, rectangle, solid_bounds
from coldbridge.geometry.tolerances import DIGITS, GRID
from coldbridge.meshing.strategies.shearing import straighten
from coldbridge.meshing.strategies.task import Task

_THIN_ROD = 1 / 6
"""The largest diameter of a rod over the model's size. A thicker one holds so much field that its shape matters."""
_WIDE_BAR = 20
"""mm. A shear is exact but costs time, so it is preferred only to square bars that are wider than this."""
_SAMPLES, _INNER_RING, _OUTER_RING = 400, 0.5, 1.25
"""A rod is sampled at so many stations, on two rings, in radii. The outer just clears the bar's sides, at 0.89, and
reaches its corners."""
_COAXIAL = 0.1
"""mm. Rods whose axes are nearer share one axis. Snapping moves a bar by less."""
_GRAZING_LENGTH = 3
"""In radii. A part that lies beside a rod for longer runs along it. A sheet that is pierced at a slant is shorter."""


def fit_to_prisms(task: Task, snap: float, must_stay_round: Callable[[Region], bool]) -> Task:
    """Fit the regions to the axis that needs the least change. If no axis will do, they stay as they are."""
    if len(task.axes) < 2 or any(region.cylinder for region in task.regions):
        return task
    candidates = [_fit_to_axis(task, axis, snap, must_stay_round) for axis in sorted(task.axes, reverse=True)]
    return min(filter(None, candidates), key=_rank_changes, default=task)


def _rank_changes(task: Task) -> tuple[int, bool, int, int]:
    """Count the changes, the worst kind first: wide square bars, a shear, any square bars, and more regions."""
    widths = [math.sqrt(region.outline.area) for region in task.regions if region.rod_axis is not None]
    return sum(width > _WIDE_BAR for width in widths), task.shear is not None, len(widths), len(task.regions)


def _fit_to_axis(task: Task, axis: int, snap: float, must_stay_round: Callable[[Region], bool]) -> Task | None:
    """Turn thin rods into square bars, and all else that crosses an axis into boxes. Return None if that fails."""
    size = np.ptp(solid_bounds(task.regions), axis=0)

    def crosses(region: Region) -> bool:
        return region.axis != axis and not region.is_box

    def is_thin_rod(region: Region) -> bool:
        return crosses(region) and 0 < _diameter(region) < _THIN_ROD * size[region.plane].max()

    if rods := [region for region in task.regions if is_thin_rod(region)]:
        regions = [_square_bar(region) if is_thin_rod(region) else region for region in task.regions]
        if any(must_stay_round(rod) or _grazes(rod, regions) for rod in rods):
            return None
        task = replace(task, regions=snap_regions(regions, snap))
    sloping = [region for region in task.regions if crosses(region) and _has_sloping_edge(region)]
    if (upright := straighten(task, sloping, axis) if sloping else task) is None:
        return None
    boxes = [box for region in upright.regions for box in (_cut_into_boxes(region) if crosses(region) else [region])]
    return replace(upright, regions=boxes)


def _grazes(rod: Region, regions: Sequence[Region]) -> bool:
    """Tell whether a long rod runs along a part that it does not pierce. A square bar would touch that differently.

    That part may be the bar of another rod, unless it is a sleeve or a core on the same axis.
    """
    start, end = rod.bounds[:, rod.axis]
    radius = _diameter(rod) / 2
    if end - start < 2 * _GRAZING_LENGTH * radius:
        return False
    middle = rod.bounds.mean(axis=0)
    offsets = [np.abs(region.bounds.mean(axis=0) - middle)[rod.plane].max() for region in regions]
    others = [part for part, offset in zip(regions, offsets, strict=True) if part.rod_axis is None or offset > _COAXIAL]
    centres = np.tile(middle, (_SAMPLES, 1, 1))
    centres[:, 0, rod.axis] = np.linspace(start, end, _SAMPLES + 2)[1:-1]
    spokes = np.insert([(math.cos(turn), math.sin(turn)) for turn in np.arange(8) * math.pi / 4], rod.axis, 0, axis=1)
    pierced = owners(others, (centres + _INNER_RING * radius * spokes).reshape(-1, 3))
    beside, counts = np.unique_counts(owners(others, (centres + _OUTER_RING * radius * spokes).reshape(-1, 3)))
    return not np.isin(beside[counts * (end - start) / _SAMPLES > _GRAZING_LENGTH * radius], pierced).all()


def _square_bar(rod: Region) -> Region:
    """Return the bar of the same area, with the side d·√π/2, which conducts and stores as much heat as the rod."""
    half_side = _diameter(rod) * math.sqrt(math.pi) / 4
    x, y = np.add.outer(rod.outline.envelope.centroid.coords[0], [-half_side, half_side]).round(DIGITS).tolist()
    return replace(rod, outline=rectangle(x, y), arcs=NO_ARCS, rod_axis=rod.axis)


def _has_sloping_edge(region: Region) -> bool:
    return bool((np.abs(chord_vectors(edges_of([region.outline]))).min(axis=1) >= GRID).any())


def _cut_into_boxes(region: Region) -> list[Region]:
    """Cut an outline with square corners into boxes, at the level of each corner."""
    corners = shapely.get_coordinates(region.outline)
    strips = [rectangle(region.outline.bounds[::2], levels) for levels in pairwise(np.unique(corners[:, 1]))]
    return [replace(region, outline=box.envelope) for strip in strips for box in polygons_in(region.outline & strip)]


def _diameter(region: Region) -> float:
    """Return the diameter of a whole disc, and 0 for any other outline."""
    curvatures = np.abs(region.arcs[:, 4])
    is_all_arcs = len(curvatures) >= len(edges_of([region.outline])) and not region.outline.interiors
    return float(2 / curvatures[0]) if is_all_arcs and np.ptp(curvatures) <= GRID * curvatures[0] else 0
