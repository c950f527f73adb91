"""The tagged text of the field's benchmarks, with our own sections: reading and writing it."""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import ClassVar, TypeAlias

import attrs

from talb_app._files.decoding import cleaned
from talb_app._files.draft import Draft, raise_faults
from talb_app._files.quantities import Notation, shortened, whole_number
from talb_app._files.staff_sections import LIMITS, ROBOTS, WORKERS, staff_of, with_own_times
from talbcore._errors import InputError, suggestion
from talbcore._model.problem import Problem
from talbcore._model.setups import Setups
from talbcore._model.task import Task
from talbcore._model.time import Time
from talbcore._model.validation import MAX_MODELS, MAX_TASKS
from talbcore._words import counted, quoted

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
_SETUPS = {"setup times forward": "forward", "setup times backward": "backward"}
_STAFF = (WORKERS, ROBOTS, LIMITS)
_MOST_WORKERS = 1000
_SECTIONS = (*_STAFF, *_FIGURES, *_OTHERS, *_LINKS, *_SETUPS, "talb format", "end")
_STATIONS = "number of stations"
_OTHER_NAMES = {"number of mated-station": "mated-station number"}
_LENGTHS = dict.fromkeys(("mated-station number", _STATIONS), "mated_stations")
_TAG = re.compile(r"<([^<>]*)>(.*)")
_SETUP = re.compile(r"([^\s,]+) ?, ?([^\s,]+?) ?: ?([^\s:]+)")

Rows: TypeAlias = list[tuple[str, str]]
"""Each row's place and text."""


@attrs.frozen
class TaggedReader:
    """The field's tagged text, and Otto's .alb."""

    name: ClassVar[str] = "tagged"
    suffixes: ClassVar[tuple[str, ...]] = (".txt", ".alb")
    file_encoding: str = attrs.field(
        default="", metadata={"help": "Such as cp1252, if the guess is wrong."}
    )
    ignore_section: tuple[str, ...] = attrs.field(
        default=(), metadata={"help": "Read tagged text without this section."}
    )

    def read(self, path: Path) -> Problem:
        from talb_app._files.reading import read

        return read(path, reader=self)

    def draft(self, draft: Draft) -> None:
        ignore = {_section_name(name) for name in self.ignore_section}
        _read_sections(draft, _sections(draft, self.file_encoding, ignore))


def _read_sections(draft: Draft, sections: dict[str, Rows]) -> None:
    if (_count(draft, sections, "talb format", 10**9) or FORMAT) != FORMAT:
        raise draft.error(f"it is in a later format than version {FORMAT}; upgrade talbcore")
    size = _count(draft, sections, "number of tasks", MAX_TASKS)
    models = _count(draft, sections, "number of models", MAX_MODELS) or 1
    for name in ("number of tasks", "task times"):
        if name not in sections:
            draft.fault(str(draft.path), f"the section <{name}> is missing")
    if "task times" not in sections:
        raise_faults(draft)
    if workers := _workers(draft, sections, models):
        draft.terms["staff"] = staff_of(draft, workers, sections.get(LIMITS, []))
        draft.understood.append(counted(workers, "worker" if WORKERS in sections else "robot type"))
        _tasks(draft, sections, workers, "worker")
        draft.tasks = list(map(with_own_times, draft.tasks))
    else:
        _tasks(draft, sections, models, "model")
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
    matrices = {kind: _matrix(draft, sections, name) for name, kind in _SETUPS.items()}
    if any(matrices.values()):
        draft._fields["setups"] = Setups(**matrices)
    for name, figure in (("cycle time", "cycle_time"), *_LENGTHS.items()):
        if name in sections:
            place = _place(draft, sections[name])
            try:
                draft.state(figure, _number(_figure(sections, name)), place)
            except ValueError as error:
                draft.state(figure, ValueError(f"<{name}>: {error}"), place)


def text_rows(draft: Draft, encoding: str) -> Rows:
    lines = enumerate(map(cleaned, draft.text(encoding).split("\n")), 1)
    return [(f"{draft.path}, line {number}", line) for number, line in lines if line]


def _section_name(text: str) -> str:
    name = cleaned(text.strip("<> ")).lower()
    return _OTHER_NAMES.get(name, name)


