"""Allows for how release 0.3 recorded a run whose times are no whole ticks.

A search rounds each such time up. That release left the rounded figures in the end of a trace and
in a front's values, so they can be a few ticks off those of the lines.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import attrs

import talbcore
from talb_compare._storing.store import TRACE, Outcome
from talbcore import Problem, Solution

# A set-up, a wait, a lengthening and a closing, and as much again for what rules make of those.
_TICKS_A_TASK = 8
_LAST_DECIMAL = 1e-6
_CYCLE_TIME = TRACE.index("cycle_time")
_COUNTS = ("stations", "moves")


def may_be_rounded(result: Mapping[str, Any]) -> bool:
    return "timing" in result and result["method"]["versions"]["talbcore"].startswith("0.3.")


def explains(problem: Problem, line: Solution, goal: str, told: float, found: float) -> bool:
    """Whether a search may have taken this line, whose value is `found`, to have `told`."""
    if goal in _COUNTS or _is_in_whole_ticks(problem, line):
        return False
    most_tasks = max(Counter(placement.mated_station for placement in line.placements).values())
    margin = _TICKS_A_TASK * most_tasks * float(problem.arrays.tick)
    if goal == "cycle-time":
        return 0 <= told - found <= margin
    return abs(told - found) <= margin * line.stations * max(1, abs(found) / float(line.cycle_time))


def _is_in_whole_ticks(problem: Problem, line: Solution) -> bool:
    tick = float(problem.arrays.tick)
    if not problem.arrays.is_exact or tick < 10 * _LAST_DECIMAL:
        return False
    overload = problem.overload or ""
    model_tick = tick * (1 + float(overload[:-1]) / 100) if overload.endswith("%") else tick
    for step in talbcore.steps(problem, line):
        unit = tick if step.model is None else model_tick
        for time in map(float, (step.setup, step.start, step.finish)):
            if abs(time - round(time / unit) * unit) > _LAST_DECIMAL:
                return False
    return True


def as_repeated(old: Outcome, new: Outcome) -> Outcome:
    """The stored run, with the exact figures of its repeat wherever it has only rounded them."""
    if not (old.result and new.result and old.trace and may_be_rounded(old.result)):
        return old
    if "front" not in old.result:
        last = list(old.trace[-1])
        last[_CYCLE_TIME] = old.cycle_time or 0
        return attrs.evolve(old, trace=[*old.trace[:-1], last])
    told, found = (_values_by_line(each) for each in (old.result, new.result))
    is_retimed = found == told and _without_times(old) == _without_times(new)
    # Exact values may leave fewer lines.
    if is_retimed or (found != told and found.keys() <= told.keys()):
        return attrs.evolve(
            old, trace=new.trace, result=old.result | {"front": new.result["front"]}
        )
    return old


def _without_times(outcome: Outcome) -> list[list[float]]:
    return [[row[TRACE.index("evaluations")], *row[_CYCLE_TIME + 1 :]] for row in outcome.trace]


def _values_by_line(result: Mapping[str, Any]) -> dict[str, list[float]]:
    return {repr(it["solution"]["tasks"]): it["values"] for it in result["front"]["points"]}
