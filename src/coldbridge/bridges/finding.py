"""The flanking elements of a 2D detail, found at its cut planes, and their lengths. Lengths are in mm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import shapely

from coldbridge.arrays import Floats
from coldbridge.bridges.cut_planes import CutPlane
from coldbridge.bridges.elements import FULL_LENGTH, IN_LINE, FlankingElement
from coldbridge.case.environments import coefficient_from_resistance
from coldbridge.geometry.cleanup.snapping import snap_regions
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.chords import clip_region
from coldbridge.physics.layers import Slab, Wall, insert_contacts
from coldbridge.solving.layered import closed_form
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed
from coldbridge.solving.references import ReferenceModel, simpler_model

_LEAST_LENGTH = 0.25
"""A share of the thickness. Layers that change sooner than this are judged to be part of the junction."""
_POORER = 1.01
"""The ratio of two U-values above which they are judged to belong to different constructions."""
_CORNER = 0.02
"""The sine of about 1°. Elements that meet at a smaller angle are in line, since their faces would cross far away."""
_SAME_PLACE = 1.0
"""mm. Positions that agree this closely are the same, since buildings are drawn to the millimetre."""
_MARGIN, _WINDOW_MARGIN = 5.0, 500.0
"""mm. A piece takes in this much beyond each face: enough to hold some air, or a frame that stands out."""


def find_elements(
    name: str, model: Model, meshed: Meshed, cuts: Sequence[CutPlane], with_pieces: bool
) -> Iterator[FlankingElement]:
    """Yield the element at each cut plane that shows layers from a warmer air to a colder one.

    `with_pieces` asks for a reference model of each element with studs or a frame. Their names start with `name`.
    """
    candidates = {cut: element for cut in cuts if (element := _element_at(cut, model, meshed))}
    elements = {cut: element for cut, element in candidates.items() if not _is_halved_bridge(cut, candidates)}
    partitions = [air.name for air, other in (cut.airs for cut in cuts) if air and other and air.name == other.name]
    far_sides = [*partitions, *(element.between[1] for element in elements.values())]
    has_partition = any(model.conditions[side].kind == "room" for side in far_sides)
    points = 1000 * meshed.mesh.corner_points
    for number, (cut, element) in enumerate(elements.items()):
        others = [other for other in elements if other is not cut and elements[other].between[1] == element.between[1]]
        width = cut.window_length if cut.is_window else _stud_pitch(cut, points)
        piece = None
        if width and with_pieces and isinstance(model.geometry.body, Layout):
            layout = _crop(model.geometry.body, cut, width, others)
            piece = ReferenceModel(f"{name}, piece {number}", simpler_model(model, Geometry(layout)))
        yield replace(element, lengths=_lengths(cut, others, points, has_partition), width=width, piece=piece)


def _element_at(cut: CutPlane, model: Model, meshed: Meshed) -> FlankingElement | None:
    """Return the element that a cut plane shows, with the surface resistances that its faces have in the model."""
    conditions = []
    for air in cut.airs:
        if not air or air.name not in model.sides.airs:
            return None
        condition = model.conditions[air.name]
        if air.resistance is not None:
            condition = replace(condition, coefficient=coefficient_from_resistance(air.resistance))
        conditions.append(condition)
    first, second = (model.sides.by_warmth.index(condition.name) for condition in conditions)
    if first >= second or cut.uniform_length < _LEAST_LENGTH * cut.thickness:
        return None
    across = (cut.ends[1] - cut.ends[0]) / cut.thickness
    slabs = []
    for material, thickness in cut.layers:
        if material in meshed.sheets:
            return None
        medium = model.materials.medium(material)
        slabs.append(Slab(medium.with_conductivity(float(across**2 @ medium.conductivity[:2])), thickness / 1000))
    profile = closed_form(Wall(insert_contacts(slabs, model.materials), *conditions))
    return FlankingElement(profile, cut.ends, cut.inward, cut.uniform_length, cut.is_window) if profile else None


def _is_halved_bridge(cut: CutPlane, elements: dict[CutPlane, FlankingElement]) -> bool:
    """Tell whether a cut is the bridge's plane of symmetry: its layers are short and poor, and face longer ones."""
    return any(
        cut.uniform_length < min(FULL_LENGTH * cut.thickness, other.uniform_length / 2)
        and cut.inward @ other.inward < -IN_LINE
        and elements[cut].u_value > _POORER * elements[other].u_value
        for other in elements
    )


