"""The airs round a detail of elements. Lengths are in mm.

The elements, drawn on beyond their cuts, divide the plane into spaces. Each space takes the air of the faces round it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.cleanup.snapping import snap_regions
from coldbridge.geometry.elements.ends import PARALLEL, Joined
from coldbridge.geometry.regions.region import CUT_OUT, Fill, Region, aligned_with, polygons_in, solid_bounds
from coldbridge.geometry.regions.strip import Strip
from coldbridge.geometry.tolerances import GRID, MARGIN, NUDGE

_JUNCTION = 1000.0
"""An element's air reaches this far past an end that is no cut, even where the cut of another element is nearer."""
_LEAST_FACE = 1.0
"""A shorter piece of a face is the rounding of a corner."""


class _Face(NamedTuple):
    """The part of an element's inner face, 0, or outer face, 1, that lies in one space."""

    strip: Strip
    side: int
    path: shapely.LineString

    @property
    def air(self) -> Fill:
        return self.strip.airs[self.side]


def air_regions(
    elements: Sequence[Joined], solids: Sequence[Region], listed: Sequence[Region], snap: float
) -> Iterator[Region]:
    """Yield the airs, to be painted beneath the elements' `solids` and the case's `listed` regions."""
    model = solids[0]
    low, high = solid_bounds([*solids, *listed])[:, model.plane]
    window = shapely.box(*(low - MARGIN), *(high + MARGIN))
    drawn = list(aligned_with(listed, model.axis).values())
    through = [region for region in drawn if _runs_through(region, model)]
    outlines = [part for element in elements for part in polygons_in(element.outline)]
    bodies = _joined([replace(model, outline=outline) for outline in outlines], snap)
    whole = _joined([*solids, *(region for region in through if region.fill.solid or region.fill == CUT_OUT)], snap)
    # No air gets into a void, such as the space behind a flashing. A room that the elements enclose is no void.
    rooms = _holes(bodies)
    voids = [hole for hole in _holes(whole) if not any((hole & room).area > room.area / 2 for room in rooms)]
    barriers = [bodies, *voids]
    for element in elements:
        for index, end in enumerate(element.ends):
            if end.kind == "cut":
                parts = [region for region in solids if region.key == element.strip.key] + drawn
                barriers += _beyond_cut(element, index, elements, parts, window.length)
    spaces = _spaces(window, barriers)
    if _leaking(spaces, elements, snap):
        # The elements alone leave a gap, which the listed solids may close.
        spaces = _spaces(window, [*barriers, *(whole & zone for zone in _junction_zones(elements))])
    if strip := _leaking(spaces, elements, snap):
        message = "has a gap at one end, where its two airs meet; join it to the next element, or fill the gap"
        raise CaseError(Problem(message, strip.key))
    by_space = [_faces_round(space, elements, snap) for space in spaces]
    for space, faces in zip(spaces, by_space, strict=True):
        for key, fill, shape in _share(space, _deciding(faces, by_space)):
            yield from replace(model, fill=fill, key=key).with_outlines(shape)


def _runs_through(region: Region, model: Region) -> bool:
    return not (region.span and model.span) or (region.span[0] <= model.span[0] and model.span[1] <= region.span[1])


def _joined(regions: Sequence[Region], snap: float) -> shapely.Geometry:
    """Return the union of regions, without the cracks that rounding leaves between them."""
    outlines = [region.outline for region in snap_regions(regions, snap)]
    union = shapely.union_all(outlines, grid_size=GRID).buffer(NUDGE, join_style="mitre")
    return shapely.set_precision(union.buffer(-NUDGE, join_style="mitre"), GRID)


def _holes(shape: shapely.Geometry) -> list[shapely.Polygon]:
    return [shapely.Polygon(ring) for piece in polygons_in(shape) for ring in piece.interiors]


def _spaces(window: shapely.Polygon, barriers: Sequence[shapely.Geometry]) -> list[shapely.Polygon]:
    # Opening the spaces closes the slits that rounding leaves between two barriers.
    free = (window - shapely.union_all(barriers)).buffer(-NUDGE, join_style="mitre")
    return [
        shapely.set_precision(piece.buffer(NUDGE, join_style="mitre"), GRID).simplify(GRID)
        for piece in polygons_in(free)
    ]


def _beyond_cut(
    element: Joined, end: int, elements: Sequence[Joined], parts: Sequence[Region], far: float
) -> Iterator[shapely.Geometry]:
    """Yield the places beyond a cut that get no air: all that is beside no other element, and the cut's shadow."""
    strip = element.strip
    cut, way = strip.ends[end], 1 if end else -1
    others = [other for other in elements if other is not element]
    yield strip.box((cut, cut + way * far), (-far, far)) - shapely.union_all([_beside(other, far) for other in others])
    # Ribs and linings that end on the same plane are cut with the element.
    depths = [0, strip.thickness]
    for part in parts:
        along, across = strip.local(shapely.get_coordinates(part.outline)).T
        if part.fill.solid and abs((way * (along - cut)).max()) < _LEAST_FACE:
            depths += across[np.abs(along - cut) < _LEAST_FACE].tolist()
    shadow = strip.box((cut, cut + way * far), (min(depths), max(depths)))
    for other in others:
        if shadow.intersects(other.outline):
            is_in_line = strip.sine_to(other.strip) < PARALLEL
            shadow -= other.strip.box(other.strip.ends, (-far, far)) if is_in_line else other.outline
    yield from (piece for piece in polygons_in(shadow) if piece.distance(strip.end_face(end)) < NUDGE)


