"""The search for the limbs of a 2D detail: at its cut planes, at its windows, and along all its other faces.

Lengths are in mm. What is found here is only a proposal: `lengths` and `balance` test it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.bridges.limbs import FULL_LENGTH, LEAST_ELEMENT, PARALLEL, Limb, sine
from coldbridge.bridges.outline import ROUNDING, CrossSection, Face, Frame, Outline
from coldbridge.bridges.repeats import Run, regular_run
from coldbridge.bridges.windows import find_windows
from coldbridge.geometry.regions.strip import Strip

_SQUARE = 0.01
"""The sine of 0.6°. A cut that is so far off square changes ψ by less than 0.001 W/(m·K)."""
_SHORTEST = 0.25
"""A share of the thickness. Layers that change sooner than this after a cut are part of the junction."""
_LEAST_SOIL = 200.0
"""A last layer that is thinner is judged to be half of a slab, and not the soil."""
_LEAST_FACE = 10.0
"""A shorter face is judged to be the edge of a sheet or a board, and no element."""
_THIN = 0.5
"""A stretch with no more than this share of its neighbour's thickness is a door or an infill."""
_FLASHING = 0.25
"""A short stretch with less than this share of the thickness of every other element is judged to be a flashing."""
_SEEDS = (0.5, 0.27, 0.73, 0.06, 0.94)
"""The fractions of a face at which its layers are read. Their spacing is uneven, so that not all hit studs."""


def find_limbs(outline: Outline, airs: Sequence[str], declared: Sequence[Strip] = ()) -> list[Limb]:
    """Return the limbs. `airs` are the environments that have a temperature, the warmest first.

    A limb that the case has `declared` is an element, however short or thin it is.
    """
    at_cuts = [_matched(limb, declared) for face in outline.faces if (limb := _at_cut(outline, face, airs))]
    limbs = [*find_windows(outline, airs), *(limb for limb in at_cuts if not _is_halved_bridge(limb, at_cuts))]
    faces = [face for face in outline.faces if face.air and face.length > _LEAST_FACE]
    for face in sorted(faces, key=lambda face: -face.length):
        points = [face.frame.point(fraction * face.length, 0) for fraction in _SEEDS]
        candidates = [limb for point in points for limb in _through(outline, face, point, airs, limbs)]
        for candidate in sorted(candidates, key=lambda limb: -limb.run.length):
            if not _is_claimed(candidate.middle, limbs) and (limb := _as_element(_matched(candidate, declared), limbs)):
                limbs.append(limb)
    return limbs


def _matched(limb: Limb, declared: Sequence[Strip]) -> Limb:
    """Give a limb between two airs the declared element in which it lies."""
    strips = [strip for strip in declared if limb.kind == "element" and limb.lies_in(strip)]
    return replace(limb, declared=strips[0]) if strips else limb


def read_limb(outline: Outline, frame: Frame, along: float, run: Run, airs: Sequence[str]) -> Limb | None:
    """Return the limb whose layers are at this distance along a frame, or None if they meet no air."""
    section = outline.cross_section(frame, along)
    if section is None:
        return None
    first, second = (airs.index(air.name) if air and air.name in airs else len(airs) for air in section.airs)
    if second < first:
        return read_limb(outline, frame._replace(across=-frame.across), along, run, airs)
    warm, cold = section.airs[0], section.airs[1] if second < len(airs) else None
    if warm is None or first == len(airs):
        return None
    frame = frame._replace(origin=frame.point(0, section.depths[0]))
    on_cold = outline.position_of(frame.point(along, section.thickness), cold) if cold else None
    positions = outline.position_of(frame.point(along, 0), warm), on_cold
    limb = Limb("partition", frame, section.layers, (warm, cold), section.thickness, positions, run)
    if cold is None:
        return _as_ground(outline, limb, airs[first + 1 :]) or limb
    return limb if first == second else replace(limb, kind="element")


def _at_cut(outline: Outline, cut: Face, airs: Sequence[str]) -> Limb | None:
    """Return the limb that ends square at an adiabatic face."""
    if cut.air or not any(face.air for face in outline.beside(cut)):
        return None
    # A long face gives the direction far more exactly than the short cut does, whose ends may be rounded.
    inward, limit = cut.frame.across, _SQUARE + ROUNDING / cut.length
    faces = [face for face in outline.faces if abs(sine(face.frame.along, inward)) < limit and _runs_from(cut, face)]
    if not faces:
        return None
    along = max(faces, key=lambda face: face.length).frame.along
    frame = Frame.of(cut.ends.mean(axis=0), along * np.sign(along @ inward))
    start = float(np.abs(frame.local(cut.ends)[:, 0]).max()) + ROUNDING
    section = outline.cross_section(frame, start)
    if section is None or any(air and air.is_window for air in section.airs):
        return None
    if np.abs(np.sort(frame.local(cut.ends)[:, 1]) - section.depths).max() > _LEAST_FACE:
        return None  # The solid goes on beside this face, which is then only a step in it.
    run = regular_run(outline, frame, section, start, from_cut=True)
    limb = read_limb(outline, frame, max(run.clear, start), run, airs)
    if limb is None or (limb.kind == "element" and run.length < _SHORTEST * limb.thickness):
        return None
    return replace(limb, is_at_cut=True)


def _runs_from(cut: Face, face: Face) -> bool:
    """Tell whether a face lies in front of a cut, within its width."""
    sideways, inward = cut.frame.local(face.ends).T
    margin = 2 * ROUNDING + _SQUARE * inward.min()
    return bool(inward.max() > ROUNDING and -margin < sideways[inward.argmin()] < cut.length + margin)


