"""The current line, with an order of work and start times."""

import operator

from talbcore._model.graph import topological_order
from talbcore._model.problem import Problem
from talbcore._model.slack import with_slack
from talbcore._model.solution import Solution
from talbcore._model.time import Time
from talbcore._model.timing.timetable import Stop, cycle_times, timetable


def current_line(problem: Problem) -> Solution | None:
    """The current line, without tasks that the problem lacks. `check` says what is wrong with it.

    A table's rows need not be the order of work. So where theirs breaks precedence or overruns,
    a mated station starts with its longest chains, if that ends sooner.
    """
    times = {task.id: task.times for task in problem._quickest}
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

    def grades(rows: list[Stop]) -> dict[int, tuple[bool, Time]]:
        """For each mated station, whether it breaks precedence, and the cycle time it needs."""
        line = timetable(problem, rows, problem.current_choices)
        ends = {
            p.task: [start + time for start, time in zip(p.start, times[p.task], strict=True)]
            for p in line.placements
        }
        starts = {p.task: p.start for p in line.placements}
        early = {
            stops[b].mated_station
            for a, b in arcs
            if any(map(operator.gt, ends[stops[a].task], starts[stops[b].task]))
        }
        needs = cycle_times(problem, line)
        return {at: (at in early, max(need, problem.cycle_time or 0)) for at, need in needs.items()}

    given, other = grades(stops), grades(by_chain)
    kept = [stop for stop in stops if given[stop.mated_station] <= other[stop.mated_station]]
    rest = [stop for stop in by_chain if given[stop.mated_station] > other[stop.mated_station]]
    return with_slack(problem, timetable(problem, kept + rest, problem.current_choices))
