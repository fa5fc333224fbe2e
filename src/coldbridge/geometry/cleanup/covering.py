"""Warnings of regions that hide each other, or that only just touch."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.errors import Problem
from coldbridge.geometry.cleanup.overlay import painted_over
from coldbridge.geometry.regions.amounts import visible
from coldbridge.geometry.regions.arcs import lengths_of
from coldbridge.geometry.regions.region import Region, arcs_of, owners
from coldbridge.i18n import translate
from coldbridge.physics.media import Materials

_MUCH, _FAR_BETTER = 0.1, 10
_MOST_LISTED = 5


def covered(regions: Sequence[Region], materials: Materials) -> Iterator[Problem]:
    """Regions and parts of which nothing shows, and regions that take much of a drawing's parts."""
    if not any(region.key.startswith(("regions", "drawing")) for region in regions):
        return
    own = [region for region in regions if region.fill.solid or region.key.startswith("regions")]
    pieces, hidden = Counter(region.key for region in own), list(painted_over(own))
    for key, count in Counter(region.key for region in hidden).items():
        if count >= pieces[key] and key != "drawing":
            yield Problem(translate("has no effect: later regions cover all of it"), key)
    drawn = [region for region in regions if region.key == "drawing" and region.fill.solid]
    shown = visible(drawn) if drawn else []
    lost = [region for region, part in zip(drawn, shown, strict=True) if part.area < 1e-6 * region.outline.area]
    if lost := [region for region in lost if _is_changed(region, drawn, shown)]:
        yield Problem(translate("other outlines cover all of {0}; check the draw order", _listed(lost)), "drawing")
    if drawn:
        yield from _over_the_drawing(regions[regions.index(drawn[-1]) + 1 :], drawn, shown, materials)


def _is_changed(region: Region, drawn: Sequence[Region], shown: Sequence[shapely.Geometry]) -> bool:
    """An outline that is hidden by its own material, as by a copy of itself, has lost nothing."""
    others = (part for other, part in zip(drawn, shown, strict=True) if other.fill != region.fill)
    return bool(sum(part.intersection(region.outline).area for part in others) > _MUCH * region.outline.area)


def _over_the_drawing(
    above: Sequence[Region], drawn: Sequence[Region], shown: Sequence[shapely.Geometry], materials: Materials
) -> Iterator[Problem]:
    tree, taken = shapely.STRtree(shown), defaultdict(list)
    for region in (region for region in above if region.fill.solid):
        for index in tree.query(region.outline, "intersects"):
            share = shown[index].intersection(region.outline).area / max(shown[index].area, 1e-12)
            breaks = materials.typical(drawn[index].fill.name) > _FAR_BETTER * materials.typical(region.fill.name)
            if drawn[index].fill != region.fill and share > (1e-3 if breaks else _MUCH):
                taken[region.key].append(drawn[index])
    for key, parts in taken.items():
        yield Problem(
            translate("covers the drawing's {0}; to fill only what it leaves empty, add under = true", _listed(parts)),
            key,
        )


def _listed(parts: Sequence[Region]) -> str:
    named = dict.fromkeys(
        translate("{0} at ({1:.6g}, {2:.6g}) mm", part.fill.name, *part.bounds.mean(axis=0)) for part in parts
    )
    first = "; ".join(list(named)[:_MOST_LISTED])
    return translate("{0} and {1} more", first, len(named) - _MOST_LISTED) if len(named) > _MOST_LISTED else first


def tangent_contacts(regions: Sequence[Region], snap: float, materials: Materials) -> Iterator[Problem]:
    """Where a round conductor lies against another, with far worse ones in the cusps on both sides.

    The heat that crosses there hangs on microns of gap, or on how far the two parts flatten.
    """
    conductivities = np.array([*(materials.typical(own.fill.name) if own.fill.solid else 0 for own in regions), 0])
    for axis in arcs_of(regions):
        for region in (region for region in regions if region.axis == axis and len(region.arcs)):
            # Rounding has left very short chords wherever another edge comes this near.
            arcs = region.arcs[np.abs(region.arcs[:, 4]) * lengths_of(region.arcs) ** 2 < snap]
            points = (arcs[:, :2] + arcs[:, 2:4]) / 2
            along = (arcs[:, 2:4] - arcs[:, :2]) / lengths_of(arcs)[:, None]
            outward = along[:, ::-1] * (-1, 1) * np.sign(arcs[:, 4:])
            # So far along the tangent, the arc has fallen back by twenty tolerances.
            stride, falls = np.sqrt(40 * snap / np.abs(arcs[:, 4:])), (10 * snap, 18.5 * snap)
            places = [points - 2 * snap * outward, points + 2 * snap * outward]
            places += [points + way * stride * along - fall * outward for way in (1, -1) for fall in falls]
            if region.span:
                places = [np.insert(place, axis, sum(region.span) / 2, axis=1) for place in places]
            found = np.array([owners(regions, place) for place in places]).reshape(len(places), -1)
            own, other, *cusps = conductivities[found]
            is_tangent = np.minimum(own, other) > _FAR_BETTER * np.max(cusps, axis=0)
            for point in _apart(points[is_tangent], stride[is_tangent])[:_MOST_LISTED]:
                message = translate(
                    "is tangent to another part near ({0:.5g}, {1:.5g}) mm, and the answer hangs on that contact; "
                    "they are joined where they come within {2:.2g} mm, so draw the real gap, weld or flat",
                    *point,
                    snap,
                )
                yield Problem(message, region.key)


def _apart(points: Floats, strides: Floats) -> list[Floats]:
    """The middle of each cluster."""
    found = []
    while len(points):
        near = np.linalg.norm(points - points[0], axis=1) < strides[0]
        found.append(points[near].mean(axis=0).round(1) + 0.0)
        points, strides = points[~near], strides[~near]
    return found
