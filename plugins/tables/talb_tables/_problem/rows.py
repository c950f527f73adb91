"""Tells the rows of tasks from headings, totals, signatures and the rest of a task's row."""

import enum
from decimal import Decimal
from typing import NamedTuple

from talb_tables._cells.amounts import is_figure, is_percent
from talb_tables._cells.headings import heading, split_unit
from talb_tables._cells.sheets import References, is_code, is_duration, is_nothing, shape, whole
from talb_tables._cells.sides import is_for_two, side_word, side_words
from talb_tables._cells.words import FOOTER, STATISTIC, TOTAL, fold
from talb_tables._problem.figures import fact_named
from talb_tables._roles.columns import Layout
from talb_tables._table.tables import AMOUNTS, Table
from talbcore import Notation

_COLONS = (":", "\uff1a")


class _Kind(enum.Enum):
    TASK = enum.auto()
    CONTINUATION = enum.auto()
    """More of the task above, such as the rest of its name or of its predecessors."""
    DEMAND = enum.auto()
    """The demand for each model."""
    OTHER = enum.auto()
    """A heading, a total, a remark or a spare row."""


class _Signs(NamedTuple):
    """What the cells of a row, other than its time, show of a task."""

    label: str
    """The text in the column of ids, unless it only repeats a merged cell."""
    is_coded: bool
    """Whether the tasks go by codes such as `T1`, and the label is one."""
    has_side: bool
    has_side_or_links: bool


def _is_near(time: Decimal, *sums: Decimal) -> bool:
    """Whether a time is within 0.2% of one of the sums, as a total of rounded times may be."""
    return time > 0 and any(abs(time - total) <= time / 500 for total in sums)


def caption(table: Table, row: int) -> str:
    """The first words in a row."""
    return next((text for text in table.sheet.texts(row) if not is_duration(text)), "")


