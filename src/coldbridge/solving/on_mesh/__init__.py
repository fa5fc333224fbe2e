"""All that needs a mesh. The driver loads it only then, so that layers answer at once."""

from coldbridge.meshing.description import if_large
from coldbridge.solving.on_mesh.dynamic import solve_in_time
from coldbridge.solving.on_mesh.flanks import Flank, cut_sections, elements
from coldbridge.solving.on_mesh.meshed import Meshed, mesh_body, mesh_wall
from coldbridge.solving.on_mesh.plain import read_sections
from coldbridge.solving.on_mesh.steady import solve_steady_state, without_parts

__all__ = [
    "Flank",
    "Meshed",
    "cut_sections",
    "elements",
    "if_large",
    "mesh_body",
    "mesh_wall",
    "read_sections",
    "solve_in_time",
    "solve_steady_state",
    "without_parts",
]
