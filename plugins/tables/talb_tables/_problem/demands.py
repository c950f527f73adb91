"""Reads the demand for each model: from a row under the tasks, or from a list of the models."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal

from talb_tables._cells.amounts import amount, is_figure, is_percent
from talb_tables._cells.headings import model_name
from talb_tables._cells.sheets import letter
from talb_tables._cells.words import TOTAL, fold
from talb_tables._problem.figures import period_in
from talb_tables._questions import Question, QuestionError
from talb_tables._table.tables import AMOUNTS, TIMES, Column, Table
from talbcore import Draft, InputError


def model_names(draft: Draft) -> tuple[str, ...]:
    count = len(draft.tasks[0].times) if draft.tasks else 0
    return draft.models or tuple(str(number + 1) for number in range(count))


def read_lists(lists: list[Table], told: str, ignored: Sequence[str], draft: Draft) -> list[Table]:
    """Uses or asks about each list. `told` is a heading that a flag names. Returns those used."""
    if told == "none":
        return []
    columns = [
        (table, column)
        for table in lists
        for column in table.columns
        if column.role not in ("model", "ignore", *TIMES)
        and fold(column.label) not in map(fold, ignored)
        if column.role in AMOUNTS or any(is_figure(table.cell(row, column)) for row in table.rows)
    ]
    if told:
        names = _distinct_names(columns)
        chosen = [each for each in columns if fold(told) == fold(names[each])][:1]
        chosen = chosen or [each for each in columns if fold(told) == fold(_name(*each))][:1]
        if not chosen:
            cause = f"no list of the models has a column {told!r}"
            if names:
                cause += f"; give {' or '.join(map(repr, names.values()))}"
            raise draft.error(cause)
    else:
        chosen = [(table, column) for table in lists for column in _surest(table, columns)]
    is_given = _is_mix_given(draft)
    if len({table for table, _ in chosen}) < len(chosen) and len({*map(_mix, chosen)}) > 1:
        if not is_given:
            raise _question(chosen, columns)
        return []
    if columns and not (chosen or draft.demands or is_given):
        raise _question(columns, columns)
    for table, column in dict(reversed(chosen)).items():
        _read_list(table, column, draft)
    return [table for table, _ in chosen]


def _is_mix_given(draft: Draft) -> bool:
    demand = draft.given.get("demand")
    return isinstance(demand, Mapping | list | tuple) and len(demand) > 1


def _surest(table: Table, columns: list[tuple[Table, Column]]) -> list[Column]:
    by_role = ([c for t, c in columns if t is table and c.role == role] for role in AMOUNTS)
    return next(filter(None, by_role), [])


def _mix(chosen: tuple[Table, Column]) -> tuple[Decimal, ...]:
    """A column's demands relative to the largest, so that those per shift and per day are equal."""
    table, column = chosen
    try:
        values = [amount(table.cell(row, column), table.sheet.notation) for row in table.rows[:99]]
        return tuple(round(value / max(values), 3) for value in values)
    except (ValueError, ArithmeticError):
        return (Decimal(column.index),)


def _name(table: Table, column: Column) -> str:
    if column.label and sum(c.label == column.label for c in table.columns) == 1:
        return column.label
    return str(column.index + 1) if table.sheet.is_turned else letter(column.index)


def _distinct_names(columns: list[tuple[Table, Column]]) -> dict[tuple[Table, Column], str]:
    """A name for each column: its heading or letter, else its sheet, else a cell as in `Mix!B2`."""
    choices = {
        (t, c): (
            _name(t, c),
            t.sheet.name,
            f"{t.sheet.name}!{letter(c.index)}{t.header + 1}".lstrip("!"),
        )
        for t, c in columns
    }
    uses = Counter(fold(name) for names in choices.values() for name in names)
    return {
        each: next((name for name in names if name and uses[fold(name)] == 1), names[0])
        for each, names in choices.items()
    }


def _question(
    asked: list[tuple[Table, Column]], columns: list[tuple[Table, Column]]
) -> QuestionError:
    (table, column), names = asked[0], _distinct_names(columns)
    cause = "the models are listed here, and their demands could be under "
    cause += " or ".join(repr(names[each]) for each in asked)
    values = [*(f"demand={names[each]}" for each in asked), "demand=none"]
    return QuestionError(
        cause, table.place(table.header or table.rows[0], column), "column", values
    )


def _read_list(table: Table, demand: Column, draft: Draft) -> None:
    model, names = table.having("model")[0], model_names(draft)
    rows: dict[str, int] = {}
    unknown = []
    for row in table.rows:
        text = table.cell(row, model).text
        name = next((n for n in names if fold(n) in (fold(text), model_name(text))), None)
        if name is not None and rows.setdefault(name, row) != row:
            draft.fault(table.place(row, model), f"model {name} is already in row {rows[name]}")
        is_listed = row - 1 in (table.header, *rows.values()) and table.cell(row, demand).text
        if name is None and text and is_listed and not TOTAL.match(fold(text)):
            cause = f"no column holds the times of model {text!r}; name each with --time-column"
            unknown.append(Question(cause, table.place(row, model)))
    if unknown:  # Times that seem to be missing would only follow from this.
        raise InputError(*unknown)
    if missing := [name for name in names if name not in rows]:
        draft.fault(table.place(table.header), f"no demand is given for {', '.join(missing)}")
    else:
        label = "%" if demand.role in AMOUNTS[1:] else demand.label
        read_demands(table, [(rows[name], demand) for name in names], label, draft)


def read_demands(table: Table, at: list[tuple[int, Column]], label: str, draft: Draft) -> None:
    """Adds the demands to the draft.

    `at` are the cells, one for each model, and `label` is what stands beside or above them.
    """
    demands, cells = [], [table.cell(row, column) for row, column in at]
    for cell, (row, column) in zip(cells, at, strict=True):
        with draft.at(table.place(row, column), "the demand"):
            demands.append(draft.time(amount(cell, table.sheet.notation), table.place(row)))
    if not at or len(demands) < len(at):
        return
    place = table.place(at[0][0])
    if len({is_percent(c) for c, demand in zip(cells, demands, strict=True) if demand}) > 1:
        draft.fault(place, "some demands are percentages and some are not; write them all alike")
    if draft.demands not in ((), tuple(demands)):
        draft.fault(place, f"these demands differ from those at {draft.places['demands',]}")
    draft.demands, draft.places["demands",] = tuple(demands), place
    mix = "from --demand" if _is_mix_given(draft) else " : ".join(map(str, demands))
    draft.understood.append(f"demands {mix}")
    # Shares weigh the models, but do not say how many units the line must make.
    are_shares = "%" in label or any(map(is_percent, cells)) or sum(demands) == 1
    if not are_shares and all(isinstance(demand, int) for demand in demands):
        draft.state("demand", sum(demands), place, period=period_in(f"{label} {cells[0].suffix}"))
