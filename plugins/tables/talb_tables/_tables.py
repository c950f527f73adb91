"""Finds the tables on a sheet, and chooses the one that lists the tasks.

A table is a row of headings, and the rows down to the next such row.
"""

import re
from collections.abc import Callable, Collection, Sequence
from typing import TypeAlias

import attrs

from talb_tables._cells import BLANK, Cell, Sheet, is_duration, letter
from talb_tables._words import ROLES, Heading, fold, heading, shortened, split_unit
from talbcore import Draft, Fault, InputError, Notation

IDS = ("id", "task", "name")
TIMES = ("time", "cycle", "bare unit")
_GROUPS = (*TIMES, "model")

Kinds: TypeAlias = Callable[[Collection[str]], str]
Overrides: TypeAlias = Sequence[tuple[str, str]]
"""The user's word on a column: its role, and its heading or letter."""


@attrs.frozen
class Column:
    index: int
    label: str
    heading: Heading
    named_as: str = ""
    """The override that gave it its role."""

    def __str__(self) -> str:
        return repr(self.label) if self.label else f"column {letter(self.index)}"


@attrs.define(eq=False)
class Table:
    sheet: Sheet
    header: int
    columns: list[Column]
    kind: str
    rows: list[int] = attrs.Factory(list)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.heading.role in roles]

    def cell(self, row: int, column: Column | None) -> Cell:
        cell = self.sheet.cell(row, column.index) if column else BLANK
        return BLANK if cell.merged == "across" else cell

    def texts(self, column: Column) -> list[str]:
        return [text for row in self.rows if (text := self.cell(row, column).text)]

    def place(self, row: int, column: Column | None = None) -> str:
        return self.sheet.place(row, column.index if column else None)

    def error(self, cause: str) -> InputError:
        return InputError(Fault(cause, self.place(self.header)))


def problem_kind(roles: Collection[str]) -> str:
    """Which part of a problem a table with these headings holds, if any."""
    if "model" in roles and ("demand" in roles or "share" in roles) and "time" not in roles:
        return "models"
    if any(role in roles for role in IDS):
        if any(role in roles for role in TIMES):
            return "tasks"
        if any(role in roles for role in (*ROLES, "side")):
            return "links"
    pairs = (("from", "to"), ("predecessors", "successors"))
    return "arcs" if any(a in roles and b in roles for a, b in pairs) else ""


def find_tables(
    sheets: list[Sheet], overrides: Overrides = (), kind_of: Kinds = problem_kind
) -> list[Table]:
    return [table for sheet in sheets for table in _on_sheet(sheet, overrides, kind_of)]


def _on_sheet(sheet: Sheet, overrides: Overrides, kind_of: Kinds) -> list[Table]:
    tables: list[Table] = []
    timed: list[Column] = []
    taken = 0
    for row in sheet.rows:
        if row <= taken or not any(cell.text.strip("-–—=_: ") for cell in sheet.rows[row]):
            continue
        if not any(is_duration(sheet.cell(row, column.index).text) for column in timed):
            labels, last = _labels(sheet, row)
            columns = _columns(sheet, row, labels, overrides)
            if kind := kind_of({column.heading.role for column in columns}):
                taken = last
                # A heading that is repeated after a page break continues its table.
                if not tables or tables[-1].columns != columns:
                    tables.append(Table(sheet, row, columns, kind))
                    timed = tables[-1].having(*TIMES)
                continue
        if tables:
            tables[-1].rows.append(row)
    return tables


def _labels(sheet: Sheet, row: int) -> tuple[list[str], int]:
    """The headings, joined with group names above or with units or models below."""
    cells = sheet.rows[row]
    roles = [heading(cell.text).role for cell in cells]
    if not any(role in IDS for role in roles):
        return [cell.text for cell in cells], row
    below, above = sheet.rows.get(row + 1, []), sheet.rows.get(row - 1, [])
    if _is_second_row(sheet, row, roles):
        return _joined(cells, below), row + 1
    groups = [cell if _is_plain_time(cell.text) else Cell("-" * bool(cell.text)) for cell in above]
    if any(len(c.text) > 1 for c in groups) and not any(is_duration(c.text) for c in above):
        joined = _joined(groups, cells)
        own = [cell.text for cell in cells] + [""] * len(joined)
        gains = [
            bool(own[i]) and heading(label).role == "time" and not _is_plain_time(own[i])
            for i, label in enumerate(joined)
        ]
        return [label if gains[i] else own[i] for i, label in enumerate(joined)], row
    return [cell.text for cell in cells], row


def _is_plain_time(text: str) -> bool:
    return heading(text).role == "time" and not heading(text).qualifier


def _is_second_row(sheet: Sheet, row: int, roles: list[str]) -> bool:
    below = [sheet.cell(row + 1, index) for index in range(len(roles))]
    under_times = [c.text for c, role in zip(below, roles, strict=True) if role in _GROUPS]
    if under_times and all(Notation.unit(text) for text in under_times):
        return True
    ids = [cell for cell, role in zip(below, roles, strict=True) if role in IDS]
    if any(cell.text and not cell.merged for cell in ids) or not any(under_times):
        return False
    numbers = [cell.text for cell in sheet.rows[row + 1] if is_duration(cell.text)]
    return len(numbers) != 1 and numbers == [str(n + 1) for n in range(len(numbers))]


