"""Finite elements: assembly, solvers, time integration and the error estimate."""
