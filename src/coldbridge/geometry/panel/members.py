"""A panel's members and liners as regions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from operator import call

import shapely

from coldbridge import limits
from coldbridge.case.connections import Support
from coldbridge.case.panel import Panel, Reinforcement, Slots
from coldbridge.case.profiles import PROFILES
from coldbridge.case.shapes import SIDES
from coldbridge.errors import CaseError, Problem, map_all
from coldbridge.geometry.form import Landmark
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.lattice import LatticeFace, length_warnings, strands
from coldbridge.geometry.regions.region import Fill, Range, Region, rectangle
from coldbridge.i18n import translate


@dataclass(frozen=True)
class Plate:
    """A web (`normal` 0) or a flange (`normal` 1)."""

    x: Range
    y: Range
    normal: int
    is_lip: bool = False


def joints(panel: Panel) -> list[float]:
    """The x of each joint between lamellae."""
    pitch = panel.core.lamella_width or panel.width
    if (count := math.ceil(panel.width / pitch - 1e-9)) > limits.REGIONS:
        message = f"{pitch:g} makes {count:,} lamellae, past the limit of {limits.REGIONS:,}; it is in mm"
        raise CaseError(Problem(message, "panel.core.lamella_width"))
    return [index * pitch for index in range(1, count)]


def positions(panel: Panel, member: Reinforcement) -> list[float]:
    """The x of each member of one kind."""
    if member.at == "every-joint":
        return joints(panel)
    return list(member.at) if isinstance(member.at, tuple) else [member.at]


def plates(member: Reinforcement | Support, x: float, y: Range) -> list[Plate]:
    """Flanges first, so that a web runs the member's whole height."""
    thickness, width, profile = member.thickness or 0.0, member.flange_width or 0.0, PROFILES[member.shape]
    heights = [(y[0], y[0] + thickness), (y[1] - thickness, y[1])]
    flanges = zip(profile.flanges(thickness, width), heights, strict=False)
    found = [Plate((x + left, x + right), height, 1) for (left, right), height in flanges]
    found += [Plate((x + left, x + right), y, 0) for left, right in profile.webs(thickness, width)]
    if lip := member.lip:
        lips = zip(profile.lips(thickness, width), [(y[0], y[0] + lip), (y[1] - lip, y[1])], strict=True)
        found += [Plate((x + left, x + right), height, 0, is_lip=True) for (left, right), height in lips]
    return found


def members_of(panel: Panel) -> Layout:
    """Liners first, so that a wide one never cuts the member beside it."""
    liners, regions, warnings = [], [], []
    lattices: dict[str, LatticeFace] = {}
    placed: list[tuple[shapely.Geometry, float, str]] = []
    kinds = {f"panel.reinforcement.{index}": member for index, member in enumerate(panel.reinforcement)}
    map_all(call, [partial(check, panel, kinds[key], key) for key in kinds for check in (_height, _check_positions)])
    for key, member in kinds.items():
        height, lined = _height(panel, member, key)
        for x in positions(panel, member):
            pieces = plates(member, x, height)
            reach = [end for piece in pieces for end in piece.x]
            if (min(reach) < -1e-6 or max(reach) > panel.width + 1e-6) and 0 < x < panel.width:
                warnings.append(
                    Problem(translate("the member at {0:g} mm is cut off at the panel's edge", x), f"{key}.at")
                )
            placed.append((shapely.union_all([rectangle(piece.x, piece.y) for piece in pieces]), x, key))
            for piece in pieces:
                regions += _plate_regions(panel, member, piece, x, key, lattices)
            if liner := member.liner:
                ends = _within(panel, (x - liner.width / 2, x + liner.width / 2))
                liners += [
                    Region(Fill(liner.material), rectangle(ends, y), f"{key}.liner", panel.z_range) for y in lined
                ]
    return Layout((*liners, *regions), lattices, (*warnings, *_overlaps(placed), *length_warnings(panel)))


def landmarks_of(panel: Panel, start: float) -> Iterator[Landmark]:
    """One for each kind of member, in a model that begins at x = `start`."""
    kinds: dict[str, Reinforcement] = {}
    for member in panel.reinforcement:
        kinds.setdefault(member.model_dump_json(exclude={"at"}), member)
    for member in kinds.values():
        flange, liner = member.flange_width or 0.0, member.liner
        pieces = plates(member, 0, (0, 1))
        left, right = min(piece.x[0] for piece in pieces), max(piece.x[1] for piece in pieces)
        title = translate("{0:.8g} mm {1}", member.thickness, translate(member.profile.title))
        if member.expanded_metal:
            title = translate("{0:.8g} mm expanded {1}", member.thickness, translate(member.profile.title))
        if member.slots:
            title = translate("{0:.8g} mm slotted {1}", member.thickness, translate(member.profile.title))
        inner, outer = (liner.thickness if liner and liner.side != other else 0.0 for other in ("outer", "inner"))
        yield Landmark(
            translate("{0} with liner", title) if liner else title,
            tuple(x - panel.width * (x > start + panel.width) for x in positions(panel, member)),
            middle=(left + right) / 2,
            foot=next(sum(piece.x) / 2 for piece in pieces if piece.normal == 0),
            breadth=max(right - left, liner.width + abs(left + right) if liner else 0),
            flange=flange,
            liners=(inner, outer),
        )


