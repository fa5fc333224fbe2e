"""The meshers that need gmsh. Bricks and mesh files do without it, so it is loaded only for these."""

from coldbridge.meshing.generating.tetrahedra import tetrahedralise
from coldbridge.meshing.generating.triangles import triangulate

__all__ = ["tetrahedralise", "triangulate"]
