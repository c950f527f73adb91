"""Writes results and problems: checked before the work, and whole or not at all."""

from __future__ import annotations

import gc
import json
import os
import secrets
import shutil
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import attrs

from talb_app._files.benchmarks import TaggedReader, tagged_text
from talbcore._errors import Fault, InputError
from talbcore._model.problem import Problem
from talbcore._model.statement import is_moves
from talbcore._plugins.registry import registry
from talbcore._protocols.component import declared, offers
from talbcore._protocols.formats import Writer

if TYPE_CHECKING:
    from talbcore._model.solution import Solution
    from talbcore._search.result import Point, Result

_FROM_PLUGINS = {
    "write": ("talb-gantt", (".html", ".svg", ".png")),
    "write_lines": ("talb-tradeoffs", (".html", ".xlsx")),
}


@attrs.frozen
class JsonWriter:
    """The whole result, as `talb solve --json` prints it."""

    name: ClassVar[str] = "json"
    suffixes: ClassVar[tuple[str, ...]] = (".json",)
    needs_line: ClassVar[bool] = False

    def write(self, result: Result, path: Path) -> None:
        path.write_text(json.dumps(result.to_json(), indent=1) + "\n", "utf-8")

    def write_lines(self, lines: Mapping[str, Point], goals: Sequence[Any], path: Path) -> None:
        from talb_app._files.result_json import front_json

        path.write_text(json.dumps(front_json(goals, lines.values()), indent=1) + "\n", "utf-8")


def _writers(method: str) -> dict[str, str]:
    """The name of the writer for each suffix, of those that have the method."""
    entries = [registry().entry("writer", name) for name in registry().names("writer")]
    return {
        suffix: entry.name
        for entry in reversed(entries)
        for suffix in declared(Writer, entry.component).suffixes
        if offers(entry.component, method)
    }


def _writer(path: Path, method: str = "write") -> Any:
    suffix, names = path.suffix.lower(), _writers(method)
    if suffix not in names:
        cause = f"the suffix chooses the format, and must be one of {', '.join(sorted(names))}"
        plugin, suffixes = _FROM_PLUGINS[method]
        if suffix in suffixes:
            cause = f"{suffix} is written by the plugin {plugin}, which is missing or broken"
        raise InputError(Fault(cause, str(path)))
    return registry().create("writer", names[suffix])


def can_write(result: Result, path: str | Path) -> bool:
    """False where no line was found and the format has nothing else to show."""
    return bool(result.solution) or not declared(Writer, _writer(Path(path))).needs_line


def check_outputs(
    paths: Iterable[str | Path],
    inputs: Iterable[str | Path],
    *,
    several: bool = False,
    suffixes: Sequence[str] = (),
) -> None:
    """Raises `InputError` for each path that `write` would fail on. Call it before the work.

    Args:
        paths: The files to be written.
        inputs: The files that were read, which no output may replace.
        several: The paths are for `write_lines`.
        suffixes: Those of the formats that a command writes itself, with `replacing`.
    """
    faults: list[Fault] = []
    inputs, seen = list(inputs), set()
    for path in map(Path, paths):
        if cause := _path_fault(path, inputs):
            faults.append(Fault(cause, str(path)))
        elif os.path.realpath(path) in seen:
            faults.append(Fault("this output is named twice", str(path)))
        elif suffixes and path.suffix.lower() not in suffixes:
            cause = f"the suffix chooses the format, and must be one of {', '.join(suffixes)}"
            faults.append(Fault(cause, str(path)))
        elif not suffixes:
            try:
                _writer(path, "write_lines" if several else "write")
            except InputError as error:
                faults += error.faults
        seen.add(os.path.realpath(path))
    if faults:
        raise InputError(*faults)


def write(result: Result, path: str | Path) -> None:
    """Write a result, atomically, in the format that the suffix names.

    Args:
        result: From `solve`, or from `Result.of`.
        path: Such as `plan.xlsx`.
    """
    path = Path(path)
    if not can_write(result, path):
        raise InputError(Fault("there is no line to write", str(path)))
    with replacing(path) as scratch:
        _writer(path).write(result, scratch)


def write_lines(lines: Mapping[str, Point], goals: Sequence[Any], path: str | Path) -> None:
    """Write several lines side by side, atomically.

    Args:
        lines: By their titles.
        goals: The objectives that each point's values are for.
        path: Its suffix chooses the format.
    """
    if not lines:
        raise InputError(Fault("there is no line to write", str(path)))
    writer = _writer(Path(path), "write_lines")
    with replacing(Path(path)) as scratch:
        writer.write_lines(lines, [registry().create("objective", g) for g in goals], scratch)


