"""Today's line, and the moves that lead from it to another."""

from collections import Counter
from typing import TypeAlias

from talbcore._model.graph import topological_order
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.timetable import Stop, timetable

Station: TypeAlias = tuple[int, str]


def current_line(problem: Problem) -> Solution | None:
    """Today's line, without tasks that the problem lacks. `check` says what is wrong with it.

    A table's rows need not be the order of work. So where theirs breaks precedence or overruns,
    a mated station starts with its longest chains, if that ends sooner.
    """
    times = {task.id: task.times for task in problem.tasks}
    stops = [Stop(*row) for row in problem.current if row[0] in times]
    if not stops:
        return None
    number = {stop.task: index for index, stop in enumerate(stops)}
    pairs = [(number[a], number[b]) for a, b in problem.precedence if a in number and b in number]
    arcs = [(a, b) for a, b in pairs if stops[a].mated_station == stops[b].mated_station]
    position = {node: index for index, node in enumerate(topological_order(len(stops), arcs))}
    chain = [max(times[stop.task]) for stop in stops]
    for a, b in sorted(arcs, key=lambda arc: -position[arc[0]]):
        chain[a] = max(chain[a], max(times[stops[a].task]) + chain[b])
    by_chain = [stops[k] for k in sorted(position, key=lambda k: (-chain[k], position[k]))]

    def grades(rows: list[Stop]) -> dict[int, tuple[bool, float]]:
        placed = {placement.task: placement for placement in timetable(problem, rows).placements}
        ends = {
            task: [start + time for start, time in zip(p.start, times[task], strict=True)]
            for task, p in placed.items()
        }
        early = {
            stops[b].mated_station
            for a, b in arcs
            if any(map(lambda x, y: x > y, ends[stops[a].task], placed[stops[b].task].start))
        }
        latest: dict[int, float] = {}
        for task, at, _ in rows:
            latest[at] = max(latest.get(at, float(problem.cycle_time or 0)), float(max(ends[task])))
        return {at: (at in early, end) for at, end in latest.items()}

    given, other = grades(stops), grades(by_chain)
    kept = [stop for stop in stops if given[stop.mated_station] <= other[stop.mated_station]]
    rest = [stop for stop in by_chain if given[stop.mated_station] > other[stop.mated_station]]
    return timetable(problem, kept + rest)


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
