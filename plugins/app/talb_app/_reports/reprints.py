"""What a rebalance brings besides moves: sheets to print again, and people who change station."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from talb_app._reports.workplaces import Workplace, last_steps, workplaces
from talbcore._model.problem import Problem
from talbcore._model.rebalancing.moves import Station
from talbcore._model.solution import Solution

Place: TypeAlias = tuple[str, Station | None, Station | None]
"""A place on the floor: its name, and its station before and after."""

_NOWHERE = "none"
_NOISE = 1e-5
"""A plan gives its times to six decimals."""


def reprints(
    problem: Problem, line: Solution, today: Solution, places: Sequence[Place]
) -> dict[str, tuple[str, ...]]:
    """See `Change.reprints`."""
    before, after = (
        {(place.mated_station, place.side): place for place in workplaces(problem, own)}
        for own in (today, line)
    )
    # `today` lacks the removed tasks, and may have put an overrunning station in another order.
    listed = defaultdict(list)
    for_two = {task.id for task in problem.tasks if task.crew == 2}
    for task, number, sides in problem.current:
        for side in "LR" if task in for_two else sides.split("+"):
            listed[number, side].append(task)
    workers = _todays_workers(problem)

    def causes(old: Station | None, new: Station) -> Iterator[str]:
        had = listed[old] if old else []
        has = [step.task.id for step in after[new].cycles[0].steps]
        # An edit by hand is on the current line already, but not on the printed sheet.
        station = "{}{}".format(*old) if old else ""
        if set(had) != set(has) or ("edited", "tasks", station) in problem.places:
            yield "tasks"
        if [task for task in had if task in has] != [task for task in has if task in had]:
            yield "order"
        if old and _has_other_times(problem, line, before[old], after[new], had == has):
            yield "times"
        is_renamed = ("edited", "worker", station) in problem.places
        if is_renamed or after[new].worker != (workers.get(old, "") if old else ""):
            yield "worker"
        if old and old != new:
            yield "number"

    found = {after[new].name: tuple(causes(old, new)) for _, old, new in places if new}
    return {name: what for name, what in found.items() if what}


def _has_other_times(
    problem: Problem, line: Solution, old: Workplace, new: Workplace, is_same_work: bool
) -> bool:
    """Other tasks or another order shift the starts anyway, so only durations count then."""
    last = last_steps(problem, line)
    for model in range(problem.model_count):
        retimed = {step.task.id: step for step in old.cycles[model].steps}
        for step in new.cycles[model].steps:
            if (former := retimed.get(step.task.id)) is None:
                continue
            start, time, time_now = former.start, former.time, step.time
            starts, finishes = problem.current_times.get(step.task.id, ((), ()))
            if len(starts) == problem.model_count:
                start = float(starts[model])
                if len(finishes) == len(starts):
                    time, time_now = float(finishes[model]) - start, last[step.task.id, model].time
            if _differ(time, time_now) or (is_same_work and _differ(start, step.start)):
                return True
    return False


def _differ(a: float, b: float) -> bool:
    return not math.isclose(a, b, abs_tol=_NOISE)


def staff_changes(
    problem: Problem, line: Solution, places: Sequence[Place]
) -> list[tuple[str, str, str]]:
    """See `Change.staff`. It is empty if nobody knows who works where today."""
    if not (problem.options and (workers := _todays_workers(problem))):
        return []
    leaves, joins = defaultdict(list), defaultdict(list)
    for name, old, new in places:
        was, now = old and workers.get(old), new and line.choices.get(new)
        if was and was != now:
            leaves[was].append(name.partition(" (")[0])
        if now and was != now:
            joins[now].append(name)
    return [
        (worker, *move)
        for worker in dict.fromkeys([*leaves, *joins])
        for move in itertools.zip_longest(leaves[worker], joins[worker], fillvalue=_NOWHERE)
    ]


def _todays_workers(problem: Problem) -> dict[Station, str]:
    """With those who are no longer available."""
    named = {(number, side): name for number, side, name in problem.current_names}
    return named or problem.current_choices
