"""The windows and doors of a 2D detail: their frames and glazing, without the walls round them. Lengths are in mm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.bridges.limbs import Limb
from coldbridge.bridges.outline import ROUNDING, CrossSection, Face, Frame, Outline
from coldbridge.bridges.pieces import between_planes, split_at
from coldbridge.bridges.repeats import Run
from coldbridge.meshing.mesh import ADIABATIC, Mesh

_NEAR = 300.0
"""Marked faces that are this near across the glazing's plane belong to the same window: no frame is deeper."""
_GAP = 50.0
"""Along the glazing, marked faces that are farther apart belong to different windows."""
_MOST_HIDDEN = 100.0
"""A lining or a rebate hides no more of a frame than this. A part that reaches farther belongs to the wall."""
_FACING = 0.5
"""The cosine of 60°. A face that is turned farther from the glazing's may be a reveal, and marks no window."""


def find_windows(outline: Outline, airs: Sequence[str]) -> Iterator[Limb]:
    """Yield a limb for each group of faces that meet an air with `window = true`."""
    marked = sorted((face for face in outline.faces if face.air and face.air.is_window), key=lambda face: -face.length)
    while marked:
        glazing = next((face for face in marked if _joins_two_airs(outline, face, airs)), None)
        if glazing is None:
            return
        frame = glazing.frame._replace(origin=glazing.ends.mean(axis=0))
        low, high = _marked_range(frame, marked, glazing.length)
        marked = [face for face in marked if not _lies_in(frame.local(face.ends), low - _GAP, high + _GAP)]
        yield _window(outline, frame, low, high, airs)


def _joins_two_airs(outline: Outline, face: Face, airs: Sequence[str]) -> bool:
    section = outline.cross_section(face.frame, face.length / 2)
    names = {air.name for air in section.airs if air and air.name in airs} if section else set()
    return len(names) == 2 and face.length > ROUNDING


def _lies_in(ends: Floats, low: float, high: float) -> bool:
    return bool(ends[:, 0].max() >= low and ends[:, 0].min() <= high and np.abs(ends[:, 1]).min() < _NEAR)


def _marked_range(frame: Frame, marked: Sequence[Face], length: float) -> tuple[float, float]:
    """Return how far the marked faces reach both ways along the glazing."""
    faces = [frame.local(face.ends) for face in marked if abs(face.frame.along @ frame.along) > _FACING]
    low, high = -length / 2, length / 2
    for _ in faces:
        joined = np.concatenate([ends[:, 0] for ends in faces if _lies_in(ends, low - _GAP, high + _GAP)])
        low, high = float(joined.min()), float(joined.max())
    return low, high


def _window(outline: Outline, frame: Frame, low: float, high: float, airs: Sequence[str]) -> Limb:
    section = outline.cross_section(frame)
    assert section and section.airs[0] and section.airs[1]
    if airs.index(section.airs[0].name) > airs.index(section.airs[1].name):
        return _window(outline, frame._replace(across=-frame.across), low, high, airs)
    low, high = _with_hidden_frame(outline, frame, low, high)
    faces = [frame.point(0, depth) for depth in section.depths]
    positions = outline.position_of(faces[0], section.airs[0]), outline.position_of(faces[1], section.airs[1])
    start = frame._replace(origin=frame.point(low, section.depths[0]))
    mesh = _alone(outline.mesh, start, high - low, section)
    airs_met = section.airs[0], section.airs[1]
    return Limb("window", start, section.layers, airs_met, section.thickness, positions, Run(high - low), window=mesh)


def _parts(mesh: Mesh, frame: Frame, low: float, high: float) -> tuple[Integers, Booleans]:
    """Number the connected parts of one material, and tell for each whether it has a marked face in this range."""
    parts = mesh.pieces(np.unique(mesh.materials, return_inverse=True)[1][mesh.parts])
    cells, sides = np.nonzero(np.array([*(air.is_window for air in mesh.surfaces), False])[mesh.tags])
    centres, normals, _ = mesh.facets(cells, sides)
    along, across = frame.local(1000 * centres).T
    is_face = (low < along) & (along < high) & (np.abs(across) < _NEAR) & (np.abs(normals @ frame.across) > _FACING)
    return parts, np.isin(np.arange(parts.max() + 1), parts[cells[is_face]])


