"""Gmsh files: `file` reads and writes them, by way of `parsing`, `assembly` and `splitting`."""
