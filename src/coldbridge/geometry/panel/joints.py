"""The joint between two panels, as regions about x = 0: the gap, the skins that line it, and its seals.

Lengths are in mm.
"""

from collections.abc import Iterator
from typing import NamedTuple

import shapely
from shapely import affinity

from coldbridge.case.connections import Joint
from coldbridge.case.panel import Panel
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.panel.ribs import outer_face_at, outer_skin, rib_cores
from coldbridge.geometry.regions.region import Fill, Region, polygons_in, rectangle
from coldbridge.geometry.tolerances import ENDLESS, FAR, GRID, ROUND_OFF


class _Side(NamedTuple):
    """The joint's shape near one face of the panel."""

    path: list[tuple[float, float]]
    """The centre line of the gap, from the face inward."""
    lining_zone: shapely.Geometry
    """The zone in which the skin lines the gap."""
    seal_zone: shapely.Geometry
    """The zone in which a seal fills the gap."""
    fold: float
    """How deep the skin goes into the joint."""


def joint_regions(panel: Panel) -> list[Region]:
    """Return the parts of the joint in painting order. Most are bands about the centre line of the gap."""
    if (joint := panel.joint) is None:
        return []
    for key, message in _size_mistakes(panel, joint):
        raise CaseError(Problem(message, f"panel.{key}"))
    (inner, outer), half_gap = panel.skins, joint.gap / 2
    lapped_ribs = panel.ribs if joint.kind == "side-lap" else None
    x = -lapped_ribs.base_width / 2 - outer.thickness - half_gap if lapped_ribs else 0.0
    inner_side, outer_side = sides = _plain_side(joint, x, 0, 1, inner.thickness), _outer_side(panel, joint, x)
    if inner_side.fold + outer_side.fold > outer_side.path[0][1] + ROUND_OFF:
        message = f"its two sides meet in a panel of {panel.depth:g} mm; make them smaller"
        raise CaseError(Problem(message, "panel.joint"))
    centre_line = shapely.LineString([*inner_side.path, *reversed(outer_side.path)])
    if joint.kind == "side-lap":
        wall = rectangle(ENDLESS, (0, panel.depth - outer.thickness))
    else:
        wall = shapely.union_all([rectangle(ENDLESS, (0, panel.depth)), outer_skin(panel), *rib_cores(panel)])
        wall &= rectangle((0, panel.width), ENDLESS)
        wall |= affinity.translate(wall, -panel.width)

    def band(half_width: float) -> shapely.Geometry:
        return centre_line.buffer(half_width, cap_style="square", join_style="mitre") & wall

    parts = [(inner.material, band(half_gap + inner.thickness) & inner_side.lining_zone)]
    parts.append((outer.material, band(half_gap + outer.thickness) & outer_side.lining_zone))
    chamber = nose_chamber(panel)
    parts.append((outer.material, chamber.buffer(outer.thickness, join_style="mitre")))
    if lapped_ribs:
        lap = rectangle((x, (lapped_ribs.base_width + lapped_ribs.crest_width) / 4), ENDLESS)
        parts.append((outer.material, (outer_skin(panel, 2) - outer_skin(panel)) & lap))
    # A gap of no width, like a chamber that the joint lacks, is an empty shape and gives no region.
    parts += [(joint.material, band(half_gap)), ("air", chamber)]
    if joint.seal:
        parts += [(joint.seal.material, band(half_gap) & side.seal_zone) for side in sides]
    return [Region(Fill(material), piece, "panel.joint") for material, shape in parts for piece in polygons_in(shape)]


def nose_chamber(panel: Panel) -> shapely.Polygon:
    """Return the air under the nose of a hidden fix, or an empty shape if there is no nose."""
    joint = panel.joint
    if not (joint and joint.nose):
        return shapely.Polygon()
    top = panel.depth - joint.nose.thickness
    return rectangle((-joint.gap / 2, joint.nose.length + joint.gap / 2), (top - joint.nose.clearance, top))


