"""From a file of tables to a draft."""

import attrs

from talbcore._errors import Fault, InputError, suggestion
from talbcore._files.draft import Draft
from talbcore._files.quantities import Notation
from talbcore._files.readers import TableReader
from talbcore._files.source import Source
from talbcore._files.tables import choosing, demands, precedence
from talbcore._files.tables.facts import read_facts
from talbcore._files.tables.finding import IDS, Overrides, Table, find_tables, problem_kind
from talbcore._files.tables.grid import Sheet
from talbcore._files.tables.layout import Layout, lay_out
from talbcore._files.tables.links import ARC_ROLES, mentions, read_link_table, read_links
from talbcore._files.tables.references import References
from talbcore._files.tables.rows import Rows, caption, sort_rows
from talbcore._files.tables.tasks import read_tasks
from talbcore._files.tables.vocabulary import ROLES
from talbcore._model.validation import MAX_MODELS, MAX_TASKS

COLUMN_ROLES = ("id", "name", "time", "side", *ROLES, "ignore")
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def read_tables(source: Source, options: TableReader) -> Draft:
    draft = Draft(source.path)
    overrides = _overrides(options)
    sheets = choosing.load_sheets(source, options.file_encoding, draft.notices)
    tables = [table for sheet in sheets for table in find_tables(sheet, problem_kind, overrides)]
    if not any(table.kind == "tasks" for table in tables):
        # Columns of times may be headed by nothing but the names in a table of models.
        names = [name for table in tables for name in demands.model_names(table)]
        told = [*overrides, *(("time", name) for name in names[:MAX_MODELS])]
        tables = [table for sheet in sheets for table in find_tables(sheet, problem_kind, told)]
    table = _task_table(source, options, sheets, tables, overrides)
    if max(len(set(table.texts(column))) for column in table.having(*IDS)) > 2 * MAX_TASKS:
        raise source.error(f"there are more than {MAX_TASKS:,} tasks, the limit")
    named = _named_tables(source, options, sheets, tables, table, draft)
    _check_overrides(table, [*tables, *named], overrides)
    # What stands on a sheet with other tasks belongs to those.
    rivals = {t.sheet for t in tables if t.kind == "tasks" and t.sheet is not table.sheet}
    around = [s for s in sheets if s is table.sheet or not (s in rivals or s.hidden)]
    others = choosing.split_off_arcs(table) + [t for t in tables if t.sheet in around]
    found = [t for t in others if t.kind in ("links", "arcs") and t not in named]
    if options.precedence_sheet or (rivals and table.having(*ARC_ROLES)):
        found = [t for t in found if not t.having(*ARC_ROLES)]
    model_tables = [t for t in others if t.kind == "models"]

    layout = lay_out(
        table,
        [cell for other in (*found, *named) for cell in mentions(other)],
        {demands.model_name(n) for t in model_tables for n in demands.model_names(t)},
    )
    rows = sort_rows(table, layout)
    if not rows.tasks:
        raise InputError(Fault("there are no tasks below this header", table.place(table.header)))
    draft.has_sides = bool(layout.side and table.texts(layout.side))
    owners = read_tasks(table, layout, rows, _notation(options, table.sheet), draft)
    references = References((t.id for t in draft.tasks), {t.id: t.name for t in draft.tasks})
    chosen = [name.casefold() for name in options.precedence_sheet]
    if chosen and table.sheet.name.casefold() not in chosen and not options.precedence:
        layout = attrs.evolve(layout, links=precedence.without_arcs(layout.links))
    read_links(table, layout.links, owners, references, draft)
    used = precedence.add_found_tables(table, found, references, draft)
    for other in named:
        read_link_table(other, references, draft)
    used += named
    _describe(table, layout, rows, used, draft)

    if rows.demand:
        notation = _notation(options, table.sheet)
        demands.read_demand_row(table, rows.demand, layout.times, notation, draft)
    if len(layout.times) > 1 or draft.models:
        for other in model_tables:
            demands.read_model_table(other, _notation(options, other.sheet), draft)
            used.append(other)
    busy = {*owners, rows.demand or 0}
    for sheet in around:
        headers = {t.header for t in tables if t.sheet is sheet}
        taken = headers | busy if sheet is table.sheet else headers
        read_facts(sheet, taken, _notation(options, sheet), draft)

    unused = [s for s in sheets if s.rows and all(t.sheet is not s for t in (table, *used))]
    if not draft.links["precedence"] and not draft.faults:
        unknown = [c for c in table.having("", "from", "to") if c not in layout.used]
        draft.faults += precedence.overlooked(table, unknown, unused, owners, references)
    left = [f"sheet {sheet.name!r}" for sheet in unused]
    left += [
        f"the table in row {t.header}"
        for t in tables
        if t.sheet is table.sheet and t.rows and t not in (table, *used)
    ]
    draft.understood += [f"no tasks taken from {_some(left)}"] * bool(left)
    return draft


