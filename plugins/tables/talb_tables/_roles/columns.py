"""Decides which column of the task table holds what, or says which flag would."""

from collections.abc import Iterable
from string import digits

import attrs

from talb_tables._cells.headings import split_unit
from talb_tables._cells.sheets import Cell, References, is_code, is_duration, letter
from talb_tables._cells.sides import side_word, side_words
from talb_tables._cells.words import NOT_TASK_TIME, ROLES, fold
from talb_tables._questions import QuestionError, as_flag
from talb_tables._roles.models import is_ticked
from talb_tables._table.tables import ARC_ROLES, IDS, TIMES, Column, Table, mentions
from talbcore import InputError, Notation


@attrs.frozen
class Layout:
    id: Column | None
    name: Column | None
    times: list[Column]
    unit: Column | None
    side: Column | None
    links: list[Column]
    marks: list[Column]
    """One for each model, if they share a single column of times."""

    @property
    def used(self) -> list[Column]:
        columns = (self.id, self.name, *self.times, self.unit, self.side, *self.links, *self.marks)
        return [column for column in columns if column]


def lay_out(table: Table, cited: list[Cell], models: set[str]) -> Layout:
    """Chooses the columns for the tasks' ids, names, times, sides and links.

    `cited` are cells elsewhere that list tasks; `models` are names known to be models.
    """
    links, times = link_columns(table), _times(table, models)
    if times[1:] and table.having("mark"):
        raise ambiguous(table, "time", times)
    cited = cited + mentions(table, [role for role in ROLES if role != "fixed"])
    key = id_column(table, cited) if table.having(*IDS) else None
    ids = table.texts(key)
    codes = sum(map(is_code, ids))
    is_repeated = len(set(ids)) < len(ids) and 2 * codes < len(ids)
    # Where nothing refers to the tasks, two may both be called Walk.
    table.is_numbered |= not ids or (is_repeated and not cited)
    name = _name(table, None if table.is_numbered else key)
    key = name if table.is_numbered else key
    unit = next((c for c in table.having("unit") if any(map(Notation.unit, table.texts(c)))), None)
    return Layout(key, name, times, unit, side_column(table), links, table.having("mark"))


def _told(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.named_as] or columns


def ambiguous(table: Table, role: str, columns: list[Column]) -> InputError:
    is_lettered = not table.sheet.is_turned
    listed = (
        f"{c} (column {letter(c.index)})" if c.label and is_lettered else str(c) for c in columns
    )
    cause = f"the task {role}s could be in {' or '.join(listed)}"
    option, prefix, across = "column", f"{role}=", []
    if role == "time":
        option, prefix, across = "time_column", "", _figures_across(table)
        cause += ", or in several if each is a model's"
    if across:
        cause += f", or in the rows {', '.join(map(repr, across))} if the tasks run across"
    values = [prefix + table.flag_for(column) for column in columns]
    if all(column.named_as for column in columns):  # One more flag would not help.
        flags = " or ".join(as_flag(option, value) for value in values)
        return table.error(f"{cause}, as --column names each; give only {flags}")
    return QuestionError(cause, table.place(table.header), option, values + across)


def _figures_across(table: Table) -> list[str]:
    """The rows' labels in a bare grid of figures that is wider than long: it may be on its side."""
    first, *rest = table.columns
    is_grid = all(column.is_inferred and column.role == "time" for column in rest)
    is_wide = len(rest) > len(table.rows) and not (table.sheet.is_turned or table.is_numeric(first))
    return table.texts(first) if is_grid and is_wide else []


def link_columns(table: Table, roles: Iterable[str] = ROLES) -> list[Column]:
    """The columns with these roles, and those without a heading that their lists run on into."""
    links = table.having(*roles)
    width = max((len(table.sheet.rows[row]) for row in table.rows), default=0)
    labelled = {column.index for column in table.columns if column.label or column.role}
    timed = {column.index for column in table.having(*TIMES)}
    for column in [column for column in links if column.role in ARC_ROLES]:
        # Straight after a time, the extra field may as well be the decimals of that time.
        if table.sheet.delimiter == "," and column.index - 1 in timed:
            continue
        for index in range(column.index + 1, width):
            more = attrs.evolve(column, index=index, label="")
            filled = [row for row in table.rows if table.cell(row, more).text]
            follows = all(table.sheet.cell(row, index - 1).text for row in filled)
            if (
                index in labelled
                or table.cell(table.header, more).text
                or not filled
                or not follows
            ):
                break
            links.append(more)
    return links


