"""Chooses among the sheets and tables of a file, or says which flag would."""

from collections.abc import Sequence

import attrs

from talbcore._errors import Fault, InputError, suggestion
from talbcore._files.quantities import is_duration, shortened
from talbcore._files.source import Source
from talbcore._files.tables.delimited import read_delimited
from talbcore._files.tables.finding import IDS, TIMES, Column, Overrides, Table, problem_kind
from talbcore._files.tables.grid import Sheet
from talbcore._files.tables.headings import Heading, heading
from talbcore._files.tables.links import ARC_ROLES, arc_columns


def load_sheets(source: Source, encoding: str, notices: list[str]) -> list[Sheet]:
    if source.is_workbook:
        from talbcore._files.tables.workbook import read_workbook

        return read_workbook(source)
    sheet, notice = read_delimited(source, encoding)
    notices += [notice] * bool(notice)
    return [sheet]


def sheet_named(name: str, sheets: Sequence[Sheet], source: Source) -> Sheet:
    names = [sheet.name for sheet in sheets]
    for sheet in sheets:
        if sheet.name.casefold() == name.strip().casefold():
            return sheet
    has = f"It has {', '.join(map(repr, names))}." if any(names) else "It is no workbook."
    raise source.error(f"there is no sheet {name!r}.{suggestion(name, names)} {has}")


def task_table(
    tables: list[Table], sheets: list[Sheet], overrides: Overrides, source: Source
) -> Table:
    """The table with the most signs of being the list of tasks."""
    candidates = [table for table in tables if table.kind == "tasks"]
    if not candidates:
        raise _no_header(sheets, source)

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
        raise source.error(f"the sheets {names} each hold a table of tasks; choose with --sheet")
    if len(best) > 1 and merits[best[0]][1]:
        rows = " and ".join(str(table.header) for table in best)
        cause = f"tables of tasks start in rows {rows}; choose with --header-row"
        raise InputError(Fault(cause, best[0].sheet.place()))
    return best[-1]


def _no_header(sheets: list[Sheet], source: Source) -> InputError:
    def roles(row: tuple[Sheet, int]) -> set[str]:
        return {heading(cell.text).role for cell in row[0].rows[row[1]]} - {""}

    rows = [(sheet, number) for sheet in sheets for number in list(sheet.rows)[:200]]
    if not rows:
        return source.error("the file is empty")
    sheet, row = nearest = max(rows, key=lambda row: len(roles(row)))
    lacks = {
        "the task ids (--column id=HEADING)": not roles(nearest) & set(IDS),
        "the task times (--time-column HEADING)": not roles(nearest) & set(TIMES),
    }
    texts = shortened(", ".join(cell.text for cell in sheet.rows[row] if cell.text))
    wanted = " and ".join(what for what, missing in lacks.items() if missing)
    return InputError(
        Fault(
            "no header with a task column and a time column was found. "
            + (f"The nearest reads {texts!r}; name the column of {wanted}. " if wanted else "")
            + "`talb template line.xlsx` writes an example.",
            sheet.place(row),
        )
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
