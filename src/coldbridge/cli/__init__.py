"""The command line: its arguments, and what it shows in the terminal."""
