"""Words the line that tells the user how a table was understood."""

from talb_tables._cells.sheets import Sheet
from talb_tables._problem.arcs import describe
from talb_tables._problem.data import data_columns
from talb_tables._problem.rows import Rows, caption
from talb_tables._roles.columns import Layout
from talb_tables._table.tables import Table
from talbcore import Draft


def _some(items: list[str]) -> str:
    listed = ", ".join(items[:8])
    if len(items) > 8:
        listed += f" and {len(items) - 8} more"
    return listed


def describe_tasks(
    table: Table, layout: Layout, rows: Rows, used: list[Table], draft: Draft
) -> None:
    where = f"sheet {table.sheet.name!r}, " if table.sheet.name else ""
    span = f"rows {table.sheet.row_name(min(rows.tasks))}-{table.sheet.row_name(max(rows.tasks))}"
    if table.sheet.is_turned:
        span = "one task per column"
    elif not table.header:
        span += " without headings"
    parts = []
    if table.is_numbered:
        parts.append(f"tasks numbered from {table.first_number} by row")
    roles = {"id": [] if table.is_numbered else [layout.id], "name": [layout.name]}
    roles |= {"time": [*layout.times], "side": [layout.side], "models": [*layout.marks]}
    told = [column for column in table.having("quantity", "crew") if column.named_as]
    for role, columns in [*roles.items()] + [(c.role, [c]) for c in (*layout.links, *told)]:
        if columns and columns[0]:
            unit = f" in {draft.unit}" if draft.unit and role == "time" else ""
            guess = " (inferred)" if columns[0].is_inferred or not columns[0].role else ""
            parts.append(f"{role} = {', '.join(map(str, columns))}{unit}{guess}")
    parts += [f"links from {describe(t)}" for t in used if t.kind]
    draft.understood.append(f"{where}{span}: {', '.join(parts)}")
    if data := [*map(repr, data_columns(table, layout))]:
        draft.understood.append(f"further data {_some(data)}")
    for row in rows.doubtful[:8]:
        cause = "is read as a task; if it is none, end its label with a colon"
        label = caption(table, row) or table.sheet.texts(row)[0]
        draft.notices.append(f"{table.place(row)}: {label!r} {cause}.")
    if skipped := [f"{r} {caption(table, r)[:24]!r}".removesuffix(" ''") for r in rows.skipped]:
        noun = "rows" if len(skipped) > 1 else "row"
        draft.understood.append(f"skipped {noun} {_some(skipped)}")


def describe_unused(
    table: Table, others: list[Table], used: list[Table], sheets: list[Sheet], draft: Draft
) -> None:
    names = {t.sheet.name for t in (table, *used)}
    left = [f"sheet {sheet.name!r}" for sheet in sheets if sheet.rows and sheet.name not in names]
    below = [t for t in others if t.sheet is table.sheet and (t.kind or t.header > table.header)]
    left += [f"the table in row {t.header}" for t in below if t.rows and t not in used]
    if left:
        draft.understood.append(f"no tasks taken from {_some(left)}")
