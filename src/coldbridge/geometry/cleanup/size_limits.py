"""Models that are too large are refused early, before their regions are snapped or meshed."""

from collections.abc import Sequence

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.errors import CaseError
from coldbridge.geometry.regions.region import Region

UNKNOWNS_PER_CORNER = 600
"""Roughly what each corner of an outline costs in a mesh of tetrahedra."""
_UNKNOWNS_PER_BRICK = 27
"""A cubic brick adds 3³ unknowns to a mesh. So do the two prisms that each corner of a section needs at the least."""
_FEW_CORNERS = 1000
"""A 3D model with no more corners is far below the limit, even as tetrahedra, and needs no estimate."""
_PLANE_DIGITS = 1
"""Coordinates are counted to this many decimals of a mm, since snapping may merge those that are nearer."""


def check_size(unknowns: float, cause: str = "") -> None:
    """Refuse a model whose first mesh would be past the limit. `cause` follows the count in the message."""
    if unknowns > limits.UNKNOWNS:
        raise CaseError(
            f"the model needs about {float(f'{unknowns:.2g}'):,.0f} unknowns{cause}, past the limit of "
            f"{limits.UNKNOWNS:,}; cut it at its planes of symmetry, model one repeating cell, or homogenise fine parts"
        )


def count_corners(regions: Sequence[Region]) -> int:
    """Count the corners of all outlines, and of the section of each inclined rod."""
    of_rods = sum(region.cylinder.chords for region in regions if region.cylinder)
    return int(shapely.count_coordinates([region.outline for region in regions])) + of_rods


def check_regions(regions: Sequence[Region]) -> None:
    """Refuse too many regions or corners, and a 3D model whose cheapest kind of mesh would be past the limit."""
    corners = count_corners(regions)
    # A kind of geometry may bring as many regions as the case may list.
    for count, limit, noun in ((len(regions), 2 * limits.REGIONS, "regions"), (corners, limits.CORNERS, "corners")):
        if count > limit:
            raise CaseError(f"the model has {count:,} {noun}, past the limit of {limit:,}; model one repeating cell")
    if regions[0].span and corners > _FEW_CORNERS:
        bounds = np.array([region.bounds for region in regions]).round(_PLANE_DIGITS)
        intervals = [len(np.unique(bounds[:, :, axis])) - 1 for axis in range(3)]
        prism_pairs = min(_corners_in_section(regions, bounds, axis) * intervals[axis] for axis in range(3))
        bricks = np.prod(intervals, dtype=float) if all(region.is_box for region in regions) else np.inf
        unknowns = min(_UNKNOWNS_PER_BRICK * min(prism_pairs, bricks), UNKNOWNS_PER_CORNER * corners)
        check_size(unknowns, f" or more for its {len(regions):,} regions")


def _corners_in_section(regions: Sequence[Region], bounds: np.ndarray, axis: int) -> int:
    """Return a lower bound on the number of corners that are seen along an axis."""
    corners = shapely.get_coordinates([region.outline for region in regions if region.axis == axis])
    box_corners = np.delete(bounds, axis, axis=2).reshape(-1, 2)
    return max(len(np.unique(corners.round(_PLANE_DIGITS), axis=0)), len(np.unique(box_corners, axis=0)))
