"""The least, or the cheapest, value of one key."""
