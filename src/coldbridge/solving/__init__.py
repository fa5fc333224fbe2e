"""The driver of the mesher and the solvers, for a model and for the reference models that it is compared with."""
