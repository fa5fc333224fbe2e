"""Thermal analysis of reinforced sandwich panels, walls and details."""
