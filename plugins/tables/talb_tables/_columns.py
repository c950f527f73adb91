"""Decides which column of the task table holds what, or says which flag would."""

import attrs

from talb_tables._cells import Cell, References, is_duration, letter
from talb_tables._tables import IDS, TIMES, Column, Table
from talb_tables._words import ROLES, fold, side_of, side_words
from talbcore import InputError, Notation


@attrs.frozen
class Layout:
    id: Column
    name: Column | None
    times: list[Column]
    unit: Column | None
    side: Column | None
    links: list[Column]

    @property
    def used(self) -> list[Column]:
        columns = (self.id, self.name, *self.times, self.unit, self.side, *self.links)
        return [column for column in columns if column]


def lay_out(table: Table, mentions: list[Cell], models: set[str]) -> Layout:
    """`mentions` are cells elsewhere that list tasks; `models` are names known to be models."""
    links = link_columns(table)
    times = _times(table, models)
    mentions = mentions + [
        table.cell(row, column)
        for column in links
        for row in table.rows[:500]
        if column.heading.role != "fixed"
    ]
    key = id_column(table, mentions)
    unit = next((c for c in table.having("unit") if any(map(Notation.unit, table.texts(c)))), None)
    return Layout(key, _name(table, key), times, unit, side_column(table), links)


def _told(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.named_as] or columns


def _ambiguous(table: Table, what: str, columns: list[Column], remedy: str) -> InputError:
    listed = " or ".join(f"{column} (column {letter(column.index)})" for column in columns)
    return table.error(f"{what} could be in {listed}. {remedy}")


def link_columns(table: Table) -> list[Column]:
    """With the columns without a heading that a list of tasks runs on into."""
    links = table.having(*ROLES)
    width = max((len(table.sheet.rows[row]) for row in table.rows), default=0)
    labelled = {column.index for column in table.columns if column.label}
    for column in table.having("predecessors", "successors"):
        # Straight after a time, the extra field may as well be the decimals of that time.
        if table.sheet.delimiter == "," and column.index - 1 in {
            time.index for time in table.having(*TIMES)
        }:
            continue
        for index in range(column.index + 1, width):
            more = attrs.evolve(column, index=index, label="")
            filled = [row for row in table.rows if table.cell(row, more).text]
            follows = all(table.sheet.cell(row, index - 1).text for row in filled)
            if index in labelled or not filled or not follows:
                break
            links.append(more)
    return links


def id_column(table: Table, mentions: list[Cell]) -> Column:
    """The one that the lists of tasks refer to, else the one headed most like an id."""
    columns = [column for column in table.having("id") if column.named_as] or table.having(*IDS)
    if len(columns) == 1:
        return columns[0]

    def merit(column: Column) -> tuple[int, bool, bool, int]:
        texts = table.texts(column)
        references = References(texts)
        return (
            sum(map(references.resolves, mentions)),
            len(texts) > len(table.rows) / 3,
            len(set(texts)) > len(texts) * 0.9,
            -IDS.index(column.heading.role),
        )

    merits = {column: merit(column) for column in columns}
    best = max(columns, key=merits.__getitem__)
    rivals = [c for c in columns if merits[c][:3] == merits[best][:3] and merits[c][0]]
    rows = [row for row in table.rows if all(table.cell(row, c).text for c in rivals)]
    if any(len({table.cell(row, c).text for c in rivals}) > 1 for row in rows):
        raise _ambiguous(table, "the task ids", rivals, "Choose with --column id=HEADING.")
    return best


def _name(table: Table, key: Column) -> Column | None:
    worded = [
        column
        for column in _told(table.having("name")) + table.having("task")
        if column != key and not all(text.isdigit() for text in table.texts(column))
    ]
    return worded[0] if worded else None


def _times(table: Table, models: set[str]) -> list[Column]:
    if told := [column for column in table.having("time") if column.named_as]:
        return told
    filled = [
        column
        for column in table.having(*TIMES)
        if any(map(is_duration, table.texts(column)))
        or (column.heading.names_model and table.texts(column))
        or any(table.cell(row, column).fault for row in table.rows)
    ]
    # A cycle time that is the same in every row is the line's; one that varies is the task's.
    likely = [
        column
        for column in filled
        if column.heading.role == "time"
        or (column.heading.role == "cycle" and len(set(table.texts(column))) > 1)
    ]
    headed = [column for column in table.having("time") if table.texts(column)]
    columns = likely or headed[:1] or filled or table.having(*TIMES)[:1]
    names = [column.heading.qualifier for column in columns]
    are_models = len(set(names)) == len(names) and all(
        column.heading.names_model or fold(name) in models or (len(name) == 1 and name.isalpha())
        for column, name in zip(columns, names, strict=True)
    )
    if len(columns) > 1 and not are_models:
        remedy = "Choose with --time-column HEADING; repeat it if each is the time of one model."
        raise _ambiguous(table, "the task times", columns, remedy)
    return columns


def _sides_in(table: Table, column: Column) -> list[str]:
    """Each filled cell's side, or `?`."""
    texts = table.texts(column)
    words, sides = side_words(texts), []
    for text in texts:
        try:
            sides.append(side_of(text, words))
        except ValueError:
            sides.append("?")
    return sides


def side_column(table: Table) -> Column | None:
    columns = [column for column in _told(table.having("side")) if table.texts(column)]
    if len(columns) > 1:
        columns = [c for c in columns if set(_sides_in(table, c)) != {"?"}] or columns
    if not columns:  # Under a heading that we do not know, the values may still be plain.
        for column in table.having(""):
            sides = _sides_in(table, column)
            if {"L", "R"} <= set(sides) and sides.count("?") <= len(sides) // 10:
                columns.append(column)
    if len(columns) > 1:
        raise _ambiguous(table, "the sides", columns, "Choose with --column side=HEADING.")
    return next(iter(columns or table.having("side")), None)
