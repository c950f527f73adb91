"""Gathers the links from wherever they are, and refuses to pass over any in silence."""

from collections.abc import Iterator

from talbcore._errors import Fault
from talbcore._files.draft import Draft
from talbcore._files.tables.finding import Column, Table
from talbcore._files.tables.grid import Sheet, letter
from talbcore._files.tables.headings import heading
from talbcore._files.tables.links import mentions, read_link_table
from talbcore._files.tables.references import References, is_nothing
from talbcore._files.tables.vocabulary import fold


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


def without_arcs(columns: list[Column]) -> list[Column]:
    return [c for c in columns if c.heading.role not in ("predecessors", "successors")]
