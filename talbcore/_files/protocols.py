"""What a plugin supplies to add a file format."""

from collections.abc import Callable
from pathlib import Path
from typing import ClassVar, Protocol, TypeAlias

from talbcore._model.problem import Problem
from talbcore._search.result import Result

Notify: TypeAlias = Callable[[str], object]


class Reader(Protocol):
    """Reads a problem. Its fields are options, which `read` takes as keyword arguments."""

    name: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]]
    """In lower case, with the dot."""

    def read(self, path: Path) -> Problem:
        """Raises `InputError` for a bad file. A goal that the user gives is applied afterwards."""


class Writer(Protocol):
    """Writes a result. It is given one without a line only if it sets `needs_line = False`."""

    name: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]]
    """In lower case, with the dot."""

    def write(self, result: Result, path: Path) -> None:
        """`path` is a scratch file with the user's suffix; it is moved into place afterwards."""
