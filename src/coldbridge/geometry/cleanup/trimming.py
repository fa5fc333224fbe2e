"""A rod, a circle or a sheet that ends on a cut plane is trimmed there. Lengths are in mm.

A square end that meets the plane at a slant would stick out of the model on one side, and stop short on the other.
So the part is carried on to the plane, and cut off flush. A round part whose axis lies in the plane is halved.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.case import shapes
from coldbridge.geometry.regions.chords import clip_region
from coldbridge.geometry.regions.region import CUT_OUT, Line, Region, inclined_rod, solid_bounds, solids_in
from coldbridge.geometry.tolerances import COINCIDENT, FAR, NUDGE

_LEAST_COSINE = np.sin(np.radians(5))
"""A part that meets a plane at under 5° lies along it, and is not carried on to it. This is a judgement."""


class _End(NamedTuple):
    """The middle of one end of a part, the unit vector out of the part there, and half the part's thickness."""

    point: Floats
    heading: Floats
    reach: float


class _Cut(NamedTuple):
    """A cut plane on which an end lies. `side` is 0 at the least coordinate of the model, and 1 at the greatest."""

    end: _End
    side: int
    axis: int
    position: float

    @property
    def cosine(self) -> float:
        """Return the cosine between the part's heading and the outward normal of the plane."""
        return float(self.end.heading[self.axis] * (2 * self.side - 1))


def trim_at_cut_planes(
    listed: Sequence[Region], tables: Sequence[shapes.Region], others: Sequence[Region | Line], snap: float
) -> list[Region]:
    """Trim the regions that `tables` list. `others` is the rest of the model.

    A cut plane bounds the solids that are not to be trimmed, and has no air and no solid beyond it near the end.
    """
    by_key = {f"regions.{index}": table for index, table in enumerate(tables)}
    originals = {region.key: region for region in reversed(listed)}
    ends = [_ends_of(region, by_key[region.key], originals[region.key]) for region in listed]
    fixed = [region for region, own in zip(listed, ends, strict=True) if not own]
    fixed += [region for region in others if isinstance(region, Region)]
    if not any(ends) or not solids_in(fixed):
        return list(listed)
    planes = solid_bounds(fixed)
    cuts = [list(_cuts_at(own, planes, snap)) for own in ends]
    if not any(cuts):
        return list(listed)
    beyond = [part for part, own in zip(listed, cuts, strict=True) if not own] + list(others)
    boxes = np.array([_reach_of(part, snap) for part in beyond if part.fill != CUT_OUT])
    trimmed = []
    for region, own in zip(listed, cuts, strict=True):
        clear = [cut for cut in own if _is_clear(cut, boxes, snap)]
        trimmed += _trim(region, clear, by_key[region.key]) if clear else [region]
    return trimmed


def _ends_of(region: Region, table: shapes.Region, original: Region) -> list[_End]:
    """Return the ends of a region that is a copy of the `original`, if it is of a kind that is trimmed."""
    if rod := region.cylinder:
        tips = (rod.start, -1), (rod.end, 1)
        return [_End(np.array(point), way * rod.frame[2], rod.diameter / 2) for point, way in tips]
    middle = region.bounds.mean(axis=0)
    if (table.circle or table.rod) and region.fill.solid:
        return [_End(middle, 0 * middle, float(np.ptp(region.bounds, axis=0).max()) / 2)]
    if not table.sheet or table.sheet.path[0] == table.sheet.path[-1]:
        return []
    path = shapely.get_coordinates(shapely.remove_repeated_points(shapely.LineString(table.sheet.path)))
    path += (region.bounds - original.bounds)[0, region.plane]
    ends = []
    for tip, before in (path[:2], path[:-3:-1]):
        point, heading = middle.copy(), 0 * middle
        point[region.plane], heading[region.plane] = tip, (tip - before) / np.linalg.norm(tip - before)
        if np.abs(heading).max() < 1:  # an end that is square to an axis needs no trimming
            ends.append(_End(point, heading, table.sheet.thickness / 2))
    return ends


def _cuts_at(ends: Sequence[_End], planes: Floats, snap: float) -> Iterator[_Cut]:
    """Yield each of the [side, axis] planes that an end lies on, unless the part comes from beyond it."""
    for end in ends:
        for side, axis in np.argwhere(np.abs(planes - end.point) <= snap).tolist():
            if (cut := _Cut(end, side, axis, float(planes[side, axis]))).cosine > -_LEAST_COSINE:
                yield cut


def _reach_of(part: Region | Line, snap: float) -> Floats:
    """Return the bounds of what a part fills. A line that lies in a plane gives an air to what is beyond that."""
    is_flat = np.ptp(part.bounds, axis=0) <= snap if isinstance(part, Line) else False
    return np.asarray(part.bounds + np.array([[-2], [2]]) * snap * is_flat)


def _is_clear(cut: _Cut, boxes: Floats, snap: float) -> bool:
    """Tell whether none of the [box, corner, axis] reaches beyond the plane of a cut near its end."""
    is_beyond = (boxes[:, cut.side, cut.axis] - cut.position) * (2 * cut.side - 1) > snap
    is_near = (boxes[:, 0] <= cut.end.point + cut.end.reach) & (boxes[:, 1] >= cut.end.point - cut.end.reach)
    return not (is_beyond & is_near.all(axis=1)).any()


def _trim(region: Region, cuts: Sequence[_Cut], table: shapes.Region) -> list[Region]:
    """Carry the ends of a region on through the planes of their cuts, and cut it off there."""
    window = np.full_like(region.bounds, FAR) * [[-1], [1]]
    for cut in cuts:
        window[cut.side, cut.axis] = cut.position
    slanting = [cut for cut in cuts if cut.cosine > _LEAST_COSINE]
    if rod := region.cylinder:
        for cut in slanting:
            tip = "end" if cut.end.heading @ rod.frame[2] > 0 else "start"
            moved = np.add(getattr(rod, tip), cut.end.heading * rod.diameter / cut.cosine)
            rod = replace(rod, **{tip: tuple(moved.tolist())})  # type: ignore[arg-type]
        return [inclined_rod(region.fill, rod, region.key, window)]
    if not table.sheet:
        return clip_region(region, shapely.box(*window[:, region.plane].ravel()))
    for cut in slanting:
        region = _slide_corners(region, cut)
    return [region]


def _slide_corners(sheet: Region, cut: _Cut) -> Region:
    """Move the two corners of a sheet's end along its faces to a plane. A run that is too short for that stays."""
    corners, column = shapely.get_coordinates(sheet.outline), sheet.plane.index(cut.axis)
    tip, heading = cut.end.point[sheet.plane], cut.end.heading[sheet.plane]
    is_at_end = np.abs((corners - tip) @ heading) < COINCIDENT
    is_at_end &= np.linalg.norm(corners - tip, axis=1) < cut.end.reach + NUDGE
    corners[is_at_end] += np.outer(cut.position - corners[is_at_end, column], heading / heading[column])
    outline = shapely.set_coordinates(sheet.outline, corners)
    return replace(sheet, outline=outline) if outline.is_valid else sheet
