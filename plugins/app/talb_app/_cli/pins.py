"""After a run with pins has found no line: which of the pins stands in the way, and why."""

import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

import attrs

from talb_app._files.lines import some
from talb_app._reports.change import current_faults
from talbcore._model.checker import check
from talbcore._model.problem import Problem
from talbcore._model.rebalancing.current import current_line
from talbcore._model.solution import Solution
from talbcore._plugins.registry import registry

if TYPE_CHECKING:
    from talbcore._search.result import Progress

_LIMITS = ("time_limit", "cpu_limit", "max_evaluations")


def pins_of(problem: Problem) -> list[str]:
    """As the rule has them, such as `40` or `40@3L`."""
    return [pin for rule in problem.rules if isinstance(rule, _rule()) for pin in rule.tasks]


def unkept_pins(problem: Problem, search: dict[str, Any]) -> Iterator[str]:
    """Adds the pins one by one, in short runs that share one more budget like that of `search`."""
    # Those that the current line has no fault with come first, and leave their budget to the rest.
    pins = sorted(pins_of(problem), key=lambda pin: len(_faults_at(problem, pin)))
    trials, kept = _Trials(problem, search, len(pins) + 1), list[str]()
    if not trials.finds_line([]):
        yield "No line was found without the pins either."
        return
    for pin in pins:
        if trials.finds_line([*kept, pin]):
            kept.append(pin)
        elif trials.is_interrupted:
            return
        else:
            yield _why(problem, pin)
    if kept == pins:
        yield "A line exists that keeps every pin. Give the search more time, or another seed."
    elif kept:
        yield f"A line exists that keeps the other pins: {some(list(map(_task, kept)))}."


class _Trials:
    """Runs that end at their first valid line."""

    def __init__(self, problem: Problem, search: dict[str, Any], count: int) -> None:
        self._problem, self._search, self._count = problem, search, count
        self._line: Solution | None = None
        self._unspent, self.is_interrupted = 1.0, False

    def finds_line(self, pins: list[str]) -> bool:
        from talbcore._search.solve import DEFAULT_SECONDS, solve  # `check` can do without.

        rules = [rule for rule in self._problem.rules if not isinstance(rule, _rule())]
        if pins:
            rules.append(_rule()(tuple(pins)))
        problem = attrs.evolve(self._problem, rules=rules, keep_numbers=True)
        share = self._unspent / self._count
        self._count -= 1
        if self._line and not check(problem, self._line):
            return True
        limits = {key: self._search[key] for key in _LIMITS if self._search[key]}
        limits = limits or {"time_limit": DEFAULT_SECONDS}
        limits = {key: type(most)(most * share) or 1 for key, most in limits.items()}
        found, spent = threading.Event(), [1.0]

        def watch(progress: "Progress") -> None:
            if progress.best and not found.is_set():
                spent[0] = min(progress.spent, 1.0)
                found.set()

        arguments: dict[str, Any] = self._search | limits | {"start": None, "level": False}
        result = solve(problem, on_progress=watch, stop=found, **arguments)
        # When `watch` is called depends on the clock, and a run by evaluations must repeat.
        self._unspent -= share * (1.0 if "max_evaluations" in limits else spent[0])
        self.is_interrupted = result.interrupted and not found.is_set()
        self._line = result.solution or self._line
        return result.solution is not None


def _station(problem: Problem, pin: str) -> str:
    now = (f"{number}{side}" for task, number, side in problem.current if task == _task(pin))
    return pin.partition("@")[2] or next(now, "")


def _faults_at(problem: Problem, pin: str) -> list[str]:
    """What is wrong with the task on the current line, if it is pinned where it is there."""
    line, task = current_line(problem), _task(pin)
    if not line or _station(problem, pin) != _station(problem, pin.partition("@")[0]):
        return []
    return [fault.cause for fault in current_faults(problem, line) if task in fault.subject[1:]]


def _why(problem: Problem, pin: str) -> str:
    task, length = _task(pin), problem.mated_stations or problem.longest_line
    within = f" within {length} mated stations" if length else ""
    if causes := _faults_at(problem, pin):
        why = f"{some(causes, 3, '; ')}. No line{within} was found that mends this"
    else:
        why = f"no line{within} was found that has it there"
    remedies = f"Drop the pin (--without pin:{task}, for an edit), or give the search more time"
    if problem.longest_line:
        remedies += ", or leave out --minimise moves so that the line may grow"
    return f"Task {task} could not be kept at {_station(problem, pin)}: {why}. {remedies}."


def _task(pin: str) -> str:
    return unquote(pin.partition("@")[0])


def _rule() -> Any:
    return registry().entry("rule", "talbcore/pin").component
