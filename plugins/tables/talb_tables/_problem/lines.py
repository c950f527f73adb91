"""Reads which task is at which station: a plan that talb wrote, or a current line in any table."""

import re
from collections.abc import Collection, Iterable

import attrs

from talb_tables._cells.loading import load_sheets
from talb_tables._cells.sheets import Cell, References
from talb_tables._cells.sides import side_of, side_words
from talb_tables._cells.words import fold, is_footer
from talb_tables._problem.saved import read_saved_current, read_settings
from talb_tables._problem.shown import read_edits, read_shown_times
from talb_tables._problem.stations import Entry, Stop, stops_of
from talb_tables._questions import QuestionError, as_flag
from talb_tables._roles.columns import ambiguous, id_column, side_column
from talb_tables._table.tables import IDS, Column, Table, find_tables
from talbcore import Draft, Problem, Task

_STATIONS = ("current", "station", "operator")


def _kind(roles: Collection[str]) -> str:
    return "line" if {*roles} & {*_STATIONS} and {*roles} & {*IDS} else ""


def read_assignment(draft: Draft, problem: Problem) -> list[Stop]:
    try:
        return _assignment(draft, problem)
    except QuestionError as question:  # Flags apply only to the file of tasks.
        raise draft.error(f"{question.cause}; keep only one of them", question.place) from None


def read_terms(draft: Draft) -> None:
    """Only the settings of a saved line, for which no task list is needed."""
    sheets = load_sheets(draft)
    # A workbook has them on its summary, so its many other sheets need not be searched.
    read_settings(
        find_tables([s for s in sheets if not s.name] or sheets[:1], (), _kind), sheets, draft
    )


def _assignment(draft: Draft, problem: Problem) -> list[Stop]:
    sheets = load_sheets(draft)
    known = References((t.id for t in problem.tasks), {t.id: t.name for t in problem.tasks})
    tables = [table for table in find_tables(sheets, (), _kind) if table.rows]
    tables = [t for t in tables if t.kind] or [t for t in tables if _is_line(t, known)]
    tables = [table for table in tables if table.sheet.name == "Assignment"] or tables
    if not tables:
        raise draft.error("no table with the headings Task and Station, or Operator, was found")
    if len(tables) > 1:
        places = " and ".join(table.place(table.header) for table in tables)
        raise draft.error(f"there are assignments at {places}; keep one, on a sheet Assignment")
    table = tables[0]
    owners = _owners(table, known, draft)
    read_settings([table], sheets, draft)
    read_saved_current(table, owners, draft)
    read_shown_times(table, owners, problem.models, draft)
    draft.places |= {("task", task): table.place(row) for row, task in owners}
    side = next(iter(table.having("current side") + table.having("side")), None)
    stops, how = _stops(table, owners, side, problem.tasks, problem.precedence, draft)
    read_edits(table, _station(table), sheets, owners, stops, draft)
    order = next(iter(table.having("order")), "the rows")
    if table.having("order"):
        draft.places["order",] = str(order)
    draft.notices.append(
        f"Read {table.sheet.place()}: stations from {_station(table)}{how}; "
        f"order of work from {order}; start times are worked out anew where anything has changed."
    )
    return stops


def read_current(
    table: Table, lines: list[Table], owners: dict[int, str], known: References, draft: Draft
) -> list[Table]:
    """The current line, from a table of its own or a column of the tasks. Returns the tables used.

    Unless a flag names it, a column that does not make a line is only task data.
    """
    listed = [*owners.items()]
    if lines and not table.having("current"):
        table, listed = lines[0], _owners(lines[0], known, draft)
    if not table.having(*_STATIONS):
        return []
    column, rows = _station(table), {task: row for row, task in reversed(listed)}
    for stale in (column, *table.having("current", "current side")):  # Not for workers' sheets.
        draft.places["current column", stale.label] = table.place(table.header, stale)
    labels = [text for row in rows.values() if (text := table.cell(row, column).text)]
    is_sparse = column.index > 0 and 2 * len(labels) <= len(rows)
    if column.role != "current" and (len(set(labels)) < 2 or is_sparse):
        return []
    if draft.given.get("current"):
        flag = "--from" if draft.given.get("from_plan") else "--current"
        draft.notices.append(f"{flag} takes the place of {column}.")
        return lines[:1]
    tasks = (
        [attrs.evolve(task, side="L") for task in draft.tasks] if draft.one_sided else draft.tasks
    )
    sides = table.having("current side")
    if "mated" in fold(column.label):
        sides = sides + table.having("side")
    before, entries = len(draft.faults), [(r, t) for r, t in dict.fromkeys(listed) if rows[t] == r]
    stops, how = _stops(
        table, entries, next(iter(sides), None), tasks, draft.links["precedence"], draft
    )
    if draft.faults[before:] and column.role != "current":
        draft.notices.append(f"{column} is not taken as the current line: {draft.faults[before]}")
        del draft.faults[before:]
    elif stops:
        draft.terms["current"] = stops
        flag = as_flag("column", f"ignore={table.flag_for(column)}")
        draft.notices.append(f"{column} is the current line{how}. To start afresh, give {flag}")
    return lines[:1]


