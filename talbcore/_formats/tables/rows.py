"""Tells the rows of tasks from headings, totals, signatures and the rest of a task's row."""

import re
from decimal import Decimal

import attrs

from talbcore._formats.quantities import Notation, is_duration
from talbcore._formats.tables import vocabulary as words
from talbcore._formats.tables.facts import fact_named
from talbcore._formats.tables.finding import Table
from talbcore._formats.tables.layout import Layout
from talbcore._formats.tables.references import References, is_nothing
from talbcore._formats.tables.sides import side_words
from talbcore._formats.tables.vocabulary import fold


@attrs.define
class Rows:
    tasks: dict[int, list[int]] = attrs.Factory(dict)
    """Each task's row, with the rows that continue it."""
    demand: int | None = None
    skipped: list[int] = attrs.Factory(list)


def _is_code(text: str) -> bool:
    """Like `10`, `A`, `NA`, `T1` or `Task 1`, and unlike a phrase."""
    return len(text) <= 3 or bool(re.fullmatch(r"(\w+ )?[^\s:]*\d[^\s:]*", text[:40]))


def sort_rows(table: Table, layout: Layout) -> Rows:
    """When in doubt a row is a task, so that it is read or reported, never lost."""
    sorter, rows = _Sorter(table, layout), Rows()
    last = None
    for row in table.rows:
        kind = sorter.kind(row, last)
        if kind == "task":
            rows.tasks[row] = []
            sorter.add(row)
        elif kind == "more":
            rows.tasks[next(reversed(rows.tasks))].append(row)
        elif kind == "demand":
            rows.demand = row
        else:
            rows.skipped.append(row)
        last = row if kind in ("task", "more") else None
    return rows


class _Sorter:
    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self.sums = [Decimal()]
        """The time of the tasks so far, now and at each total."""
        timed = [row for row in table.rows if self._is_timed(row)]
        ids = [text for row in timed if (text := table.cell(row, layout.id).text)]
        self.has_codes = sum(map(_is_code, ids)) > len(ids) / 2
        self.last_timed = max(timed, default=0)
        self.sides = side_words(table.texts(layout.side) if layout.side else ())
        references = References(table.texts(layout.id))
        cells = (table.cell(row, column) for column in layout.links for row in table.rows)
        self.mentioned = {task for c in cells for task in references.mentions(c)}
        self.references = references

    def _is_timed(self, row: int) -> bool:
        return any(is_duration(self.table.cell(row, c).text) for c in self.layout.times)

    def _time(self, row: int) -> Decimal:
        text = self.table.cell(row, self.layout.times[0]).text
        notation = Notation(self.table.sheet.notation.decimal, stated=True)
        return notation.duration(text).value if is_duration(text) else Decimal()

    def add(self, row: int) -> None:
        self.sums[0] += self._time(row)

    def _is_sum(self, row: int) -> bool:
        time, (total, *earlier) = self._time(row), self.sums
        sums = [total, *(total - before for before in earlier[-1:])]
        return time > 0 and any(abs(time - value) <= time / 500 for value in sums)

    def kind(self, row: int, previous: int | None) -> str:
        table, layout = self.table, self.layout
        key, name = table.cell(row, layout.id), table.cell(row, layout.name)
        time, side = table.cell(row, layout.times[0]), table.cell(row, layout.side)
        label = "" if key.merged else key.text
        lists = [table.cell(row, column) for column in layout.links]
        has_side = bool(fold(side.text)) and fold(side.text) in self.sides
        has_links = any(map(self.references.resolves, lists))
        is_timed = self._is_timed(row) and not time.merged
        if label and (has_side or has_links or label in self.mentioned):
            return "task"
        caption = next(
            (c.text for c in table.sheet.rows[row] if c.text and not is_duration(c.text)), ""
        )
        is_code = (
            bool(label)
            and self.has_codes
            and _is_code(label)
            and not words.TOTAL.match(fold(label))
        )
        if not is_code and fact_named(label or caption):
            is_demand = fact_named(label or caption) == "demand" and len(layout.times) > 1
            return "demand" if is_demand and is_timed else "other"
        if self._is_total(row, label or caption, name.text, is_code) and not has_side:
            self.sums.append(self.sums[0])
            return "other"
        if is_code:
            # A title such as "Zone 1", merged across the table, is no task without a time.
            spans = table.sheet.cell(row, layout.times[0].index).merged == "across"
            return "other" if spans else "task"
        is_footer = label.endswith((":", "\uff1a")) or bool(
            words.FOOTER.match(fold(label or caption))
        )
        is_apart = previous != row - 1
        if is_timed:
            return "other" if is_footer and (is_apart or self.has_codes) else "task"
        if label:
            is_title = table.sheet.cell(row, layout.id.index + 1).merged == "across"
            is_below = row > self.last_timed and is_apart
            has_content = bool(time.text) and not is_footer and not is_below
            is_task = not self.has_codes and not (is_footer or is_title or is_below)
            return "task" if is_task or has_content else "other"
        if has_links or any(c.text and not is_nothing(c.text) and not is_apart for c in lists):
            return "task" if is_apart or (name.text and not name.merged and has_side) else "more"
        if has_side and not side.merged:
            return "task"
        goes_on = key.merged or (name.text[:1].islower() or name.text[:1] == "(")
        return "more" if goes_on and not is_apart else "other"

    def _is_total(self, row: int, label: str, name: str, is_code: bool) -> bool:
        if is_code:  # A running number may go on into the total's row.
            return bool(words.TOTAL.fullmatch(fold(name))) and self._is_sum(row)
        said = bool(words.TOTAL.match(fold(label)))
        has_id = bool(self.table.cell(row, self.layout.id).text)
        if has_id and not self.has_codes:  # "Total inspection" may well be a task.
            return bool(words.TOTAL.fullmatch(fold(label))) or (said and self._is_sum(row))
        return said or (self._is_sum(row) and (not name or row == self.last_timed))
