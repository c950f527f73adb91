"""The SQLite file of runs, and reading it back."""
