"""Reads precedence and restrictions, from the task table and from tables of their own."""

from collections.abc import Iterator

import attrs

from talb_tables._cells import BLANK, AmbiguousError, Cell, References, Sheet, is_nothing, letter
from talb_tables._columns import id_column, link_columns, side_column
from talb_tables._tables import Column, Table, problem_kind
from talb_tables._words import (
    FOOTER,
    TOTAL,
    Heading,
    fold,
    heading,
    side_of,
    side_words,
    station_of,
)
from talbcore import Draft, Fault

ARC_ROLES = ("predecessors", "successors", "from", "to")


def mentions(table: Table) -> list[Cell]:
    return [table.cell(row, c) for c in table.having(*ARC_ROLES) for row in table.rows[:500]]


def read_links(
    table: Table,
    columns: list[Column],
    owners: dict[int, str],
    references: References,
    draft: Draft,
) -> None:
    """Columns that say something of the task that each row belongs to."""
    sides = {task.id: task.side for task in draft.tasks}
    is_sorted = all(
        _in_order(task, other, column.heading.role, references)
        for column in columns
        if column.heading.role in ARC_ROLES
        for row, task in owners.items()
        for other in references.mentions(table.cell(row, column))
    )
    for row, task in owners.items():
        for column in columns:
            role, cell = column.heading.role, table.cell(row, column)
            if not cell.text:
                continue
            place = table.place(row, column)
            if role == "fixed":
                with draft.at(place, f"the fixed station of task {task}"):
                    _fix(cell, task, sides[task], place, draft)
                continue
            with draft.at(place, f"{column.label or role} of task {task}"):
                try:
                    others = references.listed(cell, task)
                except AmbiguousError as error:
                    others = _by_row_order(error, task, role, is_sorted, references)
                    draft.notices.append(f"{place}: {cell.text} is read as {', '.join(others)}.")
                for other in others:
                    if role == "predecessors":
                        draft.link("precedence", other, task, place)
                    else:
                        draft.link(role.replace("successors", "precedence"), task, other, place)


def _in_order(task: str, other: str, role: str, references: References) -> bool:
    return (references.ids[other] < references.ids[task]) == (role == "predecessors")


def _by_row_order(
    error: AmbiguousError, task: str, role: str, is_sorted: bool, references: References
) -> list[str]:
    """Where every other predecessor stands above its task, 4.6 in row 9 is not 4 and 60."""
    seconds = [second for second in error.seconds if _in_order(task, second, role, references)]
    if role not in ARC_ROLES or not is_sorted or len(seconds) != 1:
        raise error
    return [error.first, *seconds]


def _fix(cell: Cell, task: str, own_side: str, place: str, draft: Draft) -> None:
    if not is_nothing(cell.value):
        number, side = station_of(cell.text)
        side = own_side if side == "E" else side
        if side == "E" and draft.has_sides:
            raise ValueError(f"give its side too, as in {number}L or {number}R")
        draft.fix(task, number, side, place)


def read_link_table(table: Table, references: References, draft: Draft) -> None:
    """A table without times: a row per arc, or a row per task with its lists."""
    if table.kind == "arcs":
        first, second = arc_columns(table)
        columns = [attrs.evolve(second, heading=second.heading._replace(role="successors"))]
    else:
        own = [Cell(task) for task in list(references.ids)[:500]]
        first, columns = id_column(table, own), link_columns(table)
    previous: list[str] = []
    sides: dict[str, tuple[int, Cell]] = {}
    side = side_column(table) if table.kind == "links" else None
    owners: list[dict[int, str]] = []
    for row in table.rows:
        cell = table.cell(row, first)
        is_linked = any(not is_nothing(table.cell(row, column).text) for column in columns)
        is_remark = TOTAL.match(fold(cell.text)) or FOOTER.match(fold(cell.text))
        is_bare = not is_linked and not table.cell(row, side).text
        if cell.text == "-1" or (not references.resolves(cell) and (is_remark or is_bare)):
            continue
        with draft.at(table.place(row, first)):
            # Under a task, a blank goes on with it. In a row per arc, it marks a first task.
            goes_on = not cell.text and table.kind == "links"
            previous = previous if goes_on else references.listed(cell)
            if not cell.text and not previous and table.kind == "links":
                raise ValueError("the row names no task")
            owners += [{} for _ in previous[len(owners) :]]
            for tasks, task in zip(owners, previous, strict=False):
                tasks[row] = task
                if table.cell(row, side).text:
                    sides[task] = row, table.cell(row, side)
    if side:
        _set_sides(table, side, sides, draft)
    for tasks in owners:
        read_links(table, columns, tasks, references, draft)


