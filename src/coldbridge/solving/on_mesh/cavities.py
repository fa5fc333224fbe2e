"""Air cavities in a mesh: each has its own size and wall temperatures, so its conductivity is iterated."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError
from coldbridge.fem.problem import Physics
from coldbridge.fem.space import Space
from coldbridge.fem.steady import Steady, solve_steady
from coldbridge.fem.system import System
from coldbridge.meshing.mesh import Mesh, groups
from coldbridge.physics.cavities import Cavity, conductivity

_SETTLED = 2e-5
_MOST_ITERATIONS = 100


@dataclass(frozen=True)
class FoundCavity:
    """One connected cavity."""

    part: int
    bounds: Floats
    """Its least and greatest corner, m."""
    cavity: Cavity


def separated(mesh: Mesh, names: Collection[str]) -> Mesh:
    """Give each connected piece of these materials a part of its own."""
    is_cavity = np.isin(mesh.materials, list(names))[mesh.parts]
    if not is_cavity.any():
        return mesh
    labels = np.where(is_cavity, len(mesh.materials) + mesh.pieces(mesh.parts), mesh.parts)
    _, first, parts = np.unique(labels, return_index=True, return_inverse=True)
    return replace(mesh, parts=parts, materials=tuple(mesh.materials[part] for part in mesh.parts[first]))


def settle(space: Space, physics: Physics, mirrored: bool) -> tuple[Steady, list[FoundCavity]]:
    """The steady state whose cavities conduct as its own temperatures say.

    With `mirrored`, a cavity at either end of x is the half of one that goes on in the next panel.
    """
    for iteration in range(_MOST_ITERATIONS):
        steady = solve_steady(System(space, physics))
        found, media, change = _cavities(steady, mirrored), list(physics.media), 0.0
        for own in found:
            medium = media[own.part]
            assert medium.cavity
            now, wanted = medium.conductivity[0], conductivity(medium.cavity, own.cavity)
            media[own.part] = medium.with_conductivity(now + (wanted - now) / (1 + iteration // 8))
            change = max(change, abs(wanted / now - 1))
        if change < _SETTLED:
            return steady, found
        physics = replace(physics, media=tuple(media))
    raise SolveError("the cavities' conductivities did not settle")


def _cavities(steady: Steady, mirrored: bool) -> list[FoundCavity]:
    space, media = steady.system.space, steady.system.physics.media
    mesh = space.mesh
    if not any(medium.cavity for medium in media):
        return []
    axes = np.array(
        [min("xyz".index(own.cavity.depth_axis), mesh.dimension - 1) if own.cavity else -1 for own in media]
    )
    walls = _wall_temperatures(steady, axes)
    ends, found = mesh.bounds()[:, 0], []
    for part, cells in enumerate(groups(mesh.parts)):
        if (axis := axes[part]) >= 0:
            bounds = mesh.bounds(cells)
            size = np.ptp(bounds, axis=0)
            # Any other shape counts as the rectangle with its area and its bounding box's aspect.
            scale = math.sqrt(mesh.measures[cells].sum() / size.prod())
            size[0] *= 2 if mirrored and (bounds[:, 0] == ends).sum() == 1 else 1
            breadth = float(np.delete(size, axis).min(initial=np.inf))
            found.append(
                FoundCavity(part, bounds, Cavity(scale * size[axis], scale * breadth, tuple(walls[part].tolist())))
            )
    return sorted(found, key=lambda cavity: tuple(cavity.bounds[0, ::-1].round(7)))


def _wall_temperatures(steady: Steady, axes: np.ndarray) -> Floats:
    """[part, 2]: the means over the walls that face each way along the part's axis, by projected area."""
    space = steady.system.space
    mesh = space.mesh
    beyond = np.where(mesh.neighbours < 0, -1, mesh.parts[mesh.neighbours])
    cells, sides = np.nonzero((beyond != mesh.parts[:, None]) & (axes[mesh.parts] >= 0)[:, None])
    _, normals, measures = mesh.facets(cells, sides)
    facing = normals[np.arange(len(cells)), axes[mesh.parts[cells]]] * measures
    weights = np.zeros((len(mesh.sides), space.nodes.shape[1]))
    for row, side in zip(weights, space.cell.sides, strict=True):
        row[side.nodes] = side.mass.sum(axis=1)
    means = (steady.field[space.nodes[cells]] * weights[sides]).sum(axis=1)
    wall = 2 * mesh.parts[cells] + (facing > 0)
    total, area = (np.bincount(wall, terms, 2 * len(axes)) for terms in (np.abs(facing) * means, np.abs(facing)))
    return np.asarray((total / np.maximum(area, 1e-300)).reshape(-1, 2))
