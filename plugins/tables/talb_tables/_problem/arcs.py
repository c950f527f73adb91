"""Gathers precedence from beyond the task table: headed tables, bare lists of arcs, matrices."""

import re
from typing import TypeAlias

import attrs

from talb_tables._cells.headings import Heading, heading
from talb_tables._cells.sheets import BLANK, Cell, References, Sheet
from talb_tables._cells.words import MARKS, NO_ORDER, fold, is_footer
from talb_tables._problem.links import read_link_table
from talb_tables._questions import Question, QuestionError
from talb_tables._table.tables import ARC_ROLES, Column, Table, mentions, problem_kind
from talbcore import Draft, Fault

Arc: TypeAlias = tuple[str, str, str]
"""Two tasks in the order in which they are written, and their place."""

_ARROW = re.compile(r"[-=–]*>|[→:]|(?<=\w) ?[-–] ?(?=\w)")


def describe(table: Table) -> str:
    return f"sheet {table.sheet.name!r}" if table.sheet.name else table.place(table.header)


def read_precedence(
    table: Table, found: list[Table], told: list[Table], tasks: References, way: str, draft: Draft
) -> list[Table]:
    """Reads the tables that were `found`, and those that a flag has `told`. Returns those used."""
    arcs, used = draft.links["precedence"], []
    lists = {frozenset(arcs): table}
    for other in (other for other in (*found, *told) if other.kind):
        is_foreign = other.kind == "arcs" and not any(map(tasks.resolves, mentions(other)))
        if is_foreign and arcs and other in found:
            continue  # From and To, but of shifts or dates.
        before = len(arcs)
        read_link_table(other, tasks, draft)
        lists.setdefault(frozenset(arcs[before:] if other in found else ()), other)
        used.append(other)
    if len(sheets := {t.sheet.name: t for pairs, t in lists.items() if pairs}) > 1:
        cause = f"{' and '.join(map(describe, sheets.values()))} give different precedence"
        if told:  # --precedence-sheet would then name a sheet of the second file.
            raise draft.error(f"{cause}; delete one, or leave out --precedence to choose")
        raise QuestionError(cause, str(draft.path), "precedence_sheet", [*sheets])
    for other in (other for other in (*told, table, *found) if other not in used):
        is_told = other in told or is_named_so(other.sheet)
        is_due = not arcs or (other in told and all(t.sheet is not other.sheet for t in used))
        has_arcs = is_due and _read_arcs(other, tasks, way, is_told, draft)
        if has_arcs and other is not table:
            used.append(other)
    if told and not {*told} & {*used} and not draft.faults:
        cause = "no precedence was found; head it From and To, or Task and Predecessors"
        draft.fault(told[0].sheet.place(), cause)
    return used


def is_named_so(sheet: Sheet) -> bool:
    return heading(sheet.name).role in ARC_ROLES[:2] or fold(sheet.name) == "arcs"


def citing(table: Table) -> list[Cell]:
    """Some of the cells that name tasks, in a table that is known to hold precedence."""
    cells = mentions(table) if table.kind else mentions(table, [c.role for c in table.columns])
    is_matrix = (
        not table.kind and len(table.columns) > 3 and any(c.text.lower() in MARKS for c in cells)
    )
    return [cell for cell in cells if not (is_matrix and cell.text.lower() in MARKS)]


def split_off_arcs(table: Table) -> list[Table]:
    """Arcs beside the tasks: two columns beyond an empty one, or a last column of pairs."""
    for gap in (column.index for column in table.columns[2:] if _is_gap(table, column)):
        left, right = table.columns[:gap], table.columns[gap:]
        pair = [*filter(table.texts, right)][:2]
        ids = {text for column in left for text in table.texts(column)}
        kind = problem_kind({column.role for column in pair})
        is_cited = pair[1:] and {*table.texts(pair[1])} <= ids
        is_paired = all(len({not table.cell(r, c).text for c in pair}) == 1 for r in table.rows)
        if is_paired and (kind == "arcs" or is_cited or pair == right):
            rows = {row: [BLANK] * gap + cells[gap:] for row, cells in table.sheet.rows.items()}
            pair += [c for c in right if c.role in ARC_ROLES and c not in pair and kind == "arcs"]
            arcs = Table(attrs.evolve(table.sheet, rows=rows), table.header, pair, kind, table.rows)
            table.columns = left + [Column(c.index, "", Heading("ignore")) for c in right]
            table.rows = [r for r in table.rows if any(table.cell(r, c).text for c in left)]
            return [arcs]
    return []


def _is_gap(table: Table, column: Column) -> bool:
    """Whether the task table ends at this column, since it is empty or holds arcs as pairs.

    Unlike a task's predecessors, a pair may name the task of its own row.
    """
    if column.role not in ARC_ROLES:
        return not (column.label or table.texts(column))
    words = {row: re.findall(r"\w+", table.cell(row, column).text) for row in table.rows}
    is_own = any({*table.sheet.texts(row)[:1]} & {*words[row]} for row in words)
    return is_own and {*map(len, words.values())} <= {0, 2}


