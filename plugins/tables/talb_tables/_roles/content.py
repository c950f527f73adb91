"""Goes by content where the headings are unknown or missing.

A column whose values cite another column is precedence, and the cited column holds the ids. If they
cite nothing but count the rows, they are row numbers. The one numeric column left is the time.
"""

import re
from collections.abc import Callable, Collection, Sequence
from typing import Any

from talb_tables._cells.headings import Heading, heading, split_unit
from talb_tables._cells.sheets import Cell, References, Sheet, is_duration, is_nothing, whole
from talb_tables._cells.sides import side_word
from talb_tables._cells.words import (
    MARKS,
    NO_ORDER,
    NOT_TASK_TIME,
    RELATION,
    ROLES,
    SIDES,
    SPREAD,
    fold,
    is_footer,
)
from talb_tables._table.tables import IDS, TIMES, Column, Table, mentions, problem_kind

_FREE = ("", "from", "to")
_CODE = re.compile(r"\d|^.?.?$")
_BY_ORDER = {-1: "predecessors", 1: "successors"}


def turned(sheet: Sheet, time_columns: Collection[str] = ()) -> Sheet:
    """The sheet, with rows and columns swapped if the tasks run across it."""
    lines = [texts for texts in map(sheet.texts, [*sheet.rows][:200]) if len(texts) > 3]
    labels = [fold(texts[0]) for texts in lines]
    is_flat = 0 < len(lines) < 5 and all(map(is_duration, lines[0][1:])) and len(lines[0]) > 5
    is_headed = problem_kind({heading(texts[0]).role for texts in lines if texts[0][1:]}) == "tasks"
    is_summary = sum(bool(SPREAD.fullmatch(label)) for label in labels) > max(1, len(lines) / 3)
    # A flag may name a row, but a single letter names a column.
    told = {fold(name) for name in time_columns if name[1:]}
    is_told = told & {*labels[1:]} and not told & {fold(t) for texts in lines for t in texts[1:]}
    return sheet.turned() if is_flat or is_headed or is_summary or is_told else sheet


def join_staircase(table: Table) -> None:
    """In a chart of loads each time stands in the column of its station. Makes those one column."""
    steps = [c for c in table.having("") if c.label and any(map(is_duration, table.texts(c)))]
    steps = [column for column in steps if _mostly(table.texts(column), is_duration)]
    if table.having(*TIMES) or len(steps) < 2:
        return
    rows = [row for row in table.rows if not any(map(is_footer, table.sheet.texts(row)[:1]))]
    filled = [[c.index for c in steps if is_duration(table.cell(row, c).text)] for row in rows]
    taken = [index for indices in filled for index in indices]
    is_sides = any(
        side_word(c.label) in SIDES["L"] | SIDES["R"] for c in steps if c.label[1:] or not steps[3:]
    )
    if all(len(indices) < 2 for indices in filled) and taken == sorted(taken) and not is_sides:
        first, *rest = (column.index for column in steps)
        label = f"{steps[0].label} to {steps[-1].label}"
        if len(units := {split_unit(column.label)[1] for column in steps}) == 1:
            for column in steps:
                table.assign(column, "step")
            table.columns[first] = Column(
                first, label, Heading("time", units.pop()), "", True, (*rest,)
            )


def leave_out_zeros(table: Table) -> None:
    """Sets aside the rows of zeros that formulas give when they point at blank rows.

    A single such row on top stays, since it may be a task 0.
    """
    names, zeros = table.having("name"), []
    for row in table.rows:
        texts = table.sheet.texts(row)
        # Where even the name is 0, a running number makes no task of the row.
        most = 1 if any(table.cell(row, column).text == "0" for column in names) else 0
        if len(texts) > most + 1 and sum(bool(text.strip("0.,:%")) for text in texts) <= most:
            zeros.append(row)
    if zeros and zeros != table.rows[:1]:
        table.rows, table.spare = sorted({*table.rows} - {*zeros}), zeros


def could_list_tasks(tables: list[Table]) -> list[Table]:
    """The tables that may list the tasks: those headed so, else the longest blocks of figures.

    Lists of products or of arcs are left out.
    """
    is_sure = any(table.kind == "tasks" and table.having("time", *ROLES) for table in tables)
    filled = {t: _filled(t) for t in tables if not is_sure and t.kind != "arcs" and t.rows[1:]}
    found = [table for table in filled if any(filled[table].values())]
    keys = {table: {*table.texts(next(iter(filled[table])))} for table in found}
    for table, others in ((table, {*keys} - {table}) for table in keys):
        labels = {c.label for t in others for c in filled[t] if filled[t][c] and not whole(c.label)}
        cells = {text for column in filled[table] for text in table.texts(column)}
        if (first := next(iter(filled[table]))).role == "model" or len(keys[table] & labels) > 1:
            table.assign(first, "model")
            table.kind = table.kind.replace("tasks", "")
        if table.columns[first.index].role == "model" or any(cells <= keys[t] for t in others):
            found.remove(table)
    longest = [table for table in found if all(2 * len(table.rows) > len(t.rows) for t in found)]
    return [table for table in tables if table.kind == "tasks"] or longest


