"""The built-in readers. They yield drafts, so that a fault keeps the row that it came from."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import ClassVar

import attrs

from talbcore._files.draft import Draft
from talbcore._files.goal import settle_goal
from talbcore._files.source import Source
from talbcore._model.problem import Problem


def _texts(value: str | Iterable[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def _assignments(value: str | Iterable[str] | Mapping[str, str]) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        return tuple(f"{role}={header}" for role, header in value.items())
    return _texts(value)


class DraftReader(ABC):
    @abstractmethod
    def draft(self, source: Source) -> Draft: ...

    def read(self, path: Path) -> Problem:
        draft = self.draft(Source.open(path))
        return draft.build(*settle_goal(draft, None, None, None, None))


@attrs.frozen
class TaggedReader(DraftReader):
    """The field's tagged text, and Otto's .alb."""

    name: ClassVar[str] = "tagged"
    suffixes: ClassVar[tuple[str, ...]] = (".txt", ".alb")
    file_encoding: str = ""
    ignore_section: tuple[str, ...] = attrs.field(default=(), converter=_texts)

    def draft(self, source: Source) -> Draft:
        from talbcore._files.tagged import read_tagged

        return read_tagged(source, self.file_encoding, self.ignore_section)


@attrs.frozen
class In2Reader(DraftReader):
    """Scholl's precedence graphs, which have neither sides nor a cycle time."""

    name: ClassVar[str] = "in2"
    suffixes: ClassVar[tuple[str, ...]] = (".in2",)
    file_encoding: str = ""

    def draft(self, source: Source) -> Draft:
        from talbcore._files.in2 import read_in2

        return read_in2(source, self.file_encoding)


@attrs.frozen
class TableReader(DraftReader):
    """A table of tasks in a workbook or in delimited text, as a planner saved it."""

    name: ClassVar[str] = "table"
    suffixes: ClassVar[tuple[str, ...]] = (".csv", ".tsv", ".xlsx", ".xlsm")
    file_encoding: str = ""
    sheet: str = ""
    header_row: int | None = None
    time_column: tuple[str, ...] = attrs.field(default=(), converter=_texts)
    column: tuple[str, ...] = attrs.field(default=(), converter=_assignments)
    decimal: str = ""
    precedence: str = attrs.field(default="", converter=str)
    precedence_sheet: tuple[str, ...] = attrs.field(default=(), converter=_texts)

    def draft(self, source: Source) -> Draft:
        from talbcore._files.tables.reading import read_tables

        return read_tables(source, self)
