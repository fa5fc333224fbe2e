"""Lines through thick layers, so that a mesh resolves the thermal boundary layer that follows a sudden change.

Triangles and tetrahedra are refined alike in all directions, and would fill a layer's whole width with small cells.
"""

from collections.abc import Collection, Sequence

import numpy as np
import shapely

from coldbridge.geometry.regions.region import NO_OWNER, Line, Region, arcs_of, owners
from coldbridge.physics.media import Materials

_DEPTHS = {2: (0.04, 0.1, 0.18, 0.28, 0.39, 0.5), 3: (0.04, 0.13, 0.3, 0.5)}
"""The depths of the lines below each face, as shares of the thickness, by dimension. In 3D each line costs more."""
_FRONT_DEPTHS = (0.06, 0.14, 0.26, 0.44, 0.68)
"""The same in a board that changes phase in a fire. Its face ripples as the front passes each of the first nodes."""
_LEAST_THICKNESS, _LEAST_SLENDERNESS = 20, 3
"""In mm, and as length over thickness. A thinner layer soon warms through, and a shorter one needs few cells anyway."""
_SAME_BOUNDS, _JUST_OUTSIDE = 0.25, 0.501
"""Shares of the thickness: within which a later region hides a layer, and from its middle to just beyond a face."""
_LEVEL_DIGITS = 3
"""Lines are placed to this many decimals of a mm, so that layers side by side share them."""


def boundary_layer_lines(regions: Sequence[Region], materials: Materials) -> list[Line]:
    """Return the lines. Bricks need none, since they are refined along each axis alone, and curved models get none."""
    if (regions[0].span and all(region.is_box for region in regions)) or arcs_of(regions):
        return []
    if any(region.cylinder for region in regions):
        return []
    lines: dict[tuple[int, float], Line] = {}
    for index, layer in enumerate(regions):
        bounds = layer.bounds
        extents = np.ptp(bounds, axis=0)[:2]
        across, thickness = int(extents.argmin()), extents.min()
        is_thick_layer = thickness >= _LEAST_THICKNESS and extents.max() >= _LEAST_SLENDERNESS * thickness
        if not (is_thick_layer and layer.fill.solid and layer.is_box):
            continue
        is_hidden = any(abs(later.bounds - bounds).max() < _SAME_BOUNDS * thickness for later in regions[index + 1 :])
        step = _JUST_OUTSIDE * thickness * np.eye(bounds.shape[1])[across]
        is_isolated = (owners(regions, bounds.mean(axis=0) + np.array([-step, step])) == NO_OWNER).all()
        if is_hidden or is_isolated or materials.is_metal(layer.fill.name):
            continue
        shares = np.array(_DEPTHS[bounds.shape[1]])
        corners = np.unique(np.concatenate([_coordinates(region, across) for region in regions]))
        for depth in bounds[0, across] + thickness * np.union1d(shares, 1 - shares):
            # A line within a third of the finest spacing of a corner would leave a sliver, so it moves to the corner.
            nearest = corners[np.abs(corners - depth).argmin()]
            level = float(nearest if abs(nearest - depth) < shares[0] / 3 * thickness else round(depth, _LEVEL_DIGITS))
            path = shapely.LineString(np.insert(bounds[:, [1 - across]], across, level, axis=1))
            lines.setdefault((across, level), Line(layer.fill, path, layer.key, layer.turn_to(2).span))
    return list(lines.values())


def front_lines(regions: Sequence[Region], materials: Materials, fires: Collection[str]) -> list[Line]:
    """Return lines below each face of a section at which a layer with latent heat meets one of these environments."""
    if regions[0].span or arcs_of(regions):
        return []
    lines: dict[tuple[int, float], Line] = {}
    for layer in regions:
        if not (layer.fill.solid and layer.is_box and materials.knows(layer.fill.name)):
            continue
        curve, bounds = materials.medium(layer.fill.name).capacity_curve, layer.bounds
        extents = np.ptp(bounds, axis=0)
        if not (curve and curve.phase_changes and extents.max() >= _LEAST_SLENDERNESS * extents.min()):
            continue
        across = int(extents.argmin())
        for face, inward in zip(bounds[:, across], (1, -1), strict=True):
            beyond = bounds.mean(axis=0) - inward * _JUST_OUTSIDE * extents.min() * np.eye(2)[across]
            owner = owners(regions, beyond[None])[0]
            if owner == NO_OWNER or regions[owner].fill.name not in fires:
                continue
            # A later region may hide most of the layer, so the board ends at the first corner below its face.
            depths = inward * (np.concatenate([_coordinates(region, across) for region in regions]) - face)
            for level in np.round(face + inward * depths[depths > 0].min() * np.array(_FRONT_DEPTHS), _LEVEL_DIGITS):
                path = shapely.LineString(np.insert(bounds[:, [1 - across]], across, level, axis=1))
                lines.setdefault((across, float(level)), Line(layer.fill, path, layer.key))
    return list(lines.values())


def _coordinates(region: Region, axis: int) -> np.ndarray:
    """Return the coordinates of a region's corners along an axis, mm."""
    if axis == region.axis:
        return np.array(region.span)
    return np.asarray(shapely.get_coordinates(region.outline)[:, region.plane.index(axis)])
