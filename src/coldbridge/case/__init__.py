"""The case: its schema, its loading, the material library, and warnings about implausible values."""
