"""The figures of the steady state: heat flows, surface temperatures, U and f_Rsi, with ψ and χ from `bridges`."""

from typing import TYPE_CHECKING

import numpy as np

from coldbridge.assessment.accuracy import range_figures, sensitivity_figures, steady_error
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.bridges.transmittances import bridge_figures, joint_figures, psi_and_chi
from coldbridge.case.shapes import SIDES
from coldbridge.fem.readings import Readings
from coldbridge.physics.moisture import critical_temperature, highest_humidity
from coldbridge.physics.sides import Sides
from coldbridge.results.steady import Cavity, Clear, MeshSize, Steady, Surface

if TYPE_CHECKING:
    from coldbridge.solving.on_mesh.steady import SteadyResult

_BALANCED, _LEAST_DROP = 1e-4, 1e-6
"""Two heat flows balance if they agree to this share, a tenth of the default tolerance in 2D.
A temperature drop of less than this many K is round-off."""


def steady_figures(solution: ComparedSolution) -> Steady:
    readings, result = solution.readings, solution.on_mesh
    module, bowing = solution.model.geometry.module, solution.model.geometry.bowing
    bridge = bridge_figures(solution)
    psi, chi = psi_and_chi(solution, bridge)
    return Steady(
        environments={name: _surface(solution, name) for name in solution.model.conditions},
        coupling=readings.coupling,
        u_value=readings.u_value,
        resistance=readings.resistance,
        effective_conductivity=_effective_conductivity(readings),
        clear=_clear(solution.clear) if solution.clear else None,
        psi=psi.value,
        joint=None if len(solution.model.sides.airs) > 2 else joint_figures(solution),
        chi=chi.value,
        fasteners=module.fasteners if module and chi.value is not None else None,
        bridge=bridge,
        probes=readings.probes,
        bow=bowing.bow(*(readings.surfaces[side].mean for side in SIDES)) if bowing else None,
        sensitivity=sensitivity_figures(solution),
        ranges=range_figures(solution, psi, chi),
        error=steady_error(solution, psi.error, chi.error),
        mesh=_mesh(result) if result else None,
        cavities=_cavities(result) if result else None,
    )


def temperature_factor(sides: Sides, readings: Readings, name: str) -> float:
    """Return f_Rsi = (θ_si − θ_e)/(θ_i − θ_e) of ISO 10211, at a side's coldest point and against the coldest air.

    Sun and sources are left out of θ_si, since they would make it look better.
    """
    coldest = min(sides.airs.values())
    return float(np.clip((readings.surfaces[name].lowest_from_airs - coldest) / (sides.airs[name] - coldest), 0, 1))


def _surface(solution: ComparedSolution, name: str) -> Surface:
    sides, surface, condition = solution.model.sides, solution.readings.surfaces[name], solution.model.conditions[name]
    is_judged = name in sides.judged
    result = solution.on_mesh
    return Surface(
        heat_flow=surface.heat_flow,
        min_surface_temperature=surface.lowest,
        max_surface_temperature=surface.highest,
        mean_surface_temperature=surface.mean,
        coldest_at=surface.coldest_at.round(4),
        area=surface.area,
        weighting_factors=surface.weights or None,
        temperature_factor=temperature_factor(sides, solution.readings, name) if is_judged else None,
        max_dry_humidity=min(100.0, highest_humidity(condition.air, surface.lowest, 100)) if is_judged else None,
        dew_point=critical_temperature(condition.air, condition.humidity.mean, 100) if condition.humidity else None,
        colder_at_strands=result.colder_at_strands(name, solution.model.materials) if result and is_judged else None,
    )


def _effective_conductivity(readings: Readings) -> float | None:
    """Return λ = q·d/ΔT, W/(m·K), if both faces are plane and all the heat that enters one leaves the other."""
    if not (flat := readings.flat) or not flat.depth:
        return None
    first, second = (readings.surfaces[side] for side in flat.sides)
    if not first.heat_flow or not np.isclose(first.heat_flow, -(second.heat_flow or 0), rtol=_BALANCED, atol=0):
        return None
    drop = first.mean - second.mean
    return first.heat_flow / flat.area * flat.depth / drop if abs(drop) > _LEAST_DROP else None


def _clear(clear: Readings) -> Clear:
    lowest = {name: surface.lowest for name, surface in clear.surfaces.items()}
    return Clear(u_value=clear.u_value, resistance=clear.resistance, surface_temperatures=lowest)


def _mesh(result: "SteadyResult") -> MeshSize:
    space = result.steady.system.space
    return MeshSize(
        cell_type=space.mesh.cell_type,
        cells=len(space.mesh.cells),
        order=space.cell.order,
        unknowns=space.size,
        refinements=result.estimate.refinements if result.estimate else 0,
    )


def _cavities(result: "SteadyResult") -> list[Cavity]:
    return [
        Cavity(
            material=chamber.material,
            at=1000 * chamber.bounds.mean(axis=0),
            direction=chamber.direction.round(9) + 0.0,  # no negative zero
            depth=1000 * chamber.cavity.depth,
            breadth=1000 * chamber.cavity.breadth,
            wall_temperatures=chamber.cavity.walls,
            conductivity=result.meshed.physics.media[chamber.part].conductivity[0],
        )
        for chamber in result.cavities
    ]
