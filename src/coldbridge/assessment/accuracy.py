"""The uncertainty of the steady figures: their errors, their sensitivities, and their ranges under tolerances."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from coldbridge.bridges.transmittances import Transmittance, tolerance_changes
from coldbridge.fem.readings import Parameter
from coldbridge.i18n import translate
from coldbridge.results import steady as figures
from coldbridge.solving.solution import Solution

_ISO_10211_CHANGE = 0.01
"""ISO 10211 accepts a mesh if doubling its nodes changes the sum of the absolute heat flows by no more than this."""
_UNIFORM = 1e-6
"""K. A field with no more range than this carries no heat, so a relative change in its heat flow means nothing."""


def steady_error(solution: Solution, psi: float | None, chi: float | None) -> figures.SteadyError:
    """Gather the errors of the steady state. `psi` and `chi` are those of ψ and χ."""
    if (result := solution.on_mesh) is None:
        return figures.SteadyError(heat_flow=0.0, temperature=0.0, converged=True, not_converged=())
    failures = list(shortfalls(solution))
    common: dict[str, Any] = {"not_converged": failures, "psi": psi, "chi": chi}
    steady, estimate = result.steady, result.estimate
    if estimate is None:
        return figures.SteadyError(heat_flow=None, temperature=None, converged=None, **common)
    check = None
    if steady.coarser_total is not None and np.ptp(steady.field) > _UNIFORM:
        change = abs(steady.coarser_total / np.abs(steady.heat_flows).sum() - 1)
        check = figures.RefinementCheck(change=change, limit=_ISO_10211_CHANGE, passed=change <= _ISO_10211_CHANGE)
    heat_flow, temperature = solution.model.tolerances(solution.dimension)
    return figures.SteadyError(
        heat_flow=None if steady.unbounded_flows.all() else estimate.heat_flow,
        temperature=estimate.any_temperature,
        decisive_temperature=estimate.temperature,
        tolerances=figures.Tolerances(heat_flow=heat_flow, temperature=temperature),
        converged=not failures,
        iso_10211=check,
        **common,
    )


def shortfalls(solution: Solution) -> Iterator[figures.Shortfall]:
    """Yield each steady figure that did not converge, with the reason."""
    if (result := solution.on_mesh) is None:
        return
    steady, estimate = result.steady, result.estimate
    if steady.unbounded_coupling.any():
        reason = translate(
            "two fixed surface temperatures meet at {point:g mm}, where the heat flow between them is unbounded",
            point=1000 * steady.system.space.points[steady.system.boundary.dirichlet_conflicts[0]],
        )
        yield figures.Shortfall(figure="heat_flow" if steady.unbounded_flows.any() else "coupling", reason=reason)
    if estimate and estimate.shortfall:
        heat_flow, temperature = solution.model.tolerances(solution.dimension)
        if estimate.heat_flow > heat_flow:
            yield figures.Shortfall(figure="heat_flow", reason=estimate.shortfall)
        if estimate.temperature > temperature:
            yield figures.Shortfall(figure="temperature", reason=estimate.shortfall)


def sensitivity_figures(solution: Solution) -> figures.Sensitivity | None:
    if (slopes := solution.readings.sensitivity) is None:
        return None
    coldest = None
    if slopes.coldest:
        coldest = figures.ColdestSensitivity(environment=solution.model.sides.judged[0], **_by_kind(slopes.coldest))
    return figures.Sensitivity(**_by_kind(slopes.coupling), coldest_point=coldest)


def _by_kind(slopes: Mapping[Parameter, float]) -> dict[str, Any]:
    """Group slopes into materials, films and contacts, with the largest first."""
    kinds: dict[str, dict[str, float]] = {"materials": {}, "films": {}, "contacts": {}}
    for (kind, name), slope in sorted(slopes.items(), key=lambda item: -abs(item[1])):
        kinds[kind][name] = float(slope)
    return {**kinds, "contacts": kinds["contacts"].get("")}


def range_figures(solution: Solution, psi: Transmittance, chi: Transmittance) -> figures.Ranges | None:
    """Return the range of each figure, to first order, if every material is at the worst end of its tolerance."""
    model, readings = solution.model, solution.readings
    if not (model.materials.tolerances and readings.sensitivity):
        return None
    coldest = None
    if slopes := readings.sensitivity.coldest:
        changes = [share * slopes.get(("materials", name), 0) for name, share in model.materials.tolerances.items()]
        coldest = _range(readings.surfaces[model.sides.judged[0]].lowest, sum(map(abs, changes)))
    return figures.Ranges(
        u_value=_range(readings.u_value, abs(tolerance_changes(model, readings, readings.u_value)).sum()),
        psi=_range(psi.value, psi.spread),
        chi=_range(chi.value, chi.spread),
        min_surface_temperature=coldest,
    )


def _range(value: float | None, spread: float | None) -> tuple[float, float] | None:
    return None if value is None or spread is None else (value - spread, value + spread)
