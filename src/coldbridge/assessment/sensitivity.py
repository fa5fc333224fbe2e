"""What the steady figures hang on, and the ranges that the materials' tolerances give them."""

from collections.abc import Mapping
from typing import Any

from coldbridge.bridges.transmittances import Transmittance, tolerance_changes
from coldbridge.fem.readings import Factor
from coldbridge.results.steady import ColdestSensitivity, Ranges, Sensitivity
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


def ranges_of(solution: Solution, psi: Transmittance, chi: Transmittance) -> Ranges | None:
    """Return the range of each figure, to first order, if every material is at the worst end of its tolerance."""
    model, readings = solution.model, solution.readings
    if not (model.materials.tolerances and readings.sensitivity):
        return None
    coldest = None
    if slopes := readings.sensitivity.coldest:
        changes = [share * slopes.get(("materials", name), 0) for name, share in model.materials.tolerances.items()]
        coldest = _range(readings.surfaces[model.sides.judged[0]].lowest, sum(map(abs, changes)))
    return Ranges(
        u_value=_range(readings.u_value, abs(tolerance_changes(model, readings, readings.u_value)).sum()),
        psi=_range(psi.value, psi.spread),
        chi=_range(chi.value, chi.spread),
        min_surface_temperature=coldest,
    )


def _range(value: float | None, spread: float | None) -> tuple[float, float] | None:
    return None if value is None or spread is None else (value - spread, value + spread)
