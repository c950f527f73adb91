"""A genetic algorithm."""
