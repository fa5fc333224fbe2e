"""Pictures of results and of geometry. They need no display and no pyplot, and leave matplotlib's settings alone."""

from collections.abc import Callable

from coldbridge.output.outcome import Outcome, Preview
from coldbridge.output.pictures.canvas import Canvas
from coldbridge.output.pictures.history import draw_history
from coldbridge.output.pictures.layers import draw_glaser, draw_profile, draw_wall
from coldbridge.output.second_core import meanwhile
from coldbridge.physics.layers import Wall
from coldbridge.results.figures import is_fire


def render_pictures(
    outcome: Outcome, may_fork: bool = False, while_waiting: Callable[[], None] = lambda: None
) -> dict[str, bytes]:
    """Draw every picture that applies to a solved case, and return the PNG data by file name.

    `section.png` takes longest. With `may_fork` it is drawn on another core, which leaves time for `while_waiting`.
    """
    with meanwhile(lambda: draw_field(outcome).png(), may_fork) as section:
        others = _render_others(outcome)
        while_waiting()
        return {"section.png": section()} | others


def _render_others(outcome: Outcome) -> dict[str, bytes]:
    """Draw the pictures other than `section.png`."""
    pictures = {}
    if outcome.solution.dimension == 3:
        from coldbridge.output.pictures.meshed.assembly import draw_assembly  # noqa: PLC0415 (the solvers)

        pictures["assembly.png"] = draw_assembly(outcome).png()
    if outcome.solution.dimension == 2 and outcome.figures.steady.bridge:
        from coldbridge.output.pictures.meshed.flanking import draw_flanking  # noqa: PLC0415 (the solvers)

        if canvas := draw_flanking(outcome):
            pictures["flanking.png"] = canvas.png()
    if outcome.figures.interstitial:
        pictures["glaser.png"] = draw_glaser(outcome).png()
    if outcome.solution.transient:
        pictures["history.png"] = draw_history(outcome).png()
    return pictures


def draw_field(outcome: Outcome) -> Canvas:
    """Draw the temperature field, in the way that suits the kind of model."""
    if outcome.solution.dimension == 1 and not is_fire(outcome.figures):
        return draw_profile(outcome)
    from coldbridge.output.pictures.meshed import moments, section, solid  # noqa: PLC0415 (the solvers)

    if is_fire(outcome.figures):
        return moments.draw_moments(outcome)
    return section.draw_section(outcome) if outcome.solution.dimension == 2 else solid.draw_solid(outcome)


def draw_geometry(preview: Preview) -> Canvas:
    """Draw the materials, environments and probes of a case that has not been solved."""
    if isinstance(preview.geometry, Wall):
        return draw_wall(preview.case, preview.geometry)
    from coldbridge.output.pictures.meshed.geometry import draw_model  # noqa: PLC0415 (the solvers)

    return draw_model(preview.case, preview.model.geometry, preview.geometry)
