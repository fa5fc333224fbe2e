"""Building physics in closed form, and the materials and boundary conditions as the solvers take them."""
