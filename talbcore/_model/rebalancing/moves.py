"""The moves that lead from the current line to another."""

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from talbcore._model.problem import Problem
from talbcore._model.solution import BOTH, Solution

Station: TypeAlias = tuple[int, str]


def moves(problem: Problem, solution: Solution) -> list[tuple[str, Station, Station]]:
    """(task, from, to) for each task that leaves its current station, in each line's own numbers.

    A task whose mated station only gets another number, as `renumbering` finds, is no move.
    Neither is a new task.

    Args:
        problem: With a `current` line.
        solution: The line to compare with that.
    """
    numbers = renumbering(problem, solution)
    rows = [
        row for row in _rows(problem, solution) if (numbers.get(row[1][0]), row[1][1]) != row[2]
    ]
    return sorted(rows, key=lambda row: row[1])


def renumbering(problem: Problem, solution: Solution) -> dict[int, int]:
    """The number that each current mated station has on another line, if a task stays there.

    If one line is longer, its surplus mated stations count as dropped or added wherever that gives
    the fewest moves. Where the problem `has_plant_numbers`, each keeps its number.

    Args:
        problem: With a `current` line.
        solution: The line to compare with that.
    """
    length = max((number for _, number, _ in problem.current), default=0)
    growth = 0 if problem.has_plant_numbers else solution.mated_stations - length
    # A cell is a mated station of the shorter line, and how far behind it the longer one's is.
    counts = Counter(
        (old, new - old) if growth >= 0 else (new, old - new)
        for _, (old, old_side), (new, new_side) in _rows(problem, solution)
        if old_side == new_side
    )
    # The best chain of cells that ends at each shift or a smaller one: (tasks kept, cells).
    chains: list[tuple[int, tuple[tuple[int, int], ...]]] = [(0, ())] * (abs(growth) + 1)
    for station, shift in sorted(counts, key=lambda key: (key[0], -key[1])):
        if 0 <= shift < len(chains):
            kept, cells = chains[shift]
            longer = (kept + counts[station, shift], (*cells, (station, shift)))
            chains[shift:] = [max(chain, longer, key=lambda c: c[0]) for chain in chains[shift:]]
    pairs = [(station, station + shift) for station, shift in chains[-1][1]]
    return dict(pairs) if growth >= 0 else {old: new for new, old in pairs}


def broken_limits(problem: Problem, solution: Solution) -> Iterator[str]:
    """The checker's sentences for a line that strays too far from the current one."""
    length, most = problem.longest_line, problem.max_moves
    if length is not None and solution.mated_stations > length:
        size = f"{solution.mated_stations} mated stations"
        yield f"the line has {size}, more than the current {length}"
    if most is not None and (count := len(moves(problem, solution))) > most:
        yield f"the line moves {count} task(s), more than the given {most}"


def _rows(problem: Problem, solution: Solution) -> list[tuple[str, Station, Station]]:
    for_two = {task.id for task in problem.tasks if task.crew == 2}
    current = {t: (number, BOTH if t in for_two else side) for t, number, side in problem.current}
    return [
        (p.task, current[p.task], (p.mated_station, BOTH if p.task in for_two else p.side))
        for p in solution.placements
        if p.task in current
    ]
