"""Gravitational search and its hybrid."""