def write_invalid(problem: Problem, line: Solution, faults: list[Fault], path: str | Path) -> bool:
    """Write a line with its faults, if the format's writer asks for such lines."""
    writer = _writer(Path(path))
    if not offers(writer, "write_invalid"):
        return False
    with replacing(Path(path)) as scratch:
        writer.write_invalid(problem, line, faults, scratch)
    return True


def write_problem(
    problem: Problem, path: str | Path, *, notes: Sequence[Sequence[str]] = ()
) -> None:
    """Write a problem, atomically, as a table (.csv, .tsv, .xlsx) or tagged text (.txt, .alb).

    Rules and goals are not written. Tagged text has no place for names, demands or the unit, nor
    for task data or the current line. A warning tells if any of these last, a rule or a goal is
    lost. `problem_to_json` loses nothing.

    Args:
        problem: Any problem.
        path: Its suffix chooses the format.
        notes: Rows of help for whoever edits the file, which a workbook gets as a sheet.
    """
    path, names = Path(path), _writers("write_problem")
    if (suffix := path.suffix.lower()) not in (*names, *TaggedReader.suffixes):
        cause = f"a problem is written as one of {', '.join(sorted(names))}, .txt, .alb"
        raise InputError(Fault(cause, str(path)))
    lost = {
        "rules": problem.rules,
        "goals": problem.minimise or [goal for goal in problem.then if not is_moves(goal)],
        "settings": problem.settings,
        "caps": problem.caps,
        "set-up times": suffix in names and problem.setups,
        "overload": suffix not in names and problem.overload,
        "take rates": suffix not in names and any(task.rates for task in problem.tasks),
        "tasks for two": suffix not in names and problem._split,
        "limit on moves": problem.max_moves is not None,
        "task data": suffix not in names and any(task.data for task in problem.tasks),
        "current line": suffix not in names and problem.current,
    }
    if any(lost.values()):
        parts = ", ".join(part for part, is_lost in lost.items() if is_lost)
        warnings.warn(f"{path} is written without the problem's {parts}", stacklevel=2)
    with replacing(path) as scratch:
        if suffix in names:
            registry().create("writer", names[suffix]).write_problem(problem, scratch, notes)
        else:
            scratch.write_text(tagged_text(problem), "utf-8")


def _scratch(target: Path, suffix: str) -> Path:
    """An empty file beside the target, so that renaming it is atomic."""
    scratch = target.with_name(f".talb-{secrets.token_hex(6)}{suffix}")
    scratch.touch(exist_ok=False)
    return scratch


def _same(first: str | Path, second: str | Path) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _path_fault(path: Path, inputs: Iterable[str | Path] = ()) -> str | None:
    """Why nothing may be written there, if so."""
    target = Path(os.path.realpath(path))
    try:
        if any(_same(path, source) for source in inputs):
            return "this is an input, and would be overwritten; choose another name"
        if target.exists() and not target.is_file():
            return f"this is a {'folder' if target.is_dir() else 'device'}, not a file"
        if not target.parent.is_dir():
            return f"there is no folder {path.parent}"
        if target.exists():
            target.open("ab").close()  # Fails if it is read-only, or open in Excel on Windows.
        _scratch(target, "").unlink()
    except OSError as error:
        return f"it cannot be written: {error.strerror or error}"
    return None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a scratch file that replaces `path` if the block succeeds.

    Args:
        path: The file to write. The scratch file has its suffix, in lower case.
    """
    if cause := _path_fault(path):
        raise InputError(Fault(cause, str(path)))
    target, scratch = Path(os.path.realpath(path)), None
    try:
        scratch = _scratch(target, path.suffix.lower())
        yield scratch
        with scratch.open("ab") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        _discard_leftovers(error)
        cause = f"it cannot be written: {error.strerror or error}"
        raise InputError(Fault(cause, str(path))) from None
    finally:
        if scratch:
            with suppress(OSError):
                scratch.unlink()


def _discard_leftovers(error: BaseException | None) -> None:
    """What a failed writer left open fails again when it is collected, with a traceback."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        while error:
            traceback.clear_frames(error.__traceback__)
            error = error.__context__
        gc.collect()
    finally:
        sys.unraisablehook = hook
