"""Beam search over mated stations, and the default portfolio."""
