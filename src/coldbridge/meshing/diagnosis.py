"""Faults of a geometry that show on its mesh: loose parts, faces that meet no air, and idle environments."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.region import CUT_OUT, NEAR, NOTHING, Line, Region, owners
from coldbridge.i18n import join_messages, translate, translate_plural
from coldbridge.meshing.hull import Hull
from coldbridge.meshing.mesh import ADIABATIC, Mesh, groups

_MOST_LISTED = 5
_SPECK = 1e-3
"""Of the area that meets an air."""


def place(bounds: Floats) -> str:
    """Position and size in words, from the least and greatest corner in mm."""
    centre = ", ".join(f"{along:z.6g}" for along in bounds.mean(axis=0).round(6))
    size = " × ".join(f"{extent:.4g}" for extent in np.ptp(bounds, axis=0).round(6))
    return translate("at ({0}) mm, {1} mm in size", centre, size)


def diagnose(
    mesh: Mesh,
    regions: Sequence[Region],
    idle_lines: Sequence[Line],
    environments: Collection[str],
    anchors: Collection[str],
) -> list[Problem]:
    """Raise for what cannot be solved, and give the rest as warnings. `anchors` have a temperature."""
    touched = {mesh.surfaces[tag] for tag in np.unique(mesh.tags) if tag != ADIABATIC}
    names = {fill.name for fill in touched}
    errors = [_idle(name, regions, idle_lines) for name in environments if name not in names]
    warnings = [
        Problem(
            translate("has no effect: this environment region, {0}, touches no solid", place(region.bounds)), region.key
        )
        for region in regions
        if not region.fill.solid and region.fill not in {*touched, CUT_OUT}
    ]
    warnings += [
        Problem(translate("has no effect: the line {0}, lies along no open face", place(line.bounds)), line.key)
        for line in idle_lines[:_MOST_LISTED]
    ]
    anchored = np.array([*(fill.name in anchors for fill in mesh.surfaces), False])[mesh.tags]
    parts = sorted(groups(mesh.pieces(np.zeros(len(mesh.cells), int))), key=lambda cells: -mesh.measures[cells].sum())
    for rank, cells in enumerate(parts):
        part = mesh.materials[mesh.parts[cells[0]]], place(1000 * mesh.bounds(cells))
        if not anchored[cells].any() and (len(parts) > 1 or not errors):
            errors.append(
                Problem(
                    translate("the part of {0} {1}, touches nothing that has a temperature; join or remove it", *part)
                )
            )
        elif 0 < rank <= _MOST_LISTED and not np.isin(mesh.corners[cells], np.delete(mesh.corners, cells, 0)).any():
            warnings.append(Problem(translate("the part of {0} {1}, touches no other solid", *part)))
    if errors:
        raise CaseError(*errors[: 4 * _MOST_LISTED])
    return warnings + list(_bare_faces(Hull(mesh), regions))


def _idle(name: str, regions: Sequence[Region], lines: Sequence[Line]) -> Problem:
    for line in (line for line in lines if line.fill.name == name):
        message = (
            f'the line of "{name}" {place(line.bounds)}, lies along no open face; move it to within {NEAR} mm of one'
        )
        return Problem(message, line.key)
    for region in regions:
        if region.fill.name == name and not region.fill.solid:
            message = f'the environment "{name}" {place(region.bounds)}, touches no solid; extend it to a face'
            return Problem(message, region.key)
    return Problem(
        "touches no solid, since nothing in the geometry names it; place or remove it", f"environments.{name}"
    )


def _bare_faces(hull: Hull, regions: Sequence[Region]) -> Iterator[Problem]:
    """Adiabatic faces that the user may not have meant: of voids, of cracks, and any other that is no cut plane."""
    beyond = owners(regions, 1000 * hull.centres + NEAR * hull.normals)
    cuts = [index for index, region in enumerate(regions) if region.fill == CUT_OUT]
    is_doubtful = hull.is_bare & ~np.isin(owners(regions, 1000 * hull.centres + 2e-5 * hull.normals), cuts)
    voids = [sides for sides in hull.voids() if is_doubtful[sides].any()]
    for sides in voids[:_MOST_LISTED]:
        yield Problem(
            translate(
                "an enclosed void {0}, passes no heat; fill it with a material or a cavity", place(hull.bounds(sides))
            )
        )
    if (more := len(voids) - _MOST_LISTED) > 0:
        yield Problem(translate_plural("there is {0} more enclosed void", "there are {0} more enclosed voids", more))
    for sides in voids:
        is_doubtful[sides] = False
    is_crack = is_doubtful & ~np.isin(beyond, [NOTHING, *cuts])
    for index in np.unique(beyond[is_crack])[:_MOST_LISTED]:
        where = place(hull.bounds(np.flatnonzero(is_crack & (beyond == index))))
        message = translate(
            "a gap of under {0} mm beside it, about {1}, passes no heat; close it, or raise accuracy.snap", NEAR, where
        )
        yield Problem(message, regions[index].key)
    stretches = hull.no_cut_planes(is_doubtful & ~is_crack)
    stretches = [
        sides for sides in stretches if hull.measures[sides].sum() > _SPECK * hull.measures[~hull.is_bare].sum()
    ]
    for sides in stretches[:_MOST_LISTED]:
        advice = translate("extend an environment over them, or a region with cut_out = true if that is meant")
        message = translate(
            "the faces {0}, meet no air and are no cut plane, yet are taken as adiabatic", place(hull.bounds(sides))
        )
        yield Problem(join_messages([message, advice], "; ") if regions else message)
