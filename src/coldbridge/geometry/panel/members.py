"""A panel's reinforcing members, and the liners between them and the skins, as regions. Lengths are in mm."""

import math
from collections.abc import Iterator
from functools import partial
from operator import call
from typing import NamedTuple

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.case.connections import Support
from coldbridge.case.panel import Panel, Reinforcement, Slots
from coldbridge.case.profiles import PROFILES
from coldbridge.case.shapes import SIDES
from coldbridge.errors import CaseError, Problem, map_collecting_errors
from coldbridge.geometry.form import Landmark
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.panel.ribs import rib_centres
from coldbridge.geometry.regions.lattice import LatticeFace, length_warnings, strands
from coldbridge.geometry.regions.region import Fill, Range, Region, rectangle
from coldbridge.geometry.tolerances import GRID, ROUND_OFF
from coldbridge.i18n import Notice, translate

_LEAST_OVERLAP = 1e-6
"""Members that share a smaller area only touch, mm². What they share is round-off."""


class Plate(NamedTuple):
    """One flat part of a member's section."""

    x: Range
    y: Range
    normal: int
    """The axis through the plate: 0 for a web or a lip, 1 for a flange."""
    is_lip: bool = False


def lamella_joints(panel: Panel) -> list[float]:
    """Return the x of each joint between the lamellae of the core."""
    pitch = panel.core.lamella_width or panel.width
    count = math.ceil(panel.width / pitch - ROUND_OFF)
    if count > limits.REGIONS:
        message = f"{pitch:g} makes {count:,} lamellae, past the limit of {limits.REGIONS:,}; give it in mm"
        raise CaseError(Problem(message, "panel.core.lamella_width"))
    return [index * pitch for index in range(1, count)]


def member_positions(panel: Panel, member: Reinforcement) -> list[float]:
    """Return the x of each member of one kind."""
    if member.at == "every-joint":
        return lamella_joints(panel)
    return list(member.at) if isinstance(member.at, tuple) else [member.at]


def member_count(panel: Panel) -> float:
    """Count the members. One that the panel's edge halves counts as a half."""
    kinds = [member_positions(panel, member) for member in panel.reinforcement]
    if _is_lapped(panel):
        return sum(len({x % panel.width for x in positions}) for positions in kinds)
    return sum(0.5 if x in (0, panel.width) else 1 for positions in kinds for x in positions)


def _is_lapped(panel: Panel) -> bool:
    """Tell whether the joint is a side lap. The cores then meet at the foot of a rib, and x = 0 is no edge."""
    return panel.joint is not None and panel.joint.kind == "side-lap"


def plates(member: Reinforcement | Support, x: float, y: Range) -> list[Plate]:
    """Return the plates of a member at `x` that spans `y`. Flanges come first, so that a web has the whole height."""
    profile, (bottom, top) = PROFILES[member.shape], y
    thickness, width = member.thickness or 0.0, member.flange_width or 0.0
    flange_heights = [(bottom, bottom + thickness), (top - thickness, top)]
    flanges = zip(profile.flanges(thickness, width), flange_heights, strict=False)
    parts = [Plate((x + left, x + right), height, 1) for (left, right), height in flanges]
    parts += [Plate((x + left, x + right), y, 0) for left, right in profile.webs(thickness, width)]
    if lip := member.lip:
        lips = zip(profile.lips(thickness, width), [(bottom, bottom + lip), (top - lip, top)], strict=True)
        parts += [Plate((x + left, x + right), height, 0, is_lip=True) for (left, right), height in lips]
    return parts


