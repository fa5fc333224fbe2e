"""The error estimate, and adaptive refinement."""
