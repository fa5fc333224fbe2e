"""Air cavities in a mesh. The conductivity of each depends on its direction of heat flow and its wall temperatures."""

import math
from collections.abc import Iterator, Mapping, Sequence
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
from coldbridge.physics.media import Curve, Medium
from coldbridge.solving.layered import Chamber
from coldbridge.solving.model import Model

_SETTLED = 2e-5
"""The relative change in conductivity at which the iteration stops: a fiftieth of the default tolerance in 2D."""
_FREE_ITERATIONS, _MOST_ITERATIONS, _STIFFENING = 16, 100, 0.7
"""A cavity that conducts better turns the heat flux, which may turn it back. So after the free iterations, the share
by which its direction follows the flux shrinks by the stiffening each time. The numbers are a judgement."""
_DAMPING_EVERY = 8
"""After each so many iterations the steps in conductivity shrink, to 1/2, 1/3 and so on, since radiation overshoots."""
_SQUARE, _ROUGHLY_SQUARE, _FACING = math.cos(math.radians(0.1)), 0.999, 0.7
"""The cosines of 0.1°, 2.6° and 45°. Within these angles of a direction, a wall may set the direction of the box,
a cut plane ends the cavity in that direction, and a wall is a face of a bent layer rather than its end."""
_MAJORITY = 0.501
"""The share of the walls that must be square to a box for it to fit them: over half, by more than round-off."""
_AXIS_BIAS = 1e-6
"""A share of the walls that is counted along the axes. It outweighs round-off, so a round cavity takes the axes."""
_NO_GRADIENT = 1e-12
"""(K/m)². This much is added across the least depth, which so decides the direction only where no heat flows."""
_MIRROR_EMISSIVITY = 1e-9
"""This emissivity turns radiation off. The formulas divide by it, so it cannot be 0."""
_MOST_DIRECTIONS = 500
"""Only so many of the largest facets propose a direction, since each proposal is compared with every facet."""
_TABLE_MARGIN = 100.0
"""K. A table of conductivity reaches this far beyond the airs, since fluxes may drive the field beyond them."""
_EXTRUDED = 0.99
"""A cavity is an extrusion if it fills this share of its shadow times its length. The rest allows for chords."""


@dataclass(frozen=True)
class CavityBox:
    """The rectangle or box that stands for a cavity in the standards' formulas."""

    part: int
    bounds: Floats
    """The cavity's least and greatest corner, m."""
    frame: Floats
    """[direction, axis]: the unit vectors along the box's edges."""
    depths: Floats
    """The size in each direction, m."""
    breadths: Floats
    """The same, with what lies beyond a cut plane or a bend."""


@dataclass(frozen=True)
class SolvedCavity(Chamber):
    """A cavity of a mesh, measured along the direction in which most heat crosses it."""

    bounds: Floats
    """Its least and greatest corner, m."""
    direction: Floats


def cavity_boxes(
    mesh: Mesh, media: Sequence[Medium], layer_lengths: Mapping[int, float], mirrored: bool
) -> list[CavityBox]:
    """Fit a box to each cavity. If `mirrored`, one at an end of the model is half of one that the next panel shares."""
    cells, sides = _walls(mesh, [part for part, medium in enumerate(media) if medium.cavity])
    if not len(cells):
        return []
    _, normals, measures = mesh.facets(cells, sides)
    beyond, names = mesh.neighbours[cells, sides], np.array(mesh.materials)
    is_cut = (beyond < 0) & (mesh.tags[cells, sides] == ADIABATIC)
    is_division = (beyond >= 0) & (names[mesh.parts[beyond]] == names[mesh.parts[cells]])
    # A piece of a mesh may lack some of its parts.
    cells_of = dict(zip(np.unique(mesh.parts).tolist(), groups(mesh.parts), strict=True))
    boxes, volumes = [], mesh.measures
    for walls in groups(mesh.parts[cells]):
        part = int(mesh.parts[cells[walls[0]]])
        material, volume = media[part].cavity, volumes[cells_of[part]].sum()
        frame = np.eye(mesh.dimension) if material and material.depth_axis else _frame(normals[walls], measures[walls])
        depths = np.ptp(mesh.corner_points[mesh.corners[cells_of[part]].ravel()] @ frame.T, axis=0)
        if part in layer_lengths:
            # A run of a bent layer is as deep as its volume over the area of one face.
            is_face = (np.abs(normals[walls] @ frame[depths.argmin()]) > _FACING) & ~is_division[walls]
            if area := mesh.facets(cells[walls], sides[walls]).areas[is_face].sum():
                depths[depths.argmin()] = min(depths.min(), 2 * volume / area)
            breadths = np.where(depths > depths.min(), np.maximum(depths, layer_lengths[part]), depths)
        else:
            breadths = depths = _same_volume(depths, volume, measures[walls] @ np.abs(normals[walls] @ frame.T) / 2)
        cosines = normals[walls[is_cut[walls]]] @ frame.T
        cut_ends = 1 * (cosines > _ROUGHLY_SQUARE).any(axis=0) + (cosines < -_ROUGHLY_SQUARE).any(axis=0)
        breadths = breadths * np.array([1, 2 if mirrored else 1, np.inf])[cut_ends]
        boxes.append(CavityBox(part, mesh.bounds(cells_of[part]), frame, depths, breadths))
    return sorted(boxes, key=lambda box: tuple(box.bounds[0, ::-1].round(7)))