def _with_hidden_frame(outline: Outline, frame: Frame, low: float, high: float) -> tuple[float, float]:
    """Widen the range to the edges of a frame that runs on behind a lining.

    A part that gets deeper there is joined to a stud or a sill of the same material. It counts as far as it is seen.
    """
    mesh, ends = outline.mesh, [low, high]
    parts, is_marked = _parts(mesh, frame, low, high)
    meets_air = mesh.corners_on(*np.nonzero(mesh.tags != ADIABATIC))
    for part in np.flatnonzero(is_marked):
        corners = np.unique(mesh.corners[parts == part])
        along, across = frame.local(1000 * mesh.corner_points[corners]).T
        depths = across[(along > low + ROUNDING) & (along < high - ROUNDING)]
        front, back = depths.min(initial=np.inf), depths.max(initial=-np.inf)
        is_as_deep = (across > front - ROUNDING) & (across < back + ROUNDING)
        along = along[is_as_deep & (meets_air[corners] | is_as_deep.all())]
        if len(along) and max(low - along.min(), along.max() - high) < _MOST_HIDDEN:
            ends += along.min(), along.max()
    return float(min(ends)), float(max(ends))


def _alone(whole: Mesh, frame: Frame, length: float, section: CrossSection) -> Mesh:
    """Return the window's own cells. Its edges are adiabatic, and the faces that the wall hid meet the airs."""
    mesh = split_at(whole, frame, 0, length)
    is_between = between_planes(mesh, frame, 0, length)
    parts, is_marked = _parts(mesh, frame, 0, length)
    is_kept = _own_parts(mesh, parts, is_marked, is_between)[parts] & is_between
    bodies = mesh.pieces(1 * is_kept)
    is_kept &= np.isin(bodies, bodies[is_kept & is_marked[parts]])

    window = mesh.take(np.flatnonzero(is_kept))
    cells, sides = np.nonzero(window.neighbours < 0)
    along, across = frame.local(1000 * window.facets(cells, sides).centres).T
    warm, cold = (window.surfaces.index(air) for air in section.airs if air)
    was_hidden = mesh.neighbours[is_kept][cells, sides] >= 0
    tags = window.tags.copy()
    tags[cells, sides] = np.where(was_hidden, np.where(across < section.thickness / 2, warm, cold), tags[cells, sides])
    is_edge = np.minimum(along, length - along) < ROUNDING / 30
    tags[cells[is_edge], sides[is_edge]] = ADIABATIC
    return replace(window, tags=tags)


def _own_parts(mesh: Mesh, parts: Integers, is_marked: Booleans, is_between: Booleans) -> Booleans:
    """Tell which parts are the window's. `is_between` tells which cells lie between the planes of its edges."""
    count = len(is_marked)
    is_enclosed = is_marked | (np.bincount(parts, ~is_between) == 0)
    cells, sides = np.nonzero((mesh.neighbours >= 0) & (parts[mesh.neighbours] != parts[:, None]))
    beyond = mesh.neighbours[cells, sides]
    meets_window = (is_enclosed[parts] & is_between)[beyond]
    # A lining of the reveal lies between the planes too, but it touches more of the wall than of the window.
    pull = np.bincount(parts[cells], np.where(meets_window, 1, -1) * mesh.facets(cells, sides).areas, count)
    # A strip that laps over the frame reaches from the wall into the air, and lies on one part of the window alone.
    touched = np.unique(np.column_stack([parts[cells], parts[beyond]])[meets_window], axis=0)
    is_lap = (np.bincount(touched[:, 0], minlength=count) == 1) & (np.bincount(parts[cells], ~meets_window, count) > 0)
    is_lap &= np.bincount(parts, (mesh.neighbours < 0).any(axis=1)) > 0
    return np.asarray(is_marked | (is_enclosed & (pull > 0) & ~is_lap))
