"""The sections on the mesh, and on how far the figures can be trusted."""

from collections.abc import Iterator

import numpy as np

from coldbridge.i18n import retranslate, translatable, translate, translate_plural
from coldbridge.output.summary.parts import Row, Section, mark
from coldbridge.output.summary.phrases import format_duration, format_error
from coldbridge.output.summary.view import ResultView
from coldbridge.reading.units import describe_duration
from coldbridge.results.dynamic import Transient
from coldbridge.results.steady import Steady

_USUAL_TOLERANCE = 0.05
"""K. This is the default tolerance in 3D. A transient that is refined to a wider one states it."""
_NOTABLY_LARGER = 1.1
"""The error of the other temperatures is stated if it is this many times that of the decisive ones. A judgement."""
_NO_HEAT_FLOW = 1e-9
"""W or W/m. A smaller sum of heat flows is round-off, and a balance relative to it would mean nothing."""
_METHODS = {
    "backward-euler": translatable("backward Euler in steps of {step}, {unknowns:,} unknowns"),
    "crank-nicolson": translatable("Crank–Nicolson in steps of {step}, {unknowns:,} unknowns"),
    "projection": translatable("rational Krylov projection, {unknowns:,} unknowns"),
    "tr-bdf2": translatable("TR-BDF2 with controlled steps, {unknowns:,} unknowns"),
}
_MESHES = {
    "interval": translatable("{cells:,} intervals of order {order}, {unknowns:,} unknowns"),
    "triangle": translatable("{cells:,} triangles of order {order}, {unknowns:,} unknowns"),
    "brick": translatable("{cells:,} bricks of order {order}, {unknowns:,} unknowns"),
    "prism": translatable("{cells:,} prisms of order {order}, {unknowns:,} unknowns"),
    "tetrahedron": translatable("{cells:,} tetrahedra of order {order}, {unknowns:,} unknowns"),
}
_FIGURES = {
    "heat_flow": translatable("heat flow"),
    "coupling": translatable("coupling"),
    "temperature": translatable("temperature"),
}


def accuracy_sections(view: ResultView) -> Iterator[Section]:
    """Yield the meshes with their estimated errors, and the heat balance.

    ISO 10211 asks a report for the balance |ΣQ| / (Σ|Q| / 2) of the heat flows Q through all surfaces.
    """
    rows = list(_steady_rows(view.steady))
    if view.figures.transient:
        rows += _transient_rows(view.figures.transient)
    if periodic := view.figures.periodic:
        rows.append((translate("Periodic error"), _describe(periodic.error.heat_flow, None, periodic.error.converged)))
    yield Section("accuracy", translate("Mesh and accuracy"), rows)

    flows = np.array([surface.heat_flow for surface in view.steady.environments.values()], float)
    has_sources = any(material.heat_source for material in view.figures.materials.values())
    if view.dimension > 1 and not (has_sources or view.is_fire) and np.abs(flows).sum() > _NO_HEAT_FLOW:
        share = format_error(float(200 * abs(flows.sum()) / np.abs(flows).sum()), "%")
        balance = translate("{share} of the total heat flow; ISO 10211 allows {limit:g %}", share=share, limit=0.01)
        rows = [(translate("Sum of the heat flows"), balance)]
        yield Section("accuracy", translate("Heat balance"), rows, only_in="report")


def _steady_rows(steady: Steady) -> Iterator[Row]:
    mesh, error = steady.mesh, steady.error
    if not mesh:
        yield translate("Steady state"), translate("in closed form, with no mesh and no discretisation error")
        return
    size = translate(_MESHES[mesh.cell_type], cells=mesh.cells, order=mesh.order, unknowns=mesh.unknowns)
    if mesh.refinements:
        size += ", " + translate_plural("{count} refinement", "{count} refinements", mesh.refinements)
    yield translate("Mesh"), size
    estimate = _describe(error.heat_flow, error.decisive_temperature or error.temperature)
    if error.temperature and error.temperature > _NOTABLY_LARGER * (error.decisive_temperature or error.temperature):
        elsewhere = format_error(error.temperature, "K")
        estimate += "; " + translate("{error} in the warmest points and on the cold side", error=elsewhere)
    yield translate("Estimated error"), estimate
    if check := error.iso_10211:
        change = format_error(100 * check.change, "%")
        verdict = f"{mark(check.passed)}; " + translate("change in heat flow on refinement: {change}", change=change)
        if error.heat_flow is None:
            verdict = translate("does not apply, since the heat flow is unbounded")
        yield translate("ISO 10211 {limit:g %} check", limit=100 * check.limit), verdict
    for failure in error.not_converged:
        yield translate("Not converged"), f"{translate(_FIGURES[failure.figure])}: {retranslate(failure.reason)}"


def _transient_rows(transient: Transient) -> Iterator[Row]:
    error, step = transient.error, describe_duration(transient.time_step or 0)
    yield translate("Transient"), translate(_METHODS[transient.method], step=step, unknowns=transient.unknowns)
    estimate = _describe(error.heat_flow, error.temperature, error.converged)
    if error.time_step:
        estimate += "; " + translate("the time steps cause {error} of it", error=format_error(error.time_step, "K"))
    yield translate("Transient error"), estimate
    if error.hours and (transient.flags or any(totals.dew_hours for totals in transient.totals.values())):
        yield translate("Error of the hours"), translate("at most {time}", time=format_duration(3600 * error.hours))
    if error.tolerances and error.tolerances.temperature > _USUAL_TOLERANCE:
        yield translate("Tolerances"), _describe(error.tolerances.heat_flow, error.tolerances.temperature)
    if early := error.start_up:
        label = translate("Error in the first {duration}", duration=format_duration(early.until))
        advice = translate("to reduce it, add an earlier time to report_at")
        yield label, f"{_describe(early.heat_flow, early.temperature)}; {advice}"


def _describe(heat_flow: float | None, temperature: float | None, converged: bool | None = True) -> str:
    """Describe the relative error of the heat flow and the error of the temperature, K, where they are known."""
    errors = []
    if heat_flow is not None:
        errors.append(translate("heat flow {error}", error=format_error(100 * heat_flow, "%")))
    if temperature is not None:
        errors.append(translate("temperature {error}", error=format_error(temperature, "K")))
    if not errors:
        return translate("not estimated, since accuracy.estimate is false")
    return ", ".join(errors) + ("" if converged else "; " + translate("not converged"))
