"""Pictures of 2D and 3D models. They import the solvers' libraries, which a layered wall does not need."""

from coldbridge.output.pictures.meshed.assembly import draw_assembly
from coldbridge.output.pictures.meshed.flanking import draw_flanking
from coldbridge.output.pictures.meshed.geometry import draw_model
from coldbridge.output.pictures.meshed.moments import draw_moments
from coldbridge.output.pictures.meshed.section import draw_section
from coldbridge.output.pictures.meshed.solid import draw_solid

__all__ = ["draw_assembly", "draw_flanking", "draw_model", "draw_moments", "draw_section", "draw_solid"]
