"""Iterated greedy search."""
