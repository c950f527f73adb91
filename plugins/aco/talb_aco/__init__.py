"""Two ant colony methods."""