def _read_arcs(table: Table, tasks: References, way: str, is_told: bool, draft: Draft) -> bool:
    """Adds a table's arcs to the draft, and returns whether it has any.

    Unless the table `is_told` to hold arcs, it must be plain to see that it does.
    """
    arcs = _matrix(table, tasks, draft)
    # Bare pairs run from the first to the second, unless the order of the tasks says otherwise.
    is_usual = is_told and not arcs and not table.sheet.texts(table.header)[1:]
    arcs = arcs or ([] if table.kind else _pairs(table, tasks, is_told, draft))
    signs = {tasks.order(first, second) for first, second, _ in arcs}
    if {-1, 1} <= signs and not way and not is_usual:
        first, second, place = arcs[0]
        flags = f"--arcs from-to if task {first} comes before {second}, --arcs to-from if after"
        cause = f"this seems to be precedence. Give {flags}, or --arcs none"
        draft.faults.append(Question(cause, place))
    elif arcs and way != "none":
        if way == "to-from" or (not way and -1 not in signs):
            arcs = [(second, first, place) for first, second, place in arcs]
        for arc in arcs:
            draft.link("precedence", *arc)
        draft.understood.append("arcs such as {} before {} ({})".format(*arcs[0]))
    return bool(arcs)


def _matrix(table: Table, tasks: References, draft: Draft) -> list[Arc]:
    """Marks under a row of task ids, or a bare square of them. The row's task is written first."""
    across = {c: task for c in table.columns if (task := tasks.find(c.label))}
    left = table.columns[: min((column.index for column in across), default=0)]
    labels = {r: [t for c in left if (t := tasks.find(table.cell(r, c).text))] for r in table.rows}
    down = {row: found[0] for row, found in labels.items() if found}
    if not table.header and len(table.rows) == len(table.columns) == len(tasks.ids):
        across = dict(zip(table.columns, tasks.ids, strict=True))
        down = dict(zip(table.rows, tasks.ids, strict=True))
    cells = [(r, c, text.lower()) for r in down for c in across if (text := table.cell(r, c).text)]
    if len(across) <= max(2, len(down) / 2) or any(text not in MARKS for *_, text in cells):
        return []
    spare = table.having("") if len(across) < len(tasks.ids) else []
    spare = [c for c in spare if c not in across and {*map(str.lower, table.texts(c))} <= {*MARKS}]
    for row, column in ((r, c) for r in table.rows for c in (spare if r in down else across)):
        is_marked = MARKS.get(table.cell(row, column).text.lower())
        if is_marked and not is_footer(table.sheet.texts(row)[0]):
            draft.fault(table.place(row, column), "this mark's row or column names no task")
    for column in across:
        table.assign(column, "matrix")
    arcs = [(down[r], across[c], table.place(r, c)) for r, c, text in cells if MARKS[text]]
    return [(b, a, at) if table.sheet.is_turned else (a, b, at) for a, b, at in arcs if a != b]


def _pairs(table: Table, tasks: References, is_told: bool, draft: Draft) -> list[Arc]:
    """Rows of a task and one or more others, in one cell or in several."""
    arcs: list[Arc] = []
    faults, widths = [], set()
    labels = table.sheet.texts(table.header)
    skip = int(len(labels) > 1 and not table.columns[0].label)  # An index, as pandas writes it.
    rows = table.rows
    if labels and all(map(tasks.find, labels)):  # The first row holds tasks, not headings.
        rows = [table.header, *rows]
    for row in rows:
        cells = [c for c in table.sheet.rows[row][skip:] if c.text and c.text[:2] != "-1"]
        try:
            lists = [
                tasks.mentions(c) or tasks.listed(Cell(_ARROW.sub(" ", c.value))) for c in cells
            ]
        except ValueError as error:
            if any(c.fault or re.search(r"\d", c.text) or tasks.find(c.text) for c in cells):
                faults.append(Fault(str(error), table.place(row)))
            continue
        first, *rest = [lists[0][:1], lists[0][1:]] if len(lists) == 1 else lists or [[]]
        arcs += [(a, b, table.place(row)) for a in first for others in rest for b in others]
        widths.add(sum(map(len, lists)))
    is_plain = len(arcs) > max(1, 4 * len(faults)) and all(a != b for a, b, _ in arcs)
    is_other = table.having("station", "operator", "order", "time", "ignore", "negated")
    is_other += [column for column in table.columns if NO_ORDER.search(fold(column.label))]
    if not is_told and (is_other or not is_plain):
        return []
    if len(widths) == 1 and min(widths) > 2:  # A weight or a running number is no task.
        arcs, faults = [], [Fault("head the arcs' two columns From and To", table.sheet.place())]
    draft.faults += faults
    return arcs
