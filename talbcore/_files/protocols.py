"""What a plugin supplies to add a file format."""

from pathlib import Path
from typing import ClassVar, Protocol

from talbcore._model.problem import Problem
from talbcore._search.result import Result


class Reader(Protocol):
    """Reads a problem. Its fields are options, which `talbcore.read` takes as keyword arguments.

    A field with `metadata={"help": ..., "metavar": ...}` is also a flag of every command that reads
    a problem. Two further methods are optional:

    - `draft(self, draft: Draft) -> None` is used in place of `read`, and fills in a `Draft`, which
      takes notices and faults with their places. `read` is then `talbcore.read(path, reader=self)`.
    - `read_line(self, draft: Draft, problem: Problem)` returns rows of (task id, mated station,
      side) in their order of work, for `read_solution`.
    """

    name: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]]
    """In lower case, with the dot."""

    def read(self, path: Path) -> Problem:
        """Raises `InputError` for a bad file. A goal that the user gives is applied afterwards."""


class Writer(Protocol):
    """Writes a result. It is given one without a line only if it sets `needs_line = False`.

    With a method `write_problem(self, problem, path, notes)` it writes problems too, and may
    leave out the notes.
    """

    name: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]]
    """In lower case, with the dot."""

    def write(self, result: Result, path: Path) -> None:
        """`path` is a scratch file with the user's suffix; it is moved into place afterwards."""
