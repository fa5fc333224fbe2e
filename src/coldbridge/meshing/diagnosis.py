"""Faults of a geometry that show on its mesh: loose parts, voids, cracks and idle environments."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions import NOTHING, Region, owners
from coldbridge.meshing.building import beyond_open_sides
from coldbridge.meshing.mesh import ADIABATIC, Mesh, components, groups

_CRACK = 0.25
"""A gap narrower than this, mm, is more likely a slip than a design."""
_MOST_LISTED = 5


def place(bounds: Floats) -> str:
    """Position and size in words, from the least and greatest corner in mm."""
    centre = ", ".join(f"{each:z.6g}" for each in bounds.mean(axis=0).round(6))
    size = " × ".join(f"{each:.4g}" for each in np.ptp(bounds, axis=0).round(6))
    return f"at ({centre}) mm, {size} mm in size"


def diagnose(
    mesh: Mesh, regions: Sequence[Region], environments: Collection[str], anchors: Collection[str]
) -> list[Problem]:
    """Raise for what cannot be solved, and give the rest as warnings. `anchors` have a temperature."""
    touched = {mesh.surfaces[tag] for tag in np.unique(mesh.tags) if tag != ADIABATIC}
    names = {fill.name for fill in touched}
    errors = [_idle(name, regions) for name in environments if name not in names]
    warnings = [
        Problem(f"has no effect: this environment region, {place(region.bounds)}, touches no solid", region.key)
        for region in regions
        if not region.fill.solid and region.fill not in touched
    ]
    anchored = np.array([*(fill.name in anchors for fill in mesh.surfaces), False])[mesh.tags]
    parts = sorted(groups(mesh.pieces(np.zeros(len(mesh.cells), int))), key=lambda cells: -mesh.measures[cells].sum())
    for rank, cells in enumerate(parts):
        if not anchored[cells].any() and (len(parts) > 1 or not errors):
            errors.append(Problem(f"{_part(mesh, cells)} touches nothing that has a temperature; join or remove it"))
        elif 0 < rank <= _MOST_LISTED:
            warnings.append(Problem(f"{_part(mesh, cells)} touches no other solid"))
    if errors:
        raise CaseError(*errors[: 4 * _MOST_LISTED])
    return warnings + (list(_voids(mesh)) or list(_cracks(mesh, regions)))


def _part(mesh: Mesh, cells: Integers) -> str:
    return f"the part of {mesh.materials[mesh.parts[cells[0]]]} {place(1000 * mesh.bounds(cells))},"


def _idle(name: str, regions: Sequence[Region]) -> Problem:
    for region in regions:
        if region.fill.name == name and not region.fill.solid:
            message = f'the environment "{name}" {place(region.bounds)}, touches no solid; extend it to a face'
            return Problem(message, region.key)
    return Problem(
        "touches no solid, since nothing in the geometry names it; place or remove it", f"environments.{name}"
    )


def _voids(mesh: Mesh) -> Iterator[Problem]:
    """A closed shell of adiabatic sides whose normals point inward."""
    cells, sides = np.nonzero(mesh.neighbours < 0)
    centres, normals, measures = mesh.facets(cells, sides)
    rows = [np.flatnonzero(sides == side) for side in range(len(mesh.sides))]
    corners = [mesh.corners[cells[each]][:, mesh.corners_of(side)] for side, each in enumerate(rows)]
    facets = np.concatenate([np.repeat(each, own.shape[1]) for each, own in zip(rows, corners, strict=True)])
    vertices = len(cells) + np.concatenate([own.ravel() for own in corners])
    shells = components(int(vertices.max()) + 1, facets, vertices)[: len(cells)]
    enclosed = -np.bincount(shells, ((centres - centres[0]) * normals).sum(axis=1) * measures) / mesh.dimension
    is_void = (enclosed > 0) & (np.bincount(shells, mesh.tags[cells, sides] != ADIABATIC) == 0)
    for shell in np.flatnonzero(is_void)[:_MOST_LISTED]:
        points = np.vstack(
            [mesh.corner_points(own[shells[each] == shell]) for each, own in zip(rows, corners, strict=True)]
        )
        where = place(1000 * np.array([points.min(axis=0), points.max(axis=0)]))
        yield Problem(f"an enclosed void {where}, passes no heat; fill it with a material or a cavity")
    if (more := is_void.sum() - _MOST_LISTED) > 0:
        yield Problem(f"there are {more} more enclosed voids")


def _cracks(mesh: Mesh, regions: Sequence[Region]) -> Iterator[Problem]:
    """An adiabatic side that just misses a solid or an environment."""
    if not regions:
        return
    bare = mesh.tags[mesh.neighbours < 0] == ADIABATIC
    beyond = owners(regions, beyond_open_sides(mesh, _CRACK)[bare])
    for index in np.unique(beyond[beyond != NOTHING])[:_MOST_LISTED]:
        faces = beyond_open_sides(mesh, 0)[bare][beyond == index]
        where = place(np.array([faces.min(axis=0), faces.max(axis=0)]))
        message = (
            f"a gap of under {_CRACK} mm beside it, about {where}, passes no heat; close it, or raise accuracy.snap"
        )
        yield Problem(message, regions[index].key)
