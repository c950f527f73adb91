"""Simulated annealing, tabu search and late acceptance."""
