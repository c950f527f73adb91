"""The current line, with an order of work and start times."""

import itertools

from talbcore._model import crews
from talbcore._model.graph import topological_order
from talbcore._model.problem import Problem
from talbcore._model.products import Exact
from talbcore._model.remembering import remembered
from talbcore._model.slack import with_slack
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import rounded_up
from talbcore._model.timing.clock import Job
from talbcore._model.timing.timetable import events_by_mated_station, solution_of
from talbcore._model.timing.turns import Effort, Event, Way, best_way, by_starts, in_order

# Under a second's work. The current line is timed within a run's time limit.
_MOST_STEPS = 12_000


@remembered
def current_line(problem: Problem) -> Solution | None:
    """The current line, without tasks that the problem lacks. `check` says what is wrong with it.

    A table's rows need not be the order of work. So where theirs breaks precedence or overruns,
    a mated station starts with its longest chains, if that ends sooner. On a very large line, not
    every way is tried in which two workers can take turns.
    """
    rows = [row for row in problem.current if row[0] in problem._tasks_by_id]
    if not rows:
        return None
    solo, effort, slowest = crews.split(problem), Effort(_MOST_STEPS), 0
    arcs = set(solo.precedence)

    def grade(way: Way) -> tuple[bool, Exact]:
        """Whether it breaks precedence, and the cycle time that it needs."""
        jobs = [*itertools.chain(*way.events)]
        is_early = any(
            clock.slots[a.number].finish > clock.slots[b.number].start
            for a, b in itertools.permutations(jobs, 2)
            if (a.task, b.task) in arcs
            for clock in way.clocks
        )
        return is_early, max(rounded_up(way.cycle_time), problem.cycle_time or 0)

    ways = []
    by_chain = _events(problem, _longest_chains_first(problem, rows))
    for events, other in zip(_events(problem, rows), by_chain, strict=True):
        planned = _as_planned(problem, events)
        way = in_order(solo, planned) if planned else best_way(solo, events, slowest, effort)
        for order in [events, other] if planned else [other]:
            is_early, need = grade(way)
            if is_early or need > (problem.cycle_time or (need if planned else 0)):
                way = min(way, best_way(solo, order, slowest, effort), key=grade)
        ways.append(way)
        slowest = max(slowest, way.cycle_time)
    return with_slack(problem, crews.join_line(problem, solution_of(solo, ways)))


def current_turns(problem: Problem) -> list[Job]:
    """The current line's work as its rows have it, with both sides in the order of their turns."""
    rows = [row for row in problem.current if row[0] in problem._tasks_by_id]
    turns = (_as_planned(problem, events) or events for events in _events(problem, rows))
    return [job for events in turns for event in events for job in event]


def _events(problem: Problem, rows: list[tuple[str, int, str]]) -> list[list[Event]]:
    line = crews.split_line(problem, Solution(0, tuple(Placement(*row, ()) for row in rows)))
    return events_by_mated_station(crews.split(problem), line.placements, problem.current_choices)


def _as_planned(problem: Problem, events: list[Event]) -> list[Event]:
    """With the workers taking turns as the plan's start times say. Empty if it gives none."""
    jobs = {job.number: job for event in events for job in event}
    times = {n: problem.current_times.get(crews.own_id(job.task)) for n, job in jobs.items()}
    starts = {n: own[0] for n, own in times.items() if own and len(own[0]) == problem.model_count}
    if len(starts) < len(jobs):
        return []
    timed = [[job._replace(starts=starts[job.number]) for job in event] for event in events]
    return [[jobs[job.number] for job in event] for event in by_starts(crews.split(problem), timed)]


def _longest_chains_first(
    problem: Problem, rows: list[tuple[str, int, str]]
) -> list[tuple[str, int, str]]:
    time = {task.id: max(task.times) for task in problem._quickest}
    number = {row[0]: index for index, row in enumerate(rows)}
    pairs = [(number[a], number[b]) for a, b in problem.precedence if a in number and b in number]
    arcs = [(a, b) for a, b in pairs if rows[a][1] == rows[b][1]]
    position = {node: index for index, node in enumerate(topological_order(len(rows), arcs))}
    chain = [time[row[0]] for row in rows]
    for a, b in sorted(arcs, key=lambda arc: -position[arc[0]]):
        chain[a] = max(chain[a], time[rows[a][0]] + chain[b])
    return [rows[k] for k in sorted(position, key=lambda k: (-chain[k], position[k]))]