def member_layout(panel: Panel) -> Layout:
    """Lay out all members. The liners come first, so that a wide one never cuts the member beside it."""
    liners, regions, warnings, placed = [], list[Region](), [], []
    lattices: dict[str, LatticeFace] = {}
    under_ribs: dict[str, float] = {}
    kinds = {f"panel.reinforcement.{index}": member for index, member in enumerate(panel.reinforcement)}
    checks = [partial(check, panel, kinds[key], key) for key in kinds for check in (_check_fit, _check_positions)]
    map_collecting_errors(call, checks)
    for key, member in kinds.items():
        height, liner_heights = _heights(panel, member)
        for x in member_positions(panel, member):
            parts = plates(member, x, height)
            section = shapely.union_all([rectangle(plate.x, plate.y) for plate in parts])
            placed.append((section, x, key))
            reach = section.bounds[::2]
            if _is_under_rib(panel, reach):
                under_ribs.setdefault(key, x)
            if np.ptp(reach) - np.ptp(_clip_to_width(panel, reach)) > GRID and 0 < x < panel.width:
                warning = Notice(
                    "member-cut-off",
                    "The member at {x:g mm} is cut off at the panel's edge. Move it further into the panel.",
                    x=x,
                )
                warnings.append(warning.at(f"{key}.at"))
            for plate in parts:
                regions += _plate_regions(panel, member, plate, x, key, lattices)
            if liner := member.liner:
                fill, ends = Fill(liner.material), _clip_to_width(panel, (x - liner.width / 2, x + liner.width / 2))
                liners += [Region(fill, rectangle(ends, y), f"{key}.liner", panel.z_range) for y in liner_heights]
    for key, x in under_ribs.items():
        warning = Notice(
            "member-under-rib",
            "The member at {x:g mm} lies under a rib. It is as high as the flat core, so it does not touch the outer "
            "skin. If it should, move it to a flat, or draw the rest of it as a region.",
            x=x,
        )
        warnings.append(warning.at(f"{key}.at"))
    return Layout((*liners, *regions), lattices, (*warnings, *_overlap_warnings(placed), *length_warnings(panel)))


def member_landmarks(panel: Panel, start: float) -> Iterator[Landmark]:
    """Yield a landmark for each kind of member, in a model that begins at x = `start`."""
    kinds: dict[str, Reinforcement] = {}
    for member in panel.reinforcement:
        kinds.setdefault(member.model_dump_json(exclude={"at"}), member)
    for member in kinds.values():
        parts = plates(member, 0, (0, 1))
        left, right = min(plate.x[0] for plate in parts), max(plate.x[1] for plate in parts)
        places = {"thickness": member.thickness, "profile": translate(member.profile.title)}
        title = translate("{thickness:.8g mm} {profile}", **places)
        if member.expanded_metal:
            title = translate("{thickness:.8g mm} expanded {profile}", **places)
        if member.slots:
            title = translate("{thickness:.8g mm} slotted {profile}", **places)
        yield Landmark(
            translate("{member} with liner", member=title) if member.liner else title,
            tuple(x - panel.width if x > start + panel.width else x for x in member_positions(panel, member)),
            middle=(left + right) / 2,
            foot=next(sum(plate.x) / 2 for plate in parts if plate.normal == 0),
            breadth=max(right - left, member.liner.width + abs(left + right) if member.liner else 0),
            flange=member.flange_width or 0.0,
            liners=_liner_thicknesses(member),
        )


def _liner_thicknesses(member: Reinforcement) -> tuple[float, float]:
    """Return the thickness of a member's liner at the inner and at the outer skin, or 0 where it has none."""
    if not (liner := member.liner):
        return 0.0, 0.0
    return liner.thickness * (liner.side != "outer"), liner.thickness * (liner.side != "inner")


def _heights(panel: Panel, member: Reinforcement) -> tuple[Range, list[Range]]:
    """Return the range of y of a member, and that of each of its liners."""
    core_bottom = panel.skins[0].thickness
    core_top = core_bottom + panel.core.thickness
    inner, outer = _liner_thicknesses(member)
    bottom, top = core_bottom + inner, core_top - outer
    return (bottom, top), [y for y in ((core_bottom, bottom), (top, core_top)) if y[0] < y[1]]


def _check_fit(panel: Panel, member: Reinforcement, key: str) -> None:
    """Refuse liners, flanges, lips or slots that do not fit between the skins."""
    (bottom, top), liners = _heights(panel, member)
    half_height = (top - bottom) / 2
    if member.liner and liners and top <= bottom:
        most = panel.core.thickness / len(liners)
        message = f"{member.liner.thickness:g} leaves no height for the member; it must be below {most:g} mm"
        raise CaseError(Problem(message, f"{key}.liner.thickness"))
    if member.profile.has_flanges and member.thickness > half_height:
        message = f"{member.thickness:g} makes the flanges overlap; it must be at most {half_height:g} mm"
        raise CaseError(Problem(message, f"{key}.thickness"))
    if member.lip and not member.thickness < member.lip < half_height:
        message = f"{member.lip:g} must lie between the thickness and half the member's height, {half_height:g} mm"
        raise CaseError(Problem(message, f"{key}.lip"))
    if slots := member.slots:
        band = (slots.rows - 1) * slots.row_pitch + slots.width
        if band >= top - bottom - 2 * member.thickness:
            message = f"{slots.rows} rows take {band:g} mm, and do not fit in a web of {top - bottom:g} mm"
            raise CaseError(Problem(message, f"{key}.slots.rows"))


