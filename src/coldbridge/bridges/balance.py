"""The test of the flanking elements against the solved field. Lengths are in mm, and flows are for 1 K.

The excess q − U·ΔT, summed along an element's face from the junction outward, must level off before the cut.
It keeps growing where the element was given a wrong U-value, as when its studs were missed.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.bridges.elements import Doubt, Excess, FlankingElement
from coldbridge.bridges.limbs import FULL_LENGTH, LEAST_LENGTH, Limb
from coldbridge.bridges.outline import ROUNDING
from coldbridge.bridges.repeats import TALLEST_RIB
from coldbridge.fem.readings import FaceFlows, Readings
from coldbridge.i18n import Notice, translate

_LEVEL, _LEVEL_IN_A_WINDOW = 0.25, 0.5
"""The share of its own heat flow by which an element may differ from its U-value, on the calmer of its two faces.

Heat that a heavy layer carries along from the junction explains up to this much. A window lies all in the junction.
"""
_STRAY_FLOW = 0.01
"""W/(m·K). Faces that are far from every limb may pass no more than this, the last digit of a quoted ψ."""
_FELT_SHARE, _FELT_IN_A_PARTITION = 0.003, 0.02
"""A bridge is felt at a cut if it changes a face there by this share of the difference between the airs.

The second value, for a floor or a partition, changes ψ by about 0.001 W/(m·K).
"""
_LEAK = 0.25
"""The share of a halved partition's heat flow that may enter its far half. With more, the flow has not died away."""


def check_against_field(
    elements: Sequence[FlankingElement], limbs: Sequence[Limb], crossed: Collection[Limb], field: Readings,
    airs: Sequence[str],
) -> tuple[list[Doubt], list[Notice]]:  # fmt: skip
    """Return the doubts and the warnings. `crossed` are the partitions that end at an element."""
    doubts = [doubt for element in elements for test in (_unlevel, _overstated) for doubt in test(element, field)]
    warnings = []
    for element in elements:
        too_near = list(_cut_too_near(element, field))
        if too_near and element.limb.declared:
            doubts.append(_too_short(element))
        else:
            warnings += too_near
    for pair in combinations(airs, 2):
        flows = _flows(field, *pair)
        doubts += _stray_flow(flows, pair, elements, limbs)
        for limb in limbs:
            if limb in crossed and limb.kind == "partition" and limb.is_at_cut and limb.between[0] == pair[0]:
                doubts += _leak(limb, flows, pair)
                warnings += _felt_at_cut(limb, flows, 0, _FELT_IN_A_PARTITION)
    return doubts, warnings


def excess_along(element: FlankingElement, field: Readings) -> Excess:
    """Sum the excess along an element's warm face, from its end at the junction."""
    start, end, _ = element.extents["internal"]
    flows = _flows(field, *element.between)
    along, is_own = _on_face(element.limb, flows, start, end)
    order = np.flatnonzero(is_own)[np.argsort(-along[is_own], kind="stable")]
    excess = flows.flows - element.u_value * _projected(element.limb, flows)
    return Excess(element, end - along[order], np.cumsum(excess[order]))


def _flows(field: Readings, air: str, other: str) -> FaceFlows:
    assert field.face_flows
    return field.face_flows(air, other)


def _on_face(limb: Limb, flows: FaceFlows, start: float, end: float) -> tuple[Floats, Booleans]:
    """Return the distance of each point along a limb, and whether it is on the limb between two distances."""
    along, across = limb.frame.local(flows.points).T
    is_beside = (across > -TALLEST_RIB) & (across < max(limb.thickness, 0) + TALLEST_RIB)
    # At an end, the face of the next limb runs across this one.
    is_inner = (along > start + ROUNDING) & (along < end - ROUNDING)
    is_along = (
        (along > start - ROUNDING) & (along < end + ROUNDING) & (is_inner | (_projected(limb, flows) > flows.areas / 2))
    )
    return along, is_along & is_beside


def _projected(limb: Limb, flows: FaceFlows) -> Floats:
    """Return the length that each point stands for along a limb, m."""
    return np.asarray(flows.areas * np.abs(flows.normals @ limb.frame.across))


def _unlevel(element: FlankingElement, field: Readings) -> Iterator[Doubt]:
    """Compare the heat flow with the U-value where the element is farthest from any junction."""
    limb, run = element.limb, element.limb.run
    if element.is_window:
        start, end = 0.0, run.length
    elif run.pitch and element.piece:
        start = max(min(run.midway, run.length - run.pitch), 0)
        end = start + run.pitch
    elif element.width or element.is_on_ground:
        return  # A twin repeats an element that is tested. The flow through a floor is uneven by its nature.
    elif limb.is_at_cut:
        start, end = 0, run.length / 2
    elif run.length > FULL_LENGTH * limb.thickness:
        start, end = run.length / 3, 2 * run.length / 3
    else:
        return  # All of so short an element lies within its two junctions.
    ratios = []
    for pair in (element.between, element.between[::-1]):
        flows = _flows(field, *pair)
        is_own = _on_face(limb, flows, start, end)[1]
        length = run.length / 1000 if element.is_window else _projected(limb, flows)[is_own].sum()
        ratios += [flows.flows[is_own].sum() / (element.u_value * length)] if length else []
    ratio = min(ratios, key=lambda ratio: abs(ratio - 1), default=1)
    if not abs(ratio - 1) < (_LEVEL_IN_A_WINDOW if element.is_window else _LEVEL):
        reason = translate(
            "The heat flow through the flanking element “{element}” does not level off at its U-value, but at "
            "{ratio:.2f} times that. Its cut may be too near.",
            element=element.name,
            ratio=ratio,
        )
        yield Doubt(element.between, reason)


