"""A panel, and the plainer panels that its ψ and χ are measured against."""

from dataclasses import replace

import numpy as np

from coldbridge.case.panel import Core, Panel
from coldbridge.case.schema import Case
from coldbridge.case.settings import Accuracy
from coldbridge.case.shapes import Region
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.form import Geometry, Landmark, Module
from coldbridge.geometry.layout import layout_of
from coldbridge.geometry.panel.members import landmarks_of, positions
from coldbridge.geometry.panel.parts import panel_regions
from coldbridge.geometry.panel.ribs import coat, rib_centres
from coldbridge.geometry.regions.lattice import with_length
from coldbridge.geometry.regions.region import rectangle
from coldbridge.i18n import translate
from coldbridge.physics.bowing import Bowing
from coldbridge.physics.layers import Slab, Stack, with_contacts
from coldbridge.physics.media import Materials, Medium


def geometry_of(case: Case, materials: Materials) -> Geometry:
    assert case.panel
    panel, closer = with_length(case.panel), case.accuracy.closer()

    start = _start_of(panel)
    period = (start, start + panel.width) if start else None
    members = sum(0.5 if x in (0, panel.width) else 1 for own in panel.reinforcement for x in positions(panel, own))

    def section(panel: Panel, accuracy: Accuracy, regions: tuple[Region, ...] = ()) -> Geometry:
        layout = layout_of(panel_regions(panel, start), regions, accuracy, materials, is_wall=True, period=period)
        return Geometry(
            layout, Module(panel.width / 1000, panel.area, panel.depth, panel.fastener_count, start, members)
        )

    whole = section(panel, case.accuracy, case.regions)
    inner, outer = (Slab(materials.medium(skin.material), skin.thickness / 1000) for skin in panel.skins)
    core = Slab(_core(panel.core, panel.width, materials), panel.core.thickness / 1000)
    layers = Stack(with_contacts((inner, core, outer), materials))
    unbridged = panel.model_copy(update={"reinforcement": (), "fastener": (), "support": (), "length": None})
    is_layered = len(set(panel.core.materials)) == 1 and not panel.ribs
    unfastened = panel.model_copy(update={"fastener": ()})
    return replace(
        whole,
        layers=layers,
        clear=Geometry(layers) if is_layered else section(unbridged.model_copy(update={"joint": None}), closer),
        joint_alone=section(unbridged, closer) if panel.joint else None,
        without_fasteners=section(unfastened, closer, case.regions) if panel.fastener else None,
        landmarks=(*landmarks_of(panel, start), *_joint_landmark(panel, start)),
        bowing=_bowing(panel, materials),
    )


def _joint_landmark(panel: Panel, start: float) -> list[Landmark]:
    if not (joint := panel.joint):
        return []
    if not start:
        return [Landmark(translate("joint"))]
    reach = max(part.length if part else 0 for part in (joint.tongue, joint.nose))
    foot = -panel.ribs.base_width / 2 if panel.ribs and joint.kind == "side-lap" else 0
    return [Landmark(translate("joint"), (0,), middle=(foot + reach) / 2, foot=foot, breadth=reach - 3 * foot)]


def _bowing(panel: Panel, materials: Materials) -> Bowing | None:
    if panel.span is None:
        return None
    inner, outer = (materials[skin.material].thermal_expansion for skin in panel.skins)
    if inner is None or outer is None:
        lacking = panel.skins[inner is not None].material
        raise CaseError(Problem("needs thermal_expansion, since the panel has a span", f"materials.{lacking}"))
    centroid = coat(panel).intersection(rectangle((0, panel.width), (0, 1e9))).centroid.y
    return Bowing(panel.span, centroid - panel.skins[0].thickness / 2, (inner, outer))


def _start_of(panel: Panel) -> float:
    """The x at which the model begins. No heat may cross there, so it is as far from every bridge as can be."""
    if panel.joint is None or panel.joint.kind == "butt":
        return 0.0
    bridges = [x for member in panel.reinforcement for x in positions(panel, member)]
    bridges = np.unique([0, panel.width, *bridges, *(x for own in panel.fastener for x, _ in own.at)]).tolist()
    places = np.convolve(bridges, [0.5, 0.5], "valid")
    if centres := rib_centres(panel):
        places = np.append(centres, np.convolve(centres, [0.5, 0.5], "valid"))
        places = np.append(places[(places > 0) & (places < panel.width)], panel.width / 2)
    clearances = np.abs(places[:, None] - bridges).min(axis=1).round(3)
    return float(places[np.lexsort((np.abs(places - panel.width / 2), -clearances))[0]] - panel.width)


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
