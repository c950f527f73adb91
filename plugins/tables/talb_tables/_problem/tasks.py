"""Reads the tasks of a table: ids, names, times and sides."""

from talb_tables._cells.sheets import whole
from talb_tables._cells.sides import side_of
from talb_tables._problem.data import data_columns, data_values
from talb_tables._problem.extent import Extent, warn_of_both
from talb_tables._problem.rows import Rows
from talb_tables._problem.times import Times
from talb_tables._roles.columns import Layout
from talb_tables._table.tables import Table
from talbcore import Draft, Task


def read_tasks(table: Table, layout: Layout, rows: Rows, draft: Draft) -> dict[int, str]:
    """Adds the tasks to the draft. Returns the task that each of their rows belongs to."""
    times = Times(table, layout, [*rows.tasks], draft)
    extent = Extent(table, layout, draft)
    ids, data = _ids(table, layout, rows), data_columns(table, layout)
    values_in = {heading: data_values(table, c, rows.tasks, draft) for heading, c in data.items()}
    owners: dict[int, str] = {}
    sided_pair, unmarked = 0, []
    first_rows: dict[str, int] = {}
    for row, more in rows.tasks.items():
        key, place = table.cell(row, layout.id), table.place(row, layout.id)
        if key.fault or not ids[row]:
            draft.fault(place, f"the task's id: {key.fault}" if key.fault else "the task has no id")
            continue
        task = ids[row]
        owners |= dict.fromkeys((row, *more), task)
        first = first_rows.setdefault(task, row)
        if first != row:
            if not _repeats(table, layout, rows, row, first):
                draft.fault(place, f"task {task} is already in row {table.sheet.row_name(first)}")
            continue
        side = "E"
        with draft.at(table.place(row, layout.side), f"task {task}"):
            side = side_of(table.cell(row, layout.side).value, rows.sides)
        names = [table.cell(part, layout.name) for part in (row, *more)]
        parts = [names[0].text, *(cell.text for cell in names[1:] if not cell.merged)]
        name = " ".join(filter(None, dict.fromkeys(parts)))
        values = times.of(task, row, extent.quantity(task, row))
        if marks := extent.marks(task, row):
            values = [values[0] if share else 0 for share in marks]
            if not any(marks):
                unmarked.append((row, task))
        own = {heading: cells[row] for heading, cells in values_in.items() if row in cells}
        crew = extent.crew(task, row)
        if crew == 2 and side != "E":
            side, sided_pair = "E", sided_pair or row
        dashed = tuple(h for h, c in data.items() if table.cell(row, c).text and h not in own)
        new = Task(task, values, side, name, own, crew=crew, dashed=dashed)
        draft.add_task(new, table.place(row))
        draft.places |= {
            ("data", heading, task): table.place(row, data[heading]) for heading in (*own, *dashed)
        }
    _check_widths(table, layout, owners, draft)
    extent.name_the_unused(rows.tasks)
    warn_of_both(table, layout.side, draft)
    for row, task in unmarked[:8]:
        draft.notices.append(
            f"{table.place(row)}: no model is marked for task {task}, so it takes no time."
        )
    if sided_pair:
        cause = "a task for two takes the workers of both sides, whatever side it is given"
        draft.notices.append(f"{table.place(sided_pair, layout.side)}: {cause}.")
    return owners


def _ids(table: Table, layout: Layout, rows: Rows) -> dict[int, str]:
    """Each row's task id. Whole numbers that an export turned into `10.0` are restored."""
    if table.is_numbered:
        return {row: str(number) for number, row in enumerate(rows.tasks, table.first_number)}
    ids = {row: table.cell(row, layout.id).text for row in rows.tasks}
    if all(whole(text) for text in ids.values() if text):
        return {r: t if t.isascii() and t.isdigit() else whole(t) or "" for r, t in ids.items()}
    return ids


def _repeats(table: Table, layout: Layout, rows: Rows, row: int, first: int) -> bool:
    """Whether the row gives the same task again only to add an arc."""
    for column in (layout.name, layout.side, *layout.times, *layout.marks):
        if table.cell(row, column).text not in ("", table.cell(first, column).text):
            return False
    lists = [[table.cell(r, column) for column in layout.links] for r in (first, row)]
    return lists[0] != lists[1] and all(any(map(rows.references.is_filled, c)) for c in lists)


def _check_widths(table: Table, layout: Layout, owners: dict[int, str], draft: Draft) -> None:
    """A field too many means an unquoted separator, which shifts the fields after it."""
    sheet = table.sheet
    width = max(len(table.columns), *(column.index + 1 for column in layout.used))
    lengths = {len(sheet.rows[row]) for row in owners}
    for row in owners if sheet.delimiter else ():
        cells = sheet.rows[row]
        is_ragged = len(cells) > width and len(lengths) > 1 and sheet.delimiter == ","
        if is_ragged or any(cell.text for cell in cells[width:]):
            cause = f"the row has {len(cells)} fields and the header {len(table.columns)}"
            remedy = f"put quotation marks around a value that holds {sheet.delimiter!r}"
            draft.fault(table.place(row), f"{cause}; {remedy}")
