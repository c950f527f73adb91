"""Finds where a workbook lists its models, and the columns that mark each model's tasks."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from talb_tables._cells.amounts import is_figure, is_percent
from talb_tables._cells.headings import Heading, heading, model_name, split_unit
from talb_tables._cells.sheets import Cell, Sheet, is_code, is_duration, shape
from talb_tables._cells.words import EXACT_ROLES, ROLES, TICKS
from talb_tables._table.tables import IDS, TIMES, Column, Table


def lists_of_models(tasks: Table, tables: list[Table], names: Collection[str]) -> list[Table]:
    """The tables that name these models and give figures for them, down a column or along a row.

    `names` are as `model_name` gives them.
    """
    found = [table for table in tables if table.kind == "models"]
    taken = {(t.sheet, row) for t in tables if t.kind and t is not tasks for row in t.rows}
    taken |= {(t.sheet, t.header) for t in tables if t.kind and t is not tasks}
    ids = {model_name(text) for column in tasks.having(*IDS) for text in tasks.texts(column)[:500]}
    # Beside the tasks, only a column that is headed so lists models.
    own_rows = range(tasks.header - 1, max(tasks.rows, default=0) + 1)
    own_columns = {c.index for c in tasks.columns if c.label and c.role != "model"}
    for sheet in dict.fromkeys(table.sheet for table in tables):
        down, across = defaultdict(list), defaultdict(list)
        for row, cells in sheet.rows.items():
            for index, cell in enumerate(cells if (sheet, row) not in taken else ()):
                if sheet is tasks.sheet and row in own_rows and index in own_columns:
                    continue
                name = "" if cell.merged else model_name(cell.text)
                is_task = (name in ids or name.isdigit()) and not heading(cell.text).names_model
                if name and name in names and not is_task:
                    down[index].append(row)
                    across[row - 1].append(index + 1)
        found += _lists(sheet, down)
        if any(indices[1:] for indices in across.values()):
            found += _lists(sheet.turned(), across)
    return found


def _lists(sheet: Sheet, hits: dict[int, list[int]]) -> Iterator[Table]:
    """The lists of models on a sheet. `hits` are the rows in which each column names a model."""
    for index, rows in hits.items():
        names = [model_name(sheet.cell(row, index).text) for row in rows]
        if not 1 < len(names) == len(set(names)):
            continue
        width = max(len(sheet.rows.get(row, ())) for row in rows)
        figures = [
            other
            for other in range(width)
            if other != index
            and 2 * sum(is_figure(sheet.cell(r, other)) for r in rows) >= len(rows)
        ]
        if not figures:
            continue
        header = rows[0] - 1
        while (
            header and sheet.cell(header, index).text and is_figure(sheet.cell(header, figures[-1]))
        ):
            header -= 1
        columns = [Column(other, "", Heading("ignore")) for other in range(width)]
        for other in figures:
            label = sheet.cell(header, other).text
            columns[other] = Column(other, label, heading(label))
        columns[index] = Column(index, sheet.cell(header, index).text, Heading("model"))
        below = itertools.takewhile(sheet.rows.__contains__, itertools.count(rows[-1]))
        yield Table(sheet, header, columns, "models", [*range(header + 1, rows[-1]), *below])


def free_for_models(table: Table, tables: list[Table], named: Iterable[str]) -> None:
    """A model may be called Crew or Station. Its column then loses the role of that word.

    It is a model's if it has the unit of an unknown column, and both are listed as models or both
    hold times. The `(s)` of `Worker(s)` is no unit.
    """
    listed = (t.texts(column) for t in tables if t is not table for column in t.having("model"))
    names = {*map(model_name, itertools.chain(named, *listed))}

    def signs(column: Column) -> set[tuple[str, str]]:
        label, unit = split_unit(column.label)
        found = {("listed", unit)} if label and model_name(label) in names else set()
        has_unit = unit and not re.search(r"\w\(s\)|/", column.label)
        if has_unit and column.role not in ROLES and table.is_numeric(column):
            found.add(("timed", unit))
        return found

    peers = {sign for column in table.having("") for sign in signs(column)}
    for column in table.having(*EXACT_ROLES.keys() - {"from", "to"}, *ROLES):
        if not column.named_as and signs(column) & peers:
            table.columns[column.index] = Column(column.index, column.label, Heading())


def leave_out_models_below(table: Table) -> None:
    """A short list of the models, set off below the tasks, is no part of their table."""
    names = {model_name(c.heading.qualifier) for c in table.having("time")} - {""}
    starts = [row for row in table.rows[1:] if row - 1 not in table.sheet.rows]
    for start in starts[-3:] if len(names) > 1 else ():
        above = [row for row in table.rows if row < start]
        below = table.rows[len(above) :][: len(names) + 2]
        named = [
            text for row in below for text in table.sheet.texts(row) if model_name(text) in names
        ]
        # Tasks may be lettered or numbered like the models.
        shapes = {
            shape(text)
            for row in above[-50:]
            for text in table.sheet.texts(row)[:1]
            if is_code(text)
        }
        is_alike = any(is_code(text) and shape(text) in shapes for text in named)
        is_whole = {*map(model_name, named)} == names and len(named) == len(names)
        if is_whole and not is_alike and len(table.rows) - len(above) <= len(names) + 3:
            table.rows = above
            return


def could_mark(table: Table) -> dict[str, Column]:
    """The columns that hold little but marks and shares, by the model that they would stand for."""
    found, rows = {}, [row for row in table.rows[:500] if not _is_of_demands(table, row)]
    for column in table.having("", "time", "to", "from"):
        cells = [cell for row in rows if (cell := table.cell(row, column)).text]
        is_timed = column.role == "time" and (column.named_as or not column.heading.names_model)
        is_marked = 2 * sum(map(_is_mark, cells)) > len(cells) or not cells
        if column.label and is_marked and not is_timed and not split_unit(column.label)[1]:
            found[model_name(column.label)] = column
    return found


def is_ticked(table: Table, column: Column) -> bool:
    """Whether it holds marks such as x or 1, and no figure that could be anything else."""
    texts = {text.casefold() for text in table.texts(column)}
    return texts <= {*TICKS, "0", "1"} and any(TICKS.get(text, text == "1") for text in texts)


def _is_of_demands(table: Table, row: int) -> bool:
    return any(heading(text).role == "demand" for text in table.sheet.texts(row)[:1])


def _is_mark(cell: Cell) -> bool:
    """Whether a cell marks a task for a model: a tick, a share, or any single sign."""
    is_share = is_percent(cell) or cell.text == "1" or cell.text[:2] in ("0", "0.", "0,", "1.")
    is_sign = len(cell.text) == 1 and not cell.text.isdigit()
    return cell.text.casefold() in TICKS or is_share or is_sign


def assign_marks(table: Table, tables: list[Table], named: Iterable[str]) -> None:
    """Finds the columns that mark each model's tasks, and gives them that role.

    A column counts only if its model has a demand, in the file or `named` by the user.
    """
    if len(columns := could_mark(table)) < 2:
        return
    names = {*map(model_name, named)}
    for row in (row for row in table.rows[-5:] if _is_of_demands(table, row)):
        names |= {name for name, column in columns.items() if is_figure(table.cell(row, column))}
    for other in lists_of_models(table, tables, columns):
        names |= {model_name(text) for c in other.having("model") for text in other.texts(c)}
    marks = [column for name, column in columns.items() if name in names]
    times = [c for c in table.having(*TIMES) if c not in marks and table.texts(c)]
    # Nothing but fractions would rather be each model's times.
    texts = (text for column in marks for text in table.texts(column))
    if (
        len(marks) > 1
        and times
        and any(text == "1" or not is_duration(text) for text in texts if text != "-")
    ):
        for column in marks:
            said = column.heading.qualifier or column.label
            table.columns[column.index] = Column(
                column.index, column.label, Heading("mark", "", said)
            )
