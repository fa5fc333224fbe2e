"""Layers, panels, blocks and drawings become a `Geometry`, in mm."""