def _same_volume(sizes: Floats, volume: float, shadows: Floats) -> Floats:
    """Shrink a cavity's bounding box to its volume, and keep the box's proportions (ISO 10077-2).

    `shadows` are the cavity's projected areas along the box's edges. An extrusion keeps its length, as in 2D.
    """
    fullness, is_scaled = volume / (sizes * shadows), np.ones(len(sizes), bool)
    if len(sizes) == 3 and fullness.max() > _EXTRUDED:
        is_scaled[fullness.argmax()] = False
    return np.asarray(sizes * (volume / sizes.prod()) ** (is_scaled / is_scaled.sum()))


def _walls(mesh: Mesh, parts: Sequence[int]) -> tuple[Integers, ...]:
    """Return the cells, and their sides, that bound these parts."""
    beyond = np.where(mesh.neighbours < 0, -1, mesh.parts[mesh.neighbours])
    return np.nonzero((beyond != mesh.parts[:, None]) & np.isin(mesh.parts, parts)[:, None])


def _frame(normals: Floats, measures: Floats) -> Floats:
    """Return directions at right angles to each other, to which most of the walls are square."""
    if normals.shape[1] == 1:
        return np.eye(1)
    candidates = np.unique(normals[np.argsort(-measures)[:_MOST_DIRECTIONS]].round(9), axis=0)
    cosines = np.abs(candidates @ normals.T)
    if normals.shape[1] == 3:
        first = candidates[((cosines > _SQUARE) @ measures).argmax()]
        plane = np.linalg.svd(first[None])[2][1:]
        frame = np.vstack([first, _frame(normals @ plane.T, measures * (np.abs(normals @ first) < _SQUARE)) @ plane])
    else:
        votes = ((cosines > _SQUARE) | (cosines**2 < 1 - _SQUARE**2)) @ measures * np.linalg.norm(candidates, axis=1)
        turn = candidates[votes.argmax()] @ (1, 1j)
        if votes.max() <= _MAJORITY * measures.sum():
            # Walls at right angles agree in four times their angle. A round cavity's cancel, and any frame will do.
            turn = (measures @ (normals @ (1, 1j)) ** 4 + _AXIS_BIAS * measures.sum()) ** 0.25
        frame = np.array([[turn.real, turn.imag], [-turn.imag, turn.real]]) / abs(turn)
    return np.asarray(frame * np.sign(frame[range(len(frame)), np.abs(frame).argmax(axis=1)])[:, None])


