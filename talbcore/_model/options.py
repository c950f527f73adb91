"""Asks the rules for what changes the tasks' times: a station's options, and the shortest times."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import attrs

from talbcore._errors import InputError, blame, blaming
from talbcore._model.task import Task, as_times
from talbcore._protocols.component import offers
from talbcore._protocols.problem import Option, Rule

MAX_OPTIONS = 1000


def options_of(problem: Any) -> tuple[Option, ...]:
    """Those of the problem's rule that chooses, if it has one, with exact times."""
    if not (rule := _only(problem.rules, "station_options", "choose for each station")):
        return ()
    with blaming("rule", rule):
        options = list(rule.station_options(problem))
        if not all(isinstance(option, Option) and option.name for option in options):
            raise ValueError("station_options() must return a list of talbcore.Option with names")
        if twice := [name for name, n in Counter(o.name for o in options).items() if n > 1]:
            raise ValueError(f"two options are called {twice[0]!r}")
        if any(o.limit is not None and (o.limit < 0 or o.limit % 1) for o in options):
            raise ValueError("an option's limit must be a whole number of 0 or more, or None")
        options = [
            option
            if option.times is None
            else attrs.evolve(option, times=_rows(problem, option.times))
            for option in options
            if option.limit != 0
        ]
    if not 0 < len(options) <= MAX_OPTIONS:
        count = f"{len(options):,} options, and a line needs 1 to {MAX_OPTIONS:,}"
        raise InputError(f"rule {rule.name} has {count}")
    return tuple(options)


def tasks_under(option: Option, tasks: Sequence[Task]) -> list[Task]:
    """Those that an option can do, with its times."""
    if option.times is None:
        return list(tasks)
    rows = zip(tasks, option.times, strict=True)
    return [attrs.evolve(task, times=times) for task, times in rows if times is not None]


def shortened(problem: Any) -> tuple[Task, ...]:
    """The tasks as a rule that shortens them has them before it adds anything."""
    tasks: tuple[Task, ...] = problem.tasks
    if not (rule := _only(problem.rules, "shortest_times", "shorten tasks")):
        return tasks
    if not offers(rule, "added_time"):
        raise blame("rule", rule, "with shortest_times() it needs add_time() and added_time()")
    if any(option.times is not None for option in problem.options):
        raise InputError(f"rule {rule.name} cannot shorten tasks whose times depend on a choice")
    with blaming("rule", rule):
        rows = list(zip(tasks, _rows(problem, rule.shortest_times(problem)), strict=True))
        # No rule is asked about a task that takes no time, so it could not add the rest.
        if any(list(map(bool, times)) != list(map(bool, task.times)) for task, times in rows):
            raise ValueError("shortest_times() must be 0 just where a task takes no time")
    return tuple(attrs.evolve(task, times=times) for task, times in rows)


def quickest(tasks: tuple[Task, ...], options: Sequence[Option]) -> tuple[Task, ...]:
    """Each task with the least time that any option needs for it."""
    if all(option.times is None for option in options):
        return tasks
    found = []
    for row, task in enumerate(tasks):
        own = (task.times if option.times is None else option.times[row] for option in options)
        if not (able := [times for times in own if times is not None]):
            raise InputError(f"none of the options for a station can do task {task.id}")
        found.append(attrs.evolve(task, times=list(map(min, zip(*able, strict=True)))))
    return tuple(found)


def _only(rules: Sequence[Rule], method: str, doing: str) -> Rule | None:
    having = [rule for rule in rules if offers(rule, method)]
    if len(having) > 1:
        names = " and ".join(rule.name for rule in having)
        raise InputError(f"only one rule may {doing}, and {names} do")
    return having[0] if having else None


def _rows(problem: Any, given: Sequence[Any]) -> tuple[Any, ...]:
    rows = tuple(None if times is None else as_times(times) for times in given)
    is_sound = all(r is None or (len(r) == problem.model_count and min(r) >= 0) for r in rows)
    if len(rows) != len(problem.tasks) or not is_sound:
        raise ValueError("it must give each task a time of 0 or more for each model")
    return rows