def arc_columns(table: Table) -> tuple[Column, Column]:
    is_from_to = table.having("from") and table.having("to")
    first, second = ("from", "to") if is_from_to else ("predecessors", "successors")
    return table.having(first)[0], table.having(second)[0]


def _set_sides(
    table: Table, column: Column, sides: dict[str, tuple[int, Cell]], draft: Draft
) -> None:
    words = side_words(table.texts(column))
    for index, task in enumerate(draft.tasks):
        row, cell = sides.get(task.id, (0, BLANK))
        with draft.at(table.place(row, column), f"task {task.id}"):
            side = side_of(cell.text, words) if cell.text else task.side
            if task.side not in ("E", side):
                raise ValueError(f"its side is {side} here, but {task.side} in the task table")
            draft.tasks[index] = attrs.evolve(task, side=side)
    draft.has_sides = True


def describe(table: Table) -> str:
    return f"sheet {table.sheet.name!r}" if table.sheet.name else f"row {table.header}"


def add_found_tables(
    tasks: Table, tables: list[Table], references: References, draft: Draft
) -> list[Table]:
    """Reads the tables of links that the user has not named. Returns those that were used."""
    used = []
    lists = {frozenset(draft.links["precedence"]): tasks}
    for table in tables:
        is_foreign = mentions(table) and not any(map(references.resolves, mentions(table)))
        if table.kind == "arcs" and is_foreign and draft.links["precedence"]:
            continue  # From and To, but of shifts or dates.
        before = len(draft.links["precedence"])
        read_link_table(table, references, draft)
        lists.setdefault(frozenset(draft.links["precedence"][before:]), table)
        used.append(table)
    sheets = {table.sheet.name: table for arcs, table in lists.items() if arcs}
    if len(sheets) > 1:
        draft.fault(
            tasks.sheet.file,
            f"{' and '.join(map(describe, sheets.values()))} give different precedence; choose "
            "with --precedence-sheet, or repeat it to take both",
        )
    return used


def overlooked(
    table: Table,
    columns: list[Column],
    sheets: list[Sheet],
    owners: dict[int, str],
    references: References,
) -> Iterator[Fault]:
    """Where there is no precedence: the unused columns and sheets that look as if they held it."""
    for column in columns:
        cells = {row: table.cell(row, column) for row in owners}
        filled = {row: cell for row, cell in cells.items() if not is_nothing(cell.text)}
        lists = [row for row, cell in filled.items() if references.resolves(cell)]
        names_itself = any(owners[row] in references.mentions(cells[row]) for row in lists)
        if len(filled) * 0.8 < len(lists) < len(cells) and not names_itself:
            name = column.label or letter(column.index)
            yield Fault(
                f"{column} seems to list tasks. Say what it is with --column "
                f"'predecessors={name}', 'successors={name}' or 'ignore={name}'",
                table.place(table.header, column),
            )
    for sheet in sheets:
        is_named_so = heading(sheet.name).role == "predecessors" or fold(sheet.name) == "arcs"
        if sheet.rows and is_named_so and not sheet.hidden:
            yield Fault(
                "the sheet's name suggests precedence, but it has no headings From and To, or Task "
                "and Predecessors. Add them, or read two bare columns with --precedence-sheet",
                sheet.place(),
            )


def split_off_arcs(table: Table) -> list[Table]:
    """A list of arcs that stands beside the tasks, beyond an empty column."""
    for gap in (c for c in table.columns if not c.label and not table.texts(c)):
        left, right = table.columns[: gap.index], table.columns[gap.index :]
        kinds = [problem_kind({c.heading.role for c in part}) for part in (left, right)]
        if kinds != ["tasks", "arcs"]:
            continue
        arcs = Table(table.sheet, table.header, right, "arcs", table.rows)
        first, second = arc_columns(arcs)
        if all(
            bool(arcs.cell(r, first).text) == bool(arcs.cell(r, second).text) for r in arcs.rows
        ):
            table.columns = left + [Column(c.index, "", Heading("ignore")) for c in right]
            table.rows = [r for r in table.rows if any(table.cell(r, c).text for c in left)]
            return [arcs]
    return []


def link_tables(sheet: Sheet, tables: list[Table]) -> list[Table]:
    """The tables of a sheet that the user says holds precedence, which may lack a header."""
    found = [
        attrs.evolve(table, kind="links") if table.kind == "tasks" else table
        for table in tables
        if table.sheet is sheet and table.kind != "models"
        if table.kind != "tasks" or table.having(*ARC_ROLES)
    ]
    filled = {i for cells in sheet.rows.values() for i, cell in enumerate(cells) if cell.text}
    if found or len(filled) != 2:
        return found
    columns = [
        Column(i, "", Heading(r)) for i, r in zip(sorted(filled), ("from", "to"), strict=True)
    ]
    return [Table(sheet, 0, columns, "arcs", list(sheet.rows))]
