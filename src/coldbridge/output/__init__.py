"""The outputs of a run: its summary, its report, its pictures and its data files."""
