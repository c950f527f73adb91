"""The moves that lead from today's line to another."""

from collections import Counter
from typing import TypeAlias

from talbcore._model.problem import Problem
from talbcore._model.solution import Solution

Station: TypeAlias = tuple[int, str]


def moves(problem: Problem, solution: Solution) -> list[tuple[str, Station, Station]]:
    """(task, from, to) for each task that is not at today's station, in each line's own numbers.

    If one line is longer, its surplus mated stations count as dropped or added wherever that gives
    the fewest moves; those behind them are only renumbered. A new task is no move.
    """
    today = {task: (number, side) for task, number, side in problem.current}
    rows = [
        (p.task, today[p.task], (p.mated_station, p.side))
        for p in solution.placements
        if p.task in today
    ]
    growth = solution.mated_stations - max((number for number, _ in today.values()), default=0)

    def cell(old: Station, new: Station) -> tuple[int, int]:
        """The mated station on the shorter line, and how far behind it the longer one's is."""
        shorter, longer = (old[0], new[0]) if growth >= 0 else (new[0], old[0])
        return shorter, longer - shorter if old[1] == new[1] else -1

    counts = Counter(cell(old, new) for _, old, new in rows)
    # The best chain of cells that ends at each shift or a smaller one: (tasks kept, cells).
    chains: list[tuple[int, tuple[tuple[int, int], ...]]] = [(0, ())] * (abs(growth) + 1)
    for station, shift in sorted(counts, key=lambda key: (key[0], -key[1])):
        if 0 <= shift < len(chains):
            kept, cells = chains[shift]
            longer = (kept + counts[station, shift], (*cells, (station, shift)))
            chains[shift:] = [max(chain, longer, key=lambda c: c[0]) for chain in chains[shift:]]
    unmoved = set(chains[-1][1])
    return sorted((row for row in rows if cell(*row[1:]) not in unmoved), key=lambda row: row[1])
