"""The plain sections of a 2D detail, read off its cut planes, and the lengths over which they apply."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.case.environments import coefficient_of
from coldbridge.geometry.cleanup.snapping import snapped
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.rounding import clipped
from coldbridge.meshing.cuts import CutPlane, cut_planes
from coldbridge.meshing.mesh import ADIABATIC
from coldbridge.physics.layers import Slab, Wall, with_contacts
from coldbridge.solving.flanking import FlankingElement, Opening
from coldbridge.solving.layered import closed_form
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh.meshed import Meshed


def read_sections(model: Model, meshed: Meshed) -> tuple[list[FlankingElement], list[Opening]]:
    """Those between two environments, the warmer first; and what each cut shows from an air inward."""
    cuts, airs = list(cut_planes(meshed.mesh)), model.sides.airs
    both_ways = [*cuts, *(cut.reversed() for cut in cuts)]
    openings = [Opening(air.name, air.resistance, cut.layers) for cut in both_ways if (air := cut.airs[0])]
    met = (meshed.mesh.surfaces[tag] for tag in np.unique(meshed.mesh.tags) if tag != ADIABATIC)
    openings += [Opening(air.name, air.resistance, ()) for air in met]
    order = {name: rank for rank, name in enumerate(model.sides.by_warmth)}
    found = []
    for cut in both_ways:
        first, second = cut.airs
        if first and second and {first.name, second.name} <= set(airs) and order[first.name] < order[second.name]:
            found += (
                [(cut, plain)] if cut.plain >= cut.thickness / 4 and (plain := _section(model, meshed, cut)) else []
            )
    found = [one for one in found if not any(_is_the_bridge(one, other) for other in found)]
    is_divided = any(
        cut.airs[0]
        and cut.airs[1]
        and model.conditions[cut.airs[1].name].kind == "room"
        and cut.airs[0].name == cut.airs[1].name
        for cut in cuts
    )
    is_divided |= any(plain.profile.wall.outside.kind == "room" for _, plain in found)
    corners = 1000 * meshed.mesh.factors[0].points
    measured = []
    for cut, plain in found:
        others = [other for other, own in found if other is not cut and own.between[1] == plain.between[1]]
        lengths = _lengths(cut, others, corners, is_divided)
        if width := cut.window if plain.is_window else _period(cut, corners):
            walls = {name for other in others for name, _ in other.layers} if plain.is_window else set()
            piece = _piece(model, cut, width, walls - {name for name, _ in cut.layers})
            plain = replace(plain, piece=piece, width=width)
        measured.append(replace(plain, lengths=lengths))
    return measured, openings


def _section(model: Model, meshed: Meshed, cut: CutPlane) -> FlankingElement | None:
    """With the films that are really there."""
    across, slabs, conditions = (cut.ends[1] - cut.ends[0]) / cut.thickness, [], []
    for name, thickness in cut.layers:
        if name in meshed.sheets:
            return None
        medium = model.materials.medium(name)
        slabs.append(Slab(medium.with_conductivity(float(across**2 @ medium.conductivity[:2])), thickness / 1000))
    for air in cut.airs:
        assert air
        own = model.conditions[air.name]
        conditions.append(own if air.resistance is None else replace(own, coefficient=coefficient_of(air.resistance)))
    if (profile := closed_form(Wall(with_contacts(slabs, model.materials), *conditions))) is None:
        return None
    return FlankingElement(profile, cut.ends, cut.inward, cut.plain, is_window(cut))


def _is_the_bridge(one: tuple[CutPlane, FlankingElement], other: tuple[CutPlane, FlankingElement]) -> bool:
    """A short and poor section that faces a long one is the bridge itself, cut at its plane of symmetry."""
    is_short = one[0].plain < min(3 * one[0].thickness, other[0].plain / 2)
    return bool(is_short and one[0].inward @ other[0].inward < -0.999 and one[1].u_value > 1.01 * other[1].u_value)


def is_window(cut: CutPlane) -> bool:
    return any(air and air.is_window for air in cut.airs)


def _period(cut: CutPlane, corners: np.ndarray) -> float:
    """Of the studs beside a cut, which lies midway between two; 0 if the first change may be the bridge itself."""
    if not len(cut.changes):
        return 0
    period, run, whole = float(cut.changes[0].sum()), min(cut.runs), ((corners - cut.ends[0]) @ cut.inward).max()
    repeats = (np.abs(cut.changes[1:] - cut.changes[0] - period).max(axis=1) < 1).any()
    is_clear_of_a_junction = run < whole - 1 and cut.changes[0, 1] + cut.thickness < run
    return period if period <= run and (repeats or is_clear_of_a_junction) else 0


def _leg(cut: CutPlane, corners: np.ndarray) -> float:
    return min(cut.runs) if _period(cut, corners) else cut.plain


def _piece(model: Model, cut: CutPlane, width: float, without: set[str]) -> Layout | None:
    """From a cut so far inward, with its two airs. None of a mesh file, or where nothing is read off the model."""
    body, names = model.geometry.body, {air.name for air in cut.airs if air}
    if not isinstance(body, Layout) or not model.bridge or model.bridge.flanking:
        return None
    beyond = (cut.ends[1] - cut.ends[0]) / cut.thickness * (500 if is_window(cut) else 5)
    first, second = cut.ends[0] - beyond, cut.ends[1] + beyond
    window = shapely.Polygon([first, second, second + width * cut.inward, first + width * cut.inward])
    kept = [own for own in body.regions if (own.fill.name not in without if own.fill.solid else own.fill.name in names)]
    regions = snapped([piece for region in kept for piece in clipped(region, window)], body.snap)
    lines = tuple(line for line in body.lines if line.fill.name in names and (line.path & window).length > 1)
    return Layout(tuple(regions), lines=lines, snap=body.snap)


def _lengths(
    cut: CutPlane, others: Sequence[CutPlane], corners: np.ndarray, is_divided: bool
) -> tuple[float, float] | None:
    """Along the warmer and the colder face, mm. None where three sections meet, which no rule shares out."""
    if len(others) > 1:
        return None
    if not others:
        whole = float(((corners - cut.ends[0]) @ cut.inward).max())
        return min(cut.runs[0], whole) if is_divided else whole, whole
    (other,) = others
    turn = cut.inward[0] * other.inward[1] - cut.inward[1] * other.inward[0]
    if abs(turn) > 0.02:  # each face runs up to the line of the other's
        steps = other.ends - cut.ends
        inner, outer = ((steps[:, 0] * other.inward[1] - steps[:, 1] * other.inward[0]) / turn).tolist()
        return (inner, outer) if min(inner, outer) > 0 else None
    if cut.inward @ other.inward > 0:
        return None
    apart = float((other.ends[0] - cut.ends[0]) @ cut.inward)
    share = (apart + _leg(cut, corners) - _leg(other, corners)) / 2  # up to the middle of what lies between the two
    if is_window(cut) != is_window(other):
        share = cut.window if is_window(cut) else apart - other.window
    return min(cut.runs[0], share) if is_divided else share, share
