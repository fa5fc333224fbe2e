"""A DXF drawing becomes outlines, layer by layer."""
