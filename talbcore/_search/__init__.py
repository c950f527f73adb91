"""A run: `solve`, the `Search` that an algorithm is given and its parts, and the result."""