def _overstated(element: FlankingElement, field: Readings) -> Iterator[Doubt]:
    """Doubt a short element that passes far less than U·l, as a kerb does whose foot is buried in the roof."""
    if not element.extents or element.limb.kind != "element" or element.limb.is_at_cut:
        return
    start, end, side = element.extents["internal"]
    flows = _flows(field, *element.between[:: 1 - 2 * side])
    ratio = 1000 * flows.flows[_on_face(element.limb, flows, start, end)[1]].sum() / (element.u_value * (end - start))
    if ratio < 1 - _LEVEL and end - start > 2 * element.limb.run.length:
        reason = translate(
            "The short element “{element}” passes only {ratio:.2f} times its U·l, so it may be part of the junction.",
            element=element.name,
            ratio=ratio,
        )
        yield Doubt(element.between, reason)


def _stray_flow(
    flows: FaceFlows, pair: tuple[str, str], elements: Sequence[FlankingElement], limbs: Sequence[Limb]
) -> Iterator[Doubt]:
    """Doubt faces that pass heat, and lie too far from every limb to be part of a junction."""
    extents = {element.limb: element.extents["internal"][:2] for element in elements if element.extents}
    is_far = np.ones(len(flows.points), bool)
    for limb in limbs:
        (start, end), (along, across) = extents.get(limb, (0, limb.run.length)), limb.frame.local(flows.points).T
        outside = (
            along - along.clip(min(start, 0), max(end, limb.run.length)),
            across - across.clip(0, max(limb.thickness, 0)),
        )
        is_far &= np.hypot(*outside) > LEAST_LENGTH
    if (flow := flows.flows[is_far].sum()) > _STRAY_FLOW:
        reason = translate(
            "The faces near {point:.6g mm} pass {flow:.2g W/(m·K)}, but belong to no flanking element, and are too far "
            "from any to be part of the junction.",
            point=flows.points[(flows.flows * is_far).argmax()].round(),
            flow=flow,
        )
        yield Doubt(pair, reason)


def _leak(limb: Limb, flows: FaceFlows, pair: tuple[str, str]) -> Iterator[Doubt]:
    """Doubt a halved partition that still takes up heat far from the junction, as a floor on shallow soil does."""
    far, whole = (flows.flows[_on_face(limb, flows, 0, share * limb.run.length)[1]].sum() for share in (0.5, 1))
    if limb.airs[1] is None and limb.run.length >= LEAST_LENGTH and far > max(_LEAK * whole, _STRAY_FLOW):
        reason = translate(
            "The part that is cut at {point:.6g mm} looks like half of a floor or a partition, but heat still enters "
            "it near the cut. Lengthen it, or if it is a floor on the ground, draw the soil that ISO 10211 asks for.",
            point=limb.middle,
        )
        yield Doubt(pair, reason)


def _cut_too_near(element: FlankingElement, field: Readings) -> Iterator[Notice]:
    limb = element.limb
    if limb.kind == "element" and limb.is_at_cut and not element.width:
        for side, pair in enumerate((element.between, element.between[::-1])):
            plain = element.profile.surface_resistances[side] / element.profile.resistance
            if warnings := list(_felt_at_cut(limb, _flows(field, *pair), plain, _FELT_SHARE)):
                yield from warnings
                return


def _too_short(element: FlankingElement) -> Doubt:
    """Doubt a declared element at whose cut the bridge is felt. Its length is one number, and so is easily mended."""
    reason = translate(
        "The element “{element}” is too short: it is plain for only {distance:.4g mm}, and the bridge is still felt at "
        "its cut. Lengthen it until {least:.4g mm} are plain, as ISO 10211 asks.",
        element=element.name,
        distance=element.limb.run.length,
        least=element.limb.full_length,
    )
    return Doubt(element.between, reason)


def _felt_at_cut(limb: Limb, flows: FaceFlows, plain: float, allowed: float) -> Iterator[Notice]:
    """Warn of a limb that is shorter than ISO 10211 asks, if the other air's share of a face at its cut shows it."""
    is_at_cut = _on_face(limb, flows, -limb.thickness / 100, limb.thickness / 100)[1]
    change = float(np.abs(flows.shares[is_at_cut] - plain).max(initial=0))
    if limb.run.length < limb.full_length - 1 and change > allowed:
        yield Notice(
            "cut-too-near",
            "The cut at {point:.6g mm} is only {distance:.4g mm} from the bridge, which still changes the surface "
            "temperature there by {change:.2g %} of the difference between the airs. Unless it is a plane of symmetry, "
            "cut {least:.4g mm} away, as ISO 10211 asks.",
            point=limb.middle,
            distance=limb.run.length,
            change=100 * change,
            least=limb.full_length,
        )
