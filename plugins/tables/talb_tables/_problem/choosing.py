"""Chooses the table that lists the tasks, and those that belong to it."""

import itertools
from collections.abc import Mapping
from typing import TypeAlias

from talb_tables._cells.loading import load_sheets
from talb_tables._cells.sheets import Sheet, is_duration, whole
from talb_tables._cells.words import ROLES, is_footer
from talb_tables._options import Options
from talb_tables._problem.arcs import citing, is_named_so, split_off_arcs
from talb_tables._questions import QuestionError
from talb_tables._roles.content import (
    could_list_tasks,
    infer,
    join_staircase,
    leave_out_zeros,
    turned,
)
from talb_tables._roles.models import assign_marks, free_for_models, leave_out_models_below
from talb_tables._table.tables import ARC_ROLES, IDS, TIMES, Overrides, Table, find_tables
from talbcore import Draft, InputError

COLUMN_ROLES = ("id", "name", "time", "side", *ROLES, "current", "ignore")
COLUMN_ROLES += ("rate", "quantity", "crew", "demand", "skill")
_FAR_TOO_MANY = 20_000
"""Twice the limit on tasks. Longer tables are refused before the slow steps."""
Tables: TypeAlias = list[Table]


def choose(draft: Draft, sheets: list[Sheet], options: Options) -> tuple[Table, Tables, Tables]:
    """The table of tasks, all that may belong to it, and those that a flag says are precedence."""
    tables = find_tables(sheets, overrides := _overrides(options))
    name = _sheet_named(options.sheet, sheets, draft) if options.sheet else None
    if not any(table.kind == "tasks" and name in (None, table.sheet.name) for table in tables):
        tables = find_tables([turned(sheet, options.time_column) for sheet in sheets], overrides)
        for table in (table for table in tables if table.header and not table.kind):
            join_staircase(table)
    told = _told(draft, sheets, tables, options)
    candidates = could_list_tasks([table for table in tables if name in (None, table.sheet.name)])
    if candidates and all(map(_is_far_too_long, candidates)):
        raise candidates[0].error("there are more than 10,000 tasks, the limit")
    demand = draft.given.get("demand")
    named = [*map(str, demand)] if isinstance(demand, Mapping) else []
    for table in candidates:
        leave_out_zeros(table)
        free_for_models(table, tables, named)
        assign_marks(table, tables, named)
        leave_out_models_below(table)
        tables += split_off_arcs(table)
        known = [t for t in tables if t.kind in ("links", "arcs") or is_named_so(t.sheet)]
        infer(table, [c for t in (*known, *told) if t not in candidates for c in citing(t)])
        if any(column.is_inferred for column in table.having("time")):
            assign_marks(table, tables, named)  # Marks need a column of times to go with.
    candidates = [t for t in candidates if options.header_row in (None, t.header)]
    if not (candidates := [table for table in candidates if table.having(*TIMES)]):
        where = ""
        if options.header_row is not None:
            where = f" with its header in row {options.header_row}"
        hint = "`talb template line.xlsx` writes an example"
        raise draft.error(f"no table of tasks and their times was found{where}; {hint}")
    (table := _likeliest(candidates, overrides)).kind = "tasks"
    if not options.sheet and (longer := [t for t in tables if _lists_more_of(table, t)]):
        raise _which_sheet([table, *longer])
    matched = {column.named_as for other in (*tables, *told) for column in other.columns}
    if unmatched := [repr(name) for _, name in overrides if name not in matched]:
        labels = ", ".join(map(str, filter(table.texts, table.columns)))
        raise table.error(f"there is no column {' or '.join(unmatched)} among {labels}")
    # What stands on a sheet with other tasks belongs to those.
    rivals = {t.sheet for t in tables if t.kind == "tasks" or t in candidates} - {table.sheet}
    unseen = {sheet for sheet in sheets if sheet.hidden} - {table.sheet}
    tables = [t for t in tables if t.sheet not in rivals | unseen]
    if rivals and table.having(*ARC_ROLES):
        tables = [t for t in tables if t is table or not t.having(*ARC_ROLES)]
    for other in (t for t in told if t.kind == "tasks" and t is not table):
        other.kind = "links"
    return table, tables, told


