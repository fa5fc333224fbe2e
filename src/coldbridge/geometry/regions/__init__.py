"""Regions, the one form that every solid takes on its way to the mesher, and operations on them. Lengths are in mm."""
