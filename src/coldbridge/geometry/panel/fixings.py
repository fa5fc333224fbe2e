"""A panel's screws, and the purlins or rails that they go into, as regions. Lengths are in mm."""

import math
from collections.abc import Iterator
from dataclasses import replace

import shapely

from coldbridge.case.connections import Fastener, Support
from coldbridge.case.panel import Panel
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.panel.joints import nose_chamber
from coldbridge.geometry.panel.members import plates
from coldbridge.geometry.panel.ribs import rib_centres
from coldbridge.geometry.regions.chords import clip_region
from coldbridge.geometry.regions.region import Fill, Range, Region, disc, polygons_in, rectangle
from coldbridge.geometry.tolerances import ENDLESS, GRID, ROUND_OFF
from coldbridge.i18n import Notice

_SCREW_CHORDS = 12
"""The chords of a screw's circle: the fewest that any circle gets in 3D."""
_DEFAULT_TIP = 20.0
"""How far a screw reaches past the inner face into a support, mm, where the case gives no tip. It is a convention."""


def support_regions(panel: Panel) -> list[Region]:
    """Return the supports, which run across the panel's whole width beneath its inner face."""
    regions = []
    for index, support in enumerate(panel.support):
        key = f"panel.support.{index}"
        window = rectangle((-support.depth, 0), (0, panel.length or 1))
        for z in support.at:
            if not 0 <= z <= (panel.length or 0):
                raise CaseError(Problem(f"{z:g} must lie within the length, 0 to {panel.length:g} mm", f"{key}.at"))
            for fill, outline in _support_section(support, z):
                regions += [Region(fill, piece, key, (0, panel.width), 0) for piece in polygons_in(outline & window)]
    return regions


def _support_section(support: Support, z: float) -> list[tuple[Fill, shapely.Polygon]]:
    """Return the parts of a support in the plane of y and z. The flange that bears the panel is centred on `z`."""
    fill, y = Fill(support.material), (-support.depth, 0)
    envelope = rectangle(y, (z - support.flange_width / 2, z + support.flange_width / 2))
    if support.shape == "solid":
        return [(fill, envelope)]
    flange_centre = sum(plates(support, 0, y)[1].x) / 2
    sheets = [(fill, rectangle(plate.y, plate.x)) for plate in plates(support, z - flange_centre, y)]
    return [(Fill("air"), envelope), *sheets] if support.shape == "box" else sheets


def fastener_regions(panel: Panel, is_round: bool) -> list[Region]:
    """Return the parts of all screws, cut off at the model's edges. A joint that is modelled whole is no edge.

    Ribs, shaped joints and purlins cross a round shank. A square one of the same area suits their mesh, and stands
    for it unless `is_round`.
    """
    plan = rectangle((0, panel.width), (0, panel.length or 1))
    window = rectangle(ENDLESS, (0, panel.length or 1)) if panel.has_whole_joint else plan
    is_square = not is_round and bool(panel.ribs or panel.support or panel.has_whole_joint)
    regions = []
    for index, fastener in enumerate(panel.fastener):
        key = f"panel.fastener.{index}"
        for x, z in fastener.at:
            if not plan.intersects(shapely.Point(x, z)):
                message = f"[{x:g}, {z:g}] must lie on the panel: x to {panel.width:g}, z to {panel.length:g} mm"
                raise CaseError(Problem(message, f"{key}.at"))
            parts = _screw_parts(panel, fastener, x, z, key, is_square)
            regions += [piece for part in parts for piece in clip_region(part, window)]
    return regions


def unsupported_screw_warnings(panel: Panel) -> Iterator[Notice]:
    """Warn of the first screw of each kind that misses the supports, if the panel has any."""
    for index, fastener in enumerate(panel.fastener if panel.support else ()):
        if missed := [z for _, z in fastener.at if not _is_supported(panel, z)]:
            yield Notice(
                "screw-misses-support",
                "The screw at z = {z:g mm} meets no support. Change its z so that it lies on a support.",
                z=missed[0],
            ).at(f"panel.fastener.{index}.at")


def _is_supported(panel: Panel, z: float) -> bool:
    return any(abs(z - centre) <= support.flange_width / 2 for support in panel.support for centre in support.at)


def _screw_parts(panel: Panel, fastener: Fastener, x: float, z: float, key: str, is_square: bool) -> Iterator[Region]:
    """Yield the plate, the washer, the shank and the head of one screw, in painting order."""

    def box(material: str | None, width: float, length: float, y: Range) -> Region:
        outline = rectangle((x - width / 2, x + width / 2), (z - length / 2, z + length / 2))
        return Region(Fill(material or fastener.material), outline, key, y, axis=1)

    def rod(material: str | None, diameter: float, y: Range) -> Region:
        if is_square:
            side = diameter * math.sqrt(math.pi) / 2
            return replace(box(material, side, side, y), rod_axis=1)
        return replace(disc(Fill(material or fastener.material), (x, z), diameter, _SCREW_CHORDS, key), axis=1, span=y)

    plate, washer, head = fastener.plate, fastener.washer, fastener.head
    seat, headroom = _screw_seat(panel, fastener, x, key)
    under_washer = seat + (plate.thickness if plate else 0)
    under_head = under_washer + (washer.thickness if washer else 0)
    top = under_head + (head.thickness if head else 0)
    if top - seat > headroom + ROUND_OFF:
        message = f"its plate, washer and head are {top - seat:g} mm high, but the nose's clearance is {headroom:g} mm"
        raise CaseError(Problem(message, key))
    tip = _DEFAULT_TIP * _is_supported(panel, z) if fastener.tip is None else fastener.tip
    if plate:
        yield box(plate.material, plate.width, plate.length, (seat, under_washer))
    if washer:
        yield rod(washer.material, washer.diameter, (under_washer, under_head))
    yield rod(None, fastener.diameter, (0.0 - tip, under_head))
    if head:
        yield rod(head.material, head.diameter, (under_head, top))


def _screw_seat(panel: Panel, fastener: Fastener, x: float, key: str) -> tuple[float, float]:
    """Return the y on which a screw bears, and the free height above it: under a nose, on a flat or on a crest."""
    diameter = max(part.diameter for part in (fastener, fastener.head, fastener.washer) if part)
    reach = max(diameter, fastener.plate.width if fastener.plate else 0) / 2
    if fastener.hidden and (chamber := nose_chamber(panel)):
        left, floor, right, ceiling = chamber.bounds
        if not left + reach <= x <= right - reach:
            message = f"x = {x:g} is not under the nose: {2 * reach:g} mm must fit between {left:g} and {right:g} mm"
            raise CaseError(Problem(message, f"{key}.at"))
        return floor, ceiling - floor
    ribs = panel.ribs
    centre = min(rib_centres(panel), key=lambda centre: abs(x - centre), default=0)
    if not ribs or abs(x - centre) - reach >= ribs.base_width / 2 - GRID:
        return panel.depth, math.inf
    if abs(x - centre) + fastener.diameter / 2 > ribs.crest_width / 2:
        raise CaseError(Problem(f"x = {x:g} is on a rib's slope; move it to a flat or a crest", f"{key}.at"))
    is_lapped = panel.joint is not None and panel.joint.kind == "side-lap" and centre in (0, panel.width)
    return panel.depth + ribs.height + is_lapped * panel.skins[1].thickness, math.inf
