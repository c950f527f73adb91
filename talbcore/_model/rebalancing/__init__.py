"""All that the core knows of a running line, which `Problem.current` holds.

`current.py` times that line, `moves.py` aligns another line with it, and `change.py` puts the
difference into words. To the search, rebalancing is only a goal (`moves`) and a cap on that goal.
`openings.py` finds a task for which locks and closures leave no station.
"""
