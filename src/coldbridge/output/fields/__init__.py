"""The files that hold a mesh. This package is imported late: it needs VTK, and a layered wall does not."""
