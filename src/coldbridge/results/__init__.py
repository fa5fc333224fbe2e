"""The typed figures: one definition for Python, `results.json`, its JSON Schema and `docs/results.md`."""
