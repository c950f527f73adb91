"""What the user can tell the reader of tables: flags, and keywords of `talbcore.read`."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs


def _flag(metavar: str, help: str, default: Any = "", **settings: Any) -> Any:
    return attrs.field(default=default, metadata={"metavar": metavar, "help": help}, **settings)


def _roles(value: Iterable[str] | Mapping[str, str]) -> tuple[str, ...]:
    return tuple(map("=".join, value.items()) if isinstance(value, Mapping) else value)


@attrs.frozen
class Options:
    file_encoding: str = ""
    sheet: str = _flag("NAME", "The sheet that lists the tasks.")
    header_row: int | None = _flag("N", "The row of the tasks' headings.", None)
    time_column: tuple[str, ...] = _flag("HEADING", "The task times. Repeat it for models.", ())
    column: tuple[str, ...] = _flag(
        "ROLE=HEADING", "What a column holds: id, name, side, ..., or ignore.", (), converter=_roles
    )
    decimal: str = _flag("point|comma", "The table's decimal mark.")
    precedence: str = _flag("FILE", "A second file, with the precedence.", converter=str)
    precedence_sheet: tuple[str, ...] = _flag("NAME", "The sheet with the precedence.", ())
    arcs: str = _flag("from-to|to-from|none", "Which way arcs without known headings run.")
