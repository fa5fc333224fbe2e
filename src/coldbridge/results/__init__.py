"""The typed results. One definition serves Python, `results.json`, its JSON Schema and `docs/results.md`.

In `docs/results.md`, the first line of a group's docstring is the heading of its table, and the rest stands below it.
"""