def id_column(table: Table, mentions: list[Cell]) -> Column:
    """The column of ids: the one that lists of tasks refer to, else the one headed most like it."""
    columns = [column for column in table.having("id") if column.named_as] or table.having(*IDS)
    if len(columns) == 1:
        return columns[0]

    def merit(column: Column) -> tuple[int, bool, bool, int]:
        texts = table.texts(column)
        is_filled, is_distinct = 3 * len(texts) > len(table.rows), len({*texts}) > len(texts) * 0.9
        hits = sum(map(References(texts).resolves, mentions))
        return hits, is_filled, is_distinct, -IDS.index(column.role)

    merits = {column: merit(column) for column in columns}
    best = max(columns, key=merits.__getitem__)
    rivals = [c for c in columns if merits[c][:3] == merits[best][:3] and merits[c][0]]
    rows = [row for row in table.rows if all(table.cell(row, c).text for c in rivals)]
    if any(len({table.cell(row, c).text for c in rivals}) > 1 for row in rows):
        raise ambiguous(table, "id", rivals)
    return best


def _name(table: Table, key: Column | None) -> Column | None:
    columns = _told(table.having("name")) + table.having("task")
    return next((c for c in columns if c != key and "".join(table.texts(c)).strip(digits)), None)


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
    if any(c.role == "time" and not c.heading.names_model for c in filled):
        filled = [c for c in filled if not (c.heading.names_model and is_ticked(table, c))]
    # A cycle time that is the same in every row is the line's; one that varies is the task's.
    varied = [column for column in filled if len(set(table.texts(column))) > 1]
    likely = [c for c in filled if c.role == "time" or (c.role == "cycle" and c in varied)]
    headed = [column for column in table.having("time") if table.texts(column)]
    columns = likely or headed[:1] or filled or table.having(*TIMES)[:1]
    names = {column.heading.qualifier: column.heading.names_model for column in columns}
    are_models = len(names) == len(columns) and all(
        says_so or fold(name) in models or (len(name) == 1 and name.isalpha())
        for name, says_so in names.items()
    )
    # The times may as well stand under a heading that we do not know.
    unknown = [c for c in table.having("") if not NOT_TASK_TIME.search(fold(c.label))]
    named = [c for c in unknown if fold(split_unit(c.label)[0]) in models and table.is_numeric(c)]
    if (len(columns) > 1 and not are_models) or (len(columns) == 1 and named[1:]):
        raise ambiguous(table, "time", [*columns, *filter(table.is_numeric, unknown)])
    if not filled and not headed and (others := [*filter(table.is_numeric, unknown)]):
        cause = f"{columns[0]} is empty, but the times may be in {' or '.join(map(str, others))}"
        flags = map(table.flag_for, others)
        raise QuestionError(cause, table.place(table.header), "time_column", flags)
    return columns


def _sides_in(table: Table, column: Column) -> list[str | None]:
    words = side_words(texts := table.texts(column)[:500])
    return [words.get(side_word(text)) for text in texts]


def side_column(table: Table) -> Column | None:
    columns = [column for column in _told(table.having("side")) if table.texts(column)]
    if len(columns) > 1:
        columns = [c for c in columns if set(_sides_in(table, c)) != {None}] or columns
    if not columns:  # Under a heading that we do not know, the values may still be plain.
        for column in table.having(""):
            sides = _sides_in(table, column)
            is_plain = set(table.texts(column)) in ({"L", "E"}, {"R", "E"})
            if is_plain or ({"L", "R"} <= set(sides) and sides.count(None) <= len(sides) // 10):
                columns.append(column)
    if len(columns) > 1:
        raise ambiguous(table, "side", columns)
    return next(iter(columns or table.having("side")), None)
