"""The machinery that solves a sweep's variants: local processes, a Dask cluster, and the journal of answers."""
