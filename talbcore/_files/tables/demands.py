"""The demand for each model: from a row under the times, or from a table of models."""

from decimal import Decimal

from talbcore._files.draft import Draft, Fact
from talbcore._files.quantities import Notation, Quantity
from talbcore._files.tables.facts import count_of
from talbcore._files.tables.finding import Column, Table
from talbcore._files.tables.headings import heading
from talbcore._files.tables.vocabulary import PERIODS, TOTAL, fold
from talbcore._model.time import as_time


def model_name(text: str) -> str:
    """`Model A` and `a` are one model."""
    return fold(heading(text).qualifier if heading(text).names_model else text)


def model_names(table: Table) -> list[str]:
    return table.texts(table.having("model")[0]) if table.kind == "models" else []


def read_demand_row(
    table: Table, row: int, columns: list[Column], notation: Notation, draft: Draft
) -> None:
    label = " ".join(cell.text for cell in table.sheet.rows[row])
    _store(table, [(row, column) for column in columns], label, notation, draft)


def read_model_table(table: Table, notation: Notation, draft: Draft) -> None:
    model, demand = table.having("model")[0], (table.having("demand") or table.having("share"))[0]
    count = len(draft.tasks[0].times) if draft.tasks else 0
    names = draft.models or tuple(str(number + 1) for number in range(count))
    rows: dict[str, int] = {}
    for row in table.rows:
        text = table.cell(row, model).text
        name = next((n for n in names if fold(n) in (fold(text), model_name(text))), None)
        if name is not None and rows.setdefault(name, row) != row:
            draft.fault(table.place(row, model), f"model {name} is already in row {rows[name]}")
        is_listed = row - 1 in (table.header, *rows.values()) and table.cell(row, demand).text
        if name is None and text and is_listed and not TOTAL.match(fold(text)):
            cause = f"no column holds the times of model {text!r}"
            draft.fault(table.place(row, model), f"{cause}; name each with --time-column")
    if missing := [name for name in names if name not in rows]:
        draft.fault(table.place(table.header), f"no demand is given for {', '.join(missing)}")
    else:
        label = demand.label if demand.heading.role == "demand" else "%"
        _store(table, [(rows[name], demand) for name in names], label, notation, draft)


def _store(
    table: Table, cells: list[tuple[int, Column]], label: str, notation: Notation, draft: Draft
) -> None:
    demands = []
    for row, column in cells:
        with draft.at(table.place(row, column), "the demand"):
            demands.append(as_time(count_of(table.cell(row, column), notation)))
    if not cells or len(demands) < len(cells):
        return
    place = table.place(cells[0][0])
    if draft.demands not in ((), tuple(demands)):
        draft.fault(place, f"these demands differ from those at {draft.places['demands',]}")
    draft.demands, draft.places["demands",] = tuple(demands), place
    draft.understood.append(f"demands {' : '.join(map(str, demands))}")
    # Shares weigh the models, but do not say how many units the line must make.
    if "%" not in label and all(isinstance(demand, int) for demand in demands):
        period = next((p for p, words in PERIODS.items() if words & set(fold(label).split())), "")
        draft.facts["demand"].append(Fact(Quantity(Decimal(sum(demands))), place, period))
