"""CSV files from data loggers and spreadsheets. `reader` drives the rest: tables, layout, times and units."""
