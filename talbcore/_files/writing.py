"""Writes results and problems, in the format that the suffix names."""

import os
from collections.abc import Iterable
from pathlib import Path

from talbcore._errors import Fault, InputError
from talbcore._files.outputs import atomic, path_fault
from talbcore._files.protocols import Writer
from talbcore._model.problem import Problem
from talbcore._plugins.registry import registry
from talbcore._search.result import Result

_PICTURES = (".html", ".svg", ".png")
_TAGGED = (".txt", ".alb")
_TABLES = (".csv", ".tsv", ".xlsx")


def _writer(path: Path) -> Writer:
    by_suffix: dict[str, str] = {}
    for name in registry().names("writer"):
        for suffix in getattr(registry().entry("writer", name).component, "suffixes", ()):
            by_suffix.setdefault(suffix, name)
    suffix = path.suffix.lower()
    if suffix not in by_suffix:
        cause = f"the suffix chooses the format, and must be one of {', '.join(sorted(by_suffix))}"
        if suffix in _PICTURES:
            cause = f"{suffix} is written by the plugin talb-gantt, which is missing or broken"
        raise InputError(Fault(cause, str(path)))
    writer: Writer = registry().create("writer", by_suffix[suffix])
    return writer


def can_write(result: Result, path: str | Path) -> bool:
    """False where no line was found and the format has nothing else to show."""
    return bool(result.solution) or not getattr(_writer(Path(path)), "needs_line", True)


def check_outputs(paths: Iterable[str | Path], inputs: Iterable[str | Path] = ()) -> None:
    """Raises `InputError` for each path that `write` would fail on, or that is an input."""
    faults: list[Fault] = []
    inputs, seen = list(inputs), set()
    for path in map(Path, paths):
        if cause := path_fault(path, inputs):
            faults.append(Fault(cause, str(path)))
        elif os.path.realpath(path) in seen:
            faults.append(Fault("this output is named twice", str(path)))
        else:
            try:
                _writer(path)
            except InputError as error:
                faults += error.faults
        seen.add(os.path.realpath(path))
    if faults:
        raise InputError(*faults)


def write(result: Result, path: str | Path) -> None:
    """Write a result, atomically, in the format that the suffix names."""
    path = Path(path)
    if not can_write(result, path):
        raise InputError(Fault("there is no line to write", str(path)))
    with atomic(path) as scratch:
        _writer(path).write(result, scratch)


def write_problem(problem: Problem, path: str | Path) -> None:
    """Write a problem, atomically, as a table (.csv, .tsv, .xlsx) or tagged text (.txt, .alb).

    Tagged text has no place for names, demands or the unit.
    """
    from talbcore._files.tagged import tagged_text

    path = Path(path)
    if path.suffix.lower() not in (*_TABLES, *_TAGGED):
        cause = f"a problem is written as one of {', '.join((*_TABLES, *_TAGGED))}"
        raise InputError(Fault(cause, str(path)))
    with atomic(path) as scratch:
        if scratch.suffix in _TAGGED:
            scratch.write_text(tagged_text(problem), "utf-8")
        else:
            from talbcore._files.tables.problems import write_table

            write_table(problem, scratch)
