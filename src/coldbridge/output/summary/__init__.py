"""The summary of a run: its figures as text, for the terminal and the report alike."""

from coldbridge.output.summary import (
    accuracy,
    checks,
    dynamic,
    junctions,
    panels,
    sensitivity,
    steady,
    surfaces,
    verdict,
    walls,
)
from coldbridge.output.summary.parts import Summary
from coldbridge.output.summary.view import ResultView
from coldbridge.results.figures import Figures


def summarise(figures: Figures) -> Summary:
    """Write the summary of a run. It needs only the contents of `results.json`, so a stored run can be shown too."""
    view = ResultView(figures)
    sections = [*steady.headline_sections(view), *panels.panel_sections(view), *dynamic.dynamic_sections(view)]
    sections += [*checks.check_sections(view), *junctions.flanking_sections(view)]
    if not view.is_fire:
        sections += [*surfaces.surface_sections(view), *sensitivity.sensitivity_sections(view)]
        sections += walls.wall_sections(view)
    return Summary(figures.title, verdict.reach_verdict(view), [*sections, *accuracy.accuracy_sections(view)])