def _is_far_too_long(table: Table) -> bool:
    """Whether a table has far too many tasks, not counting spare rows and repeats for arcs."""
    if len(table.rows) <= _FAR_TOO_MANY:
        return False
    timed = table.having(*TIMES) or table.columns[1:] or table.columns
    rows = [r for r in table.rows if any(table.cell(r, c).text.strip("0.,:") for c in timed)]
    keys = table.having("id", "task") or table.having("name") or table.columns[:1]
    may_repeat = table.having(*ARC_ROLES) or not table.kind
    counts = (len({table.cell(row, key).text for row in rows}) for key in keys)
    return (min(counts) if may_repeat else len(rows)) > _FAR_TOO_MANY


def _lists_more_of(table: Table, other: Table) -> bool:
    """Whether another sheet has figures for the same tasks, and for further ones."""
    if other.kind or other.sheet is table.sheet or other.sheet.hidden or not other.having(*IDS):
        return False
    if not any(map(other.is_numeric, other.having(""))):
        return False
    for ours, theirs in itertools.product(table.having(*IDS), other.having(*IDS)):
        own, their = (
            {t for t in texts if not is_footer(t)}
            for texts in (table.texts(ours), other.texts(theirs))
        )
        # Running numbers are the same in any two lists.
        if 2 * sum(not whole(text) for text in own & their) > len(own) and len(their) > len(own):
            return True
    return False


def _which_sheet(tables: list[Table]) -> QuestionError:
    names = list(dict.fromkeys(table.sheet.name for table in tables))
    cause = f"the sheets {' and '.join(map(repr, names))} could each list the tasks"
    return QuestionError(cause, tables[0].sheet.file, "sheet", names)


def said_roles(options: Options) -> Overrides:
    """Each role that a flag gives, with the heading."""
    overrides = [("time", name) for name in options.time_column]
    for item in options.column:
        role, _, name = (part.strip() for part in item.partition("="))
        if role.lower() not in COLUMN_ROLES or not name:
            roles = ", ".join(COLUMN_ROLES)
            raise InputError(f"--column {item}: write ROLE=HEADING, with one of the roles {roles}")
        overrides.append((role.lower(), name))
    return overrides


def _overrides(options: Options) -> Overrides:
    """The roles that flags give, except the demands, which are looked for in lists of models."""
    return [(role, name) for role, name in said_roles(options) if role != "demand"]


def _told(draft: Draft, sheets: list[Sheet], tables: list[Table], options: Options) -> list[Table]:
    if options.precedence:
        notices, draft = draft.notices, Draft(options.precedence)
        sheets = load_sheets(draft, options.file_encoding)
        notices += draft.notices
        tables = find_tables(sheets, [pair for pair in _overrides(options) if pair[0] != "time"])
    names = [_sheet_named(name, sheets, draft) for name in options.precedence_sheet]
    if options.precedence and not names:
        names = [*{t.sheet.name: t for t in tables if t.kind and t.having(*ARC_ROLES)}]
        if len(names) > 1:
            cause = "several sheets hold precedence"
            raise QuestionError(cause, str(draft.path), "precedence_sheet", names)
        names = names or [[*filter(is_named_so, sheets), *sheets][0].name]
    return [table for table in tables if table.sheet.name in names and table.kind != "models"]


def _sheet_named(name: str, sheets: list[Sheet], draft: Draft) -> str:
    names = [sheet.name for sheet in sheets]
    if same := [other for other in names if other.casefold() == name.strip().casefold()]:
        return same[0]
    has = f"It has {', '.join(map(repr, names))}." if any(names) else "It is no workbook."
    raise draft.error(f"there is no sheet {name!r}. {has}")


def _likeliest(candidates: list[Table], overrides: Overrides) -> Table:
    """The table with the most signs of being the list of tasks."""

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
    if len({table.sheet.name for table in best}) > 1:
        raise _which_sheet([*best, *(t for t in candidates if not t.sheet.hidden)])
    if len(best) > 1 and merits[best[0]][1]:
        rows = [table.header for table in best]
        cause = f"tables of tasks start in rows {' and '.join(map(str, rows))}"
        raise QuestionError(cause, best[0].sheet.place(), "header_row", rows)
    return best[-1]
