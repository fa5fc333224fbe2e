"""The sensitivity of a thermal coupling coefficient, and of a face's coldest point, to each conductivity and film.

Let a(u, v) = ∫ λ∇u·∇v + ∮ h·(u − u_air)(v − v_air) + ∮ [u][v]/R be the energy product. A coupling is L = −a(u₁, u₂),
with the unit solutions of its two airs. L is stationary in both, so ∂L/∂ln λ is just that material's term of the sum.
Likewise the derivative of a temperature is a term of −a(z, T), where z is the response to a unit load at the point.
That is the adjoint method, and it costs one more solve.

Both functions return ∂ln L/∂ln p, and ∂T/∂ln p in K. The parameters p are each part's λ, then each environment's h,
and last the conductance of all contacts. Environments are given by their numbers, and T is the least on `face`.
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

_ADJOINT_TOLERANCE = 2e-3
"""The relative tolerance of the adjoint solve.

Where a sloping steel sheet is sheared into foam, 1e-2 leaves an error of 5 % in the greatest derivative.
"""
_LEAST_WEIGHT = 1e-9
"""A point in which no free node has a greater weight lies on a fixed surface, so its temperature does not change."""
_STEP = 1e-3
"""The relative change for a forward difference. That gives three digits, and stays far above the error of a solve."""


def adjoint_sensitivities(steady: Steady, warm: Sequence[int], cold: int, face: int | None) -> tuple[Floats, Floats]:
    """Differentiate a linear model by the adjoint method."""
    system, physics = steady.system, steady.system.physics
    # Each field is followed by the temperatures of its environments.
    units = np.vstack([steady.unit_solutions[:, : len(physics.airs)], np.eye(len(physics.conditions))[:, physics.airs]])
    of_coupling = _energy_terms(system, units @ np.isin(physics.airs, warm), units[:, physics.airs.index(cold)])
    of_coupling /= of_coupling.sum()
    if face is None or not len(system.boundary.free):
        return of_coupling, 0 * of_coupling
    spot = system.boundary.readable_faces[face].lowest(steady.field)
    load, adjoint = np.bincount(spot.nodes, spot.weights, system.space.size).astype(float), np.zeros(len(units))
    if np.abs(load[system.boundary.free]).max() > _LEAST_WEIGHT:
        adjoint[: len(load)] = system.solve_homogeneous(load, _ADJOINT_TOLERANCE)
    field = np.append(steady.field, units[len(load) :] @ physics.air_temperatures)
    return of_coupling, -_energy_terms(system, adjoint, field)


def _energy_terms(system: System, first: Floats, second: Floats) -> Floats:
    """Return each parameter's term of a(u, v), for two fields that are followed by their environments' values."""
    space, boundary, u, v = system.space, system.boundary, first[:, None], second[:, None]
    in_cells = space.products(space.in_cells(u), space.in_cells(v), system.matrices.conductivity)
    in_films = np.zeros(len(boundary.faces))
    for facets in space.boundary:
        environments = boundary.environments[facets.tags]
        drops = (field[facets.nodes] - field[space.size + environments, None] for field in (u, v))
        np.add.at(in_films, environments, boundary.films[facets.tags] * facets.products(*drops))
    in_parts = np.bincount(space.mesh.parts, in_cells, len(system.physics.media))
    return np.array([*in_parts, *in_films, system.matrices.contact_products(u, v).sum()])


def difference_sensitivities(steady: Steady, warm: Sequence[int], face: int | None) -> tuple[Floats, Floats]:
    """Differentiate a nonlinear model by forward differences. The heat flow from the warm airs takes the place of L.

    Each difference takes a solve of the lower order. Parts of one material change together, and count with the first.
    """
    physics, space = steady.system.physics, Space(steady.system.space.mesh, COARSE_ORDER)
    base = solve_steady(System(space, physics))
    spot = base.system.boundary.readable_faces[face or 0].lowest(base.field)

    def differentiate(changed: Physics) -> tuple[float, float]:
        balance = Balance(System(space, changed))
        field = balance.solve(0, 0, None, base.field)
        ratio = balance.heat_flows(field, None)[list(warm)].sum() / base.heat_flows[list(warm)].sum()
        return (ratio - 1) / _STEP, 0 if face is None else float(spot.read(field - base.field)) / _STEP

    rows, names, factor = [], [medium.name for medium in physics.media], 1 + _STEP
    for part, name in enumerate(names):
        media = tuple(medium.scaled(factor) if medium.name == name else medium for medium in physics.media)
        rows.append((0.0, 0.0) if name in names[:part] else differentiate(replace(physics, media=media)))
    for index in range(len(physics.conditions)):
        films = tuple(film.scaled(factor) if film.environment == index else film for film in physics.films)
        rows.append(differentiate(replace(physics, films=films)))
    resistances = tuple(resistance / factor for resistance in physics.contact_resistances)
    rows.append(differentiate(replace(physics, contact_resistances=resistances)) if resistances else (0, 0))
    return np.array(rows)[:, 0], np.array(rows)[:, 1]