def _check_positions(panel: Panel, member: Reinforcement, key: str) -> None:
    """Refuse a kind of member that stands nowhere, too often, or outside the panel."""
    places = member_positions(panel, member)
    if not places:
        raise CaseError(Problem("there is no joint: core.lamella_width must be below the panel's width", f"{key}.at"))
    if len(places) > limits.REGIONS:
        raise CaseError(Problem(f"{len(places):,} members are past the limit of {limits.REGIONS:,}", f"{key}.at"))
    if outside := [x for x in places if not 0 <= x <= panel.width]:
        raise CaseError(Problem(f"{outside[0]:g} must lie within the width, 0 to {panel.width:g} mm", f"{key}.at"))


def _is_under_rib(panel: Panel, x: Range) -> bool:
    """Tell whether a range of x lies wholly under one rib."""
    half_base = panel.ribs.base_width / 2 if panel.ribs else 0
    return any(centre - half_base <= x[0] and x[1] <= centre + half_base for centre in rib_centres(panel))


def _clip_to_width(panel: Panel, x: Range) -> Range:
    if _is_lapped(panel):
        return x
    return min(max(x[0], 0.0), panel.width), max(min(x[1], panel.width), 0.0)


def _plate_regions(
    panel: Panel, member: Reinforcement, plate: Plate, x: float, key: str, lattices: dict[str, LatticeFace]
) -> Iterator[Region]:
    """Yield a plate of the member at `x`: solid, slotted, in strands, or homogenised and then added to `lattices`."""
    ends = _clip_to_width(panel, plate.x)
    if ends[0] >= ends[1]:
        return
    lattice, material = member.expanded_metal, member.material
    if lattice and lattice.model == "strands":
        across, through, bond = (ends, plate.y, x) if plate.normal else (plate.y, ends, plate.y[0])
        for piece in strands(lattice, across, (0, panel.length or 0), bond, "panel.length"):
            yield Region(Fill(material), piece, key, through, plate.normal)
        return
    lamella = int(sum(ends) / 2 // (panel.core.lamella_width or panel.width))
    filler = panel.core.materials[lamella % len(panel.core.materials)]
    if lattice:
        sides = zip(SIDES, panel.skins, _liner_thicknesses(member), strict=True)
        touched_skins = {side: skin for side, skin, liner in sides if not liner}
        if _is_under_rib(panel, ends):
            touched_skins.pop(SIDES[1], None)
        face = LatticeFace(lattice, material, filler, plate.normal, key, member.thickness, touched_skins)
        name = f"expanded {material} {'flange' if plate.normal else 'web'}"
        new_name = f"{name} {len(lattices) + 1}" if name in lattices else name
        material = next((known for known in lattices if lattices[known] == face), new_name)
        lattices.setdefault(material, face)
    yield Region(Fill(material), rectangle(ends, plate.y), key, panel.z_range)
    if member.slots and not (plate.normal or plate.is_lip):
        for y, z in _slot_ranges(member.slots, sum(plate.y) / 2, panel.length or 0):
            yield Region(Fill(filler), rectangle(ends, y), f"{key}.slots", z)


def _slot_ranges(slots: Slots, middle: float, length: float) -> Iterator[tuple[Range, Range]]:
    """Yield the y and z of each slot. The rows are staggered about y = `middle`, and the first has a slot at z = 0."""
    if slots.rows * length / slots.pitch > limits.REGIONS:
        message = f"holds too many slots; a length of {slots.pitch / 2:g} mm, half a pitch, is exact"
        raise CaseError(Problem(message, "panel.length"))
    for row in range(slots.rows):
        y = middle + (row - (slots.rows - 1) / 2) * slots.row_pitch
        for number in range(math.ceil(length / slots.pitch) + 1):
            z = (number + row % 2 / 2) * slots.pitch
            start, end = max(z - slots.length / 2, 0), min(z + slots.length / 2, length)
            if start < end:
                yield (y - slots.width / 2, y + slots.width / 2), (start, end)


def _overlap_warnings(placed: list[tuple[shapely.Geometry, float, str]]) -> Iterator[Notice]:
    """Warn of the first two members that overlap. Each member is given by its section, its x and its key."""
    sections = [section for section, _, _ in placed]
    for first, second in shapely.STRtree(sections).query(sections).T if sections else ():
        if first < second and (sections[first] & sections[second]).area > _LEAST_OVERLAP:
            yield Notice(
                "members-overlap",
                "The members at {first:g} and {second:g mm} overlap, and the later one counts there. Move them apart.",
                first=placed[first][1],
                second=placed[second][1],
            ).at(f"{placed[second][2]}.at")
            return
