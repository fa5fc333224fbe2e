"""Lines through thick layers, along which a mesh follows the front that a sudden change sends into them.

Triangles and tetrahedra are refined alike in all directions, and would fill a layer's whole width with small cells.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from coldbridge.case.materials import METAL_FROM
from coldbridge.geometry.regions.region import NOTHING, Line, Region, owners
from coldbridge.physics.media import Materials

_DEPTHS = {2: (0.04, 0.1, 0.18, 0.28, 0.39, 0.5), 3: (0.04, 0.13, 0.3, 0.5)}
"""By dimension: from each face, as shares of the thickness."""
_THICK, _SLENDER = 20, 3
"""mm, and the least ratio of a layer's length to its thickness."""


def fronts(regions: Sequence[Region], materials: Materials) -> Iterator[Line]:
    """Bricks need none, since they are refined along each axis alone."""
    if (regions[0].span and all(region.is_box for region in regions)) or any(len(own.arcs) for own in regions):
        return
    taken: set[tuple[int, float]] = set()
    for index, layer in enumerate(regions):
        size = np.ptp(layer.bounds, axis=0)[:2]
        across, (low, high) = int(size.argmin()), layer.bounds[:, int(size.argmin())]
        if not (layer.fill.solid and layer.is_box and size.min() >= _THICK and size.max() >= _SLENDER * size.min()):
            continue
        # Most of it shows, unless a later region of its own size hides it.
        is_hidden = any((np.abs(later.bounds - layer.bounds) < size.min() / 4).all() for later in regions[index + 1 :])
        beside = layer.bounds.mean(axis=0) + np.outer(
            [-0.501, 0.501], np.eye(len(layer.bounds[0]))[across] * size.min()
        )
        if is_hidden or (owners(regions, beside) == NOTHING).all() or materials.typical(layer.fill.name) >= METAL_FROM:
            continue
        shares = np.array(_DEPTHS[len(layer.bounds[0])])
        corners = np.unique(np.concatenate([_coordinates(region, across) for region in regions]))
        for depth in low + (high - low) * np.union1d(shares, 1 - shares):
            nearest = corners[np.abs(corners - depth).argmin()]  # passing close by a corner would leave a sliver
            level = float(nearest if abs(nearest - depth) < shares[0] / 3 * size.min() else round(depth, 3))
            if (across, level) not in taken:
                taken.add((across, level))
                path = shapely.LineString(np.insert(layer.bounds[:, [1 - across]], across, level, axis=1))
                yield Line(layer.fill, path, layer.key, layer.along(2).span)


def _coordinates(region: Region, axis: int) -> np.ndarray:
    if axis == region.axis:
        return np.array(region.span)
    return np.asarray(shapely.get_coordinates(region.outline)[:, region.plane.index(axis)])