def _mostly(items: Sequence[Any], test: Callable[[Any], object], share: float = 0.6) -> bool:
    return sum(map(bool, map(test, items))) > share * len(items)


def _filled(table: Table) -> dict[Column, bool]:
    """The columns that are neither blank nor a matrix, and whether each holds numbers."""
    return {
        column: table.is_numeric(column)
        for column in table.columns
        if (texts := [text for text in table.texts(column) if text != "-"])
        if not (_CODE.search(column.label) and {*map(str.lower, texts)} <= {*MARKS})
    }


def _is_distinct(table: Table, column: Column) -> bool:
    return len(set(texts := table.texts(column))) > max(0.8 * len(texts), len(table.rows) / 3)


def infer(table: Table, cited: list[Cell]) -> None:
    """Gives roles to unknown columns. `cited` are the cells elsewhere that list tasks."""
    is_headed = table.kind == "tasks"
    others = [c for c in table.having(*_FREE, "station", "order") if _is_distinct(table, c)]
    keys = [column for column in table.having("id") if column.named_as]
    keys = keys or [*table.having(*IDS), *others]
    if not cited and not table.having(*_BY_ORDER.values()):
        _find_lists(table, keys)
    lists = mentions(table, (*_BY_ORDER.values(), "unsure"))
    cited = [c for c in cited if c.text] + [c for c in lists if not is_nothing(c.text)]
    if cited and not (keys and keys[0].named_as):
        _find_ids(table, [key for key in keys if key in table.columns], cited)
    if is_headed:
        return
    filled = _filled(table)
    free = [c for c in filled if c.role in _FREE and not NOT_TASK_TIME.search(fold(c.label))]
    if free[:1] == [*filled][:1] and not (table.having("id", "task") or table.is_numbered):
        numbers = [int(number) for text in table.texts(free[0]) if (number := whole(text))]
        has_time = table.having(*TIMES) or any(filled[column] for column in free[1:])
        is_count = has_time and numbers == sorted(numbers) and 2 * len(numbers) > len(table.rows)
        if _is_distinct(table, free[0]) and (is_count or not filled[free[0]]):
            table.assign(free.pop(0), "id")
    numeric = [column for column in free if filled[column] and not table.having(*TIMES)]
    if table.header or table.having(*IDS) or not numeric[1:]:
        has_unit = [c for c in numeric if split_unit(c.label)[1] and fold(c.label) != "min"]
        for column in has_unit or numeric:
            table.assign(column, "time")
    for column in (c for c in free if not filled[c] and _is_distinct(table, c)):
        if not table.having("name") and _mostly(table.texts(column), lambda text: text[2:]):
            table.assign(column, "name")


def _find_ids(table: Table, keys: list[Column], cited: list[Cell]) -> None:
    for key in keys:
        if _mostly(cited, References(table.texts(key)).resolves, 0.3 if key.role in IDS else 0.6):
            table.assign(key, key.role if key.role in IDS else "id")
            return
    words = {word for cell in cited for word in re.findall(r"\w+", cell.text)}
    numbers = {int(number) for word in words if (number := whole(word))}
    # One cell is too little to set aside a column that is headed as the ids.
    is_enough = len(cited) > 1 or not any(map(table.texts, table.having("id")))
    if is_enough and len(numbers) > 0.6 * len(words) and max(numbers) <= len(table.rows):
        table.is_numbered = True
        table.first_number = int(0 not in numbers or max(numbers) == len(table.rows))


def _find_lists(table: Table, keys: list[Column]) -> None:
    """Columns of precedence. Their role is `unsure` unless the order of the rows settles it."""
    rows = [row for row in table.rows if any(map(is_duration, table.sheet.texts(row)))]
    for column in (column for column in _filled(table) if column.role in _FREE):
        cells = {r: cell for r in rows if not is_nothing((cell := table.cell(r, column)).text)}
        # The figures under `Start` may match ids by chance, but `Start after` can mean tasks.
        is_timing = NOT_TASK_TIME.search(label := fold(column.label))
        has_figures = all(is_duration(cell.text) for cell in cells.values())
        if "station" in label or (is_timing and has_figures and not RELATION.search(label)):
            continue
        # A few stray figures are no precedence, and row numbers do not displace a column of ids.
        is_enough = len(cells) > max(1, len(rows) / 5) and len(cells) < len(rows)
        by_row = [] if any(map(table.texts, table.having("id"))) else [None]
        for key in (*keys, *by_row) if is_enough else ():
            ids = {r: table.cell(r, key).text if key else str(n) for n, r in enumerate(rows, 1)}
            tasks = References(filter(None, ids.values()))
            lists = {row: tasks.mentions(cell) for row, cell in cells.items() if ids[row]}
            signs = {tasks.order(task, ids[row]) for row in lists for task in lists[row]}
            # A column of small counts cites the first few tasks again and again.
            is_varied = len({task for row in lists for task in lists[row]}) > max(1, len(lists) / 4)
            is_clear = len(signs) == 1 and is_varied and not (is_timing or NO_ORDER.search(label))
            role = _BY_ORDER.get(min(signs), "") if is_clear else "unsure"
            if 0 not in signs and _mostly([*lists], lists.get, 0.8) and (key or role != "unsure"):
                table.assign(column, role)
                break
