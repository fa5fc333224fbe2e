"""The places in a model that deserve a close-up. Lengths are in mm."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag
from coldbridge.case.materials import METAL_FROM
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.regions.region import Region
from coldbridge.i18n import retranslate, translate
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.solving.on_mesh import Meshed

_THIN = 0.012
"""The share of a model's size below which a part is too thin to be read in the whole."""
_THICKEST_WEB = 3.0
_JUNCTION = 2000.0
"""mm: enough to show a foundation."""


@dataclass(frozen=True, eq=False)
class Spot:
    """`window` is the least and the greatest corner of what to show."""

    words: str
    window: Floats
    foot: Floats
    """Where it meets the warm face, or else a point of its thinnest part."""
    at_edge: bool = False
    """Whether it goes on in the neighbouring panel."""
    liner: float = 0.0
    """The thickness of a liner at its foot."""

    def of(self, cut: Cut) -> Cut:
        """The cut to show it on."""
        return cut.across_the_edge(1.5 * self.window[1, 0]) if self.at_edge else cut

    def holds(self, point: Floats) -> bool:
        return bool(((point >= self.window[0]) & (point <= self.window[1])).all())


def window_round(point: Floats, size: Floats | float, bounds: Floats) -> Floats:
    """Shifted and cut so that it stays within `bounds`."""
    size = np.minimum(size, np.ptp(bounds, axis=0))
    low = np.clip(point - size / 2, bounds[0], bounds[1] - size)
    return np.array([low, low + size])


def is_slender(bounds: Floats) -> bool:
    """Whether a rectangle is shaped like a piece of wall."""
    size = np.ptp(bounds, axis=0)
    return bool(size.max() > 2.5 * size.min())


def close_up_size(bounds: Floats) -> float:
    """A wall's whole depth, or a third of a squarer model, which may be mostly soil."""
    short, long = np.sort(np.ptp(bounds, axis=0))
    return float(max(1.15 * short, long / 25) if is_slender(bounds) else min(long / 3, _JUNCTION))


def spots_of(geometry: Geometry, meshed: Meshed, cut: Cut, flags: Sequence[Flag], coldest: Floats | None) -> list[Spot]:
    """Of a 2D model: its members and joint, its flagged patches and its thin parts, each kind once."""
    found = list(_landmarks(geometry, cut.bounds, coldest))
    size, width = close_up_size(cut.bounds), np.ptp(cut.bounds[:, 0])
    others = [] if geometry.hollow else [*_cold_points(flags, geometry), *_thin_parts(meshed, cut)]
    if coldest is not None and size == _JUNCTION and not geometry.module:
        others.insert(0, (translate("junction"), coldest))
    for words, point in others:
        shifts = [point - np.array([width, 0])] * any(spot.at_edge for spot in found)
        if not any(spot.holds(place) for spot in found for place in (point, *shifts)):
            found.append(Spot(words, window_round(point, size, cut.bounds), point))
    return found


def telling_cuts(meshed: Meshed, coldest: Floats, normal: int) -> Iterator[tuple[Floats, int]]:
    """In 3D, as a point and a normal: in the plane of a web with slots, and through a screw far from `coldest`."""
    conductivities = {medium.name: max(medium.conductivity) for medium in meshed.physics.media}
    solids = [own for own in meshed.regions if own.fill.name in conductivities]
    metals = [own.bounds for own in solids if conductivities[own.fill.name] >= METAL_FROM]
    holes = [own.bounds for own in solids if conductivities[own.fill.name] < METAL_FROM and own.is_box]
    planes = Counter(
        (axis, round(float(box[:, axis].mean()), 3))
        for box in holes
        if np.ptp(box, axis=0)[axis := int(np.ptp(box, axis=0).argmin())] <= _THICKEST_WEB
        and np.sort(np.ptp(box, axis=0))[1] < 10 * _THICKEST_WEB
        and any((own[0] - _THICKEST_WEB <= box[0]).all() and (box[1] <= own[1] + _THICKEST_WEB).all() for own in metals)
    )
    for (axis, place), count in planes.most_common(1):
        if count >= 3 and abs(place - coldest[axis]) > 0.1:
            yield np.where(np.arange(3) == axis, place, coldest), axis
    rods = [box for box in metals if np.sort(np.ptp(box, axis=0))[1] < 25 and np.ptp(box[:, normal]) < 25]
    if rods:
        longest = max(np.ptp(box, axis=0).max() for box in rods)
        rod = min(
            (box for box in rods if np.ptp(box, axis=0).max() > 0.9 * longest),
            key=lambda box: np.linalg.norm(box.mean(axis=0) - coldest),
        )
        if not rod[0, normal] <= coldest[normal] <= rod[1, normal]:
            yield rod.mean(axis=0), normal


