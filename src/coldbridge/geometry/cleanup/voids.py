"""The voids that a drawing's solids enclose, and what fills them. Lengths are in mm."""

from collections.abc import Sequence

import shapely

from coldbridge.geometry.cleanup.snapping import snap_regions
from coldbridge.geometry.regions.arcs import NO_ARCS, curved_edges
from coldbridge.geometry.regions.region import NEAR_MISS, Fill, Line, Region, arcs_of, polygons_in, solids_in
from coldbridge.geometry.tolerances import GRID

VOIDS_KEY = "drawing.voids"
_LEAST_LINE = 2 * NEAR_MISS
"""A void with more of an environment's line in it holds that air, mm. A line that merely ends there has less."""


def fill_voids(regions: Sequence[Region], lines: Sequence[Line], filling: str | None, snap: float) -> list[Region]:
    """Keep the airs round a drawing out of its voids, and put the material `filling` beneath all else in them.

    An air that is nowhere visible outside the solids is meant for a void, as the water in a pipe is, and stays.
    """
    solids = shapely.union_all([region.outline for region in snap_regions(solids_in(regions), snap)], grid_size=GRID)
    silhouette = shapely.union_all([shapely.Polygon(piece.exterior) for piece in polygons_in(solids)])
    voids = [void for void in polygons_in(silhouette - solids) if void.area > snap * void.length]
    if not voids:
        return list(regions)
    first_solid = [region.fill.solid for region in regions].index(True)
    air_keys = {air.key for air in regions[:first_solid]}
    arcs = arcs_of(regions).get(2, NO_ARCS)
    filled = [
        Region(Fill(filling), void, VOIDS_KEY, arcs=curved_edges(void, arcs, 2 * snap))
        for void in voids
        if filling and not any((line.path & void.buffer(snap)).length > _LEAST_LINE for line in lines)
    ]
    for index, region in enumerate(regions):
        if region.key in air_keys and not region.fill.solid:
            covers = shapely.union_all([silhouette, *(air.outline for air in regions[index + 1 : first_solid])])
            if not (region.outline - covers).buffer(-snap).is_empty:
                filled += region.with_outlines(region.outline - shapely.union_all(voids))
                continue
        filled.append(region)
    return filled
