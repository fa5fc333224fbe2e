"""How a coupling, and the coldest point of a face, hang on each conductivity and film.

With a(u, v) the energy product, a coupling is −a(u₁, u₂) of two unit fields. It is stationary in both, so its
derivative by ln λ is just that material's part of the product. A temperature's derivative is −a(z, T) likewise,
where z answers a unit load at the point: the adjoint, for one more solve.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import COARSE_ORDER
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.problem import Physics
from coldbridge.fem.steady import Steady, solve_steady

_ADJOINT_TOLERANCE = 1e-2
"""Of an iteration. On cladding in 3D it leaves a thousandth of the greatest slope."""
_NUDGE = 1e-3


def slopes(steady: Steady, warm: Sequence[int], cold: int, face: int | None) -> tuple[Floats, Floats]:
    """Of a linear model: ∂ ln L and ∂T by the logarithm of each part's λ, each environment's film, and the contacts.

    The environments are given by their numbers. T is the least on `face`.
    """
    system, physics = steady.system, steady.system.physics
    airs = np.eye(len(physics.conditions))
    of_warm = (
        steady.unit_solutions[:, [physics.airs.index(own) for own in warm]].sum(axis=1),
        airs[list(warm)].sum(axis=0),
    )
    of_coupling = _products(system, of_warm, (steady.unit_solutions[:, physics.airs.index(cold)], airs[cold]))
    of_coupling /= of_coupling.sum()
    if face is None or not len(system.boundary.free):
        return of_coupling, 0 * of_coupling
    spot, load, adjoint = system.boundary.readable_faces[face].lowest(steady.field), *np.zeros((2, system.space.size))
    load[spot.nodes] = spot.weights
    if np.abs(load[system.boundary.free]).max() > 1e-9:
        adjoint[system.boundary.free] = system.solvers.for_shift()(
            load[system.boundary.free], tolerance=_ADJOINT_TOLERANCE
        )
    means = physics.means[: len(physics.airs)] @ airs[physics.airs]
    return of_coupling, -_products(system, (adjoint, 0 * means), (steady.field, means))


def _products(system: System, one: tuple[Floats, Floats], other: tuple[Floats, Floats]) -> Floats:
    """The terms of a(u, v), for two fields that each come with the values of their airs."""
    space, (u, u_airs), (v, v_airs) = system.space, one, other
    u, v, boundary = u[:, None], v[:, None], system.boundary
    of_cells = space.products(space.in_cells(u), space.in_cells(v), system.matrices.conductivity)
    of_films = np.zeros(len(u_airs))
    for facets in space.boundary:
        airs = boundary.environments[facets.tags]
        products = facets.products(
            u[facets.nodes] - u_airs[airs, None, None], v[facets.nodes] - v_airs[airs, None, None]
        )
        np.add.at(of_films, airs, boundary.films[facets.tags] * products)
    of_parts = np.bincount(space.mesh.parts, of_cells, len(system.physics.media))
    return np.array([*of_parts, *of_films, system.matrices.contact_products(u, v).sum()])


def slopes_by_differences(steady: Steady, warm: Sequence[int], face: int | None) -> tuple[Floats, Floats]:
    """The same where tables or radiation leave no superposition, for the heat flow from the warm airs in place of L.

    Each takes a solve with elements of the lower order. Like parts are nudged together, and counted with the first.
    """
    physics, space = steady.system.physics, Space(steady.system.space.mesh, COARSE_ORDER)
    base = solve_steady(System(space, physics))
    spot = base.system.boundary.readable_faces[face or 0].lowest(base.field)

    def changes(physics: Physics) -> tuple[float, float]:
        balance = Balance(System(space, physics))
        field = balance.solve(0, 0, None, base.field)
        flow = balance.heat_flows(field, None)[list(warm)].sum() / base.heat_flows[list(warm)].sum()
        return (flow - 1) / _NUDGE, float(spot.read(field - base.field)) / _NUDGE * (face is not None)

    found, names, more = [], [medium.name for medium in physics.media], 1 + _NUDGE
    for part, name in enumerate(names):
        media = tuple(medium.scaled(more) if medium.name == name else medium for medium in physics.media)
        found.append((0.0, 0.0) if name in names[:part] else changes(replace(physics, media=media)))
    for index in range(len(physics.conditions)):
        films = [
            replace(own, coefficient=more * own.coefficient) if own.environment == index else own
            for own in physics.films
        ]
        found.append(changes(replace(physics, films=tuple(films))))
    resistances = tuple(resistance / more for resistance in physics.contact_resistances)
    found.append(changes(replace(physics, contact_resistances=resistances)) if resistances else (0, 0))
    return np.array(found)[:, 0], np.array(found)[:, 1]
