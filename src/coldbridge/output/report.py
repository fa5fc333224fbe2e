"""`report.html`: one file with all that ISO 10211 asks of a report."""

from collections.abc import Iterator

from coldbridge.i18n import retranslate, translate
from coldbridge.output.geometry_table import geometry_section
from coldbridge.output.input_tables import conditions_section, materials_section, parameters_sections
from coldbridge.output.outcome import Outcome
from coldbridge.output.page import compile_templates, render_page
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Row, Section
from coldbridge.output.viewer import viewer_data
from coldbridge.results.figures import is_fire


def compile_report() -> None:
    """Compile the report's templates ahead of their use."""
    compile_templates("report.html", "base.html", "heading.html", "sections.html", "viewer.html")


def render_report(outcome: Outcome, pictures: dict[str, bytes]) -> str:
    """Write the report as HTML. `pictures` holds PNG data by file name; a picture that it lacks is left out."""
    case, figures = outcome.case, outcome.figures
    return render_page(
        "report.html",
        title=figures.title or translate("Thermal analysis"),
        heading=case.heading,
        summary=summarise(figures),
        warnings=[retranslate(warning) for warning in outcome.warnings],
        inputs=[
            *parameters_sections(case),
            geometry_section(outcome),
            materials_section(figures),
            conditions_section(case, figures),
        ],
        pictures=pictures,
        layered=outcome.solution.dimension == 1,
        viewer=None if is_fire(figures) else viewer_data(outcome),
        record=Section("accuracy", translate("Record"), list(_record_rows(outcome))),
    )


def _record_rows(outcome: Outcome) -> Iterator[Row]:
    """Yield what is needed to repeat the calculation: the program, the method and the hashes of the input files."""
    figures, document, result = outcome.figures, outcome.case._document, outcome.solution.on_mesh
    yield translate("Program"), f"coldbridge {figures.version}"
    meshed, layered = translate("finite elements, as in ISO 10211"), translate("layers in series, as in ISO 6946")
    yield translate("Steady method"), meshed if figures.steady.mesh else layered
    simplified = translate("Simplified")
    if result and result.meshed.rods:
        yield simplified, translate("round rods that cross other parts are solved as square bars of the same area")
    if result and result.meshed.sheets:
        yield simplified, translate("expanded metal is solved as a uniform sheet")
    hashes = {document.path.name if document and document.sha256 else translate("the case"): figures.input_hash}
    for environment in figures.environments.values():
        hashes |= environment.files or {}
    yield from ((translate("SHA-256 of {file}", file=name), digest) for name, digest in hashes.items())
