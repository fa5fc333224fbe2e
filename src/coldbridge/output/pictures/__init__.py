"""Pictures, drawn with no display, no pyplot and no change to matplotlib's settings."""

from typing import TYPE_CHECKING

from coldbridge.deferred import Deferred
from coldbridge.output.outcome import Outcome, Preview
from coldbridge.output.pictures.canvas import Canvas
from coldbridge.output.pictures.glaser import glaser_sheet
from coldbridge.output.pictures.history import history_sheet
from coldbridge.output.pictures.layers import profile_sheet, wall_sheet
from coldbridge.physics.layers import Wall
from coldbridge.results.figures import is_fire

if TYPE_CHECKING:
    from coldbridge.output.pictures import meshed as _meshed
else:
    _meshed = Deferred("coldbridge.output.pictures.meshed")


def pictures_of(outcome: Outcome) -> dict[str, bytes]:
    """PNG data by file name: the field, a 3D assembly, the vapour within, and the history of a transient."""
    pictures = {"section.png": field_sheet(outcome).png()}
    if outcome.solution.dimension == 3:
        pictures["assembly.png"] = _meshed.assembly_sheet(outcome).png()
    if outcome.figures.interstitial:
        pictures["glaser.png"] = glaser_sheet(outcome).png()
    return pictures | {"history.png": history_sheet(outcome).png()} if outcome.solution.transient else pictures


def field_sheet(outcome: Outcome) -> Canvas:
    if is_fire(outcome.figures):
        return _meshed.moments_sheet(outcome)
    if outcome.solution.dimension == 1:
        return profile_sheet(outcome)
    return _meshed.section_sheet(outcome) if outcome.solution.dimension == 2 else _meshed.solid_sheet(outcome)


def geometry_sheet(preview: Preview) -> Canvas:
    """Materials, environments and probes of a case that is not solved."""
    if isinstance(preview.geometry, Wall):
        return wall_sheet(preview.case, preview.geometry)
    return _meshed.model_sheet(preview.case, preview.model.geometry, preview.geometry)
