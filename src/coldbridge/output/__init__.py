"""Figures and fields become files."""
