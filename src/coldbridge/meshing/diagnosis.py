"""Faults of a geometry that show on its mesh: loose parts, voids, cracks and idle environments."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions import NOTHING, Region, owners
from coldbridge.meshing.building import beyond_open_sides
from coldbridge.meshing.mesh import ADIABATIC, Mesh, components, groups
from coldbridge.words import say, say_counted

_CRACK = 0.25
"""A gap narrower than this, mm, is more likely a slip than a design."""
_MOST_LISTED = 5


def place(bounds: Floats) -> str:
    """Position and size in words, from the least and greatest corner in mm."""
    centre = ", ".join(f"{along:z.6g}" for along in bounds.mean(axis=0).round(6))
    size = " × ".join(f"{extent:.4g}" for extent in np.ptp(bounds, axis=0).round(6))
    return say("at ({0}) mm, {1} mm in size", centre, size)


def diagnose(
    mesh: Mesh, regions: Sequence[Region], environments: Collection[str], anchors: Collection[str]
) -> list[Problem]:
    """Raise for what cannot be solved, and give the rest as warnings. `anchors` have a temperature."""
    touched = {mesh.surfaces[tag] for tag in np.unique(mesh.tags) if tag != ADIABATIC}
    names = {fill.name for fill in touched}
    errors = [_idle(name, regions) for name in environments if name not in names]
    warnings = [
        Problem(say("has no effect: this environment region, {0}, touches no solid", place(region.bounds)), region.key)
        for region in regions
        if not region.fill.solid and region.fill not in touched
    ]
    anchored = np.array([*(fill.name in anchors for fill in mesh.surfaces), False])[mesh.tags]
    parts = sorted(groups(mesh.pieces(np.zeros(len(mesh.cells), int))), key=lambda cells: -mesh.measures[cells].sum())
    for rank, cells in enumerate(parts):
        part = mesh.materials[mesh.parts[cells[0]]], place(1000 * mesh.bounds(cells))
        if not anchored[cells].any() and (len(parts) > 1 or not errors):
            errors.append(
                Problem(say("the part of {0} {1}, touches nothing that has a temperature; join or remove it", *part))
            )
        elif 0 < rank <= _MOST_LISTED:
            warnings.append(Problem(say("the part of {0} {1}, touches no other solid", *part)))
    if errors:
        raise CaseError(*errors[: 4 * _MOST_LISTED])
    return warnings + (list(_voids(mesh)) or list(_cracks(mesh, regions)))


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
    corners = [mesh.corners[cells[on_side]][:, mesh.corners_of(side)] for side, on_side in enumerate(rows)]
    facets = np.concatenate([np.repeat(on_side, own.shape[1]) for on_side, own in zip(rows, corners, strict=True)])
    vertices = len(cells) + np.concatenate([own.ravel() for own in corners])
    shells = components(int(vertices.max()) + 1, facets, vertices)[: len(cells)]
    enclosed = -np.bincount(shells, ((centres - centres[0]) * normals).sum(axis=1) * measures) / mesh.dimension
    is_void = (enclosed > 0) & (np.bincount(shells, mesh.tags[cells, sides] != ADIABATIC) == 0)
    for shell in np.flatnonzero(is_void)[:_MOST_LISTED]:
        points = np.vstack(
            [mesh.corner_points(own[shells[on_side] == shell]) for on_side, own in zip(rows, corners, strict=True)]
        )
        where = place(1000 * np.array([points.min(axis=0), points.max(axis=0)]))
        yield Problem(say("an enclosed void {0}, passes no heat; fill it with a material or a cavity", where))
    if (more := is_void.sum() - _MOST_LISTED) > 0:
        yield Problem(say_counted("there is {0} more enclosed void", "there are {0} more enclosed voids", int(more)))


def _cracks(mesh: Mesh, regions: Sequence[Region]) -> Iterator[Problem]:
    """An adiabatic side that just misses a solid or an environment."""
    if not regions:
        return
    bare = mesh.tags[mesh.neighbours < 0] == ADIABATIC
    beyond = owners(regions, beyond_open_sides(mesh, _CRACK)[bare])
    for index in np.unique(beyond[beyond != NOTHING])[:_MOST_LISTED]:
        faces = beyond_open_sides(mesh, 0)[bare][beyond == index]
        where = place(np.array([faces.min(axis=0), faces.max(axis=0)]))
        message = say(
            "a gap of under {0} mm beside it, about {1}, passes no heat; close it, or raise accuracy.snap",
            _CRACK,
            where,
        )
        yield Problem(message, regions[index].key)
