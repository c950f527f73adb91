"""The products that a line is timed for: each model and, under an overload, their average."""

import functools
import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import attrs

from talbcore._errors import InputError
from talbcore._model.task import Task
from talbcore._model.time import Time, as_time, plain_number

Exact: TypeAlias = Any
"""A `Time` for a model, and a `Fraction` for the average product. The two do not mix in sums."""

_PERCENTAGE = re.compile(r"(\d{1,4}(?:[.,]\d{1,2})?) ?%")
# A float is taken for the nearest fraction with a denominator up to this, which undoes its noise.
_FINEST = 10**7


@attrs.frozen
class Product:
    model: int | None
    """`None` for the average product."""
    title: str
    """As in "model Tipper", for a message. It is blank where there is only one product."""
    times: Mapping[str, Exact]
    cycles: Fraction | None
    """How many cycle times its work at a station may last; `None` for any number."""
    by_option: dict[str, Mapping[str, Exact]] = attrs.Factory(dict)
    """Where a rule chooses: the times of what each option can do. `times` has the least."""
    unstaffed: dict[str, Exact] = attrs.Factory(dict)
    """Where a rule chooses: the task list's own times."""

    def time_of(self, task: str, choice: str) -> Exact:
        """Without an option that can do the task, the line is invalid but can still be shown."""
        if choice and task in self.by_option.get(choice, ()):
            return self.by_option[choice][task]
        return (self.unstaffed or self.times).get(task, 0)

    def limit(self, cycle_time: Exact) -> Exact:
        if self.cycles is None:
            return math.inf
        return cycle_time if self.cycles == 1 else Fraction(cycle_time) * self.cycles

    def limit_in_words(self, cycle_time: Exact) -> str:
        if self.cycles is None or self.cycles == 1:
            return f"the cycle time {cycle_time}"
        limit, share = as_time(float(self.limit(cycle_time))), as_time(float(100 * self.cycles))
        return f"{limit}, which is {share}% of the cycle time {cycle_time}"

    def cycle_for(self, end: Exact) -> Exact:
        """The shortest cycle time that allows work up to this moment."""
        if self.cycles is None:
            return 0
        return end if self.cycles == 1 else Fraction(end) / self.cycles

    def exact(self, value: float | Decimal) -> Exact:
        return _exact(value, self.model is None) if value else 0


@functools.lru_cache(maxsize=4096)  # Rules give the same few times over and over.
def _exact(value: float | Decimal, is_average: bool) -> Exact:
    return Fraction(value).limit_denominator(_FINEST) if is_average else as_time(value)


def as_overload(value: object) -> str | None:
    """`25%` or `any`, from that text or from a share such as 0.25."""
    if value is None:
        return None
    value = plain_number(value)
    if isinstance(value, int | float | Decimal) and 0 <= value <= 1:
        value = f"{as_time(100 * value)}%"
    text = str(value).strip().lower()
    if match := _PERCENTAGE.fullmatch(text):
        return f"{as_time(match[1].replace(',', '.'))}%"
    if text != "any":
        raise InputError(f"the overload is {value!r}; give a percentage such as 25%, or any")
    return text


def products_of(
    tasks: Sequence[Task], names: Sequence[str], mix: Sequence[Time], overload: str | None
) -> tuple[Product, ...]:
    """The models in their order, and then any average product."""
    count = len(tasks[0].times)
    cycles = None if overload == "any" else 1 + Fraction((overload or "0%")[:-1]) / 100
    titles = [f"model {name}" for name in names or range(1, count + 1)]
    if count == 1:
        titles = ["the product with all options" if overload else ""]
    models = [
        Product(model, title, {task.id: task.times[model] for task in tasks}, cycles)
        for model, title in enumerate(titles)
    ]
    if not overload:
        return tuple(models)
    demands = list(map(Fraction, mix or (1,) * count))
    times = {task.id: _average(task, demands) for task in tasks}
    return (*models, Product(None, "the average product", times, Fraction(1)))


def _average(task: Task, demands: list[Fraction]) -> Fraction:
    rates = task.rates * (len(demands) // len(task.rates)) if task.rates else (1,) * len(demands)
    rows = zip(demands, task.times, rates, strict=True)
    work = sum(demand * Fraction(time) * Fraction(rate) for demand, time, rate in rows)
    return Fraction(work) / sum(demands)
