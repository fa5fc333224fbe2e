"""The account of a 3D detail: χ = L₃D − Σ U·A − Σ ψ·l (ISO 10211), with U and ψ from its sections.

Lengths are in mm.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely

from coldbridge.bridges.elements import NEGLIGIBLE, Account, Doubt, FlankingElement, Pair, Term
from coldbridge.bridges.slices import Slice, Slicer
from coldbridge.case.settings import Bridge
from coldbridge.fem.readings import Readings
from coldbridge.i18n import translate

_ALONG_AN_AXIS = 0.9999
"""The cosine of 0.8°. An element that slopes more runs along no axis."""
_SAME_PLACE = 1.0
"""Buildings are drawn to the millimetre."""
_SAME_DIGITS = 4
"""Walls of one construction are listed together if so many decimals of their U-values agree."""

Ranges = list[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class _Solved:
    """A section with its own account."""

    slice: Slice
    account: Account
    field: Readings

    @property
    def is_uniform(self) -> bool:
        """Tell whether it is one element from cut to cut, with no junction."""
        limbs, elements = self.slice.section.limbs, self.account.elements
        total = sum(element.extents["internal"].end for element in elements if element.extents)
        return len(limbs) == len(elements) > 0 and all(limb.run.length > total - _SAME_PLACE > 0 for limb in limbs)

    @property
    def has_studs(self) -> bool:
        return any(element.width and not element.is_window for element in self.account.elements)

    def axis_of(self, element: FlankingElement) -> int | None:
        """Return the axis of the 3D model along which an element runs, if it runs along one."""
        direction = np.abs(element.limb.frame.along)
        return self.slice.plane[int(direction.argmax())] if direction.max() > _ALONG_AN_AXIS else None

    def range_of(self, element: FlankingElement, bridge: Bridge) -> tuple[float, float]:
        low, high = sorted(element.stretch(bridge.dimensions)[:, np.abs(element.limb.frame.along).argmax()].tolist())
        return low, high


def account_of_solid(
    slicer: Slicer, slices: Sequence[Slice], bridge: Bridge, pairs: Sequence[Pair], solved: Mapping[str, Readings]
) -> Account:
    """Subtract each section's junction over its length, and each wall once over its area."""
    sections = []
    for cut in slices:
        field = solved[cut.reference.name]
        sections.append(_Solved(cut, cut.section.account(bridge.dimensions, solved, field), field))
    # Sections that hold something come first, so that a wall gets the U-value with its studs.
    sections.sort(key=lambda section: (not section.has_studs, section.is_uniform, -len(section.slice.cuts)))
    elements = [element for section in sections for element in section.account.elements]
    telling = [section for section in sections if section.has_studs or not section.is_uniform] or sections[:1]
    is_extruded = len(telling) == 1 and len(telling[0].slice.cuts) == 2
    used = telling if is_extruded else sections
    extents = {section: _extent(section, used, bridge, slicer) for section in used}
    doubts = [Doubt([], reason) for reason in _reasons(slicer, slices, telling, extents, bridge)]
    if is_extruded and used[0].account.doubts_between(pairs) and not bridge.length:
        # χ needs only the section's whole coupling, however that is shared among its elements.
        return Account(elements, list(_junctions(used[0], Account(), extents[used[0]], pairs)), doubts)
    doubts += [doubt for section in used for doubt in section.account.doubts]
    terms = list(_walls(used, extents, bridge))
    for section in used if not bridge.length else ():
        terms += _junctions(section, section.account, extents[section], pairs)
    warnings = [
        warning for section in telling for warning in section.account.warnings if warning.code != "cut-through-stud"
    ]
    return Account(elements, terms, doubts, warnings if bridge.length or not is_extruded else [])


def _extent(section: _Solved, sections: Sequence[_Solved], bridge: Bridge, slicer: Slicer) -> Ranges:
    """Return the ranges of its axis over which a section applies. The other sections measure them."""
    axis, cuts = section.slice.axis, section.slice.cuts
    options = [[tuple(slicer.bounds[:, axis].tolist())]] if len(cuts) == 2 else []
    for other in sections:
        ranges = [other.range_of(wall, bridge) for wall in other.account.elements if other.axis_of(wall) == axis]
        if len(cuts) == 1:
            ranges = [ends for ends in ranges if np.abs(np.subtract(ends, cuts[0])).min() < _SAME_PLACE]
            # An element with no junction is listed as two halves, but runs from cut to cut.
            ranges = [tuple(slicer.bounds[:, axis].tolist())] if ranges and other.is_uniform else ranges
        options += [_union(ranges)] if ranges else []
    return min(options, key=_length, default=[])


