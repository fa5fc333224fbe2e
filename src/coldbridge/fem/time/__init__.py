"""Time integration, and the periodic response."""
