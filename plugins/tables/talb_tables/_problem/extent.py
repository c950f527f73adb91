"""Reads how much of a task there is: its quantity, its crew, and the models that have it."""

from collections.abc import Collection
from decimal import Decimal

from talb_tables._cells.amounts import amount, is_figure, is_percent
from talb_tables._cells.sheets import Cell, whole
from talb_tables._cells.sides import is_for_two, side_word, side_words
from talb_tables._cells.words import BOTH, PRODUCT, TICKS, fold
from talb_tables._questions import as_flag
from talb_tables._roles.columns import Layout
from talb_tables._roles.models import could_mark, is_ticked
from talb_tables._table.tables import Column, Table
from talbcore import Draft

_ONE = Decimal(1)
_USES = {
    "quantity": "If the times are for one piece",
    "crew": "If a 2 means that both workers do the task together",
}


class Extent:
    """A quantity or a crew is used only if a flag names it, as a time may include either."""

    def __init__(self, table: Table, layout: Layout, draft: Draft) -> None:
        self.table, self.layout, self.draft = table, layout, draft
        self.notation = table.sheet.notation
        self.quantities, self.crews = self._told("quantity"), self._told("crew")

    def _told(self, role: str) -> Column | None:
        columns = [column for column in self.table.having(role) if column.named_as]
        if columns[1:]:
            raise self.table.error(f"--column {role}= names more than one column; give one")
        return next(iter(columns), None)

    def quantity(self, task: str, row: int) -> Decimal:
        cell = self.table.cell(row, self.quantities)
        with self.draft.at(self.table.place(row, self.quantities), f"the quantity of task {task}"):
            if (count := amount(cell, self.notation) if cell.text.strip("-–—") else _ONE) < 0:
                raise ValueError(f"{cell.text} is negative")
            return count
        return _ONE

    def crew(self, task: str, row: int) -> int:
        cell, said = self.table.cell(row, self.crews), None
        if cell.text.strip("-–—"):
            with self.draft.at(self.table.place(row, self.crews), f"the crew of task {task}"):
                if (count := amount(cell, self.notation)) not in (1, 2):
                    raise ValueError(f"it is {cell.text}, but a task takes one worker or two")
                said = _possible(int(count), self.draft)
        side = self.table.cell(row, self.layout.side)
        with self.draft.at(self.table.place(row, self.layout.side), f"task {task}"):
            if said == 1 and is_for_two(side.text):
                raise ValueError(f"its side {side.text} takes two workers, but its crew is 1")
            return crew_at(side, said or 1, self.draft)
        return 1

    def marks(self, task: str, row: int) -> list[Decimal]:
        """For each model 1, 0, or the share of its products that get the task."""
        return [self._mark(task, row, column) for column in self.layout.marks]

    def _mark(self, task: str, row: int, column: Column) -> Decimal:
        cell = self.table.cell(row, column)
        with self.draft.at(self.table.place(row, column), f"the mark of task {task}"):
            if cell.value.casefold() in TICKS:
                return Decimal(TICKS[cell.text.casefold()])
            if not is_figure(cell) or not 0 <= (share := amount(cell, self.notation)) <= 1:
                raise ValueError(f"{cell.text!r} is neither x, a blank, nor a share up to 100%")
            return share
        return _ONE

    def name_the_unused(self, rows: Collection[int]) -> None:
        """One notice for each kind of column that a flag would put to use."""
        table = self.table
        for role, condition in _USES.items():
            columns = [] if self._told(role) else table.having(role)
            if column := next((c for c in columns if self._has_several(c, rows)), None):
                flag = as_flag("column", f"{role}={table.flag_for(column)}")
                self._notice(column, f"{column} is not used. {condition}, give {flag}")
        ticked = [
            c for c in could_mark(table).values() if "x" in table.texts(c) or is_ticked(table, c)
        ]
        if len(ticked) > 1 and len(self.layout.times) == 1 and not self.layout.marks:
            flags = (as_flag("demand", f"{c.heading.qualifier or c.label}=N") for c in ticked)
            cause = f"the marks under {', '.join(map(str, ticked))} are not used"
            self._notice(None, f"{cause}. If these are models, give {' '.join(flags)}")
        for column in (c for c in table.columns if PRODUCT.fullmatch(fold(c.label))):
            is_free = column not in self.layout.used and not column.named_as
            products = {table.cell(row, column).text for row in rows} - {""}
            if is_free and len(products) > 1 and len(self.layout.marks or self.layout.times) == 1:
                cause = f"{column} names several products, but all rows are read as the work on one"
                remedy = "For a mix, give each a column of times, headed as in 'Model A'."
                self._notice(column, f"{cause}. {remedy}")

    def _has_several(self, column: Column, rows: Collection[int]) -> bool:
        if column.role == "crew":
            rows = [r for r in rows if not is_for_two(self.table.cell(r, self.layout.side).text)]
        cells = (self.table.cell(row, column) for row in rows)
        return any(
            is_figure(c) and not is_percent(c) and c.text[0] != "0" and whole(c.text) != "1"
            for c in cells
        )

    def _notice(self, column: Column | None, text: str) -> None:
        self.draft.notices.append(f"{self.table.place(self.table.header, column)}: {text}")


def warn_of_both(table: Table, side: Column | None, draft: Draft) -> None:
    """`Both` is read as either side, but may well mean both at once."""
    words = side_words(said := {*table.texts(side)})
    either = {text for text in said if words.get(side_word(text)) == "E" and not is_for_two(text)}
    if both := {text for text in either if "&" in text or BOTH.search(fold(text))}:
        draft.notices.append(
            f"{table.place(table.header, side)}: {min(both)!r} is taken as either side. "
            "Write L+R for a task that both workers do together."
        )


def crew_at(side: Cell, otherwise: int, draft: Draft) -> int:
    """The crew of a task that has this cell as its side."""
    return _possible(2, draft) if is_for_two(side.text) else otherwise


def _possible(crew: int, draft: Draft) -> int:
    if crew == 2 and draft.one_sided:
        raise ValueError("it takes two workers, but a one-sided line has one at each station")
    return crew
