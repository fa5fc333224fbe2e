"""The weak forms, the finite-element spaces, and the assembly of their matrices."""
