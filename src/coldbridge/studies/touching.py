"""Tell whether a variant still has the parts of its case in touch with each other, and with the same airs.

A part that is drawn at fixed coordinates stays behind when a study moves its neighbour. The bridge is then cut, and
the variant's figures, though right for that drawing, are no cure of the detail.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from coldbridge.case.schema import Case
from coldbridge.errors import CaseError
from coldbridge.i18n import Notice, join_messages, translatable, translate
from coldbridge.modelling import model_of
from coldbridge.studies.keys import build_variant

if TYPE_CHECKING:  # layers need no shapely
    from coldbridge.geometry.regions.region import Line, Region
    from coldbridge.geometry.regions.strip import Strip

_BUILT = ("panel", "block")
"""The tables whose parts the program fits together from their dimensions, so that they always follow each other."""
_NOT_GEOMETRY = {"title", "heading", "parameters", "materials", "environments", "checks", "transient", "output"}
_AIR = "environments"
_ON_A_FACE = 0.02
"""A layer that comes this near to a face of its element forms that face, mm. Snapping moves it by less."""
_MOST_NAMED = 4
"""A warning names at most so many pairs of parts, to stay readable."""
_KEPT_ASSEMBLIES = 64
"""So many assemblies are kept for later variants with the same geometry. That bounds the memory of a large sweep."""


class _Part(NamedTuple):
    """A solid or an air. `member` tells apart those that have one key, such as the two skins of a panel."""

    key: str
    member: str = ""

    @property
    def is_drawn(self) -> bool:
        return self.key.partition(".")[0] not in (*_BUILT, _AIR)


_Pair = frozenset[_Part]


@dataclass
class _Assembly:
    """The parts of a case in painting order, and the pairs of them that share a face."""

    materials: dict[_Part, str] = field(default_factory=dict)
    shapes: dict[_Part, int] = field(default_factory=dict)
    """A hash of each part's outlines as they are drawn, before later parts cover them."""
    pairs: set[_Pair] = field(default_factory=set)

    def neighbours(self, part: _Part) -> set[_Part]:
        return {other for pair in self.pairs if part in pair for other in pair} - {part}

    def describe(self, part: _Part) -> str:
        """Name a part for a reader."""
        if part.key == _AIR:
            return translate("the environment {side}", side=part.member)
        if part.key == "panel":
            return translate("the inner skin") if part.member == "inner" else translate("the outer skin")
        if part.member in ("inner", "outer") and part.key != "drawing":
            text = translatable("the inner layer of {element}")
            text = text if part.member == "inner" else translatable("the outer layer of {element}")
            return translate(text, element=part.key)
        return f"{part.key} ({self.materials[part]})"


