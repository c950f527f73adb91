"""Today's line, with an order of work and start times."""

from talbcore._model.graph import topological_order
from talbcore._model.problem import Problem
from talbcore._model.slack import with_slack
from talbcore._model.solution import Solution
from talbcore._model.timetable import Stop, timetable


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
    return with_slack(problem, timetable(problem, kept + rest))
