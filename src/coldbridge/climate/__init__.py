"""Weather files and logger files, and the signals in time that they become."""
