"""The components that read and write. The core registers them, and `plugins/app` calls them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Protocol

from talbcore._protocols.component import Component, ComponentOptions, Options

if TYPE_CHECKING:
    from talbcore import Draft, Fault, Objective, Point, Problem, Result, Solution


class ReaderOptions(ComponentOptions, Options):
    """What a reader may have."""

    def draft(self, draft: "Draft") -> None:
        """Used in place of `read`, to give notices and several faults, each with its place.

        `read` is then `talbcore.read(path, reader=self)`.
        """

    def read_line(self, draft: "Draft", problem: "Problem") -> list[tuple[str, int, str]]:
        """A line's (task id, mated station, side) in their order of work, for `read_solution`."""
        raise NotImplementedError


class Reader(ReaderOptions, Component, Protocol):  # type: ignore[misc]
    """Reads a problem. Its fields are options, which `talbcore.read` takes as keywords.

    A field with `metadata={"help": ..., "metavar": ...}` is also a flag of every command that reads
    a problem.
    """

    suffixes: ClassVar[tuple[str, ...]] = ()
    """In lower case, with the dot."""

    def read(self, path: Path) -> "Problem":
        """Raises `InputError` for a bad file. A goal that the user gives is applied afterwards."""


class WriterOptions(ComponentOptions, Options):
    """What a writer may have. Each `path` is as for `write`."""

    needs_line: ClassVar[bool] = True
    """Otherwise it is also given results that have no line."""

    def write_problem(self, problem: "Problem", path: Path, notes: Sequence[Sequence[str]]) -> None:
        """Write a problem. It may leave out the `notes`, which are rows of help for an editor."""

    def write_invalid(
        self, problem: "Problem", line: "Solution", faults: "list[Fault]", path: Path
    ) -> None:
        """Write a line that `talb check` rejects, less placements that name no task or station."""

    def write_lines(
        self, lines: "Mapping[str, Point]", goals: "Sequence[Objective]", path: Path
    ) -> None:
        """Write several lines side by side, by their titles. Such a writer needs no `write`."""


class Writer(WriterOptions, Component, Protocol):  # type: ignore[misc]
    """Writes a result."""

    suffixes: ClassVar[tuple[str, ...]] = ()
    """In lower case, with the dot."""

    def write(self, result: "Result", path: Path) -> None:
        """`path` is a scratch file with the user's suffix; it is moved into place afterwards."""
