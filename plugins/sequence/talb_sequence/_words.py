"""The sentences and tables that the terminal, the page and the workbook share."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import talbcore
from talb_sequence._products import DRAWN, UNIT, Order, drawn_task_count, model_names
from talb_sequence._report import BuildSequence
from talb_sequence._stops import LONGEST_RUN, Cause

Value: TypeAlias = str | int | float
POSITION, STOP_TIME, STOPPED_AT = "Build position", "Stop time", "Stopped at"
_MANY = f"{LONGEST_RUN}+"


class Table(NamedTuple):
    title: str
    note: str
    headings: list[str]
    rows: list[list[Value]]


def figure(value: Value) -> str:
    if isinstance(value, str):
        return value
    if 0 < value < 1:
        return f"{value:.2g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def are_figures(column: Iterable[Value]) -> bool:
    return any(not isinstance(value, str) or value == _MANY for value in column)


def with_unit(day: BuildSequence, time: float) -> str:
    return f"{figure(time)} {day.problem.unit}".strip()


def setting(day: BuildSequence) -> str:
    cycle_time = with_unit(day, float(day.plan.cycle_time))
    units = talbcore.counted(len(day.products), "unit")
    return f"{units}, cycle time {cycle_time}, window {figure(100 * day.window)}%"


def verdict(day: BuildSequence) -> str:
    """What happens, and no more than is proven of it."""
    subject = "In the given order" if day.as_given else "In this sequence"
    if not day.stops:
        text = f"{subject} the line never stops."
    else:
        text = (
            f"{subject} the line has {talbcore.counted(len(day.stops), 'stop')} and stands for "
            f"{with_unit(day, day.stop_time)}, which costs {day.lost_units:,.2f} units of output."
        )
    if day.as_given:
        return text
    others = "sequence"
    if day.max_shift is not None:
        others += f" within {talbcore.counted(day.max_shift, 'place')} of the given order"
    if day.is_optimal:
        return f"{text} No {others} is better."
    if day.stops:
        return f"{text} It is the best that was found, and a better one may exist."
    return f"{text} One with less drift may exist."


def comparison(day: BuildSequence) -> Table:
    rows: list[tuple[str, float, Value]] = [("As given", day.given_stop_time, day.given_stops)]
    if not day.as_given:
        rows.insert(0, ("Proposed", day.stop_time, len(day.stops)))
    if day.random_stop_time is not None:
        rows.append((f"Mean of {day.random_orders} random orders", day.random_stop_time, ""))
    cycle_time = float(day.plan.cycle_time)
    return Table(
        "Stop time",
        "",
        ["Order", _timed(day, "Stop time"), "Units lost", "Stops"],
        [[name, time, round(time / cycle_time, 2), stops] for name, time, stops in rows],
    )


def stations(day: BuildSequence) -> Table:
    rows: list[list[Value]] = []
    for bottleneck in day.bottlenecks:
        models, count = bottleneck.after[0]
        bears = [_MANY if n is None else n for n in bottleneck.bears.values()]
        after = f"{' after '.join(reversed(models))} ({count})"
        rows.append([bottleneck.station, bottleneck.stops, bottleneck.time, after, *bears])
    names = (name if day.problem.models else f"Model {name}" for name in model_names(day.problem))
    return Table(
        "Stations that stop the line",
        "Under each model: how many in a row, with every option, the station bears without a stop.",
        ["Station", "Stops", _timed(day, "Late by"), "Most often on", *names],
        rows,
    )


def stops(day: BuildSequence) -> Table:
    names, rows = model_names(day.problem), list[list[Value]]()
    for stop in day.stops:
        position = stop.causes[0].position
        product, ahead = day.products[position], day.products[max(0, position - 2) : position]
        own = [cause.station for cause in stop.causes if cause.position == position]
        rows.append(
            [
                *(stop.start, stop.time, ", ".join(own), position + 1),
                *(str(product.order.id), names[product.model]),
                ", ".join(names[other.model] for other in ahead),
                ", ".join(cause.station for cause in stop.causes if cause.position != position),
            ]
        )
    headings = [_timed(day, "From"), _timed(day, "For"), "Station", POSITION, "Order", "Model"]
    return Table("Stops", "", [*headings, "After", "Also late"], rows)


def units(day: BuildSequence) -> Table:
    """A row for each unit, which can be handed on, or read again as orders."""
    causes: dict[int, list[Cause]] = defaultdict(list)
    for stop in day.stops:
        causes[stop.causes[0].position].append(stop.causes[0])
    seen, rows = Counter[object](), list[dict[str, Value]]()
    has_draws = drawn_task_count(day.problem) > 0
    has_quantities = any(product.order.quantity > 1 for product in day.products)
    for position, product in enumerate(day.products):
        order = product.order
        seen[order.id] += 1
        row: dict[str, Value] = {POSITION: 0, **_own_cells(order)}
        if has_quantities:
            row[UNIT] = f"{seen[order.id]} of {order.quantity}"
        if has_draws:
            row[DRAWN] = "; ".join(product.drawn)
        row[POSITION] = position + 1
        row[STOP_TIME] = round(sum(cause.time for cause in causes[position]), 6) or ""
        row[STOPPED_AT] = ", ".join(cause.station for cause in causes[position])
        rows.append(row)
    headings = list(max(rows, key=len) | {heading: "" for row in rows for heading in row})
    return Table("Sequence", "", headings, [[row.get(h, "") for h in headings] for row in rows])


def _own_cells(order: Order) -> dict[str, str]:
    """For one unit of the order, and with its id even if its row had none."""
    cells = dict(order.cells)
    if not cells:
        cells["Model"] = order.model
        if order.options:
            cells["Options"] = "; ".join(order.options)
    if quantity := order.headings.get("Quantity"):
        cells[quantity] = "1"
    name = order.headings.get("Order id", "Order id")
    return {name: "", **cells} | {name: str(order.id)}


def _timed(day: BuildSequence, heading: str) -> str:
    return f"{heading} ({day.problem.unit})" if day.problem.unit else heading
