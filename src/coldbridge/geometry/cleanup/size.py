"""Models that are too large are refused early, before their regions are snapped or meshed."""

from collections.abc import Sequence

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.errors import CaseError
from coldbridge.geometry.regions.region import Region

UNKNOWNS_PER_CORNER = 600
"""Roughly what each corner of an outline costs in a mesh of tetrahedra."""


def check_size(unknowns: float, cause: str = "") -> None:
    """Refuse a model whose first mesh would be past the limit."""
    if unknowns > limits.UNKNOWNS:
        raise CaseError(
            f"the model needs about {float(f'{unknowns:.2g}'):,.0f} unknowns{cause}, past the limit of "
            f"{limits.UNKNOWNS:,}; cut it at its planes of symmetry, model one repeating cell, or homogenise fine parts"
        )


def check_regions(regions: Sequence[Region]) -> None:
    corners = shapely.count_coordinates([region.outline for region in regions])
    for count, limit, noun in ((len(regions), 2 * limits.REGIONS, "regions"), (corners, limits.CORNERS, "corners")):
        if count > limit:
            raise CaseError(f"the model has {count:,} {noun}, past the limit of {limit:,}; model one repeating cell")
    if regions[0].span and corners > 1000:
        bounds = np.array([region.bounds for region in regions]).round(1)
        intervals = [len(np.unique(bounds[:, :, axis])) - 1 for axis in range(3)]
        # However coarse, a section has two triangles for each of its corners, and a prism 13.5 unknowns.
        prisms = [27 * _corners_along(regions, bounds, axis) * intervals[axis] for axis in range(3)]
        bricks = 27.0 * np.prod(intervals) if all(region.is_box for region in regions) else np.inf
        check_size(min(*prisms, bricks, UNKNOWNS_PER_CORNER * corners), f" or more for its {len(regions):,} regions")


def _corners_along(regions: Sequence[Region], bounds: np.ndarray, axis: int) -> int:
    own = shapely.get_coordinates([region.outline for region in regions if region.axis == axis]).round(1)
    return max(len(np.unique(own, axis=0)), len(np.unique(np.delete(bounds, axis, axis=2).reshape(-1, 2), axis=0)))
