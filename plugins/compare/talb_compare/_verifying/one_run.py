"""Checks one stored run. Each function gives a sentence for each thing that does not agree.

Reports read a run's figures from its row and its trace. Its line stands in its result, beside
those figures once more. All three must say what the line shows.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import attrs
import numpy as np

import talbcore
from talb_compare._planning.experiment import COMPONENTS, SWITCHES
from talb_compare._planning.plan import RunKey
from talb_compare._running.repeats import is_same, shown
from talb_compare._storing.fronts import front_of
from talb_compare._storing.store import FAILED, TRACE, Outcome
from talb_compare._verifying import rounding
from talbcore import Problem, Solution

_SIZE = ("cycle_time", "mated_stations", "stations")
_OF_A_RESULT = (*_SIZE, "evaluations")
_WITH_A_LINE = ("optimal", "feasible")


def against_itself(key: RunKey, outcome: Outcome, method: Mapping[str, Any]) -> Iterator[str]:
    """What can be checked without the problem."""
    if (result := outcome.result) is None:
        if outcome.status != FAILED:
            yield "its result is missing"
        elif outcome.trace or any(getattr(outcome, name) is not None for name in _OF_A_RESULT):
            yield "it is stored as failed, but has the figures of a run that ended well"
        return
    kind, amount = key.limit
    filed = {name: getattr(outcome, name) for name in ("status", *_OF_A_RESULT)}
    filed |= {"seed": key.seed, kind: amount, "seconds": round(outcome.seconds or 0, 4)}
    filed |= {name: method[name] for name in (*COMPONENTS, *SWITCHES) if name in method}
    if not method["code"]:  # Otherwise a parameter may show an address in memory.
        filed["parameters"] = method["parameters"]
    told = result["settings"] | result["method"] | result
    yield from _compared(filed, told, "the store gives {} {}, but the run's result has {}")
    if bool(result["tasks"]) != (result["status"] in _WITH_A_LINE):
        has = "a line" if result["tasks"] else "no line"
        yield f"its status is {result['status']}, but it has {has}"
    yield from _against_line(result, size := _size(result), "result")
    if "front" not in result:
        last = dict(zip(TRACE, outcome.trace[-1], strict=False)) if outcome.trace else {}
        if rounding.may_be_rounded(result):  # By how much, only the problem can tell.
            last["cycle_time"] = min(last.get("cycle_time", 0), size["cycle_time"])
        yield from _against_line({name: last.get(name) for name in _SIZE}, size, "trace")


def against_problem(problem: Problem, outcome: Outcome) -> Iterator[str]:
    if not (result := outcome.result):
        return
    if result["problem"]["fingerprint"] != problem.fingerprint:
        yield "its result is that of another problem"
    elif problem.front:
        yield from _front_checks(problem, result, outcome.trace)
    elif result["tasks"]:
        causes = list(_line_checks(problem, result))
        yield from causes
        if rounding.may_be_rounded(result) and outcome.trace and not causes:
            told, found = outcome.trace[-1][TRACE.index("cycle_time")], result["cycle_time"]
            if told > found and not rounding.explains(
                problem, _line(result), "cycle-time", told, found
            ):
                yield from _against_line({"cycle_time": told}, result, "trace")
        if problem.goals and not causes:
            names = [goal.name for goal in problem.goals]
            traced = dict(zip(names, outcome.trace[-1][len(TRACE) :], strict=True))
            yield from _against_line(traced, result["goals"], "trace")


def _line_checks(problem: Problem, result: Mapping[str, Any]) -> Iterator[str]:
    line = _line(result)
    # A line of a type-I front may be saved for a shorter cycle time than the given one.
    is_shorter = problem.front and line.cycle_time < (problem.cycle_time or 0)
    held = problem.with_goal(cycle_time=line.cycle_time) if is_shorter else problem
    if faults := talbcore.check(held, line):
        more = f" (and {len(faults) - 1:,} more)" if len(faults) > 1 else ""
        yield f"its line is not valid: {faults[0]}{more}"
        return
    if _is_overstated(held, line):
        yield f"its result gives cycle time {line.cycle_time}, which is not that of its line"
    metrics = attrs.asdict(talbcore.metrics(problem, line))
    yield from _against_line(result["metrics"], metrics, "result")
    # As a further goal, `stations` or `cycle-time` only restates the figures above as a cost.
    if goals := [
        goal
        for goal in problem.goals
        if not talbcore.declared(talbcore.Objective, goal).plain_figure
    ]:
        values = talbcore.goal_values(problem, line, goals)
        found = {goal.name: value for goal, value in zip(goals, values, strict=True)}
        yield from _against_line(result["goals"], found, "result")


def _front_checks(
    problem: Problem, result: Mapping[str, Any], trace: list[list[float]]
) -> Iterator[str]:
    names, points = result["front"]["goals"], result["front"]["points"]
    if result["tasks"]:
        yield from _line_checks(problem, result)
    for number, point in enumerate(points, 1):
        own, line = point["solution"], _line(point["solution"])
        causes = [*_against_line(own, _size(own), "result"), *_line_checks(problem, own)]
        if not causes:
            values = point["values"], talbcore.goal_values(problem, line, problem.front)
            told, found = (dict(zip(names, each, strict=True)) for each in values)
            if told != found and rounding.may_be_rounded(own):
                told = {
                    name: value
                    for name, value in told.items()
                    if not rounding.explains(problem, line, name, value, found[name])
                }
            causes += _against_line(told, found, "front")
        yield from (f"at point {number} of its front, {cause}" for cause in causes)
    traced = front_of(np.array([step[len(TRACE) :] for step in trace], float))
    if traced.tolist() != [point["values"] for point in points]:
        yield "its trace leads to another front than the one in its result"


def _is_overstated(problem: Problem, line: Solution) -> bool:
    """Whether a line states a cycle time that is not its own, which the checker cannot tell."""
    if problem.type == "I":
        return line.cycle_time != problem.cycle_time
    arrays, times = problem.arrays, {task.id: task.times[0] for task in problem.tasks}
    if not arrays.is_exact or any(
        p.start[0] + times[p.task] == line.cycle_time for p in line.placements
    ):
        return False
    # What a rule adds may have been rounded up to the next tick.
    margin = 1 + sum(talbcore.offers(rule, "added_time") for rule in problem.rules)
    ticks = arrays.to_ticks(line.cycle_time) - margin
    shorter = attrs.evolve(line, cycle_time=arrays.to_time(ticks))
    return shorter.cycle_time < line.cycle_time and not talbcore.check(problem, shorter)


def _line(result: Mapping[str, Any]) -> Solution:
    placements = [
        talbcore.Placement(it["id"], it["mated_station"], it["side"], (*map(_exact, it["start"]),))
        for it in result["tasks"]
    ]
    choices = {(it["mated_station"], it["side"]): it["name"] for it in result.get("staff", ())}
    return Solution(_exact(result["cycle_time"]), tuple(placements), choices)


def _exact(time: float) -> int | Decimal:
    return time if isinstance(time, int) else Decimal(repr(time))


def _size(result: Mapping[str, Any]) -> dict[str, Any]:
    if not result["tasks"]:
        return {"mated_stations": None, "stations": None}
    places = {(task["mated_station"], task["side"]) for task in result["tasks"]}
    stations = {(number, side) for number, sides in places for side in sides.split("+")}
    return dict(zip(_SIZE, (result["cycle_time"], max(stations)[0], len(stations)), strict=True))


def _against_line(told: Mapping[str, Any], found: Mapping[str, Any], teller: str) -> Iterator[str]:
    shared = {name: told[name] for name in found if name in told}
    return _compared(shared, found, f"its {teller} gives {{}} {{}}, but its line has {{}}")


def _compared(one: Mapping[str, Any], other: Mapping[str, Any], sentence: str) -> Iterator[str]:
    for name, value in one.items():
        if not is_same(value, other[name]):
            yield sentence.format(name.replace("_", " "), shown(value), shown(other[name]))
