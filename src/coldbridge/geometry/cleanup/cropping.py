"""A drawing is cropped to a window. Lengths are in mm."""

import shapely

from coldbridge.case.shapes import Crop
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.arcs import chord_lines, edges_of
from coldbridge.geometry.regions.chords import clip_region
from coldbridge.geometry.regions.region import CUT_OUT, NEAR_MISS, Line, Region, rectangle, solid_bounds, solids_in
from coldbridge.geometry.tolerances import COINCIDENT, MARGIN

_CUT_DEPTH = 4 * NEAR_MISS
"""How far a cut-out reaches beyond the window, mm. It is too deep to be taken for a gap."""
_LEAST_LINE = 10 * NEAR_MISS
"""A line that leaves the window is kept only if more than this stays, mm. Less may lie along no remaining face."""
_ON_A_CUT = 10 * COINCIDENT
"""An edge this near to a solid that was cropped away is a cut, mm. It allows for the rounding of both."""


def crop_to_window(regions: list[Region], lines: list[Line], crop: Crop) -> tuple[list[Region], list[Line]]:
    """Keep the solids and lines within a window. A face that it cuts is adiabatic, whatever air lies beyond."""
    low, high = solid_bounds(regions)
    window = rectangle(crop.x or (low[0] - MARGIN, high[0] + MARGIN), crop.y or (low[1] - MARGIN, high[1] + MARGIN))
    kept = [piece for region in regions for piece in (clip_region(region, window) if region.fill.solid else [region])]
    if not solids_in(kept):
        spans = f"x = [{low[0]:.6g}, {high[0]:.6g}] and y = [{low[1]:.6g}, {high[1]:.6g}] mm"
        raise CaseError(Problem(f"holds no solid; the drawing spans {spans}", "drawing.crop"))
    frame = window.buffer(_CUT_DEPTH, join_style="mitre")
    removed = shapely.union_all([region.outline & frame for region in solids_in(regions)]) - window
    faces = shapely.union_all([region.outline for region in solids_in(kept)]) & window.boundary
    # Each cut gets a box. The removed solid would not do, since its edges nearly lie on the arcs.
    for edge in chord_lines(edges_of(list(shapely.get_parts(faces)))):
        if edge.centroid.dwithin(removed, _ON_A_CUT):
            kept.append(Region(CUT_OUT, edge.buffer(_CUT_DEPTH, cap_style="flat") - window, "drawing.crop"))
    return kept, [line for line in lines if (line.path & frame).length > _LEAST_LINE or frame.covers(line.path)]
