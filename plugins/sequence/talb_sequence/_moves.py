"""The search's inner loops: annealing steps, and stepping through all sequences."""

import talbcore
from talb_sequence._day import Day, Floats, Ints, retime, undo

_NEAR = 8
"""How many places a near move spans at most."""
_FAR_SWAPS, _NEAR_SWAPS, _SHIFTS = 0.6, 0.75, 0.9
"""Running shares of the moves. The rest reverse a stretch."""


@talbcore.struct
class Best:
    stop_time: float
    drift: float
    order: Ints
    max_shift: int
    kind: Ints
    """[product]: a number that it shares with those that need just the same work."""


@talbcore.kernel
def keep_if_better(day: Day, best: Best) -> None:
    if (day.stop_time, day.drift) < (best.stop_time, best.drift):
        best.stop_time, best.drift = day.stop_time, day.drift
        for position in range(day.size):
            best.order[position] = day.order[position]


@talbcore.kernel
def anneal(day: Day, best: Best, draws: Ints, tolerances: Floats, drift_weight: float) -> None:
    """Tries a move for each tolerance, and stays with it unless it costs more than that.

    `draws` has a row of three random numbers below 2**30 for each.
    """
    for step in range(len(tolerances)):
        share, first = draws[step, 0] / 2**30, draws[step, 1] % day.size
        span = min(day.size - 1, best.max_shift)
        if share >= _FAR_SWAPS:
            span = min(span, _NEAR)
        low, high = max(0, first - span), min(day.size - 1, first + span)
        second = low + draws[step, 2] % (high - low)
        if second >= first:
            second += 1
        low, high = min(first, second), max(first, second)
        is_swap, stop_time, drift = share < _NEAR_SWAPS, day.stop_time, day.drift
        _move(day, share, first, second)
        if is_swap:
            is_allowed = _is_near(day, best, low, low) and _is_near(day, best, high, high)
        else:
            is_allowed = _is_near(day, best, low, high)
        if is_allowed:
            retime(day, low, low if is_swap else high, True)
            if is_swap:
                retime(day, high, high, True)
            cost = day.stop_time - stop_time + drift_weight * (day.drift - drift)
            keep_if_better(day, best)
            if cost <= tolerances[step]:
                day.changes = 0
                continue
        undo(day, stop_time, drift)
        _move(day, share, second, first)


@talbcore.kernel
def _move(day: Day, share: float, source: int, target: int) -> None:
    """With `source` and `target` exchanged, it takes itself back."""
    order, way = day.order, 1 if target > source else -1
    if share < _NEAR_SWAPS:
        order[source], order[target] = order[target], order[source]
    elif share < _SHIFTS:
        for position in range(source, target, way):
            order[position], order[position + way] = order[position + way], order[position]
    else:
        _reverse(order, min(source, target), max(source, target))


@talbcore.kernel
def _reverse(values: Ints, low: int, high: int) -> None:
    while low < high:
        values[low], values[high] = values[high], values[low]
        low, high = low + 1, high - 1


@talbcore.kernel
def _is_near(day: Day, best: Best, low: int, high: int) -> bool:
    shift = 0
    for position in range(low, high + 1):
        shift = max(shift, abs(day.order[position] - position))
    return shift <= best.max_shift


@talbcore.kernel
def try_in_turn(day: Day, best: Best, kinds: Ints, members: Ints, count: int) -> int:
    """Tries `count` arrangements of `kinds` in ascending order, and leaves it at the next.

    `members` has the products, sorted by kind. Those of a kind keep their given order, since no
    other moves them less. Returns how many were tried before none was left, or else 0.
    """
    next_member = members.copy()
    for tried in range(1, count + 1):
        for index in range(day.size - 1, -1, -1):
            next_member[best.kind[members[index]]] = index
        low, high, is_allowed = day.size, -1, True
        arranged = members.copy()
        for position in range(day.size):
            arranged[position] = members[next_member[kinds[position]]]
            next_member[kinds[position]] += 1
            is_allowed &= abs(arranged[position] - position) <= best.max_shift
        if is_allowed:
            for position in range(day.size):
                if best.kind[day.order[position]] != kinds[position]:
                    low, high = min(low, position), position
                day.order[position] = arranged[position]
            retime(day, low, high, False)
            keep_if_better(day, best)
        if not _next_arrangement(kinds):
            return tried
    return 0


@talbcore.kernel
def _next_arrangement(kinds: Ints) -> bool:
    last = len(kinds) - 1
    pivot = last - 1
    while pivot >= 0 and kinds[pivot] >= kinds[pivot + 1]:
        pivot -= 1
    if pivot < 0:
        return False
    larger = last
    while kinds[larger] <= kinds[pivot]:
        larger -= 1
    kinds[pivot], kinds[larger] = kinds[larger], kinds[pivot]
    _reverse(kinds, pivot + 1, last)
    return True