def _union(ranges: Ranges) -> Ranges:
    boxes = shapely.union_all([shapely.box(low, 0, high, 1) for low, high in ranges])
    return [(part.bounds[0], part.bounds[2]) for part in shapely.get_parts(boxes)]


def _length(ranges: Ranges) -> float:
    return sum(high - low for low, high in ranges)


def _reasons(
    slicer: Slicer,
    slices: Sequence[Slice],
    telling: Sequence[_Solved],
    extents: Mapping[_Solved, Ranges],
    bridge: Bridge,
) -> Iterator[str]:
    """Yield what would make the remainder depend on the size of the model."""
    if not slices:
        yield translate("No cut plane at right angles to an axis shows a section from air to air.")
    for section in telling:
        name = _name(section.slice)
        if not _SAME_PLACE < _length(extents[section]) < 2 * section.slice.filled:
            yield translate("It is not clear how far {section} runs on through the model.", section=name)
        if len(telling) > 1 and any(element.is_on_ground for element in section.account.elements):
            yield translate("A floor on the ground in {section} meets a second junction.", section=name)
    for first, second in combinations(extents, 2):
        overlap = _length(extents[first]) + _length(extents[second]) - _length(_union(extents[first] + extents[second]))
        names = {"first": _name(first.slice), "second": _name(second.slice)}
        if first.slice.axis == second.slice.axis and overlap > _SAME_PLACE:
            yield translate("It is not clear where {first} changes into {second}.", **names)
        elif first.slice.axis != second.slice.axis and first.has_studs and second in telling and not bridge.length:
            yield translate("The studs in {first} cross {second}, and each crossing would add to χ.", **names)
    through = next((section.slice for section in telling if len(section.slice.cuts) == 2), None)
    if through and (point := slicer.unseen_part(slices, through)) is not None:
        yield translate(
            "A part crosses the cut at {point:.6g mm}, but no section shows how it runs on.", point=point.round()
        )


def _name(cut: Slice) -> str:
    return translate("the section at {axis} = {position:.6g}", axis="xyz"[cut.axis], position=cut.position)


def _walls(sections: Sequence[_Solved], extents: Mapping[_Solved, Ranges], bridge: Bridge) -> Iterator[Term]:
    """Yield U·A of each construction. Where several sections show the same wall, the first has it."""
    covered: dict[tuple[object, ...], shapely.Geometry] = defaultdict(shapely.Polygon)
    terms: dict[tuple[object, ...], Term] = {}
    walls = [(section, element) for section in sections for element in section.account.elements]
    for section, element in walls:
        if not element.extents:
            continue
        start, end, side = element.extents[bridge.dimensions]
        area = (end - start) * _length(extents[section])
        if (along := section.axis_of(element)) is not None:
            order = 1 if along < section.slice.axis else -1
            rectangles = [(section.range_of(element, bridge), extent)[::order] for extent in extents[section]]
            face = shapely.union_all([shapely.box(*np.transpose(ranges).ravel()) for ranges in rectangles])
            plane = 3 - along - section.slice.axis, element.limb.frame.across.sum() > 0, element.between
            area, covered[plane] = (face - covered[plane]).area, face | covered[plane]
        if area > _SAME_PLACE * (end - start):
            key = element.construction, element.between, round(element.u_value, _SAME_DIGITS)
            term = terms.get(key, Term(element.construction, element.between, 0, element.u_value, area=0))
            conductance = term.conductance + element.u_value * area / 1e6
            # Where the section's junction is subtracted too, the error of U cancels in the two terms.
            error = conductance * element.relative_error if bridge.length else 0
            total = (term.area or 0) + area / 1e6
            terms[key] = replace(term, conductance=conductance, area=total, along=element.between[side], error=error)
    yield from terms.values()


def _junctions(section: _Solved, account: Account, extent: Ranges, pairs: Sequence[Pair]) -> Iterator[Term]:
    """Yield ψ·l of what a section passes beyond the walls of its account."""
    length = _length(extent)
    for warm, cold in pairs:
        coupling = section.field.coupling.get(warm, {}).get(cold) or 0.0
        psi = coupling - sum(term.conductance for term in account.terms_between([(warm, cold)]) if term.length)
        if abs(psi) > NEGLIGIBLE:
            error = coupling * (section.field.heat_flow_error or 0.0) * length / 1000
            yield Term(_name(section.slice), (warm, cold), psi * length / 1000, psi=psi, length=length, error=error)
