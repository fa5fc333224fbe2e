"""The case: its schema, and the readers of the files that it comes from."""
