"""Air cavities in a mesh: each has its own direction and wall temperatures, so its conductivity is iterated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import SolveError
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.system import System
from coldbridge.fem.problem import Physics
from coldbridge.fem.steady import Steady, solve_steady
from coldbridge.meshing.mesh import ADIABATIC, Mesh, groups
from coldbridge.physics.cavities import Cavity, conductivity
from coldbridge.physics.media import Medium
from coldbridge.solving.layered import Chamber

_SETTLED = 2e-5
_FREE_ITERATIONS, _MOST_ITERATIONS = 16, 100
_SQUARE = math.cos(math.radians(0.1))


@dataclass(frozen=True)
class Shape:
    """A cavity as a box."""

    part: int
    bounds: Floats
    """Its least and greatest corner, m."""
    frame: Floats
    """[direction, axis]: along the box's edges."""
    depths: Floats
    """Along each of these, m."""
    breadths: Floats
    """The same, with what lies beyond a cut plane or a bend."""


@dataclass(frozen=True)
class FoundCavity(Chamber):
    """One chamber, along the direction in which most heat crosses it."""

    bounds: Floats
    """Its least and greatest corner, m."""
    direction: Floats


def shapes_of(mesh: Mesh, media: Sequence[Medium], layer_lengths: Mapping[int, float], mirrored: bool) -> list[Shape]:
    """With `mirrored`, a cavity at an end of the model is the half of one that goes on in the next panel."""
    cells, sides = _walls(mesh, [part for part, medium in enumerate(media) if medium.cavity])
    if not len(cells):
        return []
    _, normals, measures = mesh.facets(cells, sides)
    beyond, names = mesh.neighbours[cells, sides], np.array(mesh.materials)
    is_cut = (beyond < 0) & (mesh.tags[cells, sides] == ADIABATIC)
    is_border = (beyond >= 0) & (names[mesh.parts[beyond]] == names[mesh.parts[cells]])
    shapes, of_parts, true_measures = [], groups(mesh.parts), mesh.true_measures
    for rows in groups(mesh.parts[cells]):
        part = int(mesh.parts[cells[rows[0]]])
        material, own = media[part].cavity, of_parts[part]
        frame = np.eye(mesh.dimension) if material and material.depth_axis else _frame(normals[rows], measures[rows])
        depths = np.ptp(mesh.corner_points(mesh.corners[own]) @ frame.T, axis=0)
        if part in layer_lengths:
            is_face = (np.abs(normals[rows] @ frame[depths.argmin()]) > 0.7) & ~is_border[rows]
            if faces := mesh.areas(cells[rows], sides[rows])[is_face].sum():
                depths[depths.argmin()] = min(depths.min(), 2 * true_measures[own].sum() / faces)
            breadths = np.where(depths > depths.min(), np.maximum(depths, layer_lengths[part]), depths)
        else:
            # Any other shape counts as the rectangle with its area and its bounding box's aspect.
            breadths = depths = depths * math.sqrt(true_measures[own].sum() / depths.prod())
        facing = normals[rows[is_cut[rows]]] @ frame.T
        ends = 1 * (facing > 0.999).any(axis=0) + (facing < -0.999).any(axis=0)
        breadths = breadths * np.array([1, 2 if mirrored else 1, np.inf])[ends]
        shapes.append(Shape(part, mesh.bounds(own), frame, depths, breadths))
    return sorted(shapes, key=lambda shape: tuple(shape.bounds[0, ::-1].round(7)))


def _walls(mesh: Mesh, parts: Sequence[int]) -> tuple[Integers, Integers]:
    """Cells and their sides."""
    beyond = np.where(mesh.neighbours < 0, -1, mesh.parts[mesh.neighbours])
    cells, sides = np.nonzero((beyond != mesh.parts[:, None]) & np.isin(mesh.parts, parts)[:, None])
    return cells, sides