class TouchCheck:
    """Compares variants with the case that a study starts from."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._assemble = lru_cache(_KEPT_ASSEMBLIES)(lambda geometry: _assemble(geometry.case))

    def warning(self, variant: Case, reference: Case | None = None) -> Notice | None:
        """Name the parts that touch otherwise in a variant than in the case, or in another `reference`."""
        reference = reference or self._case
        if not (_has_drawn_parts(reference) and _has_drawn_parts(variant)):
            return None
        geometries = _Geometry.of(reference), _Geometry.of(variant)
        if geometries[0] == geometries[1]:
            return None
        before, after = map(self._assemble, geometries)
        lost = [
            translate("{first} no longer touches {second}", first=first, second=second)
            for first, second in _missing_pairs(before, after)
        ]
        gained = [
            translate("{first} now touches {second}", first=first, second=second)
            for first, second in _missing_pairs(after, before)
        ]
        if not (changes := lost + gained):
            return None
        named = join_messages(changes[:_MOST_NAMED], "; ")
        if len(changes) > _MOST_NAMED:
            named = translate("{parts} and {count} more", parts=named, count=len(changes) - _MOST_NAMED)
        return Notice(
            "parts-touch-differently",
            "The study changes which parts touch: {changes}. That is another detail, so it is not offered as a cure. "
            "To make the parts move together, place them by [parameters] and vary one of those. "
            "If the change is meant, start from a case that has it.",
            changes=named,
        )

    def warning_after(self, changes: Mapping[str, Any], redrawing: Mapping[str, Any]) -> Notice | None:
        """Check the case with `changes`. Those among them that are a `redrawing` may bring new parts."""
        try:
            variant = build_variant(self._case, changes)
            warning = self.warning(variant)
            return warning or (self.warning(variant, build_variant(self._case, redrawing)) if redrawing else None)
        except CaseError:
            return None  # An invalid variant is refused when it is solved.


@dataclass(frozen=True)
class _Geometry:
    """A case that equals every other with the same geometry."""

    digest: bytes
    case: Case = field(compare=False)

    @classmethod
    def of(cls, case: Case) -> "_Geometry":
        return cls(hashlib.sha256(case.model_dump_json(exclude=_NOT_GEOMETRY).encode()).digest(), case)


def _has_drawn_parts(case: Case) -> bool:
    return bool(case.regions) or case._kind() not in (*_BUILT, "layers", "mesh")


def _assemble(case: Case) -> _Assembly:
    """Find the parts of a case and their neighbours. A case that cannot be laid out has none."""
    from coldbridge.geometry.layout import Layout  # noqa: PLC0415 (shapely)
    from coldbridge.geometry.regions.neighbours import find_neighbours  # noqa: PLC0415 (shapely)

    assembly = _Assembly()
    try:
        layout = model_of(case).geometry.body
    except CaseError:
        return assembly
    assert isinstance(layout, Layout)
    shapes: list[Region | Line] = [*layout.regions, *layout.lines]
    parts = list(_name_parts(shapes, {strip.key: strip for strip in layout.elements}))
    for part, region in zip(parts, layout.regions, strict=False):
        assembly.shapes[part] = hash((assembly.shapes.get(part), region.outline.wkb, region.span, region.cylinder))
    for part, shape in zip(parts, shapes, strict=True):
        assembly.materials.setdefault(part, shape.fill.name)
    for first, second in find_neighbours(layout.regions, layout.lines):
        pair = frozenset((parts[first], parts[second]))
        # A cut-out is an air without a name, and is no part.
        if len(pair) == 2 and _Part(_AIR) not in pair:
            assembly.pairs.add(pair)
    return assembly


def _name_parts(shapes: Sequence["Region | Line"], strips: Mapping[str, "Strip"]) -> Iterator[_Part]:
    """Yield the part that each shape belongs to. A part keeps its name when a study changes its material."""
    fills: dict[str, dict[tuple[str, int], int]] = defaultdict(dict)
    ranks = _ranks_in_depth(shapes, strips)
    for index, shape in enumerate(shapes):
        key, name = shape.key, shape.fill.name
        if not shape.fill.solid:
            yield _Part(_AIR, name)
        elif key == "drawing":
            yield _Part(key, name)
        elif key == "panel":
            yield _Part(key, "outer" if shape.bounds[0, 1] > 0 else "inner")
        elif key in strips and (face := _face_of(shape, strips[key])):
            yield _Part(key, face)
        elif key.startswith(_BUILT):
            yield _Part(key)
        else:
            yield _Part(key, str(fills[key].setdefault((name, ranks.get(index, 0)), len(fills[key]))))


def _ranks_in_depth(shapes: Sequence["Region | Line"], strips: Mapping[str, "Strip"]) -> dict[int, int]:
    """Number the layers of each material of an element from the inside, so that two leaves are two parts.

    Pieces whose depths overlap, such as those of a row of panels, share a number. The result is by index of shape.
    """
    pieces = sorted(
        (shape.key, shape.fill.name, *_depths(shape, strips[shape.key]), index)
        for index, shape in enumerate(shapes)
        if shape.key in strips and shape.fill.solid
    )
    ranks = {}
    for _, of_one_material in groupby(pieces, key=lambda piece: piece[:2]):
        rank, reached = -1, -np.inf
        for *_, low, high, index in of_one_material:
            rank += low > reached + _ON_A_FACE
            ranks[index], reached = rank, max(reached, high)
    return ranks


def _depths(shape: "Region | Line", strip: "Strip") -> tuple[float, float]:
    """Return the least and the greatest depth of a part of an element below its inner face, mm."""
    from coldbridge.geometry.regions.region import Region  # noqa: PLC0415 (shapely)

    assert isinstance(shape, Region)
    depths = strip.local(np.array(shape.outline.exterior.coords))[:, 1]
    return float(depths.min()), float(depths.max())


def _face_of(shape: "Region | Line", strip: "Strip") -> str | None:
    """Tell whether a part of an element forms just one of its faces, "inner" or "outer"."""
    low, high = _depths(shape, strip)
    is_inner, is_outer = low < _ON_A_FACE, high > strip.thickness - _ON_A_FACE
    return None if is_inner == is_outer else "inner" if is_inner else "outer"


def _match_parts(first: _Assembly, second: _Assembly) -> dict[_Part, _Part]:
    """Find the parts of one assembly in another. Where entries were added to a list, the later ones have other keys."""
    matches = {part: part for part in first.materials if part in second.materials and not part.is_drawn}
    ours, theirs = ([part for part in assembly.materials if part.is_drawn] for assembly in (first, second))
    if set(ours) == set(theirs):
        return matches | {part: part for part in ours}
    likenesses: list[Callable[[_Assembly, _Part], Any]] = [
        lambda assembly, part: assembly.shapes.get(part),
        lambda assembly, part: assembly.materials[part],
        lambda assembly, part: part,
    ]
    for likeness in likenesses:
        marks = [likeness(first, part) for part in ours], [likeness(second, part) for part in theirs]
        for here, there, count in SequenceMatcher(None, *marks, autojunk=False).get_matching_blocks():
            matches |= zip(ours[here : here + count], theirs[there : there + count], strict=True)
        taken = set(matches.values())
        ours, theirs = [part for part in ours if part not in matches], [part for part in theirs if part not in taken]
    return matches


def _missing_pairs(first: _Assembly, second: _Assembly) -> Iterator[tuple[str, str]]:
    """Name the pairs that touch in one assembly and not in the other, unless they were parted on purpose."""
    # A thermal break that grows until it parts two solids meets others on its way.
    grown_breaks = {part for _, breaks in _parted_pairs(second, first) for part in breaks}
    for (one, other), breaks in _parted_pairs(first, second):
        if not breaks and (other.key == _AIR or grown_breaks.isdisjoint((one, other))):
            yield first.describe(one), first.describe(other)


def _parted_pairs(first: _Assembly, second: _Assembly) -> Iterator[tuple[tuple[_Part, _Part], set[_Part]]]:
    """Yield the pairs that touch only in the first assembly, each with the thermal breaks that part it in the second.

    A pair is left out if added parts lie between the two, or if the program fits both together.
    """
    matches = _match_parts(first, second)
    added = set(second.materials) - set(matches.values())
    for one, other in sorted(sorted(pair, key=lambda part: (not part.is_drawn, part)) for pair in first.pairs):
        is_fitted = not one.is_drawn or (one.key == other.key and one.key.startswith("elements"))
        if is_fitted or not (one in matches and other in matches):
            continue
        pair = matches[one], matches[other]
        if frozenset(pair) in second.pairs or _are_joined_through(second, pair, added):
            continue
        have_stayed = all(first.shapes.get(part) == second.shapes.get(matches[part]) for part in (one, other))
        yield (one, other), _breaks_between(second, pair) if have_stayed and other.key != _AIR else set()


def _breaks_between(assembly: _Assembly, pair: tuple[_Part, _Part]) -> set[_Part]:
    """Return the solids between two parts that are painted over them both, as a thermal break is."""
    order = list(assembly.materials)
    between = assembly.neighbours(pair[0]) & assembly.neighbours(pair[1])
    return {part for part in order[max(map(order.index, pair)) :] if part in between and part.key != _AIR}


def _are_joined_through(assembly: _Assembly, pair: tuple[_Part, _Part], added: set[_Part]) -> bool:
    """Tell whether added solids, such as a liner, lead from one part to the other."""
    unvisited = {part for part in added if part.key != _AIR}
    front = {pair[0]}
    while front:
        reached = {neighbour for part in front for neighbour in assembly.neighbours(part)}
        if pair[1] in reached:
            return True
        front, unvisited = reached & unvisited, unvisited - reached
    return False
