"""All that the core knows of a running line, which `Problem.current` holds.

`current.py` times that line, and `moves.py` aligns another line with it. To the search,
rebalancing is only a goal (`moves`) and a cap on that goal.
"""
