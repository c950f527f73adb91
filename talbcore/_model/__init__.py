"""Problems and lines, and what can be said of them. No numba, no files, no plugins."""
