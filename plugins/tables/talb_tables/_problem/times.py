"""Reads the task times, in one unit, and names the models that they belong to."""

import re
from decimal import Decimal

import attrs

from talb_tables._cells.amounts import duration, plain_unit, unit_in
from talb_tables._cells.headings import CLOCKS, unit_letter
from talb_tables._cells.sheets import is_duration
from talb_tables._questions import Question
from talb_tables._roles.columns import Layout
from talb_tables._table.tables import Column, Table
from talbcore import Draft, Fault, InputError, Notation

_BLANK_IS_ZERO = "a model's blank time counts as 0"


class Times:
    """Sets the draft's unit and models. The first unit that is stated anywhere is the problem's."""

    def __init__(self, table: Table, layout: Layout, rows: list[int], draft: Draft) -> None:
        self.table, self.layout, self.draft = table, layout, draft
        self.columns = _without_sizes(table, layout.times)
        cells = [table.cell(row, column) for row in rows for column in self.columns]
        self.notation = table.sheet.notation.seen_in(c.text for c in cells if c.kind == "text")
        headed = [column.heading.unit for column in self.columns]
        units = [*map(plain_unit, headed)]
        units += [Notation.unit(table.cell(row, layout.unit).text) for row in rows]
        written = (c.text for c in cells if re.search("[^0-9.,]", c.text) and is_duration(c.text))
        units += [Notation(stated=True).duration(text).unit for text in written]
        units += [unit_in(cell.suffix) for cell in cells if cell.suffix]
        draft.unit, self.is_headed = next(filter(None, units), ""), any(headed)
        self.shown: set[tuple[Column, str]] = set()
        is_in_hours = bool({*headed} & {"h", "h:min", "h.min"})
        self.is_as_shown = not is_in_hours and any(
            c.kind == "h:mm" and c.text != "0:00" for c in cells
        )
        if self.is_as_shown:
            draft.notices.append(
                f"{table.sheet.place()}: times formatted as h:mm are read as they show, in minutes "
                "and seconds. If they are hours, format them as h:mm:ss."
            )
        numbers = [abs(float(cell.text)) for cell in cells if cell.kind == "number"]
        if 0 < max(numbers, default=0) < 0.01 and draft.unit != "h":
            draft.notices.append(
                f"{table.sheet.place()}: the times are so small that they may be parts of a day, "
                "as a spreadsheet stores a clock's time. If so, format them as h:mm:ss."
            )
        models = layout.marks or self.columns
        if len(models) > 1 or models[0].heading.names_model:
            names = tuple(c.heading.qualifier or c.label for c in models)
            draft.models = () if names == tuple(str(n + 1) for n in range(len(names))) else names

    def of(self, task: str, row: int, factor: Decimal) -> list[int | Decimal]:
        """A task's time in each column, times `factor`. A faulty one is noted, and counts as 0."""
        return [self._time(task, row, column, factor) for column in self.columns]

    def _time(self, task: str, row: int, column: Column, factor: Decimal) -> int | Decimal:
        place, subject = self.table.place(row, column), f"the time of task {task}"
        try:
            value, unit = self._duration(row, column)
            time = self.draft.time(value * factor, place, unit)
        except ValueError as error:
            is_question = isinstance(error, InputError) and isinstance(error.faults[0], Question)
            kind = Question if is_question else Fault
            self.draft.faults.append(kind(f"{subject}: {error}", place))
            return 0
        stated = column.heading.unit
        is_converted = unit not in ("", self.draft.unit) or stated in CLOCKS[1:]
        if value and is_converted and (column, unit) not in self.shown:
            self.shown.add((column, unit))
            text = self.table.cell(row, column).text
            if re.fullmatch("[0-9.,]+", text):
                text += f" {stated if stated in CLOCKS else unit}"
            converted = self.draft.time(value, place, unit)
            self.draft.notices.append(
                f"{place}: {text} is read as {converted} {self.draft.unit}, "
                "and others like it in the same way."
            )
        return time

    def _duration(self, row: int, column: Column) -> tuple[Decimal, str]:
        cell = self.table.cell(row, column)
        if cell.value and cell.merged:
            raise ValueError("the cell is merged with the one above; give each task its own time")
        if cell.hides_seconds and self.is_as_shown:
            cause = "its format h:mm hides its seconds, so it cannot be read as it shows"
            raise ValueError(f"{cause}, like the others; type it anew, or format all as h:mm:ss")
        if not cell.text.strip("-–—"):
            others = (self.table.cell(row, other).text for other in self.columns)
            if any(map(is_duration, others)):  # A model that does without this task.
                if not cell.text and _BLANK_IS_ZERO not in self.draft.understood:
                    self.draft.understood.append(_BLANK_IS_ZERO)
                return Decimal(), ""
            raise ValueError("it is missing; write 0 for a task that takes no time")
        stated = self.table.cell(row, self.layout.unit).text
        if stated and not Notation.unit(stated):
            raise ValueError(f"{stated!r} is not a unit of time")
        if stated in ("m", "M", "H") and Notation.unit(stated) != self.draft.unit:
            raise ValueError(f"{stated!r} is too little to convert it by; write the unit out")
        value, unit = duration(cell, self.notation, Notation.unit(stated) or column.heading.unit)
        if value < 0 and round(value, 12):
            raise ValueError(f"{cell.text} is negative")
        if value and not unit and self.draft.unit and not self.is_headed:
            remedy = f"put its unit in the heading, as in '{column.label} ({self.draft.unit})'"
            raise ValueError(f"{cell.text} has no unit, but other times have; {remedy}")
        return value, unit


def _without_sizes(table: Table, columns: list[Column]) -> list[Column]:
    """The columns of times, where a letter such as the M of `Model B (M)` is part of the name.

    Such a letter is likelier a size than a unit, so it never converts times.
    """
    letters = {column: unit_letter(column.label) for column in columns if column.heading.unit}
    agree = len({column.heading.unit for column in columns}) == 1
    if agree and not any(c.heading.names_model and x in ("M", "H") for c, x in letters.items()):
        return columns
    if all(letter.isupper() for letter in letters.values()):
        return [_as_name(column, letters.get(column, "")) for column in columns]
    if column := next((c for c, x in letters.items() if x not in ("", "s", "S")), None):
        cause = f"the {letters[column]!r} in {column} could be a unit, or part of a model's name"
        remedy = "write the unit out, as in (minutes), or give all these headings the same one"
        raise InputError(Fault(f"{cause}; {remedy}", table.place(table.header, column)))
    return columns


def _as_name(column: Column, letter: str) -> Column:
    name = f"{column.heading.qualifier} {letter}".strip()
    return attrs.evolve(column, heading=column.heading._replace(unit="", qualifier=name))
