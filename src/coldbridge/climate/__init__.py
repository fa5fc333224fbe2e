"""Weather files and logs become signals in time."""
