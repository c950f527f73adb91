"""Scholl's .IN2: the number of tasks, one time a line, then arcs up to an optional -1,-1."""

import re

from talbcore._errors import Fault, InputError
from talbcore._files.decoding import clean
from talbcore._files.draft import Draft
from talbcore._files.quantities import Notation, shortened, whole_number
from talbcore._files.source import Source
from talbcore._model.problem import Task
from talbcore._model.time import Time
from talbcore._model.validation import MAX_TASKS

_ARC = re.compile(r"(-?\d{1,9}) ?[, ] ?(-?\d{1,9})", re.ASCII)


def read_in2(source: Source, encoding: str) -> Draft:
    draft = Draft(source.path, has_sides=False)
    lines = enumerate(map(clean, source.text(encoding).text.split("\n")), 1)
    rows = [(source.line(number), line) for number, line in lines if line]
    if not rows:
        raise source.error("the file is empty")
    try:
        size = whole_number(rows[0][1])
        if not 0 < size <= MAX_TASKS:
            raise ValueError(f"it is {size:,}; the limits are 1 and {MAX_TASKS:,}")
    except ValueError as error:
        raise InputError(Fault(f"the number of tasks: {error}", rows[0][0])) from None
    if len(rows) <= size:
        raise source.error(f"it announces {size} tasks, but ends after {len(rows) - 1} time(s)")
    for number, (place, line) in enumerate(rows[1 : size + 1], 1):
        time: Time = 0
        with draft.at(place, f"task {number}"):
            if _ARC.fullmatch(line):
                raise ValueError(f"{line!r} is an arc; are there fewer than {size} times?")
            time = draft.time(Notation().number(line), place)
        draft.add_task(Task(number, time), place)
    ended = False
    for place, line in rows[size + 1 :]:
        arc = _ARC.fullmatch(line)
        if arc and ended:
            draft.fault(place, "there is an arc after the end mark -1,-1")
        elif arc and arc.groups() == ("-1", "-1"):
            ended = True
        elif arc:
            draft.link("precedence", str(int(arc[1])), str(int(arc[2])), place)
        elif not ended:  # Remarks, such as the source of the graph, may follow the end mark.
            draft.fault(place, f"an arc is task,task, not {shortened(line)!r}")
    return draft
