"""Regions, the one form that every solid takes on its way to the mesher. Lengths are in mm."""
