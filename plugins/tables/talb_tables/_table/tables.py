"""Finds the tables on a sheet: each a row of headings, and the rows down to the next one."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import TypeAlias

import attrs

from talb_tables._cells.headings import Heading, heading, split_unit
from talb_tables._cells.sheets import BLANK, Cell, Sheet, is_duration, letter, shape
from talb_tables._cells.words import ROLES, TOTAL, fold
from talbcore import Fault, InputError, Notation

IDS = ("id", "task", "name")
TIMES = ("time", "cycle", "bare unit")
ARC_ROLES = ("predecessors", "successors", "from", "to")
AMOUNTS = ("demand", "share", "quantity")
"""What may weigh the models, the surest first."""
_GROUPS = (*TIMES, "model")

Kinds: TypeAlias = Callable[[Collection[str]], str]
Overrides: TypeAlias = Sequence[tuple[str, str]]
"""The user's word on a column: its role, and its heading or letter."""


@attrs.frozen
class Column:
    index: int
    label: str
    heading: Heading
    named_as: str = ""
    """The override that gave it its role."""
    is_inferred: bool = False
    goes_on: tuple[int, ...] = ()
    """Further columns, in one of which a row's value may stand instead."""

    @property
    def role(self) -> str:
        return self.heading.role

    def __str__(self) -> str:
        return repr(self.label) if self.label else f"column {letter(self.index)}"


@attrs.define(eq=False)
class Table:
    sheet: Sheet
    header: int
    columns: list[Column]
    kind: str
    """`tasks`, `links`, `arcs`, `models` or `line`, or empty if the headings do not say."""
    rows: list[int] = attrs.Factory(list)
    is_numbered: bool = False
    """Its tasks go by their rows, and not by a column."""
    first_number: int = 1
    spare: list[int] = attrs.Factory(list)
    """Rows of nothing but zeros, which are left out of `rows`."""

    def assign(self, column: Column, role: str) -> None:
        """Gives a column the role that its content shows."""
        if role != column.role:
            label, unit = split_unit(column.label)
            said = Heading(role, unit, "" if len(label) == 1 and label.islower() else label)
            self.columns[column.index] = Column(column.index, column.label, said, "", True)

    def flag_for(self, column: Column) -> str:
        is_unique = column.label and sum(c.label == column.label for c in self.columns) == 1
        return column.label if is_unique else letter(column.index)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def cell(self, row: int, column: Column | None) -> Cell:
        if not column:
            return BLANK
        cell = self.sheet.cell(row, self._index(row, column) if column.goes_on else column.index)
        return BLANK if cell.merged == "across" else cell

    def _index(self, row: int, column: Column) -> int:
        return next((i for i in column.goes_on if self.sheet.cell(row, i).text), column.index)

    def texts(self, column: Column | None) -> list[str]:
        return [text for row in self.rows if (text := self.cell(row, column).text)]

    def is_numeric(self, column: Column) -> bool:
        """Whether a third of the rows at least are filled, and mostly with numbers."""
        texts = [text for text in self.texts(column) if text != "-"]
        figures = sum(map(is_duration, texts[:200]))
        return 3 * len(texts) > len(self.rows) and figures > 0.6 * len(texts[:200])

    def place(self, row: int, column: Column | None = None) -> str:
        return self.sheet.place(row, self._index(row, column) if column else None)

    def error(self, cause: str) -> InputError:
        return InputError(Fault(cause, self.place(self.header)))


def mentions(table: Table, roles: Sequence[str] = ARC_ROLES) -> list[Cell]:
    """Some of the cells that list tasks."""
    return [table.cell(row, column) for column in table.having(*roles) for row in table.rows[:500]]


def problem_kind(roles: Collection[str]) -> str:
    """Which part of a problem a table with these headings holds, if any."""
    if "model" in roles and any(role in roles for role in AMOUNTS) and "time" not in roles:
        return "models"
    if any(role in roles for role in IDS):
        if any(role in roles for role in TIMES):
            return "tasks"
        if "current" in roles and not any(role in roles for role in ROLES):
            return "line"
        if any(role in roles for role in (*ROLES, "side")):
            return "links"
    pairs = (("from", "to"), ("predecessors", "successors"))
    return "arcs" if any(a in roles and b in roles for a, b in pairs) else ""


def find_tables(
    sheets: list[Sheet], overrides: Overrides = (), kind_of: Kinds = problem_kind
) -> list[Table]:
    return [table for sheet in sheets for table in _on_sheet(sheet, overrides, kind_of)]


