"""Teaching-learning-based optimisation and its two hybrids."""
