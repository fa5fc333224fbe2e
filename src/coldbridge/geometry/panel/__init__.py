"""The geometry of a panel, and of the reference models that its ψ and χ are measured against."""

from dataclasses import replace
from functools import partial

import numpy as np

from coldbridge.case.panel import Core, Panel
from coldbridge.case.schema import Case
from coldbridge.case.settings import Accuracy
from coldbridge.case.shapes import Region
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.form import Geometry, Landmark, Module
from coldbridge.geometry.layout import Layout, build_layout
from coldbridge.geometry.panel.assembly import panel_regions
from coldbridge.geometry.panel.members import member_count, member_landmarks, member_positions
from coldbridge.geometry.panel.ribs import outer_skin, rib_centres
from coldbridge.geometry.regions.lattice import with_length
from coldbridge.geometry.regions.region import rectangle
from coldbridge.i18n import translate
from coldbridge.physics.bowing import Bowing
from coldbridge.physics.layers import Slab, Stack, insert_contacts
from coldbridge.physics.media import Materials, Medium


def geometry_of(case: Case, materials: Materials) -> Geometry:
    assert case.panel
    panel, closer = with_length(case.panel), case.accuracy.for_reference_model()
    positions = [x for member in panel.reinforcement for x in member_positions(panel, member)]
    members = member_count(panel)
    start = _start_of(panel, positions)

    def lay_out(panel: Panel, accuracy: Accuracy, regions: tuple[Region, ...] = ()) -> Geometry:
        layout = _layout(panel, start, regions, accuracy, materials)
        module = Module(panel.width / 1000, panel.area, panel.depth, panel.fastener_count, start, members)
        return Geometry(layout, module)

    whole = lay_out(panel, case.accuracy, case.regions)
    inner, outer = (Slab(materials.medium(skin.material), skin.thickness / 1000) for skin in panel.skins)
    core = Slab(_core_medium(panel.core, panel.width, materials), panel.core.thickness / 1000)
    layers = Stack(insert_contacts((inner, core, outer), materials))
    unbridged = panel.model_copy(update={"reinforcement": (), "fastener": (), "support": (), "length": None})
    is_layered = len(set(panel.core.materials)) == 1 and not panel.ribs
    unfastened = panel.model_copy(update={"fastener": ()})
    return replace(
        whole,
        layers=layers,
        clear=Geometry(layers) if is_layered else lay_out(unbridged.model_copy(update={"joint": None}), closer),
        joint_alone=lay_out(unbridged, closer) if panel.joint else None,
        without_fasteners=lay_out(unfastened, closer, case.regions) if panel.fastener else None,
        landmarks=(*member_landmarks(panel, start), *_joint_landmark(panel, start)),
        bowing=_bowing(panel, materials),
    )


def _layout(
    panel: Panel,
    start: float,
    regions: tuple[Region, ...],
    accuracy: Accuracy,
    materials: Materials,
    is_round: bool = False,
) -> Layout:
    """Lay out one width from x = `start`, with the listed regions. `is_round` keeps the true shape of all screws."""
    period = (start, start + panel.width) if start else None
    layout = build_layout(panel_regions(panel, start, is_round), regions, accuracy, materials, period=period)
    if all(region.rod_axis is None for region in layout.regions):
        return layout
    return replace(
        layout, with_round_screws=partial(_layout, panel, start, regions, accuracy, materials, is_round=True)
    )


def _joint_landmark(panel: Panel, start: float) -> list[Landmark]:
    """Return the close-up of the joint. It takes in the tongue, the nose and the rib of a side lap."""
    if not (joint := panel.joint):
        return []
    if not start:
        return [Landmark(translate("joint"))]
    reach = max(part.length if part else 0 for part in (joint.tongue, joint.nose))
    foot = -panel.ribs.base_width / 2 if panel.ribs and joint.kind == "side-lap" else 0
    return [Landmark(translate("joint"), (0,), middle=(foot + reach) / 2, foot=foot, breadth=reach - 3 * foot)]


def _bowing(panel: Panel, materials: Materials) -> Bowing | None:
    """Describe how the panel bows. Its lever arm runs between the centroids of the two skins."""
    if panel.span is None:
        return None
    inner, outer = (materials[skin.material].thermal_expansion for skin in panel.skins)
    if inner is None or outer is None:
        lacking = panel.skins[inner is not None].material
        raise CaseError(Problem("needs thermal_expansion, since the panel has a span", f"materials.{lacking}"))
    centroid = outer_skin(panel).intersection(rectangle((0, panel.width), (0, 1e9))).centroid.y
    return Bowing(panel.span, centroid - panel.skins[0].thickness / 2, (inner, outer))


def _start_of(panel: Panel, positions: list[float]) -> float:
    """Return the x at which the model begins, mm. No heat may cross there, so it lies farthest from any bridge."""
    if not panel.has_whole_joint:
        return 0.0
    fastener_positions = [x for fastener in panel.fastener for x, _ in fastener.at]
    bridges = np.unique([0, panel.width, *positions, *fastener_positions])
    candidates = np.convolve(bridges, [0.5, 0.5], "valid")  # the midpoints
    if ribs := rib_centres(panel):
        # The ribs are symmetric only about their centres and the midpoints between them.
        candidates = np.append(ribs, np.convolve(ribs, [0.5, 0.5], "valid"))
        candidates = np.append(candidates[(candidates > 0) & (candidates < panel.width)], panel.width / 2)
    clearances = np.abs(candidates[:, None] - bridges).min(axis=1).round(3)
    best = np.lexsort((np.abs(candidates - panel.width / 2), -clearances))[0]
    return float(candidates[best] - panel.width)


def _core_medium(core: Core, width: float, materials: Materials) -> Medium:
    """Return the core as one medium. Lamellae of several materials are mixed by their shares of the width, in mm."""
    media, pitch = [materials.medium(name) for name in core.materials], core.lamella_width or width
    if len(set(core.materials)) == 1:
        return media[0]
    repeats, rest = divmod(width, pitch * len(media))
    shares = (repeats * pitch + np.clip(rest - pitch * np.arange(len(media)), 0, pitch)) / width
    capacities = [medium.capacity for medium in media]
    return replace(
        media[0].with_conductivity(float(shares @ [medium.conductivity[1] for medium in media])),
        name=" and ".join(dict.fromkeys(core.materials)),
        capacity=None if None in capacities else float(shares @ np.array(capacities)),
        conductivity_curve=None,
        heat_absorption=None,
    )