def thinnest(meshed: Meshed, window: Floats, axes: Sequence[int]) -> Region | None:
    """The thinnest solid region in a window, if it is too thin to be read there."""
    limit = _THIN * np.ptp(window, axis=0).max()
    thin = (region for region in meshed.regions if region.fill.solid and region.thinness < limit)
    seen = (
        region
        for region in thin
        if ((region.bounds[0, axes] <= window[1]) & (region.bounds[1, axes] >= window[0])).all()
    )
    return min(seen, key=lambda region: round(region.thinness, 6), default=None)


def _landmarks(geometry: Geometry, bounds: Floats, coldest: Floats | None) -> Iterator[Spot]:
    """Of each kind, the one nearest the coldest point."""
    if (module := geometry.module) is None:
        return
    depth, width = np.ptp(bounds, axis=0)[::-1]
    target = np.array([width / 2, 0]) if coldest is None else coldest
    face = 0.0 if target[1] < module.depth / 2 else module.depth
    for landmark in geometry.landmarks:
        if not landmark.positions:
            reach = min(0.575 * module.depth, width / 2)
            yield Spot(retranslate(landmark.title), np.array([[-reach, 0], [reach, depth]]), np.array([0, face]), True)
            continue
        x, liner = min(landmark.positions, key=lambda x: abs(x - target[0])), landmark.liners[bool(face)]
        size = np.array([max(1.15 * depth, 1.3 * landmark.breadth), depth])
        window = window_round(np.array([x + landmark.middle, 0]), size, bounds)
        yield Spot(
            retranslate(landmark.title), window, np.array([x + landmark.foot, abs(face - liner / 2)]), liner=liner
        )


def _cold_points(flags: Sequence[Flag], geometry: Geometry) -> Iterator[tuple[str, Floats]]:
    """Patches of one temperature are taken for copies. Those at a landmark have their close-up already."""
    margin = geometry.module.depth / 4 if geometry.module else 0.0
    last = -np.inf
    for flag in sorted(flags, key=lambda flag: flag.patch.temperature):
        at = flag.patch.at
        if any(abs(at[0] - x) <= own.flange + margin for own in geometry.landmarks for x in own.positions):
            continue
        is_even = flag.kind != "cold-bridge" and not any(other.kind == "cold-bridge" for other in flags)
        if flag.patch.temperature > last + 0.05 and not is_even:
            last = flag.patch.temperature
            yield translate("cold spot"), at


def _thin_parts(meshed: Meshed, cut: Cut) -> Iterator[tuple[str, Floats]]:
    size, seen = np.ptp(cut.bounds, axis=0), set()
    for region in meshed.regions:
        extent = np.ptp(region.bounds, axis=0)
        kind = (region.fill.name, *np.sort(extent).round(1))
        is_layer = extent[size.argmax()] > min(0.6 * size.max(), _JUNCTION)
        is_own = region.fill.solid and region.key.startswith(("regions", "drawing"))
        if is_own and region.thinness < _THIN * size.max() and not is_layer and kind not in seen:
            seen.add(kind)
            yield translate("thin parts"), np.array(region.outline.representative_point().coords[0])
