"""A panel's members and liners as regions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from operator import call

import shapely

from coldbridge import limits
from coldbridge.case.panel import Panel, Reinforcement
from coldbridge.errors import CaseError, Problem, each_of
from coldbridge.geometry.lattice import LatticeFace, strands
from coldbridge.geometry.regions import Fill, Range, Region, rectangle


@dataclass(frozen=True)
class Plate:
    """A web (`normal` 0) or a flange (`normal` 1)."""

    x: Range
    y: Range
    normal: int


@dataclass
class Members:
    """The regions of all members, and what goes with them."""

    regions: list[Region] = field(default_factory=list)
    lattices: dict[str, LatticeFace] = field(default_factory=dict)
    """The homogenised sheets, by the material name that their regions carry."""
    warnings: list[Problem] = field(default_factory=list)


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


def plates(member: Reinforcement, x: float, y: Range) -> list[Plate]:
    """Flanges first, so that a web runs the member's whole height."""
    half, width = member.thickness / 2, member.flange_width or 0.0
    web = (x - half, x + half)
    centred, right, left = (x - width / 2, x + width / 2), (web[0], web[0] + width), (web[1] - width, web[1])
    flanges = {"strip": [], "channel": [right, right], "z": [left, right]}.get(member.shape, [centred, centred])
    webs = [web]
    if member.shape == "box":
        webs = [(centred[0], centred[0] + 2 * half), (centred[1] - 2 * half, centred[1])]
    heights = [(y[0], y[0] + 2 * half), (y[1] - 2 * half, y[1])]
    return [Plate(*ranges, 1) for ranges in zip(flanges, heights, strict=False)] + [Plate(w, y, 0) for w in webs]


def members_of(panel: Panel) -> Members:
    """Liners first, so that a wide one never cuts the member beside it."""
    members, liners = Members(), []
    placed: list[tuple[shapely.Geometry, float, str]] = []
    kinds = {f"panel.reinforcement.{index}": member for index, member in enumerate(panel.reinforcement)}
    each_of(call, [partial(check, panel, kinds[key], key) for key in kinds for check in (_height, _check_positions)])
    for key, member in kinds.items():
        height, lined = _height(panel, member, key)
        for x in positions(panel, member):
            pieces = plates(member, x, height)
            reach = [end for piece in pieces for end in piece.x]
            if (min(reach) < -1e-6 or max(reach) > panel.width + 1e-6) and 0 < x < panel.width:
                members.warnings.append(Problem(f"the member at {x:g} mm is cut off at the panel's edge", f"{key}.at"))
            placed.append((shapely.union_all([rectangle(piece.x, piece.y) for piece in pieces]), x, key))
            for piece in pieces:
                members.regions += _plate_regions(panel, member, piece, x, key, members.lattices)
            if liner := member.liner:
                ends = _within(panel, (x - liner.width / 2, x + liner.width / 2))
                liners += [Region(Fill(liner.material), rectangle(ends, y), f"{key}.liner", panel.span) for y in lined]
    members.regions[:0] = liners
    members.warnings += _overlaps(placed)
    return members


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
    if member.shape != "strip" and 2 * member.thickness > top - bottom:
        message = f"{member.thickness:g} makes the flanges overlap; it must be at most {(top - bottom) / 2:g} mm"
        raise CaseError(Problem(message, f"{key}.thickness"))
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
    if lattice:
        cores = panel.core.materials
        filler = cores[int(sum(ends) / 2 // (panel.core.lamella_width or panel.width)) % len(cores)]
        face = LatticeFace(lattice, member.material, filler, plate.normal, key)
        name = next((name for name, other in lattices.items() if other == face), "")
        if not name:
            name = f"expanded {member.material} {'flange' if plate.normal else 'web'}"
            name += f" {len(lattices) + 1}" if name in lattices else ""
            lattices[name] = face
    return [Region(Fill(name), rectangle(ends, plate.y), key, panel.span)]


def _overlaps(placed: list[tuple[shapely.Geometry, float, str]]) -> Iterator[Problem]:
    shapes = [shape for shape, _, _ in placed]
    for first, second in shapely.STRtree(shapes).query(shapes).T if shapes else ():
        if first < second and shapes[first].intersection(shapes[second]).area > 1e-6:
            (_, earlier, _), (_, later, key) = placed[first], placed[second]
            yield Problem(
                f"the members at {earlier:g} and {later:g} mm overlap; the later one counts there",
                f"{key}.at",
            )
            return
