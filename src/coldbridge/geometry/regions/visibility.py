"""What is visible of each region once all are painted, and how much there is of each material."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from coldbridge.geometry.regions.arcs import smooth_outline
from coldbridge.geometry.regions.region import Region, rectangle

_MOST_PIECES = 20_000
"""Regions times slabs, past which adding up a 3D model would take as long as solving it."""
_SECTION_CHORDS = 96
"""The chords of an inclined rod in a section. They hold all but 0.07 % of its area."""


VisibleParts = list[tuple[Region, shapely.Geometry]]
"""Solids, each with what is visible of it."""


def visible_parts(regions: Sequence[Region]) -> VisibleParts:
    """Pair each solid among 2D regions with its outline less all later ones."""
    outlines = np.array([region.outline for region in regions], object)
    if not shapely.is_valid(outlines).all():
        outlines = shapely.make_valid(outlines)
    tree, parts = shapely.STRtree(outlines), []
    for index, region in enumerate(regions):
        if region.fill.solid:
            neighbours = tree.query(outlines[index])
            parts.append((region, outlines[index] - shapely.union_all(outlines[neighbours[neighbours > index]])))
    return parts


def slice_regions(regions: Sequence[Region], axis: int, position: float) -> Iterator[Region]:
    """Yield the 2D regions in which a plane cuts 3D ones. The plane is normal to an axis, at a position in mm."""
    for region in regions:
        if not (region.span and region.bounds[0, axis] < position < region.bounds[1, axis]):
            continue
        if region.cylinder:
            window = shapely.box(*np.delete(region.bounds, axis, axis=1).ravel())
            section = region.cylinder.section(axis, position, _SECTION_CHORDS) & window
            yield from replace(region, span=None, cylinder=None).with_outlines(section)
            continue
        if region.axis == axis:
            yield replace(region, span=None, axis=2)
            continue
        # The plane cuts the outline along a line, and each piece of that line is extruded into a rectangle.
        across = region.plane.index(axis)
        along = 1 - across
        line = shapely.LineString(np.insert(region.bounds[:, [region.plane[along]]], across, position, axis=1))
        for piece in shapely.get_parts(region.outline & line):
            if piece.length:
                ranges = {region.axis: region.span, region.plane[along]: piece.bounds[along::2]}
                yield replace(region, outline=rectangle(ranges[min(ranges)], ranges[max(ranges)]), span=None, axis=2)


def material_amounts(regions: Sequence[Region]) -> dict[str, float]:
    """Return the area or the volume of each material, mm² or mm³, within the true curves.

    Return nothing for an inclined rod, for outlines along several axes, or for too many slabs to add up quickly.
    """
    axis, *other_axes = {region.axis for region in regions if not region.is_box} or {2}
    if other_axes or any(region.cylinder for region in regions):
        return {}
    regions = [replace(region, outline=smooth_outline(region.outline, region.arcs)).turn_to(axis) for region in regions]
    slabs = [(1.0, list(regions))]
    if regions[0].span:
        levels = np.unique([region.span for region in regions])
        if len(levels) * len(regions) > _MOST_PIECES:
            return {}
        slabs = [(high - low, list(slice_regions(regions, axis, (low + high) / 2))) for low, high in pairwise(levels)]
    amounts: dict[str, float] = defaultdict(float)
    for thickness, slab in slabs:
        for region, part in visible_parts(slab):
            amounts[region.fill.name] += thickness * part.area
    return dict(amounts)
