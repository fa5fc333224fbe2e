"""The figures of a run in plain words, for the terminal and the report alike."""

from coldbridge.output.summary.accuracy import accuracy_sections
from coldbridge.output.summary.checks import check_sections
from coldbridge.output.summary.dynamic import dynamic_sections
from coldbridge.output.summary.panels import panel_sections
from coldbridge.output.summary.parts import Summary
from coldbridge.output.summary.sensitivity import sensitivity_sections
from coldbridge.output.summary.steady import flanking_sections, headline_sections
from coldbridge.output.summary.surfaces import surface_sections
from coldbridge.output.summary.verdict import verdict_of
from coldbridge.output.summary.view import View
from coldbridge.output.summary.walls import wall_sections
from coldbridge.results.figures import Figures

_WRITERS = (
    headline_sections,
    panel_sections,
    dynamic_sections,
    check_sections,
    flanking_sections,
    surface_sections,
    sensitivity_sections,
    wall_sections,
    accuracy_sections,
)


def summarise(figures: Figures) -> Summary:
    """From the contents of `results.json` alone."""
    view = View(figures)
    return Summary(figures.title, verdict_of(view), [section for write in _WRITERS for section in write(view)])
