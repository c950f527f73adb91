"""Spreadsheets and delimited text, in and out, and `talb template`.

What does the work is imported on first use, to keep `talb --help` quick.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import attrs
import click

import talbcore
from talb_tables._options import Options
from talb_tables._template import template

if TYPE_CHECKING:
    from talbcore import Cell, Draft, Problem, Result


@attrs.frozen
class TableReader(Options):
    """A table of tasks in a workbook or in delimited text, as a planner saved it."""

    name: ClassVar[str] = "table"
    suffixes: ClassVar[tuple[str, ...]] = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")

    def read(self, path: Path) -> Problem:
        return talbcore.read(path, reader=self)

    def draft(self, draft: Draft) -> None:
        from talb_tables._problem.steps import read_tables

        read_tables(draft, self)

    def read_line(self, draft: Draft, problem: Problem) -> list[tuple[str, int, str]]:
        from talb_tables._problem.lines import read_assignment

        return read_assignment(draft, problem)

    def read_terms(self, draft: Draft) -> None:
        from talb_tables._problem.lines import read_terms

        read_terms(draft)

    def read_table(
        self, draft: Draft, columns: Mapping[str, Iterable[str]], sheet: str
    ) -> list[dict[str, Cell]]:
        from talb_tables._table.plain import read_plain

        return read_plain(draft, columns, sheet)


class _ProblemWriter:
    def write_problem(self, problem: Problem, path: Path, notes: Sequence[Sequence[str]]) -> None:
        from talb_tables._writing.tables import write_table

        write_table(problem, path, notes if path.suffix == ".xlsx" else ())


@attrs.frozen
class CsvWriter(_ProblemWriter):
    """One row per task, in the order of work. `talb check` reads it back."""

    name: ClassVar[str] = "csv"
    suffixes: ClassVar[tuple[str, ...]] = (".csv", ".tsv")

    def write(self, result: Result, path: Path) -> None:
        from talb_tables._writing.results import write_csv

        write_csv(result, path)


@attrs.frozen
class XlsxWriter(_ProblemWriter):
    """A workbook with a summary, the assignment and a sheet of work for each station."""

    name: ClassVar[str] = "xlsx"
    suffixes: ClassVar[tuple[str, ...]] = (".xlsx",)

    def write(self, result: Result, path: Path) -> None:
        from talb_tables._writing.results import write_workbook

        write_workbook(result, path)


@talbcore.hookimpl
def talb_readers() -> list[type]:
    return [TableReader]


@talbcore.hookimpl
def talb_writers() -> list[type]:
    return [CsvWriter, XlsxWriter]


@talbcore.hookimpl
def talb_commands() -> list[click.Command]:
    return [template]