def _beside(element: Joined, far: float) -> shapely.Polygon:
    """Return all that lies in front of an element's two faces, and round the ends that are no cuts."""
    first, last = (_JUNCTION * (end.kind != "cut") for end in element.ends)
    return element.strip.box((element.strip.ends[0] - first, element.strip.ends[1] + last), (-far, far))


def _junction_zones(elements: Sequence[Joined]) -> Iterator[shapely.Polygon]:
    """Yield the surroundings of each end that may stand just short of another element."""
    reach = 2 * max(element.strip.thickness for element in elements)
    for element in elements:
        for index, end in enumerate(element.ends):
            if end.kind == "exposed":
                yield element.strip.end_face(index).buffer(reach, cap_style="square")


def _faces_round(space: shapely.Polygon, elements: Sequence[Joined], snap: float) -> list[_Face]:
    faces = []
    for element in elements:
        first, last = (end.filled_to or end.plane for end in element.ends)
        for side, depth in enumerate((-2 * snap, element.strip.thickness + 2 * snap)):
            path = shapely.LineString([element.strip.point(plane[side], depth) for plane in (first, last)])
            pieces = shapely.get_parts(path & space)
            faces += [_Face(element.strip, side, piece) for piece in pieces if piece.length > _LEAST_FACE]
    return faces


def _leaking(spaces: Sequence[shapely.Polygon], elements: Sequence[Joined], snap: float) -> Strip | None:
    """Return an element between two different airs that has one and the same space before both its faces."""
    for element in elements:
        met = [faces for space in spaces if (faces := _faces_round(space, [element], snap))]
        if len(set(element.table.environments)) == 2 and [{face.side for face in faces} for faces in met] == [{0, 1}]:
            return element.strip
    return None


def _deciding(faces: Sequence[_Face], by_space: Sequence[Sequence[_Face]]) -> list[_Face]:
    """Leave out the parts of faces that reach into the air of another element, as the soffit of an overhang does."""

    def is_whole(face: _Face, space: Sequence[_Face]) -> bool:
        others = [other for round_it in by_space if round_it is not space for other in round_it]
        return not any(other[:2] == face[:2] for other in others)

    def is_confirmed(face: _Face, space: Sequence[_Face]) -> bool:
        return any(other.air.name == face.air.name and is_whole(other, space) for other in space)

    def gives_way(face: _Face) -> bool:
        if is_confirmed(face, faces) or not any(is_whole(other, faces) for other in faces):
            return False
        if any(other.strip is face.strip and other.side != face.side for other in faces):
            return True
        return any(other[:2] == face[:2] and is_confirmed(other, space) for space in by_space for other in space)

    kept = [face for face in faces if not gives_way(face)]
    for one, other in combinations(kept, 2):
        pair = {one.air.name, other.air.name}
        if len(pair) == 2 and all({air.name for air in face.strip.airs} == pair for face in (one, other)):
            message = (
                f'has "{other.air.name}" on the side where {one.strip.key} has "{one.air.name}"; correct one of them'
            )
            raise CaseError(Problem(message, f"{other.strip.key}.inside"))
    return kept


def _share(space: shapely.Polygon, faces: Sequence[_Face]) -> Iterator[tuple[str, Fill, shapely.Geometry]]:
    """Divide a space midway between faces of different airs. Yield each air with its element's key and its part."""
    keys = {face.air: face.strip.key for face in faces}
    rest = space
    for air in list(keys)[1:]:
        cells = [
            shapely.intersection_all([_nearer(face, other, space.length) for other in faces if other.air != air])
            for face in faces
            if face.air == air
        ]
        own = shapely.intersection(rest, shapely.union_all(cells), grid_size=GRID)
        rest = shapely.difference(rest, shapely.union_all(cells), grid_size=GRID)
        yield keys[air], air, own
    if faces:
        yield keys[faces[0].air], faces[0].air, rest


def _nearer(face: _Face, other: _Face, far: float) -> shapely.Polygon:
    """Return the half of the plane that holds one face and not the other. Where they meet, it halves their angle."""
    shortened = [substring(path, _LEAST_FACE / 3, -_LEAST_FACE / 3) for path in (face.path, other.path)]
    near, beyond = shapely.get_coordinates(shapely.shortest_line(*shortened))
    middle, inward = (near + beyond) / 2, far * (near - beyond) / np.linalg.norm(near - beyond)
    sideways = inward[::-1] * (1, -1)
    return shapely.Polygon(middle + np.array([sideways, sideways + inward, inward - sideways, -sideways]))
