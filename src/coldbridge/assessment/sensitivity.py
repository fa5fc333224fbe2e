"""What the steady figures hang on, and the ranges that the materials' tolerances give them."""

from collections.abc import Mapping
from typing import Any

from coldbridge.fem.readings import Factor, Readings
from coldbridge.results.steady import Bridge, ColdestSensitivity, Ranges, Sensitivity
from coldbridge.solving.solution import Solution


def sensitivity_figures(solution: Solution) -> Sensitivity | None:
    if (found := solution.readings.sensitivity) is None:
        return None
    coldest = None
    if found.coldest:
        coldest = ColdestSensitivity(environment=solution.model.sides.judged[0], **_by_kind(found.coldest))
    return Sensitivity(**_by_kind(found.coupling), coldest_point=coldest)


def _by_kind(slopes: Mapping[Factor, float]) -> dict[str, Any]:
    ranked = sorted(slopes.items(), key=lambda item: -abs(item[1]))
    kinds = {
        kind: {name: float(value) for (own, name), value in ranked if own == kind} for kind in ("materials", "films")
    }
    return {**kinds, "contacts": slopes.get(("contacts", ""))}


def ranges_of(solution: Solution, bridge: Bridge | None, psi: float | None, chi: float | None) -> Ranges | None:
    readings, model = solution.readings, solution.model
    if not ((tolerances := model.materials.tolerances) and readings.sensitivity):
        return None

    def about(value: float | None, slopes: Mapping[str, float], factor: float = 1) -> tuple[float, float] | None:
        reach = factor * sum(tolerance * abs(slopes.get(name, 0)) for name, tolerance in tolerances.items())
        return None if value is None else (value - reach, value + reach)

    def less(one: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
        return {name: one.get(name, 0) - other.get(name, 0) for name in tolerances}

    of_u, of_psi, of_chi, coldest = _slopes(readings, readings.u_value), None, None, None
    if (module := model.geometry.module) and solution.clear:
        of_psi = about(psi, less(of_u, _slopes(solution.clear, solution.clear.u_value)), module.width)
    elif bridge and model.bridge:
        slopes = less(_slopes(readings, bridge.coupling), solution.baseline_slopes)
        of_psi, of_chi = about(psi, slopes, 1000 / (model.bridge.length or 1000)), about(chi, slopes)
    if found := readings.sensitivity.coldest:
        coldest = about(readings.surfaces[model.sides.judged[0]].lowest, _by_kind(found)["materials"])
    return Ranges(u_value=about(readings.u_value, of_u), psi=of_psi, chi=of_chi, min_surface_temperature=coldest)


def _slopes(readings: Readings, value: float | None) -> dict[str, float]:
    """∂/∂ ln λ of a figure that is in proportion to the coupling."""
    shares = readings.sensitivity.coupling if readings.sensitivity else {}
    return {name: (value or 0) * share for (kind, name), share in shares.items() if kind == "materials"}
