"""All the solids of a panel, assembled as regions. x runs across the panel, y through it and z along it, in mm."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from coldbridge.case.panel import Panel
from coldbridge.errors import map_collecting_errors
from coldbridge.geometry.cleanup.wrapping import wrap_regions
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.panel.fixings import fastener_regions, support_regions, unsupported_screw_warnings
from coldbridge.geometry.panel.joints import joint_regions
from coldbridge.geometry.panel.members import lamella_joints, member_layout
from coldbridge.geometry.panel.ribs import core_outline, outer_skin
from coldbridge.geometry.regions.region import Fill, Region, polygons_in, rectangle
from coldbridge.geometry.tolerances import ENDLESS


def panel_regions(panel: Panel, start: float = 0, has_round_screws: bool = False) -> Layout:
    """Return the regions of one width of wall from x = `start`, in painting order."""
    clear_section = list(_clear_section(panel))
    screws = partial(fastener_regions, is_round=has_round_screws)
    builders: list[Callable[[Panel], Any]] = [member_layout, joint_regions, support_regions, screws]
    members, joint, supports, fasteners = map_collecting_errors(lambda build: build(panel), builders)
    period = (start, start + panel.width)
    body, fixings = [*clear_section, *members.regions], [*supports, *fasteners]
    if start:
        body, fixings = list(wrap_regions(body, period)), list(wrap_regions(fixings, period))
    regions = [*body, *wrap_regions(joint, period), *fixings]  # the joint lies about x = 0, and is always wrapped
    extruded = tuple(replace(region, span=region.span or panel.z_range) for region in regions)
    return Layout(extruded, members.lattices, (*members.warnings, *unsupported_screw_warnings(panel)))


def _clear_section(panel: Panel) -> Iterator[Region]:
    """Yield the two skins and the core, which is in lamellae if it has several materials."""
    inner, outer = panel.skins
    top, width = inner.thickness + panel.core.thickness, (0, panel.width)
    core, skin = rectangle(width, (inner.thickness, top)), rectangle(width, (top, panel.depth))
    if panel.ribs:
        core, skin = core_outline(panel), outer_skin(panel) & rectangle(width, ENDLESS)
    yield Region(Fill(inner.material), rectangle(width, (0, inner.thickness)), "panel")
    yield from (Region(Fill(outer.material), piece, "panel") for piece in polygons_in(skin))
    materials = panel.core.materials
    joints = lamella_joints(panel) if len(materials) > 1 else []
    for index, lamella in enumerate(pairwise([0, *joints, panel.width])):
        for piece in polygons_in(core & rectangle(lamella, ENDLESS)):
            yield Region(Fill(materials[index % len(materials)]), piece, "panel.core")
