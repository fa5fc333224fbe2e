"""`report.html`: one file with all that ISO 10211 asks of a report."""

from coldbridge.i18n import retranslate, translate
from coldbridge.output.description import conditions_section, materials_section
from coldbridge.output.dimensions import geometry_section
from coldbridge.output.outcome import Outcome
from coldbridge.output.page import render_page
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Section
from coldbridge.output.viewer import viewer_data
from coldbridge.results.figures import is_fire


def render_report(outcome: Outcome, pictures: dict[str, bytes]) -> str:
    """`pictures` holds PNG data by file name; section, Glaser diagram and history are shown if they are there."""
    case, figures = outcome.case, outcome.figures
    summary = summarise(figures)
    return render_page(
        "report.html",
        title=summary.title or translate("Thermal analysis"),
        heading=case.heading,
        summary=summary,
        warnings=[retranslate(warning) for warning in outcome.warnings],
        inputs=[geometry_section(outcome), materials_section(figures), conditions_section(case, figures)],
        pictures=pictures,
        layered=outcome.solution.dimension == 1,
        viewer=None if is_fire(figures) else viewer_data(outcome),
        record=_record(outcome),
    )


def _record(outcome: Outcome) -> Section:
    """What it takes to repeat the calculation."""
    figures, document = outcome.figures, outcome.case._document
    hashes = {document.path.name if document and document.sha256 else translate("the case"): figures.input_hash}
    for environment in figures.environments.values():
        hashes |= environment.files or {}
    method = (
        translate("finite elements, as in ISO 10211")
        if figures.steady.mesh
        else translate("layers in series, as in ISO 6946")
    )
    rows = [(translate("Program"), f"coldbridge {figures.version}"), (translate("Steady method"), method)]
    if (result := outcome.solution.on_mesh) and result.meshed.rods:
        rows.append(
            (
                translate("Simplified"),
                translate("round rods that cross other parts are solved as square bars of the same area"),
            )
        )
    if result and result.meshed.sheets:
        rows.append((translate("Simplified"), translate("expanded metal is solved as a uniform sheet")))
    return Section(
        "accuracy",
        translate("Record"),
        rows + [(translate("SHA-256 of {0}", name), own) for name, own in hashes.items()],
    )