def _plain_side(joint: Joint, x: float, face: float, inward: int, skin_thickness: float) -> _Side:
    """Shape a side that is straight or has a tongue. It starts at (`x`, `face`), and `inward` is ±1 along y."""
    seal_depth = joint.seal.depth if joint.seal else 0
    fold, half_gap = joint.fold or 0, joint.gap / 2
    path = [(x, face)]
    seal_zone = rectangle(ENDLESS, (-inward * FAR, face + inward * seal_depth))
    if tongue := joint.tongue:
        near, far = face + inward * tongue.inset, face + inward * (tongue.inset + tongue.thickness)
        tip = x + tongue.length
        path += [(x, near), (tip, near), (tip, far), (x, far)]
        fold = max(fold, tongue.inset + tongue.thickness + half_gap + skin_thickness)
        groove = (near - inward * half_gap, far + inward * half_gap)
        seal_zone = rectangle((tip + half_gap - seal_depth, tip + half_gap), groove)
    return _Side(path, rectangle(ENDLESS, (-inward * FAR, face + inward * fold)), seal_zone, fold)


def _outer_side(panel: Panel, joint: Joint, x: float) -> _Side:
    """Shape the side at the outer face, which may have a nose or a side lap."""
    skin_thickness, face, fold = panel.skins[1].thickness, panel.depth, joint.fold or 0
    seal_depth = joint.seal.depth if joint.seal else 0
    if nose := joint.nose:
        floor = face - nose.thickness - nose.clearance
        middle = floor + nose.clearance / 2
        fold = max(fold, face - floor + skin_thickness)
        path = [(nose.length, face), (nose.length, middle), (0, middle)]
        seal_zone = rectangle(ENDLESS, (floor - seal_depth, floor))
        return _Side(path, rectangle(ENDLESS, (face - fold, face)), seal_zone, fold)
    if joint.kind == "side-lap":  # the lapping skin runs on, and only the one beneath it turns in
        seal_zone = rectangle(ENDLESS, (face - skin_thickness - seal_depth, face))
        return _Side([(x, face)], rectangle((x, FAR), (face - fold, face)), seal_zone, fold)
    return _plain_side(joint, x, max(outer_face_at(panel, 0), outer_face_at(panel, panel.width)), -1, skin_thickness)


def _size_mistakes(panel: Panel, joint: Joint) -> Iterator[tuple[str, str]]:
    """Yield the key within `panel`, and the message, of each size of the joint that does not fit."""
    skin = max(skin.thickness for skin in panel.skins)
    middle, lined_gap = panel.depth / 2, joint.gap / 2 + skin
    if joint.fold and not skin <= joint.fold <= middle:
        yield "joint.fold", f"{joint.fold:g} must lie between the skin's thickness and half the panel's, {middle:g} mm"
    if joint.seal and joint.seal.depth > middle:
        yield "joint.seal.depth", f"{joint.seal.depth:g} must be at most half the panel's thickness, {middle:g} mm"
    if 2 * lined_gap >= panel.width:
        yield "joint.gap", f"{joint.gap:g} leaves no panel; it must be below the width"
    if tongue := joint.tongue:
        for key, least in (("thickness", 2 * lined_gap), ("inset", lined_gap), ("length", joint.gap)):
            if (size := getattr(tongue, key)) < least:
                yield f"joint.tongue.{key}", f"{size:g} must be at least {least:g} mm, for the gap and the skins"
        if joint.seal and joint.seal.depth > tongue.length:
            yield "joint.seal.depth", f"{joint.seal.depth:g} must be at most the tongue's length, {tongue.length:g} mm"
    if joint.nose and joint.nose.thickness < 2 * skin:
        yield "joint.nose.thickness", f"{joint.nose.thickness:g} must be at least its two skins, {2 * skin:g} mm"
    lengths = {key: part.length for key, part in (("tongue", joint.tongue), ("nose", joint.nose)) if part}
    for key, length in lengths.items():
        if length > panel.width / 4:
            yield f"joint.{key}.length", f"{length:g} must be at most a quarter of the width"
    if any(lengths.values()) and joint.kind != "side-lap":
        right_of_joint = rectangle((0, max(lengths.values()) + lined_gap), ENDLESS)
        left_of_joint = rectangle((panel.width - lined_gap, panel.width), ENDLESS)
        if (outer_skin(panel) & (right_of_joint | left_of_joint)).bounds[3] > panel.depth + GRID:
            yield "ribs", f"a rib lies over the {joint.kind} joint; shift the ribs, or use a side-lap"
