"""The files that hold a mesh. This package is imported late: it needs VTK, and a layered wall does not."""

from coldbridge.output.fields.contours import write_contours
from coldbridge.output.fields.grids import write_steady, write_transient
from coldbridge.output.fields.mesh import write_mesh
from coldbridge.output.fields.paraview import write_view

__all__ = ["write_contours", "write_mesh", "write_steady", "write_transient", "write_view"]
