"""The faces that no flanking element covers, and the list of elements that a user can start from. Lengths are in mm."""

from collections.abc import Iterator, Sequence

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.bridges.elements import Doubt, FlankingElement
from coldbridge.bridges.finding import read_limb
from coldbridge.bridges.lengths import Lengths
from coldbridge.bridges.limbs import LEAST_ELEMENT, PARALLEL, Limb, sine
from coldbridge.bridges.outline import ROUNDING, Face, Outline
from coldbridge.bridges.repeats import Run
from coldbridge.bridges.soil import ground_doubts
from coldbridge.case.settings import Dimensions
from coldbridge.i18n import translate
from coldbridge.solving.model import Model

_SAMPLES = 200
"""The points on a face at which its cover is tested."""
_DEEPEST_REVEAL = 500.0
"""A face continues an element if it is parallel to it, and no farther from it than this."""


def uncovered_doubts(outline: Outline, elements: Sequence[FlankingElement], airs: Sequence[str]) -> Iterator[Doubt]:
    """Doubt each stretch that continues an element from air to air, but from which nothing is subtracted."""
    for face, limb in _uncovered(outline, elements, airs):
        if any(_continues(face, element) for element in elements):
            reason = translate(
                "The {length:.3g mm} of construction at {point:.6g mm} belong to no flanking element.",
                length=limb.run.length,
                point=limb.middle,
            )
            yield Doubt(limb.between, reason)


def _uncovered(
    outline: Outline, elements: Sequence[FlankingElement], airs: Sequence[str]
) -> Iterator[tuple[Face, Limb]]:
    """Yield the longest part of each face that lies beyond every element's internal length, as a limb."""
    for face in outline.faces:
        if face.air is None or face.air.is_window or face.length <= LEAST_ELEMENT:
            continue
        step = face.length / _SAMPLES
        points = np.linspace(face.frame.point(step / 2, 0), face.frame.point(face.length - step / 2, 0), _SAMPLES)
        is_open = np.ones(_SAMPLES, bool)
        for element in elements:
            is_open &= ~_covers(element, face, points)
        runs = step * np.flatnonzero(np.diff(is_open, prepend=False, append=False)).reshape(-1, 2)
        start, end = max(runs.tolist(), key=np.ptp, default=(0, 0))
        if end - start > LEAST_ELEMENT:
            frame = face.frame._replace(origin=face.frame.point(start, 0))
            limb = read_limb(outline, frame, (end - start) / 2, Run(end - start), airs)
            if limb and limb.kind == "element" and limb.between[_inner_side(limb, elements)] == face.air.name:
                yield face, limb


def _inner_side(limb: Limb, elements: Sequence[FlankingElement]) -> int:
    """Return the side on which the elements between the same airs have their internal lengths."""
    alike = [element for element in elements if element.between == limb.between and element.extents]
    return alike[0].extents["internal"].side if alike else 0


def _continues(face: Face, element: FlankingElement) -> bool:
    limb = element.limb
    across = limb.frame.local(face.ends.mean(axis=0))[1]
    is_near = -_DEEPEST_REVEAL < across < max(limb.thickness, 0) + _DEEPEST_REVEAL
    is_parallel = abs(sine(limb.frame.along, face.frame.along)) < PARALLEL
    return bool(face.air and face.air.name in element.between and is_parallel and is_near)


def _covers(element: FlankingElement, face: Face, points: Floats) -> Booleans:
    start, end = element.extents["internal"][:2] if element.extents else (0, element.limb.run.length)
    along = element.limb.frame.local(points)[:, 0]
    return np.asarray(_continues(face, element) & (along > start - ROUNDING) & (along < end + ROUNDING))


def propose(
    outline: Outline, limbs: Sequence[Limb], elements: Sequence[FlankingElement], model: Model, dimensions: Dimensions
) -> Iterator[str]:
    """Yield an entry of `bridge.flanking` for each element and each uncovered stretch. What is unknown is "…"."""
    uncovered = [limb for _, limb in _uncovered(outline, elements, model.sides.by_warmth)]
    lengths = Lengths(outline, [*limbs, *uncovered], model.conditions)
    unreadable = [element.limb for element in elements if element.is_on_ground and any(ground_doubts(element))]
    for number, limb in enumerate([*(element.limb for element in elements), *uncovered], 1):
        extent = lengths.extents(limb).get(dimensions)
        stretch = _listed(limb.stretch(*extent)) if extent else "…"
        point = _listed(limb.frame.point(limb.run.clear or limb.run.pitch or limb.run.length / 2, 0))
        keys = f"at = {point}, pitch = {limb.run.pitch:g}" if limb.run.pitch else f"at = {point}"
        yield f'{{ name = "element {number}", stretch = {stretch}, {"u_value = …" if limb in unreadable else keys} }}'


def _listed(points: Floats) -> str:
    """Write coordinates as a TOML array, to 0.1 mm and with no negative zero."""
    return str((points.round(1) + 0).tolist())
