"""Drives the mesher and the solvers for a model, with the extra solves that its properties need."""
