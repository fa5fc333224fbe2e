"""Everything that a user should know before trusting the figures."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from coldbridge.assessment.accuracy import shortfalls
from coldbridge.assessment.ranges import out_of_range
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.bridges.warnings import bridge_warnings
from coldbridge.case.changes import walk
from coldbridge.case.library import library
from coldbridge.case.materials import METAL_FROM
from coldbridge.case.plausibility import slips
from coldbridge.case.schema import Case
from coldbridge.case.settings import Ground
from coldbridge.case.shapes import Layer
from coldbridge.case.unit_slips import lengths_in_metres, times_in_hours
from coldbridge.errors import Problem
from coldbridge.i18n import Notice, translate
from coldbridge.physics.layers import Wall
from coldbridge.reading.units import time_in_words
from coldbridge.solving.model import Model

if TYPE_CHECKING:
    from coldbridge.solving.on_mesh import Meshed


def in_words(case: Case, warnings: Iterable[Any]) -> list[Notice]:
    """Add to each warning its line, but no folder, so that results do not depend on where a case is kept."""
    located = []
    for warning in dict.fromkeys(map(_as_notice, warnings)):
        line = case._document.line_of(warning.key) if case._document and warning.key else None
        located.append(warning.within("line {line}: {warning}", line=line) if line else warning)
    return located


def _as_notice(warning: Any) -> Notice:
    if isinstance(warning, Problem):
        return _as_notice(warning.message).at(warning.key)
    return warning if isinstance(warning, Notice) else Notice("uncoded", "{warning}", warning=warning)


def input_warnings(case: Case, model: Model, start: "Wall | Meshed") -> Iterator[Problem]:
    """Those that need no solve."""
    yield from map(Problem, case._document.warnings if case._document else ())
    yield from slips(case)
    yield from lengths_in_metres(case)
    if min(map(model.materials.typical, start.materials)) < METAL_FROM:  # in a metal, seconds count
        yield from times_in_hours(case)
    yield from _of_series(model)
    yield from _idle_views(case, start)
    named = {table.material for _, table in walk(case) if isinstance(table, Layer)}
    named |= {table.material for _, table in walk(case) if isinstance(table, Ground)}
    named |= {name for path in (case.heat_paths.paths if case.heat_paths else ()) for name in path}
    vented = isinstance(start, Wall) and any(slab.air_flow or 0 < slab.weight < 1 for slab in start.slabs)
    for name, material in case.materials.items():
        if name not in start.materials and name not in named:
            yield Problem(translate("has no effect: nothing is made of it"), f"materials.{name}")
        elif (
            case.transient and material.cavity and material.design_temperature is None and (vented or not model.is_hot)
        ):
            yield Problem(translate("keeps its steady conductivity throughout the transient"), f"materials.{name}")
    typical = [
        name for name in start.materials if name in library() and model.materials.origin(name).startswith("library")
    ]
    for index, check in enumerate(case.checks):
        if check.code == "dbn-v.2.6-31" and (
            insulants := [name for name in typical if model.materials.typical(name) < 0.1]
        ):
            message = translate(
                "rests on the library's typical conductivity of {0}; DBN expects design values, which are higher",
                ", ".join(insulants),
            )
            yield Problem(message, f"checks.{index}")
    yield from _idle_contacts(case, start)
    yield from () if isinstance(start, Wall) else start.warnings


def _idle_views(case: Case, start: "Wall | Meshed") -> Iterator[Problem]:
    for index, view in enumerate(case.output.views):
        if isinstance(start, Wall):
            yield Problem(translate("has no effect on layers"), f"output.views.{index}")
        elif view.within(1000 * start.mesh.bounds()) is None:
            message = translate(
                "is left out: it must meet the model, with ranges of x and y in 2D, and one number in 3D"
            )
            yield Problem(message, f"output.views.{index}")


def _idle_contacts(case: Case, start: "Wall | Meshed") -> Iterator[Problem]:
    """The layers of a flanking section count too."""
    lists = [case.layers or (), *(section.layers or () for section in (case.bridge.flanking if case.bridge else ()))]
    met = {frozenset((one.material, other.material)) for layers in lists for one, other in pairwise(layers)}
    for index, contact in enumerate(case.contacts):
        if frozenset(contact.between) not in met and (isinstance(start, Wall) or not start.touch(*contact.between)):
            yield Problem(translate("has no effect: {0} and {1} touch nowhere", *contact.between), f"contacts.{index}")


def _of_series(model: Model) -> Iterator[Problem]:
    duration = model.transient and model.transient.duration
    for name, condition in model.conditions.items():
        key, from_files = f"environments.{name}", [signal for signal in condition.signals if signal.source]
        yield from (Problem(warning, key) for signal in from_files for warning in signal.warnings)
        for signal in from_files:
            if isinstance(duration, float) and duration > signal.times[-1] * (1 + 1e-9):
                end = time_in_words(signal.times[-1])
                yield Problem(
                    translate("{0} ends after {1}; its last value is held from then on", signal.source, end), key
                )


def result_warnings(solution: ComparedSolution) -> Iterator[Problem | Notice]:
    for figure, reason in shortfalls(solution):
        sentences = {
            "heat_flow": translate("the steady heat flow did not converge: {0}", reason),
            "coupling": translate("the steady coupling did not converge: {0}", reason),
            "temperature": translate("the steady temperature did not converge: {0}", reason),
        }
        yield Problem(sentences[figure])
    yield from out_of_range(solution)
    yield from bridge_warnings(solution)
    # A run under a weather file's sky is not made for its U.
    in_weather = solution.transient and any(own.is_weather for own in solution.transient.history.system.physics.signals)
    if solution.clear and not solution.readings.u_value and not in_weather:
        yield Problem(translate("U, R and ψ are left out: they are not defined for these conditions"))
    if solution.transient and (left := solution.transient.estimate) and left.shortfall:
        figures = 100 * left.heat_flow, left.temperature, left.shortfall
        yield Problem(translate("the transient did not reach the tolerance ({0:.2g} %, {1:.2g} K): {2}", *figures))
    if solution.periodic and (left := solution.periodic.estimate) and left.shortfall:
        figures = 100 * left.heat_flow, left.temperature, left.shortfall
        yield Problem(
            translate("the periodic response did not reach the tolerance ({0:.2g} %, {1:.2g} K): {2}", *figures)
        )
    if solution.periodic and not solution.periodic.swing.system.physics.is_linear_in_time:
        yield Problem(translate("tables and radiation enter it at their mean over the air temperatures"), "periodic")
    yield from _of_the_transient(solution)


def _of_the_transient(solution: ComparedSolution) -> Iterator[Problem]:
    if not (solution.transient and (settings := solution.model.transient)):
        return
    history = solution.transient.history
    allowed = 2.5 * solution.model.tolerances(solution.dimension)[1]
    if (overshoot := history.overshoot.max()) > allowed and not len(history.system.clashes):
        advice = (
            translate("change time_step, or leave out scheme")
            if settings.scheme
            else translate("let the mesh refine further")
        )
        message = translate(
            "the field leaves the range of the initial and air temperatures by {0:.2g} K; {1}", overshoot, advice
        )
        yield Problem(message, "transient")
    if settings.duration == "until-steady" and history.time_to_steady is None:
        yield Problem(
            translate("it is still not steady after {0}", time_in_words(history.times[-1])), "transient.duration"
        )
    if step := settings.time_step:
        key, asked = ("report_at", settings.report_at) if settings.report_at else ("duration", history.times[-1:])
        if any(abs(round(time / step) * step - time) > 1e-9 * time for time in asked):
            yield Problem(translate("times between two steps are interpolated linearly"), f"transient.{key}")
