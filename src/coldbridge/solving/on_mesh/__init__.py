"""All that needs a mesh. The driver loads it only then, so that a layered wall is answered at once."""

from coldbridge.solving.on_mesh.dynamic import solve_in_time
from coldbridge.solving.on_mesh.meshed import Meshed, mesh_body, mesh_wall
from coldbridge.solving.on_mesh.steady import solve_steady_state, solve_with_fewer_regions
from coldbridge.solving.on_mesh.true_rods import solve_with_true_rods

__all__ = [
    "Meshed",
    "mesh_body",
    "mesh_wall",
    "solve_in_time",
    "solve_steady_state",
    "solve_with_fewer_regions",
    "solve_with_true_rods",
]
