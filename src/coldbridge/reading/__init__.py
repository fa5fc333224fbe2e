"""Text as people save it: encodings, TOML, delimited tables, dates and units."""
