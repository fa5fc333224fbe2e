"""The places in a model that deserve a close-up. Lengths are in mm, and the thresholds are judgements."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag
from coldbridge.case.materials import METAL_CONDUCTIVITY
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.regions.region import Region
from coldbridge.i18n import retranslate, translate
from coldbridge.output.pictures.meshed.cut import JUNCTION_SIZE, Cut
from coldbridge.output.pictures.meshed.slices import Slicer

TOO_THIN = 0.012
"""A part that is thinner than this fraction of a view cannot be read in it."""
_SAME_TEMPERATURE = 0.05
"""K. Patches that differ by less, half the last digit shown, are taken for copies of one thermal bridge."""
_THICKEST_WEB, _WIDEST_SLOT, _FEWEST_SLOTS = 3.0, 30.0, 3
"""A slotted web is a sheet of metal no thicker than this, mm, with narrower holes, mm, and at least so many."""
_THICKEST_FASTENER = 25.0
"""mm. A piece of metal that is thinner in two directions is taken for a screw or a bolt."""


class Spot(NamedTuple):
    """A place in a 2D model that deserves a close-up."""

    title: str
    cut: Cut
    """The section, or for a joint the cut that runs on into the neighbouring panel."""
    window: Floats
    foot: Floats
    """The point where the thermal bridge meets the warm face, or else a point of its thinnest part."""
    liner_thickness: float = 0.0
    is_joint: bool = False

    def contains(self, point: Floats) -> bool:
        return bool(((point >= self.window[0]) & (point <= self.window[1])).all())


def find_spots(geometry: Geometry, slicer: Slicer, flags: Sequence[Flag], coldest: Floats | None) -> list[Spot]:
    """Find the members and the joint of a 2D model, its flagged patches and its thin parts, each kind once."""
    cut = slicer.section
    spots = list(_landmark_spots(geometry, cut, coldest))
    candidates = [] if geometry.hollow else [*_cold_points(flags, geometry), *_thin_parts(slicer)]
    if coldest is not None and cut.close_up_size == JUNCTION_SIZE and not geometry.module:
        candidates.insert(0, (translate("junction"), coldest))
    # The close-up of a joint shows the far edge of the panel too.
    shifts = [(0, 0), (cut.size[0], 0)] if any(spot.is_joint for spot in spots) else [(0, 0)]
    for title, point in candidates:
        if not any(spot.contains(point - shift) for spot in spots for shift in shifts):
            spots.append(Spot(title, cut, cut.window_around(point), point))
    return spots


def _landmark_spots(geometry: Geometry, cut: Cut, coldest: Floats | None) -> Iterator[Spot]:
    """Yield the joint, and of each kind of member the one that lies nearest the coldest point."""
    if (module := geometry.module) is None:
        return
    width, depth = cut.size
    target = np.array([width / 2, 0]) if coldest is None else coldest
    face = 0.0 if target[1] < module.depth / 2 else module.depth
    for landmark in geometry.landmarks:
        title = retranslate(landmark.title)
        if landmark.positions:
            x = min(landmark.positions, key=lambda position: abs(position - target[0]))
            liner = landmark.liners[1 if face else 0]
            size = np.array([max(1.15 * depth, 1.3 * landmark.breadth), depth])
            window = cut.window_around(np.array([x + landmark.middle, 0]), size)
            yield Spot(title, cut, window, np.array([x + landmark.foot, abs(face - liner / 2)]), liner)
        else:
            reach = min(0.575 * module.depth, width / 2)
            window = np.array([[-reach, 0], [reach, depth]])
            yield Spot(title, cut.across_the_joint(1.5 * reach), window, np.array([0, face]), is_joint=True)


def _cold_points(flags: Sequence[Flag], geometry: Geometry) -> Iterator[tuple[str, Floats]]:
    """Yield a title and the coldest point of each distinct flagged patch, but for those at a member."""
    if not any(flag.kind == "cold-bridge" for flag in flags):
        return  # the surface is evenly cold
    margin = geometry.module.depth / 4 if geometry.module else 0.0
    members = [(x, landmark.flange + margin) for landmark in geometry.landmarks for x in landmark.positions]
    last_temperature = -np.inf
    for patch in sorted((flag.patch for flag in flags), key=lambda patch: patch.temperature):
        is_at_member = any(abs(patch.at[0] - x) <= reach for x, reach in members)
        if patch.temperature > last_temperature + _SAME_TEMPERATURE and not is_at_member:
            last_temperature = patch.temperature
            yield translate("cold spot"), patch.at


def _thin_parts(slicer: Slicer) -> Iterator[tuple[str, Floats]]:
    """Yield a title and a point for each kind of thin part that the user drew, but for layers that run through."""
    size, kinds_seen = slicer.section.size, set()
    for region in slicer.meshed.regions:
        extent = np.ptp(region.bounds, axis=0)
        kind = (region.fill.name, *np.sort(extent).round(1))
        is_layer = extent[size.argmax()] > min(0.6 * size.max(), JUNCTION_SIZE)
        is_drawn = region.fill.solid and region.key.startswith(("regions", "drawing"))
        if is_drawn and region.least_size < TOO_THIN * size.max() and not is_layer and kind not in kinds_seen:
            kinds_seen.add(kind)
            yield translate("thin parts"), np.array(region.outline.representative_point().coords[0])


def find_extra_cuts(slicer: Slicer, coldest: Floats, normals: Sequence[int]) -> Iterator[tuple[Floats, int]]:
    """Yield a point and a normal for each cut of a 3D model that shows more than those through the coldest point.

    One lies in the plane of a slotted web. The other runs along the nearest long fastener or bar, normal to the first
    of `normals` that allows it.
    """
    is_metal = {medium.name: max(medium.conductivity) >= METAL_CONDUCTIVITY for medium in slicer.meshed.physics.media}
    solids = [region for region in slicer.meshed.regions if region.fill.name in is_metal]
    metals = [region.bounds for region in solids if is_metal[region.fill.name]]
    holes = [region.bounds for region in solids if not is_metal[region.fill.name] and region.is_box]
    for (axis, offset), slot_count in Counter(_slot_planes(holes, metals)).most_common(1):
        if slot_count >= _FEWEST_SLOTS and abs(offset - coldest[axis]) > 0.1:
            yield np.where(np.arange(3) == axis, offset, coldest), axis
    rods = [region for region in solids if is_metal[region.fill.name] and _is_rod(region)]
    for normal in normals:
        # A narrow fold of a sheet that runs along the first normal shows in the first cut already.
        boxes = [rod.bounds for rod in rods if normal == normals[0] or rod.least_size > _THICKEST_WEB]
        if in_plane := [box for box in boxes if np.ptp(box[:, normal]) < _THICKEST_FASTENER]:
            longest = max(_sorted_sides(box)[2] for box in in_plane)
            long_rods = [box for box in in_plane if _sorted_sides(box)[2] > 0.9 * longest]
            rod = min(long_rods, key=lambda box: np.linalg.norm(box.mean(axis=0) - coldest))
            if not rod[0, normal] <= coldest[normal] <= rod[1, normal]:
                yield rod.mean(axis=0), normal
            return


def _is_rod(region: Region) -> bool:
    """Tell whether a region is thin in two directions. The box of an inclined rod is not."""
    return bool(region.cylinder or _sorted_sides(region.bounds)[1] < _THICKEST_FASTENER)


def _slot_planes(holes: list[Floats], metals: list[Floats]) -> Iterator[tuple[int, float]]:
    """Yield the normal and the offset of each hole that is a slot in a sheet of metal. Both are bounding boxes."""
    for hole in holes:
        thickness, width, _ = _sorted_sides(hole)
        is_in_metal = (max(*(low - hole[0]), *(hole[1] - high)) <= _THICKEST_WEB for low, high in metals)
        if thickness <= _THICKEST_WEB and width < _WIDEST_SLOT and any(is_in_metal):
            axis = int(np.ptp(hole, axis=0).argmin())
            yield axis, round(float(hole[:, axis].mean()), 3)


def _sorted_sides(box: Floats) -> Floats:
    return np.sort(np.ptp(box, axis=0))
