"""Who goes first where a rule makes one worker wait for the other.

A line gives each worker's order of work, but not how the two interleave. That matters only under
a rule with waits, such as one worker in the cab at a time. The order is the same for all products.
"""

import functools
import itertools
import math
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple, TypeAlias

from talbcore._model.problem import Problem
from talbcore._model.products import Exact
from talbcore._model.time import DECIMALS
from talbcore._model.timing.clock import Clock, Job

Event: TypeAlias = Sequence[Job]
"""One job, or two that start together."""

# Few ways are ever left of which none is ahead of another. This limit only bounds the worst case.
_MOST_WAYS = 8
# Up to so many events squared times products, every order is tried, if only to shorten the waits.
_QUICK_SEARCH = 600


class Effort:
    """How many steps, each an event on one product, may go into trying other orders."""

    def __init__(self, steps: float = math.inf) -> None:
        self._left = steps

    def allows(self, steps: int) -> bool:
        """If so, they count as spent."""
        if steps > self._left:
            return False
        self._left -= steps
        return True


class Way(NamedTuple):
    """Events at one mated station, in an order, and each product's clock after them."""

    events: tuple[Event, ...]
    clocks: list[Clock]

    def then(self, event: Event) -> "Way":
        clocks = [clock.copy() for clock in self.clocks]
        for clock in clocks:
            clock.perform(event)
        return Way((*self.events, event), clocks)

    @property
    def early_starts(self) -> int:
        """How many given starts come sooner than the rules allow."""
        return sum(clock.early_starts for clock in self.clocks)

    @property
    def cycle_time(self) -> Exact:
        """The shortest that it fits."""
        return max(clock.product.cycle_for(clock.end) for clock in self.clocks)

    def is_ahead_of(self, other: "Way") -> bool:
        """For two ways through the same events."""
        return self.early_starts <= other.early_starts and all(
            slot.finish <= theirs.slots[job].finish
            for mine, theirs in zip(self.clocks, other.clocks, strict=True)
            for job, slot in mine.slots.items()
        )


def in_order(problem: Problem, events: Sequence[Event]) -> Way:
    clocks = [Clock(problem, product) for product in problem._products]
    for clock in clocks:
        for event in events:
            clock.perform(event)
    return Way(tuple(events), clocks)


def way_as_stated(problem: Problem, events: Sequence[Event], enough: Exact) -> Way:
    """For jobs with given starts: an order that allows these, and ends by `enough` if one does."""
    likely = in_order(problem, by_starts(problem, events))
    if not likely.early_starts and likely.cycle_time <= enough:
        return likely
    return _best_of(problem, [in_order(problem, events), likely], enough, Effort())


def best_way(problem: Problem, events: Sequence[Event], slowest: Exact, effort: Effort) -> Way:
    """For jobs without starts: an order that fits the cycle, or ends soonest, with little waiting.

    Without a given cycle time, a large mated station need not beat the `slowest` of the others.
    """
    given = in_order(problem, events)
    if not any(slot.held_by for clock in given.clocks for slot in clock.slots.values()):
        return given
    if not _is_small(given) and not effort.allows(2 * len(events) * len(given.clocks)):
        return given
    enough = problem.cycle_time or (0 if _is_small(given) else slowest)
    return _best_of(problem, [given, _first_come_first_served(problem, events)], enough, effort)


def _best_of(problem: Problem, known: list[Way], enough: Exact, effort: Effort) -> Way:
    """The better of two ways, or a still better one where it is quick or needful to search."""
    grade = functools.partial(_grade, enough=enough)
    best = min(known, key=grade)
    if not any(clock.has_waits for way in known for clock in way.clocks):
        return best
    if _is_small(best):
        return min([best, *_search(problem, best.events, lambda _: False, Effort())], key=grade)
    if not best.early_starts and best.cycle_time <= enough:
        return best
    needs = _least_needs(*known)

    def within(cycle_time: Exact) -> list[Way]:
        def is_hopeless(way: Way) -> bool:
            return way.early_starts > best.early_starts or _must_overrun(way, needs, cycle_time)

        return _search(problem, best.events, is_hopeless, effort)

    found = within(enough)
    if not problem.cycle_time and not any(way.cycle_time <= enough for way in found):
        found = within(best.cycle_time)
    return min([best, *found], key=grade)


def _is_small(way: Way) -> bool:
    return len(way.events) ** 2 * len(way.clocks) <= _QUICK_SEARCH