def _on_sheet(sheet: Sheet, overrides: Overrides, kind_of: Kinds) -> list[Table]:
    tables: list[Table] = []
    timed: list[Column] = []
    taken = 0
    for row, cells in sheet.rows.items():
        if row <= taken or not any(cell.text.strip("-–—=_: ") for cell in cells):
            continue
        is_new = _starts_table(sheet, row, tables[-1]) if tables else not _is_data(sheet, row)
        if is_new or not any(is_duration(sheet.cell(row, c.index).text) for c in timed):
            labels, last = _labels(sheet, row)
            # Neither a flag nor a task called T may make headings of a row of data.
            is_known = any(len(label) > 2 and heading(label).role for label in labels)
            if is_new or is_known or not any(map(is_duration, labels)):
                columns = _head(sheet, row, labels, overrides, is_new or is_known)
                if (kind := kind_of({column.role for column in columns})) or is_new:
                    taken = last
                    # A heading that is repeated after a page break continues its table.
                    if not tables or _words(tables[-1].columns) != _words(columns):
                        tables.append(Table(sheet, row, columns, kind))
                        timed = tables[-1].having(*TIMES) if kind else []
                    continue
        if not tables and _is_caption(sheet, row):
            continue
        if not tables:
            labels = [""] * max(map(len, sheet.rows.values()))
            tables.append(Table(sheet, 0, _head(sheet, 0, labels, overrides, True), ""))
        if not _repeats_header(tables[-1], row):
            tables[-1].rows.append(row)
    return tables


def _words(columns: list[Column]) -> list[tuple[int, str]]:
    return [(column.index, fold(column.label)) for column in columns if column.label]


def _repeats_header(table: Table, row: int) -> bool:
    """Whether a row repeats the table's headings, known or not. Equal figures may be chance."""
    header, texts = table.sheet.texts(table.header), table.sheet.texts(row)
    is_same = len(header) == len(texts) and all(
        map(str.__eq__, map(fold, header), map(fold, texts))
    )
    return is_same and any(text[2:] and not is_duration(text) for text in header)


def _is_caption(sheet: Sheet, row: int) -> bool:
    """A title, or the count of the rows, above a table without headings."""
    first, *rest = sheet.texts(row) or [""]
    is_count = first == str(len(sheet.rows) - 1) and bool(sheet.texts(row + 1)[1:])
    return not rest and (is_count or (first[:1].isalpha() and row + 1 not in sheet.rows))


def _starts_table(sheet: Sheet, row: int, last: Table) -> bool:
    """Whether a row heads another table, whatever its words are."""
    is_summed_up = any(TOTAL.fullmatch(fold(t)) for r in last.rows[-1:] for t in sheet.texts(r)[:1])
    is_second = not last.rows and any(map(is_duration, sheet.texts(row + 1)))
    is_apart = row - 1 not in sheet.rows or is_second or is_summed_up
    if (last.kind and not is_apart) or len(texts := sheet.texts(row)) < 2:
        return False
    if not last.kind:
        above = sheet.texts(last.header) or max(map(sheet.texts, last.rows[:9]), key=len)
        return len(texts) + is_apart > len(above) and not _is_data(sheet, row)
    times = [(sheet.cell(row, c.index), sheet.cell(row + 1, c.index)) for c in last.having(*TIMES)]
    if not last.rows or not times or not times[0][0].text or row + 1 not in sheet.rows:
        return False
    is_seen = any(sheet.texts(row + 1)[:1] == sheet.texts(other)[:1] for other in last.rows[:99])
    is_over, own = is_seen or is_summed_up or not times[0][1].text, times[0][0].text
    is_ours = heading(own).role in TIMES or (is_duration(own) and sheet.rows[row][0].text)
    return is_over and not is_ours and not _is_data(sheet, row)


def _is_data(sheet: Sheet, row: int) -> bool:
    """Whether a row holds data. When in doubt it does, since data taken for headings is lost."""
    pairs = [(c.text, sheet.cell(row + 1, i).text) for i, c in enumerate(sheet.rows[row]) if c.text]
    (first, below), texts = pairs[0], sheet.texts(row)
    is_matrix = not sheet.rows[row][0].text and sheet.cell(row + 1, 0).text == first
    is_title = is_duration(below) and not re.search(r"^\W*\d", first)
    is_title &= [*filter(is_duration, texts)][:2] in ([], ["1", "2"])  # Models may be numbered.
    if is_matrix or is_title or any(len(text) > 2 and heading(text).role in IDS for text in texts):
        return False
    is_terse = all(re.fullmatch("[ -~]{,2}", t) and heading(t).role != "time" for t in texts)
    has_twin = any(re.search(r"\d", text) and shape(text) == shape(under) for text, under in pairs)
    return is_terse or has_twin or any(map(is_duration, texts)) or len(texts) < 2


