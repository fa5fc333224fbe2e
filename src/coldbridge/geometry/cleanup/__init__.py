"""Repairs and checks of regions as they were drawn: snapping, overlaps, trimming and size."""
