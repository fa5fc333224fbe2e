"""Repairs and checks of regions as they were drawn: snapping, overlaps, voids, cropping and size. Lengths are in mm."""
