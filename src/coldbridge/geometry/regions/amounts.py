"""What shows of each region once all are painted, and how much there is of each material."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from coldbridge.geometry.regions.arcs import smoothed
from coldbridge.geometry.regions.region import Region, rectangle

_MOST_PIECES = 20_000
"""Regions times slabs, past which adding up a 3D model would take as long as solving it."""


def visible(regions: Sequence[Region]) -> list[shapely.Geometry]:
    """Of 2D regions: each outline less the later ones. An air's is left empty."""
    outlines = np.array([region.outline for region in regions], object)
    if not shapely.is_valid(outlines).all():
        outlines = shapely.make_valid(outlines)
    tree, shown = shapely.STRtree(outlines), []
    for index, region in enumerate(regions):
        later = outlines[[other for other in tree.query(outlines[index]) if other > index]]
        shown.append(outlines[index].difference(shapely.union_all(later)) if region.fill.solid else shapely.Polygon())
    return shown


def section(regions: Sequence[Region], axis: int, position: float) -> Iterator[Region]:
    """The 2D regions in which a plane normal to an axis cuts 3D ones."""
    for region in regions:
        if not (region.span and region.bounds[0, axis] < position < region.bounds[1, axis]):
            continue
        flat = replace(region, span=None, axis=2)
        if region.axis == axis:
            yield flat
            continue
        across = region.plane.index(axis)
        line = shapely.LineString(np.insert(region.bounds[:, [region.plane[1 - across]]], across, position, axis=1))
        for piece in shapely.get_parts(region.outline.intersection(line)):
            if piece.length:
                ranges = [region.span, (piece.bounds[1 - across], piece.bounds[3 - across])]
                yield replace(flat, outline=rectangle(*ranges[:: 1 if region.axis < region.plane[1 - across] else -1]))


def amounts(regions: Sequence[Region]) -> dict[str, float]:
    """mm² or mm³ of each material, with true curves. Empty for outlines along several axes, or very many slabs."""
    axes = {region.axis for region in regions if not region.is_box} or {2}
    if len(axes) > 1:
        return {}
    (axis,) = axes
    regions = [replace(region, outline=smoothed(region.outline, region.arcs)).along(axis) for region in regions]
    slabs = [(1.0, list(regions))]
    if regions[0].span:
        ends = np.unique([region.span for region in regions])
        if len(ends) * len(regions) > _MOST_PIECES:
            return {}
        slabs = [(top - bottom, list(section(regions, axis, (bottom + top) / 2))) for bottom, top in pairwise(ends)]
    found: dict[str, float] = defaultdict(float)
    for thickness, flat in slabs:
        for region, shown in zip(flat, visible(flat), strict=True):
            if region.fill.solid:
                found[region.fill.name] += thickness * shown.area
    return dict(found)
