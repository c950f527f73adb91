"""From a file of tables to the draft of a problem. This is the order of all the steps."""

import attrs

from talb_tables._cells import References, Sheet
from talb_tables._columns import Layout, lay_out
from talb_tables._figures import model_name, model_names, read_demands, read_facts, read_model_table
from talb_tables._links import (
    ARC_ROLES,
    add_found_tables,
    describe,
    link_tables,
    mentions,
    overlooked,
    read_link_table,
    read_links,
    split_off_arcs,
)
from talb_tables._loading import load_sheets
from talb_tables._options import Options
from talb_tables._rows import Rows, caption
from talb_tables._tables import Overrides, Table, find_tables, sheet_named, task_table
from talb_tables._tasks import read_tasks
from talb_tables._words import ROLES
from talbcore import Draft, InputError, Notation

COLUMN_ROLES = ("id", "name", "time", "side", *ROLES, "ignore")
_MOST_MODELS = 100
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def read_tables(draft: Draft, options: Options) -> None:
    overrides = _overrides(options)
    sheets = load_sheets(draft, options.file_encoding)
    for sheet in sheets if options.decimal else ():
        if options.decimal not in _MARKS:
            raise InputError(f"--decimal is point or comma, not {options.decimal!r}")
        sheet.notation = Notation(_MARKS[options.decimal], stated=True)
    tables = find_tables(sheets, overrides)
    if not any(table.kind == "tasks" for table in tables):
        # Columns of times may be headed by nothing but the names in a table of models.
        names = [name for table in tables for name in model_names(table)]
        told = [*overrides, *(("time", name) for name in names[:_MOST_MODELS])]
        tables = find_tables(sheets, told)
    allowed = [sheet_named(options.sheet, sheets, draft)] if options.sheet else sheets
    table = task_table(tables, allowed, options.header_row, overrides, draft)
    named = _named_tables(draft, options, sheets, tables, table)
    matched = {column.named_as for other in (*tables, *named) for column in other.columns}
    if unmatched := [repr(name) for _, name in overrides if name not in matched]:
        labels = ", ".join(repr(column.label) for column in table.columns if column.label)
        raise table.error(f"there is no column {' or '.join(unmatched)} among {labels}")
    # What stands on a sheet with other tasks belongs to those.
    rivals = {t.sheet for t in tables if t.kind == "tasks" and t.sheet is not table.sheet}
    around = [s for s in sheets if s is table.sheet or not (s in rivals or s.hidden)]
    others = split_off_arcs(table) + [t for t in tables if t.sheet in around]
    found = [t for t in others if t.kind in ("links", "arcs") and t not in named]
    if options.precedence_sheet or (rivals and table.having(*ARC_ROLES)):
        found = [t for t in found if not t.having(*ARC_ROLES)]
    model_tables = [t for t in others if t.kind == "models"]

    layout = lay_out(
        table,
        [cell for other in (*found, *named) for cell in mentions(other)],
        {model_name(n) for t in model_tables for n in model_names(t)},
    )
    rows = Rows(table, layout)
    if not rows.tasks:
        raise table.error("there are no tasks below this header")
    draft.has_sides = bool(layout.side and table.texts(layout.side))
    owners = read_tasks(table, layout, rows, draft)
    references = References((t.id for t in draft.tasks), {t.id: t.name for t in draft.tasks})
    chosen = [name.casefold() for name in options.precedence_sheet]
    if chosen and table.sheet.name.casefold() not in chosen and not options.precedence:
        layout = attrs.evolve(
            layout, links=[c for c in layout.links if c.heading.role not in ARC_ROLES]
        )
    read_links(table, layout.links, owners, references, draft)
    used = add_found_tables(table, found, references, draft)
    for other in named:
        read_link_table(other, references, draft)
    used += named
    _describe(table, layout, rows, used, draft)

    if rows.demand:
        cells = [(rows.demand, column) for column in layout.times]
        label = " ".join(cell.text for cell in table.sheet.rows[rows.demand])
        read_demands(table, cells, label, draft)
    if len(layout.times) > 1 or draft.models:
        for other in model_tables:
            read_model_table(other, draft)
            used.append(other)
    busy = {*owners, rows.demand or 0}
    for sheet in around:
        headers = {t.header for t in tables if t.sheet is sheet}
        taken = headers | busy if sheet is table.sheet else headers
        read_facts(sheet, taken, draft)

    unused = [s for s in sheets if s.rows and all(t.sheet is not s for t in (table, *used))]
    if not draft.links["precedence"] and not draft.faults:
        unknown = [c for c in table.having("", "from", "to") if c not in layout.used]
        draft.faults += overlooked(table, unknown, unused, owners, references)
    left = [f"sheet {sheet.name!r}" for sheet in unused]
    left += [
        f"the table in row {t.header}"
        for t in tables
        if t.sheet is table.sheet and t.rows and t not in (table, *used)
    ]
    draft.understood += [f"no tasks taken from {_some(left)}"] * bool(left)


