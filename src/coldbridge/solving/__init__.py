"""Drives the mesher and the solvers for a case, with the extra solves that its properties need."""
