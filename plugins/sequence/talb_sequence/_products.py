"""From a day's orders to its products: one for each unit, with the tasks that it goes without."""

import math
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import attrs
import numpy as np

import talbcore
from talbcore import Fault, InputError, Problem, Task

UNIT, DRAWN = "Unit of order", "Drawn tasks"
"""Columns of a written sequence, by which it can be read again as the very same day."""

MAX_PRODUCTS = 50_000
MAX_PRODUCTS_TIMES_TASKS = 50_000_000
"""The search remembers when each task ends on each product, which then takes 400 MB."""


def _labels(labels: str | Sequence[str]) -> tuple[str, ...]:
    return (labels,) if isinstance(labels, str) else tuple(map(str, labels))


@attrs.frozen
class Order:
    """One row of a day's orders."""

    model: str = attrs.field(default="", converter=str)
    """Its name, or its number from 1 if the models have no names. A single model needs neither."""
    id: str | int | None = None
    """Without one, an order goes by its number in the list, from 1."""
    options: tuple[str, ...] = attrs.field(default=(), converter=_labels)
    """Labels from the task table's column Option."""
    quantity: int = 1
    cells: Mapping[str, str] = attrs.field(factory=dict, kw_only=True, hash=False, repr=False)
    """The whole row by its headings, to be handed on."""
    headings: Mapping[str, str] = attrs.field(factory=dict, kw_only=True, hash=False, repr=False)
    """What `cells` calls the Order id and the Quantity, if it has them."""
    place: str = attrs.field(default="", kw_only=True, repr=False)
    """Where it stands in its file, for an error."""


class Product(NamedTuple):
    """One unit of an order."""

    order: Order
    model: int
    without: frozenset[str]
    """The tasks of its model that it does not get."""
    drawn: tuple[str, ...] = ()
    """The tasks that it gets by the luck of the seed."""


def model_names(problem: Problem) -> list[str]:
    return list(problem.models or map(str, range(1, problem.model_count + 1)))


def option_labels(problem: Problem) -> dict[str, str]:
    """By task: its label under Option, if it has one."""
    return {
        task.id: str(cell)
        for task in problem.tasks
        for heading, cell in task.data.items()
        if folded(heading) in ("option", "options")
    }


def folded(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def drawn_task_count(problem: Problem) -> int:
    labels = option_labels(problem)
    return sum(
        any(0 < r < 1 for r in task.rates) for task in problem.tasks if task.id not in labels
    )


def products_of(
    problem: Problem, orders: Sequence[Order], rng: np.random.Generator
) -> list[Product]:
    """In the order given. Take rates are drawn for the tasks that have no label under Option."""
    models = {folded(name): number for number, name in enumerate(model_names(problem))}
    if problem.model_count == 1:
        models[""] = 0
    labels = option_labels(problem)
    if faults := list(_faults(problem, orders, models)):
        raise InputError(*faults)
    _check_size(problem, sum(order.quantity for order in orders))
    rated = [task for task in problem.tasks if task.rates and task.id not in labels]
    rates = [[_rate(task, model) for task in rated] for model in range(problem.model_count)]
    products = []
    for number, order in enumerate(orders, 1):
        if order.id is None:
            order = attrs.evolve(order, id=number)
        model, listed = models[folded(order.model)], set(map(folded, order.options))
        unlisted = frozenset(task for task, label in labels.items() if folded(label) not in listed)
        for _ in range(order.quantity):
            without, drawn = [], []
            draws = rng.random(len(rated)).tolist()
            if DRAWN in order.cells:
                earlier = order.cells[DRAWN].split("; ")
                draws = [0.0 if task.id in earlier else math.nextafter(1, 0) for task in rated]
            for task, rate, draw in zip(rated, rates[model], draws, strict=True):
                if draw >= rate:
                    without.append(task.id)
                elif rate < 1 and task.times[model]:
                    drawn.append(task.id)
            products.append(Product(order, model, unlisted.union(without), tuple(drawn)))
    return products


def orders_by_demand(problem: Problem, units: int, rng: np.random.Generator) -> list[Order]:
    """Each model's share of the units, spread evenly, with options drawn by their take rates."""
    _check_size(problem, units)
    exact = [share * units for share in problem.shares]
    counts = list(map(int, exact))
    by_remainder = sorted(range(len(counts)), key=lambda model: counts[model] - exact[model])
    for model in by_remainder[: units - sum(counts)]:
        counts[model] += 1
    models = [model for model, count in enumerate(counts) for _ in range(count)]

    labels, options = option_labels(problem), dict[str, list[Task]]()
    for task in problem.tasks:
        if task.id in labels:
            options.setdefault(folded(labels[task.id]), []).append(task)
    names, orders = model_names(problem), []
    for model in (models[index] for index in spread_evenly(models)):
        # An option's take rate need be written beside only one of its tasks.
        listed = [
            labels[tasks[0].id]
            for tasks in options.values()
            if rng.random() < min((_rate(t, model) for t in tasks if t.times[model]), default=0)
        ]
        orders.append(Order(names[model], options=listed))
    return orders


def spread_evenly(kinds: Sequence[Hashable]) -> list[int]:
    """The positions in `kinds`, in an order that has each kind at equal intervals."""
    counts, seen, due = Counter(kinds), Counter[Hashable](), []
    for kind in kinds:
        due.append((seen[kind] + 0.5) / counts[kind])
        seen[kind] += 1
    return sorted(range(len(kinds)), key=due.__getitem__)


def _rate(task: Task, model: int) -> float:
    rate: int | Decimal = task.rates[model % len(task.rates)] if task.rates else 1
    return float(rate)


def _check_size(problem: Problem, count: int) -> None:
    most = min(MAX_PRODUCTS, MAX_PRODUCTS_TIMES_TASKS // len(problem.tasks))
    if count > most:
        raise InputError(f"there are {count:,} units, and on this line talb takes up to {most:,}")


def _faults(problem: Problem, orders: Sequence[Order], models: dict[str, int]) -> Iterator[Fault]:
    if not orders:
        yield Fault("there are no orders")
    options = {folded(label): label for label in option_labels(problem).values()}
    known_models = f"the line builds {', '.join(model_names(problem))}"
    known_options = f"the tasks' column Option has {', '.join(options.values())}"
    if not options:
        known_options = "no task has a label in a column Option"
    first_places: dict[str, str] = {}
    for number, order in enumerate(orders, 1):
        place = order.place or f"order {number}"
        if folded(order.model) not in models:
            cause = f"the model {order.model!r} is unknown" if order.model else "it has no model"
            yield Fault(f"{cause}; {known_models}", place)
        for option in order.options:
            if folded(option) not in options:
                yield Fault(f"the option {option!r} is unknown; {known_options}", place)
        if not isinstance(order.quantity, int | np.integer) or order.quantity < 1:
            yield Fault(f"the quantity {order.quantity} is no whole number of 1 or more", place)
        name = talbcore.cleaned(str(number if order.id is None else order.id))
        if unit := order.cells.get(UNIT):
            name += f" (unit {unit})"
        if name in first_places:
            yield Fault(f"the order id {name} is repeated from {first_places[name]}", place)
        first_places.setdefault(name, place.rpartition(", ")[2])
