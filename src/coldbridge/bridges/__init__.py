"""Thermal bridges: the linear transmittance ψ and the point transmittance χ of ISO 10211.

Each is the thermal coupling of the whole model, less what would pass without the bridge. For a panel that is the
coupling of a reference model. For a detail it is the sum over its flanking elements. Start at `comparison`.
"""
