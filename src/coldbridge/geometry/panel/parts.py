"""All the solids of a panel as regions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from operator import call
from typing import Any

from coldbridge.case.panel import Panel
from coldbridge.errors import CaseError, Problem, map_all
from coldbridge.geometry.cleanup.wrapping import wrapped
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.panel.fixings import fastener_regions, loose_screws, support_regions
from coldbridge.geometry.panel.joints import joint_regions
from coldbridge.geometry.panel.members import joints, members_of
from coldbridge.geometry.panel.ribs import coat, core_outline, rib_cores
from coldbridge.geometry.regions.region import Fill, Region, polygons_in, rectangle


def panel_regions(panel: Panel, start: float = 0) -> Layout:
    """In painting order, for one width from x = `start`."""
    clear, window = list(_clear_section(panel)), (start, start + panel.width)
    parts: list[Callable[[], Any]] = [
        lambda: members_of(panel),
        lambda: list(joint_regions(panel)),
        lambda: list(support_regions(panel)),
        lambda: list(fastener_regions(panel)),
    ]
    members, joint, supports, fasteners = map_all(call, parts)
    _check_members_touch(panel, members.regions)
    groups = [[*clear, *members.regions], joint, [*supports, *fasteners]]
    regions = [own for group in groups for own in (wrapped(group, window) if start or group is joint else group)]
    regions = [replace(piece, span=piece.span or panel.z_range) for piece in regions]
    return Layout(tuple(regions), members.lattices, (*members.warnings, *loose_screws(panel)))


def _clear_section(panel: Panel) -> Iterator[Region]:
    inner, outer = panel.skins
    top = inner.thickness + panel.core.thickness
    width, endless = (0, panel.width), (-1e9, 1e9)
    core, skin = rectangle(width, (inner.thickness, top)), rectangle(width, (top, panel.depth))
    if panel.ribs:
        core, skin = core_outline(panel), coat(panel).intersection(rectangle(width, endless))
    yield Region(Fill(inner.material), rectangle(width, (0, inner.thickness)), "panel")
    yield from (Region(Fill(outer.material), piece, "panel") for piece in polygons_in(skin))
    materials = panel.core.materials
    edges = [0, *(joints(panel) if len(materials) > 1 else ()), panel.width]
    for index, lamella in enumerate(pairwise(edges)):
        for piece in polygons_in(core.intersection(rectangle(lamella, endless))):
            yield Region(Fill(materials[index % len(materials)]), piece, "panel.core")


def _check_members_touch(panel: Panel, members: tuple[Region, ...]) -> None:
    ribs = rib_cores(panel)
    for region in members if ribs else ():
        left, right = region.bounds[:, 0]
        if any(rib.bounds[0] <= left and right <= rib.bounds[2] for rib in ribs) and "liner" not in region.key:
            message = f"the member near {left:g} mm stands under a rib, clear of the outer skin; move it to a flat"
            raise CaseError(Problem(message, f"{region.key}.at"))