def _overrides(options: Options) -> Overrides:
    overrides = [("time", name) for name in options.time_column]
    for item in options.column:
        role, _, name = (part.strip() for part in item.partition("="))
        if role.lower() not in COLUMN_ROLES or not name:
            raise InputError(
                f"--column {item}: write ROLE=HEADING, where the role is one of "
                f"{', '.join(COLUMN_ROLES)}."
            )
        overrides.append((role.lower(), name))
    return overrides


def _named_tables(
    draft: Draft, options: Options, sheets: list[Sheet], tables: list[Table], tasks: Table
) -> list[Table]:
    """The tables of links that --precedence and --precedence-sheet point at."""
    if options.precedence:
        notices, draft = draft.notices, Draft(options.precedence)
        sheets = load_sheets(draft, options.file_encoding)
        notices += draft.notices
        overrides = [(role, name) for role, name in _overrides(options) if role != "time"]
        tables = find_tables(sheets, overrides)
    named = [sheet_named(name, sheets, draft) for name in options.precedence_sheet]
    if options.precedence and not named:
        named = [s for s in sheets if any(t.sheet is s and t.having(*ARC_ROLES) for t in tables)]
        if len(named) > 1:
            raise draft.error("several sheets hold precedence; choose with --precedence-sheet")
        named = named or sheets[:1]
    chosen = []
    for sheet in (sheet for sheet in named if sheet is not tasks.sheet):
        if not (found := link_tables(sheet, tables)):
            cause = "no precedence was found; head it From and To, or Task and Predecessors"
            raise draft.error(cause, sheet.place())
        chosen += found
    return chosen


def _some(items: list[str]) -> str:
    return ", ".join(items[:8]) + f" and {len(items) - 8} more" * (len(items) > 8)


def _describe(table: Table, layout: Layout, rows: Rows, used: list[Table], draft: Draft) -> None:
    where = f"sheet {table.sheet.name!r}, " * bool(table.sheet.name)
    times = ", ".join(map(str, layout.times)) + f" in {draft.unit}" * bool(draft.unit)
    roles = [("id", layout.id), ("name", layout.name), ("time", times), ("side", layout.side)]
    roles += [(column.heading.role, column) for column in layout.links]
    parts = [f"{role} = {column}" for role, column in roles if column]
    parts += [
        f"links from {describe(t) if t.sheet.file == table.sheet.file else t.sheet.file}"
        for t in used
    ]
    draft.understood.append(f"{where}rows {min(rows.tasks)}-{max(rows.tasks)}: {', '.join(parts)}")
    ignored = [
        str(column)
        for column in table.columns
        if column not in layout.used and column.label and table.texts(column)
    ]
    if ignored:
        draft.understood.append(f"ignored {_some(ignored)}")
    for row in rows.doubtful[:8]:
        cause = "is read as a task; if it is none, end its label with a colon"
        draft.notices.append(f"{table.place(row)}: {caption(table, row)!r} {cause}.")
    if skipped := [
        f"{row} {caption(table, row)[:24]!r}".removesuffix(" ''") for row in rows.skipped
    ]:
        draft.understood.append(f"skipped row{'s' * (len(skipped) > 1)} {_some(skipped)}")
