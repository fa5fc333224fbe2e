"""Pictures of 2D and 3D models. They need the solvers' libraries, which a layered wall does without."""

from coldbridge.output.pictures.meshed.geometry import model_sheet
from coldbridge.output.pictures.meshed.moments import moments_sheet
from coldbridge.output.pictures.meshed.section import section_sheet
from coldbridge.output.pictures.meshed.solid import assembly_sheet, solid_sheet

__all__ = ["assembly_sheet", "model_sheet", "moments_sheet", "section_sheet", "solid_sheet"]
