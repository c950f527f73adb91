"""Figures and sentences in a planner's words."""

import re
from decimal import Decimal
from typing import Any

import attrs

import talbcore
from talbcore import Rule, declared, offers

SIDES = {"L": "left", "R": "right"}
_STATES = {"lock": "Locked, with the same tasks in the same order", "close": "Closed"}


def figure(value: float | Decimal) -> str:
    """A number short enough to read: three decimals, or four digits if it is smaller than one."""
    if 0.001 < value < 1:
        return f"{float(value):.4g}"
    return f"{value:.{3 if value >= 1 else 6}f}".rstrip("0").rstrip(".")


def timed(value: float | Decimal, problem: talbcore.Problem) -> str:
    return f"{figure(value)} {problem.unit}".strip()


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def what_is_proven(result: talbcore.Result) -> str:
    problem = result.problem
    if result.status == "optimal" or result.meets_bound:
        best = "line for this cycle time" if problem.type == "I" else "cycle for this line"
        if problem.is_limited:
            best += ", within the limits"
        proven = f"Proven to be the shortest {best}."
    elif problem.type == "I":
        proven = f"The best possible line has at least {result.lower_bound} stations."
    else:
        proven = f"No cycle can be shorter than {timed(result.lower_bound, problem)}."
    if unproven := result.unproven_goals:
        return f"{proven} Not proven lowest in {' or '.join(unproven)}."
    return proven


@attrs.frozen
class Note:
    """A restriction, a rule or a fault, and the tasks that wear its badge."""

    text: str = attrs.field(converter=sentence)
    tasks: tuple[str, ...] = ()


def fault_note(fault: talbcore.Fault) -> Note:
    return Note(fault.cause, fault.subject[1:] if fault.subject[:1] == ("task",) else ())


def models_named(text: str, problem: talbcore.Problem) -> list[int]:
    """The models that a sentence speaks of, as in "for model Van"."""
    names = problem.models or [str(number + 1) for number in range(problem.model_count)]
    for words, index in (("the product with all options", 0), ("the average product", len(names))):
        if words in text and problem.overload:
            return [index]
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return [names.index(name) for name in re.findall(rf"[Mm]odel ({longest_first})(?!\w)", text)]


def restrictions(problem: talbcore.Problem) -> list[Note]:
    notes = [Note(f"Task {t} is fixed at station {n}{side}", (t,)) for t, n, side in problem.fixed]
    for pairs, words in (
        (problem.together, "share a station"),
        (problem.separate, "may not share a station"),
        (problem.apart, "may not share a mated station"),
        (problem.synchronous, "start together on opposite sides"),
    ):
        notes += [Note(f"Tasks {a} and {b} {words}", (a, b)) for a, b in pairs]
    if for_two := tuple(task.id for task in problem.tasks if task.crew == 2):
        notes.append(Note("Done by both workers together", for_two))
    for rule in problem.rules:
        if rule.name in _STATES and offers(rule, "reserved_stations"):
            places = ", ".join(
                f"{number}{side}" for number, side in sorted(rule.reserved_stations(problem))
            )
            notes.append(Note(f"{_STATES[rule.name]}: {places}"))
            continue
        text = f"Rule {rule.name}: " + ", ".join(f"{k} {v}" for k, v in _settings(rule).items())
        columns = columns_of(rule, problem)
        tasks = tuple(task.id for task in problem.tasks if any(map(task.data.get, columns)))
        # A badge on nearly every task would tell nothing.
        is_general = not tasks or len(tasks) > len(problem.tasks) / 2
        text = text.removesuffix(": ")
        if is_general and not declared(Rule, rule).names_stations:
            text += " (whole line)"
        notes.append(Note(text, () if is_general else tasks))
    if problem.max_moves is not None:
        notes.append(Note(f"At most {talbcore.counted(problem.max_moves, 'move')}"))
    notes += [
        Note(f"{sentence(_goal(cap.goal))} is at most {cap.most:.12g}") for cap in problem.caps
    ]
    return notes


def _goal(goal: Any) -> str:
    settings = ", ".join(f"{key} {value}" for key, value in _settings(goal).items())
    return f"goal {goal.name} ({settings})" if settings else f"goal {goal.name}"


def data_columns(problem: talbcore.Problem) -> list[str]:
    return list(dict.fromkeys(column for task in problem.tasks for column in task.data))


def columns_of(part: object, problem: talbcore.Problem) -> list[str]:
    """The columns of task data that the parameters of a rule or goal name."""
    named = {value.casefold() for value in _settings(part).values()}
    return [column for column in data_columns(problem) if column.casefold() in named]


def _settings(part: Any) -> dict[str, str]:
    values = {f.name: getattr(part, f.name) for f in attrs.fields(type(part)) if f.name[0] != "_"}
    return {
        k: f"{v:.12g}" if isinstance(v, float) else str(v)
        for k, v in values.items()
        if v is not False
    }
