"""Reads take rates: the share of products that get a task. They count only under an overload.

They are read without one too, if they are sound, since a saved line may bring its own overload.
"""

from decimal import Decimal

import attrs

from talb_tables._cells.amounts import amount, is_figure, is_percent
from talb_tables._cells.headings import model_name
from talb_tables._cells.words import RATE_HINT, fold
from talb_tables._problem.demands import model_names
from talb_tables._problem.extent import Extent
from talb_tables._questions import Question, as_flag
from talb_tables._roles.columns import Layout
from talb_tables._table.tables import Column, Table
from talbcore import Draft, Fault

_ALL = Decimal(1)


def read_rates(table: Table, layout: Layout, owners: dict[int, str], draft: Draft) -> None:
    rows = {task: row for row, task in reversed(owners.items())}
    is_used = draft.given.get("overload") is not None or "overload" in draft.terms
    faults: list[Fault] = []
    columns = _for_each_model(table, draft, faults)
    shares = {c: _shares(table, c, rows, faults) for c in dict.fromkeys(columns) if c}
    if faults and (is_used or any(column.named_as for column in shares)):
        draft.faults += faults
    elif faults:
        draft.notices.append(
            f"Take rates are left out, even under a saved overload, and need mending: {faults[0]}"
        )
    extent = Extent(table, layout, draft)
    for index, task in enumerate(draft.tasks if layout.marks or shares else ()):
        rates = [shares[c].get(task.id, _ALL) if c and not faults else _ALL for c in columns]
        if marks := extent.marks(task.id, rows[task.id]):
            rates = [rate * (mark or _ALL) for rate, mark in zip(rates, marks, strict=True)]
        if any(rate != _ALL for rate in rates):
            rates = [round(rate, 6) for rate in rates]
            draft.tasks[index] = attrs.evolve(task, rates=rates if len({*rates}) > 1 else rates[:1])
    if any(task.rates for task in draft.tasks):
        source = ", ".join(map(str, shares)) or "the models' marks"
        if is_used:
            draft.understood.append(f"take rates from {source}")
        else:
            draft.notices.append(
                f"{table.place(table.header)}: the take rates under {source} count if there is an "
                "overload, be it a saved line's or one such as --overload 25%. "
                "Otherwise every product gets these tasks."
            )
    elif not shares and (
        column := next((c for c in table.columns if _is_like(table, c, layout)), None)
    ):
        flags = as_flag("column", f"rate={table.flag_for(column)}")
        if not is_used:
            flags += " --overload 25%"
        draft.notices.append(
            f"{table.place(table.header, column)}: {column} is not used. "
            f"If it is the share of products that get each task, give {flags}"
        )


def _for_each_model(table: Table, draft: Draft, faults: list[Fault]) -> list[Column | None]:
    """A model's own column of rates, or else the one for all."""
    columns = [column for column in table.having("rate") if table.texts(column)]
    columns = [column for column in columns if column.named_as] or columns
    names = [*map(model_name, model_names(draft))]
    own = {n: c for c in columns if (n := model_name(c.heading.qualifier)) in names}
    common = [column for column in columns if column not in own.values()]
    if common[1:]:
        flags = (as_flag("column", f"rate={table.flag_for(column)}") for column in common)
        cause = f"several columns hold take rates; give only {' or '.join(flags)}"
        faults.append(Question(cause, table.place(table.header)))
    return [own.get(name, next(iter(common), None)) for name in names]


def _shares(
    table: Table, column: Column, rows: dict[str, int], faults: list[Fault]
) -> dict[str, Decimal]:
    """Each task's take rate. Bare numbers are shares of 1, unless the heading has a `%`."""
    cells = {task: table.cell(row, column) for task, row in rows.items()}
    notation = table.sheet.notation.seen_in(cell.text for cell in cells.values())
    values: dict[str, Decimal] = {}
    causes = {}
    for task, cell in cells.items():
        try:
            values |= {task: amount(cell, notation)} if cell.text.strip("-–—") else {}
        except ValueError as error:
            causes[task] = str(error)
    bare = {task: value for task, value in values.items() if not is_percent(cells[task])}
    large = [task for task, value in bare.items() if value > 1]
    small = [task for task, value in bare.items() if 0 < value < 1]
    if large and small:
        mix = f"{cells[large[0]].text} and {cells[small[0]].text}"
        causes[large[0]] = f"the column mixes {mix}; write each rate with its percent sign"
        values = {task: value for task, value in values.items() if task not in large}
    elif "%" in column.label and large:
        values |= {task: value / 100 for task, value in bare.items()}
    for task, value in values.items():
        if not 0 <= value <= 1:
            cause = f"{(100 * value).normalize():f}% is {'above 100%' if value > 0 else 'below 0'}"
            if task in bare:
                cause += "; write it as in 30% or 0.3"
            causes[task] = cause
    for task in sorted(causes, key=rows.__getitem__):
        place = table.place(rows[task], column)
        faults.append(Fault(f"the take rate of task {task}: {causes[task]}", place))
    return values


def _is_like(table: Table, column: Column, layout: Layout) -> bool:
    """Whether it holds shares under a heading that suggests them, or percentages such as 100%."""
    if column in layout.used or column.role not in ("", "share", "quantity") or column.named_as:
        return False
    cells = [cell for row in table.rows[:500] if is_figure(cell := table.cell(row, column))]
    try:
        values = {amount(cell, table.sheet.notation) for cell in cells}
    except ValueError:
        return False
    if "%" in column.label and max(values, default=0) > 1:
        values = {value / 100 for value in values}
    is_partly = any(0 < value < 1 for value in values) and max(values) <= 1
    is_full = 1 in values or len(cells) < len(table.rows) / 2
    is_hinted = RATE_HINT.search(fold(column.label)) or all(map(is_percent, cells))
    return is_partly and bool(column.role or (is_full and is_hinted))
