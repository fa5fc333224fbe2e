"""Regions or a mesh file become a tagged mesh, in m."""
