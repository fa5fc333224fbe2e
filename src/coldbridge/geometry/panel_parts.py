"""A panel's skins, core, ribs, joint and fasteners as regions."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from operator import call
from typing import Any

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.case.panel import Panel
from coldbridge.errors import CaseError, Problem, map_all
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.members import joints, members_of
from coldbridge.geometry.regions import Fill, Region, disc, polygons_in, rectangle
from coldbridge.geometry.rounding import clipped

_FASTENER_CHORDS = 12


def panel_regions(panel: Panel) -> Layout:
    """All the solids of a panel, in painting order."""
    ribs = _ribs(panel)
    parts: list[Callable[[], Any]] = [
        lambda: members_of(panel),
        lambda: list(_joint(panel, ribs)),
        lambda: list(_fasteners(panel, ribs)),
    ]
    members, joint, fasteners = map_all(call, parts)
    _check_members_touch(panel, members.regions, ribs)
    pieces = [*_clear_section(panel, ribs), *members.regions, *joint]
    pieces = [replace(piece, span=piece.span or panel.span) for piece in pieces]
    return Layout((*pieces, *fasteners), members.lattices, members.warnings)


def _ribs(panel: Panel) -> list[shapely.Polygon]:
    """The core in each rib that reaches into the panel's width."""
    if (ribs := panel.ribs) is None:
        return []
    if panel.width / ribs.pitch > limits.REGIONS:
        raise CaseError(Problem(f"{ribs.pitch:g} makes more than {limits.REGIONS:,} ribs", "panel.ribs.pitch"))
    foot = panel.skins[0].thickness + panel.core.thickness
    first = (ribs.pitch / 2 if ribs.first is None else ribs.first) % ribs.pitch
    half = np.array([[ribs.base_width / 2, foot], [ribs.crest_width / 2, foot + ribs.height]])
    rib = np.vstack([half, half[::-1] * (-1, 1)])
    centres = first + ribs.pitch * np.arange(-1, math.ceil(panel.width / ribs.pitch) + 1)
    return [shapely.Polygon(np.add(rib, (centre, 0))) for centre in centres]


def _clear_section(panel: Panel, ribs: list[shapely.Polygon]) -> Iterator[Region]:
    inner, outer = panel.skins
    top = inner.thickness + panel.core.thickness
    width, endless = (0, panel.width), (-1e9, 1e9)
    core, skin = rectangle(width, (inner.thickness, top)), rectangle(width, (top, panel.depth))
    if ribs:
        margin = 3 * panel.width + 3 * (ribs[1].bounds[0] - ribs[0].bounds[0])
        core = shapely.union_all([rectangle((-margin, margin), (inner.thickness, top)), *ribs])
        coat = core.buffer(outer.thickness, join_style="mitre").difference(core)
        skin = coat.intersection(rectangle(width, (top - outer.thickness / 2, 1e9)))
    yield Region(Fill(inner.material), rectangle(width, (0, inner.thickness)), "panel")
    yield from (Region(Fill(outer.material), piece, "panel") for piece in polygons_in(skin))
    materials = panel.core.materials
    edges = [0, *(joints(panel) if len(materials) > 1 else ()), panel.width]
    for index, lamella in enumerate(pairwise(edges)):
        for piece in polygons_in(core.intersection(rectangle(lamella, endless))):
            yield Region(Fill(materials[index % len(materials)]), piece, "panel.core")


def _under_a_rib(ribs: list[shapely.Polygon], left: float, right: float) -> bool:
    return any(rib.bounds[0] < right - 1e-6 and left + 1e-6 < rib.bounds[2] for rib in ribs)


def _check_members_touch(panel: Panel, members: tuple[Region, ...], ribs: list[shapely.Polygon]) -> None:
    for region in members if ribs else ():
        left, right = region.bounds[:, 0]
        if any(rib.bounds[0] <= left and right <= rib.bounds[2] for rib in ribs) and "liner" not in region.key:
            message = f"the member near {left:g} mm stands under a rib, clear of the outer skin; move it to a flat"
            raise CaseError(Problem(message, f"{region.key}.at"))


def _joint(panel: Panel, ribs: list[shapely.Polygon]) -> Iterator[Region]:
    if (joint := panel.joint) is None:
        return
    inner, outer = panel.skins
    half, depth, thickest = joint.gap / 2, panel.depth, max(inner.thickness, outer.thickness)
    if not thickest <= joint.fold <= depth / 2:
        message = f"{joint.fold:g} must lie between the skin's thickness and half the panel's, {depth / 2:g} mm"
        raise CaseError(Problem(message, "panel.joint.fold"))
    if joint.seal and joint.seal.depth > depth / 2:
        message = f"{joint.seal.depth:g} must be at most half the panel's thickness, {depth / 2:g} mm"
        raise CaseError(Problem(message, "panel.joint.seal.depth"))
    if 2 * (reach := half + thickest) >= panel.width:
        raise CaseError(Problem(f"{joint.gap:g} leaves no panel; it must be below the width", "panel.joint.gap"))
    if _under_a_rib(ribs, 0, reach) or _under_a_rib(ribs, panel.width - reach, panel.width):
        raise CaseError(Problem("a rib lies over the joint; shift the ribs so that both edges are flat", "panel.ribs"))
    pieces = [
        (inner.material, (half, half + inner.thickness), (0, joint.fold)),
        (outer.material, (half, half + outer.thickness), (depth - joint.fold, depth)),
    ]
    if half:
        pieces.append((joint.material, (0, half), (0, depth)))
    if seal := joint.seal:
        pieces += [(seal.material, (0, half), y) for y in ((0, seal.depth), (depth - seal.depth, depth))]
    for material, (left, right), y in pieces:
        for x in ((left, right), (panel.width - right, panel.width - left)):
            yield Region(Fill(material), rectangle(x, y), "panel.joint")


def _fasteners(panel: Panel, ribs: list[shapely.Polygon]) -> Iterator[Region]:
    assert panel.length or not panel.fastener
    section = rectangle((0, panel.width), (0, panel.length or 1))
    for index, fastener in enumerate(panel.fastener):
        key, radius = f"panel.fastener.{index}", fastener.diameter / 2
        for x, z in fastener.at:
            if not section.intersects(shapely.Point(x, z)):
                message = f"[{x:g}, {z:g}] must lie on the panel: x to {panel.width:g}, z to {panel.length:g} mm"
                raise CaseError(Problem(message, f"{key}.at"))
            top = panel.depth
            if panel.ribs and _under_a_rib(ribs, x - radius, x + radius):
                off_centre = min(abs(x - rib.centroid.x) for rib in ribs)
                if off_centre + radius > panel.ribs.crest_width / 2:
                    raise CaseError(
                        Problem(f"x = {x:g} is on a rib's slope; move it to a flat or a crest", f"{key}.at")
                    )
                top += panel.ribs.height
            shank = replace(disc(Fill(fastener.material), (x, z), fastener.diameter, _FASTENER_CHORDS, key), axis=1)
            if ribs:
                # Ribs are extruded along z and a round shank along y. A square one of the same area suits both.
                half = radius * math.sqrt(math.pi) / 2
                shank = Region(
                    shank.fill, rectangle((x - half, x + half), (z - half, z + half)), key, axis=1, rod_axis=1
                )
            yield from (replace(piece, span=(0.0, top)) for piece in clipped(shank, section))
