"""A sweep solves every variant on a grid of values, and compares them."""
