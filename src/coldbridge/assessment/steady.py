"""The figures of the steady state: heat flows, surface temperatures, U, ψ and χ, and their error."""

from typing import Any

import numpy as np

from coldbridge.fem.readings import Readings
from coldbridge.physics.moisture import critical_temperature, highest_humidity
from coldbridge.solving.flanking import sides_of
from coldbridge.solving.solution import Solution

Figures = dict[str, Any]
_ISO_10211_CHANGE = 0.01


def steady_figures(solution: Solution) -> Figures:
    readings = solution.readings
    figures: Figures = {
        "environments": {name: _surface(solution, name) for name in solution.setting.conditions},
        "coupling": readings.coupling,
        **_transmittance(readings),
        **_effective_conductivity(readings),
    }
    errors = _error(solution)
    figures |= _panel_bridges(solution, errors) | _detail_bridge(solution, errors)
    figures |= {"probes": readings.probes, "error": errors}
    if result := solution.on_mesh:
        mesh = result.model.mesh
        kinds = {(1,): "interval", (2,): "triangle", (3,): "tetrahedron", (2, 1): "prism", (1, 1, 1): "brick"}
        figures["mesh"] = {
            "cell_type": kinds[tuple(factor.dimension for factor in mesh.factors)],
            "cells": len(mesh.cells),
            "order": result.steady.system.space.cell.order,
            "unknowns": result.steady.system.space.size,
            "refinements": result.estimate.refinements if result.estimate else 0,
        }
        figures["cavities"] = [
            {
                "material": mesh.materials[each.part],
                "at": 1000 * each.bounds.mean(axis=0),
                "depth": 1000 * each.cavity.depth,
                "breadth": 1000 * each.cavity.breadth,
                "wall_temperatures": each.cavity.walls,
                "conductivity": result.model.physics.media[each.part].conductivity[0],
            }
            for each in result.cavities
        ]
    return figures


def temperature_factor(solution: Solution, readings: Readings, name: str) -> float:
    """f_Rsi at the coldest point of a warm side, against the coldest air. Sunshine must not flatter it."""
    airs = solution.setting.airs
    return (readings.surfaces[name].lowest_from_airs - min(airs.values())) / (airs[name] - min(airs.values()))


def _surface(solution: Solution, name: str) -> Figures:
    surface, condition = solution.readings.surfaces[name], solution.setting.conditions[name]
    figures: Figures = {
        "heat_flow": surface.heat_flow,
        "min_surface_temperature": surface.lowest,
        "max_surface_temperature": surface.highest,
        "mean_surface_temperature": surface.mean,
        "coldest_at": surface.coldest_at.round(4),
        "area": surface.area,
    }
    if surface.weights:
        figures["weighting_factors"] = surface.weights
    if name in solution.setting.warm_sides:
        figures["temperature_factor"] = temperature_factor(solution, solution.readings, name)
        figures["max_dry_humidity"] = min(100.0, highest_humidity(condition.air, surface.lowest, 100))
    if condition.humidity:
        figures["dew_point"] = critical_temperature(condition.air, condition.humidity.mean, 100)
    return figures


def _transmittance(readings: Readings) -> Figures:
    return {"u_value": u_value, "resistance": 1 / u_value} if (u_value := readings.u_value) else {}


def _effective_conductivity(readings: Readings) -> Figures:
    """Only where both faces are plane, and all the heat that enters one leaves the other."""
    if not (flat := readings.flat) or not flat.depth:
        return {}
    first, second = (readings.surfaces[side] for side in flat.sides)
    if not first.heat_flow or not np.isclose(first.heat_flow, -(second.heat_flow or 0), rtol=1e-4, atol=0):
        return {}
    drop = first.mean - second.mean
    return {"effective_conductivity": first.heat_flow / flat.area * flat.depth / drop} if abs(drop) > 1e-6 else {}


