"""The case: its schema, the material library, and what is plausible."""
