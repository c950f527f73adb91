"""The field's tagged text, which Otto's .alb files also use, with our sections, version 1."""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import TypeAlias

from talbcore._errors import Fault, InputError, suggestion
from talbcore._files.decoding import clean
from talbcore._files.draft import Draft, Fact, refusal
from talbcore._files.quantities import Notation, Quantity, shortened, whole_number
from talbcore._files.source import Source
from talbcore._model.problem import Problem, Task
from talbcore._model.time import Time
from talbcore._model.validation import MAX_MODELS, MAX_TASKS

FORMAT = 1
_LINKS = {
    "precedence relations": "precedence",
    "positive zoning": "together",
    "negative zoning": "apart",
    "negative station zoning": "separate",
    "synchronous tasks": "synchronous",
}
_FIGURES = ("number of tasks", "number of models", "cycle time", "mated-station number")
_OTHERS = ("task times", "task directions", "positional constraints", "order strength")
_SECTIONS = (*_FIGURES, *_OTHERS, *_LINKS, "talb format", "end")
_TAG = re.compile(r"<([^<>]*)>(.*)")

Rows: TypeAlias = list[tuple[str, str]]
"""Each row's place and text."""


def read_tagged(source: Source, encoding: str, ignore: Collection[str]) -> Draft:
    text, notice = source.text(encoding)
    draft = Draft(source.path, notices=[notice] if notice else [])
    sections = _sections(source, text, {_section_name(name) for name in ignore}, draft)
    if (_count(draft, sections, "talb format", 10**9) or FORMAT) != FORMAT:
        raise source.error(f"it is in a later format than version {FORMAT}; upgrade talbcore")
    size = _count(draft, sections, "number of tasks", MAX_TASKS)
    models = _count(draft, sections, "number of models", MAX_MODELS) or 1
    for name in ("number of tasks", "task times"):
        if name not in sections:
            draft.fault(str(source.path), f"the section <{name}> is missing")
    if "task times" not in sections:
        raise refusal(draft.faults)
    _tasks(draft, sections, models)
    if size and size != len(draft.tasks):
        cause = f"<number of tasks> is {size}, but <task times> lists {len(draft.tasks)}"
        draft.fault(sections["number of tasks"][0][0], cause)
    for name, kind in _LINKS.items():
        for place, (first, second) in _split(draft, sections, name, "task,task"):
            draft.link(kind, first, second, place)
    layout = "task,mated station,side"
    for place, (task, number, side) in _split(draft, sections, "positional constraints", layout):
        with draft.at(place):
            draft.fix(task, whole_number(number), side.upper(), place)
    _goal(draft, sections)
    return draft


def _section_name(text: str) -> str:
    return clean(text.strip("<> ")).lower()


def _sections(source: Source, text: str, ignore: set[str], draft: Draft) -> dict[str, Rows]:
    sections: dict[str, Rows] = {}
    rows: Rows | None = None
    for number, line in enumerate(map(clean, text.split("\n")), 1):
        place = source.line(number) if line else ""
        if line and "end" in sections:
            draft.fault(place, "there is text after <end>")
            break
        if tag := _TAG.fullmatch(line):
            name, line, rows = _section_name(tag[1]), tag[2].strip(), []
            if name in ignore and name != "end":
                draft.understood.append(f"ignored <{name}>")
            elif name in sections:
                draft.fault(place, f"the section <{name}> comes twice")
            elif name in _SECTIONS:
                sections[name] = rows
            else:
                draft.fault(
                    place,
                    f"the section <{name}> is no part of the problem that talb solves."
                    f"{suggestion(name, _SECTIONS)} To do without it: --ignore-section '{name}'",
                )
        if line and rows is None:
            draft.fault(place, f"{shortened(line)!r} stands before the first section")
            rows = []
        elif line and rows is not None:
            rows.append((place, line))
    if "end" not in sections:
        draft.fault(str(source.path), "<end> is missing, so the file may have been cut short")
    return sections


def _figure(sections: dict[str, Rows], name: str) -> str:
    if len(sections[name]) != 1:
        raise ValueError(f"it must hold one number, and has {len(sections[name])} rows")
    return sections[name][0][1]


def _place(draft: Draft, rows: Rows) -> str:
    return rows[-1][0] if rows else str(draft.path)


