"""The figures of the steady state: heat flows, surface temperatures, U, ψ and χ."""

import math
from collections import defaultdict
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coldbridge.assessment.accuracy import steady_error
from coldbridge.assessment.sensitivity import ranges_of, sensitivity_figures
from coldbridge.case.shapes import SIDES
from coldbridge.fem.readings import Readings
from coldbridge.physics.moisture import critical_temperature, highest_humidity
from coldbridge.physics.sides import Sides
from coldbridge.results.steady import Bridge, Cavity, Clear, Flanking, Joint, MeshSize, Steady, Surface
from coldbridge.solving.flanking import read_off, sides_of
from coldbridge.solving.solution import Solution

if TYPE_CHECKING:
    from coldbridge.solving.on_mesh.steady import SteadyResult


class _Excess(NamedTuple):
    """ψ or χ, and its error. None does not apply, and NaN is not known."""

    value: float | None = None
    error: float | None = None


def steady_figures(solution: Solution) -> Steady:
    readings, module, result = solution.readings, solution.model.geometry.module, solution.on_mesh
    psi = chi = _Excess()
    bowing = solution.model.geometry.bowing
    if module:
        psi = _excess(readings, solution.clear, module.width)
        if module.fasteners:
            chi = _excess(readings, solution.without_fasteners, module.area / module.fasteners)
    if bridge := _bridge(solution):
        coupling, error = np.array([bridge.coupling, readings.heat_flow_error], float)
        excess = _Excess(coupling - sum(section.conductance for section in bridge.flanking), coupling * error)
        psi, chi = (excess, chi) if solution.dimension == 2 else (psi, excess)
        if length := solution.model.bridge and solution.model.bridge.length:
            psi = _Excess(*(1000 * np.array(excess, float) / length))
    return Steady(
        environments={name: _surface(solution, name) for name in solution.model.conditions},
        coupling=readings.coupling,
        u_value=readings.u_value,
        resistance=readings.resistance,
        effective_conductivity=_effective_conductivity(readings),
        clear=solution.clear and _clear(solution.clear),
        psi=psi.value,
        joint=_joint(solution),
        chi=chi.value,
        fasteners=module.fasteners if module and chi.value is not None else None,
        bridge=bridge,
        probes=readings.probes,
        bow=bowing and bowing.bow(*(readings.surfaces[side].mean for side in SIDES)),
        sensitivity=sensitivity_figures(solution),
        ranges=ranges_of(solution, bridge, psi.value, chi.value),
        error=steady_error(solution, psi.error, chi.error),
        mesh=result and _mesh(result),
        cavities=result and _cavities(result),
    )


def temperature_factor(sides: Sides, readings: Readings, name: str) -> float:
    """f_Rsi = (θ_si − θ_e)/(θ_i − θ_e) at a side's coldest point, against the coldest air. Sun must not flatter it."""
    coldest = min(sides.airs.values())
    return float(np.clip((readings.surfaces[name].lowest_from_airs - coldest) / (sides.airs[name] - coldest), 0, 1))


def _surface(solution: Solution, name: str) -> Surface:
    sides, surface, condition = solution.model.sides, solution.readings.surfaces[name], solution.model.conditions[name]
    is_judged, result = name in sides.judged, solution.on_mesh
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
        dew_point=condition.humidity and critical_temperature(condition.air, condition.humidity.mean, 100),
        colder_at_strands=result.colder_at_strands(name, solution.model.materials) if result and is_judged else None,
    )


def _effective_conductivity(readings: Readings) -> float | None:
    """Only where both faces are plane, and all the heat that enters one leaves the other."""
    if not (flat := readings.flat) or not flat.depth:
        return None
    first, second = (readings.surfaces[side] for side in flat.sides)
    if not first.heat_flow or not np.isclose(first.heat_flow, -(second.heat_flow or 0), rtol=1e-4, atol=0):
        return None
    drop = first.mean - second.mean
    return first.heat_flow / flat.area * flat.depth / drop if abs(drop) > 1e-6 else None


def _excess(bridged: Readings | None, plain: Readings | None, size: float) -> _Excess:
    """By how much U × size grows."""
    if not (bridged and plain and (first := bridged.u_value) and (second := plain.u_value)):
        return _Excess()
    if bridged.heat_flow_error is None or plain.heat_flow_error is None:
        return _Excess((first - second) * size, math.nan)
    if plain.error_of_difference is not None:
        return _Excess((first - second) * size, second * plain.error_of_difference * size)
    return _Excess((first - second) * size, (first * bridged.heat_flow_error + second * plain.heat_flow_error) * size)


def _clear(clear: Readings) -> Clear:
    lowest = {name: surface.lowest for name, surface in clear.surfaces.items()}
    return Clear(u_value=clear.u_value, resistance=clear.resistance, surface_temperatures=lowest)


def _joint(solution: Solution) -> Joint | None:
    alone, module = solution.joint_alone, solution.model.geometry.module
    if not (alone and module) or (psi := _excess(alone, solution.clear, module.width).value) is None:
        return None
    return Joint(psi=psi, u_value=alone.u_value, resistance=alone.resistance)


def _bridge(solution: Solution) -> Bridge | None:
    if (bridge := solution.model.bridge) is None:
        return None
    warm, cold = sides_of(bridge, solution.model.sides)
    couplings = [solution.readings.coupling.get(name, {}).get(cold) for name in warm]
    flanking = [
        Flanking(
            name=section.written.name,
            u_value=section.u_value,
            conductance=section.conductance,
            psi=section.written.psi,
            length=section.written.length,
            area=section.written.area,
        )
        for section in solution.flanking
    ]
    coupling = np.array(couplings, float).sum()
    other = None
    if not bridge.flanking and solution.dimension == 2:
        others = read_off(
            solution.model, solution.plains, "internal" if bridge.dimensions == "external" else "external"
        )
        other = coupling - sum(section.conductance for section in others)
    return Bridge(
        dimensions=bridge.dimensions,
        warm=warm,
        cold=cold,
        coupling=coupling,
        flanking=flanking,
        psi_by_other_dimensions=other,
        psi_by_pair=_by_pair(solution, cold),
    )


def _by_pair(solution: Solution, cold: str) -> dict[str, dict[str, float]] | None:
    """Each coupling less the sections between its two environments. Those between two rooms are read off the model."""
    bridge, coupling = solution.model.bridge, solution.readings.coupling
    if not bridge or solution.dimension != 2 or len(coupling) < 3:
        return None
    subtracted: dict[tuple[str, str], float] = defaultdict(float)
    for section in solution.flanking:
        subtracted[section.warm, cold] += section.conductance
    for plain in solution.plains:
        if plain.lengths and cold not in plain.between:
            subtracted[plain.between] += plain.u_value * plain.lengths[plain.face(bridge.dimensions)] / 1000
    if bridge.flanking and not all(own.environment for own in bridge.flanking):
        return None
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for one, other in combinations(solution.model.sides.by_warmth, 2):
        if (value := coupling[one][other]) is not None and not (bridge.between and (one, other) not in subtracted):
            found[one][other] = value - subtracted[one, other]
    return dict(found)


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
            material=result.meshed.mesh.materials[found.part],
            at=1000 * found.bounds.mean(axis=0),
            direction=found.direction.round(9) + 0.0,
            depth=1000 * found.cavity.depth,
            breadth=1000 * found.cavity.breadth,
            wall_temperatures=found.cavity.walls,
            conductivity=result.meshed.physics.media[found.part].conductivity[0],
        )
        for found in result.cavities
    ]
