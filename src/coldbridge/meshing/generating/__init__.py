"""The meshers that need gmsh. Bricks and mesh files do without it, so it is loaded only for these."""