def _count(draft: Draft, sections: dict[str, Rows], name: str, limit: int) -> int | None:
    count = None
    if name in sections:
        place = _place(draft, sections[name])
        with draft.at(place, f"<{name}>"):
            count = whole_number(_figure(sections, name))
        if count is not None and not 0 < count <= limit:
            raise InputError(Fault(f"<{name}> is {count:,}; the limits are 1 and {limit:,}", place))
    return count


def _fields(line: str) -> list[str]:
    return line.replace(",", " ").split()


def _split(
    draft: Draft, sections: dict[str, Rows], name: str, layout: str
) -> Iterator[tuple[str, list[str]]]:
    for place, line in sections.get(name, []):
        if len(fields := _fields(line)) == len(layout.split(",")):
            yield place, fields
        else:
            draft.fault(place, f"a row of <{name}> is {layout}, not {shortened(line)!r}")


def _tasks(draft: Draft, sections: dict[str, Rows], models: int) -> None:
    sides: dict[str, tuple[str, str]] = {}
    for place, (task, side) in _split(draft, sections, "task directions", "task,side"):
        if side.upper() not in ("L", "R", "E"):
            draft.fault(place, f"task {task} has side {side!r}; the sides are L, R and E")
        elif sides.setdefault(task, (side.upper(), place))[0] != side.upper():
            draft.fault(place, f"task {task} is given two different sides")
    draft.has_sides = bool(sides)
    for place, line in sections["task times"]:
        # A comma between digits is a decimal comma where the spaces alone give enough fields.
        fields = [field.strip(",") for field in line.split()]
        task, *texts = fields if len(fields) == 1 + models else _fields(line) or [line]
        times: list[Time] = [0] * models
        with draft.at(place, f"task {task}"):
            if len(texts) != models:
                raise ValueError(f"there are {len(texts)} time(s) for {models} model(s)")
            times = [draft.time(_number(text), place) for text in texts]
        draft.add_task(Task(task, times, sides.get(task, "E")[0]), place)
    known = {task.id for task in draft.tasks}
    for task in (task for task in sides if task not in known):
        draft.fault(sides[task][1], f"<task directions> names the unknown task {task}")
    if sides and (missing := [task.id for task in draft.tasks if task.id not in sides]):
        listed = shortened(", ".join(missing))
        draft.notices.append(f"{draft.path}: no direction for {listed}; taken as either side")


def _number(text: str) -> Decimal:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"{text!r} is ambiguous; write it with a decimal point or none")
    return Notation().number(text)


def _goal(draft: Draft, sections: dict[str, Rows]) -> None:
    goals = {"cycle time": "cycle_time", "mated-station number": "mated_stations"}
    for name in (name for name in goals if name in sections):
        place = _place(draft, sections[name])
        try:
            text = _figure(sections, name)
            value = _number(text) if name == "cycle time" else Decimal(whole_number(text))
            draft.facts[goals[name]].append(Fact(Quantity(value), place))
        except ValueError as error:
            draft.goal_faults.append(Fault(f"<{name}>: {error}", place))


def tagged_text(problem: Problem) -> str:
    """The format has no place for names, demands or the unit."""
    if unfit := [task.id for task in problem.tasks if re.search(r"[\s,]|^<", task.id)]:
        raise InputError(
            f"tagged text cannot hold the task id {unfit[0]!r}; write .csv or .xlsx instead"
        )
    sections: dict[str, list[object]] = {
        "number of tasks": [len(problem.tasks)],
        "number of models": [problem.model_count] * (problem.model_count > 1),
        "cycle time": [problem.cycle_time] * (problem.type == "I"),
        "mated-station number": [problem.mated_stations] * (problem.type == "II"),
        "task times": [" ".join(map(str, (task.id, *task.times))) for task in problem.tasks],
        "task directions": [f"{task.id} {task.side}" for task in problem.tasks],
        **{name: [*map(",".join, getattr(problem, kind))] for name, kind in _LINKS.items()},
        "positional constraints": [",".join(map(str, row)) for row in problem.fixed],
    }
    lines: list[object] = []
    for name, rows in sections.items():
        if rows or name == "precedence relations":
            lines += [f"<{name}>", *rows]
    return "".join(f"{line}\n" for line in (*lines, "<end>"))