def _height(panel: Panel, member: Reinforcement, key: str) -> tuple[Range, list[Range]]:
    """The member's range of y, and that of each liner."""
    bottom = panel.skins[0].thickness
    top = bottom + panel.core.thickness
    lined = []
    if (liner := member.liner) and liner.thickness:
        if liner.side != "outer":
            lined.append((bottom, bottom := bottom + liner.thickness))
        if liner.side != "inner":
            lined.append((top - liner.thickness, top))
            top -= liner.thickness
        if top <= bottom:
            most = panel.core.thickness / len(lined)
            message = f"{liner.thickness:g} leaves no height for the member; it must be below {most:g} mm"
            raise CaseError(Problem(message, f"{key}.liner.thickness"))
    if member.profile.has_flanges and 2 * member.thickness > top - bottom:
        message = f"{member.thickness:g} makes the flanges overlap; it must be at most {(top - bottom) / 2:g} mm"
        raise CaseError(Problem(message, f"{key}.thickness"))
    if member.lip and not member.thickness < member.lip < (top - bottom) / 2:
        message = (
            f"{member.lip:g} must lie between the thickness and half the member's height, {(top - bottom) / 2:g} mm"
        )
        raise CaseError(Problem(message, f"{key}.lip"))
    if (slots := member.slots) and (
        band := (slots.rows - 1) * slots.row_pitch + slots.width
    ) >= top - bottom - 2 * member.thickness:
        message = f"{slots.rows} rows take {band:g} mm, and do not fit in a web of {top - bottom:g} mm"
        raise CaseError(Problem(message, f"{key}.slots.rows"))
    return (bottom, top), lined


def _check_positions(panel: Panel, member: Reinforcement, key: str) -> None:
    found = positions(panel, member)
    if not found:
        raise CaseError(Problem("there is no joint: core.lamella_width must be below the panel's width", f"{key}.at"))
    if len(found) > limits.REGIONS:
        raise CaseError(Problem(f"{len(found):,} members are past the limit of {limits.REGIONS:,}", f"{key}.at"))
    if outside := [x for x in found if not 0 <= x <= panel.width]:
        raise CaseError(Problem(f"{outside[0]:g} must lie within the width, 0 to {panel.width:g} mm", f"{key}.at"))


def _within(panel: Panel, x: Range) -> Range:
    return min(max(x[0], 0.0), panel.width), max(min(x[1], panel.width), 0.0)


def _plate_regions(
    panel: Panel, member: Reinforcement, plate: Plate, x: float, key: str, lattices: dict[str, LatticeFace]
) -> list[Region]:
    ends, lattice, name = _within(panel, plate.x), member.expanded_metal, member.material
    if ends[0] >= ends[1]:
        return []
    if lattice and lattice.model == "strands":
        assert panel.length
        across, through, bond = (ends, plate.y, x) if plate.normal else (plate.y, ends, plate.y[0])
        metal = strands(lattice, across, (0, panel.length), bond, "panel.length")
        return [Region(Fill(name), piece, key, through, plate.normal) for piece in metal]
    cores = panel.core.materials
    filler = cores[int(sum(ends) / 2 // (panel.core.lamella_width or panel.width)) % len(cores)]
    if lattice:
        liner = member.liner if member.liner and member.liner.thickness else None
        sides = zip(SIDES, panel.skins, ("outer", "inner"), strict=True)
        touched = {side: skin for side, skin, other in sides if not liner or liner.side == other}
        face = LatticeFace(lattice, member.material, filler, plate.normal, key, member.thickness, touched)
        name = next((name for name, other in lattices.items() if other == face), "")
        if not name:
            name = f"expanded {member.material} {'flange' if plate.normal else 'web'}"
            name += f" {len(lattices) + 1}" if name in lattices else ""
            lattices[name] = face
    regions = [Region(Fill(name), rectangle(ends, plate.y), key, panel.z_range)]
    if member.slots and not (plate.normal or plate.is_lip):
        holes = _slots(member.slots, sum(plate.y) / 2, panel.length or 0)
        regions += [Region(Fill(filler), rectangle(ends, y), f"{key}.slots", z) for y, z in holes]
    return regions


def _slots(slots: Slots, middle: float, length: float) -> Iterator[tuple[Range, Range]]:
    """The y and z of each. The innermost row has one about z = 0."""
    if slots.rows * length / slots.pitch > limits.REGIONS:
        raise CaseError(
            Problem(f"holds too many slots; {slots.pitch / 2:g} mm, half a pitch, is exact", "panel.length")
        )
    for row in range(slots.rows):
        y = middle + (row - (slots.rows - 1) / 2) * slots.row_pitch
        for number in range(math.ceil(length / slots.pitch) + 1):
            z = (number + row % 2 / 2) * slots.pitch
            if (low := max(z - slots.length / 2, 0)) < (high := min(z + slots.length / 2, length)):
                yield (y - slots.width / 2, y + slots.width / 2), (low, high)


def _overlaps(placed: list[tuple[shapely.Geometry, float, str]]) -> Iterator[Problem]:
    shapes = [shape for shape, _, _ in placed]
    for first, second in shapely.STRtree(shapes).query(shapes).T if shapes else ():
        if first < second and shapes[first].intersection(shapes[second]).area > 1e-6:
            (_, earlier, _), (_, later, key) = placed[first], placed[second]
            message = translate("the members at {0:g} and {1:g} mm overlap; the later one counts there", earlier, later)
            yield Problem(message, f"{key}.at")
            return
