"""Scholl's IN2 format for precedence graphs."""

import re
from pathlib import Path
from typing import ClassVar

import attrs

from talb_app._files.benchmarks import Rows, text_rows
from talb_app._files.draft import Draft
from talb_app._files.quantities import Notation, shortened
from talbcore._model.problem import Problem
from talbcore._model.task import Task
from talbcore._model.time import Time
from talbcore._words import counted

_ARC = re.compile(r"(-?\d{1,9}) ?[, ] ?(-?\d{1,9})", re.ASCII)


@attrs.frozen
class In2Reader:
    """Scholl's precedence graphs, which have neither sides nor a cycle time."""

    name: ClassVar[str] = "in2"
    suffixes: ClassVar[tuple[str, ...]] = (".in2",)
    file_encoding: str = ""

    def read(self, path: Path) -> Problem:
        from talb_app._files.reading import read

        return read(path, reader=self)

    def draft(self, draft: Draft) -> None:
        draft.has_sides = False
        _read_in2(draft, text_rows(draft, self.file_encoding))


def _read_in2(draft: Draft, rows: Rows) -> None:
    """The number of tasks if given, one time a line, then arcs up to an optional -1,-1."""
    if not rows:
        raise draft.error("the file is empty")
    size = next((n for n, (_, line) in enumerate(rows) if _ARC.fullmatch(line)), len(rows))
    if not size:
        raise draft.error("it begins with an arc; the task times come first", rows[0][0])
    arcs = filter(None, (_ARC.fullmatch(line) for _, line in rows[size:]))
    if size == max((int(task) for arc in arcs for task in arc.groups()), default=-1):
        draft.understood.append(f"the first line is a time, since the arcs name task {size}")
    elif rows[0][1].lstrip("0") == str(size - 1):
        rows, size = rows[1:], size - 1
    else:
        cause = f"it announces {shortened(rows[0][1])} tasks, but has {counted(size - 1, 'time')}"
        raise draft.error(f"{cause}; if this is a time too, put {size} above it", rows[0][0])
    for number, (place, line) in enumerate(rows[:size], 1):
        time: Time = 0
        with draft.at(place, f"task {number}"):
            time = draft.time(Notation().number(line), place)
        draft.add_task(Task(number, time), place)
    ended = False
    for place, line in rows[size:]:
        arc = _ARC.fullmatch(line)
        if arc and ended:
            draft.fault(place, "there is an arc after the end mark -1,-1")
        elif arc and arc.groups() == ("-1", "-1"):
            ended = True
        elif arc:
            draft.link("precedence", str(int(arc[1])), str(int(arc[2])), place)
        elif not ended:  # Remarks, such as the source of the graph, may follow the end mark.
            draft.fault(place, f"an arc is task,task, not {shortened(line)!r}")
