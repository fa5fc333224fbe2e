"""A sizing finds the least, or the cheapest, value of one key."""