def _excess(bridged: Readings | None, plain: Readings | None, size: float) -> tuple[float, float | None] | None:
    """By how much U × size grows, and the estimated error of that."""
    if not (bridged and plain and (first := bridged.u_value) and (second := plain.u_value)):
        return None
    if bridged.heat_flow_error is None or plain.heat_flow_error is None:
        return (first - second) * size, None
    return (first - second) * size, (first * bridged.heat_flow_error + second * plain.heat_flow_error) * size


def _panel_bridges(solution: Solution, errors: Figures) -> Figures:
    figures: Figures = {}
    if (panel := solution.setting.case.panel) is None or solution.clear is None:
        return figures
    width = panel.width / 1000
    figures["clear"] = _transmittance(solution.clear)
    figures["clear"]["surface_temperatures"] = {name: each.lowest for name, each in solution.clear.surfaces.items()}
    if found := _excess(solution.readings, solution.clear, width):
        figures["psi"], errors["psi"] = found
    if solution.joint_alone and (found := _excess(solution.joint_alone, solution.clear, width)):
        figures["joint"] = {"psi": found[0], **_transmittance(solution.joint_alone)}
    if panel.fastener:
        area_each = panel.area / panel.fastener_count
        if found := _excess(solution.readings, solution.without_fasteners, area_each):
            figures["chi"], errors["chi"] = found
            figures["fasteners"] = panel.fastener_count
    return figures


def _detail_bridge(solution: Solution, errors: Figures) -> Figures:
    if (bridge := solution.setting.case.bridge) is None:
        return {}
    warm, cold = sides_of(solution.setting, bridge)
    couplings = [solution.readings.coupling.get(name, {}).get(cold) for name in warm]
    coupling = None if None in couplings else sum(each or 0.0 for each in couplings)
    symbol, error = "psi" if solution.dimension == 2 else "chi", solution.readings.heat_flow_error
    errors[symbol] = None if coupling is None or error is None else coupling * error
    flanking = [
        {"name": each.written.name, "u_value": each.u_value, "conductance": each.conductance}
        | each.written.model_dump(include={"psi", "length", "area"})
        for each in solution.flanking
    ]
    return {
        symbol: None if coupling is None else coupling - sum(each.conductance for each in solution.flanking),
        "bridge": {
            "dimensions": bridge.dimensions,
            "warm": warm,
            "cold": cold,
            "coupling": coupling,
            "flanking": flanking,
        },
    }


def _error(solution: Solution) -> Figures:
    if (result := solution.on_mesh) is None:
        return {"heat_flow": 0.0, "temperature": 0.0, "converged": True, "not_converged": []}
    steady, estimate = result.steady, result.estimate
    failures = []
    if steady.unbounded_coupling.any():
        where = ", ".join(f"{1000 * each:g}" for each in steady.system.space.points[steady.system.clashes[0]])
        reason = f"two fixed surface temperatures meet at ({where}) mm, where the heat flow between them is unbounded"
        figure = "heat_flow" if steady.unbounded_flows.any() else "coupling"
        failures.append({"figure": figure, "reason": reason})
    if estimate is None:
        return {"heat_flow": None, "temperature": None, "converged": None, "not_converged": failures}
    tolerances = solution.setting.case.accuracy.tolerances(solution.dimension)
    for figure, error, tolerance in zip(
        ("heat_flow", "temperature"), (estimate.heat_flow, estimate.temperature), tolerances, strict=True
    ):
        if estimate.shortfall and error > tolerance:
            failures.append({"figure": figure, "reason": estimate.shortfall})
    figures: Figures = {
        "heat_flow": None if steady.unbounded_flows.all() else estimate.heat_flow,
        "temperature": estimate.temperature,
        "tolerances": {"heat_flow": tolerances[0], "temperature": tolerances[1]},
        "converged": not failures,
        "not_converged": failures,
    }
    total = float(np.abs(steady.heat_flows).sum())
    if steady.coarser_total is not None and np.ptp(steady.field) > 1e-6:
        change = abs(steady.coarser_total / total - 1)
        figures["iso_10211"] = {
            "change": change,
            "limit": _ISO_10211_CHANGE,
            "passed": change <= _ISO_10211_CHANGE,
        }
    return figures
