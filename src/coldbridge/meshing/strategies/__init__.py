"""The ways to mesh regions, and the choice among them."""
