"""How far the steady figures can be trusted."""

from collections.abc import Iterator

import numpy as np

from coldbridge.i18n import translate
from coldbridge.results.steady import RefinementCheck, Shortfall, SteadyError, Tolerances
from coldbridge.solving.solution import Solution

_ISO_10211_CHANGE = 0.01


def steady_error(solution: Solution, psi: float | None, chi: float | None) -> SteadyError:
    """`psi` and `chi` are their errors."""
    if (result := solution.on_mesh) is None:
        return SteadyError(heat_flow=0.0, temperature=0.0, converged=True, not_converged=())
    failures = [Shortfall(figure=figure, reason=reason) for figure, reason in shortfalls(solution)]
    steady, estimate = result.steady, result.estimate
    if estimate is None:
        return SteadyError(heat_flow=None, temperature=None, converged=None, not_converged=failures, psi=psi, chi=chi)
    check = None
    if steady.coarser_total is not None and np.ptp(steady.field) > 1e-6:
        change = abs(steady.coarser_total / np.abs(steady.heat_flows).sum() - 1)
        check = RefinementCheck(change=change, limit=_ISO_10211_CHANGE, passed=change <= _ISO_10211_CHANGE)
    heat_flow, temperature = solution.model.tolerances(solution.dimension)
    return SteadyError(
        heat_flow=None if steady.unbounded_flows.all() else estimate.heat_flow,
        temperature=estimate.any_temperature,
        decisive_temperature=estimate.temperature,
        tolerances=Tolerances(heat_flow=heat_flow, temperature=temperature),
        converged=not failures,
        not_converged=failures,
        iso_10211=check,
        psi=psi,
        chi=chi,
    )


def shortfalls(solution: Solution) -> Iterator[tuple[str, str]]:
    """Each figure that did not converge, and why."""
    if (result := solution.on_mesh) is None:
        return
    steady, estimate = result.steady, result.estimate
    if steady.unbounded_coupling.any():
        where = ", ".join(f"{1000 * along:g}" for along in steady.system.space.points[steady.system.clashes[0]])
        reason = translate(
            "two fixed surface temperatures meet at ({0}) mm, where the heat flow between them is unbounded", where
        )
        yield "heat_flow" if steady.unbounded_flows.any() else "coupling", reason
    if estimate and estimate.shortfall:
        heat_flow, temperature = solution.model.tolerances(solution.dimension)
        if estimate.heat_flow > heat_flow:
            yield "heat_flow", estimate.shortfall
        if estimate.temperature > temperature:
            yield "temperature", estimate.shortfall