def _frame(normals: Floats, measures: Floats) -> Floats:
    """Directions at right angles, to which most of the walls are square."""
    if normals.shape[1] == 1:
        return np.eye(1)
    candidates = np.unique(normals[np.argsort(-measures)[:500]].round(9), axis=0)
    cosines = np.abs(candidates @ normals.T)
    if normals.shape[1] == 3:
        first = candidates[((cosines > _SQUARE) @ measures).argmax()]
        plane = np.linalg.svd(first[None])[2][1:]
        frame = np.vstack([first, _frame(normals @ plane.T, measures * (np.abs(normals @ first) < _SQUARE)) @ plane])
    else:
        square = ((cosines > _SQUARE) | (cosines**2 < 1 - _SQUARE**2)) @ measures * np.linalg.norm(candidates, axis=1)
        way = candidates[square.argmax()] @ (1, 1j)
        if square.max() <= 0.501 * measures.sum():
            # Walls at right angles agree in four times their angle. A round cavity's cancel, and any frame will do.
            way = (measures @ (normals @ (1, 1j)) ** 4 + 1e-6 * measures.sum()) ** 0.25
        frame = np.array([[way.real, way.imag], [-way.imag, way.real]]) / abs(way)
    return np.asarray(frame * np.sign(frame[range(len(frame)), np.abs(frame).argmax(axis=1)])[:, None])


def settle(
    space: Space, physics: Physics, shapes: Sequence[Shape], is_trial: bool = False
) -> tuple[Steady, list[FoundCavity]]:
    """The steady state whose cavities conduct as its own temperatures say."""
    directions: dict[int, Floats] = {}
    for iteration in range(_MOST_ITERATIONS):
        steady = solve_steady(System(space, physics), is_trial=is_trial)
        found, media, change = [], list(physics.media), 0.0
        for shape, (gradient, walls) in zip(shapes, _measured(steady, shapes), strict=True):
            medium = media[shape.part]
            assert medium.cavity
            if axis := medium.cavity.depth_axis:
                gradient = np.eye(len(gradient))[min("xyz".index(axis), len(gradient) - 1)]
            # A cavity that conducts better turns the flux, which may turn it back; so its direction grows stiff.
            pull = 1.0 if iteration < _FREE_ITERATIONS else 0.7 ** (iteration - _FREE_ITERATIONS + 2)
            weights = pull * _weights(gradient, shape.depths) + (1 - pull) * directions.get(shape.part, 0)
            directions[shape.part] = weights
            ways = [
                Cavity(depth, float(np.delete(shape.breadths, way).min(initial=np.inf)), tuple(walls[way].tolist()))
                for way, depth in enumerate(shape.depths.tolist())
            ]
            wanted = math.exp(weights @ np.log([conductivity(medium.cavity, way) for way in ways]))
            now = medium.conductivity[0]
            media[shape.part] = medium.with_conductivity(now + (wanted - now) / (1 + iteration // 8))
            change = max(change, abs(wanted / now - 1))
            found.append(
                FoundCavity(
                    shape.part, medium.name, ways[weights.argmax()], False, shape.bounds, shape.frame[weights.argmax()]
                )
            )
        if change < _SETTLED:
            return steady, found
        physics = replace(physics, media=tuple(media))
    raise SolveError("the cavities' conductivities did not settle")


def _weights(gradient: Floats, depths: Floats) -> Floats:
    """Of each direction: all within 30° of the heat flux, none past 60°, and between them no jump to iterate across.

    With no flux the cavity is taken across its least depth.
    """
    squares = gradient**2 + 1e-12 * (np.arange(len(depths)) == depths.argmin())
    weights = np.clip(2 * squares / squares.sum() - 0.5, 0, 1)
    return np.asarray(weights / weights.sum())


def _measured(steady: Steady, shapes: Sequence[Shape]) -> list[tuple[Floats, Floats]]:
    """Along each direction of each shape: the mean gradient, K/m, and the temperatures of the two walls, °C.

    The gradient is ∮ T n over the volume. A wall's temperature is its mean by projected area.
    """
    space = steady.system.space
    if not shapes:
        return []
    cells, sides = _walls(space.mesh, [shape.part for shape in shapes])
    _, normals, measures = space.mesh.facets(cells, sides)
    weights = np.zeros((len(space.mesh.sides), space.nodes.shape[1]))
    for row, side in zip(weights, space.cell.sides, strict=True):
        row[side.nodes] = side.mass.sum(axis=1)
    means = (steady.field[space.nodes[cells]] * weights[sides]).sum(axis=1)
    of_parts, found = {space.mesh.parts[cells[rows[0]]]: rows for rows in groups(space.mesh.parts[cells])}, []
    for shape in shapes:
        rows = of_parts[shape.part]
        facing = shape.frame @ normals[rows].T * measures[rows]
        walls = [own @ means[rows] / own.sum(axis=1) for own in (np.maximum(-facing, 0), np.maximum(facing, 0))]
        found.append((facing @ means[rows] / shape.depths.prod(), np.transpose(walls)))
    return found
