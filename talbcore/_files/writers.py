"""The built-in writers of results."""

import json
from pathlib import Path
from typing import ClassVar

import attrs

from talbcore._search.result import Result


@attrs.frozen
class JsonWriter:
    """The whole result, as `talb solve --json` prints it."""

    name: ClassVar[str] = "json"
    suffixes: ClassVar[tuple[str, ...]] = (".json",)
    needs_line: ClassVar[bool] = False

    def write(self, result: Result, path: Path) -> None:
        path.write_text(json.dumps(result.to_json(), indent=1) + "\n", "utf-8")


@attrs.frozen
class CsvWriter:
    """One row per task, in the order of work. `talb check` reads it back."""

    name: ClassVar[str] = "csv"
    suffixes: ClassVar[tuple[str, ...]] = (".csv", ".tsv")

    def write(self, result: Result, path: Path) -> None:
        from talbcore._files.tables.results import write_csv

        write_csv(result, path)


@attrs.frozen
class XlsxWriter:
    """A workbook with a summary, the assignment and a sheet of work for each station."""

    name: ClassVar[str] = "xlsx"
    suffixes: ClassVar[tuple[str, ...]] = (".xlsx",)

    def write(self, result: Result, path: Path) -> None:
        from talbcore._files.tables.results import write_workbook

        write_workbook(result, path)
