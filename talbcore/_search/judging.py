"""Brings a run's rules and goals to bear on lines: in the kernels, and on a finished line."""

import threading
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from talbcore._errors import Fault, PluginError, blaming
from talbcore._kernels.added_time import propose
from talbcore._kernels.allocation import having, new_judge
from talbcore._kernels.goals import Goals
from talbcore._kernels.jit.binding import Binding, bind, native_address
from talbcore._kernels.judge import Judge
from talbcore._kernels.line import Line
from talbcore._kernels.records import LOADS, TASK_COUNT
from talbcore._kernels.schedule import Schedule
from talbcore._model.assignment import Assignment, as_solution
from talbcore._model.checker import faults, faults_along
from talbcore._model.problem import Problem
from talbcore._model.slack import with_slack
from talbcore._plugins.components import prepared
from talbcore._plugins.registry import registry
from talbcore._protocols.problem import Objective


class BoundTerms:
    """Rules and goals, given the addresses by which kernels ask them. Keep it alive meanwhile."""

    def __init__(
        self,
        problem: Problem,
        goals: Sequence[Objective],
        line: Line,
        table: Goals,
        schedule: Schedule,
    ) -> None:
        capped = [cap.goal for cap in problem.caps]
        if problem.max_moves is not None:
            capped.append(registry().create("objective", "talbcore/moves"))
        added = line._partial.timing.added
        if added.is_used:
            added.propose_at = native_address(propose, (added, added, 0, 0), returns_float=True)
        self._bound: list[tuple[str, Any, list[Any], list[Binding]]] = []
        for kind, parts, method, argument, slots in (
            ("rule", having("allows", problem), "allows", line, line._partial.rules),
            ("rule", having("add_time", problem), "add_time", added.turn, added),
            ("objective", [*goals, *capped], "cost", schedule, table),
        ):
            bindings = [bind(kind, prepared(kind, p, problem), method, argument) for p in parts]
            for index, binding in enumerate(bindings):
                slots.functions[index], slots.owners[index] = binding.function, binding.owner
            self._bound.append((kind, slots, parts, bindings))
        self.are_compiled = all(b.is_compiled for *_, bindings in self._bound for b in bindings)

    def blame(self, error: Exception) -> None:
        """Raise an error as the fault of the rule or goal that was running, if one was."""
        for kind, slots, parts, bindings in self._bound:
            if slots.asking >= 0:
                bindings[slots.asking].fail(kind, parts[slots.asking], error)


