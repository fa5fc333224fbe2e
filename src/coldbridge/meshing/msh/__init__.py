"""Gmsh files: `file` reads and writes them, by way of `parsing`, `conforming` and `splitting`."""
