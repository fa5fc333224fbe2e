"""A panel's screws, and the purlins or rails that they go into, as regions."""

import math
from collections.abc import Iterator
from dataclasses import replace

import shapely

from coldbridge.case.connections import Fastener, Support
from coldbridge.case.panel import Panel
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.panel.joints import chamber_of
from coldbridge.geometry.panel.members import plates
from coldbridge.geometry.panel.ribs import rib_centres
from coldbridge.geometry.regions.region import Fill, Range, Region, disc, polygons_in, rectangle
from coldbridge.geometry.regions.rounding import clipped
from coldbridge.i18n import translate

_CHORDS = 12
_TIP = 20.0


def support_regions(panel: Panel) -> Iterator[Region]:
    for index, support in enumerate(panel.support):
        key, within = f"panel.support.{index}", rectangle((-support.depth, 0), (0, panel.length or 1))
        for z in support.at:
            if not 0 <= z <= (panel.length or 0):
                raise CaseError(Problem(f"{z:g} must lie within the length, 0 to {panel.length:g} mm", f"{key}.at"))
            for material, box in _section(support, z):
                yield from (Region(Fill(material), own, key, (0, panel.width), 0) for own in polygons_in(box & within))


def _section(support: Support, z: float) -> list[tuple[str, shapely.Polygon]]:
    """In y and z."""
    whole = rectangle((-support.depth, 0), (z - support.flange_width / 2, z + support.flange_width / 2))
    if support.shape == "solid":
        return [(support.material, whole)]
    bearing = sum(plates(support, 0, (-support.depth, 0))[1].x) / 2
    sheets = [(support.material, rectangle(own.y, own.x)) for own in plates(support, z - bearing, (-support.depth, 0))]
    return [("air", whole), *sheets] if support.shape == "box" else sheets


def fastener_regions(panel: Panel) -> Iterator[Region]:
    section = rectangle((0, panel.width), (0, panel.length or 1))
    for index, fastener in enumerate(panel.fastener):
        key = f"panel.fastener.{index}"
        for x, z in fastener.at:
            if not section.intersects(shapely.Point(x, z)):
                message = f"[{x:g}, {z:g}] must lie on the panel: x to {panel.width:g}, z to {panel.length:g} mm"
                raise CaseError(Problem(message, f"{key}.at"))
            yield from (piece for part in _screw(panel, fastener, (x, z), key) for piece in clipped(part, section))


def loose_screws(panel: Panel) -> Iterator[Problem]:
    for index, fastener in enumerate(panel.fastener if panel.support else ()):
        if missed := [z for _, z in fastener.at if not _is_supported(panel, z)]:
            yield Problem(
                translate("the screw at z = {0:g} mm meets no support", missed[0]), f"panel.fastener.{index}.at"
            )


def _is_supported(panel: Panel, z: float) -> bool:
    return any(abs(z - at) <= own.flange_width / 2 for own in panel.support for at in own.at)


def _screw(panel: Panel, fastener: Fastener, at: Range, key: str) -> list[Region]:
    x, z = at

    def rod(material: str | None, diameter: float, y: Range) -> Region:
        fill = Fill(material or fastener.material)
        if not (panel.ribs or panel.support or (panel.joint and panel.joint.kind != "butt")):
            return replace(disc(fill, at, diameter, _CHORDS, key), axis=1, span=y)
        # Ribs, shaped joints and purlins cross a round shank. A square one of the same area suits their mesh.
        half = diameter * math.sqrt(math.pi) / 4
        return Region(fill, rectangle((x - half, x + half), (z - half, z + half)), key, y, axis=1, rod_axis=1)

    top, room = _seat(panel, fastener, x, key)
    seat, parts = top, []
    if plate := fastener.plate:
        outline = rectangle((x - plate.width / 2, x + plate.width / 2), (z - plate.length / 2, z + plate.length / 2))
        parts.append(
            Region(Fill(plate.material or fastener.material), outline, key, (top, top := top + plate.thickness), 1)
        )
    if washer := fastener.washer:
        parts.append(rod(washer.material, washer.diameter, (top, top := top + washer.thickness)))
    tip = _TIP * _is_supported(panel, z) if fastener.tip is None else fastener.tip
    parts.append(rod(None, fastener.diameter, (0.0 - tip, top)))
    if head := fastener.head:
        parts.append(rod(head.material, head.diameter, (top, top := top + head.thickness)))
    if top - seat > room + 1e-9:
        message = f"its plate, washer and head stand {top - seat:g} mm high, and the nose's clearance is {room:g} mm"
        raise CaseError(Problem(message, key))
    return parts


def _seat(panel: Panel, fastener: Fastener, x: float, key: str) -> tuple[float, float]:
    """The y on which a screw bears, and how much room there is above that."""
    radius = max(own.diameter for own in (fastener, fastener.head, fastener.washer) if own) / 2
    reach = max(radius, fastener.plate.width / 2 if fastener.plate else 0)
    if fastener.hidden and (chamber := chamber_of(panel)):
        left, floor, right, ceiling = chamber.bounds
        if not left + reach <= x <= right - reach:
            message = f"x = {x:g} is not under the nose: {2 * reach:g} mm must fit between {left:g} and {right:g} mm"
            raise CaseError(Problem(message, f"{key}.at"))
        return floor, ceiling - floor
    if not (ribs := panel.ribs):
        return panel.depth, math.inf
    centre = min(rib_centres(panel), key=lambda centre: abs(x - centre))
    if abs(x - centre) - reach >= ribs.base_width / 2 - 1e-6:
        return panel.depth, math.inf
    if abs(x - centre) + fastener.diameter / 2 > ribs.crest_width / 2:
        raise CaseError(Problem(f"x = {x:g} is on a rib's slope; move it to a flat or a crest", f"{key}.at"))
    is_lapped = panel.joint is not None and panel.joint.kind == "side-lap" and centre in (0, panel.width)
    return panel.depth + ribs.height + is_lapped * panel.skins[1].thickness, math.inf
