"""What is done to a drawing once it is painted: its voids are filled, and it is cropped."""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from coldbridge.case.shapes import Crop
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.cleanup.snapping import DIGITS, snapped
from coldbridge.geometry.regions.arcs import NO_ARCS, edges_of, with_curvatures
from coldbridge.geometry.regions.region import (
    CUT_OUT,
    NEAR,
    Fill,
    Line,
    Region,
    arcs_of,
    bounds_of,
    polygons_in,
    rectangle,
)
from coldbridge.geometry.regions.rounding import clipped

VOIDS = "drawing.voids"


def with_voids(regions: Sequence[Region], lines: Sequence[Line], filling: str | None, snap: float) -> list[Region]:
    """An air that shows outside the solids stays out of the voids that they enclose. Those get the filling, if any.

    Any other air is meant for a void, as the water in a pipe is.
    """
    outlines = [region.outline for region in snapped([own for own in regions if own.fill.solid], snap)]
    solids = shapely.union_all(outlines, grid_size=10.0**-DIGITS)
    whole = shapely.union_all([shapely.Polygon(piece.exterior) for piece in polygons_in(solids)])
    voids = [void for void in polygons_in(whole - solids) if void.area > snap * void.length]
    if not voids:
        return list(regions)
    first = next(index for index, region in enumerate(regions) if region.fill.solid)
    keys, found = {air.key for air in regions[:first]}, []
    for index, region in enumerate(regions):
        pieces = [region.outline]
        if region.key in keys and not region.fill.solid:
            later = [air.outline for air in regions[index + 1 : first]]
            if not (region.outline - shapely.union_all([whole, *later])).buffer(-snap).is_empty:
                pieces = polygons_in(region.outline - shapely.union_all(voids))
        found += [replace(region, outline=piece) for piece in pieces]
    arcs, fillings = arcs_of(regions).get(2, NO_ARCS), []
    for void in voids if filling else ():
        if not any((line.path & void.buffer(snap)).length > 2 * NEAR for line in lines):
            own = with_curvatures(edges_of([void]), arcs, 2 * snap)
            fillings.append(Region(Fill(filling or ""), void, VOIDS, arcs=own[own[:, 4] != 0]))
    return [*fillings, *found]


def cropped(regions: Sequence[Region], lines: Sequence[Line], crop: Crop) -> tuple[list[Region], list[Line]]:
    """The solids within a window. Where it cuts one, the face is adiabatic, whatever air lies round the drawing."""
    low, high = bounds_of(regions)
    window = rectangle(crop.x or (low[0] - 10, high[0] + 10), crop.y or (low[1] - 10, high[1] + 10))
    kept = [piece for region in regions for piece in (clipped(region, window) if region.fill.solid else [region])]
    if not any(region.fill.solid for region in kept):
        spans = f"x = [{low[0]:.6g}, {high[0]:.6g}] and y = [{low[1]:.6g}, {high[1]:.6g}] mm"
        raise CaseError(Problem(f"holds no solid; the drawing spans {spans}", "drawing.crop"))
    band = window.buffer(4 * NEAR, join_style="mitre")
    beyond = shapely.union_all([region.outline & band for region in regions if region.fill.solid]) - window
    # Each face that was cut gets a box, which unlike the solid beyond has no edge that nearly lies on an arc.
    faces = shapely.get_parts(shapely.union_all([own.outline for own in kept if own.fill.solid]) & window.boundary)
    edges = shapely.linestrings(edges_of(list(faces)).reshape(-1, 2, 2))
    boxes = [edge.buffer(4 * NEAR, cap_style="flat") - window for edge in edges if edge.centroid.dwithin(beyond, 1e-4)]
    cuts = [Region(CUT_OUT, box, "drawing.crop") for box in boxes]
    return [*kept, *cuts], [line for line in lines if (line.path & band).length > 10 * NEAR or band.covers(line.path)]
