"""Pictures of 2D and 3D models. They import the solvers' libraries, which a layered wall does not need."""
