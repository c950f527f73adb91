"""Simulated annealing on the line itself: tasks move between the stations of a whole line."""