def _labels(sheet: Sheet, row: int) -> tuple[list[str], int]:
    """The headings, joined with group names above or with units or models below."""
    cells, above = sheet.rows[row], sheet.rows.get(row - 1, [])
    labels, roles = [cell.text for cell in cells], [heading(cell.text).role for cell in cells]
    if {*roles} & {*IDS} and _is_second_row(sheet, row, roles):
        return _joined(cells, sheet.rows.get(row + 1, [])), row + 1
    groups = [c if _is_plain_time(c.text) else Cell("-" if c.text else "") for c in above]
    is_grouped = any(c.text[1:] for c in groups) and not any(is_duration(c.text) for c in above)
    for i, label in enumerate(_joined(groups, cells)[: len(cells)] if is_grouped else ()):
        is_gain = labels[i] and heading(label).role == "time" and not _is_plain_time(labels[i])
        labels[i] = label if is_gain and {*roles} & {*IDS} else labels[i]
    return labels, row


def _is_plain_time(text: str) -> bool:
    return heading(text).role == "time" and not heading(text).qualifier


def _is_second_row(sheet: Sheet, row: int, roles: list[str]) -> bool:
    below = [sheet.cell(row + 1, index) for index in range(len(roles))]
    under_times = [c.text for c, role in zip(below, roles, strict=True) if role in _GROUPS]
    if under_times and all(Notation.unit(text) for text in under_times):
        return True
    ids = [cell for cell, role in zip(below, roles, strict=True) if role in IDS]
    if any(cell.text and not cell.merged for cell in ids) or not any(under_times):
        return False
    numbers = [cell.text for cell in sheet.rows[row + 1] if is_duration(cell.text)]
    return len(numbers) != 1 and numbers == [str(n + 1) for n in range(len(numbers))]


def _joined(upper: list[Cell], lower: list[Cell]) -> list[str]:
    labels, group = [], ""
    for index in range(max(len(upper), len(lower))):
        top = upper[index].text if index < len(upper) else ""
        cell = lower[index] if index < len(lower) else BLANK
        own = "" if cell.merged == "down" else cell.text
        if heading(own).role in (*IDS, *ROLES, "side") and len(own) > 1:
            labels.append(own)
            group = ""
            continue
        group = top or (group if own else "")
        name, unit = split_unit(group)
        is_unit = bool(Notation.unit(own)) and not (len(own) == 1 and own.isupper())
        if heading(group).role not in _GROUPS:
            labels.append(f"{own} ({unit})" if unit and not name else top or own)
        elif is_unit:
            labels.append(f"{name} ({own.strip('()[]')})")
        else:
            label = f"{name} {own}".strip()
            labels.append(f"{label} ({unit})" if unit else label)
    return labels


def _head(sheet: Sheet, row: int, labels: list[str], said: Overrides, sure: bool) -> list[Column]:
    """The columns under these labels, each with the role that its heading or a flag gives it.

    A flag may name a column by its letter only if the row is `sure` to be no data.
    """
    columns = []
    for index, label in enumerate(labels):
        is_copy = sheet.cell(row, index).merged == "across" and label == labels[index - 1]
        columns.append(Column(index, text := "" if is_copy else label, heading(text)))
    if any(fold(label) in ("max", "maximum") for label in labels):  # Then `min` is no unit.
        columns = [
            Column(c.index, c.label, Heading()) if fold(c.label) == "min" else c for c in columns
        ]
    for role, name in said:
        near = {c: (fold(c.label), fold(split_unit(c.label)[0])) for c in columns if c.label}
        named = [c for c in near if c.label == name] or [c for c in near if fold(name) in near[c]]
        named = named or [c for c in columns if sure and letter(c.index) == name]
        for column in named:
            label, unit = split_unit(column.label)
            if not label and not column.role:
                unit = ""
            told = Heading(role, unit, column.heading.qualifier or label or column.label)
            columns[column.index] = Column(column.index, column.label, told, name)
    return columns
