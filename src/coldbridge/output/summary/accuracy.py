"""The mesh, and how far the figures can be trusted."""

from collections.abc import Iterator

import numpy as np

from coldbridge.i18n import retranslate, translatable, translate, translate_plural
from coldbridge.output.summary.numbers import bound
from coldbridge.output.summary.parts import Row, Section, mark
from coldbridge.output.summary.view import View, time_span
from coldbridge.reading.units import time_in_words
from coldbridge.results.figures import Figures
from coldbridge.results.steady import Steady

_USUAL_TOLERANCE = 0.05
"""K; a wider one is stated."""
_METHODS = {
    "backward-euler": translatable("backward Euler in steps of {1}, {0:,} unknowns"),
    "crank-nicolson": translatable("Crank–Nicolson in steps of {1}, {0:,} unknowns"),
    "projection": translatable("rational Krylov projection, {0:,} unknowns"),
    "tr-bdf2": translatable("TR-BDF2 with controlled steps, {0:,} unknowns"),
}
_CELLS = {
    "interval": translatable("{0:,} intervals of order {1}, {2:,} unknowns"),
    "triangle": translatable("{0:,} triangles of order {1}, {2:,} unknowns"),
    "brick": translatable("{0:,} bricks of order {1}, {2:,} unknowns"),
    "prism": translatable("{0:,} prisms of order {1}, {2:,} unknowns"),
    "tetrahedron": translatable("{0:,} tetrahedra of order {1}, {2:,} unknowns"),
}
_FIGURES = {
    "heat_flow": translatable("heat flow"),
    "coupling": translatable("coupling"),
    "temperature": translatable("temperature"),
}


def accuracy_sections(view: View) -> Iterator[Section]:
    yield Section("accuracy", translate("Mesh and accuracy"), [*_steady(view.steady), *_dynamic(view.figures)])
    yield from _balance(view)


def _balance(view: View) -> Iterator[Section]:
    """ISO 10211 asks a report for the sum of the heat flows, over half the sum of their sizes."""
    flows = np.array([own.heat_flow for own in view.steady.environments.values()], float)
    has_sources = any(own.heat_source for own in view.figures.materials.values())
    if view.dimension > 1 and not (has_sources or view.is_fire) and np.abs(flows).sum() > 1e-9:
        quotient = float(200 * abs(flows.sum()) / np.abs(flows).sum())
        words = translate("{0} of the heat that passes; ISO 10211 allows 0.01 %", bound(quotient, "%"))
        yield Section(
            "accuracy", translate("Heat balance"), [(translate("Sum of the heat flows"), words)], only_in="report"
        )


def _steady(steady: Steady) -> Iterator[Row]:
    if not (mesh := steady.mesh):
        yield translate("Steady state"), translate("in closed form, with no mesh and no discretisation error")
        return
    error, size = steady.error, translate(_CELLS[mesh.cell_type], mesh.cells, mesh.order, mesh.unknowns)
    refined = translate_plural("{1}, {0} refinement", "{1}, {0} refinements", mesh.refinements, size)
    yield translate("Mesh"), refined if mesh.refinements else size
    estimate = _estimate(error.heat_flow, error.decisive_temperature or error.temperature)
    if error.temperature and error.temperature > 1.1 * (error.decisive_temperature or error.temperature):
        estimate = translate(
            "{0}; {1} in the warmest points and on the cold side", estimate, bound(error.temperature, "K")
        )
    yield translate("Estimated error"), estimate
    if check := error.iso_10211:
        verdict = translate(
            "{0}; change in heat flow on refinement: {1}", mark(check.passed), bound(100 * check.change, "%")
        )
        unbounded = translate("does not apply, since the heat flow is unbounded")
        yield translate("ISO 10211 {0:g} % check", 100 * check.limit), unbounded if error.heat_flow is None else verdict
    for failure in error.not_converged:
        yield translate("Not converged"), f"{translate(_FIGURES[failure.figure])}: {retranslate(failure.reason)}"


def _dynamic(figures: Figures) -> Iterator[Row]:
    if transient := figures.transient:
        step, error = transient.time_step, transient.error
        estimate = _estimate(
            error.heat_flow, error.temperature and error.temperature + (error.projection or 0), error.converged
        )
        yield (
            translate("Transient"),
            translate(_METHODS[transient.method], transient.unknowns, time_in_words(step or 0)),
        )
        yield (
            translate("Transient error"),
            translate("{0}; that of the time steps is extra", estimate) if step else estimate,
        )
        if (aim := error.tolerances) and aim.temperature > _USUAL_TOLERANCE:
            yield translate("Refined for"), _estimate(aim.heat_flow, aim.temperature)
        if early := error.start_up:
            words = translate("{0}; an earlier report_at refines for it", _estimate(early.heat_flow, early.temperature))
            yield translate("Error in the first {0}", time_span(early.until)), words
    if periodic := figures.periodic:
        yield translate("Periodic error"), _estimate(periodic.error.heat_flow, None, periodic.error.converged)


def _estimate(heat_flow: float | None, temperature: float | None, converged: bool | None = True) -> str:
    parts = [] if heat_flow is None else [translate("heat flow {0}", bound(100 * heat_flow, "%"))]
    parts += [] if temperature is None else [translate("temperature {0}", bound(temperature, "K"))]
    if not parts:
        return translate("not estimated, since accuracy.estimate is false")
    return ", ".join(parts) if converged else translate("{0}; not converged", ", ".join(parts))
