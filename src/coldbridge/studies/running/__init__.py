"""Where variants are solved: processes, Dask and the journal."""
