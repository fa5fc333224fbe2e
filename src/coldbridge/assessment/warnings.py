"""Everything that a user should know before trusting the figures."""

from collections.abc import Collection, Iterator

from coldbridge.assessment.steady import Figures
from coldbridge.case.changes import walk
from coldbridge.case.plausibility import slips
from coldbridge.case.shapes import Layer
from coldbridge.case.units import time_in_words
from coldbridge.errors import Problem
from coldbridge.solving.setting import Setting
from coldbridge.solving.solution import Solution


def input_warnings(setting: Setting, used: Collection[str]) -> Iterator[Problem]:
    """Those that need no solve. `used` are the materials in the geometry."""
    case = setting.case
    yield from map(Problem, case._document.warnings if case._document else ())
    yield from slips(case)
    yield from setting.series_warnings()
    named = {table.material for _, table in walk(case) if isinstance(table, Layer)}
    named |= {name for path in (case.heat_paths.paths if case.heat_paths else ()) for name in path}
    for name in case.materials:
        if name not in used and name not in named:
            yield Problem("has no effect: nothing is made of it", f"materials.{name}")
        elif case.transient and case.materials[name].cavity and case.materials[name].design_temperature is None:
            yield Problem("keeps its steady conductivity throughout the transient", f"materials.{name}")


def result_warnings(solution: Solution, steady: Figures) -> Iterator[Problem]:
    yield from solution.on_mesh.model.warnings if solution.on_mesh else ()
    for failure in steady["error"]["not_converged"]:
        yield Problem(f"the steady {failure['figure'].replace('_', ' ')} did not converge: {failure['reason']}")
    if "clear" in steady and "u_value" not in steady:
        yield Problem("U, R and ψ are left out: they are not defined for these conditions")
    for name, result in (("transient", solution.transient), ("periodic response", solution.periodic)):
        if result and result.estimate and result.estimate.shortfall:
            error = f"{100 * result.estimate.heat_flow:.2g} %, {result.estimate.temperature:.2g} K"
            yield Problem(f"the {name} did not reach the tolerance ({error}): {result.estimate.shortfall}")
    if solution.periodic and not solution.periodic.swing.system.physics.is_linear_in_time:
        yield Problem("tables and radiation enter it at their mean over the air temperatures", "periodic")
    if solution.transient and (settings := solution.setting.case.transient):
        history = solution.transient.history
        allowed = 2.5 * solution.setting.case.accuracy.tolerances(solution.dimension)[1]
        if (overshoot := history.overshoot.max()) > allowed and not len(history.system.clashes):
            advice = "change time_step, or leave out scheme" if settings.scheme else "let the mesh refine further"
            message = f"the field leaves the range of the initial and air temperatures by {overshoot:.2g} K; {advice}"
            yield Problem(message, "transient")
        if settings.duration == "until-steady" and history.time_to_steady is None:
            yield Problem(f"it is still not steady after {time_in_words(history.times[-1])}", "transient.duration")
        if step := settings.time_step:
            key, asked = ("report_at", settings.report_at) if settings.report_at else ("duration", history.times[-1:])
            if any(abs(round(time / step) * step - time) > 1e-9 * time for time in asked):
                yield Problem("times between two steps are interpolated linearly", f"transient.{key}")
