"""After a run with pins has found no line: which of the pins stands in the way, and why."""

from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

import attrs

from talb_app._files.lines import some
from talb_app._reports.change import current_faults
from talbcore._model.checker import check
from talbcore._model.problem import Problem
from talbcore._model.rebalancing.current import current_line
from talbcore._plugins.registry import registry

_LIMITS = ("time_limit", "cpu_limit", "max_evaluations")


def pins_of(problem: Problem) -> list[str]:
    """As the rule has them, such as `40` or `40@3L`."""
    return [pin for rule in problem.rules if isinstance(rule, _rule()) for pin in rule.tasks]


def unkept_pins(problem: Problem, search: dict[str, Any]) -> Iterator[str]:
    """Adds the pins one by one, in short runs that share one more budget like that of `search`."""
    from talbcore._search.solve import DEFAULT_SECONDS, solve  # `check` can do without.

    pins = pins_of(problem)
    limits = {key: search[key] for key in _LIMITS if search[key]} or {"time_limit": DEFAULT_SECONDS}
    limits = {key: most / (len(pins) + 1) for key, most in limits.items()}
    if "max_evaluations" in limits:
        limits["max_evaluations"] = max(1, int(limits["max_evaluations"]))
    search = search | limits | {"start": None, "level": False}
    others = [rule for rule in problem.rules if not isinstance(rule, _rule())]

    def under(chosen: list[str]) -> Problem:
        rules = [*others, _rule()(tuple(chosen))] if chosen else others
        return attrs.evolve(problem, rules=rules, keep_numbers=True)

    if not (line := solve(under([]), **search).solution):
        yield "No line was found without the pins either."
        return
    kept: list[str] = []
    for pin in pins:
        if check(under([*kept, pin]), line):
            result = solve(under([*kept, pin]), **search)
            if result.interrupted:
                return
            if not result.solution:
                yield _why(problem, pin)
                continue
            line = result.solution
        kept.append(pin)
    if kept == pins:
        yield "A line exists that keeps every pin. Give the search more time, or another seed."
    elif kept:
        yield f"A line exists that keeps the other pins: {some(list(map(_task, kept)))}."


def _why(problem: Problem, pin: str) -> str:
    task, line = _task(pin), current_line(problem)
    now = next((f"{n}{side}" for own, n, side in problem.current if own == task), "")
    station = pin.partition("@")[2] or now
    faults = current_faults(problem, line) if line and station == now else []
    causes = [fault.cause for fault in faults if task in fault.subject[1:]]
    length = problem.mated_stations or problem.longest_line
    within = f" within {length} mated stations" if length else ""
    if causes:
        why = f"{some(causes, 3, '; ')}. No line{within} was found that mends this"
    else:
        why = f"no line{within} was found that has it there"
    remedies = f"Drop the pin (--without pin:{task}, for an edit), or give the search more time"
    if problem.longest_line:
        remedies += ", or leave out --minimise moves so that the line may grow"
    return f"Task {task} could not be kept at {station}: {why}. {remedies}."


def _task(pin: str) -> str:
    return unquote(pin.partition("@")[0])


def _rule() -> Any:
    return registry().entry("rule", "talbcore/pin").component