class Rows:
    """Sorts a table's rows into tasks, demands and the rest.

    When in doubt a row is a task, so that it is read or reported, never lost.
    """

    tasks: dict[int, list[int]]
    """Each task's row, with the rows that continue it."""
    doubtful: list[int]
    """Tasks whose id is unlike the others, and that nothing else shows to be tasks."""
    skipped: list[int]
    demand: int | None = None

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self.notation = Notation(table.sheet.notation.decimal, stated=True)
        cells = ((row, table.cell(row, column)) for row in table.rows for column in layout.times)
        self.timed = {row for row, cell in cells if is_duration(cell.text)}
        self.last_timed = max(self.timed, default=0)
        named = (row for row in self.timed if table.cell(row, layout.name).text)
        self.last_named = max(named, default=max(table.rows, default=0))
        keys = {row: text for row in self.timed if (text := table.cell(row, layout.id).text)}
        coded = [row for row, text in keys.items() if is_code(text)]
        self.has_codes, self.last_coded = len(coded) > len(keys) / 2, max(coded, default=0)
        self.shapes = set(map(shape, keys.values()))
        self.totals = [r for r, text in keys.items() if TOTAL.fullmatch(fold(text))]
        self.last_keyed = max(keys.keys() - self.totals, default=max(table.rows, default=0))
        self.is_summed_up, self.last_total = False, -1
        self.tasks, self.doubtful, self.skipped = {}, [], [*table.spare]
        self.sides = side_words(table.texts(layout.side))
        numbers = map(str, range(table.first_number, len(table.rows) + 1))
        self.references = References(numbers if table.is_numbered else table.texts(layout.id))
        lists = (table.cell(row, column) for column in layout.links for row in table.rows)
        self.mentioned = {task for cell in lists for task in self.references.mentions(cell)}
        self.total = self.subtotal = Decimal()
        last = None
        for row in table.rows:
            kind = self._kind(row, is_apart=last != row - 1)
            if kind is _Kind.TASK:
                self.tasks[row] = []
                self.total += (time := self._time(row))
                self.subtotal += time
            elif kind is _Kind.CONTINUATION:
                self.tasks[next(reversed(self.tasks))].append(row)
            elif kind is _Kind.DEMAND:
                self.demand = row
            else:
                self.skipped.append(row)
            last = row if kind in (_Kind.TASK, _Kind.CONTINUATION) else None
        self._drop_totals_on_top()
        above = (row for row in table.sheet.rows if row < table.header and not self.demand)
        for row in [row for row in above if self._holds_demands(row, caption(table, row))]:
            if all(is_figure(table.cell(row, column)) for column in layout.marks or layout.times):
                self.demand = row

    def _drop_totals_on_top(self) -> None:
        """Skips each row that is unlike a task and sums up all tasks below it, or its section."""
        rows = [*self.tasks]
        unlike = {row for row in rows if self._is_bare(row)}
        if not self.has_codes:  # Only its place then tells a total from a long task.
            unlike &= {*rows[:1]} if len(rows) > 5 else set()
        whole_sum = section = Decimal()
        count = 0
        for row in reversed(rows):
            time = self._time(row)
            if row in unlike and count > 1 and _is_near(time, whole_sum, section):
                del self.tasks[row]
                self.skipped.append(row)
                section = Decimal()
            else:
                is_suspect = row == rows[0] and count > 2 and _is_near(time, whole_sum)
                if is_suspect and row not in self.doubtful:
                    self.doubtful.append(row)
                whole_sum, section, count = whole_sum + time, section + time, count + 1
        self.skipped.sort()
        self.doubtful = [row for row in self.doubtful if row in self.tasks]

    def _is_bare(self, row: int) -> bool:
        """Whether nothing but its time makes a task of a row."""
        table, layout = self.table, self.layout
        if (label := table.cell(row, layout.id).text) in self.mentioned:
            return False
        cells = (table.cell(row, column) for column in (layout.side, *layout.links))
        is_like = self.has_codes and label != "" and is_code(label)
        return not is_like and all(is_nothing(cell.text) for cell in cells)

    def _kind(self, row: int, is_apart: bool) -> _Kind:
        """What a row is. The first case that applies decides, so their order matters.

        The row `is_apart` unless the row just above it belongs to a task.
        """
        if self._repeats_header(row):
            return _Kind.OTHER
        signs = self._signs(row)
        label = signs.label
        if label and (signs.has_side_or_links or label in self.mentioned):
            return _Kind.TASK
        if not signs.has_side_or_links and self._is_spare(row, label):
            return _Kind.OTHER
        if not signs.is_coded:
            words = label or caption(self.table, row)
            if self._holds_demands(row, words):
                return _Kind.DEMAND
            if fact_named(words):
                return _Kind.OTHER
        if not signs.has_side_or_links and self._is_total(row, label, signs.is_coded):
            self._note_total(row)
            return _Kind.OTHER
        if signs.is_coded and (row in self.timed or shape(label) in self.shapes):
            return self._with_code(row)
        if row in self.timed and not self.table.cell(row, self.layout.times[0]).merged:
            return self._with_time(row, signs)
        if label:
            return self._without_time(row, label, is_apart)
        return self._without_id(row, signs.has_side, is_apart)

    def _repeats_header(self, row: int) -> bool:
        """Whether the headings of the id and the time stand here again, whatever follows them."""
        return row not in self.timed and all(
            column and column.label and self.table.cell(row, column).text == column.label
            for column in (self.layout.id, self.layout.times[0])
        )

    def _signs(self, row: int) -> _Signs:
        table, layout = self.table, self.layout
        key, side = table.cell(row, layout.id), table.cell(row, layout.side)
        label = "" if key.merged else key.text
        has_side = (
            bool(side.text)
            and not side.merged
            and (side_word(side.text) in self.sides or is_for_two(side.text))
        )
        has_links = any(self.references.resolves(table.cell(row, c)) for c in layout.links)
        if self.has_codes and TOTAL.fullmatch(fold(label)):
            has_links = False  # A row of totals may add up a column of ids too.
        is_coded = bool(label) and self.has_codes and is_code(label)
        is_coded = is_coded and not TOTAL.match(fold(label))
        return _Signs(label, is_coded, has_side, has_side or has_links)

    def _note_total(self, row: int) -> None:
        """Starts a new subtotal, and notes whether this total ends the list of tasks."""
        self.subtotal, self.last_total = Decimal(), row
        if self.has_codes:
            self.is_summed_up = row > self.last_coded
        else:
            is_only_total = self.totals == [row]
            is_above_gap = row + 1 not in self.table.sheet.rows
            self.is_summed_up = row >= self.last_timed or (is_only_total and is_above_gap)

    def _with_code(self, row: int) -> _Kind:
        """A row with an id like the others is a task, unless it is a title such as "Zone 1"."""
        is_title = self.table.sheet.cell(row, self.layout.times[0].index).merged == "across"
        return _Kind.OTHER if is_title else _Kind.TASK

    def _with_time(self, row: int, signs: _Signs) -> _Kind:
        """A row with a time is a task, unless it is a remark or stands below the last total."""
        words = signs.label or caption(self.table, row)
        is_remark = words.endswith(_COLONS) or STATISTIC.fullmatch(fold(words))
        if (is_remark or self.is_summed_up) and not signs.has_side_or_links:
            return _Kind.OTHER
        if self.has_codes and signs.label:
            self.doubtful.append(row)
        return _Kind.TASK

    def _holds_demands(self, row: int, label: str) -> bool:
        columns = self.layout.marks or self.layout.times
        cells = [cell for column in columns if (cell := self.table.cell(row, column)).text]
        if len(columns) < 2 or not cells:
            return False
        role = "demand" if fact_named(label) == "demand" else heading(label).role
        # Where tasks go by their names, one may well be called Mix.
        is_sure = self.has_codes or all(map(is_percent, cells))
        return role == "demand" or (role in AMOUNTS and is_sure)

    def _is_spare(self, row: int, label: str) -> bool:
        """Whether a row is an unused one of a template, or stands below the last total and time.

        An unused row holds only a 0, or only its number where tasks have names.
        """
        is_blank = not any(t != label and t.strip("0.,:") for t in self.table.sheet.texts(row))
        is_below = self.is_summed_up and row > self.last_timed
        return is_below or (is_blank and (not label or row > self.last_named))

    def _without_time(self, row: int, label: str, is_apart: bool) -> _Kind:
        """A row with a label but no time is a title, a footer, or a task whose time is faulty."""
        is_below = row > self.last_timed
        is_spare = row > self.last_keyed and whole(label) and shape(label) not in self.shapes
        is_footer = is_spare or (is_below and (is_apart or FOOTER.match(fold(label))))
        is_title = any(cell.merged == "across" for cell in self.table.sheet.rows[row])
        if is_footer or is_title or label.endswith(_COLONS):
            return _Kind.OTHER
        has_bad_time = self.table.cell(row, self.layout.times[0]).text
        return _Kind.TASK if has_bad_time or not self.has_codes else _Kind.OTHER

    def _without_id(self, row: int, has_side: bool, is_apart: bool) -> _Kind:
        """A row with no id or time of its own may continue the task above, or be a faulty task."""
        table, layout = self.table, self.layout
        name = table.cell(row, layout.name)
        lists = [table.cell(row, column) for column in layout.links]
        if is_apart:
            has_links = any(map(self.references.resolves, lists))
            return _Kind.TASK if has_side or has_links else _Kind.OTHER
        goes_on = table.cell(row, layout.id).merged or name.text[:1].islower()
        if goes_on or name.text.startswith("("):
            return _Kind.CONTINUATION
        is_new = name.text not in ("", table.cell(row - 1, layout.name).text)
        if any(not is_nothing(cell.text) for cell in lists):
            return _Kind.TASK if is_new else _Kind.CONTINUATION
        return _Kind.TASK if has_side else _Kind.OTHER

    def _time(self, row: int) -> Decimal:
        text = self.table.cell(row, self.layout.times[0]).text
        return self.notation.duration(text).value if is_duration(text) else Decimal()

    def _is_sum(self, row: int) -> bool:
        return len(self.tasks) > 1 and _is_near(self._time(row), self.total, self.subtotal)

    def _is_total(self, row: int, label: str, is_coded: bool) -> bool:
        name = self.table.cell(row, self.layout.name).text
        if is_coded:  # A running number may go on into the total's row.
            return bool(name and TOTAL.fullmatch(fold(name))) and self._is_sum(row)
        text = fold(split_unit(label or caption(self.table, row))[0])
        says_so = bool(TOTAL.match(text))
        if label and not self.has_codes:  # "Total inspection" may well be a task.
            is_second = self.last_total == row - 1 and row >= self.last_timed - 1
            return bool(TOTAL.fullmatch(text)) or (says_so and (is_second or self._is_sum(row)))
        return says_so or (self._is_sum(row) and (not name or row == self.last_timed))
