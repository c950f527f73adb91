"""Reads precedence and restrictions, from the task table and from tables of their own."""

import functools
import re
from collections import defaultdict

import attrs

from talb_tables._cells.sheets import AmbiguousError, Cell, References, is_nothing, letter
from talb_tables._cells.sides import side_of, side_words, station_of
from talb_tables._cells.words import is_footer, shortened
from talb_tables._problem.doubts import ask_about_spills
from talb_tables._problem.extent import crew_at, warn_of_both
from talb_tables._roles.columns import id_column, link_columns, side_column
from talb_tables._table.tables import ARC_ROLES, Column, Table
from talbcore import Draft


def read_links(
    table: Table, columns: list[Column], owners: dict[int, str], known: References, draft: Draft
) -> None:
    """Columns that say something of the task that each row belongs to."""
    ask_about_spills(table, columns, owners, known, draft)
    # A task for two is fixed by either of its stations.
    sides = {task.id: "L" if task.crew == 2 else task.side for task in draft.tasks}
    excluded: dict[Column, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))

    @functools.cache
    def is_sorted(column: Column) -> bool:
        cells = ((task, table.cell(row, column)) for row, task in owners.items())
        return all(fits(other, task, column) for task, c in cells for other in known.mentions(c))

    def fits(other: str, task: str, column: Column) -> bool:
        return (known.order(other, task) < 0) == (column.role == "predecessors")

    for row, task in owners.items():
        for column in (column for column in columns if table.cell(row, column).text):
            role, cell, place = column.role, table.cell(row, column), table.place(row, column)
            if role == "fixed":
                with draft.at(place, f"the fixed station of task {task}"):
                    _fix(cell, task, sides[task], place, draft)
                continue
            with draft.at(place, f"{column.label or role} of task {task}"):
                try:
                    others = known.listed(cell, task)
                except AmbiguousError as error:
                    # If all other predecessors stand above their task, 4.6 in row 9 is not 4, 60.
                    others = [error.first, *(o for o in error.seconds if fits(o, task, column))]
                    if role not in ARC_ROLES or len(others) != 2 or not is_sorted(column):
                        raise
                    draft.notices.append(f"{place}: {cell.text} is read as {', '.join(others)}.")
                if role == "exclusive":
                    if task in others:
                        raise ValueError("it names the task itself")
                    excluded[column][task] += others
                    draft.places["data", _data_heading(column), task] = place
                    continue
                for other in others:
                    first, second = (other, task) if role == "predecessors" else (task, other)
                    draft.link("precedence" if role in ARC_ROLES else role, first, second, place)
    for column, lists in excluded.items():
        _exclude(_data_heading(column), {task: ids for task, ids in lists.items() if ids}, draft)


def _data_heading(column: Column) -> str:
    """The heading for a column's lists as task data: its own, if a rule's settings can hold it."""
    return column.label if re.fullmatch(r"\w[\w ]*", column.label) else "Not at the same time as"


def _exclude(heading: str, lists: dict[str, list[str]], draft: Draft) -> None:
    """Keeps the lists as task data, and adds the rule `exclusive` that reads them."""
    for index, task in enumerate(draft.tasks):
        if task.id in lists:
            earlier = str(task.data.get(heading, "")).split("; ")
            cited = "; ".join(dict.fromkeys(filter(None, [*earlier, *lists[task.id]])))
            draft.tasks[index] = attrs.evolve(task, data={**task.data, heading: cited})
    rule = f"exclusive:column={heading},cites=true"
    if lists and rule not in draft.terms.setdefault("rules", []):
        draft.terms["rules"].append(rule)


def _fix(cell: Cell, task: str, own_side: str, place: str, draft: Draft) -> None:
    if not is_nothing(cell.value):
        if not (station := station_of(cell.text)):
            raise ValueError(f"{shortened(cell.text)!r} is not a station such as 2L or 3R")
        number, side = station
        side = own_side if side == "E" else side
        if side == "E" and draft.has_sides:
            raise ValueError(f"give its side too, as in {number}L or {number}R")
        draft.fix(task, number, side, place)


def _ends(table: Table, known: References) -> tuple[Column, list[Column]]:
    """The column in which the arcs start, and those in which they end."""
    roles = ARC_ROLES[2:] if table.having("from") and table.having("to") else ARC_ROLES[:2]
    (first, *starts), (second, *ends) = (link_columns(table, [role]) for role in roles)

    def says_more(column: Column, main: Column) -> bool:
        """Whether a column adds tasks, rather than giving the names of those in `main`."""
        cells = ((table.cell(row, column), table.cell(row, main)) for row in table.rows)
        return column.label in ("", main.label) or any(
            known.mentions(cell) not in ([], known.mentions(other)) for cell, other in cells
        )

    if other := next((c for c in starts if table.texts(c) and says_more(c, first)), None):
        columns = f"columns {letter(first.index)} and {letter(other.index)}"
        raise table.error(f"arcs start in both {columns}; list them below one another")
    ends = [second, *(column for column in ends if says_more(column, second))]
    return first, [attrs.evolve(c, heading=c.heading._replace(role="successors")) for c in ends]


def read_link_table(table: Table, known: References, draft: Draft) -> None:
    """A table without times: a row per arc, or a row per task with its lists."""
    if table.kind == "arcs":
        first, columns = _ends(table, known)
    else:
        own = [Cell(task) for task in list(known.ids)[:500]]
        first, columns = id_column(table, own), link_columns(table)
    previous: list[str] = []
    sides: dict[str, int] = {}
    side = side_column(table) if table.kind == "links" else None
    owners: list[dict[int, str]] = []
    for row in table.rows:
        cell = table.cell(row, first)
        is_linked = any(known.is_filled(table.cell(row, column)) for column in columns)
        is_bare = not is_linked and not table.cell(row, side).text
        if cell.text == "-1" or (not known.resolves(cell) and (is_footer(cell.text) or is_bare)):
            continue
        with draft.at(table.place(row, first)):
            # Under a task, a blank goes on with it. In a row per arc, it marks a first task.
            goes_on = not cell.text and table.kind == "links"
            previous = previous if goes_on else known.listed(cell)
            if not cell.text and not previous and table.kind == "links":
                raise ValueError("the row names no task")
            owners += [{} for _ in previous[len(owners) :]]
            for tasks, task in zip(owners, previous, strict=False):
                tasks[row] = task
                if table.cell(row, side).text:
                    sides[task] = row
    words = side_words(table.texts(side))
    warn_of_both(table, side, draft)
    for index, old in ((n, task) for n, task in enumerate(draft.tasks) if task.id in sides):
        with draft.at(table.place(sides[old.id], side), f"task {old.id}"):
            said = side_of(table.cell(sides[old.id], side).text, words)
            if old.side not in ("E", said):
                raise ValueError(f"its side is {said} here, but {old.side} in the task table")
            crew = crew_at(table.cell(sides[old.id], side), old.crew, draft)
            draft.tasks[index], draft.has_sides = attrs.evolve(old, side=said, crew=crew), True
    for tasks in owners:
        read_links(table, columns, tasks, known, draft)