def _owners(table: Table, known: References, draft: Draft) -> list[tuple[int, str]]:
    """The row and the id of each task that the table of a line names."""
    key = id_column(table, [Cell(task) for task in list(known.ids)[:500]])
    texts = table.texts(key)
    # A running number matches numbered tasks at least as well as the column that lists them.
    if not key.named_as and texts == [str(n + 1) for n in range(len(texts))]:
        for other in table.having("id", "task"):
            pairs = ([known.mentions(table.cell(r, c)) for c in (key, other)] for r in table.rows)
            if any(tasks not in ([], own) for own, tasks in pairs if own):
                raise ambiguous(table, "id", [key, other])
    owners: list[tuple[int, str]] = []
    for row in table.rows:
        cell = table.cell(row, key)
        if tasks := known.mentions(cell):
            owners += [(row, task) for task in tasks]
        elif table.cell(row, _station(table)).text and not is_footer(cell.text):
            # It may be for an earlier list of tasks.
            is_list = any(map(known.find, words := re.split("[,; ]+", cell.text)))
            is_list = is_list and all(re.search(r"\d|^..?$", word) for word in words)
            owners += [(row, known.find(w) or w) for w in (words if is_list else [cell.text])]
            if not cell.text:
                draft.fault(table.place(row, key), "the row has no task id")
    return owners


def _station(table: Table) -> Column:
    """The column of stations: the one that a flag names, else the one with the clearest heading."""
    return min(
        table.having(*_STATIONS),
        key=lambda c: (not c.named_as, _STATIONS.index(c.role), "mated" not in fold(c.label)),
    )


def _is_line(table: Table, known: References) -> bool:
    """Whether a table with unknown headings holds a line. If so, its columns get their roles.

    A line is a column of tasks, one of stations, and maybe one of sides.
    """
    hits = {
        c: len({t for x in table.texts(c) for t in known.mentions(Cell(x))}) for c in table.columns
    }
    side, key = side_column(table), max(hits, key=hits.__getitem__)
    others = [c for c in table.columns if c not in (key, side) and table.texts(c)]
    others = [column for column in others if column.role in _STATIONS] or others
    if len(others) != 1 or hits[key] <= max(hits[others[0]], len(known.ids) / 3):
        return False
    for column, role in ((key, "id"), (others[0], "station"), (side, "side")):
        if column:
            table.assign(column, role)
    if known.find(key.label):  # It has no headings after all.
        table.rows.insert(0, table.header)
    return True


def _stops(
    table: Table,
    owners: list[tuple[int, str]],
    side: Column | None,
    tasks: Iterable[Task],
    arcs: Iterable[tuple[str, str]],
    draft: Draft,
) -> tuple[list[Stop], str]:
    """Each task's station, and a clause that says how the labels were understood.

    The tasks come in the order of a column Order if there is one, else of the rows.
    """
    column, order = _station(table), next(iter(table.having("order")), None)
    by_id, words = {task.id: task for task in tasks}, side_words(table.texts(side))
    labels = table.texts(column)
    # A station that is written once, above its tasks, holds for the rows below.
    is_grouped = column.index == 0 and len(set(labels)) == len(labels) <= len(table.rows) / 2
    entries, label = [], ""
    for row, task in owners:
        with draft.at(table.place(row, column), f"task {task}"):
            label = table.cell(row, column).value or (label if is_grouped else "")
            if fold(label) in ("", "new", "none", "n a"):
                continue
            with draft.at(table.place(row, side), f"task {task}"):
                known, text = by_id.get(task) or Task(task, 0), table.cell(row, side).text
                said = "L+R" if known.crew == 2 and "+" in text else side_of(text, words)
                with draft.at(table.place(row, order), f"the order of task {task}"):
                    key = table.sheet.notation.number(table.cell(row, order).text) if order else 0
                    entries.append((key, Entry(known, label, said, table.place(row, column))))
    entries.sort(key=lambda entry: entry[0])
    stops, how = stops_of([entry for _, entry in entries], column, arcs, draft)
    return stops, f": {how}" if how else ""