def _is_halved_bridge(limb: Limb, limbs: Sequence[Limb]) -> bool:
    """Tell whether a cut is the bridge's plane of symmetry: its layers are short, and face much longer ones."""
    return limb.kind == "element" and any(
        other.kind == "element"
        and (limb.declared is None or limb.declared is other.declared)
        and other.between == limb.between
        and limb.is_in_line_with(other)
        and limb.frame.along @ other.frame.along < 0
        and limb.run.length < min(FULL_LENGTH * limb.thickness, other.run.length / 2)
        and not limb.has_layers_of(other)
        for other in limbs
    )


def _as_ground(outline: Outline, limb: Limb, colder: Sequence[str]) -> Limb | None:
    """Return a limb as a floor on the ground, if its last layer goes on beneath a colder air beside the floor."""
    soil, depth = limb.layers[-1]
    faces = [face for face in outline.faces if face.air and face.air.name in colder]
    level = [face for face in faces if face.frame.across @ limb.frame.across > 1 - PARALLEL]
    if depth < _LEAST_SOIL or not level:
        return None
    ground = max(level, key=lambda face: face.length)
    beneath = outline.cross_section(ground.frame, ground.length / 2)
    if beneath is None or beneath.airs[1] or beneath.layers[-1][0] != soil:
        return None
    reach = np.ptp(limb.frame.local(np.concatenate([face.ends for face in level]))[:, 0])
    return replace(
        limb,
        kind="ground",
        airs=(limb.airs[0], ground.air),
        thickness=float(limb.frame.local(ground.ends.mean(axis=0))[1]),
        soil_size=min(beneath.thickness, float(reach)),
    )


def _is_claimed(point: Floats, limbs: Sequence[Limb]) -> bool:
    return any(limb.holds(point) for limb in limbs)


def _through(outline: Outline, face: Face, point: Floats, airs: Sequence[str], limbs: Sequence[Limb]) -> Iterator[Limb]:
    """Yield the limb that runs both ways from a point on a face, unless the point belongs to a known one."""
    frame = face.frame._replace(origin=point)
    section = outline.cross_section(frame)
    if section is None or _is_claimed(frame.point(0, np.mean(section.depths).item()), limbs):
        return
    if any(air and air.is_window for air in section.airs):
        return
    backward = _run_from(outline, frame._replace(along=-frame.along), section)
    # Studs show best from one end, so the run is followed again from where it begins.
    for begin in dict.fromkeys([backward.length, 0.0]):
        inset = min(begin, 2 * ROUNDING)
        start = frame._replace(origin=frame.point(inset - begin, 0))
        run = _run_from(outline, start, outline.cross_section(start) or section)
        if begin == 0 and not run.pitch:
            continue
        limb = read_limb(outline, start, run.clear if run.pitch else run.length / 2, run, airs)
        if limb and run.length > _LEAST_FACE:
            yield limb


def _run_from(outline: Outline, frame: Frame, section: CrossSection) -> Run:
    return regular_run(outline, frame, section, 0, from_cut=False)


def _as_element(candidate: Limb, limbs: Sequence[Limb]) -> Limb | None:
    """Return a limb that reaches no cut plane if it counts as one, or None if it is part of a junction."""
    length, thickness = candidate.run.length, candidate.thickness
    if candidate.kind == "partition":
        # One that joins two junctions divides the air, so its two faces lie on different loops.
        first, second = candidate.positions
        return candidate if second and first.loop != second.loop and length > FULL_LENGTH * thickness else None
    if candidate.kind == "ground":
        return None if any(limb.kind == "ground" for limb in limbs) else candidate
    if candidate.declared and not any(limb.declared is candidate.declared for limb in limbs):
        return candidate if length >= _SHORTEST * thickness else None
    elements = [limb for limb in limbs if limb.kind in ("element", "window")]
    in_line = [limb for limb in elements if limb.between == candidate.between and limb.is_in_line_with(candidate)]
    if twins := [limb for limb in in_line if limb.has_layers_of(candidate)]:
        # A bay of a wall belongs to that wall. It is a limb of its own only beyond a window, a floor or a partition.
        twin = min(twins, key=lambda limb: float(np.linalg.norm(limb.middle - candidate.middle)))
        low, high = np.sort(np.array([twin.middle, candidate.middle]) @ twin.frame.along)
        others = [limb for limb in limbs if limb.kind == "partition" or (limb in in_line and limb is not twin)]
        is_apart = any(low < limb.middle @ twin.frame.along < high for limb in others)
        return replace(candidate, twin=twin) if is_apart or twin.step_to(candidate) > LEAST_ELEMENT else None
    if length >= candidate.full_length:
        return candidate
    if in_line and all(limb.kind == "window" for limb in in_line):
        # A pier between a window and a corner is a wall. Short layers of their own are a lintel or an upstand.
        like = next((limb for limb in elements if limb.kind == "element" and limb.has_layers_of(candidate)), None)
        return replace(candidate, twin=like) if like or length >= LEAST_ELEMENT else None
    if in_line:
        is_thin = all(thickness <= _THIN * limb.thickness for limb in in_line)
        return candidate if is_thin and length >= max(LEAST_ELEMENT, FULL_LENGTH * thickness) else None
    is_flashing = all(thickness < _FLASHING * limb.thickness for limb in elements) and length < LEAST_ELEMENT
    return None if is_flashing else candidate
