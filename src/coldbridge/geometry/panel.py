"""A panel, and the plainer panels that its ψ and χ are measured against."""

from dataclasses import replace

import numpy as np

from coldbridge.case.panel import Core, Panel
from coldbridge.case.schema import Case
from coldbridge.case.settings import Accuracy
from coldbridge.case.shapes import Region
from coldbridge.geometry.form import Geometry, Landmark, Module
from coldbridge.geometry.lattice import with_length
from coldbridge.geometry.layout import layout_of
from coldbridge.geometry.members import landmarks_of
from coldbridge.geometry.panel_parts import panel_regions
from coldbridge.physics.layers import Slab, Stack, with_contacts
from coldbridge.physics.media import Materials, Medium
from coldbridge.words import say


def geometry_of(case: Case, materials: Materials) -> Geometry:
    assert case.panel
    panel, closer = with_length(case.panel), case.accuracy.closer()

    def section(panel: Panel, accuracy: Accuracy, regions: tuple[Region, ...] = ()) -> Geometry:
        layout = layout_of(panel_regions(panel), regions, accuracy, materials, is_wall=True)
        return Geometry(layout, Module(panel.width / 1000, panel.area, panel.depth, panel.fastener_count))

    whole = section(panel, case.accuracy, case.regions)
    inner, outer = (Slab(materials.medium(skin.material), skin.thickness / 1000) for skin in panel.skins)
    core = Slab(_core(panel.core, panel.width, materials), panel.core.thickness / 1000)
    layers = Stack(with_contacts((inner, core, outer), materials))
    unbridged = panel.model_copy(update={"reinforcement": (), "fastener": (), "length": None})
    is_layered = len(set(panel.core.materials)) == 1 and not panel.ribs
    unfastened = panel.model_copy(update={"fastener": ()})
    return replace(
        whole,
        layers=layers,
        clear=Geometry(layers) if is_layered else section(unbridged.model_copy(update={"joint": None}), closer),
        joint_alone=section(unbridged, closer) if panel.joint else None,
        without_fasteners=section(unfastened, closer, case.regions) if panel.fastener else None,
        landmarks=(*landmarks_of(panel), *([Landmark(say("joint"))] if panel.joint else [])),
    )


def _core(core: Core, width: float, materials: Materials) -> Medium:
    """Lamellae of several materials are mixed by their share of the width."""
    media, pitch = [materials.medium(name) for name in core.materials], core.lamella_width or width
    if len(set(core.materials)) == 1:
        return media[0]
    rounds, rest = divmod(width, pitch * len(media))
    shares = (rounds * pitch + np.clip(rest - pitch * np.arange(len(media)), 0, pitch)) / width
    capacities = [medium.capacity for medium in media]
    return replace(
        media[0].with_conductivity(float(shares @ [medium.conductivity[1] for medium in media])),
        name=" and ".join(dict.fromkeys(core.materials)),
        capacity=None if None in capacities else float(shares @ np.array(capacities)),
        conductivity_curve=None,
        heat_absorption=None,
    )
