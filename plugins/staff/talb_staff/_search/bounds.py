"""A lower bound on the cycle time that knows how often each person can be used.

Give each option any *rate*, as if its time were paid for. A task then costs at least what its
cheapest option asks, and all stations together are paid at most the highest rates for a cycle each.
So the cycle is at least the one sum over the other. The best rates are high for those in demand.
"""

import bisect

import numpy as np

from talb_staff._search.kernels import Ints
from talb_staff._search.tables import Tables

_HIGHEST_RATE = 1024
"""Rates are whole numbers, so that the bound is exact."""
_MOST_ROUNDS, _MOST_CELLS = 150, 10_000_000


def rates_and_bound(tables: Tables, known: int) -> tuple[Ints, int]:
    """Each option's rate, and a bound from `known` up. Beyond `tables.longest`, no line exists."""
    rates = _rates(tables, tables.longest)
    bound = _bound(tables, rates, known)
    # Knowing roughly the cycle time, nobody counts for a task that would take them longer.
    if bound <= tables.longest:
        bound = _bound(tables, _rates(tables, bound), bound)
    return rates, bound


def payroll(tables: Tables, rates: Ints) -> int:
    """The most that the rates of all stations add up to."""
    return int(np.sort(np.repeat(rates, tables.limits))[-tables.stations :].sum())


def _bound(tables: Tables, rates: Ints, known: int) -> int:
    def may_do(cycle_time: int) -> bool:
        is_able = tables.times <= cycle_time
        costs = np.where(is_able, tables.times * rates[:, None], np.iinfo(np.int64).max)
        paid = cycle_time * payroll(tables, rates)
        return bool(is_able.any(axis=0).all()) and sum(costs.min(axis=0).tolist()) <= paid

    return known + bisect.bisect_left(range(known, tables.longest + 1), True, key=may_do)


def _rates(tables: Tables, cycle_time: int) -> Ints:
    """The rates of those who get more than their share of the work rise, and the others fall."""
    times = np.where(tables.times <= cycle_time, tables.times, np.inf)
    options, tasks = len(times), np.arange(tables.size)
    people = np.repeat(np.arange(options), tables.limits)
    # People who differ only in pace are best paid by their pace, so that is the first guess.
    is_able = np.isfinite(times)
    paces = (is_able @ times.min(axis=0) + 1e-9) / (times.sum(axis=1, where=is_able) + 1e-9)
    rates = best = np.where(is_able.any(axis=1), paces, paces.min())
    highest = 0.0
    for done in range(min(_MOST_ROUNDS, _MOST_CELLS // (times.size + len(people)))):
        cheapest = (times * rates[:, None]).argmin(axis=0)
        loads = np.bincount(cheapest, times[cheapest, tasks], options)
        hired = people[np.argsort(-rates[people], kind="stable")[: tables.stations]]
        bound = loads @ rates / rates[hired].sum()
        if not bound:
            break
        if bound > highest:
            best, highest = rates, bound
        surplus = (loads / bound - np.bincount(hired, minlength=options)) / tables.limits
        rates = rates * np.exp(surplus.clip(-1, 1) * 2 / (5 + done))
    whole: Ints = np.ceil(best / best.max() * _HIGHEST_RATE).astype(np.int64)
    return whole