def _least_needs(one: Way, other: Way) -> list[dict[str, dict[int, Exact]]]:
    """By product, side and job: its time, and what rules add to it alike in both these ways."""
    needs: list[dict[str, dict[int, Exact]]] = [{"L": {}, "R": {}} for _ in one.clocks]
    for need, clock, other_clock in zip(needs, one.clocks, other.clocks, strict=True):
        pairs = [(slot, other_clock.slots[job]) for job, slot in clock.slots.items()]
        is_alike = all((a.setup, a.longer) == (b.setup, b.longer) for a, b in pairs)
        for job in itertools.chain(*one.events):
            slot, time = clock.slots[job.number], clock.product.time_of(job.task, job.choice)
            need[job.side][job.number] = time + slot.setup + slot.longer if is_alike else time
    return needs


def _must_overrun(way: Way, needs: list[dict[str, dict[int, Exact]]], cycle_time: Exact) -> bool:
    """Whether a worker ends too late even if they never wait again."""
    for clock, by_side in zip(way.clocks, needs, strict=True):
        for side, need in by_side.items():
            free = clock.slots[clock.last[side]].finish if side in clock.last else 0
            rest = sum(time for job, time in need.items() if job not in clock.slots)
            if free + rest > clock.product.limit(cycle_time):
                return True
    return False


def by_starts(problem: Problem, events: Sequence[Event]) -> list[Event]:
    """A task that a model lacks waits for nothing, so only the models that have both tasks tell."""

    def is_before(a: Job, b: Job) -> bool:
        times = (problem._tasks_by_id[job.task].times for job in (a, b))
        rows = zip(a.starts, b.starts, *times, strict=True)
        return sum(start - other for start, other, *both in rows if all(both)) < 0

    position = {event[0].number: index for index, event in enumerate(events)}
    queues, counts, order, done = _queues(events), (0, 0), [], set[int]()
    for _ in events:
        options = sorted(_next_events(queues, counts, done), key=lambda o: position[o[0][0].number])
        first, last = options[0], options[-1]
        event, counts = last if is_before(last[0][0], first[0][0]) else first
        order.append(event)
        done.update(job.number for job in event)
    return order


def _first_come_first_served(problem: Problem, events: Sequence[Event]) -> Way:
    def start(way: Way) -> float:
        return sum(float(clock.slots[way.events[-1][0].number].start) for clock in way.clocks)

    queues, counts, way = _queues(events), (0, 0), in_order(problem, ())
    for _ in events:
        options = _next_events(queues, counts, way.clocks[0].slots)
        way, counts = min(((way.then(e), c) for e, c in options), key=lambda o: start(o[0]))
    return way


def _search(
    problem: Problem, events: Sequence[Event], is_hopeless: Callable[[Way], bool], effort: Effort
) -> list[Way]:
    """The leading ways through all events, or none if the effort does not suffice."""
    queues = _queues(events)
    # Ways by how far each worker has got. One more event is done in each round.
    reached = {(0, 0): [in_order(problem, ())]}
    for _ in events:
        onward: dict[tuple[int, int], list[Way]] = {}
        for counts, ways in reached.items():
            options = _next_events(queues, counts, ways[0].clocks[0].slots)
            if not effort.allows(len(ways) * len(options) * len(ways[0].clocks)):
                return []
            for way in ways:
                longer = {next_counts: way.then(event) for event, next_counts in options}
                # An event that comes too late now would not come sooner after the other one.
                if not any(map(is_hopeless, longer.values())):
                    for next_counts, next_way in longer.items():
                        onward.setdefault(next_counts, []).append(next_way)
        reached = {counts: _leading(ways) for counts, ways in onward.items()}
    return [way for ways in reached.values() for way in ways]


def _queues(events: Sequence[Event]) -> list[list[Event]]:
    return [[e for e in events if any(job.side == side for job in e)] for side in "LR"]


def _next_events(
    queues: list[list[Event]], counts: tuple[int, int], done: Container[int]
) -> list[tuple[Event, tuple[int, int]]]:
    left, right = (
        queue[k] if k < len(queue) else () for queue, k in zip(queues, counts, strict=True)
    )
    if left is right:
        options = [(left, (counts[0] + 1, counts[1] + 1))]
    else:
        alone = ((left, (counts[0] + 1, counts[1])), (right, (counts[0], counts[1] + 1)))
        options = [(event, onward) for event, onward in alone if len(event) == 1]
    return [o for o in options if all(before in done for job in o[0] for before in job.after)]


def _grade(way: Way, enough: Exact = 0) -> tuple[int, Exact, float]:
    """Of two sound ways that end by `enough`, the workers are done sooner in the better."""
    ends = sum(float(end) for clock in way.clocks for end in clock.ends.values())
    return way.early_starts, max(enough, way.cycle_time), round(ends, DECIMALS)


def _leading(ways: list[Way]) -> list[Way]:
    kept: list[Way] = []
    for way in sorted(ways, key=_grade):
        if len(kept) < _MOST_WAYS and not any(other.is_ahead_of(way) for other in kept):
            kept.append(way)
    return kept