def _model_length(cut: CutPlane, points: Floats) -> float:
    """Return the distance from a cut plane to the farthest point of the model."""
    return float(((points - cut.ends[0]) @ cut.inward).max())


def _stud_pitch(cut: CutPlane, points: Floats) -> float:
    """Return the pitch of the studs, taking the cut to lie midway between two. It is 0 if the first may be a bridge."""
    if not len(cut.changes):
        return 0
    first, length = cut.changes[0], min(cut.face_lengths)
    pitch = float(first.sum())
    repeats = (abs(cut.changes[1:] - first - pitch).max(axis=1) < _SAME_PLACE).any()
    is_clear_of_junction = first[1] + cut.thickness < length < _model_length(cut, points) - _SAME_PLACE
    return pitch if pitch <= length and (repeats or is_clear_of_junction) else 0


def _crop(body: Layout, cut: CutPlane, width: float, others: Sequence[CutPlane]) -> Layout:
    """Crop a layout to the strip beside a cut plane, with its two airs. A window loses the materials of the walls."""
    airs = {air.name for air in cut.airs if air}
    walls = {material for other in others if cut.is_window for material, _ in other.layers} - dict(cut.layers).keys()
    margin = (cut.ends[1] - cut.ends[0]) / cut.thickness * (_WINDOW_MARGIN if cut.is_window else _MARGIN)
    first, second = cut.ends[0] - margin, cut.ends[1] + margin
    strip = shapely.Polygon([first, second, second + width * cut.inward, first + width * cut.inward])
    kept = airs | ({region.fill.name for region in body.regions if region.fill.solid} - walls)
    regions = [piece for region in body.regions if region.fill.name in kept for piece in clip_region(region, strip)]
    lines = tuple(line for line in body.lines if line.fill.name in airs and (line.path & strip).length > _SAME_PLACE)
    return Layout(tuple(snap_regions(regions, body.snap)), lines=lines, snap=body.snap)


def _lengths(
    cut: CutPlane, others: Sequence[CutPlane], points: Floats, has_partition: bool
) -> tuple[float, float] | None:
    """Return an element's lengths along its warmer and its colder face. `others` meet the same cold air.

    There is no rule to share out three elements, or two that run side by side. Those get None.
    """
    if len(others) > 1:
        return None
    length = _model_length(cut, points)
    if others:
        (other,) = others
        sine = cut.inward[0] * other.inward[1] - cut.inward[1] * other.inward[0]
        if abs(sine) > _CORNER:
            # Each face runs up to the line of the other element's face.
            steps = other.ends - cut.ends
            warm, cold = ((steps[:, 0] * other.inward[1] - steps[:, 1] * other.inward[0]) / sine).tolist()
            return (warm, cold) if min(warm, cold) > 0 else None
        if cut.inward @ other.inward > 0:
            return None
        # Two elements in line meet at the edge of a window, or else in the middle of what lies between them.
        distance = float((other.ends[0] - cut.ends[0]) @ cut.inward)
        length = (distance + _regular_length(cut, points) - _regular_length(other, points)) / 2
        if cut.is_window != other.is_window:
            length = cut.window_length if cut.is_window else distance - other.window_length
    return min(cut.face_lengths[0], length) if has_partition else length, length


def _regular_length(cut: CutPlane, points: Floats) -> float:
    """Return how far an element runs with no change but its studs."""
    return min(cut.face_lengths) if _stud_pitch(cut, points) else cut.uniform_length