def solve_with_cavities(
    space: Space, physics: Physics, boxes: Sequence[CavityBox], is_trial: bool = False
) -> tuple[Steady, list[SolvedCavity]]:
    """Solve the steady state by fixed-point iteration, until each cavity conducts as its own temperatures say."""
    weights = [np.zeros_like(box.depths) for box in boxes]
    for iteration in range(_MOST_ITERATIONS):
        steady = solve_steady(System(space, physics), is_trial=is_trial)
        cavities, media, change = [], list(physics.media), 0.0
        follows = 1.0 if iteration < _FREE_ITERATIONS else _STIFFENING ** (iteration - _FREE_ITERATIONS + 2)
        for box, shares, (gradient, walls) in zip(boxes, weights, _gradients_and_walls(steady, boxes), strict=True):
            medium = media[box.part]
            assert medium.cavity
            if axis := medium.cavity.depth_axis:
                gradient = np.eye(len(gradient))[min("xyz".index(axis), len(gradient) - 1)]
            shares[:] = follows * _direction_weights(gradient, box.depths) + (1 - follows) * shares
            options = [
                Cavity(depth, float(np.delete(box.breadths, index).min(initial=np.inf)), tuple(walls[index].tolist()))
                for index, depth in enumerate(box.depths.tolist())
            ]
            target = math.exp(shares @ np.log([conductivity(medium.cavity, option) for option in options]))
            now = medium.conductivity[0]
            media[box.part] = medium.with_conductivity(now + (target - now) / (1 + iteration // _DAMPING_EVERY))
            change = max(change, abs(target / now - 1))
            main = shares.argmax()
            cavities.append(SolvedCavity(box.part, medium.name, options[main], False, box.bounds, box.frame[main]))
        if change < _SETTLED:
            return steady, cavities
        physics = replace(physics, media=tuple(media))
    raise SolveError("the cavities' conductivities did not settle")


def _direction_weights(gradient: Floats, depths: Floats) -> Floats:
    """Weight each direction: fully within 30° of the heat flux, not at all beyond 60°, and with no jump in between.

    With no flux, the cavity is taken across its least depth.
    """
    squares = gradient**2 + _NO_GRADIENT * (np.arange(len(depths)) == depths.argmin())
    weights = np.clip(2 * squares / squares.sum() - 0.5, 0, 1)
    return np.asarray(weights / weights.sum())


def _gradients_and_walls(steady: Steady, boxes: Sequence[CavityBox]) -> Iterator[tuple[Floats, Floats]]:
    """Yield, for each box and by direction, the mean gradient in K/m and the temperatures of the two walls in °C.

    The mean gradient is ∮ T·n dA over the volume of the box. A wall's temperature is its mean by projected area.
    """
    if not boxes:
        return
    space, mesh = steady.system.space, steady.system.space.mesh
    cells, sides = _walls(mesh, [box.part for box in boxes])
    _, normals, measures = mesh.facets(cells, sides)
    is_wall, means = np.zeros(mesh.tags.shape, bool), np.zeros(mesh.tags.shape)
    is_wall[cells, sides] = True
    for facets in space.facets(is_wall):
        integrals = (steady.field[facets.nodes] * facets.weights).sum(axis=1)
        means[facets.cells, space.cell.sides.index(facets.side)] = integrals / facets.areas
    means = means[cells, sides]
    walls_of = {mesh.parts[cells[walls[0]]]: walls for walls in groups(mesh.parts[cells])}
    for box in boxes:
        walls = walls_of[box.part]
        projected = box.frame @ normals[walls].T * measures[walls]
        areas = np.maximum([-projected, projected], 0)
        yield projected @ means[walls] / box.depths.prod(), (areas @ means[walls] / areas.sum(axis=2)).T


def with_radiation_tables(physics: Physics, model: Model, chambers: Sequence[Chamber]) -> Physics:
    """Let the cavities' radiation follow the temperature through a hot run. Their convection stays the steady one.

    Across a layer the integral of 4·E·σ·T³ is E·σ·(T₁⁴ − T₂⁴), so a table of conductivity gives grey radiation exactly.
    """
    if not model.is_hot:
        return physics
    media, (low, high) = list(physics.media), model.extremes
    temperatures = np.linspace(max(low - _TABLE_MARGIN, -270), high + _TABLE_MARGIN, 200)
    for chamber in chambers:
        material = model.materials[chamber.material]
        if material.design_temperature is None and not chamber.is_vented:
            mirror = material.model_copy(update={"emissivity": _MIRROR_EMISSIVITY})
            isothermal = [replace(chamber.cavity, walls=(wall, wall)) for wall in temperatures.tolist()]
            radiation = [conductivity(material, cavity) - conductivity(mirror, cavity) for cavity in isothermal]
            curve = Curve(temperatures, conductivity(mirror, chamber.cavity) + np.array(radiation))
            media[chamber.part] = replace(media[chamber.part], conductivity_curve=curve)
    return physics if tuple(media) == physics.media else replace(physics, media=tuple(media))
