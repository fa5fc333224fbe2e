"""Faults of a geometry that show on its mesh: loose parts, faces that meet no air, and unused environments."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.region import CUT_OUT, NEAR_MISS, NO_OWNER, Line, Region, owners
from coldbridge.geometry.tolerances import DIGITS
from coldbridge.i18n import Notice, format_quantity, join_messages, translate
from coldbridge.meshing.hull import Hull
from coldbridge.meshing.mesh import ADIABATIC, Mesh, groups
from coldbridge.meshing.tagging import JUST_OFF

_MOST_WARNINGS, _MOST_ERRORS = 5, 20
"""No more warnings of one kind, and no more errors, are listed. A longer list would hide the other messages."""
_SPECK = 1e-3
"""An adiabatic face below this fraction of the area that meets an air is judged not to matter."""


def describe_place(bounds: Floats) -> str:
    """Describe the position and the size of something, from its least and its greatest corner, mm."""
    size = join_messages([format_quantity(extent, ".4g") for extent in np.ptp(bounds, axis=0).round(DIGITS)], " × ")
    return translate("at {centre:.6g mm}, {size} {unit:mm} in size", centre=bounds.mean(0).round(DIGITS), size=size)


def diagnose(
    mesh: Mesh, regions: Sequence[Region], unused: Sequence[Line], environments: Collection[str], airs: Collection[str]
) -> Iterator[Notice]:
    """Raise for what cannot be solved, and yield the rest as warnings.

    The `unused` lines lie along no open side. The `airs` are those of the environments that have a temperature.
    """
    touched = {mesh.surfaces[tag] for tag in np.unique(mesh.tags) if tag != ADIABATIC}
    for region in regions:
        if not region.fill.solid and region.fill not in {*touched, CUT_OUT}:
            yield Notice(
                "unused-air-region",
                "This has no effect: the environment region {place}, touches no solid. Extend it, or remove it.",
                place=describe_place(region.bounds),
            ).at(region.key)
    for line in unused[:_MOST_WARNINGS]:
        yield Notice(
            "unused-line",
            "This has no effect: the line {place}, lies along no open face. Move it to a face, or remove it.",
            place=describe_place(line.bounds),
        ).at(line.key)
    names = {fill.name for fill in touched}
    errors = [_unused_environment(name, regions, unused) for name in environments if name not in names]
    meets_air = np.isin(mesh.tags, [tag for tag, fill in enumerate(mesh.surfaces) if fill.name in airs])
    pieces = sorted(groups(mesh.pieces()), key=lambda cells: -mesh.measures[cells].sum())
    for rank, cells in enumerate(pieces):
        material, where = mesh.materials[mesh.parts[cells[0]]], describe_place(1000 * mesh.bounds(cells))
        if not meets_air[cells].any() and (len(pieces) > 1 or not errors):
            message = f"the part of {material} {where}, touches nothing that has a temperature; join or remove it"
            errors.append(Problem(message))
        elif 0 < rank <= _MOST_WARNINGS and not np.isin(mesh.corners[cells], np.delete(mesh.corners, cells, 0)).any():
            yield Notice(
                "loose-part",
                "The part of {material} {place}, touches no other solid. Check its position.",
                material=material,
                place=where,
            )
    if errors:
        raise CaseError(*errors[:_MOST_ERRORS])
    yield from _adiabatic_warnings(Hull(mesh), regions)


def _unused_environment(name: str, regions: Sequence[Region], lines: Sequence[Line]) -> Problem:
    """Return the error for an environment that no side meets, at the first line or region that names it."""
    for line in lines:
        if line.fill.name == name:
            mistake = f'the line of "{name}" {describe_place(line.bounds)}, lies along no open face'
            return Problem(f"{mistake}; move it to within {NEAR_MISS} mm of one", line.key)
    for region in regions:
        if region.fill.name == name and not region.fill.solid:
            message = f'the environment "{name}" {describe_place(region.bounds)}, touches no solid; extend it to a face'
            return Problem(message, region.key)
    message = "touches no solid, since nothing in the geometry names it; place or remove it"
    return Problem(message, f"environments.{name}")


def _adiabatic_warnings(hull: Hull, regions: Sequence[Region]) -> Iterator[Notice]:
    """Warn of adiabatic faces that may not be meant: those of voids and cracks, and any other that is no cut plane."""
    beside, beyond = (owners(regions, 1000 * hull.centres + step * hull.normals) for step in (JUST_OFF, NEAR_MISS))
    cut_outs = [index for index, region in enumerate(regions) if region.fill == CUT_OUT]
    is_doubtful = hull.is_bare & ~np.isin(beside, cut_outs)
    voids = [sides for sides in hull.voids() if is_doubtful[sides].any()]
    for rank, sides in enumerate(voids):
        is_doubtful[sides] = False
        if rank < _MOST_WARNINGS:
            yield Notice(
                "enclosed-void",
                "An enclosed void {place}, passes no heat. Fill it with a material or a cavity.",
                place=describe_place(hull.bounds(sides)),
            )
    if len(voids) > _MOST_WARNINGS:
        yield Notice(
            "more-enclosed-voids",
            "The model has {count} enclosed voids in all. Fill each with a material or a cavity.",
            count=len(voids),
        )
    is_crack = is_doubtful & (beside == NO_OWNER) & ~np.isin(beyond, [NO_OWNER, *cut_outs])
    for index in np.unique(beyond[is_crack])[:_MOST_WARNINGS]:
        yield Notice(
            "narrow-gap",
            "There is a gap of under {width:g mm} beside this region, {place}. It passes no heat. "
            "Close it, or raise accuracy.snap.",
            width=NEAR_MISS,
            place=describe_place(hull.bounds(np.flatnonzero(is_crack & (beyond == index)))),
        ).at(regions[index].key)
    advice = translate("Extend an environment over them, or a region with cut_out = true if that is meant.")
    for sides in hull.unlike_cut_planes(is_doubtful & ~is_crack)[:_MOST_WARNINGS]:
        if hull.measures[sides].sum() > _SPECK * hull.measures[~hull.is_bare].sum():
            yield Notice(
                "adiabatic-face",
                "The faces {place}, meet no air and are no cut plane, yet are taken as adiabatic. {advice}",
                place=describe_place(hull.bounds(sides)),
                advice=advice if regions else translate("Give them an environment, unless that is meant."),
            )
