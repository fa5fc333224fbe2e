"""Pictures as PNG, drawn with no display, no pyplot and no change to matplotlib's settings.

Each kind is imported where it is needed, so that a layered wall loads no solver and a 2D model no VTK.
"""

from coldbridge.output.outcome import Outcome, Preview
from coldbridge.physics.layers import Wall


def pictures_of(outcome: Outcome) -> dict[str, bytes]:
    """By file name: the steady state, and the history of a transient."""
    pictures = {"section.png": _section(outcome)}
    if outcome.solution.transient:
        from coldbridge.output.pictures.history import history_picture

        pictures["history.png"] = history_picture(outcome)
    return pictures


def _section(outcome: Outcome) -> bytes:
    if outcome.solution.dimension == 1:
        from coldbridge.output.pictures.layers import profile_picture

        return profile_picture(outcome)
    if outcome.solution.dimension == 2:
        from coldbridge.output.pictures.section import section_picture

        return section_picture(outcome)
    from coldbridge.output.pictures.solid import solid_picture

    return solid_picture(outcome)


def geometry_picture(preview: Preview) -> bytes:
    """Materials, environments and probes of a case that is not solved."""
    if isinstance(preview.geometry, Wall):
        from coldbridge.output.pictures.layers import wall_picture

        return wall_picture(preview.case, preview.geometry)
    from coldbridge.output.pictures.geometry import model_picture

    return model_picture(preview.case, preview.geometry)


def thumbnail(outcome: Outcome, low: float, high: float) -> bytes:
    """Isotherms round the main bridge, 480 × 360 pixels, on a colour scale from `low` to `high`, °C."""
    from coldbridge.output.pictures.gallery import small_picture

    return small_picture(outcome, low, high)
