"""The linear system on one space, and its solvers."""
