"""All that the page draws, as JSON. Every time and verdict in it is talb's; the page has none."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import attrs

import talbcore
from talb_board._places import length_of, sides_of
from talb_board._work import BOTH, Station, Work, station_name, stations_of
from talbcore import Fault, Problem, Solution, Workplace

Json = dict[str, Any]
_TIES = {
    "together": "Same station as",
    "separate": "Not at the same station as",
    "apart": "Not at the same mated station as",
    "synchronous": "Starts together with",
}


def view(problem: Problem, work: Work, before: Solution | None = None) -> Json:
    """Changes are marked against `before`, or else against the running line."""
    line = work.line
    found = faults(problem, line)
    along = Workplace.along(problem, line) if line.placements else []
    is_whole = len(line.placements) == len(problem.tasks)
    return {
        "name": problem.name,
        "unit": problem.unit,
        "type": problem.type,
        "cycle_time": float(problem.cycle_time or line.cycle_time),
        "products": _products(problem, line, along),
        "tasks": _tasks(problem, work),
        "stations": _stations(problem, work, along),
        "faults": [{"text": fault.cause, "tasks": fault.subject[1:]} for fault in found],
        "is_valid": is_whole and not found,
        "figures": figures(problem, line, along),
        "moves": _moves(problem, work, before),
        "has_running_line": bool(problem.current),
        "people": [option.name for option in problem.options],
    }


def faults(problem: Problem, line: Solution) -> list[Fault]:
    """Each with the tasks that it concerns. Missing tasks are shown as such, not as faults."""
    if not line.placements:
        return []
    placed = {p.task for p in line.placements}
    found = [_with_tasks(fault, line) for fault in talbcore.faults(problem, line)]
    return [fault for fault in found if set(fault.subject[1:]) <= placed]


def _with_tasks(fault: Fault, line: Solution) -> Fault:
    """A rule gives only a sentence. It concerns the tasks that it names, or else the stations."""
    if fault.subject[:1] == ("task",):
        return fault
    words = set(re.findall(r"\btask (\S*[^\s,;:.)])", fault.cause))
    tasks = [p.task for p in line.placements if p.task in words]
    if not tasks:
        named = set(re.findall(r"\b\d+[LR]\b", fault.cause))
        tasks = [p.task for p in line.placements if named & set(map(station_name, stations_of(p)))]
    return attrs.evolve(fault, subject=("task", *tasks))


def figures(problem: Problem, line: Solution, along: Sequence[Workplace]) -> Json:
    if not line.placements:
        return {}
    cycles = [place.cycles[-1:] if problem.overload else place.cycles for place in along]
    finish = max(cycle.end for cycle in itertools.chain(*cycles))
    is_late = finish > float(line.cycle_time) + 1e-6
    balance = talbcore.metrics(problem, line) if finish else talbcore.Metrics(0, 0, 0, 0)
    # A line that overruns is only as fast as its slowest station.
    pace = float(line.cycle_time) / finish if is_late else 1
    return {
        "mated_stations": line.mated_stations,
        "stations": line.stations,
        "finish": finish,
        "is_late": is_late,
        "efficiency": balance.efficiency * pace,
        "smoothness": balance.smoothness,
    }


def _products(problem: Problem, line: Solution, along: Sequence[Workplace]) -> list[Json]:
    """The views to choose from, with the average first."""
    if not along:
        return []
    found = [
        {
            "name": cycle.product,
            "limit": cycle.limit if math.isfinite(cycle.limit) else None,
            "share": problem.shares[index] if 1 < problem.model_count > index else None,
        }
        for index, cycle in enumerate(along[0].cycles)
    ]
    if problem.overload:
        return [found[-1], *found[:-1]]
    average = {"name": "Average", "limit": float(line.cycle_time), "share": None}
    return [average, *found] if len(found) > 1 else found


def _stations(problem: Problem, work: Work, along: Sequence[Workplace]) -> list[Json]:
    """With one more mated station at the end, where a task can be put."""
    known = {(place.mated_station, place.side): place for place in along}
    sides = "LR" if any(place.side == "R" for place in along) else sides_of(problem)
    return [
        {
            "id": station_name(at),
            "name": station_name(at) if sides == "LR" else str(at[0]),
            "number": at[0],
            "side": at[1],
            "person": work.line.choices.get(at, ""),
            "state": "locked" if at in work.locked else "closed" if at in work.closed else "",
            "cycles": cycles_of(problem, known[at]) if at in known and known[at].is_used else [],
        }
        for at in itertools.product(range(1, length_of(work) + 2), sides)
    ]


def cycles_of(problem: Problem, place: Workplace) -> list[Json]:
    """One for each product. A step is [task, start, time, set-up, closing, wait, waits for]."""
    found: list[Json] = [
        {
            "load": cycle.load,
            "end": cycle.end,
            "is_over": cycle.end > cycle.limit,
            "steps": [
                [
                    step.task.id,
                    *(round(t, 3) for t in (step.start, step.time, step.setup, step.closing)),
                    round(wait.time, 3),
                    ", ".join(wait.tasks) or wait.rule,
                ]
                for step, wait in zip(cycle.steps, cycle.waits, strict=True)
            ],
        }
        for cycle in place.cycles
    ]
    if problem.overload:
        return [found[-1], *found[:-1]]
    return [_average(problem.shares, found), *found] if len(found) > 1 else found


def _average(shares: Sequence[float], cycles: list[Json]) -> Json:
    """The models, weighted by demand. It is only for show: without an overload each must fit."""

    def mean(values: Sequence[float]) -> float:
        return round(sum(share * value for share, value in zip(shares, values, strict=True)), 3)

    steps = []
    for same in zip(*(cycle["steps"] for cycle in cycles), strict=True):
        tasks, *times, causes = zip(*same, strict=True)
        steps.append([tasks[0], *map(mean, times), max(causes)])
    load, end = (mean([cycle[key] for cycle in cycles]) for key in ("load", "end"))
    return {"load": load, "end": end, "is_over": False, "steps": steps}


def _tasks(problem: Problem, work: Work) -> list[Json]:
    before, after, ties = defaultdict(list), defaultdict(list), defaultdict(list)
    for first, second in problem.precedence:
        before[second].append(first)
        after[first].append(second)
    for task, number, side in problem.fixed:
        ties[task].append(f"Fixed at {number}{side}")
    for kind, words in _TIES.items():
        for first, second in getattr(problem, kind):
            ties[first].append(f"{words} {second}")
            ties[second].append(f"{words} {first}")
    return [
        {
            "id": task.id,
            "name": task.name,
            "side": BOTH if task.crew == 2 else task.side,
            "times": list(map(float, task.times)),
            "before": before[task.id],
            "after": after[task.id],
            "ties": ties[task.id],
            "data": [[column, str(value)] for column, value in task.data.items()],
            "is_pinned": task.id in work.pins,
        }
        for task in problem.tasks
    ]


def _moves(problem: Problem, work: Work, before: Solution | None) -> list[Json]:
    """A task that the other line lacks comes from nowhere."""
    line = work.line
    if before is not None:
        rows = [(p.task, p.mated_station, p.side) for p in before.placements]
        # The search has kept the stations' numbers if a pin or a lock named one.
        keeps_numbers = problem.keep_numbers or bool(work.pins or work.locked)
        problem = attrs.evolve(problem, current=rows, keep_numbers=keeps_numbers)
    if not problem.current or not line.placements:
        return []
    had, numbers = {row[0] for row in problem.current}, talbcore.renumbering(problem, line)

    def source(station: Station) -> str:
        is_renumbered = numbers.get(station[0], station[0]) != station[0]
        return f"old {station_name(station)}" if is_renumbered else station_name(station)

    found = [
        {"task": task, "from": source(old), "to": station_name(new)}
        for task, old, new in talbcore.moves(problem, line)
    ]
    return found + [
        {"task": p.task, "from": "", "to": f"{p.mated_station}{p.side}"}
        for p in line.placements
        if p.task not in had
    ]