def _sections(draft: Draft, encoding: str, ignore: set[str]) -> dict[str, Rows]:
    sections: dict[str, Rows] = {}
    rows: Rows | None = None
    lines = text_rows(draft, encoding)
    for index, (place, line) in enumerate(lines):
        if "end" in sections:
            _pass_over_notes(draft, lines[index:])
            break
        if tag := _TAG.fullmatch(line):
            name, line, rows = _section_name(tag[1]), tag[2].strip(), []
            if name in ignore and name != "end":
                draft.understood.append(f"ignored <{name}>")
            elif name in sections:
                draft.fault(place, f"the section <{name}> comes twice")
            elif name == _STATIONS and not draft.one_sided:
                cause = "is for a line with one side. Add --one-sided, or for a line with two"
                flags = f"--ignore-section {quoted(name)} --mated-stations N"
                draft.fault(place, f"<{name}> {cause} {flags}")
            elif name in (*_SECTIONS, _STATIONS):
                sections[name] = rows
            else:
                draft.fault(
                    place,
                    f"the section <{name}> is no part of the problem that talb solves."
                    f"{suggestion(name, _SECTIONS)} To do without it: "
                    f"--ignore-section {quoted(name)}",
                )
        if line and rows is None:
            draft.fault(place, f"{shortened(line)!r} stands before the first section")
            rows = []
        elif line and rows is not None:
            rows.append((place, line))
    if "end" not in sections:
        draft.fault(str(draft.path), "<end> is missing, so the file may have been cut short")
    return sections


def _pass_over_notes(draft: Draft, rows: Rows) -> None:
    """Public files have sections of their own after <end>. Anything else may be meant to count."""
    for index, (place, line) in enumerate(rows):
        tag = _TAG.fullmatch(line)
        if _section_name(tag[1]) in (*_SECTIONS, _STATIONS) if tag else index == 0:
            draft.fault(place, "there is text after <end>")
            return
    draft.understood.append("passed over the notes after <end>")


def _matrix(
    draft: Draft, sections: dict[str, Rows], name: str
) -> dict[tuple[object, object], Time]:
    times: dict[tuple[object, object], Time] = {}
    known = {task.id for task in draft.tasks}
    for place, line in sections.get(name, []):
        if not (row := _SETUP.fullmatch(line)):
            draft.fault(place, f"a row of <{name}> is task,task:time, not {shortened(line)!r}")
            continue
        first, second, text = row.groups()
        time: Time = int(text) if text.isdecimal() and len(text) < 10 else -1
        if time < 0:  # Most are plain, and the matrices can have a million rows.
            with draft.at(place, f"the set-up {first},{second}"):
                time = 0
                time = draft.time(_number(text), place)
        if times.setdefault((first, second), time) != time:
            draft.fault(place, f"the set-up {first},{second} is given two different times")
        if time < 0 or first == second or first not in known or second not in known:
            draft.places[_SETUPS[name], first, second] = place
    return times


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
            raise draft.error(f"<{name}> is {count:,}; the limits are 1 and {limit:,}", place)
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


def _workers(draft: Draft, sections: dict[str, Rows], models: int) -> int:
    """How many workers or types of robot have times of their own."""
    named = [name for name in (WORKERS, ROBOTS) if name in sections]
    if len(named) > 1:
        raise draft.error(f"it has both <{WORKERS}> and <{ROBOTS}>; keep one")
    if LIMITS in sections and not named:
        raise draft.error(f"<{LIMITS}> needs <{ROBOTS}>", _place(draft, sections[LIMITS]))
    if not named:
        return 0
    if models > 1:
        cause = f"<{named[0]}> gives own times, and those are for a line of one model"
        raise draft.error(cause, _place(draft, sections[named[0]]))
    if not (count := _count(draft, sections, named[0], _MOST_WORKERS)):
        raise_faults(draft)
    return count or 0


def _tasks(draft: Draft, sections: dict[str, Rows], count: int, whose: str) -> None:
    """Each has `count` times: one for each model, or for each worker."""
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
        task, *texts = fields if len(fields) == 1 + count else _fields(line) or [line]
        times: list[Time] = [0] * count
        with draft.at(place, f"task {task}"):
            if len(texts) != count:
                raise ValueError(f"there are {len(texts)} time(s) for {count} {whose}(s)")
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


def tagged_text(problem: Problem) -> str:
    """The format has no place for names, demands or the unit."""
    if unfit := [task.id for task in problem.tasks if re.search(r"[\s,]|^<", task.id)]:
        raise InputError(
            f"tagged text cannot hold the task id {unfit[0]!r}; write .csv or .xlsx instead"
        )
    sections: dict[str, list[object]] = {
        "number of tasks": [len(problem.tasks)],
        "number of models": [problem.model_count] if problem.model_count > 1 else [],
        "cycle time": [problem.cycle_time] if problem.type == "I" else [],
        "mated-station number": [problem.mated_stations] if problem.type == "II" else [],
        "task times": [" ".join(map(str, (task.id, *task.times))) for task in problem.tasks],
        "task directions": [f"{task.id} {task.side}" for task in problem.tasks],
        **{name: [*map(",".join, getattr(problem, kind))] for name, kind in _LINKS.items()},
        "positional constraints": [",".join(map(str, row)) for row in problem.fixed],
        **{
            name: [f"{a},{b}:{time}" for (a, b), time in getattr(problem.setups, kind, {}).items()]
            for name, kind in _SETUPS.items()
        },
    }
    lines: list[object] = []
    for name, rows in sections.items():
        if rows or name == "precedence relations":
            lines += [f"<{name}>", *rows]
    return "".join(f"{line}\n" for line in (*lines, "<end>"))