def _overrides(options: TableReader) -> Overrides:
    overrides = [("time", name) for name in options.time_column]
    for item in options.column:
        role, _, name = (part.strip() for part in item.partition("="))
        if role.lower() not in COLUMN_ROLES or not name:
            raise InputError(
                f"--column {item}: write ROLE=HEADING, where the role is one of "
                f"{', '.join(COLUMN_ROLES)}.{suggestion(role, COLUMN_ROLES) if name else ''}"
            )
        overrides.append((role.lower(), name))
    return overrides


def _check_overrides(table: Table, tables: list[Table], overrides: Overrides) -> None:
    matched = {column.named_as for other in tables for column in other.columns}
    labels = ", ".join(repr(column.label) for column in table.columns if column.label)
    causes = [f"there is no column {n!r} among {labels}" for _, n in overrides if n not in matched]
    if causes:
        raise InputError(*(Fault(cause, table.place(table.header)) for cause in causes))


def _notation(options: TableReader, sheet: Sheet) -> Notation:
    if options.decimal and options.decimal not in _MARKS:
        raise InputError(f"--decimal is point or comma, not {options.decimal!r}")
    return Notation(_MARKS[options.decimal], stated=True) if options.decimal else sheet.notation


def _task_table(
    source: Source,
    options: TableReader,
    sheets: list[Sheet],
    tables: list[Table],
    overrides: Overrides,
) -> Table:
    if options.sheet:
        sheets = [choosing.sheet_named(options.sheet, sheets, source)]
    tables = [table for table in tables if table.sheet in sheets]
    if options.header_row is not None:
        tables = [t for t in tables if t.header == options.header_row and t.kind == "tasks"]
        if not tables:
            raise source.error(f"no table of tasks has its header in row {options.header_row}")
    return choosing.task_table(tables, sheets, overrides, source)


def _named_tables(
    source: Source,
    options: TableReader,
    sheets: list[Sheet],
    tables: list[Table],
    tasks: Table,
    draft: Draft,
) -> list[Table]:
    """The tables of links that --precedence and --precedence-sheet point at."""
    if options.precedence:
        source = Source.open(options.precedence)
        sheets = choosing.load_sheets(source, options.file_encoding, draft.notices)
        overrides = [(role, name) for role, name in _overrides(options) if role != "time"]
        tables = [t for sheet in sheets for t in find_tables(sheet, problem_kind, overrides)]
    named = [choosing.sheet_named(name, sheets, source) for name in options.precedence_sheet]
    if options.precedence and not named:
        named = [s for s in sheets if any(t.sheet is s and t.having(*ARC_ROLES) for t in tables)]
        if len(named) > 1:
            raise source.error("several sheets hold precedence; choose with --precedence-sheet")
        named = named or sheets[:1]
    chosen = []
    for sheet in (sheet for sheet in named if sheet is not tasks.sheet):
        if not (found := choosing.link_tables(sheet, tables)):
            cause = "no precedence was found; head it From and To, or Task and Predecessors"
            raise InputError(Fault(cause, sheet.place()))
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
        f"links from {precedence.describe(t) if t.sheet.file == table.sheet.file else t.sheet.file}"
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
