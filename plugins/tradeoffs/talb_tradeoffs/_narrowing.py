"""Turns a problem with a front into one with a single goal, and caps on the others.

Methods are at their best on a type's own goal, so the type is changed to suit where it can be.
That can leave lines out, so such a problem only guides a search, and proves nothing of the front.
The front takes a line only if the problem as stated allows it.
"""

from __future__ import annotations

import math
from typing import Any

import attrs

import talbcore

HANDLED = (
    *("rules", "minimise", "max_moves", "caps", "added_time", "setups", "overload"),
    *("choices", "shorter_tasks"),
)
"""The features that a problem may have, both before it is narrowed and after."""
_OWN = {"I": "stations", "II": "cycle-time"}


def own_goal(problem: talbcore.Problem) -> Any:
    """The goal of the front that the problem's type has anyway, or `None`."""
    return next((goal for goal in problem.front if goal.name == _OWN[str(problem.type)]), None)


def narrowed(
    problem: talbcore.Problem, aim: Any, caps: dict[Any, float], *, retype: bool
) -> talbcore.Problem | None:
    """`None` if the caps plainly leave no line. Without `retype`, it has each line within them."""
    caps = caps | {cap.goal: min(cap.most, caps.get(cap.goal, math.inf)) for cap in problem.caps}
    try:
        if retype:
            problem = _retyped(problem, aim, caps)
        own = own_goal(problem)
        # A problem may have only one goal of a name.
        by_name = {goal.name: goal for goal in (*problem.front, *problem.then) if goal != own}
        problem = attrs.evolve(
            problem,
            front=(),
            caps=(),
            minimise=None if aim == own else aim,
            then=[goal for name, goal in by_name.items() if name != aim.name],
        )
        return talbcore.amend(problem, at_most=caps)
    except talbcore.InputError:
        return None


def _retyped(problem: talbcore.Problem, aim: Any, caps: dict[Any, float]) -> talbcore.Problem:
    """Takes from `caps` what the new cycle time or length stands for."""
    capped = {goal.name: goal for goal in caps}
    if aim.name == "cycle-time" and "stations" in capped:
        most, sides = caps[capped["stations"]], problem.arrays.side_count
        # Most good lines staff both sides, though one with a worker alone here and there may win.
        length = min(math.ceil(most / sides), problem.mated_stations or math.inf)
        if length * sides <= most:
            del caps[capped["stations"]]
        return problem.with_goal(mated_stations=int(length))
    # Under a given cycle time, these goals keep a line from growing longer.
    current = max((number for _, number, _ in problem.current), default=None)
    keeps_length = talbcore.is_moves(aim) and current == problem.mated_stations
    if "cycle-time" in capped and (problem.type == "I" or aim.name == "stations" or keeps_length):
        cycle_time = round(caps.pop(capped["cycle-time"]), 6)
        return problem.with_goal(cycle_time=min(cycle_time, problem.cycle_time or math.inf))
    return problem