def _joined(upper: list[Cell], lower: list[Cell]) -> list[str]:
    labels, group = [], ""
    for index in range(max(len(upper), len(lower))):
        top = upper[index].text if index < len(upper) else ""
        cell = lower[index] if index < len(lower) else BLANK
        own = "" if cell.merged == "down" else cell.text
        if heading(own).role in (*IDS, *ROLES, "side") and len(own) > 1:
            labels.append(own)
            group = ""
            continue
        group = top or (group if own else "")
        name, unit = split_unit(group)
        is_unit = bool(Notation.unit(own)) and not (len(own) == 1 and own.isupper())
        if heading(group).role not in _GROUPS:
            labels.append(f"{own} ({unit})" if unit and not name else top or own)
        elif is_unit:
            labels.append(f"{name} ({own.strip('()[]')})")
        else:
            labels.append(f"{name} {own}".strip() + f" ({unit})" * bool(unit))
    return labels


def _columns(sheet: Sheet, row: int, labels: list[str], overrides: Overrides) -> list[Column]:
    columns = []
    for index, label in enumerate(labels):
        is_copy = sheet.cell(row, index).merged == "across" and label == labels[index - 1]
        columns.append(
            Column(index, "", Heading()) if is_copy else Column(index, label, heading(label))
        )
    known = {column.heading.role for column in columns} - {""}
    if known >= {"time", "predecessors"} and not known & {"id", "task"} and not labels[0]:
        columns[0] = Column(0, "", Heading("id"))  # As pandas writes its index.
    for role, name in overrides:
        named = [c for c in columns if c.label == name] or [
            c
            for c in columns
            if c.label and fold(name) in map(fold, (c.label, split_unit(c.label)[0]))
        ]
        if not named and re.fullmatch("[A-Z]{1,2}", name) and known and known != {"from", "to"}:
            named = [c for c in columns if letter(c.index) == name and not is_duration(c.label)]
        for column in named:
            label, unit = split_unit(column.label)
            told = Heading(role, unit, column.heading.qualifier or label)
            columns[column.index] = Column(column.index, column.label, told, name)
    return columns


def sheet_named(name: str, sheets: Sequence[Sheet], draft: Draft) -> Sheet:
    names = [sheet.name for sheet in sheets]
    for sheet in sheets:
        if sheet.name.casefold() == name.strip().casefold():
            return sheet
    has = f"It has {', '.join(map(repr, names))}." if any(names) else "It is no workbook."
    raise draft.error(f"there is no sheet {name!r}. {has}")


def task_table(
    tables: list[Table], sheets: list[Sheet], header: int | None, overrides: Overrides, draft: Draft
) -> Table:
    """The table with the most signs of being the list of tasks."""
    tables = [table for table in tables if table.kind == "tasks" and table.sheet in sheets]
    candidates = [table for table in tables if header in (None, table.header)]
    if not candidates and header is not None:
        raise draft.error(f"no table of tasks has its header in row {header}")
    if not candidates:
        raise _no_header(sheets, draft)

    def merit(table: Table) -> tuple[bool, ...]:
        return (
            all(any(c.named_as == name for c in table.columns) for _, name in overrides),
            any(is_duration(text) for c in table.having(*TIMES) for text in table.texts(c)),
            not table.sheet.hidden,
            bool(table.having("predecessors", "successors", "side")),
            bool(table.having("predecessors", "successors") or not table.having("station")),
        )

    merits = {table: merit(table) for table in candidates}
    best = [table for table in candidates if merits[table] == max(merits.values())]
    if len({table.sheet for table in best}) > 1:
        names = " and ".join(dict.fromkeys(repr(table.sheet.name) for table in best))
        raise draft.error(f"the sheets {names} each hold a table of tasks; choose with --sheet")
    if len(best) > 1 and merits[best[0]][1]:
        rows = " and ".join(str(table.header) for table in best)
        cause = f"tables of tasks start in rows {rows}; choose with --header-row"
        raise draft.error(cause, best[0].sheet.place())
    return best[-1]


def _no_header(sheets: list[Sheet], draft: Draft) -> InputError:
    def roles(row: tuple[Sheet, int]) -> set[str]:
        return {heading(cell.text).role for cell in row[0].rows[row[1]]} - {""}

    rows = [(sheet, number) for sheet in sheets for number in list(sheet.rows)[:200]]
    if not rows:
        return draft.error("the file is empty")
    sheet, row = nearest = max(rows, key=lambda row: len(roles(row)))
    lacks = {
        "the task ids (--column id=HEADING)": not roles(nearest) & set(IDS),
        "the task times (--time-column HEADING)": not roles(nearest) & set(TIMES),
    }
    texts = shortened(", ".join(cell.text for cell in sheet.rows[row] if cell.text))
    wanted = " and ".join(what for what, missing in lacks.items() if missing)
    return draft.error(
        "no header with a task column and a time column was found. "
        + (f"The nearest reads {texts!r}; name the column of {wanted}. " if wanted else "")
        + "`talb template line.xlsx` writes an example.",
        sheet.place(row),
    )
