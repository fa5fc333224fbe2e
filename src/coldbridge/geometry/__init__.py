"""Panels, blocks and drawings become regions, in mm."""
