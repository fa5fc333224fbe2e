"""Every variant of a grid, compared."""