class GoalValues:
    """Works out the goals of finished lines. It runs them as Python, so nothing is compiled."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._judge = problem, _judge_for(problem, 1)
        self._prepared: dict[int, Objective] = {}

    def of(self, line: Assignment, goals: Sequence[Objective]) -> tuple[float, ...]:
        if line.mated_stations > self._judge.capacity:
            self._judge = _judge_for(self._problem, line.mated_stations)
        schedule, times = self._judge._schedule, self._problem.arrays.times
        times, ends = line._timing[:2] if line._timing else (times, line.starts + times)
        decode, tables = schedule._decode, schedule._tables
        decode.mated_station[:], decode.side[:] = line.mated_station, line.side
        if line.choices is not None:
            tables.choices[: line.choices.size] = line.choices.ravel()
        decode.length, rows = line.mated_stations, decode.rows
        rows[: decode.length * tables.row_width] = 0
        row = line.mated_station * tables.row_width
        loads = (row + LOADS + line.side * tables.stride)[:, None] + np.arange(tables.models)
        np.add.at(rows, row + TASK_COUNT + line.side, 1)
        np.add.at(rows, loads, times)
        np.maximum.at(rows, loads + 2 * tables.stride, ends)
        schedule._summarise(self._problem.arrays.cycle_time or 0)
        return tuple(map(self._value, goals))

    def _value(self, goal: Objective) -> float:
        if id(goal) not in self._prepared:
            self._prepared[id(goal)] = prepared("objective", goal, self._problem)
        with blaming("objective", goal):
            if not np.isfinite(
                value := float(self._prepared[id(goal)].cost(self._judge._schedule))
            ):
                raise ValueError("it returned a cost that is NaN or infinite")
        return value


_LATEST = threading.local()


def values_of(problem: Problem, line: Assignment, goals: Sequence[Objective]) -> tuple[float, ...]:
    """Checks ask about one problem many times over, so each thread keeps its last `GoalValues`."""
    kept = getattr(_LATEST, "values", None)
    if kept is None or kept._problem is not problem or line.mated_stations != _LATEST.length:
        _LATEST.values, _LATEST.length = GoalValues(problem), line.mated_stations
    _LATEST.values._prepared.clear()  # It goes by `id`, and these goals may be other objects.
    values: tuple[float, ...] = _LATEST.values.of(line, goals)
    return values


def _judge_for(problem: Problem, length: int) -> Judge:
    """A line that is checked may be longer than its problem allows, or that may have no type."""
    if problem.type != "I" and length > (problem.mated_stations or 0):
        length = max([length, *(number for _, number, _ in problem.fixed)])
        problem = problem.with_goal(mated_stations=length)
    return new_judge(problem, 0, length)


def with_cycle_for_rules(problem: Problem, line: Assignment) -> Assignment:
    """A type-II line at the shortest cycle time that the rules allow, if they ask for slack."""
    if problem.type == "I" or not having("violations", problem):
        return line
    tight = as_solution(problem, line)
    if (slack := with_slack(problem, tight)) is tight:
        return line
    return attrs.evolve(line, cycle_time=problem.arrays.to_ticks(slack.cycle_time))


def faults_of(problem: Problem, line: Assignment, *, is_doubted: bool) -> list[Fault]:
    """Timing a line is dear, so it is done anew only if the first outcome is a surprise."""
    solution, ways = as_solution(problem, line), line._timing[2] if line._timing else ()
    found = faults_along(problem, solution, ways)
    return faults(problem, solution) if ways and bool(found) != is_doubted else found


def set_in(judge: Judge, line: Assignment, mated_station: int) -> int:
    """Give a judge one mated station of a line, and count the placements that rules refuse."""
    if line.choices is not None:
        for side, option in enumerate(line.choices[mated_station].tolist()):
            judge.choose(mated_station, side, option)
    tasks = line.order[line.mated_station[line.order] == mated_station]
    return judge.set_station(mated_station, tasks, line.side[tasks], len(tasks))


def is_let_through(problem: Problem, judge: Judge, line: Assignment, fault: Fault) -> bool:
    """Whether the kernels' halves of the rules accept a line that their other halves may refuse."""
    has_rule_to_blame = fault.subject[:1] == ("rule",) or having("add_time", problem)
    if not has_rule_to_blame or line.mated_stations > judge.capacity:
        return False
    judge.cycle_time = problem.arrays.cycle_time or line.cycle_time
    for mated in range(line.mated_stations):
        refused = set_in(judge, line, mated)
        if refused or max(judge.end(mated, 0), judge.end(mated, 1)) > judge.cycle_time:
            return False
    return fault.subject[:1] == ("rule",) or line.cycle_time > judge.cycle_time


def disagreement(problem: Problem, fault: Fault, source: str) -> PluginError:
    """For a line that the kernels let through, and in which the checker finds this fault."""
    if fault.subject[:1] == ("rule",):
        rule = f"rule {fault.subject[1]!r} is faulty: allows() let through a line"
        return PluginError(f"{rule} of which violations() says: {fault}")
    timed_by = " and ".join(rule.name for rule in having("add_time", problem))
    hint = f". Do add_time() and added_time() of {timed_by} agree?" if timed_by else ""
    return PluginError(f"{source} built a line in which {fault}{hint}")
