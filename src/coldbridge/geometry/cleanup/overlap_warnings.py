"""Warnings about regions that hide each other, or that only just touch. Lengths are in mm."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.arcs import chord_lengths, chord_vectors
from coldbridge.geometry.regions.region import Region, aligned_with, owners, solids_in
from coldbridge.geometry.regions.visibility import VisibleParts, visible_parts
from coldbridge.geometry.tolerances import CONDUCTOR_RATIO, GRID, ROUND_OFF
from coldbridge.i18n import Notice, join_messages, translate
from coldbridge.physics.media import Materials

_NOTABLE_SHARE, _NOTABLE_SHARE_OF_CONDUCTOR = 0.1, 1e-3
"""Covering this share of a drawn part is worth a warning. Far less matters in a conductor, since it may sever it."""
_HIDDEN_SHARE = 1e-6
"""A part is hidden if less than this share of it is visible. What remains is round-off."""
_MOST_LISTED = 5
"""A warning names at most so many places, to stay readable."""
_CUSP_WIDTH, _CUSP_DEPTHS = 20, (10, 18.5)
"""Snapping tolerances. A cusp is probed where it is this wide, clear of snapping: midway, and close to the arc."""


def hidden_part_warnings(regions: Sequence[Region], materials: Materials) -> Iterator[Notice]:
    """Warn of regions and drawn parts that are wholly hidden, and of regions that cover much of a drawn part."""
    if not any(region.key.startswith(("regions", "drawing")) for region in regions):
        return
    candidates = [region for region in regions if region.fill.solid or region.key.startswith("regions")]
    piece_counts = Counter(region.key for region in candidates)
    for key, count in Counter(region.key for region in _hidden_regions(candidates)).items():
        if count >= piece_counts[key] and key != "drawing":
            yield Notice(
                "hidden-region", "This has no effect: later regions cover all of it. Check their order, or remove it."
            ).at(key)
    if not (drawn := visible_parts([region for region in solids_in(regions) if region.key == "drawing"])):
        return
    if lost := [region for region, part in drawn if _is_lost(region, part, drawn)]:
        yield Notice(
            "hidden-outline",
            "Other outlines cover all of {parts}. "
            "If these parts should count, bring them to the front of the draw order in your CAD program.",
            parts=_list_parts(lost),
        ).at("drawing")
    tree, covered = shapely.STRtree([part for _, part in drawn]), defaultdict(list)
    for cover in solids_in(regions[regions.index(drawn[-1][0]) + 1 :]):
        for region, part in (drawn[index] for index in tree.query(cover.outline, "intersects")):
            below, above = map(materials.typical_conductivity, (region.fill.name, cover.fill.name))
            share = _NOTABLE_SHARE_OF_CONDUCTOR if below > CONDUCTOR_RATIO * above else _NOTABLE_SHARE
            if region.fill != cover.fill and (part & cover.outline).area > share * max(part.area, GRID**2):
                covered[cover.key].append(region)
    for key, parts in covered.items():
        yield Notice(
            "region-covers-drawing",
            "This region covers the drawing's {parts}. To fill only what the drawing leaves empty, add under = true.",
            parts=_list_parts(parts),
        ).at(key)


def _hidden_regions(regions: Sequence[Region]) -> Iterator[Region]:
    """Yield the regions that later ones cover completely. An inclined rod is taken as its box, but hides nothing."""
    boxed = [replace(region, cylinder=None) if region.cylinder else region for region in regions]
    for axis in {region.axis for region in regions}:
        by_index = aligned_with(boxed, axis)
        aligned, can_cover = list(by_index.values()), [not regions[index].cylinder for index in by_index]
        tree = shapely.STRtree([region.outline for region in aligned])
        for index, region in enumerate(aligned):
            low, high = region.span or (0, 0)
            later = [aligned[other] for other in tree.query(region.outline) if other > index and can_cover[other]]
            covers = [top.outline for top in later if not top.span or top.span[0] <= low < high <= top.span[1]]
            has_enough_area = shapely.area(covers).sum() >= region.outline.area * (1 - ROUND_OFF)
            if has_enough_area and (region.outline - shapely.union_all(covers)).area < ROUND_OFF:
                yield region


def _is_lost(region: Region, visible: shapely.Geometry, drawn: VisibleParts) -> bool:
    """Tell whether other materials hide a drawn part. One hidden by its own material, as by a copy, loses nothing."""
    area = region.outline.area
    overlaps = ((part & region.outline).area for cover, part in drawn if cover.fill != region.fill)
    return bool(visible.area < _HIDDEN_SHARE * area and sum(overlaps) > _NOTABLE_SHARE * area)


def _list_parts(parts: Sequence[Region]) -> str:
    """Name the first few parts by their material and their centre."""
    places = [translate("{name} at {point:.6g mm}", name=part.fill.name, point=part.bounds.mean(0)) for part in parts]
    listed = join_messages(list(dict.fromkeys(places))[:_MOST_LISTED], "; ")
    omitted = len(set(places)) - _MOST_LISTED
    return translate("{parts} and {count} more", parts=listed, count=omitted) if omitted > 0 else listed


def tangent_contact_warnings(regions: Sequence[Region], snap: float, materials: Materials) -> Iterator[Notice]:
    """Warn where a round conductor lies against another conductor, with far poorer ones in the cusps on both sides.

    The heat that crosses there depends on microns of gap, or on how far the two parts flatten.
    """
    of_regions = [materials.typical_conductivity(part.fill.name) if part.fill.solid else 0 for part in regions]
    conductivities = np.array([*of_regions, 0])  # The last entry serves the points that no region covers.
    for region in sorted((region for region in regions if len(region.arcs)), key=lambda region: region.axis):
        # `refine_chords` has left very short chords wherever another edge comes this near.
        arcs = region.arcs[np.abs(region.arcs[:, 4]) * chord_lengths(region.arcs) ** 2 < snap]
        points = (arcs[:, :2] + arcs[:, 2:4]) / 2
        tangents = chord_vectors(arcs) / chord_lengths(arcs)[:, None]
        outward = snap * tangents[:, ::-1] * (-1, 1) * np.sign(arcs[:, 4:])
        # At a distance s along its tangent, an arc has fallen back by κ·s²/2.
        strides = np.sqrt(2 * _CUSP_WIDTH * snap / np.abs(arcs[:, 4:]))
        probes = [points - 2 * outward, points + 2 * outward]
        probes += [points + way * strides * tangents - depth * outward for way in (1, -1) for depth in _CUSP_DEPTHS]
        if region.span:
            probes = [np.insert(probe, region.axis, sum(region.span) / 2, axis=1) for probe in probes]
        within, beyond, *cusps = (conductivities[owners(regions, probe)] for probe in probes)
        is_tangent = np.minimum(within, beyond) > CONDUCTOR_RATIO * np.max(cusps, axis=0)
        for point in list(_cluster_centres(points[is_tangent], strides[is_tangent]))[:_MOST_LISTED]:
            yield Notice(
                "tangent-contact",
                "This part is tangent to another near {point:.5g mm}, and the results depend on that contact. "
                "They are joined wherever they come within {snap:.2g mm}. Draw the real gap, weld or flat.",
                point=point.round(1),
                snap=snap,
            ).at(region.key)


def _cluster_centres(points: Floats, radii: Floats) -> Iterator[Floats]:
    """Yield the centre of each cluster. A cluster is all that lies within the radius of its first point."""
    while len(points):
        is_near = np.linalg.norm(points - points[0], axis=1) < radii[0]
        yield points[is_near].mean(axis=0)
        points, radii = points[~is_near], radii[~is_near]
