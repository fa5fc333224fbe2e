"""The faces that no flanking element covers, and the list of elements that a user can start from. Lengths are in mm."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.bridges.elements import Doubt, Extent, FlankingElement
from coldbridge.bridges.finding import read_limb
from coldbridge.bridges.lengths import Lengths
from coldbridge.bridges.limbs import LEAST_ELEMENT, PARALLEL, Limb, sine
from coldbridge.bridges.outline import ROUNDING, Face, Frame, Outline
from coldbridge.bridges.repeats import Run
from coldbridge.bridges.soil import ground_doubts
from coldbridge.case.settings import Dimensions
from coldbridge.i18n import translate
from coldbridge.solving.model import Model

_SAMPLES = 200
"""The points on a face at which its cover is tested."""
_DEEPEST_REVEAL = 500.0
"""A face continues an element if it is parallel to it, and no farther from it than this."""
_Cover = Mapping[Limb, tuple[float, float]]
"""For each limb, the two distances along it between which it stands for the faces."""


def uncovered_doubts(outline: Outline, elements: Sequence[FlankingElement], airs: Sequence[str]) -> Iterator[Doubt]:
    """Doubt each stretch that continues an element from air to air, but from which nothing is subtracted."""
    for face, limb in _uncovered_limbs(outline, elements, airs):
        if any(_continues(face, element.limb) for element in elements):
            reason = translate(
                "The {length:.3g mm} of construction at {point:.6g mm} belong to no flanking element.",
                length=limb.run.length,
                point=limb.middle,
            )
            yield Doubt(limb.between, reason)


def _uncovered_limbs(
    outline: Outline, elements: Sequence[FlankingElement], airs: Sequence[str]
) -> Iterator[tuple[Face, Limb]]:
    """Yield each inner face that runs on beyond every element's internal length, with the limb behind that part."""
    cover = {element.limb: _internal(element.limb, element.extents) for element in elements}
    inner_sides = {element.between: element.extents["internal"].side for element in elements if element.extents}
    for face, frame, length in _open_parts(outline, cover):
        assert face.air
        limb = None if face.air.is_window else read_limb(outline, frame, length / 2, Run(length), airs)
        if limb and limb.kind == "element" and limb.between[inner_sides.get(limb.between, 0)] == face.air.name:
            yield face, limb


def _internal(limb: Limb, extents: Mapping[Dimensions, Extent]) -> tuple[float, float]:
    return extents["internal"][:2] if extents else (0, limb.run.length)


def _open_parts(outline: Outline, cover: _Cover) -> Iterator[tuple[Face, Frame, float]]:
    """Yield the start and the length of each face's longest uncovered part, if that could be an element."""
    for face in outline.faces:
        if face.air is None or face.length <= LEAST_ELEMENT:
            continue
        step = face.length / _SAMPLES
        points = np.linspace(face.frame.point(step / 2, 0), face.frame.point(face.length - step / 2, 0), _SAMPLES)
        is_open = np.ones(_SAMPLES, bool)
        for limb, (start, end) in cover.items():
            along = limb.frame.local(points)[:, 0]
            is_open &= ~(_continues(face, limb) & (along > start - ROUNDING) & (along < end + ROUNDING))
        runs = step * np.flatnonzero(np.diff(is_open, prepend=False, append=False)).reshape(-1, 2)
        start, end = max(runs.tolist(), key=np.ptp, default=(0, 0))
        if end - start > LEAST_ELEMENT:
            yield face, face.frame._replace(origin=face.frame.point(start, 0)), end - start


def _continues(face: Face, limb: Limb) -> bool:
    across = limb.frame.local(face.ends.mean(axis=0))[1]
    is_near = -_DEEPEST_REVEAL < across < max(limb.thickness, 0) + _DEEPEST_REVEAL
    is_parallel = abs(sine(limb.frame.along, face.frame.along)) < PARALLEL
    return bool(face.air and face.air.name in limb.between and is_parallel and is_near)


def propose(
    outline: Outline, limbs: Sequence[Limb], elements: Sequence[FlankingElement], model: Model, dimensions: Dimensions
) -> Iterator[str]:
    """Yield entries of `bridge.flanking` that cover every long warm face. The user must fill in each "…"."""
    airs = model.sides.by_warmth
    uncovered = [limb for _, limb in _uncovered_limbs(outline, elements, airs)]
    lengths = Lengths(outline, [*limbs, *uncovered], model.conditions)
    unreadable = [element.limb for element in elements if element.is_on_ground and any(ground_doubts(element))]
    cover, entries = {limb: (0.0, limb.run.length) for limb in limbs}, []
    for limb in [*(element.limb for element in elements), *uncovered]:
        extents = lengths.extents(limb)
        cover[limb] = _internal(limb, extents)
        stretch = _listed(limb.stretch(*extents[dimensions])) if extents else "…"
        point = _listed(limb.frame.point(limb.run.clear or limb.run.pitch or limb.run.length / 2, 0))
        keys = f"at = {point}, pitch = {limb.run.pitch:g}" if limb.run.pitch else f"at = {point}"
        entries.append((stretch, "u_value = …" if limb in unreadable else keys))
    for face, frame, length in _open_parts(outline, cover):
        if face.air and face.air.name in airs[:-1]:
            entries.append((_listed(np.array([frame.origin, frame.point(length, 0)])), "u_value = …"))
    for number, (stretch, keys) in enumerate(entries, 1):
        yield f'{{ name = "element {number}", stretch = {stretch}, {keys} }}'


def _listed(points: Floats) -> str:
    """Write coordinates as a TOML array, to 0.1 mm and with no negative zero."""
    return str((points.round(1) + 0).tolist())
