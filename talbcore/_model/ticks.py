"""Chooses the tick: the unit of time in which solvers count, so that all their sums are whole.

The coarser the tick, the stronger the bounds and the faster the search. So it is the greatest
common divisor of all the times that a station's work can be made of.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, cast

from talbcore._errors import blaming
from talbcore._model.products import Exact, Product
from talbcore._model.statement import Statement
from talbcore._model.time import DECIMALS, as_time
from talbcore._model.validation import MAX_TICKS
from talbcore._protocols.component import offers
from talbcore._protocols.problem import Rule

# The kernels are fastest while the sum of all times fits 30 bits. A bit is left for rounding up.
_FAST_TICKS = 2**29
# For a rule that adds time and does not say in what steps: two more decimals than the tasks have.
_UNSTATED_STEP = Fraction(1, 100)


def limited(problem: Statement) -> list[tuple[Product, Fraction]]:
    """The products that must fit the cycle, each with the number of cycles that it may last."""
    return [(product, product.cycles) for product in problem._products if product.cycles]


def tick_of(problem: Statement) -> tuple[Fraction, bool]:
    """The tick, and whether each task's time is a whole number of ticks."""
    products, setups = limited(problem), problem.setups._times if problem.setups else ()
    work = sum(Fraction(_most_work(product)) / cycles for product, cycles in products)
    tick = _divisor(_divisor({*_times(product), *setups}) / cycles for product, cycles in products)
    if max(work, Fraction(problem.cycle_time or 0)) / tick > MAX_TICKS:
        # Awkward demands and take rates can need more digits than solvers have.
        longest = max(work / _FAST_TICKS, Fraction(problem.cycle_time or 0) / MAX_TICKS)
        return Fraction(10) ** math.ceil(math.log10(longest)), False
    for steps in _steps_for_rules(problem):
        options = (_divisor([tick, *(step / cycles for _, cycles in products)]) for step in steps)
        tick = next((finer for finer in options if work / finer <= _FAST_TICKS), tick)
    return tick, True


def _times(product: Product) -> set[Exact]:
    return {t for times in (product.times, *product.by_option.values()) for t in times.values()}


def _most_work(product: Product) -> Exact:
    tables = (product.times, *product.by_option.values())
    return sum(max(times.get(task, 0) for times in tables) for task in product.times)


def _steps_for_rules(problem: Statement) -> Iterator[list[Fraction]]:
    """Further times that the tick should divide, each with coarser ones that will do at a pinch.

    A rule sees the cycle time and may ask for any slack, so what it is told must not depend on
    whether the task times happen to share a divisor.
    """
    if not problem.rules:
        return
    last_digit = _last_digit(_divisor({time for task in problem.tasks for time in task.times}))
    yield [last_digit]
    for rule in problem.rules:
        if offers(rule, "added_time"):
            step = _stated_step(rule, problem)
            step = last_digit * _UNSTATED_STEP if step is None else step
            yield [step, *_coarser(_last_digit(step))]
    if problem.cycle_time:
        yield _coarser(_last_digit(Fraction(problem.cycle_time)))


def _stated_step(rule: Rule, problem: Statement) -> Fraction | None:
    if not offers(rule, "time_step"):
        return None
    with blaming("rule", rule):
        return abs(Fraction(as_time(rule.time_step(cast(Any, problem)))))


def _divisor(times: Iterable[Exact]) -> Fraction:
    fractions = list(map(Fraction, times))
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    return Fraction(math.gcd(*(int(f * denominator) for f in fractions)), denominator)


def _last_digit(time: Fraction) -> Fraction:
    """1 for a whole number, 0.1 for one with one decimal, and so on."""
    digits = (Fraction(1, 10**decimals) for decimals in range(DECIMALS + 1))
    return next(digit for digit in digits if time % digit == 0)


def _coarser(digit: Fraction) -> list[Fraction]:
    return [digit * 10**power for power in range(DECIMALS)]
