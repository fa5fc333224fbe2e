"""A DXF drawing becomes outlines, layer by layer.

`reading` loads the file, `blocks` places its entities, `curves` flattens them, and `areas` finds what they enclose.
"""
